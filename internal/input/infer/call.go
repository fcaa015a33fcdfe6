package infer

import (
	"cmp"
	"time"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

// call is one call, short message, GPRS dialogue or USSD session that is being followed.
type call struct {
	typ       *observedType
	people    *people       // until the first reply, if its sender is of interest
	called    number.Digits // the Begin's title
	session   *session
	dialogues int // of TCAP that are remembered

	began, routed, answered time.Time // for USSD, answered is when the last menu came
	charged                 time.Duration
	turn                    uint8

	replied, isRouted, released, aborted, ended, over bool
	decided, held                                     bool // its outcome, and its hold time, have been counted
}

func (c *call) component(m *trace.Message, part *trace.Component) {
	op := m.Op(part)
	switch {
	case m.Context == nil || part.Err != nil:
	case m.Context.Purpose.IsMAP():
		c.ussd(m.At, op, part)
	case part.Kind != tcap.Invoke:
	case c.session != nil:
		c.instruction(m.At, op, part.Value)
		c.gprs(m.At, op, part.Value)
	default:
		c.instruction(m.At, op, part.Value)
		c.report(m.At, part.Value)
	}
}

// instruction notes whether the SCP let it through.
func (c *call) instruction(at time.Time, op camel.Op, argument camel.Value) {
	if c.isRouted || c.released {
		return
	}
	switch op {
	case camel.Continue, camel.ContinueWithArgument, camel.Connect, camel.ContinueSMS, camel.ConnectSMS, camel.ContinueGPRS, camel.ConnectGPRS:
		c.isRouted, c.routed = true, at
	case camel.ReleaseCall, camel.ReleaseSMS, camel.ReleaseGPRS:
		if !c.decided {
			c.released = true
			c.typ.releases.add(causeOf(argument), 1)
		}
	}
}

const noCause = -1

func causeOf(release camel.Value) int {
	switch arg := release.(type) {
	case *camel.ReleaseCallArg:
		return int(arg.Cause())
	case *camel.ReleaseSMSArg:
		return int(arg.Cause.V)
	case *camel.GPRSReleaseArg:
		return int(arg.Cause)
	}
	return noCause
}

// sinceRouting counts from the Begin if the SCP's instruction was not seen.
func (c *call) sinceRouting(at time.Time) time.Duration { return at.Sub(cmp.Or(c.routed, c.began)) }

// decide counts the outcome of the first leg that was routed, and reports whether this is it.
func (c *call) decide(o measure.Outcome) bool {
	if c.decided || c.released {
		return false
	}
	c.decided = true
	c.typ.outcomes[o]++
	return true
}

func (c *call) report(at time.Time, argument camel.Value) {
	switch arg := argument.(type) {
	case *camel.EventReportBCSMArg:
		c.event(at, arg)
	case *camel.ApplyChargingReportArg:
		used := &arg.Used().TimeInformation
		c.charged = max(c.charged, (used.TimeIfNoTariffSwitch.V + used.TimeIfTariffSwitch.V.TimeSinceTariffSwitch + used.TimeIfTariffSwitch.V.TariffSwitchInterval.V).Duration())
		if c.charged > 0 && c.decide(measure.Answered) { // answer was not armed
			c.answered = at.Add(-c.charged)
			c.typ.ring.add(c.sinceRouting(c.answered))
		}
		c.over = !arg.Used().LegActive.Or(true)
	case *camel.EventReportSMSArg:
		outcome := measure.Submitted
		if arg.Type == camel.OSMSFailure || arg.Type == camel.TSMSFailure {
			outcome = measure.Undelivered
		}
		if c.decide(outcome) {
			c.typ.ring.add(c.sinceRouting(at))
		}
	}
}

func (c *call) event(at time.Time, arg *camel.EventReportBCSMArg) {
	t := c.typ
	beforeRouting := c.replied && !c.isRouted // as during an announcement
	switch arg.Type {
	case camel.OAnswer, camel.TAnswer:
		c.answered = cmp.Or(c.answered, at)
		if c.decide(measure.Answered) {
			t.ring.add(c.sinceRouting(at))
		}
	case camel.OCalledPartyBusy, camel.TBusy:
		c.decide(measure.Busy)
	case camel.RouteSelectFailure:
		c.decide(measure.Unroutable)
	case camel.ONoAnswer, camel.TNoAnswer:
		if c.decide(measure.NoAnswer) {
			t.noAnswer.add(c.sinceRouting(at))
		}
	case camel.OAbandon, camel.TAbandon:
		if !beforeRouting {
			c.decide(measure.Abandoned)
		}
	case camel.ODisconnect, camel.TDisconnect:
		if c.held || beforeRouting {
			return
		}
		c.decide(measure.Answered)
		c.held = true
		t.hangUps[min(max(arg.LegID.V.Or(camel.Leg1), 1), 2)-1]++
		if !c.answered.IsZero() {
			t.hold.add(at.Sub(c.answered))
		}
	}
}

// ussd takes any text from the SCP as service, and times the subscriber's replies.
func (c *call) ussd(at time.Time, op camel.Op, part *trace.Component) {
	text, hasText := part.Value.(*camel.USSD)
	switch {
	case part.Kind == tcap.ReturnError && !c.isRouted && !c.released:
		c.released = true
		c.typ.releases.add(noCause, 1)
	case part.Kind == tcap.Invoke && op == camel.USSDRequest:
		c.isRouted, c.answered = true, at
	case part.Kind != tcap.Invoke && op == camel.USSDRequest && hasText:
		if !c.answered.IsZero() {
			c.typ.ring.add(at.Sub(c.answered))
		}
		if c.turn < maxReplies {
			c.typ.replies[c.turn].add(mask(text.Text), 1)
			c.turn++
		}
	case hasText:
		c.isRouted = true
	}
}

// finish counts what is known only at the end.
func (c *call) finish() {
	t := c.typ
	if c.replied {
		t.replied++
	} else if !c.decided {
		t.silent++
	}
	if c.isRouted || c.decided {
		t.routed++
	} else if c.aborted && !c.released {
		t.aborted++
	}
	if c.charged > 0 && !c.held && (c.over || c.ended) { // its disconnect was not reported
		t.hold.add(c.charged)
	}
}
