package tui

import (
	"fmt"
	"strings"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
)

// latencyPage is each operation's distribution.
type latencyPage struct{ cursor }

func (*latencyPage) title() string                                     { return "Latency" }
func (*latencyPage) hint() string                                      { return "arrows: operation" }
func (p *latencyPage) key(e *tcell.EventKey, _ *session.Snapshot) bool { return p.move(e) }

func (p *latencyPage) draw(a area, s *session.Snapshot) {
	t := report.LatencyTable(&s.Summary.Group)
	if len(t.Rows) == 0 {
		a.text(0, 0, a.dim, "No answer has been measured yet.")
		return
	}
	t.DropColumns("timeouts")
	t.Fit(a.w)
	list, a := a.top(min(len(t.Rows)+1, a.h/3) + 1)
	list, _ = list.top(list.h - 1)
	list.table(t, &p.cursor)
	for op := range measure.Operations {
		if op.String() == t.Rows[p.at][0] {
			timeouts := s.Summary.Latency[op.String()].Timeouts
			drawHistogram(a.section(fmt.Sprintf("%s, whole run, with %s", op, human.Plural(timeouts, "timeout"))), s.Distributions[op])
		}
	}
}

// drawHistogram has a row for each range of times, on a logarithmic scale.
func drawHistogram(a area, s measure.Sketch) {
	const labelWidth, figuresWidth = 16, 24
	if a.h < 2 || len(s.Counts) == 0 {
		return
	}
	a.right(0, a.dim, "count  cumulative")
	perRow := (len(s.Counts) + a.h - 2) / (a.h - 1)
	rows := make([]uint64, (len(s.Counts)+perRow-1)/perRow)
	var most, seen uint64
	for i, n := range s.Counts {
		rows[i/perRow] += n
		most = max(most, rows[i/perRow])
	}
	for i, n := range rows {
		seen += n
		a.text(0, i+1, a.dim, fmt.Sprintf("up to %8s", human.Ms(measure.BucketMs(s.First+min((i+1)*perRow, len(s.Counts)-1)))))
		block, cells := "█", int(float64(n)/float64(most)*float64(a.w-labelWidth-figuresWidth))
		if a.ascii {
			block = "#"
		}
		if cells == 0 && n > 0 {
			block, cells = a.rail, 1
		}
		a.text(labelWidth, i+1, a.first, strings.Repeat(block, max(0, cells)))
		a.right(i+1, a.plain, fmt.Sprintf("%s  %9.3f%%", human.Count(n), 100*float64(seen)/float64(s.Count())))
	}
}
