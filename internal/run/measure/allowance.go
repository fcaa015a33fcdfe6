package measure

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// This file is what a capacity search needs of the rules, since it judges calls that are not over.

// LimitGaps gives gapped calls the allowance of failed ones, unless they have their own: neither was carried.
func (r *Rules) LimitGaps() {
	given := r.Thresholds
	for _, t := range given {
		covers := func(g Threshold) bool { return g.Metric == gappedMetric && (g.Type == "" || g.Type == t.Type) }
		if !t.LimitsFailures() || t.Metric == failedMetric && !t.IsCeiling() || slices.ContainsFunc(given, covers) {
			continue
		}
		limit, unit := t.limit, ""
		if t.Metric == completedMetric {
			limit = 100 - limit
		}
		if t.percent {
			unit = "%"
		}
		comparison := strings.Replace(t.comparison, ">", "<", 1)
		if limit == 0 {
			comparison = "<="
		}
		gaps := constant(gappedMetric + comparison + strconv.FormatFloat(limit, 'f', -1, 32) + unit)
		if t.Type != "" {
			gaps = gaps.OfType(t.Type)
		}
		r.Thresholds = append(r.Thresholds, gaps)
	}
}

// Split divides the rules into those that can judge calls which are still open,
// and those that need their outcomes and endings.
func (r *Rules) Split() (open, finished Rules) {
	open = Rules{Types: r.Types, Edition: r.Edition}
	finished = open
	for _, t := range r.Thresholds {
		switch {
		case t.Metric == completedMetric && t.LimitsFailures(): // failures come sooner than completions
			t.count = func(t *Tally) (uint64, uint64) { return t.Started - min(t.Started, t.Failed), t.Started }
		case t.needsWholeRun() || t.Metric == completedMetric || strings.HasPrefix(t.Metric, endedPrefix) || isOutcome(t.Metric):
			finished.Thresholds = append(finished.Thresholds, t)
			continue
		}
		open.Thresholds = append(open.Thresholds, t)
	}
	return open, finished
}

func isOutcome(metric string) bool {
	for o := range Outcomes {
		if o.String() == metric {
			return true
		}
	}
	return false
}

// Used is how much the SCP would have used of what the tightest threshold allows,
// if that many more calls were perfect. Beyond 1, it is broken. All is the sum
// that Judge left for the same phases.
func (r *Rules) Used(s *Statistics, in func(Phase) bool, all *Tally, more float64) (most float64) {
	for i := range r.Thresholds {
		t := &r.Thresholds[i]
		most = max(most, t.used(r.tallyFor(t, s, in, all), more))
	}
	return most
}

func (t *Threshold) used(tally *Tally, more float64) float64 {
	var spent, allowed float64
	h := &tally.Latency[t.op].Responses
	n := float64(h.Count())
	switch {
	case t.Metric == completedMetric:
		spent, allowed = float64(tally.Failed-min(tally.Failed, tally.Excused)), (1-t.limit/100)*(float64(tally.Started)+more)
	case !t.IsCeiling():
	case t.count != nil:
		part, whole := t.count(tally)
		spent, allowed = float64(t.withoutCapload(tally, part)), t.limit
		if t.percent {
			allowed *= (float64(whole) + more) / 100
		}
	case t.percentile > 0:
		spent, allowed = float64(h.Above(t.limit)), (1-t.percentile/100)*(n+more)
	case strings.HasSuffix(t.Metric, ".mean"):
		spent, allowed = h.MeanMs()*n, t.limit*(n+more)
	case t.latency(h) > t.limit:
		return math.Inf(1)
	}
	if spent == 0 {
		return 0
	}
	return spent / allowed
}
