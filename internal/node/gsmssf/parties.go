package gsmssf

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// This file is the call party handling of CAP v4 (TS 29.078 11.15, 11.21,
// 11.22, 11.31). Each operation leaves its segments held, until the SCP
// resumes them with ContinueWithArgument.

func (g *gsmSSF) hold(s *segment) {
	g.segmentInstructed(s, node.ByAnswer)
	s.held = true
	g.enter(s, waiting)
}

// newSegment returns a free segment, or refuses the operation.
func (g *gsmSSF) newSegment(id camel.CallSegmentID) *segment {
	s := g.findSegment(0)
	switch {
	case id < 1 || g.findSegment(id) != nil:
		g.tc.Refuse(camel.UnexpectedDataValue)
	case s == nil:
		g.tc.Refuse(camel.TaskRefused)
	default:
		s.id = id
		return s
	}
	return nil
}

func (g *gsmSSF) initiateCallAttempt() {
	arg := &g.args.initiate
	if !g.tc.Parse(arg) {
		return
	}
	g.enlarge()
	var l *leg
	for i := range g.legs {
		if l == nil && g.legs[i].phase == legUnused {
			l = &g.legs[i]
		}
	}
	id := arg.LegToBeCreated.V.Or(camel.Leg2)
	switch {
	case id < camel.Leg2 || g.findLeg(id) != nil:
		g.tc.Refuse(camel.UnexpectedDataValue)
	case l == nil:
		g.tc.Refuse(camel.TaskRefused)
	default:
		if s := g.newSegment(arg.NewCallSegment.Or(camel.InitialSegment)); s != nil {
			for i := range g.segments { // the SCP has acted, and what follows is the new party's time
				if g.segments[i].id != 0 {
					g.segmentInstructed(&g.segments[i], node.ByAnswer)
				}
			}
			*l = leg{id: id, segment: s.id, phase: legSetup}
			g.setDestination(l, arg.DestinationRoutingAddress[0].Digits())
			g.suspend(l, dpCreated)
			g.args.initiated = camel.InitiateCallAttemptRes{
				SupportedCamelPhases: node.AllCamelPhases, OfferedCamel4Functionalities: node.CAMEL4Capabilities, ReleaseCallArgExtensionAllowed: true,
			}
			g.tc.Succeed(&g.args.initiated)
		}
	}
}

func (g *gsmSSF) splitLeg() {
	arg := &g.args.splitLeg
	if !g.tc.Parse(arg) {
		return
	}
	g.enlarge()
	l, source := g.namedLeg(arg.LegToBeSplit.Or(0))
	id := arg.NewCallSegment.Or(camel.InitialSegment)
	switch {
	case l == nil:
	case source.onResource() || l.phase < legAlerting || id != camel.InitialSegment && (source.id != camel.InitialSegment || l.phase != legActive):
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	default:
		if target := g.newSegment(id); target != nil {
			g.transfer(l, source, target)
		}
	}
}

func (g *gsmSSF) moveLeg() {
	arg := &g.args.moveLeg
	if !g.tc.Parse(arg) {
		return
	}
	l, source := g.namedLeg(arg.LegIDToMove.Or(0))
	switch target := g.findSegment(camel.InitialSegment); {
	case l == nil:
	case target == nil || target == source || l.phase < legAlerting || source.onResource() || target.onResource():
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	default:
		g.transfer(l, source, target)
	}
}

// transfer moves a leg. The time charged in its old segment is reported, since
// the SCP settles each configuration by itself (TS 29.078 11.3.1).
func (g *gsmSSF) transfer(l *leg, source, target *segment) {
	g.tc.Succeed(nil)
	for i := range g.meters {
		if mt := &g.meters[i]; mt.state >= meterReady && g.segmentOf(mt) == source {
			g.stopMeter(mt, true)
		}
	}
	g.hold(source)
	l.segment = target.id
	g.hold(target)
	x := g.needExtra()
	x.configuredAt[g.segmentIndex(source)], x.configuredAt[g.segmentIndex(target)] = g.turn.Now(), g.turn.Now()
	if caller := g.caller(target.id); caller != nil && caller.phase == legSetup && l.phase == legActive {
		caller.phase, caller.answeredAt = legActive, g.turn.Now()
		caller.disarm(beforeAnswer)
		caller.plan(dpNone, 0)
		g.books.NoteJoined()
		g.startMeters()
	}
	if g.partiesIn(source.id) == 0 {
		g.releaseSegment(source, number.NormalClearing)
	}
}

func (g *gsmSSF) disconnectLeg() {
	arg := &g.args.disconnectLeg
	if !g.tc.Parse(arg) {
		return
	}
	l, s := g.namedLeg(arg.LegToBeReleased.Or(0))
	if l == nil {
		return
	}
	if s.onResource() {
		g.tc.Refuse(camel.UnexpectedComponentSequence)
		return
	}
	cause := number.NormalUnspecified
	if arg.ReleaseCause != nil {
		cause = arg.ReleaseCause.Value()
	}
	g.tc.Succeed(nil)
	g.hold(s)
	if !l.hasParty() {
		g.reportMetersOf(l)
	}
	inCall := l.hasParty()
	g.releaseLeg(l, cause)
	if inCall && g.alone() {
		g.books.EndBySCP(measure.ReleaseCause(cause))
	}
	if g.partiesIn(s.id) == 0 {
		g.releaseSegment(s, cause)
	}
}
