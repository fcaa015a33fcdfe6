package report

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
)

// Charts are static SVG, so the report needs no script and prints as it looks.
// Only capload's own words go into them.

var (
	blue    = color.RGBA{0x1f, 0x6f, 0xb2, 0xff}
	orange  = color.RGBA{0xd9, 0x77, 0x06, 0xff}
	teal    = color.RGBA{0x0f, 0x8b, 0x6d, 0xff}
	crimson = color.RGBA{0xc6, 0x28, 0x28, 0xff}
	purple  = color.RGBA{0x7b, 0x4f, 0xb5, 0xff}
	grey    = color.RGBA{0x66, 0x6e, 0x78, 0xff}
	faint   = color.RGBA{0xe6, 0xe9, 0xed, 0xff}

	palette = []color.RGBA{blue, orange, teal, purple, crimson, grey}
)

type chart struct {
	*plot.Plot
	title  string
	legend []legendEntry
}

type legendEntry struct {
	Name, Colour string
	Dashed       bool
}

func newChart(title, xLabel, yLabel string) *chart {
	p := plot.New()
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans, sans
		axis.Label.TextStyle.Color, axis.Tick.Label.Color, axis.Color, axis.Tick.Color = grey, grey, grey, grey
		axis.Tick.Marker = relabel(plot.DefaultTicks{}, human.Short)
	}
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	p.Add(grid)
	return &chart{Plot: p, title: title}
}

// relabel keeps a ticker's major ticks, and words them our way.
func relabel(t plot.Ticker, label func(float64) string) plot.Ticker {
	return plot.TickerFunc(func(low, high float64) []plot.Tick {
		ticks := slices.DeleteFunc(t.Ticks(low, high), plot.Tick.IsMinor)
		for i := range ticks {
			ticks[i].Label = label(ticks[i].Value)
		}
		return ticks
	})
}

// line adds a line, broken where y is NaN.
func (c *chart) line(name string, colour color.RGBA, dashed bool, points plotter.XYs) {
	style := draw.LineStyle{Color: colour, Width: 1.3}
	if dashed {
		style.Dashes = []vg.Length{4, 3}
	}
	for len(points) > 0 {
		end := slices.IndexFunc(points, func(p plotter.XY) bool { return math.IsNaN(p.Y) })
		if end < 0 {
			end = len(points)
		}
		if end == 1 {
			c.dots(colour, draw.CircleGlyph{}, 1.5, points[:1])
		} else if end > 1 {
			c.Add(&plotter.Line{XYs: points[:end], LineStyle: style})
		}
		points = points[min(end+1, len(points)):]
	}
	if name != "" {
		c.legend = append(c.legend, legendEntry{name, fmt.Sprintf("#%02x%02x%02x", colour.R, colour.G, colour.B), dashed})
	}
}

func (c *chart) dots(colour color.RGBA, shape draw.GlyphDrawer, radius vg.Length, points plotter.XYs) {
	if len(points) > 0 {
		c.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: radius, Shape: shape}})
	}
}

// scale starts the vertical axis at zero or, for latencies that span more than
// a factor of 30, makes it logarithmic.
func (c *chart) scale(mayBeLog bool) {
	if mayBeLog && c.Y.Min > 0 && c.Y.Max > 30*c.Y.Min {
		c.Y.Min, c.Y.Max = math.Pow(10, math.Floor(math.Log10(c.Y.Min))), c.Y.Max*1.3
		c.Y.Scale, c.Y.Tick.Marker = plot.LogScale{}, relabel(plot.LogTicks{}, human.Short)
		return
	}
	c.Y.Min, c.Y.Max = 0, c.Y.Max*1.1
	if !(c.Y.Max > 0) {
		c.Y.Max = 1
	}
}

func (c *chart) svg() string {
	canvas := vgsvg.New(420, 190)
	c.Draw(draw.Crop(draw.New(canvas), 0, -12, 0, -4))
	var b bytes.Buffer
	_, _ = canvas.WriteTo(&b) // to memory: cannot fail
	_, svg, _ := strings.Cut(b.String(), "<svg")
	return "<svg" + svg
}

// timeTicks puts ticks on round times.
func timeTicks(_, high float64) (ticks []plot.Tick) {
	step := 86400 * math.Ceil(high/86400/7)
	for _, round := range slices.Backward([]float64{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200}) {
		if high/round <= 7 {
			step = round
		}
	}
	for t := 0.0; t <= high; t += step {
		label := human.Clock(human.Seconds(t))
		if step >= 3600 {
			label = fmt.Sprintf("%.0f h", t/3600)
		}
		ticks = append(ticks, plot.Tick{Value: t, Label: label})
	}
	return ticks
}

func timeCharts(r *runfolder.Result) []*chart {
	h := &r.Record.History
	if len(h.Points) == 0 {
		return nil
	}
	over := func(y func(*measure.Point) float64) (points plotter.XYs) {
		for i := range h.Points {
			if p := &h.Points[i]; p.Seconds > 0.5 || i == 0 {
				points = append(points, plotter.XY{X: float64(i)*h.Width.Seconds() + p.Seconds, Y: y(p)})
			}
		}
		return points
	}
	rate, latency := newChart("Rate", "", "calls/s"), newChart("Latency of the first request", "", "ms")
	failures, open := newChart("Failures", "", "calls/s"), newChart("Open dialogues", "", "dialogues")
	rate.line("achieved", teal, false, over(func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Sent()) }))
	rate.line("offered", orange, true, over(func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Offered()) }))
	latency.line("p50", blue, false, over(func(p *measure.Point) float64 { return p.Opening.Ms(50) }))
	latency.line("p99", purple, true, over(func(p *measure.Point) float64 { return p.Opening.Ms(99) }))
	failures.line("failed", crimson, false, over(func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Failed) }))
	if r.Summary.Calls.Gapped > 0 {
		failures.line("gapped", orange, true, over(func(p *measure.Point) float64 { return p.PerSecond(p.Counts.Gapped) }))
	}
	open.line("", blue, false, over(func(p *measure.Point) float64 { return float64(p.Open) }))
	charts := []*chart{rate, latency, failures, open}
	for _, c := range charts {
		c.scale(c == latency)
		var marks plotter.XYs
		for _, change := range r.Summary.Changes {
			marks = append(marks, plotter.XY{X: change.AtSeconds, Y: c.Y.Min})
		}
		c.dots(grey, draw.PyramidGlyph{}, 3, marks)
		c.X.Min, c.X.Max, c.X.Tick.Marker = 0, max(1, r.Record.Elapsed.Seconds()), plot.TickerFunc(timeTicks)
	}
	return charts
}

// percentileChart spreads the tail out: each further nine takes the same width.
func percentileChart(measured *measure.Tally) *chart {
	const perNine = 12
	c := newChart("Latency by percentile", "percentile", "ms")
	for op := range measure.Operations {
		h := &measured.Latency[op].Times
		if h.Count() == 0 {
			continue
		}
		var points plotter.XYs
		for i := range int(max(1, math.Log10(float64(h.Count())))*perNine) + 1 {
			nines := float64(i) / perNine
			points = append(points, plotter.XY{X: nines, Y: h.Ms(max(1, 100-100*math.Pow(10, -nines)))})
		}
		c.line(op.String(), palette[len(c.legend)%len(palette)], len(c.legend) >= len(palette), points)
	}
	if len(c.legend) == 0 {
		return nil
	}
	ticks := []plot.Tick{{Value: math.Log10(2), Label: "50"}}
	for i, label := range []string{"90", "99", "99.9", "99.99", "99.999", "99.9999"} {
		ticks = append(ticks, plot.Tick{Value: float64(i + 1), Label: label})
	}
	c.X.Tick.Marker = plot.ConstantTicks(ticks)
	c.scale(true)
	return c
}
