package reconcile

import (
	"cmp"
	"slices"
)

// byTotals compares all that a subscriber used with all that they were charged.
// Where those differ, it pairs calls and CDRs of equal length to find the ones at fault.
func (m *matcher) byTotals(j *job, g *group) {
	m.settleMessages(j, g)
	if len(g.calls) == 1 {
		j.ledger.settle(&g.calls[0], g.cdrs, ByTotals)
		return
	}
	if j.compareTotals(g.calls, g.cdrs) == right {
		j.ledger.settleTogether(g.calls, g.cdrs, right)
		return
	}
	m.pairByLength(j, g)
	var calls, cdrs []entry // that are left, of those that must not be
	last := none
	for i := range g.calls {
		if m.taken[i] == none && j.isDue(&g.calls[i]) {
			calls, last = append(calls, g.calls[i]), i
		}
	}
	if last == none {
		last = slices.IndexFunc(g.calls, func(e entry) bool { return e.is(failed) || !e.is(answered) })
	}
	for k := range g.cdrs {
		if m.owner[k] == none {
			cdrs = append(cdrs, g.cdrs[k])
		}
	}
	if len(calls) > 1 && len(cdrs) > 0 {
		j.ledger.settleTogether(calls, cdrs, j.compareTotals(calls, cdrs))
		for i := range g.calls {
			if k := m.taken[i]; k != none || !j.isDue(&g.calls[i]) {
				j.ledger.settle(&g.calls[i], m.ownedBy(g, i), ByTotals)
			}
		}
		return
	}
	if last == none && len(g.calls) > 0 {
		last = len(g.calls) - 1
	}
	for k := range g.cdrs {
		if m.owner[k] == none {
			m.owner[k] = last
		}
	}
	m.settle(j, g, ByTotals)
}

// ownedBy returns a call's CDR and its copies, which follow it.
func (m *matcher) ownedBy(g *group, call int) []entry {
	m.own = m.own[:0]
	for k := m.taken[call]; k != none && k < len(g.cdrs) && sameCharge(&g.cdrs[k], &g.cdrs[m.taken[call]]); k++ {
		if m.owner[k] == call {
			m.own = append(m.own, g.cdrs[k])
		}
	}
	return m.own
}

func sameCharge(a, b *entry) bool { return a.length == b.length && a.octets == b.octets }

// mayBeEmpty reports whether an answered call is so short that its CDR may be for nothing.
func (j *job) mayBeEmpty(call *entry) bool {
	return call.is(answered) && (call.length < min(j.export.lengthStep, second) || call.is(data) && call.length < second)
}

// findFreeCalls looks among the first subscribers for a CDR of nothing that can only be of a call which cost nothing.
func (j *job) findFreeCalls() error {
	left := 100_000
	return join(&j.calls, &j.cdrs, func(g *group) bool {
		mayBeEmpty := func(call entry) bool { return j.mayBeEmpty(&call) && !call.is(ussd) }
		j.listsFreeCalls = len(g.calls) > 0 && !slices.ContainsFunc(g.calls, mayBeEmpty) && slices.ContainsFunc(g.cdrs, func(cdr entry) bool { return !cdr.charges() })
		left--
		return left > 0 && !j.listsFreeCalls
	})
}

// settleMessages takes the messages out of a group, with the CDRs for no time or
// volume. Those that the subscriber's other calls may account for count for nothing.
func (m *matcher) settleMessages(j *job, g *group) {
	var empty []entry
	for _, cdr := range g.cdrs {
		if !cdr.charges() {
			empty = append(empty, cdr)
		}
	}
	messages, free := 0, 0
	for i := range g.calls {
		switch call := &g.calls[i]; {
		case call.is(message) && j.isDue(call) && !call.is(ussd):
			messages++
		case j.listsFreeCalls && (!j.isDue(call) || call.is(ussd)), !call.is(message) && j.mayBeEmpty(call):
			free++
		}
	}
	if len(g.calls) == 1 {
		return
	}
	spare := min(free, max(0, len(empty)-messages))
	if messages == 0 {
		spare = len(empty)
	}
	g.cdrs = append(slices.DeleteFunc(g.cdrs, func(e entry) bool { return !e.charges() }), empty[:spare]...)
	empty = empty[spare:]
	g.calls = slices.DeleteFunc(g.calls, func(call entry) bool {
		if !call.is(message) || !j.isDue(&call) {
			return false
		}
		if call.is(ussd) { // seldom charged, so it takes none
			j.ledger.settle(&call, nil, ByTotals)
			return true
		}
		n := (len(empty) + messages - 1) / messages
		j.ledger.settle(&call, empty[:n], ByTotals)
		empty, messages = empty[n:], messages-1
		return true
	})
}

// compareTotals allows the tolerance once, and the export's rounding for each
// call. A call that needs no CDR may be charged or not.
func (j *job) compareTotals(calls, cdrs []entry) Fault {
	tolerance, step := int64(toMillis(j.Tolerance)), min(j.export.lengthStep, second)
	if step == tenth || j.Rounding.Step != 0 {
		step = 0
	}
	time, volume := due{least: -tolerance, most: tolerance}, due{}
	for i := range calls {
		t, v := j.timeDue(&calls[i], step), j.volumeDue(&calls[i], 1)
		if !j.isDue(&calls[i]) {
			t.least, v.least = 0, 0
		}
		time, volume = time.plus(t), volume.plus(v)
	}
	charged, octets := total(cdrs, lengthOf), total(cdrs, octetsOf)
	hasVolume := len(cdrs) > 0 && cdrs[0].is(metered)
	switch {
	case charged > time.most, hasVolume && octets > volume.most:
		return TooLong
	case charged < time.least, hasVolume && octets < volume.least:
		return TooShort
	}
	return right
}

// pairByLength gives each call the free CDR that is nearest in length, if one
// fits: exact ones first, so that none is taken from its own call. A CDR that
// is left goes with one that it is a copy of.
func (m *matcher) pairByLength(j *job, g *group) {
	byCharge := func(a, b entry) int { return cmp.Or(cmp.Compare(a.length, b.length), cmp.Compare(a.octets, b.octets)) }
	slices.SortStableFunc(g.calls, byCharge)
	slices.SortStableFunc(g.cdrs, byCharge)
	m.reset(g)
	for _, pass := range []struct {
		tolerance millis
		dueOnly   bool
	}{{0, true}, {toMillis(j.Tolerance), true}, {toMillis(j.Tolerance), false}} {
		free := 0
		for i := range g.calls {
			call := &g.calls[i]
			if m.taken[i] != none || pass.dueOnly && !j.isDue(call) {
				continue
			}
			d := j.timeDue(call, pass.tolerance)
			for free < len(g.cdrs) && (m.owner[free] != none || int64(g.cdrs[free].length) < d.least-int64(second)) {
				free++
			}
			for k := free; k < min(len(g.cdrs), free+reach) && m.taken[i] == none; k++ {
				cdr := &g.cdrs[k]
				if m.owner[k] == none && d.allows(int64(cdr.length)) && j.fits(call, cdr) && (!cdr.is(metered) || j.volumeDue(call, 1).allows(cdr.octets)) {
					m.owner[k], m.taken[i] = i, k
				}
			}
		}
	}
	for k := 1; k < len(g.cdrs); k++ {
		if m.owner[k] == none && sameCharge(&g.cdrs[k], &g.cdrs[k-1]) {
			m.owner[k] = m.owner[k-1]
		}
	}
}
