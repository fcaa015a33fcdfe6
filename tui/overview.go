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

type overviewPage struct{ passive }

func (overviewPage) title() string { return "Overview" }

// A roomy screen stacks the charts, and has a column of lists beside them.
const roomyWidth, roomyHeight, sideWidth = 140, 30, 62

func (overviewPage) draw(a area, s *session.Snapshot) {
	roomy := a.w >= roomyWidth && a.h >= roomyHeight
	tiles, a := a.top(2)
	drawTiles(tiles, s)
	table := fittingPercentiles(s, a.w)
	if s.Traffic != nil && a.h > 14 {
		a.text(0, 0, a.dim, report.Traffic(s.Traffic, false))
		_, a = a.top(1)
	}
	if a.h > 20 {
		_, a = a.top(1)
	}
	a, bottom := a.top(a.h - min(len(table.Rows)+1, a.h/3))
	bottom.table(table, nil)
	if roomy {
		a, _ = a.top(a.h - 1)
		drawRoomy(a, s)
		return
	}
	upper, lower := a.top((a.h*3 + 2) / 5)
	left, right := upper.left(upper.w/2 - 1)
	t := recentTimeline(left, s)
	t.rate().draw(left)
	if s.Summary.Capacity != nil {
		searchChart(a.look, s).draw(right)
	} else {
		t.latency().draw(right)
	}
	left, right = lower.left(lower.w/2 - 1)
	t.failures(&s.Summary.Calls).draw(left)
	drawJudgement(right, s)
}

func drawRoomy(a area, s *session.Snapshot) {
	main, side := a.left(a.w - sideWidth - 2)
	t := recentTimeline(main, s)
	for i, c := range []*chart{t.rate(), t.latency(), t.failures(&s.Summary.Calls)} {
		var slot area
		slot, main = main.top(main.h * []int{3, 4, 1}[i] / []int{8, 6, 1}[i])
		c.draw(slot)
	}
	slot, side := side.top(a.h * 3 / 8)
	if s.Summary.Capacity != nil {
		searchChart(a.look, s).draw(slot)
	} else {
		recentTimeline(slot, s).open().draw(slot)
	}
	slot, side = side.top(side.h * 4 / 6)
	if rest := drawJudgement(slot, s); rest.h > 3 && s.Summary.Calls.Completed > 0 {
		_, rest = rest.top(1)
		drawOutcomes(rest.section("Outcomes"), s)
	}
	drawEvents(side.section("Events"), s, new(cursor))
}

func drawTiles(a area, s *session.Snapshot) {
	type tile struct {
		label, value string
		style        tcell.Style
	}
	p, calls := s.Latest(), &s.Summary.Calls
	alarm := func(raised bool, style tcell.Style) tcell.Style {
		if raised {
			return style.Bold(true)
		}
		return a.strong
	}
	p99, offered, sent := "-", p.Counts.Offered(), p.Counts.Sent()
	if l := report.Opening(s.RecentByName()); l.Count > 0 {
		p99 = human.Ms(l.P99Ms)
	}
	tiles := []tile{
		{"offered/s", human.Number(p.PerSecond(offered)), a.strong},
		{"achieved/s", human.Number(p.PerSecond(sent)), alarm(sent < offered, a.warn)},
		{"open", human.Count(s.Open), a.strong},
		{"p99", p99, a.strong},
		{"completed", human.Count(calls.Completed), a.strong},
		{"failed", human.Count(calls.Failed), alarm(calls.Failed > 0, a.bad)},
	}
	if calls.Gapped > 0 {
		tiles = append(tiles, tile{"gapped", human.Count(calls.Gapped), alarm(true, a.warn)})
	}
	if calls.Dropped > 0 {
		tiles = append(tiles, tile{"dropped", human.Count(calls.Dropped), alarm(true, a.warn)})
	}
	tiles = append(tiles, tile{"lag p99", human.Ms(s.RecentLagMs), a.dim})
	spare := min(a.w, 170)
	for _, t := range tiles {
		spare -= max(len(t.label), len(t.value))
	}
	x := 0
	for _, t := range tiles {
		a.text(x, 0, a.dim, t.label)
		a.text(x, 1, t.style, t.value)
		x += max(len(t.label), len(t.value)) + max(1, spare/len(tiles))
	}
}

// fittingPercentiles has as many columns as there is room for.
func fittingPercentiles(s *session.Snapshot, width int) *report.Table {
	const counts = 2 // the last columns, which go first
	t := percentileTable(s, true)
	for range counts + 1 {
		if human.Width(t.Lines()[0]) <= width {
			return t
		}
		t.Head = t.Head[:len(t.Head)-1]
		for i := range t.Rows {
			t.Rows[i] = t.Rows[i][:len(t.Head)]
		}
	}
	return percentileTable(s, false)
}

// percentileTable sets the last seconds beside the whole run.
func percentileTable(s *session.Snapshot, wide bool) *report.Table {
	t := &report.Table{Left: 1, Head: []string{"latency", fmt.Sprintf("%d s: p50", session.RecentReports), "p99", "run: p50", "p99", "max", report.SCPTail}}
	if wide {
		t.Head = []string{"latency", fmt.Sprintf("   last %d s: p50", session.RecentReports), "p90", "p99", "max", "   whole run: p50", "p90", "p99", "p99.9", "max", report.SCPTail, "count", "timeouts"}
	}
	for op := range measure.Operations {
		now, all := s.Recent[op], s.Summary.Latency[op.String()]
		if now.Count+all.Count == 0 {
			continue
		}
		row := []string{op.String()}
		add := func(count uint64, values ...float64) {
			for _, ms := range values {
				row = append(row, fmt.Sprintf("%7s", report.MsOrDash(count, ms)))
			}
		}
		if wide {
			add(now.Count, now.P50Ms, now.P90Ms, now.P99Ms, now.MaxMs)
			add(all.Count, all.P50Ms, all.P90Ms, all.P99Ms, all.P999Ms, all.MaxMs, all.SCP.P99Ms)
			row = append(row, fmt.Sprintf("%12s", human.Count(all.Count)), human.Count(all.Timeouts))
		} else {
			add(now.Count, now.P50Ms, now.P99Ms)
			add(all.Count, all.P50Ms, all.P99Ms, all.MaxMs, all.SCP.P99Ms)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// drawJudgement lists the thresholds, or a search's steps, and then the
// commonest failures. It returns the rest.
func drawJudgement(a area, s *session.Snapshot) area {
	sum := s.Summary
	row := func(pass, undecided bool, text, value string) {
		sign, style := a.yes, a.good
		if !pass {
			sign, style = a.no, a.bad
		}
		if undecided {
			sign, style = "?", a.warn
		}
		if value == measure.NoSamples {
			sign, style = "-", a.dim
		}
		name, _ := a.left(a.right(0, style, value) - 1)
		name.text(name.text(0, 0, style, sign+" "), 0, a.plain, text)
		_, a = a.top(1)
	}
	if sum.Capacity != nil {
		return drawSteps(a, sum.Capacity)
	}
	a = a.section("Thresholds")
	for _, passing := range []bool{false, true} {
		for _, t := range sum.Thresholds {
			if t.Pass == passing {
				row(t.Pass, t.Undecided, t.Expr, t.Actual)
			}
		}
	}
	if endings := report.Endings(&sum.Group); endings != "" && a.h > min(len(sum.Failures), 1) {
		a.text(2, 0, a.dim, "ended by "+endings)
		_, a = a.top(1)
	}
	for _, f := range sum.Failures[:min(len(sum.Failures), max(a.h/2, min(a.h, 3)))] {
		name, _ := a.left(a.right(0, a.plain, human.Count(f.Count)) - 1)
		name.text(name.text(2, 0, a.bad.Bold(false), f.Cause+" "), 0, a.dim, f.Detail)
		_, a = a.top(1)
	}
	return a
}

func drawOutcomes(a area, s *session.Snapshot) {
	const labelWidth = 12
	y, total := 0, s.Summary.Calls.Completed
	for o := range measure.Outcomes {
		if n := s.Summary.Outcomes[o.String()]; n > 0 {
			a.text(0, y, a.plain, strings.ReplaceAll(o.String(), "_", " "))
			a.bar(labelWidth, y, a.w-labelWidth-8, float64(n)/float64(total), a.first)
			a.right(y, a.plain, human.Percent(n, total))
			y++
		}
	}
}
