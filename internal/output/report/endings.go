package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

var endedBy = [measure.Endings]string{
	measure.BySubscriber: "subscriber", measure.ByExpiry: "last grant", measure.BySCP: "the SCP", measure.ByDrain: "the drain", measure.ByFault: "a fault",
}

// mostCauses is how many of the SCP's causes are named.
const mostCauses = 3

// Endings lists what ended the calls that are over, or is empty if there are none.
func Endings(g *stats.Group) string {
	var parts []string
	for e := range measure.Endings {
		n := g.Endings[e.String()]
		if n == 0 {
			continue
		}
		part := endedBy[e] + " " + human.Percent(n, g.Calls.Completed+g.Calls.Failed)
		if e == measure.BySCP {
			part += " (" + causes(g.EndedBySCP) + ")"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func causes(counts map[string]uint64) string {
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) })
	var parts []string
	for _, name := range names[:min(len(names), mostCauses)] {
		label := "cause " + name
		if name == measure.NoCause.String() {
			label = "no cause"
		}
		parts = append(parts, label+": "+human.Count(counts[name]))
	}
	if len(names) > mostCauses {
		parts = append(parts, "others")
	}
	return strings.Join(parts, ", ")
}
