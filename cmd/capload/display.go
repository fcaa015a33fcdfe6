package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/tui"
	"github.com/capload/capload/stats"
)

// showDashboard reports whether it lasted until the end of the run.
func showDashboard(s *session.Session, hungUp <-chan struct{}) bool {
	screen, err := tcell.NewScreen()
	var d *tui.Dashboard
	if err == nil {
		d, err = tui.New(s, screen, tui.Options{ASCII: asciiOnly(), NoColour: noColour()})
	}
	if err == nil {
		stop := make(chan struct{})
		go func() {
			select {
			case <-s.Done():
			case <-hungUp:
			}
			close(stop)
		}()
		err = d.Show(stop)
	}
	select {
	case <-s.Done():
		return true
	default:
		say("no dashboard (%v); the run goes on", err)
		return false
	}
}

// Progress lines thin out in a soak.
const (
	progressEvery = 2 * time.Second
	soakEvery     = 10 * time.Second
	soakAfter     = time.Hour
)

func showProgress(s *session.Session) {
	changed, snap := s.Watch(), s.Snapshot()
	run := &snap.Summary.Run
	say("%s: %s against %s", human.Text(run.Profile), human.Plural(run.SSFs, "gsmSSF"), strings.Join(run.Targets, " "))
	if c := snap.Summary.Capacity; c != nil {
		say("each step must hold %s", human.Text(strings.Join(c.Thresholds, ", ")))
		say("the search should take about %s; it starts with a warm-up", human.Clock(human.Seconds(c.ExpectedSeconds)))
	}
	if snap.Elapsed < -time.Second {
		say("starting at %s", run.Started.Format(time.TimeOnly))
	}
	var p progress
	for {
		select {
		case <-s.Done():
			return
		case <-changed:
			p.show(s.Snapshot())
		}
	}
}

type progress struct {
	next          time.Duration
	events, steps int
	warning       string
	state         measure.State
	warm          bool
}

func (p *progress) show(s *session.Snapshot) {
	for _, e := range s.Events[max(0, len(s.Events)-(s.EventCount-p.events)):] {
		if e.Kind != measure.Info && (e.At > 0 || e.Kind != measure.LinkRestored) {
			say("%7s  %s", human.Clock(e.At), e.Line())
		}
	}
	p.events = s.EventCount
	if s.Warning != "" && p.warning == "" {
		say("%7s  warning: %s", human.Clock(s.Elapsed), s.Warning)
	}
	p.warning = s.Warning
	if c := s.Summary.Capacity; c != nil {
		p.showSearch(human.Clock(s.Elapsed), c)
	}
	if s.State == measure.Draining && p.state == measure.Offering {
		say("%7s  draining %s; Ctrl-C twice quits at once", human.Clock(s.Elapsed), human.Plural(s.Open, "open call"))
	}
	p.state = s.State
	if len(s.Points) > 0 && s.Elapsed >= p.next && s.State != measure.Done {
		p.next = s.Elapsed.Truncate(time.Second) + progressEvery
		if s.Elapsed > soakAfter {
			p.next += soakEvery - progressEvery
		}
		say("%s", progressLine(s))
	}
}

func (p *progress) showSearch(now string, c *stats.Capacity) {
	if c.WarmUp != nil && !p.warm {
		p.warm = true
		say("%7s  warm-up: %s", now, report.WarmUp(c.WarmUp))
	}
	for ; p.steps < len(c.Steps); p.steps++ {
		step := &c.Steps[p.steps]
		say("%7s  step %d at %s calls/s: %s", now, p.steps+1, human.Number(step.CPS), human.Text(report.StepResult(step)))
	}
}

func progressLine(s *session.Snapshot) string {
	p, calls, l := s.Latest(), &s.Summary.Calls, report.Opening(s.RecentByName())
	line := fmt.Sprintf("%7s  offered %s/s  achieved %s/s  open %s  p50 %s  p99 %s  failed %s", human.Clock(s.Elapsed),
		human.Number(p.PerSecond(p.Counts.Offered())), human.Number(p.PerSecond(p.Counts.Sent())), human.Count(s.Open),
		report.MsOrDash(l.Count, l.P50Ms), report.MsOrDash(l.Count, l.P99Ms), human.Count(calls.Failed))
	if calls.Gapped > 0 {
		line += "  gapped " + human.Count(calls.Gapped)
	}
	switch {
	case s.State != measure.Offering:
		line += "  " + string(s.State)
	case s.Summary.Capacity != nil && s.Summary.Capacity.ExpectedSeconds > 0:
		line += "  " + s.Stage + ", about " + human.Clock(human.Seconds(s.Summary.Capacity.ExpectedSeconds)-s.Elapsed) + " left"
	case s.End < schedule.Forever:
		line += "  " + human.Clock(s.End-s.Elapsed) + " left"
	}
	return line
}
