package reconcile

import (
	"cmp"
	"slices"
)

// reach is how many calls on each side of a CDR's time are considered for it.
const reach = 200

// byTime first pairs the CDRs that are plainly a call's, in time and in length.
// Each of the others goes to the call that it suits best: as a part, a copy, or a wrong charge.
func (m *matcher) byTime(j *job, g *group) {
	moment := j.skew.moment
	slices.SortStableFunc(g.calls, func(a, b entry) int { return cmp.Compare(a.when(moment), b.when(moment)) })
	m.reset(g)
	firstFrom := func(t instant) int {
		i, _ := slices.BinarySearchFunc(g.calls, t, func(e entry, t instant) int { return cmp.Compare(e.when(moment), t) })
		return i
	}
	tight := j.export.timeStep/2 + jitter
	for _, dueOnly := range []bool{true, false} {
		free := 0 // the calls before it are taken or past
		for k := range g.cdrs {
			at := g.cdrs[k].at.add(-j.skew.offset)
			free = max(free, firstFrom(at.add(-tight)))
			for free < len(g.calls) && m.taken[free] != none {
				free++
			}
			for i := free; m.owner[k] == none && i < min(len(g.calls), free+reach) && g.calls[i].when(moment) <= at.add(tight); i++ {
				if call := &g.calls[i]; m.taken[i] == none && (!dueOnly || j.isDue(call) && !call.is(ussd)) && j.fits(call, &g.cdrs[k]) {
					m.owner[k], m.taken[i] = i, k
				}
			}
		}
	}
	for k := range g.cdrs {
		if m.owner[k] != none {
			continue
		}
		cdr := &g.cdrs[k]
		at := cdr.at.add(-j.skew.offset)
		middle, least := firstFrom(at), millis(0)
		for i := max(0, middle-reach); i < min(len(g.calls), middle+reach); i++ {
			if cost, near := m.cost(j, g, i, cdr, at); near && (m.owner[k] == none || cost < least) {
				m.owner[k], least = i, cost
			}
		}
		if i := m.owner[k]; i != none && m.taken[i] == none && j.fits(&g.calls[i], cdr) {
			m.taken[i] = k
		}
	}
	m.settle(j, g, ByTime)
}

// cost is how badly a CDR suits a call, in milliseconds of disagreement.
func (m *matcher) cost(j *job, g *group, i int, cdr *entry, at instant) (cost millis, near bool) {
	call, window := &g.calls[i], j.window()
	outside := max(0, call.at.since(at), at.since(call.when(End)))
	cost = abs(at.since(call.when(j.skew.moment)))
	mayBePart := call.is(answered) && cdr.length < call.length
	if outside > window || cost > window && !mayBePart {
		return 0, false
	}
	step := j.export.timeStep + jitter
	if mayBePart {
		cost = min(cost, outside+step)
	}
	switch whole := m.taken[i]; {
	case whole == none && j.fits(call, cdr):
		cost -= step
	case whole == none && j.isDue(call) && !call.is(message):
	case whole == none:
		cost += step
	case g.cdrs[whole].length != cdr.length || g.cdrs[whole].octets != cdr.octets:
		cost += window
	case g.cdrs[whole].at == cdr.at: // a copy
		cost -= step / 2
	}
	return cost, true
}
