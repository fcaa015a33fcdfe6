package profile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/human"
)

// share is one alternative of a group that makes up a whole.
type share struct {
	name, path string
	weight     *Weight
}

// shares is such a group. Among a call type's, the first is the default.
type shares []share

// roundingSlack lets three times 33.3% pass for a whole.
const roundingSlack = 0.5

// shareGroups returns the call type's, by name.
func (c *Call) shareGroups() map[string]shares {
	of := func(group reflect.Value) (all shares) {
		for f, v := range group.Elem().Fields() {
			all = append(all, share{name: settingName(f), weight: v.Addr().Interface().(*Weight)})
		}
		return all
	}
	return map[string]shares{"outcomes": of(reflect.ValueOf(&c.Outcomes)), "hang_up": of(reflect.ValueOf(&c.HangUp))}
}

// settledCalls returns the call types with their percentages made into plain
// weights, and a remark on each group whose percentages are not the whole.
func (d *Document) settledCalls() (calls []Call, remarks []remark) {
	calls = slices.Clone(d.Calls)
	var mix shares
	for i := range calls {
		mix = append(mix, share{cmp.Or(calls[i].Name, calls[i].Kind), callPath(i) + ".weight", &calls[i].Weight})
		groups := calls[i].shareGroups()
		for _, name := range slices.Sorted(maps.Keys(groups)) {
			path, group := join(callPath(i), name), groups[name]
			for j := range group {
				group[j].path = join(path, group[j].name)
			}
			if why := d.settle(group, d.heir(group)); why != "" {
				remarks = append(remarks, remark{d.placeWithin(path), path, fmt.Sprintf("%s; this is read as {%s}: write that, or the shares that you mean", why, group)})
			}
		}
	}
	if why := d.settle(mix, nil); why != "" {
		path := mix[slices.IndexFunc(mix, func(s share) bool { return d.percentages[s.path] })].path
		remarks = append(remarks, remark{d.place(path), path, fmt.Sprintf("%s; the mix is read as %s: write percentages that add up to 100%%, or plain weights", why, mix)})
	}
	return calls, remarks
}

// heir is the share that takes what the others leave: the default or, of a pair, the one not given.
func (d *Document) heir(group shares) *share {
	if len(group) == 2 && d.given(group[0].path) && !d.given(group[1].path) {
		return &group[1]
	}
	return &group[0]
}

// settle makes each percentage that part of the whole, if it can. It says what
// is amiss, unless the group is plain weights or percentages that add up.
func (d *Document) settle(group shares, heir *share) (why string) {
	var percent, plain Weight
	used := 0
	for _, s := range group {
		if d.percentages[s.path] {
			percent += *s.weight
		} else {
			plain += *s.weight
		}
		if *s.weight > 0 {
			used++
		}
	}
	heirIsOpen := heir != nil && !d.given(heir.path) && *heir.weight == 0
	switch {
	case percent == 0 && heirIsOpen && plain > 0 && plain*100 < 100-roundingSlack:
		*heir.weight = tidy(1 - plain)
		return "the shares add up to less than 1, and the rest is left to " + heir.name
	case percent == 0 && heirIsOpen && used == 1 && plain > 1 && plain < 100:
		return "a weight with no % is relative to the others, and there are none"
	case percent == 0, plain == 0 && math.Abs(float64(percent)-100) <= roundingSlack:
		return ""
	case plain > 0 && percent < 100:
		for _, s := range group {
			if !d.percentages[s.path] {
				*s.weight = tidy(*s.weight / plain * (100 - percent))
			}
		}
		return "percentages stand beside plain weights, which share the rest"
	case plain > 0:
		return "percentages stand beside plain weights, and leave nothing for them"
	case percent < 100 && heir != nil:
		*heir.weight = tidy(*heir.weight + 100 - percent)
		return fmt.Sprintf("the percentages add up to %v%%, and the rest is left to %s", tidy(percent), heir.name)
	}
	return fmt.Sprintf("the percentages add up to %v%%", tidy(percent))
}

// tidy drops the noise of floating point.
func tidy(w Weight) Weight {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(w), 'g', 12, 64), 64) // just written
	return Weight(rounded)
}

// simplify writes a share that stands alone as 1.
func (g shares) simplify() {
	used := slices.DeleteFunc(slices.Clone(g), func(s share) bool { return *s.weight == 0 })
	if len(used) == 1 {
		*used[0].weight = 1
	}
}

func (g shares) String() string {
	var total float64
	for _, s := range g {
		total += float64(*s.weight)
	}
	var parts []string
	for _, s := range g {
		if *s.weight > 0 {
			parts = append(parts, s.name+": "+human.Number(100*float64(*s.weight)/total)+"%")
		}
	}
	return strings.Join(parts, ", ")
}
