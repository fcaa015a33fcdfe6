// Package capacity finds the highest rate at which an SCP holds its thresholds.
//
// Search decides which rate to try next. Pilot runs each as a step, judges it,
// and lets the SCP recover.
package capacity

import (
	"fmt"
	"math"
	"strconv"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// MaxSteps bounds a search.
const MaxSteps = 60

// trial is how one rate went.
type trial struct {
	rate         float64
	confirmation bool
	passed       bool
	blame        stats.Limit // if it did not
	reason       string
}

// search doubles the rate until it fails, halves the gap until it is within the
// precision, and then confirms. If a confirmation fails it backs off, further each time.
type search struct {
	from, to  float64
	precision float64
	toLimit   stats.Limit // why it may not go above to
	trials    []trial
}

// bounds returns the lowest failure, if any, and the highest pass below it.
func (s *search) bounds() (best, ceiling *trial) {
	for i := range s.trials {
		if t := &s.trials[i]; !t.passed && (ceiling == nil || t.rate <= ceiling.rate) {
			ceiling = t
		}
	}
	for i := range s.trials {
		if t := &s.trials[i]; t.passed && (ceiling == nil || t.rate < ceiling.rate) && (best == nil || t.rate >= best.rate) {
			best = t
		}
	}
	return best, ceiling
}

// round keeps three significant digits, so that rates read well.
func round(rate float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'e', 2, 64), 64)
	return rounded
}

// next returns the trial to make, or false when the search is over.
func (s *search) next() (trial, bool) {
	best, ceiling := s.bounds()
	switch {
	case len(s.trials) == 0:
		return trial{rate: s.from}, true
	case len(s.trials) >= MaxSteps || ceiling != nil && ceiling.rate <= s.from:
		return trial{}, false
	case ceiling == nil && best.rate < s.to:
		return trial{rate: min(2*best.rate, s.to)}, true
	}
	if ceiling != nil {
		middle := round((best.rate + ceiling.rate) / 2)
		if ceiling.rate-best.rate > s.precision*ceiling.rate && middle > best.rate && middle < ceiling.rate {
			if !ceiling.confirmation {
				return trial{rate: middle}, true
			}
			// Short steps have proved too kind here, so go on with long ones.
			if lower := round(ceiling.rate * (1 - s.precision*math.Pow(2, s.failedConfirmations()-1))); !best.confirmation && lower > best.rate && lower < ceiling.rate {
				return trial{rate: lower, confirmation: true}, true
			}
			if best.confirmation && ceiling.rate-best.rate > 1.5*s.precision*ceiling.rate {
				return trial{rate: middle, confirmation: true}, true
			}
		}
	}
	return trial{rate: best.rate, confirmation: true}, !best.confirmation
}

func (s *search) failedConfirmations() (n float64) {
	for _, t := range s.trials {
		if t.confirmation && !t.passed {
			n++
		}
	}
	return n
}

func carried(rate float64) string {
	return fmt.Sprintf("%s calls/s, %s BHCA", human.Number(rate), human.Short(rate*3600))
}

// conclude says what the trials show. Over is false while more are to come.
func (s *search) conclude(c *stats.Capacity, over bool) {
	best, ceiling := s.bounds()
	c.CPS, c.Confirmed, c.Limit = 0, false, s.toLimit
	if best != nil {
		c.CPS, c.Confirmed = best.rate, best.confirmation
	}
	if ceiling != nil {
		c.Limit = ceiling.blame
	}
	atLeast := "the SCP carries at least " + carried(c.CPS)
	if best == nil {
		atLeast = "nothing is known of the SCP's capacity"
	}
	switch {
	case !over:
		c.Limit, c.Result = stats.LimitInterrupted, "the search is unfinished; "+atLeast
	case c.Limit == stats.LimitSCP && best == nil:
		c.Limit, c.Result = stats.LimitFrom, fmt.Sprintf("even --from failed: at %s calls/s, %s", human.Number(ceiling.rate), ceiling.reason)
	case c.Limit == stats.LimitSCP:
		c.Result = fmt.Sprintf("the SCP carries %s; at %s, %s", carried(c.CPS), human.Number(ceiling.rate), ceiling.reason)
	case c.Limit == stats.LimitTo:
		c.Result = atLeast + "; the limit was --to, not the SCP"
	case ceiling == nil:
		c.Result = atLeast + "; the limit was the subscriber pool, not the SCP: a higher rate needs more subscribers"
	case c.Limit == stats.LimitSubscribers:
		c.Result = fmt.Sprintf("%s; the limit was the subscriber pool, not the SCP: at %s, %s", atLeast, human.Number(ceiling.rate), ceiling.reason)
	default:
		c.Result = fmt.Sprintf("%s; the limit was capload, not the SCP: at %s, %s", atLeast, human.Number(ceiling.rate), ceiling.reason)
	}
}
