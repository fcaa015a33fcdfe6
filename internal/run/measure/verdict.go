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
	Thresholds []stats.Threshold
}

// Rules is what a run is judged by.
type Rules struct {
	Types      []string    `json:"types"` // the names, by index; the types after the last are for dialogues that the SCP opens
	Thresholds []Threshold `json:"thresholds"`
}

// Offered reports whether a group holds calls that capload offered.
func (r *Rules) Offered(g *Group) bool { return g.Type < len(r.Types) }

// Judge gives the verdict on the calls of the phases that in accepts. It leaves
// their sum in all. Until the calls are over, a threshold that has nothing to
// judge yet is not held against them.
func (r *Rules) Judge(s *Sheet, in func(Phase) bool, over bool, all *Tally) Judgement {
	all.Reset()
	s.Sum(all, func(g *Group) bool { return in(g.Phase) && r.Offered(g) })
	j := Judgement{Verdict: stats.Pass, Reasons: []string{}, Thresholds: []stats.Threshold{}}
	for i := range r.Thresholds {
		t, tally := &r.Thresholds[i], all
		if t.Type != "" {
			tally = r.tallyOf(s, in, slices.Index(r.Types, t.Type))
		}
		result := t.Check(tally)
		j.Thresholds = append(j.Thresholds, result)
		if !result.Pass && (over || result.Actual != NoSamples) {
			j.Verdict, j.Reasons = stats.Fail, append(j.Reasons, fmt.Sprintf("%s was broken: %s", t.Expr, result.Actual))
		}
	}
	if len(r.Thresholds) == 0 {
		if all.Failed > 0 {
			j.Verdict, j.Reasons = stats.Fail, append(j.Reasons, fmt.Sprintf("%s of %s failed", human.Count(all.Failed), human.Plural(all.Started, "call")))
		}
		if n := r.unsolicitedFailures(s, in); n > 0 {
			j.Verdict, j.Reasons = stats.Fail, append(j.Reasons, human.Plural(n, "dialogue")+" that the SCP opened failed")
		}
	}
	if faults := all.Faults(); len(faults) > 0 {
		j.Invalidate(faults...)
	} else if over && all.Offered() == 0 {
		j.Invalidate("no call was measured")
	}
	return j
}

func (r *Rules) unsolicitedFailures(s *Sheet, in func(Phase) bool) (n uint64) {
	for _, g := range s.Groups {
		if in(g.Phase) && !r.Offered(g) {
			n += g.Failed
		}
	}
	return n
}

// tallyOf sums one type. It avoids a copy where there is a single group.
func (r *Rules) tallyOf(s *Sheet, in func(Phase) bool, typ int) *Tally {
	keep := func(g *Group) bool { return in(g.Phase) && g.Type == typ }
	if i := slices.IndexFunc(s.Groups, keep); i >= 0 && !slices.ContainsFunc(s.Groups[i+1:], keep) {
		return &s.Groups[i].Tally
	}
	sum := new(Tally)
	s.Sum(sum, keep)
	return sum
}

// Invalidate overrules the verdict, and puts the reasons first.
func (j *Judgement) Invalidate(reasons ...string) {
	j.Verdict, j.Reasons = stats.Invalid, append(reasons, j.Reasons...)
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
