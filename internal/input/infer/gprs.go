package infer

import (
	"cmp"
	"time"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/follow"
	"github.com/capload/capload/internal/wire/camel"
)

// A GPRS dialogue is a series of TCAP dialogues, tied by a reference number (TS 29.078 14.1.4).

// sessionPatience is how long a silent one is remembered. At most follow.MaxOpen are.
const sessionPatience = 24 * time.Hour

// sessionKey is the gprsSSF's half of the reference.
type sessionKey struct {
	reference int32
	ssf       follow.Node
}

func sessionKeyOf(reference int32, ssf follow.Node) sessionKey {
	if ssf.Title.Len() > 0 {
		ssf.PointCode = 0
	}
	return sessionKey{reference, ssf}
}

// session follows the first PDP context of a GPRS dialogue.
type session struct {
	key          sessionKey
	last         time.Time
	requested    time.Time // the context's establishment
	octets       camel.Usage
	armed, ended bool
}

func (o *observer) startSession(m *trace.Message, c *call) {
	reference := m.GPRSReference().Origination
	c.session = &session{key: sessionKeyOf(reference.V, follow.NodeOf(&m.Calling, m.Label.V.OPC)), last: m.At}
	if c.typ.trigger == camel.ContextAcknowledgement || c.typ.trigger == camel.ContextChangeOfPosition {
		c.answered = m.At
	}
	if m.At.Sub(o.swept) > sessionPatience/24 {
		o.swept = m.At
		o.endSessions(func(s *session) bool { return m.At.Sub(s.last) > sessionPatience })
	}
	if earlier := o.sessions[c.session.key]; earlier != nil {
		o.endSession(earlier)
	}
	if reference.Set && len(o.sessions) < follow.MaxOpen {
		o.sessions[c.session.key] = c
	} else {
		c.session.ended = true
	}
}

// resume takes a later Begin, from either side.
func (o *observer) resume(m *trace.Message) {
	reference := m.GPRSReference()
	key := sessionKeyOf(reference.Origination.V, follow.NodeOf(&m.Calling, m.Label.V.OPC))
	if m.Context.Purpose == camel.ForSCFGPRS {
		key = sessionKeyOf(reference.Destination.V, follow.NodeOf(&m.Called, m.Label.V.DPC))
	}
	c := o.sessions[key]
	if c == nil {
		o.skipped.Add(noSession, 1)
		return
	}
	o.resumed++
	c.dialogues++
	o.open[m.Dialogue] = c
	o.follow(m)
}

// restSession ends a session that has no TCAP dialogue, unless more is to be reported.
func (o *observer) restSession(c *call) {
	if c.dialogues == 0 && (c.session.ended || c.replied && !c.session.armed) {
		o.endSession(c)
	}
}

func (o *observer) endSession(c *call) {
	if o.sessions[c.session.key] == c {
		delete(o.sessions, c.session.key)
	}
	c.session.ended = true
	if c.dialogues == 0 {
		c.finish()
	}
}

func (o *observer) endSessions(which func(*session) bool) {
	for _, c := range o.sessions {
		if which(c.session) {
			o.endSession(c)
		}
	}
}

func (c *call) gprs(at time.Time, op camel.Op, argument camel.Value) {
	s := c.session
	s.last = at
	switch arg := argument.(type) {
	case *camel.RequestReportGPRSEventArg, *camel.ApplyChargingGPRSArg:
		s.armed = true
	case *camel.ApplyChargingReportGPRSArg:
		volume := &arg.Result.Volume.V
		s.octets = max(s.octets, volume.Whole.V+volume.Split.V.Since+volume.Split.V.Interval.V)
	case *camel.EventReportGPRSArg:
		c.gprsEvent(at, arg.Type)
	case *camel.GPRSReleaseArg:
		if op == camel.EntityReleasedGPRS {
			c.gprsEvent(at, camel.Disconnect)
		}
		s.ended = s.ended || !arg.PDPID.Set
	}
}

func (c *call) gprsEvent(at time.Time, event camel.GPRSEventType) {
	s, t := c.session, c.typ
	switch event {
	case camel.ContextEstablishment:
		s.requested = cmp.Or(s.requested, at)
	case camel.ContextAcknowledgement:
		if c.answered.IsZero() && c.decide(measure.Established) {
			c.answered = at
			t.ring.add(at.Sub(cmp.Or(s.requested, c.routed, c.began)))
		}
	case camel.Disconnect, camel.Detached:
		s.ended = s.ended || event == camel.Detached || t.trigger >= camel.ContextEstablishment
		switch {
		case c.held || c.released:
		case c.answered.IsZero():
			t.unacknowledged.add(at.Sub(cmp.Or(s.requested, c.routed, c.began)))
		default:
			t.hold.add(at.Sub(c.answered))
			if s.octets > 0 {
				t.octets, t.seconds = t.octets+float64(s.octets), t.seconds+at.Sub(c.answered).Seconds()
			}
		}
		c.held = true
	}
}
