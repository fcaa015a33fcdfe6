package tui

import (
	"slices"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/stats"
)

// failuresPage lists the failures, and opens the ladder of one.
type failuresPage struct {
	list   cursor
	chosen measure.Failure // the cursor follows it as the list is reordered
	opened *measure.Sample
	ladder cursor
}

func (*failuresPage) title() string { return "Failures" }

func (p *failuresPage) hint() string {
	if p.opened != nil {
		return "arrows scroll, Esc back"
	}
	return "Enter: ladder"
}

func failureOf(f stats.Failure) measure.Failure {
	return measure.Failure{Cause: measure.Cause(f.Cause), Detail: f.Detail}
}

func (p *failuresPage) key(e *tcell.EventKey, s *session.Snapshot) bool {
	switch {
	case p.opened != nil && (e.Key() == tcell.KeyEscape || e.Key() == tcell.KeyEnter):
		p.opened = nil
	case p.opened != nil:
		return p.ladder.move(e)
	case e.Key() == tcell.KeyEnter:
		p.opened, p.ladder = measure.BestSample(s.Samples, p.chosen), cursor{}
	case p.list.move(e):
		p.chosen = measure.Failure{}
	default:
		return false
	}
	return true
}

func (p *failuresPage) draw(a area, s *session.Snapshot) {
	all := s.Summary.Failures
	switch {
	case p.opened != nil:
		drawLadder(a, p.opened, &p.ladder)
		return
	case len(all) == 0:
		a.text(0, 0, a.good, "No call has failed.")
		return
	}
	if i := slices.IndexFunc(all, func(f stats.Failure) bool { return failureOf(f) == p.chosen }); i >= 0 {
		p.list.at = i
	}
	t := report.FailureTable(s.Summary, len(all))
	list, a := a.top(min(len(t.Rows)+1, a.h-6))
	list.table(t, &p.list)
	f := all[min(p.list.at, len(all)-1)]
	p.chosen = failureOf(f)
	_, a = a.top(1)
	a = a.section(f.Cause).paragraph(a.plain, report.Advice(f))
	_, a = a.top(1)
	if sample := measure.BestSample(s.Samples, p.chosen); sample == nil {
		a.text(0, 0, a.dim, "No dialogue with this failure was recorded.")
	} else if a.h >= 15 {
		drawLadder(a, sample, new(cursor))
	}
}

func drawLadder(a area, sample *measure.Sample, c *cursor) {
	a = a.section(sample.Title())
	lines := trace.Sample(sample, a.w, a.ascii)
	styles := [...]tcell.Style{trace.Heading: a.strong, trace.Outgoing: a.first, trace.Incoming: a.second, trace.Detail: a.plain}
	a.text(0, 0, a.bad, sample.Failure.String())
	for y, line := range lines[c.scroll(len(lines), a.h-1):] {
		a.text(0, 1+y, styles[line.Kind], line.Text)
	}
}
