package capacity

import (
	"fmt"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

func carried(rate float64) string {
	return fmt.Sprintf("%s calls/s, %s BHCA", human.Number(rate), human.Short(rate*3600))
}

func atLeast(rate float64) string {
	if rate == 0 {
		return "nothing is known of the SCP's capacity"
	}
	return "the SCP carries at least " + carried(rate)
}

// conclude says what the trials show.
func (b *bracket) conclude() *stats.Capacity {
	e, c := b.ends(), &stats.Capacity{Limit: b.toLimit, Thresholds: []string{}}
	best := e.best()
	if best != nil {
		c.CPS, c.Confirmed, c.Holds = best.rate, best.state == holding && best.settled, &best.bound
	}
	if f := e.failing; f != nil && f.settled {
		c.Fails = &f.bound
		c.Fails.Cause = f.cause
	}
	var at string
	if e.ceiling != nil {
		c.Limit, at = e.ceiling.limit, fmt.Sprintf("at %s calls/s, %s", human.Number(e.ceiling.rate), e.ceiling.reason)
		if e.ceiling.state == unsteady {
			at += fmt.Sprintf(" in %d steps of %d", e.ceiling.bound.Failed, e.ceiling.bound.Failed+e.ceiling.bound.Passed)
		}
	}
	switch _, more := b.next(); {
	case more:
		c.Limit, c.Result = stats.LimitInterrupted, "the search is unfinished; "+atLeast(c.CPS)
	case c.Limit == stats.LimitUndecided:
		c.CPS, c.Confirmed, c.Holds = 0, false, nil // the steps that passed were not put to the whole test
		c.Result = "the search cannot tell: " + at + "; leave that threshold out, or make such traffic within a step"
	case c.Limit == stats.LimitSCP && best == nil && e.ceiling.cause == stats.CausePauses:
		c.Limit, c.Result = stats.LimitFrom, "the SCP's pauses break the thresholds at every rate, and even --from failed: "+at
	case c.Limit == stats.LimitSCP && best == nil:
		c.Limit, c.Result = stats.LimitFrom, "even --from failed: "+at
	case len(b.trials) >= MaxSteps && !c.Confirmed:
		c.Limit, c.Result = stats.LimitUndecided, fmt.Sprintf("the SCP's results did not repeat in %d steps; the highest pass was %s", MaxSteps, carried(c.CPS))
	case c.Limit == stats.LimitSCP:
		c.Result = fmt.Sprintf("the SCP carries %s; %s", carried(c.CPS), at)
	case c.Limit == stats.LimitTo:
		c.Result = atLeast(c.CPS) + "; the limit was --to, not the SCP"
	case e.ceiling == nil:
		c.Result = atLeast(c.CPS) + "; the limit was the subscriber pool, not the SCP: a higher rate needs more subscribers"
	case c.Limit == stats.LimitSubscribers:
		c.Result = atLeast(c.CPS) + "; the limit was the subscriber pool, not the SCP: " + at
	default:
		c.Result = atLeast(c.CPS) + "; the limit was capload, not the SCP: " + at
	}
	return c
}

// best is the floor, or a higher rate that passed and is being tried again after a void trial.
func (e *ends) best() *standing {
	best := e.floor
	for i := 0; i < len(e.all) && e.all[i].state < failing; i++ {
		if s := &e.all[i]; s.state == open && s.bound.Passed > s.bound.Failed && (best == nil || s.rate > best.rate) {
			best = s
		}
	}
	return best
}
