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

// Statistics is what was counted over some time: by a worker in a second, or by
// everyone in a whole run.
type Statistics struct {
	Groups []*Group  `json:"groups"`
	Lag    Histogram `json:"lag"`
	Share  Histogram `json:"share"` // capload's own, of each latency
	Pauses Pauses    `json:"pauses"`
	Stalls Stalls    `json:"stalls,omitzero"`
	Volume
	Stray uint64 `json:"stray"`

	Batches [Operations]Batches `json:"batches"` // of the offered calls after the warm-up

	latest [256]*Group // by type: nearly always the one wanted
}

// Group returns a tally, making it if need be.
func (s *Statistics) Group(phase Phase, typ uint8) *Group {
	if g := s.latest[typ]; g != nil && g.Phase == phase {
		return g
	}
	return s.find(phase, typ)
}

func (s *Statistics) find(phase Phase, typ uint8) *Group {
	i := slices.IndexFunc(s.Groups, func(g *Group) bool { return g.Phase == phase && g.Type == int(typ) })
	if i < 0 {
		i, s.Groups = len(s.Groups), append(s.Groups, &Group{Phase: phase, Type: int(typ)})
	}
	s.latest[typ], s.Groups[i].touched = s.Groups[i], true
	return s.Groups[i]
}

// Add adds other to s.
func (s *Statistics) Add(other *Statistics) {
	for _, g := range other.Groups {
		if g != nil {
			s.Group(g.Phase, uint8(g.Type)).Add(&g.Tally)
		}
	}
	s.Lag.Add(&other.Lag)
	s.Share.Add(&other.Share)
	s.Pauses.Add(other.Pauses)
	s.Stalls.Add(&other.Stalls)
	s.Volume.Add(other.Volume)
	s.Stray += other.Stray
	for op := range s.Batches {
		s.Batches[op].Add(&other.Batches[op])
	}
}

// Reset empties s. It keeps the memory of its groups, except those of earlier
// phases that have fallen out of use.
func (s *Statistics) Reset() {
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
	s.Volume, s.Stray, s.Pauses, s.Stalls = Volume{}, 0, Pauses{}, Stalls{List: s.Stalls.List[:0]}
	for op := range s.Batches {
		s.Batches[op].Reset()
	}
}

// Retire moves the measured phases before the given one into Measured, which
// keeps a search from holding histograms for every step.
func (s *Statistics) Retire(before Phase) {
	old := func(g *Group) bool { return g.Phase > Measured && g.Phase < before }
	for _, g := range s.Groups {
		if old(g) {
			s.Group(Measured, uint8(g.Type)).Add(&g.Tally)
		}
	}
	s.Groups = slices.DeleteFunc(s.Groups, old)
	clear(s.latest[:])
}

// Sum adds the groups that keep accepts to t.
func (s *Statistics) Sum(t *Tally, keep func(*Group) bool) {
	for _, g := range s.Groups {
		if keep(g) {
			t.Add(&g.Tally)
		}
	}
}
