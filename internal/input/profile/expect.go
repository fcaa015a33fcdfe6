package profile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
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

	MayCut   []ReleaseCause `yaml:"may_cut" range:"0..257" help:"the causes with which the SCP may end a call that its subscribers have not finished, or 'any'"`
	MayAbort bool           `yaml:"may_abort" help:"take an abort after the call has ended as the SCP's normal way to end the dialogue"`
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
	if !e.Anything && out == (node.Expect{}) && (len(e.MayCut) > 0 || e.MayAbort) { // allowing something does not waive the default
		out.Routed = ber.Some(true)
	}
	out.MayAbort = e.MayAbort
	for _, cause := range e.MayCut {
		if cause != anyCause {
			out.MayCut.Add(measure.ReleaseCause(cause))
		}
	}
	if e.Anything || slices.Contains(e.MayCut, anyCause) {
		out.MayCut.AddAll()
	}
	return out
}

// ReleaseCause is a cause value, 'none' for an end of the dialogue, or 'any'.
type ReleaseCause measure.ReleaseCause

const anyCause = ReleaseCause(measure.NoCause - 1)

func init() { register(parseReleaseCause) }

func parseReleaseCause(text string) (ReleaseCause, error) {
	switch strings.ToLower(text) {
	case "any", "true":
		return anyCause, nil
	case measure.NoCause.String():
		return ReleaseCause(measure.NoCause), nil
	}
	cause, err := strconv.ParseUint(text, 10, 8)
	if err != nil {
		return 0, fmt.Errorf("%s is not a cause from 0 to 255, 'none' for a TC-END without a release, or 'any'", human.Excerpt(text))
	}
	return ReleaseCause(cause), nil
}

func (c ReleaseCause) String() string {
	if c == anyCause {
		return "any"
	}
	return measure.ReleaseCause(c).String()
}
