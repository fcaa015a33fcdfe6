package gsmssf

import (
	"bytes"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

const maxWatchedCells = 10

// midCall is the state of the CAP v4 events that recur during a call. The
// served subscriber does each at a steady interval from answer.
type midCall struct {
	seen     [3]clock.Time // up to when each of midCallDPs has been dealt with
	keys     keyRule
	cells    [maxWatchedCells]node.CellID
	watched  int  // how many of cells are criteria
	selected bool // a change of position must meet criteria
}

var midCallDPs = [3]dp{dpMidCall, dpPosition, dpServiceChange}

func (g *gsmSSF) interval(d dp) time.Duration {
	return [...]time.Duration{g.turn.Type().PressKeysEvery, g.turn.Type().MoveEvery, g.turn.Type().ChangeServiceEvery}[d-dpMidCall]
}

func (g *gsmSSF) armMidCall(l *leg, d dp, e *camel.BCSMEvent) {
	if e.AutomaticRearm {
		l.rearm |= d.bit()
	}
	if g.interval(d) == 0 {
		return
	}
	mc := &g.needExtra().midCall
	mc.seen[d-dpMidCall] = g.turn.Now()
	switch d {
	case dpMidCall:
		mc.keys = keyRule{min: 1, max: 1} // with no criteria, the first key is reported
		if c := &e.Criteria.V.MidCallControlInfo; c.Set {
			mc.keys = keyRule{
				min: c.V.MinimumNumberOfDigits.Or(1), max: c.V.MaximumNumberOfDigits.Or(number.MaxDigits),
				start: keysOf(c.V.StartDigit), end: keysOf(c.V.EndOfReplyDigit), cancel: keysOf(c.V.CancelDigit),
			}
		}
	case dpPosition:
		criteria := e.Criteria.V.Alt.V.ChangeOfPositionControlInfo
		mc.selected, mc.watched = len(criteria) > 0, 0
		for i := range criteria { // a subscriber never leaves the location area, so only cells can match
			if id := criteria[i].CellGlobalID; len(id) == len(node.CellID{}) && mc.watched < maxWatchedCells {
				mc.cells[mc.watched] = node.CellID(id)
				mc.watched++
			}
		}
	}
}

// midCallDue is when a detection point is next met, and the how-manieth time
// that is since answer. It is never while the call is suspended.
func (g *gsmSSF) midCallDue(mc *midCall, d dp) (at clock.Time, count uint32) {
	l, every := g.findLeg(g.servedLeg()), g.interval(d)
	if every == 0 || l == nil || l.phase != legActive || !(l.request | l.notify).has(d) || g.findSegment(l.segment).state != monitoring {
		return clock.Never, 0
	}
	n := max(0, mc.seen[d-dpMidCall].Sub(l.answeredAt))/every + 1
	return l.answeredAt.Add(n * every), uint32(n)
}

func (g *gsmSSF) nextMidCall(mc *midCall) clock.Time {
	t := clock.Never
	for _, d := range midCallDPs {
		at, _ := g.midCallDue(mc, d)
		t = min(t, at)
	}
	return t
}

func (g *gsmSSF) midCallEvent(mc *midCall) {
	l, t := g.findLeg(g.servedLeg()), g.nextMidCall(mc)
	for _, d := range midCallDPs {
		if at, count := g.midCallDue(mc, d); at == t {
			mc.seen[d-dpMidCall] = g.turn.Now()
			if g.describeMidCall(mc, l, d, count) && g.report(l, d) {
				g.suspend(l, d)
			}
			return
		}
	}
}

// describeMidCall begins the report, and says whether the criteria are met.
func (g *gsmSSF) describeMidCall(mc *midCall, l *leg, d dp, count uint32) bool {
	info, terminating := g.newReport().Info.Put(), g.terminating(l)
	switch d {
	case dpMidCall:
		keys, _, tooFew := mc.keys.collect(g.nextKeys(mc.keys))
		events := either(terminating, &info.TMidCall, &info.OMidCall).MidCallEvents.Put()
		keyed := number.AppendKeyed(g.scratch[0][:0], keys)
		if tooFew {
			events.DTMFDigitsTimeOut = keyed
		} else {
			events.DTMFDigitsCompleted = keyed
		}
		return keys.Len() > 0
	case dpPosition:
		return g.describeMove(mc, either(terminating, &info.TChangeOfPosition, &info.OChangeOfPosition), count)
	}
	const telephony, multimedia = 0x11, 0x1f // the call alternates between them
	alt := info.Alt.Put()
	change := either(terminating, &alt.TServiceChange, &alt.OServiceChange)
	alt.Complete()
	service := change.ExtBasicServiceCode.Put()
	if count%2 == 1 {
		service.BearerService = append(g.scratch[0][:0], multimedia)
	} else {
		service.Teleservice = append(g.scratch[0][:0], telephony)
	}
	return true
}

// describeMove reports a move into the next cell.
func (g *gsmSSF) describeMove(mc *midCall, info *camel.PositionInfo, moves uint32) bool {
	g.locate(info.LocationInformation.Put(), moves)
	from, to := g.turn.Switches().Cell(g.turn.Call(), moves-1), g.turn.Switches().Cell(g.turn.Call(), moves)
	for i := range mc.watched {
		switch id := mc.cells[i][:]; {
		case bytes.Equal(id, to[:]):
			*ber.Grow(&info.MetDPCriteriaList) = camel.MetDPCriterion{EnteringCellGlobalID: id}
		case bytes.Equal(id, from[:]):
			*ber.Grow(&info.MetDPCriteriaList) = camel.MetDPCriterion{LeavingCellGlobalID: id}
		}
	}
	return !mc.selected || len(info.MetDPCriteriaList) > 0
}

// either marks one of two alternatives present.
func either[T any](first bool, a, b *ber.Opt[T]) *T {
	if first {
		return a.Put()
	}
	return b.Put()
}
