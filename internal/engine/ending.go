package engine

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/run/measure"
)

// ending takes a worker through the end of a run.
type ending struct {
	state  measure.State
	until  clock.Time // of the drain; then of the wait for the SCP's last answers
	since  clock.Time // when hanging up began
	hungUp int
	rate   float64
	cursor slab.Slot
}

// minHangUpRate keeps the end of a slow run short, in calls per second.
const minHangUpRate = 100

func (e *ending) step(w *worker) clock.Time {
	a, m := &w.arrivals, w.machine
	switch e.state {
	case measure.Draining:
		if m.Open() > 0 && w.now < e.until {
			return e.until
		}
		// Calls end no faster than they came, so the SCP sees no more than it has carried.
		e.state, e.since, e.until, m.Refusing = measure.HangingUp, w.now, clock.Never, true
		e.rate = max(minHangUpRate, a.cursor.Peak(w.now.Sub(w.origin))) / float64(a.partition.stride)
	case measure.HangingUp:
		return e.hangUp(w)
	case measure.Done:
		return clock.Never
	default:
		if end := w.origin.Add(a.cursor.End); !a.exhausted() && (a.due != schedule.Forever || w.now < end) {
			return max(end, w.now.Add(time.Millisecond))
		}
		e.state, e.until = measure.Draining, w.now.Add(w.plan.Drain)
	}
	return e.step(w)
}

// lastAnswers is how many times Tssf a call may take to end once it is told
// to: one for a request that was outstanding, and one for each party's release. A grant may take Tccd besides.
const lastAnswers = 3

func (e *ending) hangUp(w *worker) clock.Time {
	m := w.machine
	for range maxBatch {
		if m.Open() == 0 {
			if until := m.LingerUntil(); w.now < until {
				return until
			}
			m.Cut(w.now)
			e.state = measure.Done
			return clock.Never
		}
		if e.until != clock.Never && w.now < e.until {
			return e.until
		}
		due := e.since.Add(time.Duration(float64(e.hungUp) / e.rate * float64(time.Second)))
		switch {
		case due > w.now:
			return due
		case e.until != clock.Never:
			m.AbortNext(w.now, &e.cursor)
		case !m.HangUp(w.now, &e.cursor):
			e.until = w.now.Add(lastAnswers*w.plan.SSF.Tssf + w.plan.SSF.Tccd)
			e.since, e.hungUp, e.cursor = e.until, -1, 0
		}
		e.hungUp++
	}
	return w.now
}
