package ssf

import (
	"bytes"
	"errors"

	"github.com/capload/capload/internal/clock"
	"github.com/capload/capload/internal/dialogue"
	"github.com/capload/capload/internal/measure"
	"github.com/capload/capload/internal/network"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// maxAnswer bounds the components that one received message may provoke, so
// that the answer fits SCCP whatever the last of them adds.
const maxAnswer = 2048

// Transaction returns our transaction id in a message, if it has one. It says
// which Machine the message is for.
func Transaction(in *network.Indication) (id uint32, ok bool) {
	tid := tcap.Destination(in.Data)
	if in.Returned.Set {
		var ours tcap.Message
		_ = ours.Parse(in.Data) // it may have been cut short, after the ids
		tid = ours.OTID
	}
	return tid.Value, tid.Len == 4
}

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
	m.host.Heard(c)
	switch {
	case in.Returned.Set:
		m.fail(fault{cause: measure.SCCPReturn, what: in.Returned.V.String()})
		m.abort(camel.AbnormalProcessing)
	case err != nil:
		m.fail(fault{cause: measure.DecodeError, op: "TCAP", what: err.Error()})
		m.abortTransaction(&msg, err)
	case msg.Type == tcap.Abort:
		m.aborted(&msg)
	case c.State == dialogue.Sent && !m.establish(in, &msg):
	default:
		m.receiveComponents(&msg)
	}
	c.messages = min(c.messages+1, manyMessages)
	m.settle()
}

// receiveUnknown handles a message for no open transaction (Q.774 table 7).
func (m *Machine) receiveUnknown(from Link, in *network.Indication, msg *tcap.Message, err error) {
	var answer []byte
	switch {
	case in.Returned.Set:
	case err == nil && msg.Type == tcap.End: // after our pre-arranged end
		return
	case msg.OTID.Len == 0 || msg.Type == tcap.End || msg.Type == tcap.Abort:
	case err != nil:
		answer = m.writer.ProviderAbort(msg.OTID, abortCause(err))
	case msg.Type == tcap.Continue:
		answer = m.writer.ProviderAbort(msg.OTID, tcap.UnrecognizedTransactionID)
	case !bytes.Equal(msg.Dialogue.Context, camel.SCFCallContext.OID):
		answer = m.writer.Refuse(msg)
	case m.accept(from, in, msg):
		return
	default:
		answer = m.writer.ProviderAbort(msg.OTID, tcap.ResourceLimitation)
	}
	m.host.Stray()
	if answer != nil {
		m.envelope = in.Reply()
		m.host.Reply(from, &m.envelope, answer)
	}
}

func abortCause(err error) tcap.PAbortCause {
	if errors.Is(err, tcap.ErrMessageType) {
		return tcap.UnrecognizedMessageType
	}
	return tcap.BadlyFormattedTransactionPortion
}

// accept takes a dialogue that the SCP opens, and reports false if there is no room.
func (m *Machine) accept(from Link, in *network.Indication, begin *tcap.Message) bool {
	peer, peerKnown := m.peers.intern(in.Label.OPC, in.Calling)
	own, ownKnown := m.peers.intern(in.Label.DPC, in.Called)
	if m.calls.Full() || !peerKnown || !ownKnown || m.Refusing {
		return false
	}
	c := m.open(&Arrival{Due: m.now, Number: uint64(begin.OTID.Value), Type: TypeID(len(m.cfg.Types) - 1)})
	c.flags, c.peer, c.Link = unsolicited, peer, from
	c.Accept(begin)
	m.load(m.slot, c)
	m.needExtra().own = own
	m.host.Opened(c)
	m.host.Heard(c)
	m.receiveComponents(begin)
	m.settle()
	return true
}

// abortTransaction closes a dialogue whose transaction portion was bad.
func (m *Machine) abortTransaction(msg *tcap.Message, err error) {
	peer := msg.OTID
	if m.c.State == dialogue.Active {
		peer = m.c.Remote()
	}
	if m.c.State = dialogue.Closed; peer.Len > 0 && msg.Type != tcap.End && msg.Type != tcap.Abort {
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
	m.fail(f)
	m.c.State = dialogue.Closed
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
	case d.Kind != tcap.NoDialogue && !bytes.Equal(d.Context, m.context().OID):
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
	c, comp := m.c, &m.component
	for rest := msg.Components; len(rest) > 0; {
		var err error
		switch rest, err = comp.Parse(rest); {
		case err == nil && comp.Kind == tcap.Invoke:
			m.perform()
		case err == nil && comp.Kind == tcap.ReturnError:
			m.fail(fault{cause: measure.ReturnError, what: camel.ErrorCode(comp.Code).String()})
			m.abandon(msg) // the SCP should have sent it in an End (GSM 09.78 10.2.1)
		case comp.Kind == tcap.Reject: // even a bad Reject is never rejected
			m.fail(fault{cause: measure.Reject, what: comp.Problem.String()})
			m.abandon(msg)
		case err == nil:
			m.reject(tcap.ReturnResultUnexpected, fault{cause: measure.ProtocolError, what: "a result that nothing asked for"})
		default:
			problem, _ := errors.AsType[tcap.Problem](err)
			m.reject(problem, fault{cause: measure.DecodeError, op: "TCAP", what: problem.String()})
			rest = nil // Q.774 3.2.2.2
		}
		if m.writer.Pending() > maxAnswer {
			m.fail(fault{cause: measure.ProtocolError, what: "too many operations in one message"})
			m.abandon(msg)
		}
		if c.State == dialogue.Closed {
			return
		}
	}
	m.entity.heard(msg.Type == tcap.End)
	if msg.Type == tcap.End {
		c.State = dialogue.Closed
	}
}

func (m *Machine) perform() {
	if op := camel.OpOf(m.component.Code); op.In(m.typ.Version) {
		m.entity.perform(op, &m.component)
	} else {
		m.unrecognized(op)
	}
}

func (m *Machine) unrecognized(op camel.Op) {
	m.reject(tcap.UnrecognizedOperation, fault{cause: measure.ProtocolError, what: "unrecognized operation", why: op.String()})
}
