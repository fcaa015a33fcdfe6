package gsmssf

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// connectToResource connects a segment to the switch's gsmSRF (GSM 09.78 9.12).
func (g *gsmSSF) connectToResource() {
	arg := &g.args.connectToResource
	switch {
	case !g.tc.Parse(arg):
	case arg.IPRoutingAddress == nil && !bool(arg.None) && !arg.NamesPart():
		g.tc.Refuse(camel.MissingParameter)
	default:
		g.connectResource(arg.CallSegmentID, interacting)
	}
}

// establishTemporaryConnection connects a segment to an assisting node (GSM 09.78 9.15).
func (g *gsmSSF) establishTemporaryConnection() {
	arg := &g.args.temporary
	if !g.tc.Parse(arg) {
		return
	}
	if x := g.extra(); x != nil && x.assistance.segment != 0 && !x.assistance.hungUp { // one at a time
		g.tc.Refuse(camel.TaskRefused)
	} else if s := g.connectResource(arg.CallSegmentID, assisted); s != nil && g.turn.Type().Assist != node.NoAssist {
		g.assistant.summon(s.id, arg)
	}
}

// connectResource returns nil if it could not. CAP v4 and CS-2 also allow it while a call
// is being monitored.
func (g *gsmSSF) connectResource(id ber.Opt[camel.CallSegmentID], state segmentState) *segment {
	s := g.namedSegment(id)
	if s == nil {
		return nil
	}
	midCall := s.state == monitoring
	if s.onResource() || midCall && g.turn.Type().Version != camel.V4 && g.turn.Type().Version != camel.CS2 || g.partiesIn(s.id) == 0 {
		g.tc.Refuse(camel.UnexpectedComponentSequence)
		return nil
	}
	g.segmentInstructed(s, node.ByAnswer)
	s.midCall, g.needExtra().connectedAt[g.segmentIndex(s)] = midCall, g.turn.Now()
	g.enter(s, state)
	g.startMeters()
	return s
}

func (g *gsmSSF) disconnectForwardWithArgument() {
	if arg := &g.args.disconnectForward; g.tc.Parse(arg) {
		if s := g.namedSegment(arg.CallSegmentID); s != nil {
			g.disconnectForward(s)
		}
	}
}

// disconnectForward is DisconnectForwardConnection (GSM 09.78 9.14).
func (g *gsmSSF) disconnectForward(s *segment) {
	if s == nil || !s.onResource() {
		g.tc.Refuse(camel.UnexpectedComponentSequence)
		return
	}
	g.interactionInstructed(node.ByAnswer)
	g.disconnectResource(s)
}

// disconnectResource returns a segment to what it was doing before.
func (g *gsmSSF) disconnectResource(s *segment) {
	g.leaveResource(s)
	if s.midCall {
		g.resume(s)
	}
}

// leaveResource ends a segment's connection to a resource, if it has one:
// announcements are dropped, and the time on it is reported.
func (g *gsmSSF) leaveResource(s *segment) {
	if !s.onResource() {
		return
	}
	if x := g.extra(); x != nil {
		x.interactions.dropSegment(s.id)
		x.assistance.disconnect(s.id, g.turn.Now())
	}
	for i := range g.meters {
		if mt := &g.meters[i]; mt.state >= meterRunning && mt.resource == s.id {
			g.stopMeter(mt, false)
		}
	}
	g.enter(s, waiting)
}

// playTone changes no state, and has no answer (TS 29.078 11.24).
func (g *gsmSSF) playTone() {
	if arg := &g.args.tone; g.tc.Parse(arg) {
		if _, s := g.namedPart(&arg.LegOrCallSegment); s != nil && s.onResource() {
			g.tc.Refuse(camel.UnexpectedComponentSequence)
		}
	}
}
