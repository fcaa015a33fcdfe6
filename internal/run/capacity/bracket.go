package capacity

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/capload/capload/stats"
)

// bracket picks the trials. With short ones it doubles the rate until that fails,
// and halves the gap down to the precision. Full ones then settle both ends. If
// those move an end, it goes on from there.
type bracket struct {
	Settings
	toLimit stats.Limit // why it may not go above To
	trials  []trial
}

const (
	// A short trial has shortCalls, within these times.
	shortCalls                  = 1000
	shortestTrial, longestShort = 3 * time.Second, 10 * time.Second
	// watchFor is the length of a trial that is there to count stalls.
	watchFor = 30 * time.Second
	// backOffFactor is how much further the rate is lowered each time that a full trial overrules short ones.
	backOffFactor = 3
)

// ends is the rates that matter, of those that have been tried.
type ends struct {
	all       []standing // by rate
	floor     *standing  // the highest that holds, below the ceiling
	ceiling   *standing  // the lowest that does not
	failing   *standing  // the lowest that fails
	overruled int        // rates that fail in full, though they or higher ones passed when short
}

func (b *bracket) ends() (e ends) {
	var rates []float64
	for _, t := range b.trials {
		rates = append(rates, t.rate)
	}
	slices.Sort(rates)
	since := b.lastImprovement()
	for _, rate := range slices.Compact(rates) {
		e.all = append(e.all, b.weigh(rate, since))
	}
	shortPass := false
	for i := range slices.Backward(e.all) {
		s := &e.all[i]
		shortPass = shortPass || s.shortPass
		if s.state < failing {
			continue
		}
		e.ceiling = s
		if s.state == failing {
			e.failing = s
		}
		if s.full && shortPass {
			e.overruled++
		}
	}
	for i := 0; i < len(e.all) && e.all[i].state < failing; i++ {
		if s := &e.all[i]; s.state == holding && (s.full || e.overruled == 0 || e.floor == nil || !e.floor.full) {
			e.floor = s
		}
	}
	return e
}

// lastImprovement is the latest full pass at a rate that had saturated the SCP. It may have warmed up since.
func (b *bracket) lastImprovement() int {
	for i, t := range slices.Backward(b.trials) {
		earlier := b.trials[:i]
		if t.full && t.outcome == passed && slices.ContainsFunc(earlier, func(u trial) bool { return u.rate == t.rate && u.outcome == saturated }) &&
			!slices.ContainsFunc(earlier, func(u trial) bool { return u.rate == t.rate && u.outcome == passed }) {
			return i
		}
	}
	return 0
}

// round keeps three significant digits, so that rates read well.
func round(rate float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'e', 2, 64), 64)
	return rounded
}

func (b *bracket) lasting(rate float64, length time.Duration) trial {
	return trial{rate: rate, length: length, full: length >= b.Step}
}

func (b *bracket) short(rate float64) trial {
	length := time.Duration(math.Ceil(min(shortCalls/rate, longestShort.Seconds()))) * time.Second
	return b.lasting(rate, min(max(length, shortestTrial), b.Step))
}

func (b *bracket) full(rate float64) trial { return b.lasting(rate, b.Step) }

// next returns the trial to make, or false when the search is over.
func (b *bracket) next() (t trial, more bool) {
	if len(b.trials) == 0 {
		return b.short(b.From), true
	}
	e := b.ends()
	t, more = b.narrow(&e)
	if !more {
		t, more = b.settle(&e)
	}
	return t, more && len(b.trials) < MaxSteps && (e.ceiling == nil || e.ceiling.limit != stats.LimitUndecided)
}

// narrow brings the ends together.
func (b *bracket) narrow(e *ends) (trial, bool) {
	for i := 0; i < len(e.all) && e.all[i].state < failing; i++ {
		switch s := &e.all[i]; {
		case s.state != open || e.floor != nil && s.rate < e.floor.rate:
		case s.full:
			return b.full(s.rate), true
		default:
			return b.short(s.rate), true
		}
	}
	switch {
	case e.floor == nil:
		return trial{}, false
	case e.ceiling == nil:
		return b.short(min(2*e.floor.rate, b.To)), e.floor.rate < b.To
	case e.ceiling.cause == stats.CausePauses && e.all[0].unsure: // they may not depend on the rate at all
		return b.lasting(b.From, watchFor), true
	case e.overruled > 0 && !e.floor.full:
		return b.backOff(e), true
	}
	low, high := e.floor.rate, e.ceiling.rate
	middle := round((low + high) / 2)
	wide := high-low > b.Precision*high && middle > low && middle < high
	if e.overruled > 0 {
		return b.full(middle), wide
	}
	return b.short(middle), wide
}

// backOff looks for a rate that passes in full, where short trials have proved too kind.
func (b *bracket) backOff(e *ends) trial {
	const withinPrecision = 0.8 // leaves room for rounding
	step := min(0.5, withinPrecision*b.Precision*math.Pow(backOffFactor, float64(e.overruled-1)))
	rate := max(b.From, round(e.ceiling.rate*(1-step)))
	if rate >= e.ceiling.rate {
		rate = e.floor.rate
	}
	return b.full(rate)
}

// settle repeats the ends until they are reliable. A failure is quickly had, so the ceiling goes first.
func (b *bracket) settle(e *ends) (trial, bool) {
	switch {
	case e.ceiling != nil && !e.ceiling.settled:
		return b.full(e.ceiling.rate), true
	case e.floor != nil && !e.floor.settled && e.floor.unsure:
		return b.lasting(e.floor.rate, max(b.Step, watchFor)), true
	case e.floor != nil && !e.floor.settled:
		return b.full(e.floor.rate), true
	case e.failing != nil && !e.failing.settled && e.ceiling.state == unsteady:
		return b.full(e.failing.rate), true
	}
	return trial{}, false
}

// timeLeft counts the trials that are still needed, with the waits between them.
func (b *bracket) timeLeft() time.Duration {
	const between, failedFull = 3 * time.Second, 10 * time.Second
	e := b.ends()
	low, passes, left := b.From, b.passesNeeded(), min(b.Step, failedFull)+between
	if e.floor != nil {
		low = e.floor.rate
	}
	trials := 1 + math.Log2(b.To/low)/2 + max(0, math.Log2(min(0.5, 1-low/b.To)/b.Precision))
	if e.ceiling != nil {
		trials = max(0, math.Ceil(math.Log2((1-low/e.ceiling.rate)/b.Precision)))
	}
	if e.floor != nil && (low == b.To || trials == 0) {
		trials, passes = 0, e.floor.lacking
	}
	if low == b.To || trials == 0 && e.ceiling.settled {
		left = 0
	}
	each := b.short(2 * low).length
	if e.overruled > 0 {
		each = b.Step
	}
	return left + time.Duration(trials*float64(each+between)) + time.Duration(passes)*(b.Step+time.Second)
}
