package profile

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/capload/capload/internal/human"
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
