package gsmssf

import "github.com/capload/capload/internal/node"

// This file is the hang-ups that the profile's times do not plan.

// HangUp has one party leave at the end of the run, the caller first. A call
// that is waiting for the SCP is left to its answer or its time-out, or else an
// SCP that has fallen silent would get away with it.
func (g *gsmSSF) HangUp() {
	for i := range g.meters {
		if g.meters[i].state == meterReported {
			return
		}
	}
	for i := range g.legs {
		l := &g.legs[i]
		if !l.hasParty() {
			continue
		}
		switch s := g.findSegment(l.segment); {
		case s.state == waiting:
		case s.onResource() && g.hearsNothing(s):
			s.tssf = min(s.tssf, g.turn.After(g.turn.Timers().Tssf)) // the longer wait is for announcements
		default:
			g.books.EndByDrain(g.c.flags&answered == 0)
			l.plan(l.departure(), g.turn.Now())
			return
		}
	}
}

// playing returns what a segment's parties are listening to, or nil.
func (g *gsmSSF) playing(s *segment) *interaction {
	switch x := g.extra(); {
	case x == nil:
		return nil
	case s.state == assisted && x.assistance.segment == s.id:
		return x.assistance.queue.first(0)
	default:
		return x.interactions.first(s.id)
	}
}

// hearsNothing reports whether a segment on a resource is known to be waiting for the SCP.
func (g *gsmSSF) hearsNothing(s *segment) bool {
	return g.playing(s) == nil && (s.state != assisted || g.turn.Type().Assist != node.NoAssist)
}

// hearsEndless reports whether only the SCP or a hang-up can end what a segment is listening to.
func (g *gsmSSF) hearsEndless(s *segment) bool {
	item := g.playing(s)
	return item != nil && item.endless() && g.partiesIn(s.id) > 0
}

// losePatience is for an endless announcement that has played for as long as a
// caller will listen. One who is waiting for somebody to answer, or who has a
// time to hang up anyway, listens on.
func (g *gsmSSF) losePatience(s *segment, item *interaction) {
	item.ends = g.turn.Now().Add(g.turn.Type().Patience)
	for i := range g.legs {
		if g.nextAction(&g.legs[i]) != 0 {
			return
		}
	}
	g.stopListening(s)
}

// stopListening has a party in the segment hang up, the caller first.
func (g *gsmSSF) stopListening(s *segment) {
	for i := range g.legs {
		if l := &g.legs[i]; l.hasParty() && l.segment == s.id {
			g.partyLeaves(l, l.departure())
			return
		}
	}
}
