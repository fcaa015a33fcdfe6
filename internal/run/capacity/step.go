package capacity

import (
	"fmt"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

const (
	// shortCall is the longest that a step waits for its calls to finish.
	shortCall = 5 * time.Second
	// timeToRecover is how long a step that cannot pass goes on, to tell a hiccup from saturation.
	timeToRecover = 10 * time.Second
)

// step runs a trial. It has two phases: the first lets the load build up, and the
// second is steady state. A full one must hold the thresholds in the second, and as a whole.
type step struct {
	trial
	phase              measure.Phase // the first
	from, built, until time.Duration
	hopelessSince      time.Duration

	reports []sample
	offered int // how many of them are from before until
	stalls  measure.Stalls

	// Of steady state.
	volume   measure.Volume
	observed time.Duration
	peakOpen uint64
	previous time.Duration // the end of the last report
}

func (s *Search) startStep(r *report, t trial) activity {
	st := &step{trial: t, phase: s.takePhases(2), previous: r.Elapsed}
	buildUp, name := min(t.length, livesPerStep*s.life)/2, fmt.Sprintf("step %d", len(s.steps)+1)
	if t.full {
		name += ", deciding"
	}
	st.from = r.steer([]schedule.Piece{steady(name, t.rate, buildUp, st.phase), steady(name, t.rate, t.length-buildUp, st.phase+1), pause("waiting for answers")})
	st.built, st.until, s.lastRate = st.from+buildUp, st.from+t.length, t.rate
	return st
}

func (st *step) whole(phase measure.Phase) bool { return phase == st.phase || phase == st.phase+1 }

func (st *step) observe(s *Search, r *report) activity {
	st.take(r)
	if !st.worthWaiting(s, r) || r.Elapsed >= st.until && st.answered(s, r) {
		st.finish(s, r)
		if st.outcome != passed {
			return s.startProbing(r, st.whole)
		}
		return s.advance(r)
	}
	return st
}

func (st *step) take(r *report) {
	const jitter = 100 * time.Millisecond
	st.reports = append(st.reports, r.sample(st.whole))
	st.stalls.Add(&r.latest.Stalls)
	if r.Elapsed <= st.until+jitter {
		st.offered = len(st.reports)
		if (st.previous+r.Elapsed)/2 >= st.built {
			st.volume.Add(r.latest.Volume)
			st.observed, st.peakOpen = st.observed+r.Elapsed-st.previous, max(st.peakOpen, r.latest.Open)
		}
	}
	st.previous = r.Elapsed
}

// worthWaiting is false once the step would not pass even if every call still to
// come were perfect, and it is clear why.
func (st *step) worthWaiting(s *Search, r *report) bool {
	calls, planned := r.soFar(st.whole), st.rate*st.length.Seconds()
	if calls.Dropped() > 0 || float64(calls.Late)*100 > planned && st.length > timeToRecover {
		return false
	}
	if st.hopelessSince == 0 && s.judge.used(r.Record, st.whole, max(0, planned-float64(calls.opening.Count()))) > 1 {
		st.hopelessSince = r.Elapsed
	}
	return st.hopelessSince == 0 || st.saturation(s, r) == "" && r.Elapsed < st.hopelessSince+timeToRecover
}

// answered reports whether the step can be judged.
func (st *step) answered(s *Search, r *report) bool {
	calls, waited := r.soFar(st.whole), r.Elapsed-st.until
	switch {
	case calls.Finished() == calls.Started || waited > s.tssf+min(s.life, shortCall):
		return true
	case calls.unanswered() > 0:
		return false
	case !st.full:
		return true
	case len(s.judge.finished.Thresholds) > 0: // after a pre-arranged end, a result may take Tssf
		return false
	}
	return waited > time.Second/2 && (s.life > shortCall || r.latest.Open == 0)
}

// saturation names what shows it, if anything does.
func (st *step) saturation(s *Search, r *report) string {
	if endsGrowing(st.reports[:st.offered], &st.stalls) {
		return "a growing queue"
	}
	if lastingLoss(st.reports, &st.stalls) && s.judge.losesTooMany(r.Record, st.whole) {
		return "lasting losses"
	}
	return ""
}

func (st *step) ruling(s *Search, r *report) ruling {
	j, whole := &s.judge, st.full && r.Elapsed >= st.until
	verdict := j.rule(&j.open, r.Record, st.whole, whole)
	if verdict.outcome == passed && r.Elapsed < st.until {
		return ruling{spoilt, "it was cut short"}
	}
	if verdict.outcome == passed && st.full {
		verdict = j.rule(&j.open, r.Record, only(st.phase+1), false)
	}
	if verdict.outcome == passed && st.full && len(j.finished.Thresholds) > 0 {
		ended := st.whole
		if s.life > shortCall { // the later calls that have ended are the shorter ones
			ended = only(st.phase)
		}
		verdict = j.rule(&j.finished, r.Record, ended, true)
	}
	return verdict
}

// explain finds what lay behind a ruling.
func (st *step) explain(s *Search, r *report, verdict ruling) {
	st.outcome, st.reason, st.breach = verdict.outcome, verdict.reason, verdict.reason
	calls := r.soFar(st.whole)
	switch {
	case st.outcome == passed && growing(st.reports[:st.offered], &st.stalls):
		st.outcome, st.reason = saturated, "the queue kept growing, and the median latency reached "+human.Ms(st.reports[st.offered-1].opening.Ms(50))
	case st.outcome != breached:
	case st.saturation(s, r) != "":
		st.outcome, st.reason = saturated, st.reason+", with "+st.saturation(s, r)
	case len(st.stalls.List) > 0 && 2*ms(st.stalls.Longest()) >= min(calls.opening.Ms(99), ms(s.tssf)):
		const mostNamed = 2
		st.outcome, st.reason = hiccup, st.reason+", after a stall of "+st.stalls.Describe(mostNamed)
	}
}

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }

func (st *step) finish(s *Search, r *report) {
	st.explain(s, r, st.ruling(s, r))
	st.length, st.judgedAt = max(0, min(r.Elapsed, st.until)-st.from), r.Elapsed
	st.chargeStalls(st.stalls.List, s.judge.used(r.Record, st.whole, 0), s.judge.harmlessMs)
	calls := r.soFar(st.whole)
	if st.outcome == passed {
		s.health.learn(&calls)
		s.health.released = float64(s.judge.tally.Outcomes[measure.Released]) / float64(max(1, calls.Started))
	}
	group := s.judge.tally.Summary()
	group.Calls.Cut = 0 // they are open, and will finish
	s.bracket.trials = append(s.bracket.trials, st.trial)
	s.steps = append(s.steps, stats.Step{
		CPS: st.rate, Verdict: st.outcome.verdict(), Reason: st.reason, Cause: st.outcome.cause(), Confirmation: st.full,
		FromSeconds: seconds(st.from), DurationSeconds: seconds(st.length), Calls: group.Calls, Latency: group.Latency,
		Stalls: st.stalls.Summary(), Traffic: r.Traffic(st.rate, st.volume, st.observed, st.peakOpen),
	})
}
