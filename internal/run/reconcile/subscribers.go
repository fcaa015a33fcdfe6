package reconcile

import (
	"cmp"
	"fmt"
	"slices"
)

// matchSubscribers settles what references have not.
func (j *job) matchSubscribers() error {
	if err := cmp.Or(j.findSkew(), j.findFreeCalls()); err != nil {
		return err
	}
	var crowded error
	var m matcher
	anyKnown := false
	err := join(&j.calls, &j.cdrs, func(g *group) bool {
		if g.crowded && g.known {
			crowded = fmt.Errorf("subscriber %d has over %d calls or CDRs that no call reference settles, which is too many to match", g.key, maxGroup)
			return false
		}
		anyKnown = anyKnown || g.known && len(g.cdrs) > 0
		g.cdrs = slices.DeleteFunc(g.cdrs, func(cdr entry) bool { return j.setAside(g, &cdr) })
		switch {
		case len(g.cdrs) == 0:
			for i := range g.calls {
				j.ledger.settle(&g.calls[i], nil, "")
			}
		case j.Method != ByTotals && !slices.ContainsFunc(g.cdrs, func(cdr entry) bool { return cdr.at == 0 }):
			m.byTime(j, g)
		default:
			m.byTotals(j, g)
		}
		return true
	})
	if err == nil && crowded == nil && !anyKnown && j.export.rows > 0 && j.ledger.matched[ByReference] == 0 {
		return fmt.Errorf("no subscriber in the export is in the records: it has numbers such as %d, and they have such as %d. Is it of the same run? If so, see --prefix and --msisdn-column",
			j.export.subscribers.first, j.records.subscribers.first)
	}
	return cmp.Or(err, crowded)
}

// jitter is how much two sound clocks may differ about one call, beyond the export's rounding.
const jitter = 150

func (j *job) findSkew() (err error) {
	if j.export.times > 0 && len(j.skew.votes[0]) == 0 {
		err = join(&j.calls, &j.cdrs, func(g *group) bool {
			j.poll(g)
			return !j.skew.full()
		})
	}
	var given *millis
	if j.Offset != nil {
		given = new(toMillis(*j.Offset))
	}
	j.skew.decide(j.export.timeStep+jitter, given, toMillis(j.Window))
	return err
}

// window is how far a CDR's time may be from its call's, once the offset is taken off.
func (j *job) window() millis { return toMillis(j.Window) + j.export.timeStep/2 }

// setAside books a CDR that can be of none of the group's calls, and reports whether it has.
func (j *job) setAside(g *group, cdr *entry) bool {
	at, r := cdr.at.add(-j.skew.offset), &j.records
	switch {
	case !g.known && cdr.subscriber != 0:
		j.ledger.others.add(cdr)
	case cdr.at != 0 && (at < r.starts.first.add(-j.window()) || at > r.lastEnd.add(j.window()) && len(g.calls) == 0):
		j.ledger.outside.add(cdr)
	case cdr.is(stray) && j.ourReferences, len(g.calls) == 0, cdr.subscriber == 0, j.Method == ByReference:
		j.unclaimed(cdr)
	default:
		return false
	}
	return true
}

// unclaimed books a CDR of no call. One that may reach the end of the records is
// taken for that of a call which was still open, and so had no row yet.
func (j *job) unclaimed(cdr *entry) {
	ended := cdr.at.add(-j.skew.offset)
	if j.skew.moment != End {
		ended = ended.add(cdr.length)
	}
	if j.records.stopShort() { // it is charged only up to its last report
		ended = ended.add(j.records.longest)
	}
	switch {
	case cdr.at != 0 && ended > j.records.lastEnd && (!j.records.drained || cdr.at.add(-j.skew.offset) > j.records.starts.last):
		j.ledger.outside.add(cdr)
	case cdr.charges():
		j.ledger.unknown(cdr)
	default:
		j.ledger.empty.add(cdr)
	}
}

// matcher is the room in which one subscriber's calls are matched.
type matcher struct {
	owner []int // of each CDR, or none
	taken []int // of each call: a CDR that fits the whole of it, or none
	order []int
	own   []entry
}

const none = -1

func (m *matcher) reset(g *group) {
	fill := func(s []int, n int) []int {
		s = slices.Grow(s[:0], n)[:n]
		for i := range s {
			s[i] = none
		}
		return s
	}
	m.owner, m.taken = fill(m.owner, len(g.cdrs)), fill(m.taken, len(g.calls))
}

// settle books each call with the CDRs that it owns.
func (m *matcher) settle(j *job, g *group, by Method) {
	m.order = m.order[:0]
	for k := range g.cdrs {
		if m.owner[k] == none {
			j.unclaimed(&g.cdrs[k])
		} else {
			m.order = append(m.order, k)
		}
	}
	slices.SortStableFunc(m.order, func(a, b int) int { return m.owner[a] - m.owner[b] })
	rest := m.order
	for i := range g.calls {
		m.own = m.own[:0]
		for ; len(rest) > 0 && m.owner[rest[0]] == i; rest = rest[1:] {
			m.own = append(m.own, g.cdrs[rest[0]])
		}
		j.ledger.settle(&g.calls[i], m.own, by)
	}
}
