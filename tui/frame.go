package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/stats"
)

// This file is what every page has around it.

func (d *dashboard) drawHeader(a area, s *session.Snapshot) {
	a = a.inset(1)
	badge, style := d.verdict(s)
	title, _ := a.left(a.right(0, style.Reverse(true).Bold(true), " "+badge+" ") - 1)
	x := title.text(0, 0, a.first.Bold(true), "capload ")
	x = title.text(x, 0, a.strong, s.Summary.Run.Profile)
	title.text(x, 0, a.dim, a.separator+strings.Join(s.Summary.Run.Targets, " ")+a.separator+human.Plural(s.Summary.Run.SSFs, "gsmSSF"))

	drawProgress(a, s)

	x = 0
	for i, p := range d.pages {
		style := a.dim
		if i == d.current && !d.help {
			style = a.selected
		}
		x = a.text(x, 2, style, fmt.Sprintf(" %d %s ", i+1, p.title()))
	}
	text, style := d.alert(s)
	a.text(0, 3, style, text)
}

func (d *dashboard) verdict(s *session.Snapshot) (string, tcell.Style) {
	switch c := s.Summary.Capacity; {
	case c != nil && c.Outage != nil:
		return "OUTAGE", d.look.bad
	case c != nil && c.Confirmed && c.Limit != stats.LimitInterrupted:
		return "CARRIES " + human.Number(c.CPS) + "/s", d.look.good
	case c != nil && c.WarmUp == nil:
		return "WARMING UP", d.look.plain
	case c != nil && c.CPS > 0:
		return "SEARCHING: " + human.Number(c.CPS) + "/s holds", d.look.first
	case c != nil:
		return "SEARCHING", d.look.first
	case s.Summary.Verdict == stats.Invalid:
		return "INVALID", d.look.warn
	case s.Summary.Verdict == stats.Fail:
		return "FAILING", d.look.bad
	case s.WarmUp && s.Elapsed > 0:
		return "WARMING UP", d.look.plain
	case len(s.Points) == 0 || s.Summary.Calls.Completed == 0 && report.Opening(s.Summary.Latency).Count == 0:
		return "NO ANSWER YET", d.look.plain
	}
	return "PASSING", d.look.good
}

// alert is the one thing most worth knowing, and the key that shows more.
func (d *dashboard) alert(s *session.Snapshot) (string, tcell.Style) {
	down := slices.IndexFunc(s.Summary.Links, func(l stats.Link) bool { return l.State != link.Active.String() })
	stuck := slices.IndexFunc(s.Summary.Links, func(l stats.Link) bool { return l.BacklogBytes > 1<<20 })
	switch sum := s.Summary; {
	case s.Warning != "":
		return "! " + s.Warning, d.look.warn
	case down >= 0:
		return fmt.Sprintf("! press 6: link %s is %s: %s", sum.Links[down].Name, sum.Links[down].State, sum.Links[down].Problem), d.look.bad
	case stuck >= 0:
		return fmt.Sprintf("! press 6: the peer at %s is not reading", sum.Links[stuck].Name), d.look.bad
	case sum.Verdict == stats.Invalid:
		return "! " + sum.Reasons[0], d.look.warn
	case sum.Verdict == stats.Fail && len(sum.Failures) > 0:
		return fmt.Sprintf("! press 3: %s; mostly %s", sum.Reasons[0], sum.Failures[0].Cause), d.look.bad
	case sum.Verdict == stats.Fail:
		return "! press 2: " + sum.Reasons[0], d.look.bad
	}
	return "", d.look.plain
}

func drawProgress(a area, s *session.Snapshot) {
	state, times := string(s.State), human.Clock(s.Elapsed)
	switch {
	case s.Elapsed < 0:
		times = "starts in " + human.Clock(-s.Elapsed)
	case s.State != measure.Offering:
		state += ", " + human.Count(s.Open) + " open"
		if s.Summary.Stopped != nil {
			times = s.Summary.Stopped.Text + a.separator + times
		}
	case s.Paused:
		state = "PAUSED"
	case s.Rate > 0:
		state = s.Stage + " at " + human.Number(s.Rate) + "/s"
	case s.Stage != "":
		state = s.Stage
	}
	length, about := s.End, ""
	if c := s.Summary.Capacity; c != nil && c.ExpectedSeconds > 0 {
		length, about = human.Seconds(c.ExpectedSeconds), "about "
	}
	bounded := length > 0 && length < schedule.Forever
	if bounded && s.Elapsed >= 0 && s.Elapsed < length {
		times += a.separator + about + human.Clock(length-s.Elapsed) + " left"
	}
	x := max(a.text(0, 1, a.plain, state), min(28, a.w/3)) + 2
	end := a.right(1, a.plain, times) - 2
	if bounded {
		a.bar(x, 1, end-x, float64(s.Elapsed)/float64(length), a.first)
	}
}

func (d *dashboard) drawFooter(a area, s *session.Snapshot) {
	if d.prompt != nil {
		d.prompt.SetRect(a.x, a.y, 28, 1)
		d.prompt.Draw(a.screen)
		if d.complaint != "" {
			a.text(29, 0, a.bad, d.complaint)
		} else {
			a.text(29, 0, a.dim, "Enter sets it, Esc cancels")
		}
		return
	}
	keys := []string{"+-*/ rate", "r set", "p pause", "q drain", "Q quit", "? help"}
	switch {
	case s.State != measure.Offering && s.State != measure.Waiting:
		keys = []string{"Q quits at once, and cuts the open calls", "? help"}
	case s.Summary.Capacity != nil:
		keys = keys[3:]
	}
	a = a.inset(1)
	x := 0
	for _, key := range keys {
		name, meaning, _ := strings.Cut(key, " ")
		x = a.text(a.text(x, 0, a.first.Bold(true), name), 0, a.dim, " "+meaning+"  ")
	}
	if hint := d.pages[d.current].hint(); !d.help && x+human.Width(hint) <= a.w {
		a.right(0, a.plain, hint)
	}
}

func drawHelp(a area, s *session.Snapshot) {
	step := rateStep(s.Rate)
	a = a.section("Keys")
	for i, row := range [][2]string{
		{"+ -", "raise or lower the rate by " + human.Number(step) + " calls/s"},
		{"* /", "by " + human.Number(10*step)},
		{"r", "type an exact rate, such as 2500 or 9M bhca"},
		{"f", "follow the profile's rate again"},
		{"p", "pause or resume new calls; the clock runs on"},
		{"q, Ctrl-C", "stop offering, let calls finish, then hang up the rest"},
		{"Q, Ctrl-C again", "quit at once; the summary is still written"},
		{"1-7, Tab", "change page"},
		{"arrows", "move in a list; also PgUp, PgDn, Home, End"},
		{"Enter, Esc", "open and close the ladder of a failed dialogue"},
		{"s", "sort the gsmSSFs by the next column"},
	} {
		a.text(0, i, a.first.Bold(true), row[0])
		a.text(18, i, a.plain, row[1])
	}
	_, a = a.top(12)
	a.paragraph(a.dim, "Latency runs from when a message was due until its answer was read, so a stalled SCP cannot hide. "+
		"Charts show the first request of each dialogue; "+a.mark+" marks a change that you made, or a failed step. Lag is capload's own delay in sending; the SCP's own figures leave that out.")
}
