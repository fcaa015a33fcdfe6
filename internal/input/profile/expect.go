package profile

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Expect is what the SCP should do.
type Expect struct {
	Anything     bool           `yaml:"anything" help:"check nothing"`
	Routed       *bool          `yaml:"routed" help:"whether the call is let through"`
	ConnectedTo  *Pattern       `yaml:"connected_to" help:"the number of the first Connect; X is any digit, and a final * any more"`
	ReleasedWith *int           `yaml:"released_with" range:"0..255" help:"the cause of a release"`
	Granted      *time.Duration `yaml:"granted" range:"100ms..24h" help:"the least that the first ApplyCharging grants"`
	Announcement *MessageID     `yaml:"announcement" help:"the id of a message that is played, or 'any'"`
	Text         string         `yaml:"text" help:"part of a USSD text that the SCP sends"`
}

func (c *checker) expectation(path string, e *Expect) (out node.Expect) {
	if e == nil {
		return node.Expect{Routed: ber.Some(true)}
	}
	out.Routed, out.ConnectedTo = optional(e.Routed), node.Pattern(optional(e.ConnectedTo).V)
	out.Granted, out.Text = camel.ToTenths(optional(e.Granted).V), e.Text
	if e.ReleasedWith != nil {
		out.ReleasedWith = ber.Some(number.CauseValue(*e.ReleasedWith))
	}
	if e.Announcement != nil {
		out.Announcement = ber.Some(int32(*e.Announcement))
	}
	switch {
	case e.Anything && out != node.Expect{}:
		c.complain(path, "'anything' cannot go with other expectations")
	case out.ConnectedTo != "" && out.Routed == ber.Some(false):
		c.complain(path, "a call that is connected is routed")
	}
	return out
}

func (c *checker) rules() (r measure.Rules) {
	calls := c.namedCalls()
	for _, call := range calls {
		r.Types = append(r.Types, call.Name)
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
			t.Type, t.Expr = call.Name, call.Name+":"+t.Expr
			r.Thresholds = append(r.Thresholds, t)
		}
	}
	return r
}
