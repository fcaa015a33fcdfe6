package gsmssf

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// This file is RequestReportBCSMEvent.

// arming is what the SCP has asked to hear of a leg.
type arming struct {
	request, notify, rearm dpSet
	noAnswerTimer          uint16 // seconds, plus one
}

func (a *arming) disarm(set dpSet) {
	a.request, a.notify, a.rearm = a.request&^set, a.notify&^set, a.rearm&^set
}

// eventRequest is the argument, and what it made of the last call that it found
// untouched. It will make the same of every such call with the same served leg.
type eventRequest struct {
	camel.RequestReportBCSMEventArg
	served       camel.Leg // 0 if there has been none
	legs         [2]arming
	digitsWanted uint8
}

func (r *eventRequest) Parse(b []byte, v camel.Version) error {
	r.served = 0
	return r.RequestReportBCSMEventArg.Parse(b, v)
}

// untouched reports whether the call is at its trigger, as Start left it, with nothing armed.
func (g *gsmSSF) untouched() bool {
	c := g.c
	return c.extra == 0 && c.digitsWanted == 0 && c.segments[0].state == waiting &&
		c.legs[0].phase == legSetup && c.legs[0].arming == arming{} &&
		c.legs[1].stop == dpTrigger && c.legs[1].arming == arming{}
}

func (g *gsmSSF) requestReport() {
	r := node.ParseRecent(g.tc, &g.eventRequests)
	if r == nil {
		return
	}
	c, untouched := g.c, g.untouched()
	if untouched && r.served == g.servedLeg() {
		c.legs[0].arming, c.legs[1].arming, c.digitsWanted = r.legs[0], r.legs[1], r.digitsWanted
		return
	}
	if !g.armAll(r.Events) || !untouched {
		return
	}
	if served := g.findLeg(g.servedLeg()); (served.request|served.notify)&duringCall == 0 { // those start timers as well
		r.served, r.legs, r.digitsWanted = served.id, [2]arming{c.legs[0].arming, c.legs[1].arming}, c.digitsWanted
	}
}

// armAll arms all of the events, or none and refuses the operation (GSM 09.78 9.25).
func (g *gsmSSF) armAll(events []camel.BCSMEvent) bool {
	var before [MaxLegs]arming
	for i := range g.legs {
		before[i] = g.legs[i].arming
	}
	for i := range events {
		if code, ok := g.arm(&events[i]); !ok {
			for i := range g.legs {
				g.legs[i].arming = before[i]
			}
			g.tc.Refuse(code)
			return false
		}
	}
	return true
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
