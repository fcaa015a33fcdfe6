package gsmssf

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// This file is what the SSF of INAP does, and a gsmSSF does not (EN 301 140-1 clause 18).

func (g *gsmSSF) isINAP() bool { return camel.IsINAP(g.turn.Type().Version) }

// neverMet reports whether a detection point can be armed, although no emulated
// call comes to it. They are before the trigger, or belong to suspension and to
// the choice of a line.
func (g *gsmSSF) neverMet(e *camel.BCSMEvent) bool {
	switch e.Type {
	case camel.OrigAttemptAuthorized, camel.TermAttemptAuthorized:
		return g.isINAP()
	case camel.OMidCall, camel.TMidCall: // only the served subscriber signals
		return g.isINAP() && e.LegID.V.Or(g.servedLeg()) != g.servedLeg()
	}
	return g.turn.Type().Version == camel.CS2 && e.Type >= camel.OSuspended && e.Type <= camel.FacilitySelectedAndAvailable
}

// analyse takes a called leg through Analyse_Information, and reports whether it waits there.
func (g *gsmSSF) analyse(called *leg, from dp) (suspended bool) {
	caller := g.caller(called.segment)
	if caller == nil || !(caller.request | caller.notify).has(dpAnalysed) ||
		from == dpTrigger && g.turn.Type().InitialDP.Call.EventTypeBCSM.V == camel.AnalyzedInformation {
		return false
	}
	party := number.AppendParty(g.scratch[0][:0], g.destination(called), number.InternationalE164, 0)
	g.newReport().Info.Put().AnalysedInfo.Put().CalledPartyNumber = party
	if !g.report(caller, dpAnalysed) {
		return false
	}
	g.suspend(called, dpAnalysed)
	return true
}

// pasted is the number that Connect makes with cutAndPaste: its own digits, and
// then the dialled ones but for the first so many (18.27.1.1).
func pasted(head, dialled number.Digits, cut int32) number.Digits {
	for i := max(0, int(cut)); i < dialled.Len(); i++ {
		head.Push(dialled.At(i))
	}
	return head
}

// applyOwnCharging is ApplyCharging with contents that only the operator knows,
// so the call type says when to report. It may come again at any time.
func (g *gsmSSF) applyOwnCharging(arg *camel.ApplyChargingArg) {
	party := arg.PartyToCharge.V.Or(camel.Leg1)
	mt := g.meterOf(party)
	if mt != nil && mt.state == meterOwed && g.grantsAnew() {
		g.closeMeter(mt)
	}
	period := camel.ToTenths(g.turn.Type().Charging.Period)
	switch {
	case mt != nil && mt.state == meterOwed:
		g.settleOwed(mt)
	case g.soleSegment() == nil:
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	case mt == nil:
		g.tc.Refuse(camel.UnexpectedDataValue)
	case !arg.SendCalculation.Or(true):
	case mt.state == meterUnused || mt.state == meterReported:
		g.grant(mt, camel.Leg2, 0, &camel.TimeDurationCharging{MaxCallPeriodDuration: period})
		mt.party = party
	}
}

// meterOf returns the meter of one of the two parties, or an unused one.
func (g *gsmSSF) meterOf(party camel.Leg) (unused *meter) {
	if party != camel.Leg1 && party != camel.Leg2 {
		return nil
	}
	if mt := &g.meters[0]; mt.state != meterUnused && mt.party != party {
		g.enlarge()
	}
	for i := len(g.meters) - 1; i >= 0; i-- {
		switch mt := &g.meters[i]; {
		case mt.state == meterUnused:
			unused = mt
		case mt.party == party:
			return mt
		}
	}
	return unused
}

// ownReport is the call type's callResult. If it has none, it is CAP v2's, which many operators use.
func (g *gsmSSF) ownReport(usual *camel.ApplyChargingReportArg, active bool) camel.Value {
	result := g.turn.Type().Charging.Report
	if last := g.turn.Type().Charging.LastReport; last != nil && !active {
		result = last
	}
	if result == nil {
		g.args.encoded = usual.Append(g.args.encoded[:0], camel.V2)
		return &g.args.encoded
	}
	usual.Opaque = result
	return usual
}

// requestChargingEvents has nothing to arm: no emulated exchange sends charging information.
func (g *gsmSSF) requestChargingEvents() {
	if g.tc.Parse(&g.args.chargingEvents) && g.soleSegment() == nil {
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	}
}

func (g *gsmSSF) outOfPlace(op camel.Op) {
	g.books.Fail(node.Fault{Cause: measure.ProtocolError, Op: op.String(), What: "out of range or out of place"})
}
