package capacity

import (
	"time"

	"github.com/capload/capload/stats"
)

// outcome is how a trial came out.
type outcome uint8

const (
	passed outcome = iota
	saturated
	hiccup
	breached

	// The rest are void: they say nothing of the SCP.
	late
	noRoom
	noSubscriber
	untested
	spoilt
	outcomes // how many there are
)

func (o outcome) verdict() stats.Verdict {
	switch {
	case o == passed:
		return stats.Pass
	case o < late:
		return stats.Fail
	}
	return stats.Invalid
}

func (o outcome) cause() stats.Cause {
	return [outcomes]stats.Cause{saturated: stats.CauseSaturation, hiccup: stats.CauseHiccup, breached: stats.CauseBreach}[o]
}

// trial is a rate for a time, and how that went.
type trial struct {
	rate   float64
	length time.Duration
	full   bool // long enough to decide

	outcome  outcome
	reason   string
	breach   string // the part of the reason that names the threshold
	judgedAt time.Duration
	stalls   []stallCost
}

// standing is what the trials at one rate come to.
type standing struct {
	rate      float64
	state     state
	settled   bool // more trials are not needed
	full      bool // it rests on trials of full length
	cause     stats.Cause
	limit     stats.Limit // if it does not hold
	reason    string
	shortPass bool
	lacking   int  // full passes
	unsure    bool // whether its stalls keep coming
	bound     stats.Bound
}

type state uint8

const (
	open state = iota // it must be tried again
	holding
	// The rest are a ceiling.
	failing
	unsteady // it passes and fails by turns
	beyondCapload
)

const (
	// A rate is given up after this many void trials, or hiccups.
	mostLate    = 4
	mostVoid    = 2
	mostHiccups = 5
)

// passesNeeded is by how many the full passes at a rate must outnumber its failures.
func (b *bracket) passesNeeded() int {
	const longStep = 30 * time.Second
	if b.Step < longStep {
		return 3
	}
	return 2
}

// weigh sums up the trials at a rate. Full ones overrule short ones, and short
// failures from before the given trial are out of date.
func (b *bracket) weigh(rate float64, since int) standing {
	s := standing{rate: rate, bound: stats.Bound{CPS: rate}, limit: stats.LimitSCP}
	var short, full [outcomes]int
	var reasons [outcomes]string
	for i := range b.trials {
		t := &b.trials[i]
		if t.rate != rate {
			continue
		}
		s.note(i, t)
		reasons[t.outcome] = t.reason
		if t.full {
			full[t.outcome]++
		} else if i >= since || t.outcome == passed {
			short[t.outcome]++
		}
	}
	n := short
	s.full, s.shortPass = full != [outcomes]int{}, short[passed] > 0
	if s.full {
		n = full
	}
	passes, failures, pauses := n[passed], n[saturated]+n[breached], b.pausesAt(rate)
	s.lacking, s.unsure = max(0, b.passesNeeded()+failures-full[passed]), pauses == unsure
	s.cause, s.reason = stats.CauseBreach, reasons[breached]
	if n[saturated] > 0 {
		s.cause, s.reason = stats.CauseSaturation, reasons[saturated]
	}
	switch {
	case n[saturated] > 0 && passes == 0 || failures >= passes+2:
		s.state, s.settled = failing, s.full && failures+short[saturated]+short[breached] >= 2
	case pauses == keepComing || n[hiccup] >= mostHiccups && n[hiccup] > 2*passes:
		s.state, s.settled = failing, s.bound.Failed >= 2 || len(s.bound.Steps) >= mostHiccups
		s.cause, s.reason = stats.CausePauses, b.describePauses(rate)
	case s.full && failures >= 2:
		s.state, s.settled = unsteady, true
	case s.lacking == 0 && !s.unsure:
		s.state, s.settled = holding, true
	case n[late] >= mostLate+2*passes:
		s.giveUp(stats.LimitGenerator, reasons[late])
	case n[noRoom] >= mostVoid:
		s.giveUp(stats.LimitGenerator, reasons[noRoom])
	case n[noSubscriber] >= mostVoid:
		s.giveUp(stats.LimitSubscribers, reasons[noSubscriber])
	case n[untested] >= mostVoid+passes:
		s.giveUp(stats.LimitUndecided, reasons[untested])
	case passes > failures || passes > 0 && !s.full:
		s.state = holding
	}
	return s
}

func (s *standing) note(index int, t *trial) {
	s.bound.Steps = append(s.bound.Steps, index+1)
	switch t.outcome.verdict() {
	case stats.Pass:
		s.bound.Passed++
	case stats.Fail:
		s.bound.Failed++
	}
}

func (s *standing) giveUp(limit stats.Limit, reason string) {
	s.state, s.settled, s.limit, s.cause, s.reason = beyondCapload, true, limit, "", reason
}
