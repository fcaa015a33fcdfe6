package measure

import (
	"slices"
	"time"
)

// Point is a stretch of a run, for charts.
type Point struct {
	Seconds float64 `json:"seconds"` // how much of the stretch has been run
	Counts  Counts  `json:"counts"`
	Open    uint64  `json:"open"` // at its end
	Opening Sketch  `json:"opening"`
}

// PerSecond turns one of the point's counts into a rate.
func (p *Point) PerSecond(n uint64) float64 {
	if p.Seconds == 0 {
		return 0
	}
	return float64(n) / p.Seconds
}

// extend adds the stretch that follows p.
func (p *Point) extend(next *Point) {
	p.Seconds, p.Open = p.Seconds+next.Seconds, next.Open
	p.add(next)
}

func (p *Point) add(other *Point) {
	var opening Sketch // a copy, because snapshots share the old one
	opening.Add(p.Opening)
	opening.Add(other.Opening)
	p.Opening = opening
	p.Counts.Add(&other.Counts)
}

// MaxPoints bounds a History.
const MaxPoints = 512

// History is a whole run in at most MaxPoints points. When they run out, each
// becomes twice as wide.
type History struct {
	Width  time.Duration `json:"width"`
	Points []Point       `json:"points"`
}

// Add adds the stretch whose middle is at the given time.
func (h *History) Add(middle time.Duration, p *Point) {
	h.Width = max(h.Width, time.Second)
	for middle/h.Width >= MaxPoints {
		h.thin()
	}
	i := int(max(0, middle) / h.Width)
	for len(h.Points) <= i {
		h.Points = append(h.Points, Point{})
	}
	h.Points[i].extend(p)
}

func (h *History) thin() {
	var wider []Point
	for pair := range slices.Chunk(h.Points, 2) {
		p := pair[0]
		if len(pair) == 2 {
			p.extend(&pair[1])
		}
		wider = append(wider, p)
	}
	h.Width, h.Points = 2*h.Width, wider
}

// Merge adds the history of another shard of the same run.
func (h *History) Merge(other History) {
	h.Width, other.Width = max(h.Width, time.Second), max(other.Width, time.Second)
	for h.Width < other.Width {
		h.thin()
	}
	for other.Width < h.Width {
		other.thin()
	}
	for i := range other.Points {
		if i == len(h.Points) {
			h.Points = append(h.Points, Point{})
		}
		p, q := &h.Points[i], &other.Points[i]
		p.Seconds, p.Open = max(p.Seconds, q.Seconds), p.Open+q.Open
		p.add(q)
	}
}

// Clone returns a copy that later changes do not reach.
func (h *History) Clone() History { return History{h.Width, slices.Clone(h.Points)} }
