package capacity

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
)

// Whether a trial meets a stall is luck, so no vote among trials can say whether
// stalls break a threshold in the long run. Instead each stall is charged with
// what it used of the thresholds' allowance, in seconds of running: under
// p99<100ms, one of 400 ms makes 300 ms of calls slow, which is the allowance of
// 30 s. Stalls keep coming if they cost more than the time that was watched, by
// more than chance, taking them as a Poisson process.

// stallCost is one stall.
type stallCost struct {
	length  time.Duration
	seconds float64
}

// chargeStalls shares out what a trial used among its stalls.
func (t *trial) chargeStalls(stalls []measure.Stall, used, harmlessMs float64) {
	const noAllowance = 10 // for a threshold that any one slow or failed call breaks
	if math.IsInf(used, 1) {
		used = noAllowance
	}
	var total time.Duration
	for _, s := range stalls {
		if t.outcome == hiccup || harmlessMs > 0 && ms(s.Length()) > harmlessMs {
			t.stalls, total = append(t.stalls, stallCost{length: s.Length()}), total+s.Length()
		}
	}
	for i := range t.stalls {
		t.stalls[i].seconds = used * t.length.Seconds() * float64(t.stalls[i].length) / float64(total)
	}
}

// recurrence is what stalls do to the thresholds in the long run.
type recurrence uint8

const (
	rare recurrence = iota
	unsure
	keepComing
)

const (
	// In standard deviations. It takes more to condemn an SCP, since the question is asked after every trial.
	condemning = 2.3
	clearing   = 1.3
	// leastStalls is how many it takes to say that they keep coming; leastMore, where that is known of other rates.
	leastStalls = 4.5
	leastMore   = 2.5
	// leastHint is how many it takes, at any rates, to look for more.
	leastHint = 1.5
	// The plain average clears a rate after usualWatch near it, and condemns it after longestWatch.
	usualWatch   = 4 * time.Minute
	longestWatch = 10 * time.Minute
	nearby       = 0.9
)

// watch is the stalls of some trials that did not saturate the SCP.
type watch struct {
	time    time.Duration
	stalls  []stallCost
	cost    float64 // with the worst counted as the second worst, since one stall proves nothing
	typical float64
}

func (b *bracket) watch(from, to float64) (w watch) {
	var costs []float64
	for _, t := range b.trials {
		if t.rate >= from && t.rate <= to && (t.outcome == passed || t.outcome == hiccup) {
			w.time, w.stalls = w.time+t.length, append(w.stalls, t.stalls...)
		}
	}
	for _, s := range w.stalls {
		costs = append(costs, s.seconds)
	}
	if len(costs) < 2 {
		return w
	}
	slices.Sort(costs)
	costs[len(costs)-1] = costs[len(costs)-2]
	var squares float64
	for _, c := range costs {
		w.cost, squares = w.cost+c, squares+c*c
	}
	if w.cost > 0 {
		w.typical = squares / w.cost
	}
	return w
}

// counts gives the stalls seen and those that the thresholds allow, in stalls of one cost.
func (w *watch) counts(cost float64) (seen, allowed float64) {
	return w.cost / cost, w.time.Seconds() / cost
}

func (w *watch) tooMany(least, deviations float64) bool {
	if w.typical == 0 {
		return false
	}
	seen, allowed := w.counts(w.typical)
	return seen >= least && seen > allowed+deviations*math.Sqrt(allowed)
}

func (w *watch) fewEnough(cost float64) bool {
	if cost == 0 {
		return true
	}
	seen, allowed := w.counts(cost)
	return max(seen, min(1, float64(len(w.stalls)))) < allowed-clearing*math.Sqrt(allowed) && allowed > leastMore
}

// pausesAt looks at all rates up to this one, since more load makes stalls no
// rarer, and at those near it, since it may make them commoner.
func (b *bracket) pausesAt(rate float64) recurrence {
	below, near, all := b.watch(0, rate), b.watch(nearby*rate, rate), b.watch(0, math.Inf(1))
	suspect := all.tooMany(leastStalls, condemning)
	result := rare
	for _, w := range []*watch{&below, &near} {
		cost := w.typical
		if cost == 0 && all.tooMany(leastHint, 0) { // it takes some time without stalls to show that this rate is different
			cost = all.typical
		}
		switch {
		case w.tooMany(leastStalls, condemning) || (suspect || near.time >= longestWatch) && w.tooMany(leastMore, 0):
			return keepComing
		case near.time < usualWatch && !w.fewEnough(cost) || w.tooMany(leastMore, 0):
			result = unsure
		}
	}
	return result
}

func (b *bracket) describePauses(rate float64) string {
	w, reason := b.watch(0, rate), ""
	for _, t := range b.trials {
		if t.outcome == hiccup && t.rate <= rate {
			reason = t.breach + ": "
		}
	}
	if near := b.watch(nearby*rate, rate); near.tooMany(leastMore, 0) {
		w = near
	}
	var longest time.Duration
	for _, s := range w.stalls {
		longest = max(longest, s.length)
	}
	return fmt.Sprintf("%spauses keep coming, %s in %s and up to %s long", reason, human.Count(len(w.stalls)), human.Clock(w.time), human.Ms(ms(longest)))
}
