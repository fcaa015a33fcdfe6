package gsmssf

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// dp is a detection point, whether of the originating or the terminating model.
type dp uint8

const (
	dpNone dp = iota
	dpDialled
	dpAlerting
	dpRouteFailure
	dpBusy
	dpNoAnswer
	dpAnswer
	dpDisconnect
	dpAbandon
	dpMidCall
	dpPosition
	dpServiceChange
	dpAnalysed

	// These cannot be armed.
	dpTrigger     // InitialDP
	dpCreated     // by InitiateCallAttempt
	dpConnected   // by Connect, while the segment awaits another resumption
	dpUnreachable // route failure in a terminating call, reported as busy
	dps
)

type dpSet uint16

func (d dp) bit() dpSet       { return 1 << d }
func (s dpSet) has(d dp) bool { return s&d.bit() != 0 }

const (
	allDPs = ^dpSet(0)
	// beforeAnswer is what answer disarms (TS 23.078 4.4.4).
	beforeAnswer dpSet = 1<<dpDialled | 1<<dpAnalysed | 1<<dpAlerting | 1<<dpRouteFailure | 1<<dpBusy | 1<<dpNoAnswer | 1<<dpAnswer | 1<<dpAbandon
	// duringCall is what the served subscriber can do again and again.
	duringCall dpSet = 1<<dpMidCall | 1<<dpPosition | 1<<dpServiceChange
)

// side says which legs a detection point can be armed for (TS 29.078 tables 11-1, 11-2).
type side uint8

const (
	calledSide side = iota
	callerSide
	servedSide // the caller of an originating call, the called party of a terminating one
	eitherSide
)

var (
	inV4  = camel.V4.Set()
	notV1 = ber.AllVersions &^ camel.V1.Set()
)

var detectionPoints = [dps]struct {
	originating, terminating camel.EventType
	side                     side
	in                       ber.Versions
	cause                    number.CauseValue // set if the party is gone
	outcome                  measure.Outcome
}{
	dpDialled:       {originating: camel.CollectedInfo, side: callerSide, in: camel.INAP | inV4},
	dpAnalysed:      {originating: camel.AnalyzedInformation, side: callerSide, in: camel.INAP},
	dpAlerting:      {originating: camel.OTermSeized, terminating: camel.CallAccepted, in: camel.CS2.Set() | inV4},
	dpRouteFailure:  {originating: camel.RouteSelectFailure, cause: number.NoRoute, outcome: measure.Unroutable, in: notV1},
	dpUnreachable:   {cause: number.NoRoute, outcome: measure.Unroutable},
	dpBusy:          {originating: camel.OCalledPartyBusy, terminating: camel.TBusy, cause: number.UserBusy, outcome: measure.Busy, in: notV1},
	dpNoAnswer:      {originating: camel.ONoAnswer, terminating: camel.TNoAnswer, cause: number.NoAnswer, outcome: measure.NoAnswer, in: notV1},
	dpAnswer:        {originating: camel.OAnswer, terminating: camel.TAnswer, in: ber.AllVersions},
	dpDisconnect:    {originating: camel.ODisconnect, terminating: camel.TDisconnect, side: eitherSide, cause: number.NormalClearing, in: ber.AllVersions},
	dpAbandon:       {originating: camel.OAbandon, terminating: camel.TAbandon, side: callerSide, cause: number.NormalClearing, outcome: measure.Abandoned, in: notV1},
	dpMidCall:       {originating: camel.OMidCall, terminating: camel.TMidCall, side: servedSide, in: camel.INAP | inV4},
	dpPosition:      {originating: camel.OChangeOfPosition, terminating: camel.TChangeOfPosition, side: servedSide, in: inV4},
	dpServiceChange: {originating: camel.OServiceChange, terminating: camel.TServiceChange, side: servedSide, in: inV4},
}

var dpOfEvent = func() (table [256]dp) {
	for d, p := range detectionPoints {
		table[p.originating], table[p.terminating] = dp(d), dp(d)
	}
	table[0] = dpNone
	return table
}()

// terminating reports whether a leg follows the terminating model. Legs that
// the SCP creates are always originating.
func (g *gsmSSF) terminating(l *leg) bool {
	return g.turn.Type().Kind == node.Terminating && l.id <= camel.Leg2
}

func (g *gsmSSF) servedLeg() camel.Leg {
	if g.turn.Type().Kind == node.Terminating {
		return camel.Leg2
	}
	return camel.Leg1
}

func (g *gsmSSF) eventType(l *leg, d dp) camel.EventType {
	if g.terminating(l) {
		return detectionPoints[d].terminating
	}
	return detectionPoints[d].originating
}
