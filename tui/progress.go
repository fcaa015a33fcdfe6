package tui

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/stats"
	"github.com/capload/capload/traffic"
)

// Progress lines thin out in a soak.
const (
	progressEvery = 2 * time.Second
	soakEvery     = 10 * time.Second
	soakAfter     = time.Hour
)

// Progress writes a line every few seconds, and one for each event, until the run is over.
func Progress(w io.Writer, h *traffic.Handle) {
	p, s := progress{out: w}, (*session.Handle)(h).Session()
	changed, snap := s.Watch(), s.Snapshot()
	defer s.Unwatch(changed)
	run := &snap.Summary.Run
	p.say("%s: %s against %s", human.Text(run.Profile), human.Plural(run.SSFs, "gsmSSF"), strings.Join(run.Targets, " "))
	if c := snap.Summary.Capacity; c != nil {
		p.say("each step must hold %s", human.Text(strings.Join(c.Thresholds, ", ")))
		p.say("the search should take about %s; it starts with a warm-up", human.Clock(human.Seconds(c.ExpectedSeconds)))
	}
	if snap.Elapsed < -time.Second {
		p.say("starting at %s", run.Started.Format(time.TimeOnly))
	}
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
	out           io.Writer
	next          time.Duration
	events, steps int
	warning       string
	state         measure.State
	warm          bool
}

func (p *progress) say(format string, args ...any) {
	fmt.Fprintln(p.out, human.Lines(fmt.Sprintf(format, args...)))
}

func (p *progress) show(s *session.Snapshot) {
	for _, e := range s.Events[max(0, len(s.Events)-(s.EventCount-p.events)):] {
		if e.Kind != measure.Info && (e.At > 0 || e.Kind != measure.LinkRestored) {
			p.say("%7s  %s", human.Clock(e.At), e.Line())
		}
	}
	p.events = s.EventCount
	if s.Warning != "" && p.warning == "" {
		p.say("%7s  warning: %s", human.Clock(s.Elapsed), s.Warning)
	}
	p.warning = s.Warning
	if c := s.Summary.Capacity; c != nil {
		p.showSearch(human.Clock(s.Elapsed), c)
	}
	if s.State == measure.Draining && p.state == measure.Offering {
		p.say("%7s  draining %s; Ctrl-C twice quits at once", human.Clock(s.Elapsed), human.Plural(s.Open, "open call"))
	}
	p.state = s.State
	if len(s.Points) > 0 && s.Elapsed >= p.next && s.State != measure.Done {
		p.next = s.Elapsed.Truncate(time.Second) + progressEvery
		if s.Elapsed > soakAfter {
			p.next += soakEvery - progressEvery
		}
		p.say("%s", progressLine(s))
	}
}

func (p *progress) showSearch(now string, c *stats.Capacity) {
	if c.WarmUp != nil && !p.warm {
		p.warm = true
		p.say("%7s  warm-up: %s", now, report.WarmUp(c.WarmUp))
	}
	for ; p.steps < len(c.Steps); p.steps++ {
		step := &c.Steps[p.steps]
		p.say("%7s  step %d at %s calls/s: %s", now, p.steps+1, human.Number(step.CPS), human.Text(report.StepResult(step)))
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
