package profile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/run/measure"
)

func (c *checker) rules() (r measure.Rules) {
	calls := c.namedCalls()
	r.Edition = measure.CurrentEdition
	var offered []string
	for _, call := range calls {
		r.Types = append(r.Types, call.Name)
		if call.Weight > 0 {
			offered = append(offered, call.Name)
		}
	}
	for i, t := range c.Thresholds {
		if t.Type != "" && !slices.Contains(r.Types, t.Type) {
			c.complain("thresholds."+strconv.Itoa(i), "no call type is named %s; %s", human.Excerpt(t.Type), human.Suggest(t.Type, r.Types))
		}
		r.Thresholds = append(r.Thresholds, t)
	}
	for i, call := range calls {
		for j, t := range call.Thresholds {
			if t.Type != "" {
				c.complain(fmt.Sprintf("calls.%d.thresholds.%d", i, j), "under a call type, leave out %s", human.Excerpt(t.Type+":"))
			}
			r.Thresholds = append(r.Thresholds, t.OfType(call.Name))
		}
	}
	r.LimitFailures(offered)
	return r
}

// thresholdsOfFile lists those that the profile itself gives, its call types' too.
func (d *Document) thresholdsOfFile() (all []measure.Threshold) {
	if d.fromFile("thresholds") {
		all = slices.Clone(d.Thresholds)
	}
	for i, call := range d.namedCalls() {
		for _, t := range call.Thresholds {
			if d.fromFile(callPath(i) + ".thresholds") {
				all = append(all, t.OfType(call.Name))
			}
		}
	}
	return all
}

// keepFailureLimits follows a flag that has replaced a profile's thresholds.
// Their limits on failures stay, unless the flag has one for the same calls.
func (d *Document) keepFailureLimits(at textfile.Place, replaced []measure.Threshold) {
	given := slices.Clone(d.Thresholds)
	var gone []string
	for _, old := range replaced {
		overruled := slices.ContainsFunc(given, func(t measure.Threshold) bool { return t.LimitsFailures() && (t.Type == "" || t.Type == old.Type) })
		if old.LimitsFailures() && !overruled {
			d.Thresholds = append(d.Thresholds, old)
		} else {
			gone = append(gone, old.Expr)
		}
	}
	if len(gone) > 0 {
		d.remark(at, "thresholds", "replaces the profile's %s", strings.Join(gone, ", "))
	}
}
