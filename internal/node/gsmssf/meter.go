package gsmssf

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

type meterState uint8

const (
	meterUnused   meterState = iota
	meterOwed                // the connection ended while a grant was awaited; Tccd runs on
	meterReady               // granted; waiting for answer
	meterRunning             // until expires
	meterReported            // waiting for the next grant; Tccd runs until expires
)

// meter times one connection for ApplyCharging (GSM 09.78 9.3, 9.4).
type meter struct {
	since    clock.Time // answer
	expires  clock.Time
	asked    node.Request // the report of the last period
	until    clock.Time   // if owed, when the connection ended
	switchAt clock.Time   // the coming tariff switch
	period   camel.Tenths // of the grant
	// The last tariff switch is kept as a reading, so that the parts add up to the whole.
	switchedAfter camel.Tenths
	interval      camel.Tenths // before a tariff switch in this period
	state         meterState
	leg           camel.Leg           // what it times: a leg,
	resource      camel.CallSegmentID // or a segment's connection to a resource
	party         camel.Leg
	release       bool // when the period ends
	switched      bool
}

// periodStart is when the last period ended. Its report may have gone out a
// little before that (see Machine.Expire), and the next must not come up short.
func (mt *meter) periodStart() clock.Time { return mt.asked.Due() + clock.Tick/2 }

// reading is the time from answer until t.
func (mt *meter) reading(t clock.Time) camel.Tenths {
	if mt.since == 0 {
		return 0
	}
	return camel.ToTenths(max(0, t.Sub(mt.since)))
}

// findMeter returns the meter for a connection, or an unused one, or nil.
// Before CAP v4 there is one meter for whatever the caller is connected to.
func (g *gsmSSF) findMeter(l camel.Leg, resource camel.CallSegmentID) (unused *meter) {
	for i := range g.meters {
		switch mt := &g.meters[i]; {
		case mt.state == meterUnused:
			unused = mt
		case g.turn.Type().Version < camel.V4 || mt.leg == l && mt.resource == resource:
			return mt
		}
	}
	return unused
}

// startMeters starts those whose connection has been answered.
func (g *gsmSSF) startMeters() {
	for i := range g.meters {
		mt := &g.meters[i]
		if mt.state != meterReady {
			continue
		}
		l, s := g.findLeg(mt.leg), g.findSegment(mt.resource)
		if g.turn.Type().Version < camel.V4 {
			s = &g.segments[0]
		}
		g.passTariffSwitch(mt, g.turn.Now())
		switch {
		case l != nil && l.phase == legActive && g.answeredInSegment(l):
			mt.since = g.answerTime(l)
		case s != nil && s.id != 0 && s.onResource():
			mt.resource, mt.since = s.id, g.extra().connectedAt[g.segmentIndex(s)]
		default:
			continue
		}
		mt.state = meterRunning
		if mt.period > 0 {
			mt.expires = g.turn.Now().Add(mt.period.Duration())
		}
	}
}

// answerTime is what a leg's reports count from, however late its grant came:
// the answer of its present connection, or the last change of configuration (TS 29.078 11.3.1.1).
func (g *gsmSSF) answerTime(l *leg) clock.Time {
	t := l.answeredAt
	if called := g.findLeg(camel.Leg2); l.id == camel.Leg1 && called.segment == l.segment && called.phase == legActive {
		t = max(t, called.answeredAt)
	}
	if x := g.extra(); x != nil {
		t = max(t, x.configuredAt[g.segmentIndex(g.findSegment(l.segment))])
	}
	return t
}

// answeredInSegment is false for a caller who is waiting for a follow-on call.
func (g *gsmSSF) answeredInSegment(l *leg) bool {
	called := g.findLeg(camel.Leg2)
	return l.id != camel.Leg1 || called.segment != l.segment || called.phase == legActive || called.phase == legEmpty && called.stop == dpNone
}

// passTariffSwitch accounts for a tariff switch that has come by now. One before
// answer counts from CAP v3 on, but not in GSM 09.78 9.4.1.1.
func (g *gsmSSF) passTariffSwitch(mt *meter, now clock.Time) {
	if mt.switchAt == 0 || mt.switchAt > now {
		return
	}
	reading := mt.reading(mt.switchAt)
	mt.interval, mt.switchedAfter = reading-mt.switchedAfter, reading
	mt.switchAt, mt.switched = 0, mt.since != 0 || g.turn.Type().Version > camel.V2
}

// reportMeter sends the time used up to end: cumulative since answer, or split
// at the last tariff switch.
func (g *gsmSSF) reportMeter(mt *meter, end clock.Time, active, expired bool) {
	arg := &g.args.chargingReport
	arg.Reset()
	r := arg.Result()
	g.passTariffSwitch(mt, end)
	used := min(max(0, mt.reading(end)-mt.switchedAfter), camel.MaxCallPeriod)
	if mt.switched {
		*r.TimeInformation.TimeIfTariffSwitch.Put() = camel.TimeIfTariffSwitch{
			TimeSinceTariffSwitch: used, TariffSwitchInterval: ber.Opt[camel.Tenths]{V: min(mt.interval, camel.MaxCallPeriod), Set: mt.interval > 0},
		}
		mt.interval = 0
	} else {
		r.TimeInformation.TimeIfNoTariffSwitch = ber.Some(used)
	}
	r.PartyToCharge, r.LegActive, r.ReleasedAtExpiry = camel.Receiving(mt.party), ber.Some(active), ber.Null(expired)
	if mt.leg == 0 {
		r.Address.Put().SRFConnection = ber.Some(mt.resource)
	} else if mt.leg != camel.Leg1 {
		r.Address.Put().LegID = ber.Some(camel.Receiving(mt.leg))
	}
	var report camel.Value = arg
	if g.isINAP() {
		report = g.ownReport(arg, active)
	}
	g.tc.Invoke(camel.ApplyChargingReport, report)
	g.c.flags |= charged
	if a := g.books.Account(); a != nil {
		a.Report(mt.since, mt.reading(end).Duration())
	}
}
