package tui

import (
	"fmt"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/session"
)

// typesPage is each call type, and its operations.
type typesPage struct{ cursor }

func (*typesPage) title() string                                     { return "Types" }
func (*typesPage) hint() string                                      { return "arrows: call type" }
func (p *typesPage) key(e *tcell.EventKey, _ *session.Snapshot) bool { return p.move(e) }

func (p *typesPage) draw(a area, s *session.Snapshot) {
	t := report.TypeTable(s.Summary)
	list, a := a.top(min(len(t.Rows)+1, a.h*3/5))
	list.table(t, &p.cursor)
	if len(t.Rows) == 0 {
		return
	}
	name := t.Rows[p.at][0]
	g := s.Summary.Types[name]
	_, a = a.top(1)
	a = a.section(name).paragraph(a.plain, report.Outcomes(&g))
	if endings := report.Endings(&g); endings != "" {
		a = a.paragraph(a.plain, "ended by "+endings)
	}
	operations := report.LatencyTable(&g)
	operations.Fit(a.w)
	a = a.table(operations, nil)
	for i, f := range g.Failures {
		a.text(0, i, a.bad, fmt.Sprintf("%s  %s: %s", human.Count(f.Count), f.Cause, f.Detail))
	}
}
