package tui

import (
	"math"
	"slices"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/stats"
)

// timeline is points in time, with what the charts over them share.
type timeline struct {
	*look
	points   []measure.Point
	ends     []float64 // of each point, in seconds
	from, to float64
	marks    []float64
}

func newTimeline(l *look, s *session.Snapshot, points []measure.Point) timeline {
	t := timeline{look: l, points: points, ends: make([]float64, len(points))}
	end := s.Summary.Run.DurationSeconds
	for i, p := range slices.Backward(points) {
		t.ends[i], end = end, end-p.Seconds
	}
	for _, change := range s.Summary.Changes {
		t.marks = append(t.marks, change.AtSeconds)
	}
	return t
}

// minSpan keeps the first seconds from filling a chart.
const minSpan = 30

// recentTimeline covers the last moments: a second to each of Braille's columns, at most.
func recentTimeline(a area, s *session.Snapshot) timeline {
	t := newTimeline(a.look, s, s.Points)
	t.to = max(minSpan, math.Round(s.Summary.Run.DurationSeconds))
	t.from = max(0, t.to-float64(min(session.RecentPoints, 2*(a.w-axisWidth))))
	return t
}

func wholeTimeline(a area, s *session.Snapshot) timeline {
	t := newTimeline(a.look, s, s.History.Points)
	t.to = max(minSpan, s.Summary.Run.DurationSeconds)
	return t
}

func (t timeline) line(name string, style tcell.Style, y func(*measure.Point) float64) series {
	s := series{name: name, style: style}
	for i := range t.points {
		if p := &t.points[i]; p.Seconds > 0.5 { // the last sliver of a run is no basis for a rate
			s.points = append(s.points, point{t.ends[i], y(p)})
		}
	}
	return s
}

func (t timeline) chart(title string, floor float64, lines ...series) *chart {
	return &chart{title, lines, t.from, t.to, func(x float64) string { return human.Clock(human.Seconds(x)) }, t.marks, floor}
}

func (t timeline) rate() *chart {
	return t.chart("Rate, calls/s", 1,
		t.line("offered", t.warn, func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Offered()) }),
		t.line("achieved", t.good, func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Sent()) }))
}

func (t timeline) latency() *chart {
	return t.chart("Latency, ms", 0.1,
		t.line("p99", t.second, func(p *measure.Point) float64 { return p.Opening.Ms(99) }),
		t.line("p50", t.first, func(p *measure.Point) float64 { return p.Opening.Ms(50) }))
}

func (t timeline) failures(calls *stats.Calls) *chart {
	style := t.dim
	if calls.Failed > 0 {
		style = t.bad
	}
	c := t.chart("Failures, calls/s", 0.9, t.line("failed", style, func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Failed) }))
	if calls.Gapped > 0 {
		c.series = slices.Insert(c.series, 0, t.line("gapped", t.warn, func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Gapped) }))
	}
	return c
}

func (t timeline) open() *chart {
	return t.chart("Open dialogues", 1, t.line("open", t.first, func(p *measure.Point) float64 { return float64(p.Open) }))
}
