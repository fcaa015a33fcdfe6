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

func (l *leg) disarm(set dpSet) {
	l.request, l.notify, l.rearm = l.request&^set, l.notify&^set, l.rearm&^set
}

// requestReport arms all of the events, or none (GSM 09.78 9.25).
func (g *gsmSSF) requestReport() {
	arg := &g.args.requestReport
	if !g.tc.Parse(arg) {
		return
	}
	var before [MaxLegs][3]dpSet
	for i := range g.legs {
		before[i] = [3]dpSet{g.legs[i].request, g.legs[i].notify, g.legs[i].rearm}
	}
	for i := range arg.Events {
		if code, ok := g.arm(&arg.Events[i]); !ok {
			for i := range g.legs {
				g.legs[i].request, g.legs[i].notify, g.legs[i].rearm = before[i][0], before[i][1], before[i][2]
			}
			g.tc.Refuse(code)
			return
		}
	}
}

func (g *gsmSSF) arm(e *camel.BCSMEvent) (camel.ErrorCode, bool) {
	d := dpOfEvent[e.Type]
	point := &detectionPoints[d]
	usual := [...]camel.Leg{calledSide: camel.Leg2, callerSide: camel.Leg1, servedSide: g.servedLeg(), eitherSide: 0}[point.side]
	id := e.LegID.V.Or(usual)
	l := g.findLeg(id)
	switch {
	case (d == dpNone || d == dpMidCall) && e.Mode <= camel.Transparent && g.neverMet(e):
		return 0, true
	case e.Mode > camel.Transparent || !point.in.Has(g.turn.Type().Version):
		return camel.UnexpectedDataValue, false
	case id == 0 && !e.LegID.Set:
		return camel.MissingParameter, false
	case l == nil:
		return camel.UnknownLegID, false
	case g.eventType(l, d) != e.Type, point.side == calledSide && id == camel.Leg1, point.side != calledSide && usual != 0 && id != usual:
		return camel.UnexpectedDataValue, false
	}
	s := g.findSegment(l.segment)
	if s == nil || e.Mode == camel.Interrupted && s.state == monitoring {
		return camel.UnexpectedComponentSequence, false
	}
	l.disarm(d.bit())
	switch e.Mode {
	case camel.Interrupted:
		l.request |= d.bit()
	case camel.NotifyAndContinue:
		l.notify |= d.bit()
	}
	switch {
	case d == dpNoAnswer:
		return camel.ParameterOutOfRange, g.armNoAnswer(l, e.Criteria.V.ApplicationTimer)
	case d == dpDialled:
		g.c.digitsWanted = uint8(min(max(0, e.Criteria.V.NumberOfDigits.V), number.MaxDigits))
	case duringCall.has(d):
		g.armMidCall(l, d, e)
	}
	return 0, true
}

func (g *gsmSSF) armNoAnswer(l *leg, seconds ber.Opt[int32]) bool {
	const maxApplicationTimer = 2047
	if seconds.V < 0 || seconds.V > maxApplicationTimer {
		return false
	}
	l.noAnswerTimer = uint16(seconds.Or(-1) + 1)
	if l.phase == legAlerting {
		g.planFate(l)
		l.next = max(l.next, g.turn.Now())
	}
	return true
}

// meet reports a detection point if it is armed, and whether the leg now waits
// for instructions.
func (g *gsmSSF) meet(l *leg, d dp, cause number.CauseValue) (suspended bool) {
	if !(l.request | l.notify).has(d) {
		return false
	}
	g.describeEvent(g.newReport(), l, d, cause)
	if suspended = g.report(l, d); suspended {
		g.suspend(l, d)
	}
	return suspended
}

func (g *gsmSSF) newReport() *camel.EventReportBCSMArg {
	g.args.eventReport.Reset()
	return &g.args.eventReport
}

// report completes and sends the report begun by newReport, and disarms its
// detection point. It returns whether the report is a request.
func (g *gsmSSF) report(l *leg, d dp) (request bool) {
	arg := &g.args.eventReport
	arg.Type, arg.LegID = g.eventType(l, d), ber.Some(camel.Receiving(l.id))
	request = l.request.has(d)
	arg.MiscCallInfo.Set = true
	if !request {
		arg.MiscCallInfo.V.MessageType = camel.Notification
	}
	if !l.rearm.has(d) {
		l.disarm(d.bit())
	}
	g.tc.Invoke(camel.EventReportBCSM, arg)
	return request
}

// describeEvent adds what is specific to the detection point.
func (g *gsmSSF) describeEvent(arg *camel.EventReportBCSMArg, l *leg, d dp, value number.CauseValue) {
	cause := number.AppendCause(g.scratch[0][:0], value)
	switch event := g.eventType(l, d); event {
	case camel.RouteSelectFailure:
		arg.Info.Put().RouteSelectFailure.Put().FailureCause = cause
	case camel.OCalledPartyBusy:
		arg.Info.Put().OBusy.Put().BusyCause = cause
	case camel.TBusy:
		arg.Info.Put().TBusy.Put().BusyCause = cause
	case camel.ODisconnect:
		arg.Info.Put().ODisconnect.Put().ReleaseCause = cause
	case camel.TDisconnect:
		arg.Info.Put().TDisconnect.Put().ReleaseCause = cause
	case camel.OTermSeized:
		g.locate(arg.Info.Put().OTermSeized.Put().LocationInformation.Put(), 0)
	case camel.CallAccepted:
		g.locate(arg.Info.Put().CallAccepted.Put().LocationInformation.Put(), 0)
	case camel.OAnswer, camel.TAnswer:
		g.describeAnswer(arg, l, event)
	}
}

// describeAnswer gives the number that answered, which CAP v3 added.
func (g *gsmSSF) describeAnswer(arg *camel.EventReportBCSMArg, l *leg, event camel.EventType) {
	if g.turn.Type().Version <= camel.V2 {
		return
	}
	digits := g.destination(l)
	info := &arg.Info.Put().OAnswer
	if event == camel.TAnswer {
		info = &arg.Info.V.TAnswer
	}
	info.Put().DestinationAddress = number.AppendParty(g.scratch[0][:0], digits, number.InternationalE164, 0)
}

// locate says where the served subscriber is after some moves.
func (g *gsmSSF) locate(where *camel.LocationInformation, moves uint32) {
	id := g.turn.Switches().AppendCell(g.scratch[1][:0], g.turn.Call(), moves)
	where.AgeOfLocationInformation, where.Cell.Put().CellGlobalID = ber.Some[int32](0), id
	where.VLRNumber = number.AppendAddress(g.scratch[2][:0], g.turn.Switches().MSC(g.turn.Call().Switch), number.InternationalE164)
}
