package capacity

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

type activity uint8

const (
	starting activity = iota
	offering          // a step
	awaiting          // its answers
	quieting          // after a failed step, until the SCP has nothing left to do
	probing           // at a low rate, until it answers well
	over
)

const (
	confirmationFactor = 3
	maxLinger          = 5 * time.Second // how long a step's calls are waited for, once they have their instructions
	maxRecovery        = 2 * time.Minute
	minProbes          = 3
)

// Pilot flies a search. Each step has two phases: the first lets the load build
// up, and the second is steady state. The step must hold the thresholds both in
// the second and as a whole.
type Pilot struct {
	search     search
	rules      measure.Rules
	life, tssf time.Duration
	step       time.Duration

	activity     activity
	trial        trial
	phase        measure.Phase // the step's first
	from, until  time.Duration // of the activity
	steadyLength time.Duration
	length       time.Duration
	probes       measure.Point
	steps        []stats.Step
	tally        measure.Tally
}

// Step is the length of an ordinary step.
func (p *Pilot) Step() time.Duration { return p.step }

func pause(name string) schedule.Piece { return schedule.Piece{Name: name, Length: schedule.Forever} }

type steerFunc = func([]schedule.Piece) time.Duration

// Observe moves the search on.
func (p *Pilot) Observe(r *measure.Record, latest *measure.Interval, steer steerFunc) {
	now := r.Elapsed
	if p.activity == offering && (now >= p.until || p.hopeless(r)) {
		if p.activity = awaiting; now < p.until {
			p.until = steer([]schedule.Piece{pause("waiting for answers")})
			p.finishStep(r, true)
		}
	}
	if p.activity == awaiting && p.answered(r) {
		p.finishStep(r, false)
	}
	if p.activity == quieting && (p.quiet(r, latest) || now > p.until+maxRecovery) {
		rate := max(1, p.search.from/2)
		p.activity, p.probes = probing, measure.Point{}
		p.from = steer([]schedule.Piece{{Name: "letting the SCP recover", Length: schedule.Forever, From: rate, To: rate}})
	} else if p.activity == probing && p.recovered(r, latest) {
		p.activity = starting
	}
	if _, more := p.search.next(); !more && p.activity != over {
		p.activity = over
		steer(nil)
	}
	if p.activity == starting {
		p.startStep(steer)
	}
	p.publish(r)
}

// Stop ends the search where it stands.
func (p *Pilot) Stop(r *measure.Record) { p.publish(r) }

func (p *Pilot) publish(r *measure.Record) {
	r.Capacity = &stats.Capacity{Steps: append([]stats.Step{}, p.steps...), Thresholds: []string{}}
	for _, t := range p.rules.Thresholds {
		r.Capacity.Thresholds = append(r.Capacity.Thresholds, t.Expr)
	}
	p.search.conclude(r.Capacity, p.activity == over)
}

func (p *Pilot) startStep(steer steerFunc) {
	p.trial, _ = p.search.next()
	p.phase, p.length = measure.Measured+measure.Phase(2*len(p.steps)), p.step
	settle, name := min(p.step/2, livesPerStep*p.life/2), fmt.Sprintf("step %d", len(p.steps)+1)
	if p.trial.confirmation {
		p.length, name = confirmationFactor*p.step, name+", confirming"
	}
	p.steadyLength = p.length - settle
	rate := p.trial.rate
	p.from = steer([]schedule.Piece{
		{Name: name + ", building up", Length: settle, From: rate, To: rate, Phase: p.phase},
		{Name: name, Length: p.steadyLength, From: rate, To: rate, Phase: p.phase + 1},
		pause("waiting for answers"),
	})
	p.activity, p.until = offering, p.from+p.length
}

func (p *Pilot) inStep(phase measure.Phase) bool   { return phase == p.phase || phase == p.phase+1 }
func (p *Pilot) inSteady(phase measure.Phase) bool { return phase == p.phase+1 }

// hopeless reports whether a threshold would be broken even if every call still
// to come in the step were perfect.
func (p *Pilot) hopeless(r *measure.Record) bool {
	p.rules.Judge(&r.Total, p.inStep, false, &p.tally)
	if p.tally.Dropped() > 0 {
		return true
	}
	rest := uint64(max(0, p.trial.rate*p.length.Seconds()-float64(p.tally.Opening().Count())))
	p.tally.Started += uint64(max(0, p.trial.rate*p.length.Seconds()-float64(p.tally.Offered())))
	for op := range p.tally.Latency {
		if h := &p.tally.Latency[op].Times; h.Count() > 0 {
			_ = h.HDR().RecordValues(0, int64(rest)) // in range
		}
	}
	return len(p.tally.Faults()) > 0 || slices.ContainsFunc(p.rules.Thresholds, func(t measure.Threshold) bool {
		result := t.Check(&p.tally)
		return t.Type == "" && t.IsCeiling() && !result.Pass && result.Actual != measure.NoSamples
	})
}

// unanswered is how many of the tally's calls may still be waiting for their
// first instruction. A call that failed later is counted twice, so it errs low;
// lingering makes up for that.
func unanswered(t *measure.Tally) uint64 {
	early := t.Failed
	for f, n := range t.Failures {
		if f.Cause == measure.TssfTimeout || f.Cause == measure.Unexpected { // these have a latency
			early -= n
		}
	}
	return t.Started - min(t.Started, t.Opening().Count()+early)
}

// answered reports whether the step can be judged.
func (p *Pilot) answered(r *measure.Record) bool {
	p.rules.Judge(&r.Total, p.inStep, false, &p.tally)
	waited := r.Elapsed - p.until
	switch {
	case p.tally.Finished() == p.tally.Started:
		return waited > 0
	case unanswered(&p.tally) > 0 || p.life <= maxLinger:
		return waited > p.tssf+min(p.life, maxLinger)
	}
	return waited > time.Second
}

func (p *Pilot) finishStep(r *measure.Record, early bool) {
	j := p.rules.Judge(&r.Total, p.inStep, false, &p.tally)
	if j.Verdict == stats.Pass && !early {
		j = p.rules.Judge(&r.Total, p.inSteady, false, &p.tally)
	}
	t, group := p.trial, p.tally.Summary()
	t.blame, t.reason = p.blame(&j)
	t.passed = j.Verdict == stats.Pass
	group.Calls.Cut = 0 // they are open, and will finish
	p.search.trials = append(p.search.trials, t)
	p.steps = append(p.steps, stats.Step{
		CPS: t.rate, Verdict: j.Verdict, Reason: t.reason, Confirmation: t.confirmation, Calls: group.Calls, Latency: group.Latency,
		FromSeconds: math.Round(p.from.Seconds()*1000) / 1000, DurationSeconds: math.Round((p.until-p.from).Seconds()*1000) / 1000,
	})
	if p.activity = starting; !t.passed {
		p.activity = quieting
	}
}

// blame says whose fault a step's failure was. A slow SCP keeps subscribers
// and dialogues busy, so running out of those is its fault if it also broke a threshold.
func (p *Pilot) blame(j *measure.Judgement) (stats.Limit, string) {
	c, broken := &p.tally.Counts, ""
	for i, result := range slices.Backward(j.Thresholds) {
		if t := &p.rules.Thresholds[i]; !result.Pass && result.Actual != measure.NoSamples {
			broken = strings.TrimPrefix(t.Type+" ", " ") + strings.Replace(t.Metric, ".", " ", 1) + " reached " + result.Actual
		}
	}
	switch {
	case c.TooLate > 0 || c.Late*100 > c.Started:
		return stats.LimitGenerator, "it could not keep to its schedule, and sent " + human.Percent(c.Late+c.TooLate, c.Offered()) + " of the calls late or not at all"
	case broken != "":
		j.Verdict = stats.Fail
		return stats.LimitSCP, broken
	case c.NoSubscriber > 0:
		return stats.LimitSubscribers, "every subscriber was in a call"
	case c.NoRoom > 0:
		return stats.LimitGenerator, "open dialogues reached --max-open"
	}
	return "", ""
}

// quiet reports whether the failed step's requests are all over, no late
// answers are coming in, and every gap has ended.
func (p *Pilot) quiet(r *measure.Record, latest *measure.Interval) bool {
	p.rules.Judge(&r.Total, p.inStep, false, &p.tally)
	settled := unanswered(&p.tally) == 0 || r.Elapsed > p.until+p.tssf
	return r.Elapsed > p.until && settled && latest.Stray == 0 && r.Elapsed >= r.Standing.GapsUntil
}

// recovered looks at the probes, which are in the phase that is never judged.
func (p *Pilot) recovered(r *measure.Record, latest *measure.Interval) bool {
	p.tally.Reset()
	latest.Sum(&p.tally, func(g *measure.Group) bool { return g.Phase == measure.WarmUp && p.rules.Offered(g) })
	p.probes.Counts.Add(&p.tally.Counts)
	p.probes.Opening.Add(p.tally.Opening())
	c, answers := p.probes.Counts, p.probes.Opening
	if r.Elapsed > p.from+maxRecovery {
		r.Note(fmt.Sprintf("the SCP had not recovered %s after step %d, and the search went on", human.Clock(maxRecovery), len(p.steps)))
		return true
	}
	if c.Offered() < minProbes {
		return false
	}
	p.probes = measure.Point{}
	for _, t := range p.rules.Thresholds {
		if op, limit, ok := t.LatencyLimit(); ok && op.Opens() && t.IsCeiling() && answers.Ms(50) > limit {
			return false
		}
	}
	const healthy = 0.9
	return float64(min(answers.Count()+1, c.Started)-min(c.Failed, answers.Count(), c.Started)) >= healthy*float64(c.Offered())
}
