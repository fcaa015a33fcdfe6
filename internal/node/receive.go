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

// Receive handles a message that was read from a link at the given time.
func (m *Machine) Receive(at, now clock.Time, from Link, in *network.Indication) {
	m.now, m.actual = at, now
	var msg tcap.Message
	err := msg.Parse(in.Data)
	tid := msg.DTID
	if in.Returned.Set {
		tid = msg.OTID
	}
	slot, c := m.calls.Find(tid.Value)
	if c == nil || tid.Len != 4 || msg.Type == tcap.Begin && !in.Returned.Set {
		m.receiveUnknown(from, in, &msg, err)
		return
	}
	m.load(slot, c)
	switch {
	case tid.Value == c.Local && c.State != dialogue.Idle:
		m.handle(in, &msg, err)
	case tid.Value != c.Local && m.typ.Kind.IsCall():
		m.gsm.assistant.enter()
		m.handle(in, &msg, err)
		m.gsm.assistant.leave()
	default: // for an earlier TCAP dialogue of a GPRS dialogue
		m.receiveUnknown(from, in, &msg, err)
		return
	}
	m.settle()
}

// handle takes a message of the dialogue in hand.
func (m *Machine) handle(in *network.Indication, msg *tcap.Message, err error) {
	c := m.c
	m.host.Heard(c)
	m.userInformation = msg.Dialogue.UserInformation
	switch {
	case in.Returned.Set:
		m.fail(fault{cause: measure.SCCPReturn, what: in.Returned.V.String()})
		m.abort(camel.AbnormalProcessing)
	case err != nil:
		m.fail(fault{cause: measure.DecodeError, op: "TCAP", what: err.Error()})
		m.abortTransaction(msg, err)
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
func (m *Machine) abortTransaction(msg *tcap.Message, err error) {
	peer := msg.OTID
	if m.c.State == dialogue.Active {
		peer = m.c.Remote()
	}
	m.c.State = dialogue.Closed
	if peer.Len > 0 && msg.Type != tcap.End && msg.Type != tcap.Abort {
		m.send(m.writer.ProviderAbort(peer, abortCause(err)))
	}
}

func (m *Machine) aborted(msg *tcap.Message) {
	f := fault{cause: measure.UserAbort, what: "no reason given"}
	reason, hasReason := camel.ParseAbortReason(msg.Dialogue.UserInformation)
	switch {
	case msg.PAbort.Set:
		f = fault{cause: measure.ProviderAbort, what: msg.PAbort.V.String()}
	case msg.Dialogue.Refused:
		f.what = msg.Dialogue.Refusal()
	case msg.Dialogue.FromProvider:
		f.what = "abnormal dialogue"
	case hasReason:
		f.what = reason.String()
	}
	if msg.Dialogue.FromProvider {
		f.cause = measure.ProviderAbort
	}
	m.c.State = dialogue.Closed
	if m.hasEnded() {
		f.why = "after the call had ended"
	}
	if f.cause != measure.UserAbort || !m.hasEnded() || !m.typ.Expect.MayAbort {
		m.fail(f)
	}
}

// establish takes the first reply, and reports whether it accepts our
// application context (GSM 09.78 10.3.3, 10.3.4). A reply with no dialogue
// portion is taken as a yes.
func (m *Machine) establish(in *network.Indication, msg *tcap.Message) bool {
	c, d := m.c, &msg.Dialogue
	c.Accept(msg)
	c.peer = m.peers.follow(c.peer, in)
	switch {
	case d.Refused:
		m.fail(fault{cause: measure.UserAbort, what: d.Refusal()})
	case d.Kind != tcap.NoDialogue && !bytes.Equal(d.Context, m.context.OID):
		m.fail(fault{cause: measure.ProtocolError, what: "answered in another application context"})
	default:
		return true
	}
	m.abandon(msg)
	return false
}

// abandon aborts the dialogue, unless msg has ended it already.
func (m *Machine) abandon(msg *tcap.Message) {
	if msg.Type == tcap.End {
		m.c.State = dialogue.Closed
	} else {
		m.abort(camel.AbnormalProcessing)
	}
}

func (m *Machine) receiveComponents(msg *tcap.Message) {
	c := m.c
	m.receiving, m.refused = true, false
	for m.ahead = msg.Components; len(m.ahead) > 0 && c.State != dialogue.Closed; {
		m.receiveComponent(msg)
		if m.writer.Pending() > maxAnswer {
			m.fail(fault{cause: measure.ProtocolError, what: "too many operations in one message"})
			m.abandon(msg)
		}
	}
	if c.State != dialogue.Closed {
		if msg.Type == tcap.End {
			c.State = dialogue.Closed
		}
		if c.flags&lingering == 0 {
			m.entity.heard(msg.Type == tcap.End)
		}
	}
	m.receiving = false
}

// receiveComponent takes the next of those ahead (TS 29.078 14.1.1.4.1).
func (m *Machine) receiveComponent(msg *tcap.Message) {
	comp := &m.component
	var err error
	m.ahead, err = comp.Parse(m.ahead)
	switch {
	case comp.Kind == tcap.Reject: // even a bad Reject is never rejected
		m.fail(fault{cause: measure.Reject, what: comp.Problem.String()})
		m.abandon(msg)
	case err != nil:
		problem, _ := errors.AsType[tcap.Problem](err)
		m.reject(problem, fault{cause: measure.DecodeError, op: "TCAP", what: problem.String()})
		m.ahead = nil // Q.774 3.2.2.2
	case comp.Kind == tcap.Invoke:
		m.perform()
	case comp.Kind == tcap.ReturnError:
		m.fail(fault{cause: measure.ReturnError, what: m.context.Purpose.ErrorName(comp.Code)})
		m.abandon(msg) // the SCP should have sent it in an End (GSM 09.78 10.2.1)
	case comp.Kind == tcap.ReturnResultNotLast:
		m.reject(tcap.MistypedResult, fault{cause: measure.ProtocolError, what: "a result in several parts"})
	case m.c.flags&lingering != 0 || !m.entity.returned():
		m.reject(tcap.ReturnResultUnexpected, fault{cause: measure.ProtocolError, what: "a result that nothing asked for"})
	}
}

// operationsAhead yields those that follow the one in hand, in its message.
func (m *Machine) operationsAhead(yield func(camel.Op) bool) {
	var c tcap.Component
	for rest := m.ahead; len(rest) > 0; {
		var err error
		rest, err = c.Parse(rest)
		if err != nil || c.Kind == tcap.Invoke && !yield(m.context.Purpose.Op(c.Code)) {
			return
		}
	}
}

func (m *Machine) perform() {
	switch op := m.op(); {
	case m.refused: // those after one that has failed are discarded (TS 29.078 14.1.1.2)
	case m.c.flags&lingering != 0:
		m.performLate(op)
	case op.In(m.typ.Version):
		m.entity.perform(op)
	default:
		m.unrecognized()
	}
}

func (m *Machine) unrecognized() {
	m.reject(tcap.UnrecognizedOperation, fault{cause: measure.ProtocolError, what: "unrecognized operation", why: m.context.Purpose.OpName(m.component.Code)})
}
