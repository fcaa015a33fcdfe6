package link

import (
	"slices"
	"sort"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/m3ua"
)

// PointCodes is a set of them, as sorted ranges that do not overlap. It is
// never changed in place, so it can be shared.
type PointCodes []m3ua.PointCodeRange

// Has reports whether pc is in the set.
func (s PointCodes) Has(pc m3ua.PointCode) bool {
	i := sort.Search(len(s), func(i int) bool { return s[i].Last >= pc })
	return i < len(s) && s[i].First <= pc
}

// mark returns the set with a range put in, or taken out. It reuses s.
func (s PointCodes) mark(r m3ua.PointCodeRange, in bool) PointCodes {
	from := sort.Search(len(s), func(i int) bool { return s[i].Last >= r.First })
	to := sort.Search(len(s), func(i int) bool { return s[i].First > r.Last })
	var middle PointCodes
	if from < to && s[from].First < r.First {
		middle = append(middle, m3ua.PointCodeRange{First: s[from].First, Last: r.First - 1})
	}
	if in {
		middle = append(middle, r)
	}
	if from < to && s[to-1].Last > r.Last {
		middle = append(middle, m3ua.PointCodeRange{First: r.Last + 1, Last: s[to-1].Last})
	}
	return slices.Replace(s, from, to, middle...)
}

const (
	// maxUnavailable bounds the ranges that an association remembers. Beyond it,
	// those that no new call goes to are forgotten.
	maxUnavailable = 1024
	auditPeriod    = 5 * time.Second
)

// routes is what the STP has said that it cannot reach (RFC 4666 4.5.2.2).
type routes struct {
	unavailable PointCodes
	problem     string
	auditAt     clock.Time
}

// destinations is where new calls go on this association.
func (a *asp) destinations() []m3ua.PointCode {
	if !a.Destination.Set || slices.Contains(a.OtherDestinations, a.Destination.V) {
		return a.OtherDestinations
	}
	return append([]m3ua.PointCode{a.Destination.V}, a.OtherDestinations...)
}

// cutOff returns the destinations that are unavailable.
func (a *asp) cutOff() (found []m3ua.PointCode) {
	for _, pc := range a.destinations() {
		if a.routes.unavailable.Has(pc) {
			found = append(found, pc)
		}
	}
	return found
}

// isolated reports whether all of them are.
func (a *asp) isolated() bool {
	n := len(a.cutOff())
	return n > 0 && n == len(a.destinations())
}

// concernsNetwork reports whether a message is about the network that our
// traffic is in, by its network appearance and its routing contexts.
func (a *asp) concernsNetwork(m m3ua.Message) bool {
	if appearance, named := m.Uint(m3ua.TagNetworkAppearance); named && a.NetworkAppearance.Or(appearance) != appearance {
		return false
	}
	ours := slices.Concat(a.confirmed, a.remote.contexts, a.impliedContexts())
	if own := a.ownContext(); own.Set {
		ours = append(ours, own.V)
	}
	return overlap(m.Uints(m3ua.TagRoutingContext), ours)
}

// reachability holds in any state: an STP may send these before it lets the
// ASP become active (RFC 4666 4.5.1).
func (a *asp) reachability(now clock.Time, m m3ua.Message) {
	if !a.concernsNetwork(m) {
		return
	}
	if m.Kind() != m3ua.DUNA {
		a.news = append(a.news, m)
	}
	if m.Kind() == m3ua.DUPU {
		return
	}
	wanted, before := a.destinations(), len(a.cutOff())
	set := slices.Clone(a.routes.unavailable)
	for _, r := range m.Affected() {
		set = set.mark(r, m.Kind() == m3ua.DUNA)
		for len(set) > maxUnavailable { // there are far fewer destinations, so one is spare
			spare := slices.IndexFunc(set, func(r m3ua.PointCodeRange) bool { return !slices.ContainsFunc(wanted, PointCodes{r}.Has) })
			set = slices.Delete(set, spare, spare+1)
		}
	}
	a.routes.unavailable = set
	if len(a.cutOff()) > before {
		a.routes.problem = "M3UA: the STP sent " + m.Describe(a.Variant) + ": it has no route there; check --dpc"
		a.routes.auditAt = now.Add(ackTimeout)
	}
}

// audit asks after the destinations that are unavailable (RFC 4666 4.5.3).
func (a *asp) audit(now clock.Time) {
	if now < a.routes.auditAt || a.leaving || a.standing().state < Unreachable {
		return
	}
	a.routes.auditAt = now.Add(auditPeriod)
	for _, pc := range a.cutOff() {
		a.send(a.scoped(m3ua.DAUD).WithUint(m3ua.TagAffectedPointCode, uint32(pc)))
	}
}
