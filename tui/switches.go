package tui

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
)

// switchesPage lists the gsmSSFs. It fetches and sorts once for each snapshot,
// and formats only the rows in view.
type switchesPage struct {
	cursor
	run    source
	column int // 0 is by address
	rows   []measure.SwitchCounts
	order  []rank
	shown  *session.Snapshot
}

type rank struct {
	key uint64
	id  int32
}

var switchColumns = []struct {
	name    string
	latency bool
	value   func(*measure.SwitchCounts) uint64
}{
	{name: "MSC address", value: func(*measure.SwitchCounts) uint64 { return 0 }},
	{name: "calls", value: func(c *measure.SwitchCounts) uint64 { return c.Started }},
	{name: "open", value: func(c *measure.SwitchCounts) uint64 { return c.Started - c.Finished }},
	{name: "failed", value: func(c *measure.SwitchCounts) uint64 { return c.Failed }},
	{name: "gapped", value: func(c *measure.SwitchCounts) uint64 { return c.Gapped }},
	{name: "mean", latency: true, value: func(c *measure.SwitchCounts) uint64 { return uint64(c.LatencySum) / max(1, c.Answers) }},
	{name: "max", latency: true, value: func(c *measure.SwitchCounts) uint64 { return uint64(c.LatencyMax) }},
}

func (*switchesPage) title() string { return "gsmSSFs" }
func (*switchesPage) hint() string  { return "s: sort" }

func (p *switchesPage) key(e *tcell.EventKey, _ *session.Snapshot) bool {
	if e.Key() == tcell.KeyRune && e.Rune() == 's' {
		p.column, p.at, p.shown = (p.column+1)%len(switchColumns), 0, nil
		return true
	}
	return p.move(e)
}

func (p *switchesPage) load(s *session.Snapshot) {
	p.shown, p.rows, p.order = s, p.run.Switches(p.rows), p.order[:0]
	for i := range p.rows {
		p.order = append(p.order, rank{switchColumns[p.column].value(&p.rows[i]), int32(i)})
	}
	slices.SortFunc(p.order, func(a, b rank) int { return cmp.Or(cmp.Compare(b.key, a.key), int(a.id-b.id)) })
}

func (p *switchesPage) draw(a area, s *session.Snapshot) {
	if p.shown != s {
		p.load(s)
	}
	t := &report.Table{Left: 1}
	for i, column := range switchColumns {
		name := column.name
		if i == p.column {
			name = a.down + name
		}
		t.Head = append(t.Head, fmt.Sprintf("%8s", name))
	}
	first := p.fit(len(p.order), a.h-2)
	for _, r := range p.order[first:min(len(p.order), first+max(0, a.h-2))] {
		counts, row := &p.rows[r.id], []string{p.run.SwitchName(int(r.id))}
		for _, column := range switchColumns[1:] {
			v := column.value(counts)
			if column.latency {
				row = append(row, report.MsOrDash(counts.Answers, float64(v)/float64(time.Millisecond)))
			} else {
				row = append(row, human.Count(v))
			}
		}
		t.Rows = append(t.Rows, row)
	}
	a.section(fmt.Sprintf("gsmSSF %s of %s", human.Count(p.at+1), human.Count(len(p.order)))).table(t, &cursor{at: p.at - first})
}
