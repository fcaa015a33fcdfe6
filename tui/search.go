package tui

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/stats"
)

// This file is what the overview shows of a capacity search.

func searchChart(l *look, s *session.Snapshot) *chart {
	if s.Summary.Capacity.Beyond != nil {
		return overloadChart(l, s.Summary.Capacity)
	}
	return capacityChart(l, s)
}

func overloadChart(l *look, capacity *stats.Capacity) *chart {
	c := &chart{title: "Served against offered", xLabel: human.Number, floor: 1, to: 2 * capacity.CPS}
	c.series = []series{{name: "offered", style: l.warn}, {name: "served", style: l.good}}
	for _, load := range report.ServedByOffered(capacity) {
		c.series[0].points = append(c.series[0].points, point{load.Offered, load.Offered})
		c.series[1].points = append(c.series[1].points, point{load.Offered, load.Served})
		c.to = max(c.to, load.Offered)
	}
	return c
}

// drawSteps lists the latest steps or, after them, the overload. It returns the rest.
func drawSteps(a area, c *stats.Capacity) area {
	row := func(sign string, style tcell.Style, rate float64, text string) {
		x := a.text(a.text(0, 0, style, sign+" "), 0, a.plain, human.Number(rate)+"/s")
		a.text(max(x+1, 12), 0, style, text)
		_, a = a.top(1)
	}
	if c.Beyond != nil {
		a = a.section("Beyond " + human.Number(c.CPS) + " calls/s")
		for _, s := range c.Beyond.Stages {
			row(" ", a.plain, s.CPS, human.Number(s.ServedCPS)+"/s served"+mostlyShed(&s))
		}
		switch r := c.Beyond.Recovery; {
		case r == nil:
		case r.Recovered:
			row(a.yes, a.good, r.CPS, "recovered in "+human.Number(r.Seconds)+" s")
		default:
			row("?", a.warn, r.CPS, "recovering for "+human.Number(r.Seconds)+" s")
		}
		return a
	}
	a = a.section("Steps: " + strings.Join(c.Thresholds, " "))
	if c.WarmUp != nil && len(c.Steps) < a.h {
		a.text(2, 0, a.dim, "warm-up took "+human.Clock(human.Seconds(c.WarmUp.Seconds)))
		_, a = a.top(1)
	}
	for _, step := range c.Steps[max(0, len(c.Steps)-a.h):] {
		switch step.Verdict {
		case stats.Pass:
			row(a.yes, a.good, step.CPS, "p99 "+human.Ms(report.Opening(step.Latency).P99Ms))
		case stats.Fail:
			row(a.no, a.bad, step.CPS, report.StepResult(&step))
		default:
			row("?", a.warn, step.CPS, step.Reason)
		}
	}
	return a
}

func mostlyShed(s *stats.Overload) string {
	counts := []uint64{s.Slow, s.Gapped, s.Released, s.TimedOut, s.Failed, s.Dropped}
	most := slices.Max(counts)
	if most == 0 {
		return ""
	}
	return ", " + human.Percent(most, s.Offered) + " " + []string{"slow", "gapped", "released", "timed out", "failed", "dropped"}[slices.Index(counts, most)]
}

// capacityChart is latency against rate, with a mark at each rate that failed.
func capacityChart(l *look, s *session.Snapshot) *chart {
	c := &chart{title: "ms against calls/s", xLabel: human.Number, floor: 0.1, to: max(1, s.Rate)}
	c.series = []series{{name: "p99", style: l.second}, {name: "p50", style: l.first}}
	for _, step := range slices.SortedStableFunc(slices.Values(s.Summary.Capacity.Steps), func(a, b stats.Step) int { return cmp.Compare(a.CPS, b.CPS) }) {
		if latency := report.Opening(step.Latency); latency.Count > 0 {
			c.series[0].points = append(c.series[0].points, point{step.CPS, latency.P99Ms})
			c.series[1].points = append(c.series[1].points, point{step.CPS, latency.P50Ms})
		}
		c.to = max(c.to, step.CPS)
		if step.Verdict != stats.Pass {
			c.marks = append(c.marks, step.CPS)
		}
	}
	return c
}
