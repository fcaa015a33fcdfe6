package measure

import (
	"slices"
)

// Group is the tally of one call type in one phase.
type Group struct {
	Phase Phase `json:"phase"`
	Type  int   `json:"type"`
	Tally
	touched bool
}

// Sheet is what was counted over some time: by a worker in a second, or by
// everyone in a whole run.
type Sheet struct {
	Groups   []*Group  `json:"groups"`
	Lag      Histogram `json:"lag"`
	Share    Histogram `json:"share"` // capload's own, of each latency
	Pauses   Pauses    `json:"pauses"`
	Sent     uint64    `json:"sent"` // messages
	Received uint64    `json:"received"`
	Stray    uint64    `json:"stray"`

	latest [256]*Group // by type: nearly always the one wanted
}

// Group returns a tally, making it if need be.
func (s *Sheet) Group(phase Phase, typ uint8) *Group {
	if g := s.latest[typ]; g != nil && g.Phase == phase {
		return g
	}
	return s.find(phase, typ)
}

func (s *Sheet) find(phase Phase, typ uint8) *Group {
	i := slices.IndexFunc(s.Groups, func(g *Group) bool { return g.Phase == phase && g.Type == int(typ) })
	if i < 0 {
		i, s.Groups = len(s.Groups), append(s.Groups, &Group{Phase: phase, Type: int(typ)})
	}
	s.latest[typ], s.Groups[i].touched = s.Groups[i], true
	return s.Groups[i]
}

// Add adds other to s.
func (s *Sheet) Add(other *Sheet) {
	for _, g := range other.Groups {
		if g != nil {
			s.Group(g.Phase, uint8(g.Type)).Add(&g.Tally)
		}
	}
	s.Lag.Add(&other.Lag)
	s.Share.Add(&other.Share)
	s.Pauses.Add(other.Pauses)
	s.Sent += other.Sent
	s.Received += other.Received
	s.Stray += other.Stray
}

// Reset empties s. It keeps the memory of its groups, except those of earlier
// phases that have fallen out of use.
func (s *Sheet) Reset() {
	var last Phase
	for _, g := range s.Groups {
		last = max(last, g.Phase)
	}
	s.Groups = slices.DeleteFunc(s.Groups, func(g *Group) bool { return !g.touched && g.Phase < last })
	for _, g := range s.Groups {
		g.Reset()
		g.touched = false
	}
	s.Lag.Reset()
	s.Share.Reset()
	clear(s.latest[:])
	s.Sent, s.Received, s.Stray, s.Pauses = 0, 0, 0, Pauses{}
}

// Sum adds the groups that keep accepts to t.
func (s *Sheet) Sum(t *Tally, keep func(*Group) bool) {
	for _, g := range s.Groups {
		if keep(g) {
			t.Add(&g.Tally)
		}
	}
}
