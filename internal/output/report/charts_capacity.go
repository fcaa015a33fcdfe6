package report

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/capload/capload/stats"
)

func overloadChart(capacity *stats.Capacity) *chart {
	if capacity.Beyond == nil || len(capacity.Beyond.Stages) == 0 {
		return nil
	}
	c := newChart("Served against offered", "offered, calls/s", "calls/s")
	var offered, served plotter.XYs
	for _, load := range ServedByOffered(capacity) {
		offered, served = append(offered, plotter.XY{X: load.Offered, Y: load.Offered}), append(served, plotter.XY{X: load.Offered, Y: load.Served})
	}
	c.line("offered", orange, true, offered)
	c.line("served well", teal, false, served)
	c.dots(teal, draw.CircleGlyph{}, 2.5, served[1:])
	c.scale(false)
	return c
}

func capacityChart(capacity *stats.Capacity) *chart {
	c := newChart("Latency by rate (× failed)", "calls/s", "ms")
	var p50, p99, passed, failed plotter.XYs
	for _, step := range slices.SortedStableFunc(slices.Values(capacity.Steps), func(a, b stats.Step) int { return cmp.Compare(a.CPS, b.CPS) }) {
		if l := Opening(step.Latency); l.Count > 0 {
			p50, p99 = append(p50, plotter.XY{X: step.CPS, Y: l.P50Ms}), append(p99, plotter.XY{X: step.CPS, Y: l.P99Ms})
			if step.Verdict == stats.Pass {
				passed = append(passed, p99[len(p99)-1])
			} else {
				failed = append(failed, p99[len(p99)-1])
			}
		}
	}
	if len(p99) == 0 {
		return nil
	}
	c.line("p50", blue, false, p50)
	c.line("p99", purple, true, p99)
	c.dots(teal, draw.CircleGlyph{}, 2.5, passed)
	c.dots(crimson, draw.CrossGlyph{}, 3.5, failed)
	c.scale(true)
	c.X.Min = 0
	if capacity.CPS > 0 {
		c.line("capacity", teal, true, plotter.XYs{{X: capacity.CPS, Y: c.Y.Min}, {X: capacity.CPS, Y: c.Y.Max}})
	}
	return c
}
