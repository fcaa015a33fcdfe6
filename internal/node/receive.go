package node

import (
	"bytes"
	"errors"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// maxAnswer bounds the components that one received message may provoke, so
// that the answer fits SCCP whatever the last of them adds.
const maxAnswer = 2048

// Receive handles a message that was read from a link at the given time. See Proceed.
func (m *Machine) Receive(at, now clock.Time, from Link, in *network.Indication) {
	m.now, m.actual = at, now
	var msg tcap.Message
	err := msg.Parse(in.Data)
	tid := msg.DTID
	if in.Returned.Set {
		tid = msg.OTID
	}
	slot, c := m.calls.Find(tid.Value)
	if m.mustProceed(&msg, c) {
		m.Proceed()
		m.now = at
		slot, c = m.calls.Find(tid.Value)
	}
	if c == nil || tid.Len != 4 || msg.Type == tcap.Begin && !in.Returned.Set {
		m.receiveUnknown(from, in, &msg, err)
		return
	}
	m.load(slot, c)
	if tid.Value == c.Local && c.State != dialogue.Idle {
		m.handle(in, &msg, err)
	} else if brancher, ok := m.entity.(Brancher); ok && tid.Value != c.Local {
		brancher.EnterBranch()
		m.handle(in, &msg, err)
		brancher.LeaveBranch()
	} else { // for one of its earlier transactions
		m.receiveUnknown(from, in, &msg, err)
		return
	}
	m.settleLater()
}

// handle takes a message of the dialogue in hand.
func (m *core) handle(in *network.Indication, msg *tcap.Message, err error) {
	c := m.c
	m.host.Heard(c)
	m.userInformation = msg.Dialogue.UserInformation
	switch {
	case in.Returned.Set:
		m.fail(Fault{Cause: measure.SCCPReturn, What: in.Returned.V.String()})
		m.abort(camel.AbnormalProcessing)
	case err != nil:
		m.fail(Fault{Cause: measure.DecodeError, Op: "TCAP", What: err.Error()})
		m.abortTransaction(msg, err)
	case msg.Dialogue.Refused && m.fallBack(&msg.Dialogue):
	case msg.Type == tcap.Abort:
		m.aborted(msg)
	case c.State == dialogue.Sent && !m.establish(in, msg):
	default:
		m.receiveComponents(msg)
	}
	c.messages = min(c.messages+1, manyMessages)
}

func abortCause(err error) tcap.PAbortCause {
	if errors.Is(err, tcap.ErrMessageType) {
		return tcap.UnrecognizedMessageType
	}
	return tcap.BadlyFormattedTransactionPortion
}

// abortTransaction closes a dialogue whose transaction portion was bad.
func (m *core) abortTransaction(msg *tcap.Message, err error) {
	peer := msg.OTID
	if m.c.State == dialogue.Active {
		peer = m.c.Remote()
	}
	m.c.State = dialogue.Closed
	if peer.Len > 0 && msg.Type != tcap.End && msg.Type != tcap.Abort {
		m.send(m.writer.ProviderAbort(peer, abortCause(err)))
	}
}

func (m *core) aborted(msg *tcap.Message) {
	f := Fault{Cause: measure.UserAbort, What: "no reason given"}
	reason, hasReason := camel.ParseAbortReason(msg.Dialogue.UserInformation)
	switch {
	case msg.PAbort.Set:
		f = Fault{Cause: measure.ProviderAbort, What: msg.PAbort.V.String()}
	case msg.Dialogue.Refused:
		f.What = msg.Dialogue.Refusal()
	case msg.Dialogue.FromProvider:
		f.What = "abnormal dialogue"
	case hasReason:
		f.What = reason.String()
	}
	if msg.Dialogue.FromProvider {
		f.Cause = measure.ProviderAbort
	}
	m.c.State = dialogue.Closed
	if m.hasEnded() {
		f.Why = "after the call had ended"
	}
	if f.Cause != measure.UserAbort || !m.hasEnded() || !m.typ.Expect.MayAbort {
		m.fail(f)
	}
}

// establish takes the first reply, and reports whether it accepts our
// application context (GSM 09.78 10.3.3, 10.3.4). A reply with no dialogue
// portion is taken as a yes.
func (m *core) establish(in *network.Indication, msg *tcap.Message) bool {
	c, d := m.c, &msg.Dialogue
	c.Accept(msg)
	c.peer = m.peers.follow(c.peer, in)
	switch {
	case d.Refused:
		m.fail(Fault{Cause: measure.UserAbort, What: d.Refusal()})
	case d.Kind != tcap.NoDialogue && !bytes.Equal(d.Context, m.context.OID):
		m.fail(Fault{Cause: measure.ProtocolError, What: "answered in another application context"})
	default:
		return true
	}
	m.abandon(msg)
	return false
}

// abandon aborts the dialogue, unless msg has ended it already.
func (m *core) abandon(msg *tcap.Message) {
	if msg.Type == tcap.End {
		m.c.State = dialogue.Closed
	} else {
		m.abort(camel.AbnormalProcessing)
	}
}

func (m *core) receiveComponents(msg *tcap.Message) {
	c := m.c
	m.receiving, m.refused = true, false
	for m.ahead = msg.Components; len(m.ahead) > 0 && c.State != dialogue.Closed; {
		m.receiveComponent(msg)
		if m.writer.Pending() > maxAnswer {
			m.fail(Fault{Cause: measure.ProtocolError, What: "too many operations in one message"})
			m.abandon(msg)
		}
	}
	if c.State != dialogue.Closed {
		if msg.Type == tcap.End {
			c.State = dialogue.Closed
		}
		if c.flags&lingering == 0 {
			m.entity.Heard(msg.Type == tcap.End)
		}
	}
	m.receiving = false
}

// receiveComponent takes the next of those ahead (TS 29.078 14.1.1.4.1).
func (m *core) receiveComponent(msg *tcap.Message) {
	comp := &m.component
	var err error
	m.ahead, err = comp.Parse(m.ahead)
	switch {
	case comp.Kind == tcap.Reject: // even a bad Reject is never rejected
		m.fail(Fault{Cause: measure.Reject, What: comp.Problem.String()})
		m.abandon(msg)
	case err != nil:
		problem, _ := errors.AsType[tcap.Problem](err)
		m.reject(problem, Fault{Cause: measure.DecodeError, Op: "TCAP", What: problem.String()})
		m.ahead = nil // Q.774 3.2.2.2
	case comp.Kind == tcap.Invoke:
		m.perform()
	case comp.Kind == tcap.ReturnError:
		m.fail(Fault{Cause: measure.ReturnError, What: m.context.Purpose.ErrorName(comp.Code)})
		m.abandon(msg) // the SCP should have sent it in an End (GSM 09.78 10.2.1)
	case comp.Kind == tcap.ReturnResultNotLast:
		m.reject(tcap.MistypedResult, Fault{Cause: measure.ProtocolError, What: "a result in several parts"})
	case m.c.flags&lingering != 0 || !m.entity.Returned():
		m.reject(tcap.ReturnResultUnexpected, Fault{Cause: measure.ProtocolError, What: "a result that nothing asked for"})
	}
}

func (m *core) perform() {
	switch op := m.op(); {
	case m.refused: // those after one that has failed are discarded (TS 29.078 14.1.1.2)
	case m.c.flags&lingering != 0:
		m.performLate(op)
	case op.In(m.typ.Version):
		m.entity.Perform(op)
	default:
		m.unrecognized()
	}
}

func (m *core) unrecognized() {
	m.reject(tcap.UnrecognizedOperation, Fault{Cause: measure.ProtocolError, What: "unrecognized operation", Why: m.context.OpName(m.component.Code)})
}
