package engine

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
)

// heldByAStall is how many requests a silence must hold up. One or two slow
// answers at a low rate are only the tail of the SCP's delay.
const heldByAStall = 3

// stallDetector finds the times when the SCP owed answers and gave none.
type stallDetector struct {
	lastAnswer clock.Time
	usual      time.Duration // the SCP's response time of late
	silence    span          // the latest between two answers that was long enough
	owedSince  clock.Time    // within that
	held       int
}

// answer notes one, and reports whether it was held up by a stall. Own is
// capload's latest pauses, in which it could not have heard the SCP.
func (d *stallDetector) answer(arrived clock.Time, response time.Duration, own []span) (stall span, found bool) {
	if d.lastAnswer == 0 {
		d.lastAnswer, d.usual = arrived, response
	}
	if gap := arrived.Sub(d.lastAnswer); gap >= measure.ShortestStall {
		d.silence, d.owedSince, d.held = span{d.lastAnswer, arrived}, arrived, 0
		var deaf time.Duration
		for _, pause := range own {
			deaf += max(0, min(pause.to, arrived).Sub(max(pause.from, d.lastAnswer)))
		}
		if deaf > gap/2 {
			d.silence = span{}
		}
	}
	owed := max(d.silence.from, arrived.Add(d.usual-response))
	d.lastAnswer = max(d.lastAnswer, arrived)
	if owed >= d.silence.to || d.silence.to.Sub(d.silence.from) < 2*d.usual {
		d.usual += (response - d.usual) / 16
		return span{}, false
	}
	d.held++
	d.owedSince = min(d.owedSince, owed)
	return span{d.owedSince, d.silence.to}, d.held >= heldByAStall && d.silence.to.Sub(d.owedSince) >= measure.ShortestStall
}

func (w *worker) noteAnswer(arrived clock.Time, response time.Duration) {
	if stall, found := w.stalls.answer(arrived, response, w.delays.pauses[:]); found {
		w.statistics.Stalls.Record(measure.Stall{From: stall.from.Sub(w.origin), To: stall.to.Sub(w.origin)})
	}
}
