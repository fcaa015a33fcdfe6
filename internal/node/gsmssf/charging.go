package gsmssf

import (
	"time"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

func (g *gsmSSF) applyCharging() {
	arg := node.ParseRecent(g.tc, &g.grants)
	if arg == nil {
		return
	}
	if g.isINAP() {
		g.applyOwnCharging(arg)
		return
	}
	grant, party := &arg.Characteristics.TimeDurationCharging.V, arg.PartyToCharge.V.Or(camel.Leg1)
	l, resource := camel.Leg2, arg.Address.V.SRFConnection.V
	if g.turn.Type().Version >= camel.V4 {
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
		g.tc.Refuse(camel.ParameterOutOfRange)
	case mt != nil && mt.state == meterOwed:
		g.settleOwed(mt)
	case g.soleSegment() == nil && l == camel.Leg2:
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	case l == 0 && (resource == 0 || g.findSegment(resource) == nil):
		g.tc.Refuse(camel.UnknownCSID)
	case l != 0 && g.findLeg(l) == nil, party != camel.Leg1 && g.findLeg(party) == nil:
		g.tc.Refuse(camel.UnknownLegID)
	case mt == nil || mt.state == meterReady || mt.state == meterRunning || mt.state == meterReported && tariff.Set && mt.switchAt > g.turn.Now():
		g.tc.Refuse(camel.TaskRefused)
	default:
		g.grant(mt, l, resource, grant)
		mt.party = party
	}
}

// grantsAnew reports whether the grant in hand is for a connection that the
// same message goes on to make, and so not the one that an ended connection was waiting for.
func (g *gsmSSF) grantsAnew() bool {
	for op := range g.tc.OperationsAhead {
		switch op {
		case camel.ApplyCharging:
			return false
		case camel.Connect, camel.ConnectToResource, camel.EstablishTemporaryConnection:
			return true
		case camel.Continue, camel.ContinueWithArgument:
			return !g.books.Routed()
		}
	}
	return false
}

func (g *gsmSSF) grant(mt *meter, l camel.Leg, resource camel.CallSegmentID, grant *camel.TimeDurationCharging) {
	g.books.NoteGranted(grant.MaxCallPeriodDuration)
	if a := g.books.Account(); a != nil {
		a.Granted.Time += grant.MaxCallPeriodDuration.Duration()
	}
	if mt.state == meterReported {
		// The wait for this grant counts against it (the delta timer of TS 23.078 4.5.7.1).
		mt.state, mt.expires = meterRunning, max(g.turn.Now(), mt.periodStart().Add(grant.MaxCallPeriodDuration.Duration()))
		g.books.Resolve(measure.ApplyChargingReport, &mt.asked, node.ByAnswer)
		g.passTariffSwitch(mt, g.turn.Now())
	} else {
		*mt = meter{state: meterReady, leg: l, resource: resource}
	}
	mt.period, mt.release = grant.MaxCallPeriodDuration, grant.Releases()
	if grant.TariffSwitchInterval.Set {
		mt.switchAt = g.turn.Now().Add(time.Duration(grant.TariffSwitchInterval.V) * time.Second)
	}
	g.startMeters()
}

// stopMeter ends the timing of a connection. With no grant pending there is
// nothing to report, but one may be on its way, and is then owed a report.
// None is if it is the SCP that has ended the connection.
func (g *gsmSSF) stopMeter(mt *meter, active bool) {
	switch {
	case mt.state != meterReported:
		g.reportMeter(mt, g.turn.Now(), active, false)
		*mt = meter{}
	case g.tc.Receiving():
		g.closeMeter(mt)
	default:
		mt.state, mt.until = meterOwed, g.turn.Now()
	}
}

func (g *gsmSSF) settleOwed(mt *meter) {
	g.reportMeter(mt, mt.until, false, false)
	g.closeMeter(mt)
}

// closeMeter takes the message in hand as the answer to the meter's last report.
func (g *gsmSSF) closeMeter(mt *meter) {
	g.books.Resolve(measure.ApplyChargingReport, &mt.asked, node.ByAnswer)
	*mt = meter{}
}

// forgetOwed follows an instruction. If the SCP knows that a connection has
// ended, no grant for it is on its way, and the next is for another.
func (g *gsmSSF) forgetOwed() {
	for i := range g.meters {
		if mt := &g.meters[i]; mt.state == meterOwed && !g.books.Crossing() {
			g.closeMeter(mt)
		}
	}
}

// reportMetersOf stops the meter of a leg that has lost its party and, if that
// ends the conversation, those of the other legs in its segment.
func (g *gsmSSF) reportMetersOf(l *leg) {
	for i := range g.meters {
		mt := &g.meters[i]
		if mt.state < meterReady {
			continue
		}
		if other := g.findLeg(mt.leg); other == l || other != nil && other.segment == l.segment && g.partiesIn(l.segment) < 2 {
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
		if mt := &g.meters[i]; mt.asked.Pending() {
			g.closeMeter(mt)
		}
	}
}

func (g *gsmSSF) meterExpired(mt *meter) {
	s, l := g.segmentOf(mt), g.findLeg(mt.leg)
	switch {
	case mt.state == meterOwed && g.c.flags&announced != 0: // the SCP need not grant what is over
		g.books.ResolveAt(mt.until, measure.ApplyChargingReport, &mt.asked, node.AsMoot)
		*mt = meter{}
		g.c.flags &^= partyLeft | charged
		return
	case mt.asked.Pending():
		g.books.TimeOut("no applyCharging within Tccd")
		g.books.Resolve(measure.ApplyChargingReport, &mt.asked, node.ByTimeOut)
		*mt = meter{}
		g.lose(s)
		return
	case g.isINAP() && !g.turn.Type().Charging.Renewed:
		g.reportMeter(mt, g.turn.Now(), true, false)
		mt.expires = mt.expires.Add(mt.period.Duration())
		return
	case !mt.release:
		g.reportMeter(mt, g.turn.Now(), true, false)
		mt.state, mt.asked, mt.expires = meterReported, g.books.Ask(), g.turn.After(g.turn.Timers().Tccd)
		return
	}
	g.reportMeter(mt, g.turn.Now(), false, true)
	*mt = meter{}
	g.books.NoteNews()
	switch {
	case l == nil:
		g.disconnectResource(s)
	case g.partiesIn(s.id) > 2:
		g.releaseLeg(l, number.NormalUnspecified)
		g.ensureEnd(s)
	default:
		g.releaseSegment(s, number.NormalUnspecified)
		if g.alone() {
			g.books.EndBy(measure.ByExpiry)
		}
	}
}

// furnishChargingInformation has nothing to show on the wire: the data would
// go into the switch's call record.
func (g *gsmSSF) furnishChargingInformation() {
	if arg := &g.args.furnish; g.tc.Parse(arg) {
		g.checkParty(arg.Characteristics.V.Sequence1.V.PartyToCharge.V.Or(camel.Leg1))
	}
}

// sendChargingInformation likewise: the advice would go to the handset.
func (g *gsmSSF) sendChargingInformation() {
	if arg := &g.args.sendCharging; g.tc.Parse(arg) {
		g.checkParty(arg.PartyToCharge.Or(camel.Leg1))
	}
}

// checkParty accepts legs 1 and 2 even when they have ended: their records stay open.
func (g *gsmSSF) checkParty(id camel.Leg) {
	if id != camel.Leg1 && id != camel.Leg2 && g.findLeg(id) == nil {
		g.tc.Refuse(camel.UnknownLegID)
	}
}
