package measure

import (
	"fmt"
	"slices"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// Judgement is a verdict with its grounds.
type Judgement struct {
	Verdict    stats.Verdict
	Reasons    []string
	Thresholds []stats.Threshold // in the order of the rules; then any for dialogues that the SCP opened

	breaches int // how many of the reasons are the SCP's
}

// Rules is what a run is judged by.
type Rules struct {
	Types      []string    `json:"types"` // the names, by index; the types after the last are for dialogues that the SCP opens
	Thresholds []Threshold `json:"thresholds"`
	Edition    Edition     `json:"edition"`
}

// Offered reports whether a group holds calls that capload offered.
func (r *Rules) Offered(g *Group) bool { return g.Type < len(r.Types) }

// Judge gives the verdict on the calls of the phases that in accepts. It leaves
// their sum in all. Until the calls are over, a threshold that more of them
// could yet satisfy is not held against them.
//
// What the SCP broke by itself fails the run, whatever else went wrong. Anything
// else that keeps it from passing makes it invalid.
func (r *Rules) Judge(s *Statistics, in func(Phase) bool, over bool, all *Tally) Judgement {
	all.Reset()
	s.Sum(all, func(g *Group) bool { return in(g.Phase) && r.Offered(g) })
	if r.Edition == FirstEdition {
		return r.judgeAsFirstEdition(s, in, over, all)
	}
	j := newJudgement()
	for i := range r.Thresholds {
		t := &r.Thresholds[i]
		j.check(t, r.tallyFor(t, s, in, all), over)
	}
	if opened := r.unsolicited(s, in); opened.Finished() > 0 {
		limit := r.unsolicitedLimit()
		j.check(&limit, opened, over)
	}
	j.Doubt(all.Faults()...)
	if over && all.Started == 0 {
		j.Doubt("no call was measured")
	}
	return j
}

func newJudgement() Judgement {
	return Judgement{Verdict: stats.Pass, Reasons: []string{}, Thresholds: []stats.Threshold{}}
}

func (j *Judgement) check(t *Threshold, tally *Tally, over bool) {
	result := t.Check(tally)
	early := !over && !result.Pass && (result.Actual == NoSamples || t.needsWholeRun())
	result.Undecided = result.Undecided || early
	j.Thresholds = append(j.Thresholds, result)
	switch {
	case result.Pass || early:
	case result.Actual == NoSamples:
		j.addDoubt(t.Expr + " had nothing to judge: there was no such traffic")
	case !result.Undecided:
		j.fail(breach(t, tally, &result))
	case result.SCPActual != "":
		j.addDoubt(fmt.Sprintf("%s was broken by capload's own delay: %s in all, but the SCP took %s; give capload a quieter host, or more cores",
			t.Expr, result.Actual, result.SCPActual))
	default:
		j.addDoubt(fmt.Sprintf("%s was broken (%s), but only by calls that capload had sent late or not at all", t.Expr, result.Actual))
	}
}

func breach(t *Threshold, tally *Tally, result *stats.Threshold) string {
	if t.Metric != failedMetric || !t.IsCeiling() {
		return fmt.Sprintf("%s was broken: %s", t.Expr, result.Actual)
	}
	failed := fmt.Sprintf("%s of %s failed", human.Count(tally.Failed), human.Plural(tally.Started, "call"))
	if t.Expr == noFailures {
		return failed
	}
	return fmt.Sprintf("%s was broken: %s; %s", t.Expr, result.Actual, failed)
}

// fail adds a reason that is the SCP's. Those stand first.
func (j *Judgement) fail(reason string) {
	j.Verdict, j.Reasons = stats.Fail, slices.Insert(j.Reasons, j.breaches, reason)
	j.breaches++
}

func (j *Judgement) addDoubt(reason string) {
	j.Reasons = append(j.Reasons, reason)
	if j.Verdict == stats.Pass {
		j.Verdict = stats.Invalid
	}
}

// Doubt adds reasons why the run cannot pass, ahead of the others of that kind.
// One that has failed stays failed.
func (j *Judgement) Doubt(reasons ...string) {
	j.Reasons = slices.Insert(j.Reasons, j.breaches, reasons...)
	if len(reasons) > 0 && j.Verdict == stats.Pass {
		j.Verdict = stats.Invalid
	}
}

// unsolicited counts the dialogues that the SCP opened, without their latencies.
func (r *Rules) unsolicited(s *Statistics, in func(Phase) bool) *Tally {
	sum := new(Tally)
	for _, g := range s.Groups {
		if in(g.Phase) && !r.Offered(g) {
			sum.addCalls(&g.Tally)
		}
	}
	return sum
}

// tallyFor returns the calls that a threshold is about. It avoids a copy where there is a single group.
func (r *Rules) tallyFor(t *Threshold, s *Statistics, in func(Phase) bool, all *Tally) *Tally {
	if t.Type == "" {
		return all
	}
	typ := slices.Index(r.Types, t.Type)
	keep := func(g *Group) bool { return in(g.Phase) && g.Type == typ }
	if i := slices.IndexFunc(s.Groups, keep); i >= 0 && !slices.ContainsFunc(s.Groups[i+1:], keep) {
		return &s.Groups[i].Tally
	}
	sum := new(Tally)
	s.Sum(sum, keep)
	return sum
}

// Faults lists what capload did that makes these calls no test of the SCP.
func (c *Counts) Faults() (faults []string) {
	for _, drop := range []struct {
		n   uint64
		why string
	}{
		{c.TooLate, "it fell seconds behind its schedule; lower the rate, or give it more cores"},
		{c.NoRoom, "open dialogues reached the ceiling; raise --max-open"},
		{c.NoSubscriber, "every subscriber was in a call; use a larger pool"},
	} {
		if drop.n > 0 {
			faults = append(faults, fmt.Sprintf("capload dropped %s: %s", human.Plural(drop.n, "call"), drop.why))
		}
	}
	if c.Late*100 > c.Started {
		faults = append(faults, fmt.Sprintf("capload sent %s of the calls over %d ms late; lower the rate, or give it more cores",
			human.Percent(c.Late, c.Started), LateAfter.Milliseconds()))
	}
	return faults
}
