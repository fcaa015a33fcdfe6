package tui

import (
	"math"
	"slices"
	"strings"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/human"
)

type point struct{ x, y float64 }

// series is a line. A point whose y is NaN breaks it.
type series struct {
	name   string
	style  tcell.Style
	points []point
}

// chart is lines over two axes. The vertical one starts at zero.
type chart struct {
	title    string
	series   []series // later ones are drawn over earlier
	from, to float64
	xLabel   func(float64) string
	marks    []float64 // on the horizontal axis
	floor    float64   // the least top of the vertical axis
}

const axisWidth = 7

// glyphs tell series apart where colour cannot, the last first.
var glyphs = []string{"*", "o"}

// niceTop rounds up to a number whose half reads well too.
func niceTop(v float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(v)))
	for _, factor := range []float64{1, 1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8} {
		if v <= factor*unit {
			return factor * unit
		}
	}
	return 10 * unit
}

func (c *chart) draw(a area) {
	plot := a.section(c.title)
	braille := a.colour && !a.ascii
	for i, x := len(c.series)-1, a.w; i >= 0 && len(c.series) > 1; i-- {
		symbol := a.rule
		if !braille {
			symbol = glyphs[len(c.series)-1-i]
		}
		legend := " " + symbol + " " + c.series[i].name
		x -= human.Width(legend)
		if x > human.Width(c.title) {
			a.text(x, 0, c.series[i].style, legend)
		}
	}
	plot, axis := plot.top(plot.h - 1)
	if plot.h < 1 || plot.w < axisWidth+8 {
		return
	}
	top := c.floor
	for _, s := range c.series {
		for _, p := range s.points {
			if p.y > top && p.x >= c.from {
				top = p.y
			}
		}
	}
	top = niceTop(max(top*1.05, 1e-3))
	c.drawAxes(plot, axis, top)
	plot.x, plot.w = plot.x+axisWidth, plot.w-axisWidth
	for i, s := range c.series {
		d := dots{plot, 1, 1, map[[2]int]rune{}}
		if braille {
			d.across, d.down = 2, 4
		}
		d.trace(s.points, c.from, c.to, top)
		d.paint(s.style, glyphs[len(c.series)-1-i])
	}
}

func (c *chart) drawAxes(plot, axis area, top float64) {
	labels, _ := plot.left(axisWidth - 1)
	for y := range plot.h {
		edge := plot.rail
		if y == 0 || y == plot.h-1 || plot.h >= 5 && y == plot.h/2 {
			value := top * float64(plot.h-1-y) / float64(max(1, plot.h-1))
			if y == 0 {
				value = top
			} else if y < plot.h-1 {
				value = top / 2
			}
			labels.right(y, plot.dim, strings.ReplaceAll(human.Short(value), " ", ""))
			edge = plot.tick
		}
		plot.text(axisWidth-1, y, plot.dim, edge)
	}
	width := axis.w - axisWidth
	axis.text(axisWidth-1, 0, axis.dim, axis.corner+strings.Repeat(axis.rule, width))
	var marks []int
	for _, x := range c.marks {
		if x >= c.from && x <= c.to {
			marks = append(marks, axisWidth+int((x-c.from)/(c.to-c.from)*float64(width-1)))
		}
	}
	for i, n := 0, max(1, width/24); i <= n; i++ {
		label := " " + c.xLabel(c.from+(c.to-c.from)*float64(i)/float64(n)) + " "
		if at := axisWidth + (width-len(label))*i/n; !slices.ContainsFunc(marks, func(x int) bool { return x > at && x < at+len(label)-1 }) {
			axis.text(at, 0, axis.dim, label)
		}
	}
	for _, x := range marks {
		axis.text(x, 0, axis.warn, axis.mark)
	}
}

// dots is a grid finer than the cells: Braille has two by four to each.
type dots struct {
	area
	across, down int
	cells        map[[2]int]rune
}

func (d *dots) set(x, y int) {
	bits := [2][4]rune{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}
	if x >= 0 && y >= 0 {
		d.cells[[2]int{x / d.across, y / d.down}] |= bits[x%d.across][y%d.down]
	}
}

func (d *dots) trace(points []point, from, to, top float64) {
	width, height := float64(d.w*d.across-1), float64(d.h*d.down-1)
	last := point{y: math.NaN()}
	for _, p := range points {
		if p.x < from {
			continue
		}
		p = point{min(1, (p.x-from)/(to-from)) * width, (1 - min(1, p.y/top)) * height}
		if math.IsNaN(last.y) {
			last = p
		}
		steps := max(1, math.Abs(p.x-last.x), math.Abs(p.y-last.y))
		for i := 0.0; i <= math.Ceil(steps); i++ { // none at all if either is NaN
			share := min(1, i/steps)
			d.set(int(last.x+(p.x-last.x)*share+0.5), int(last.y+(p.y-last.y)*share+0.5))
		}
		last = p
	}
}

func (d *dots) paint(style tcell.Style, glyph string) {
	const blankBraille = 0x2800
	for at, bits := range d.cells {
		if d.across > 1 {
			glyph = string(blankBraille + bits)
		}
		d.text(at[0], at[1], style, glyph)
	}
}
