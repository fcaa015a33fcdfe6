package tui

import (
	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/run/session"
)

// trendPage is the whole run, and what stands out in it.
type trendPage struct{ findings cursor }

func (*trendPage) title() string                                     { return "Trend" }
func (*trendPage) hint() string                                      { return "" }
func (p *trendPage) key(e *tcell.EventKey, _ *session.Snapshot) bool { return p.findings.move(e) }

func (p *trendPage) draw(a area, s *session.Snapshot) {
	findings := s.Summary.Findings
	a, list := a.top(a.h - 1 - min(max(1, 2*len(findings)), a.h/4))
	t := wholeTimeline(a, s)
	upper, lower := a.top(a.h / 2)
	for i, pair := range [][2]*chart{{t.rate(), t.latency()}, {t.failures(&s.Summary.Calls), t.open()}} {
		left, right := []area{upper, lower}[i].left(a.w/2 - 1)
		pair[0].draw(left)
		pair[1].draw(right)
	}
	list = list.section("Findings")
	if len(findings) == 0 {
		list.text(0, 0, a.dim, "No latency drift, stall, failure burst or link outage.")
	}
	for _, f := range findings[p.findings.scroll(len(findings), 1):] {
		list = list.paragraph(a.warn, f.Text)
	}
}
