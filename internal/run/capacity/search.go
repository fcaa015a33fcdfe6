// Package capacity finds the highest rate at which an SCP reliably holds its thresholds.
//
//	warm-up ──► step ──► step ──► ... ──► overload ──► recovery
//	              │       ▲               (with Beyond)
//	              └► probing, after a failure
//
// A Search does one of these activities at a time. Its bracket picks each step's
// rate and length from the trials so far, and no trial is final: the rates at both
// ends are tried again until their results repeat.
package capacity

import (
	"math"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// MaxSteps bounds a search. Each step takes two of the 256 phases.
const MaxSteps = 120

// Search steers a run. It is a session.Search.
type Search struct {
	settings   Settings
	life, tssf time.Duration
	judge      judge
	bracket    bracket
	health     health

	activity activity      // nil before the start
	phase    measure.Phase // the next that is unused
	steps    []stats.Step
	warmUp   *stats.WarmUp
	overload *overload
	outage   *stats.Outage
	lastRate float64
}

// activity is what a search is doing.
type activity interface {
	// observe takes a report, and returns itself or what follows it.
	observe(s *Search, r *report) activity
}

// report is a run as it stands, with the means to steer it.
type report struct {
	*measure.Record
	latest *measure.Interval
	steer  func([]schedule.Piece) (from time.Duration)
}

// over is the activity of a search that has ended.
type over struct{}

func (over) observe(*Search, *report) activity { return over{} }

func end(r *report) activity {
	r.steer(nil)
	return over{}
}

func pause(name string) schedule.Piece { return steady(name, 0, schedule.Forever, measure.WarmUp) }

func steady(name string, rate float64, length time.Duration, phase measure.Phase) schedule.Piece {
	return schedule.Piece{Name: name, Length: length, From: rate, To: rate, Phase: phase}
}

// Begin says what the search will do.
func (s *Search) Begin(r *measure.Record) { s.publish(r) }

// Observe moves the search on.
func (s *Search) Observe(record *measure.Record, latest *measure.Interval, steer func([]schedule.Piece) time.Duration) {
	r := &report{record, latest, steer}
	s.health.observe(r)
	switch {
	case s.activity == nil:
		s.activity = s.startWarmUp(r)
	case s.activity == over{}:
	case s.health.dead(r):
		s.noteOutage(r)
		s.activity = end(r)
	default:
		s.activity = s.activity.observe(s, r)
	}
	s.publish(record)
}

// Stop ends the search where it stands.
func (s *Search) Stop(r *measure.Record) {
	s.publish(r)
	r.Capacity.ExpectedSeconds = 0
}

// GaveUp reports whether the SCP is gone.
func (s *Search) GaveUp() bool { return s.outage != nil }

// advance starts the next step, or what follows the last.
func (s *Search) advance(r *report) activity {
	r.Total.Retire(s.phase)
	if t, more := s.bracket.next(); more {
		return s.startStep(r, t)
	}
	found := s.bracket.conclude()
	if s.settings.Beyond {
		if found.Confirmed && found.Limit == stats.LimitSCP {
			return s.startOverload(r, found.CPS)
		}
		r.Note("--beyond was left out, because the search did not find the SCP's limit")
	}
	return end(r)
}

func (s *Search) takePhases(n int) (first measure.Phase) {
	first = s.phase
	s.phase += measure.Phase(n)
	return first
}

func (s *Search) publish(r *measure.Record) {
	c := s.bracket.conclude()
	c.Steps, c.WarmUp, c.Outage = append([]stats.Step{}, s.steps...), s.warmUp, s.outage
	for _, t := range s.judge.all.Thresholds {
		c.Thresholds = append(c.Thresholds, t.Expr)
	}
	if c.Holds != nil {
		for _, n := range c.Holds.Steps {
			if step := &s.steps[n-1]; step.Verdict == stats.Pass && step.Confirmation { // a short one may not reach steady state
				c.Traffic = step.Traffic
			}
		}
	}
	if s.overload != nil {
		c.Beyond = s.overload.result(s, r)
	}
	switch {
	case s.outage != nil && s.overload != nil:
		c.Result += "; then " + s.outage.Text
	case s.outage != nil:
		c.Limit, c.Result = stats.LimitOutage, s.outage.Text+"; "+atLeast(c.CPS)
	}
	if s.activity != (over{}) {
		c.ExpectedSeconds = math.Round((r.Elapsed + s.timeLeft(r.Elapsed)).Seconds())
	}
	r.Capacity = c
}

// timeLeft is a guess, which takes every trial to come out as the SCP's capacity says.
func (s *Search) timeLeft(now time.Duration) time.Duration {
	if s.overload != nil {
		return max(0, s.overload.expectedEnd()-now)
	}
	left := s.bracket.timeLeft()
	switch a := s.activity.(type) {
	case nil, *warmUp:
		left += max(0, usualWarmUp-now)
	case *step:
		left = max(left-(now-a.from), a.until-now, 0)
	}
	if s.settings.Beyond {
		left += time.Duration(len(overloadPercents)+1) * s.stageLength()
	}
	return left
}

func seconds(d time.Duration) float64 { return d.Round(time.Millisecond).Seconds() }
