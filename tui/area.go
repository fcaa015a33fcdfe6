package tui

import (
	"strings"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/uniseg"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
)

// look is the colours and glyphs. No meaning rests on colour alone.
type look struct {
	plain, dim, strong, selected   tcell.Style
	good, bad, warn, first, second tcell.Style

	ascii, colour                bool
	rule, rail, tick, corner     string
	full, empty, mark, separator string
	yes, no, up, down, ellipsis  string
}

func newLook(o Options) look {
	base := tcell.StyleDefault
	l := look{
		plain: base, dim: base.Dim(true), strong: base.Bold(true), selected: base.Reverse(true),
		good: base, bad: base.Bold(true), warn: base.Bold(true), first: base, second: base,
		ascii: o.ASCII, colour: !o.NoColour,
		rule: "─", rail: "│", tick: "┤", corner: "└", full: "━", empty: "─", mark: "▲", separator: " · ",
		yes: "✓", no: "✗", up: "↑", down: "↓", ellipsis: "…",
	}
	if l.colour {
		l.good, l.bad, l.warn = base.Foreground(tcell.ColorGreen), l.bad.Foreground(tcell.ColorRed), base.Foreground(tcell.ColorOlive)
		l.first, l.second = base.Foreground(tcell.ColorTeal), base.Foreground(tcell.ColorPurple)
	}
	if l.ascii {
		l.rule, l.rail, l.tick, l.corner, l.full, l.empty, l.mark, l.separator = "-", "|", "+", "+", "#", ".", "^", " | "
		l.yes, l.no, l.up, l.down, l.ellipsis = "ok", "NO", "^", "v", "~"
	}
	return l
}

// area is a rectangle of the screen. Whatever is drawn outside it is dropped.
type area struct {
	screen tcell.Screen
	*look
	x, y, w, h int
}

// top splits off the first n rows.
func (a area) top(n int) (upper, rest area) {
	n = min(max(n, 0), a.h)
	upper, rest = a, a
	upper.h, rest.y, rest.h = n, a.y+n, a.h-n
	return upper, rest
}

// left splits off the first n columns, and leaves a gutter.
func (a area) left(n int) (side, rest area) {
	const gutter = 2
	n = min(max(n, 0), a.w)
	side, rest = a, a
	side.w, rest.x, rest.w = n, a.x+n+gutter, max(0, a.w-n-gutter)
	return side, rest
}

func (a area) inset(n int) area {
	a.x, a.w = a.x+n, a.w-2*n
	return a
}

// text draws one line, cut to fit, and returns the column after it. It takes
// no markup, so text from a profile or a peer stays text.
func (a area) text(x, y int, style tcell.Style, s string) int {
	if y < 0 || y >= a.h || x < 0 {
		return x
	}
	s = human.Text(s)
	end, cut := a.w, x+human.Width(s) > a.w
	if cut {
		end--
	}
	for g := uniseg.NewGraphemes(s); g.Next() && x+g.Width() <= end; x += g.Width() {
		runes := g.Runes()
		if a.ascii && runes[0] > '~' {
			runes = []rune{'?'}
		}
		a.screen.SetContent(a.x+x, a.y+y, runes[0], runes[1:], style)
	}
	if cut && x < a.w {
		a.screen.SetContent(a.x+x, a.y+y, []rune(a.ellipsis)[0], nil, style)
		x++
	}
	return x
}

// right draws a line against the right edge, and returns where it starts.
func (a area) right(y int, style tcell.Style, s string) int {
	x := max(0, a.w-human.Width(s))
	a.text(x, y, style, s)
	return x
}

// section draws a heading with a rule, and returns the rest.
func (a area) section(title string) area {
	x := a.text(0, 0, a.strong, title)
	a.text(x+1, 0, a.dim, strings.Repeat(a.rule, max(0, a.w-x-1)))
	_, rest := a.top(1)
	return rest
}

// paragraph folds text, and returns the rest.
func (a area) paragraph(style tcell.Style, s string) area {
	for _, line := range human.Fold(s, a.w) {
		a.text(0, 0, style, line)
		_, a = a.top(1)
	}
	return a
}

// table draws a table, scrolled to the cursor if there is one, and returns the rest.
func (a area) table(t *report.Table, c *cursor) area {
	lines := t.Lines()
	a.text(0, 0, a.dim, lines[0])
	first := 0
	if c != nil {
		first = c.fit(len(t.Rows), a.h-1)
	}
	for i, line := range lines[1+first:] {
		style := a.plain
		if c != nil && first+i == c.at {
			style, line = a.selected, line+strings.Repeat(" ", max(0, a.w-human.Width(line)))
		}
		a.text(0, 1+i, style, line)
	}
	_, rest := a.top(len(lines) - first)
	return rest
}

// bar draws a share of n cells.
func (a area) bar(x, y, n int, share float64, style tcell.Style) {
	done := min(max(int(share*float64(n)+0.5), 0), max(n, 0))
	x = a.text(x, y, style, strings.Repeat(a.full, done))
	a.text(x, y, a.dim, strings.Repeat(a.empty, max(0, n-done)))
}

// cursor is a place in a list that scrolls.
type cursor struct{ at, first, page int }

// move reports whether the key was one that moves.
func (c *cursor) move(e *tcell.EventKey) bool {
	const far = 1 << 28
	by, ok := map[tcell.Key]int{
		tcell.KeyUp: -1, tcell.KeyDown: 1, tcell.KeyPgUp: -c.page, tcell.KeyPgDn: c.page, tcell.KeyHome: -far, tcell.KeyEnd: far,
	}[e.Key()]
	c.at = min(max(c.at+by, 0), far)
	return ok
}

// fit keeps the cursor within rows and in view, and returns the first row to show.
func (c *cursor) fit(rows, height int) int {
	c.page, c.at = max(1, height), min(c.at, max(0, rows-1))
	c.first = min(max(c.first, c.at-c.page+1), c.at, max(0, rows-c.page))
	return c.first
}

// scroll is fit for a text with no selected row.
func (c *cursor) scroll(rows, height int) int {
	c.page, c.at = max(1, height), min(c.at, max(0, rows-height))
	return c.at
}
