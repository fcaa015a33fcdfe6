package gsmssf

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

type legPhase uint8

const (
	legUnused   legPhase = iota
	legEmpty             // has an id, and can be armed, but has no party
	legSetup             // a caller before answer, or a called party not yet alerted
	legAlerting          // the phone rings
	legActive
)

// leg is one party's basic call state model, and the person behind it.
type leg struct {
	next       clock.Time   // when the person does action
	asked      node.Request // the latest that is unanswered
	routedAt   clock.Time
	answeredAt clock.Time

	arming

	id          camel.Leg
	segment     camel.CallSegmentID
	phase       legPhase
	action      dp
	stop        dp    // where processing is suspended
	requests    uint8 // how many resumptions it awaits
	attempt     uint8 // which of the call's routed legs it is
	information informationSet
}

func (l *leg) hasParty() bool { return l.phase >= legSetup }

// awaitsLeave reports whether the SCP has yet to answer the news that the party has gone.
func (l *leg) awaitsLeave() bool { return l.requests > 0 && detectionPoints[l.stop].cause != 0 }

func (l *leg) plan(action dp, at clock.Time) { l.action, l.next = action, at }

func (g *gsmSSF) findLeg(id camel.Leg) *leg {
	for i := range g.legs {
		if l := &g.legs[i]; l.id == id && l.phase != legUnused {
			return l
		}
	}
	return nil
}

// caller returns leg 1, if its party is in the segment.
func (g *gsmSSF) caller(in camel.CallSegmentID) *leg {
	if l := g.findLeg(camel.Leg1); l != nil && l.hasParty() && l.segment == in {
		return l
	}
	return nil
}

// alone reports whether fewer than two parties are left in the whole call.
func (g *gsmSSF) alone() bool {
	n := 0
	for i := range g.legs {
		if g.legs[i].hasParty() {
			n++
		}
	}
	return n < 2
}

func (g *gsmSSF) partiesIn(segment camel.CallSegmentID) (n int) {
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == segment && l.hasParty() {
			n++
		}
	}
	return n
}

// nextAction is when the leg's person next does something, or 0. While the call
// is suspended, people can only hang up; the rest waits.
func (g *gsmSSF) nextAction(l *leg) clock.Time {
	if l.next == 0 || l.action == dpDisconnect || l.action == dpAbandon || g.findSegment(l.segment).state == monitoring {
		return l.next
	}
	return 0
}

// route offers the call to a called party.
func (g *gsmSSF) route(l *leg) {
	l.phase, l.routedAt, l.answeredAt, l.attempt = legSetup, g.turn.Now(), 0, g.c.attempts
	g.c.attempts++
	g.books.FollowOn()
	if caller := g.caller(l.segment); caller != nil && caller.phase == legSetup {
		caller.routedAt = g.turn.Now()
	}
	fate := g.fate(l)
	if g.c.flags&answered == 0 {
		g.books.SetOutcome(fate) // stands if the SCP lets go of the call before it is known
	}
	switch {
	case fate == measure.Busy || fate == measure.Unroutable:
	case (l.request | l.notify).has(dpAlerting):
		l.plan(dpAlerting, g.turn.Now())
		return
	default:
		l.phase = legAlerting
	}
	g.planFate(l)
}

func (g *gsmSSF) fate(l *leg) measure.Outcome {
	if g.turn.Type().Fates[measure.Answered] == 1 {
		return measure.Answered
	}
	return measure.Outcome(g.turn.Type().Fates.Pick(g.turn.Draw(node.ForFate, l.attempt)))
}

// planFate plans how a routed leg's ringing ends.
func (g *gsmSSF) planFate(l *leg) {
	fate, ring := g.fate(l), g.turn.Type().Ring.Draw(g.turn.Draw(node.ForRing, l.attempt))
	giveUp := g.turn.Type().NoAnswer
	if l.noAnswerTimer > 0 && (l.request | l.notify).has(dpNoAnswer) {
		giveUp = time.Duration(l.noAnswerTimer-1) * time.Second
	} else if fate != measure.NoAnswer {
		giveUp = ring + 1
	}
	l.plan(dpNoAnswer, l.routedAt.Add(giveUp))
	switch fate {
	case measure.Answered:
		if ring < giveUp {
			l.plan(dpAnswer, l.routedAt.Add(ring))
		}
	case measure.Busy:
		l.plan(dpBusy, l.routedAt.Add(min(ring, node.MaxSetupTime)))
	case measure.Unroutable:
		l.plan(dpRouteFailure, l.routedAt.Add(min(ring, node.MaxSetupTime)))
	case measure.Abandoned:
		if caller := g.caller(l.segment); caller != nil && caller.phase == legSetup {
			caller.plan(dpAbandon, l.routedAt.Add(ring))
		}
	}
}

// act makes the person do what was planned.
func (g *gsmSSF) act(l *leg) {
	action := l.action
	l.plan(dpNone, 0)
	switch action {
	case dpAlerting:
		l.phase = legAlerting
		g.planFate(l)
		g.meet(l, dpAlerting, 0)
	case dpAnswer:
		g.answer(l)
	case dpDialled:
		g.moreDialled(l)
	default:
		g.partyLeaves(l, action)
	}
}

func (g *gsmSSF) answer(l *leg) {
	g.c.flags |= answered
	g.books.SetOutcome(measure.Answered)
	if g.turn.Type().Kind == node.Terminating {
		g.turn.OffHook()
	}
	l.phase, l.answeredAt = legActive, g.turn.Now()
	l.disarm(beforeAnswer &^ dpAnswer.bit())
	if caller := g.caller(l.segment); caller != nil && caller.phase == legSetup {
		caller.phase, caller.answeredAt = legActive, g.turn.Now()
		caller.plan(dpNone, 0)
		caller.disarm(beforeAnswer)
	}
	g.startMeters()
	if !g.meet(l, dpAnswer, 0) {
		g.talk(l)
	}
}

// talk plans who ends the conversation that has just begun on l, and when.
func (g *gsmSSF) talk(l *leg) {
	end := g.turn.Now().Add(g.turn.Type().Hold.Draw(g.turn.Draw(node.ForHold, l.attempt)))
	if caller := g.caller(l.segment); caller != nil && g.turn.Draw(node.ForHangUp, l.attempt).Unit() < g.turn.Type().CallerHangsUp {
		l = caller
	}
	l.plan(dpDisconnect, end)
}

// departure is the detection point that a party meets by hanging up now.
func (l *leg) departure() dp {
	switch {
	case l.phase == legActive:
		return dpDisconnect
	case l.id == camel.Leg1:
		return dpAbandon
	}
	return dpNoAnswer
}

// partyLeaves handles a leg that ends from the party's side. The charging
// report comes first. Call information comes before a request and after a
// notification (GSM 09.78 9.7.2.1).
func (g *gsmSSF) partyLeaves(l *leg, at dp) {
	if at == dpRouteFailure && g.terminating(l) {
		at = dpUnreachable
	}
	cause, s := detectionPoints[at].cause, g.findSegment(l.segment)
	g.c.flags |= partyLeft
	g.books.NoteNews()
	if g.c.flags&answered == 0 {
		g.books.SetOutcome(detectionPoints[at].outcome)
	}
	if at == dpUnreachable {
		at = dpBusy
	}
	g.vacate(l)
	if g.alone() {
		g.books.EndBy(measure.BySubscriber)
	}
	if g.partiesIn(s.id) == 0 {
		g.leaveResource(s)
	}
	if (l.request | l.notify).has(at) {
		g.c.flags |= announced
	}
	asks := l.request.has(at)
	if asks {
		g.reportInformation(l, cause)
		if l.id == camel.Leg1 && g.turn.Type().Version < camel.V4 { // no call outlives its caller
			g.reportInformation(g.findLeg(camel.Leg2), cause)
		}
	}
	g.meet(l, at, cause)
	g.reportInformation(l, cause)
	l.disarm(allDPs)
	if !asks {
		g.afterDeparture(l, cause)
	}
}

// vacate takes the party off a leg, and reports the time charged for it.
func (g *gsmSSF) vacate(l *leg) {
	l.phase = legEmpty
	l.plan(dpNone, 0)
	g.reportMetersOf(l)
}

// afterDeparture lets a party's release take its course: one who is left alone
// is released too.
func (g *gsmSSF) afterDeparture(l *leg, cause number.CauseValue) {
	s := g.findSegment(l.segment)
	g.retire(l)
	if g.partiesIn(s.id) < 2 {
		g.releaseSegment(s, cause)
	} else {
		g.ensureEnd(s)
	}
}

// releaseLeg ends a leg from the switch's side: its reports are sent, and none
// of its detection points is met.
func (g *gsmSSF) releaseLeg(l *leg, cause number.CauseValue) {
	if l.hasParty() {
		if l.phase != legActive && l.id != camel.Leg1 && g.c.flags&(answered|partyLeft) == 0 {
			g.books.SetOutcome(measure.Released)
		}
		g.vacate(l)
	}
	g.reportInformation(l, cause)
	g.retire(l)
}

// retire clears a leg that has no party. Leg 2 stays, for a follow-on call.
func (g *gsmSSF) retire(l *leg) {
	g.instructed(l, node.AsMoot)
	if l.id == camel.Leg2 {
		*l = leg{id: l.id, segment: camel.InitialSegment, phase: legEmpty}
	} else {
		*l = leg{}
	}
}

// ensureEnd makes sure that somebody in a running segment will hang up, even if
// the one who was to has gone.
func (g *gsmSSF) ensureEnd(s *segment) {
	var first *leg
	for i := range g.legs {
		switch l := &g.legs[i]; {
		case l.segment != s.id || !l.hasParty():
		case l.next != 0:
			return
		case first == nil:
			first = l
		}
	}
	if first != nil {
		first.plan(first.departure(), g.turn.Now().Add(g.turn.Type().Hold.Draw(g.turn.Draw(node.ForHold, g.c.attempts))))
	}
}
