// Package schedule says when calls are due. It is open loop: nothing here
// depends on what the SCP does.
//
// A rate over time gives the number of calls expected by each moment. A call's
// position is such a number, and it is due when the expected count reaches it.
// Even arrivals have positions 0, 1, 2; Poisson arrivals take exponential steps.
package schedule

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/capload/capload/internal/run/measure"
)

// Forever is the length of a piece, or of a run, that has no end.
const Forever = time.Duration(math.MaxInt64 / 2)

// MaxRate bounds a rate, in calls per second.
const MaxRate = 10_000_000

// Piece is a stretch in which the rate changes linearly, or not at all.
type Piece struct {
	Name   string        `json:"name"`
	Length time.Duration `json:"length"`
	From   float64       `json:"from"`
	To     float64       `json:"to"`
	Phase  measure.Phase `json:"phase"`
}

type span struct {
	Piece
	start  time.Duration
	before float64 // calls expected before start
	after  float64 // and by its end
	slope  float64 // per second
}

func (s *span) rateAt(t time.Duration) float64 { return s.From + s.slope*(t-s.start).Seconds() }

func (s *span) expectedBy(t time.Duration) float64 {
	return s.before + (t-s.start).Seconds()*(s.From+s.rateAt(t))/2
}

// Schedule is a rate over the time since the start. It does not change:
// steering a run makes a new one.
type Schedule struct {
	spans []span
	End   time.Duration // no call is due from here on
}

// New returns the schedule of pieces that follow one another. Those before
// warmUp are put in the warm-up phase.
func New(pieces []Piece, warmUp time.Duration) *Schedule {
	s := new(Schedule).Replace(0, pieces)
	if warmUp <= 0 {
		return s
	}
	rest := s.From(warmUp)
	s = s.Replace(warmUp, nil)
	for i := range s.spans {
		s.spans[i].Phase = measure.WarmUp
	}
	return s.Replace(s.End, rest)
}

// maxPast bounds the spans kept from before a change: a worker that is further
// behind than that is dropping its calls anyway.
const maxPast = 1024

// Replace returns a schedule that is s until at, and the pieces from then on.
func (s *Schedule) Replace(at time.Duration, pieces []Piece) *Schedule {
	at = min(at, s.End)
	next := &Schedule{End: at}
	var expected float64
	if len(s.spans) > 0 {
		i := s.index(at)
		next.spans = slices.Clone(s.spans[max(0, i-maxPast) : i+1])
		last := &next.spans[len(next.spans)-1]
		expected = last.expectedBy(at)
		last.Length, last.To, last.after = at-last.start, last.rateAt(at), expected
	}
	for _, p := range pieces {
		if p.Length = min(p.Length, Forever-next.End); p.Length <= 0 {
			continue
		}
		sp := span{Piece: p, start: next.End, before: expected, slope: (p.To - p.From) / p.Length.Seconds()}
		next.End += p.Length
		expected = sp.expectedBy(next.End)
		sp.after = expected
		next.spans = append(next.spans, sp)
	}
	return next
}

// index returns the span that holds t, or the nearest.
func (s *Schedule) index(t time.Duration) int {
	return max(0, sort.Search(len(s.spans), func(i int) bool { return s.spans[i].start > t })-1)
}

// From returns the pieces from t on.
func (s *Schedule) From(t time.Duration) (pieces []Piece) {
	if t >= s.End {
		return nil
	}
	for _, sp := range s.spans[s.index(t):] {
		if t > sp.start {
			sp.From, sp.Length = sp.rateAt(t), sp.Length-(t-sp.start)
		}
		pieces = append(pieces, sp.Piece)
	}
	return pieces
}

// At returns the piece that holds t, and the rate there.
func (s *Schedule) At(t time.Duration) (Piece, float64) {
	if t >= s.End || len(s.spans) == 0 {
		return Piece{}, 0
	}
	sp := &s.spans[s.index(t)]
	return sp.Piece, sp.rateAt(max(t, sp.start))
}

// Expected is the number of calls expected by t.
func (s *Schedule) Expected(t time.Duration) float64 {
	if len(s.spans) == 0 {
		return 0
	}
	t = min(max(t, 0), s.End)
	return s.spans[s.index(t)].expectedBy(t)
}

// Peak is the highest rate before t.
func (s *Schedule) Peak(t time.Duration) (peak float64) {
	for i := range s.spans {
		if sp := &s.spans[i]; sp.start <= t {
			peak = max(peak, sp.From, sp.rateAt(min(t, sp.start+sp.Length)))
		}
	}
	return peak
}

// Cursor finds the due times of rising positions.
type Cursor struct {
	*Schedule
	i int
}

// Cursor returns a cursor at the start.
func (s *Schedule) Cursor() Cursor { return Cursor{Schedule: s} }

// edge keeps a call that is due exactly at a span's end out of that span,
// whatever the rounding.
const edge = 1e-6

// Due returns when the call at a position is due, or Forever if it is not.
func (c *Cursor) Due(position float64) (time.Duration, measure.Phase) {
	for c.i < len(c.spans) && position >= c.spans[c.i].after-edge {
		c.i++
	}
	if c.i == len(c.spans) {
		return Forever, 0
	}
	sp := &c.spans[c.i]
	calls, seconds := position-sp.before, 0.0
	switch {
	case calls <= 0:
	case sp.slope == 0:
		seconds = calls / sp.From
	default: // the root of From·t + slope·t²/2 = calls, in a form that is stable for any slope
		seconds = 2 * calls / (sp.From + math.Sqrt(max(0, sp.From*sp.From+2*sp.slope*calls)))
	}
	return sp.start + time.Duration(seconds*1e9+0.5), sp.Phase
}

// Slot returns the first moment from t on at which an evenly spaced call is due,
// or would be if the steady rate just before t went on. A rate is counted
// between two such moments, or 3 calls in 5 s at 0.5 calls/s would read 0.6.
func (s *Schedule) Slot(t time.Duration) time.Duration {
	t = min(t, s.End)
	p, rate := s.At(t - 1)
	if t <= 0 || rate == 0 || p.From != p.To {
		return t
	}
	expected := s.Expected(t)
	return t + time.Duration(max(0, math.Ceil(expected-edge)-expected)/rate*1e9)
}
