package tui

import (
	"fmt"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
)

// linksPage is the associations and the event log.
type linksPage struct{ log cursor }

func (*linksPage) title() string                                     { return "Links" }
func (*linksPage) hint() string                                      { return "arrows: scroll the log" }
func (p *linksPage) key(e *tcell.EventKey, _ *session.Snapshot) bool { return p.log.move(e) }

func (p *linksPage) draw(a area, s *session.Snapshot) {
	t := &report.Table{Left: 2, Head: []string{"association", "state", "received", "queued", "blocked", "losses"}}
	for _, troubled := range []bool{true, false} { // first, in case they do not all fit
		for _, l := range s.Summary.Links {
			if (l.Problem != "") == troubled {
				t.Rows = append(t.Rows, []string{
					human.Text(l.Name), human.Text(l.State), human.Count(l.Received), human.Bytes(uint64(l.BacklogBytes)), human.Number(l.BlockedSeconds) + " s", human.Count(l.Losses),
				})
			}
		}
	}
	list, a := a.top(min(len(t.Rows)+1, a.h/2))
	list.table(t, nil)
	g := &s.Summary.Generator
	a = a.paragraph(a.dim, fmt.Sprintf("%s sent, %s received, %s for no open dialogue",
		human.Plural(g.MessagesSent, "message"), human.Count(g.MessagesReceived), human.Count(g.StrayMessages)))
	_, a = a.top(1)
	drawEvents(a.section("Events, latest first"), s, &p.log)
}

func drawEvents(a area, s *session.Snapshot, c *cursor) {
	styles := map[measure.EventKind]tcell.Style{measure.Warning: a.warn, measure.LinkLost: a.bad, measure.LinkRestored: a.good, measure.Changed: a.first}
	skip := c.scroll(len(s.Events), a.h)
	for y := range min(a.h, len(s.Events)-skip) {
		e := s.Events[len(s.Events)-1-skip-y]
		a.text(a.text(0, y, a.dim, human.Clock(e.At)+" "), y, styles[e.Kind], e.Line())
	}
}
