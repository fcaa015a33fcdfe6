package measure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// Edition says by which rules a run is judged. It is stored with the run, so
// that one which has finished keeps its verdict.
type Edition int

// The editions.
const (
	FirstEdition Edition = iota
	CurrentEdition
)

// judgeAsFirstEdition has a limit on failures only where there is no threshold,
// holds every broken threshold against the SCP, and lets capload's own faults overrule all.
func (r *Rules) judgeAsFirstEdition(s *Statistics, in func(Phase) bool, over bool, all *Tally) Judgement {
	j := newJudgement()
	for i := range r.Thresholds {
		t := &r.Thresholds[i]
		result := t.checkAsFirstEdition(r.tallyFor(t, s, in, all))
		j.Thresholds = append(j.Thresholds, result)
		if !result.Pass && (over || result.Actual != NoSamples) {
			j.fail(fmt.Sprintf("%s was broken: %s", t.Expr, result.Actual))
		}
	}
	if len(r.Thresholds) == 0 {
		if all.Failed > 0 {
			j.fail(fmt.Sprintf("%s of %s failed", human.Count(all.Failed), human.Plural(all.Started, "call")))
		}
		if n := r.unsolicited(s, in).Failed; n > 0 {
			j.fail(human.Plural(n, "dialogue") + " that the SCP opened failed")
		}
	}
	j.overrule(all.Faults()...)
	if over && all.Offered() == 0 {
		j.overrule("no call was measured")
	}
	return j
}

// checkAsFirstEdition takes traffic that never occurred for a count of zero.
func (t *Threshold) checkAsFirstEdition(tally *Tally) stats.Threshold {
	result := t.Check(tally)
	if t.count != nil {
		part, whole := t.count(tally)
		if whole == 0 && !strings.Contains(t.Metric, ".") {
			whole = tally.Finished()
		}
		if whole > 0 || !t.percent {
			result = t.checkCount(part, whole)
		}
	}
	result.Undecided = false
	return result
}

func (j *Judgement) overrule(reasons ...string) {
	if len(reasons) > 0 {
		j.Verdict, j.Reasons, j.breaches = stats.Invalid, slices.Concat(reasons, j.Reasons), 0
	}
}
