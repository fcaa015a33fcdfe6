package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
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
	asked    request      // the report of the last period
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
func (mt *meter) periodStart() clock.Time { return mt.asked.due + clock.Tick/2 }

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
		case g.typ.Version < camel.V4 || mt.leg == l && mt.resource == resource:
			return mt
		}
	}
	return unused
}

func (g *gsmSSF) applyCharging() {
	arg := &g.args.applyCharging
	if !g.parse(arg) {
		return
	}
	grant, party := &arg.Characteristics.TimeDurationCharging.V, arg.PartyToCharge.V.Or(camel.Leg1)
	l, resource := camel.Leg2, arg.Address.V.SRFConnection.V
	if g.typ.Version >= camel.V4 {
		l = arg.Address.V.LegID.V.Or(camel.Leg1)
		if arg.Address.V.SRFConnection.Set {
			l = 0
		}
	}
	mt := g.findMeter(l, resource)
	if mt == nil {
		g.enlarge()
		mt = g.findMeter(l, resource)
	}
	if mt != nil && mt.state == meterOwed && g.grantsAnew() {
		g.closeMeter(mt)
	}
	const maxTariffSwitch = 86400
	switch tariff := grant.TariffSwitchInterval; {
	case grant.MaxCallPeriodDuration < 1 || grant.MaxCallPeriodDuration > camel.MaxCallPeriod || tariff.Set && (tariff.V < 1 || tariff.V > maxTariffSwitch):
		g.refuse(camel.ParameterOutOfRange)
	case mt != nil && mt.state == meterOwed:
		g.settleOwed(mt)
	case g.soleSegment() == nil && l == camel.Leg2:
		g.refuse(camel.UnexpectedComponentSequence)
	case l == 0 && (resource == 0 || g.findSegment(resource) == nil):
		g.refuse(camel.UnknownCSID)
	case l != 0 && g.findLeg(l) == nil, party != camel.Leg1 && g.findLeg(party) == nil:
		g.refuse(camel.UnknownLegID)
	case mt == nil || mt.state == meterReady || mt.state == meterRunning || mt.state == meterReported && tariff.Set && mt.switchAt > g.now:
		g.refuse(camel.TaskRefused)
	default:
		g.grant(mt, l, resource, grant)
		mt.party = party
	}
}

// grantsAnew reports whether the grant in hand is for a connection that the
// same message goes on to make, and so not the one that an ended connection was waiting for.
func (g *gsmSSF) grantsAnew() bool {
	for op := range g.operationsAhead {
		switch op {
		case camel.ApplyCharging:
			return false
		case camel.Connect, camel.ConnectToResource, camel.EstablishTemporaryConnection:
			return true
		case camel.Continue, camel.ContinueWithArgument:
			return g.c.flags&routed == 0
		}
	}
	return false
}

func (g *gsmSSF) grant(mt *meter, l camel.Leg, resource camel.CallSegmentID, grant *camel.TimeDurationCharging) {
	g.noteGranted(grant.MaxCallPeriodDuration)
	if mt.state == meterReported {
		// The wait for this grant counts against it (the delta timer of TS 23.078 4.5.7.1).
		mt.state, mt.expires = meterRunning, max(g.now, mt.periodStart().Add(grant.MaxCallPeriodDuration.Duration()))
		g.resolve(measure.ApplyChargingReport, &mt.asked, byAnswer)
		g.passTariffSwitch(mt, g.now)
	} else {
		*mt = meter{state: meterReady, leg: l, resource: resource}
	}
	mt.period, mt.release = grant.MaxCallPeriodDuration, grant.Releases()
	if grant.TariffSwitchInterval.Set {
		mt.switchAt = g.now.Add(time.Duration(grant.TariffSwitchInterval.V) * time.Second)
	}
	g.startMeters()
}

// startMeters starts those whose connection has been answered.
func (g *gsmSSF) startMeters() {
	for i := range g.meters {
		mt := &g.meters[i]
		if mt.state != meterReady {
			continue
		}
		l, s := g.findLeg(mt.leg), g.findSegment(mt.resource)
		if g.typ.Version < camel.V4 {
			s = &g.segments[0]
		}
		g.passTariffSwitch(mt, g.now)
		switch {
		case l != nil && l.phase == legActive && g.answeredInSegment(l):
			mt.since = g.answerTime(l)
		case s != nil && s.id != 0 && s.onResource():
			mt.resource, mt.since = s.id, g.extra().connectedAt[g.segmentIndex(s)]
		default:
			continue
		}
		mt.state, mt.expires = meterRunning, g.now.Add(mt.period.Duration())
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
	mt.switchAt, mt.switched = 0, mt.since != 0 || g.typ.Version > camel.V2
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
	g.invoke(camel.ApplyChargingReport, arg)
	g.c.flags |= charged
}

// stopMeter ends the timing of a connection. With no grant pending there is
// nothing to report, but one may be on its way, and is then owed a report.
// None is if it is the SCP that has ended the connection.
func (g *gsmSSF) stopMeter(mt *meter, active bool) {
	switch {
	case mt.state != meterReported:
		g.reportMeter(mt, g.now, active, false)
		*mt = meter{}
	case g.receiving:
		g.closeMeter(mt)
	default:
		mt.state, mt.until = meterOwed, g.now
	}
}

func (g *gsmSSF) settleOwed(mt *meter) {
	g.reportMeter(mt, mt.until, false, false)
	g.closeMeter(mt)
}

// closeMeter takes the message in hand as the answer to the meter's last report.
func (g *gsmSSF) closeMeter(mt *meter) {
	g.resolve(measure.ApplyChargingReport, &mt.asked, byAnswer)
	*mt = meter{}
}

// forgetOwed follows an instruction. If the SCP knows that a connection has
// ended, no grant for it is on its way, and the next is for another.
func (g *gsmSSF) forgetOwed() {
	for i := range g.meters {
		if mt := &g.meters[i]; mt.state == meterOwed && !g.crossing() {
			g.closeMeter(mt)
		}
	}
}

// reportMetersOf stops the meter of a leg that has lost its party and, if that
// ends the conversation, those of the other legs in its segment.
func (g *gsmSSF) reportMetersOf(l *leg) {
	over := g.partiesIn(l.segment) < 2
	for i := range g.meters {
		mt := &g.meters[i]
		if other := g.findLeg(mt.leg); mt.state >= meterReady && other != nil && (other == l || over && other.segment == l.segment) {
			g.stopMeter(mt, false)
		}
	}
}

// reportMetersIn stops every meter in a segment that is being released.
func (g *gsmSSF) reportMetersIn(s *segment) {
	for i := range g.meters {
		if mt := &g.meters[i]; mt.state >= meterReady && g.segmentOf(mt) == s {
			g.stopMeter(mt, false)
		}
	}
}

func (g *gsmSSF) segmentOf(mt *meter) *segment {
	if l := g.findLeg(mt.leg); l != nil {
		return g.findSegment(l.segment)
	}
	return g.findSegment(mt.resource)
}

// closeMeters takes a release or an end as the answer to any report that is
// waiting for a grant.
func (g *gsmSSF) closeMeters() {
	for i := range g.meters {
		if mt := &g.meters[i]; mt.asked.pending() {
			g.closeMeter(mt)
		}
	}
}

func (g *gsmSSF) meterExpired(mt *meter) {
	s, l := g.segmentOf(mt), g.findLeg(mt.leg)
	switch {
	case mt.state == meterOwed && g.c.flags&announced != 0: // the SCP need not grant what is over
		g.resolveAt(mt.until, measure.ApplyChargingReport, &mt.asked, asMoot)
		*mt = meter{}
		g.c.flags &^= partyLeft | charged
		return
	case mt.asked.pending():
		g.timeOut("no applyCharging within Tccd")
		g.resolve(measure.ApplyChargingReport, &mt.asked, byTimeOut)
		*mt = meter{}
		g.lose(s)
		return
	case !mt.release:
		g.reportMeter(mt, g.now, true, false)
		mt.state, mt.asked, mt.expires = meterReported, g.ask(), g.after(g.cfg.Tccd)
		return
	}
	g.reportMeter(mt, g.now, false, true)
	*mt = meter{}
	g.noteNews()
	switch {
	case l == nil:
		g.disconnectResource(s)
	case g.partiesIn(s.id) > 2:
		g.releaseLeg(l, number.NormalUnspecified)
		g.ensureEnd(s)
	default:
		g.releaseSegment(s, number.NormalUnspecified)
		if g.alone() {
			g.endBy(measure.ByExpiry)
		}
	}
}

// furnishChargingInformation has nothing to show on the wire: the data would
// go into the switch's call record.
func (g *gsmSSF) furnishChargingInformation() {
	if arg := &g.args.furnish; g.parse(arg) {
		g.checkParty(arg.Characteristics.V.Sequence1.V.PartyToCharge.V.Or(camel.Leg1))
	}
}

// sendChargingInformation likewise: the advice would go to the handset.
func (g *gsmSSF) sendChargingInformation() {
	if arg := &g.args.sendCharging; g.parse(arg) {
		g.checkParty(arg.PartyToCharge.Or(camel.Leg1))
	}
}

// checkParty accepts legs 1 and 2 even when they have ended: their records stay open.
func (g *gsmSSF) checkParty(id camel.Leg) {
	if id != camel.Leg1 && id != camel.Leg2 && g.findLeg(id) == nil {
		g.refuse(camel.UnknownLegID)
	}
}
