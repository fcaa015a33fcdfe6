package capacity

import (
	"math"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

const (
	usualWarmUp = 6 * time.Second // and the least
	// An SCP that serves badly and is getting no better has patientWarmUp, in case
	// it warms up all at once. One that keeps getting better has longestWarmUp.
	patientWarmUp = 30 * time.Second
	longestWarmUp = 3 * time.Minute

	// Latency has settled when it is no lower, by these, than in the time before.
	settledShare = 0.05
	settledMs    = 0.5
	leastWindow  = 10 // samples

	wellServed = 0.95
)

// warmUp offers the first rate, unjudged, until latency has settled.
type warmUp struct {
	rate    float64
	from    time.Duration
	reports []sample
}

func (s *Search) startWarmUp(r *report) activity {
	w := &warmUp{rate: s.settings.From}
	s.lastRate, w.from = w.rate, w.offer(r)
	return w
}

func (w *warmUp) offer(r *report) time.Duration {
	return r.steer([]schedule.Piece{steady("warming up", w.rate, schedule.Forever, measure.WarmUp)})
}

func (w *warmUp) observe(s *Search, r *report) activity {
	w.reports = append(w.reports, r.sample(only(measure.WarmUp)))
	w.easeOff(s, r)
	n := len(w.reports)
	width := min(n/2, max(2, n/6, int(math.Ceil(leastWindow/w.rate))))
	before, last := sum(w.reports[n-2*width:n-width]...), sum(w.reports[n-width:]...)
	improving := improves(before.opening, last.opening, 50) || improves(before.opening, last.opening, 90)
	well := last.servedShare() >= wellServed && last.opening.Ms(90) <= s.judge.slowMs
	took := (r.Elapsed - w.from).Round(time.Second)
	if took < usualWarmUp || took < longestWarmUp && improving || took < patientWarmUp && (!well || last.opening.Count() < leastWindow) {
		return w
	}
	s.warmUp = &stats.WarmUp{Seconds: took.Seconds(), Settled: well && !improving, FirstP50Ms: w.firstMedian(), LastP50Ms: median(last.opening)}
	s.health.learn(&last)
	if !well {
		return s.startProbing(r, only(measure.WarmUp))
	}
	return s.advance(r)
}

// easeOff keeps a cold SCP from being buried under a queue that it must then work off.
func (w *warmUp) easeOff(s *Search, r *report) {
	const deepQueue = 2 // seconds of calls
	all, latest := r.soFar(only(measure.WarmUp)), &w.reports[len(w.reports)-1]
	if float64(all.unanswered()) > deepQueue*w.rate && latest.served() > 0 && latest.unanswered() > 0 && w.rate/2 >= s.probeRate() {
		w.rate /= 2
		w.offer(r)
	}
}

func improves(before, after measure.Sketch, percentile float64) bool {
	was := before.Ms(percentile)
	return was-after.Ms(percentile) > max(settledShare*was, settledMs)
}

func (w *warmUp) firstMedian() float64 {
	for _, s := range w.reports {
		if s.opening.Count() > 0 {
			return median(s.opening)
		}
	}
	return 0
}

func median(s measure.Sketch) float64 {
	if s.Count() == 0 {
		return 0
	}
	return s.Ms(50)
}
