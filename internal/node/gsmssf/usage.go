package gsmssf

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/camel"
)

// Observe counts the time for which two parties are in a call that has been
// answered, and that of an announcement which the SCP is timing.
func (g *gsmSSF) Observe(a *node.Account) {
	talking := 0
	for i := range g.legs {
		if l := &g.legs[i]; l.phase == legActive {
			talking++
		}
	}
	inUse := talking >= 2
	for i := range g.meters {
		mt := &g.meters[i]
		inUse = inUse || mt.state >= meterRunning && mt.resource != 0
	}
	a.Meter(g.turn.Now(), inUse)
}

// Foresee follows the people's plans to the first hang-up.
func (g *gsmSSF) Foresee(a *node.Account) {
	if called := g.findLeg(camel.Leg2); called != nil && called.action == dpAlerting {
		g.planFate(called)
	}
	var first *leg
	for i := range g.legs {
		if l := &g.legs[i]; l.hasParty() && l.next != 0 && (first == nil || l.next < first.next) {
			first = l
		}
	}
	if first == nil {
		return
	}
	end := max(first.next, g.turn.Now())
	if first.action == dpAnswer {
		a.Meter(end, true)
		end = end.Add(g.turn.Type().Hold.Draw(g.turn.Draw(node.ForHold, first.attempt)))
	}
	a.Meter(end, false)
	a.Ended = end
}
