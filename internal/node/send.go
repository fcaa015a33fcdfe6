package node

import (
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
)

// transmit sends the collected components, and ends the dialogue if it has served its purpose.
func (m *core) transmit() {
	c := m.c
	if c.State == dialogue.Closed {
		return
	}
	if c.flags&lingering != 0 {
		if m.writer.Pending() > 0 { // a Reject
			m.end(Ended)
		}
		return
	}
	switch standing := m.entity.Standing(); {
	case standing >= Over:
		m.end(standing)
	case standing == Resting:
		if m.send(m.writer.End(&c.Dialogue, m.context.OID)) {
			c.State = dialogue.Idle
		}
	case m.writer.Pending() > 0 || c.State == dialogue.Received && !m.context.Purpose.IsMAP(): // MAP accepts with its answer
		m.send(m.writer.Send(&c.Dialogue, m.context.OID))
	}
}

// end closes a dialogue whose relationship is over (GSM 09.78 10.1, 10.2; TS 29.078 14.1.2).
func (m *core) end(s Standing) {
	c, hasNews := m.c, m.writer.Pending() > 0
	switch how := s &^ (EmptyEnd | Reported); {
	case how == Silent:
		c.State = dialogue.Closed
	case how == Aborted:
		m.abort(camel.NoReasonGiven)
	case c.fault != 0 || c.State == dialogue.Received: // an error may go in an End
		m.send(m.writer.End(&c.Dialogue, m.context.OID))
	case how == Ended || m.cfg.BasicEnd:
		if !hasNews || s&EmptyEnd == 0 || m.send(m.writer.Send(&c.Dialogue, m.context.OID)) {
			m.send(m.writer.End(&c.Dialogue, m.context.OID))
		}
	case hasNews:
		if m.send(m.writer.Send(&c.Dialogue, m.context.OID)) {
			m.linger()
		}
	case s&Reported != 0:
		m.linger()
	default:
		c.State = dialogue.Closed
	}
}

func (m *core) abort(reason camel.AbortReason) {
	switch {
	case m.context.Purpose.IsMAP():
		reason = camel.MAPUserReason
	case m.context.Version < camel.V2:
		reason = camel.Unstated
	}
	m.send(m.writer.Abort(&m.c.Dialogue, reason))
}

// send reports false if no link would take the message, which closes the dialogue.
func (m *core) send(message []byte) bool {
	if message == nil {
		return true
	}
	m.address(m.c, m.c.peer)
	refusal := m.host.Send(m.c, &m.envelope, message)
	if refusal != "" {
		m.fail(Fault{Cause: measure.LinkDown, What: refusal})
		m.c.State, m.unsent = dialogue.Closed, true
	}
	if m.actual.Sub(m.now) > measure.DelayedAfter {
		m.c.flags |= delayed
	}
	m.c.messages = min(m.c.messages+1, manyMessages)
	return refusal == ""
}
