package measure

import (
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// addIntervals gives the percentiles of a tally their confidence intervals.
func (r *Record) addIntervals(g *stats.Group, t *Tally) {
	for op := range Operations {
		if t.Latency[op].Times.Count() == 0 || len(r.Total.Batches[op].List) == 0 {
			continue
		}
		if g.Intervals == nil {
			g.Intervals = map[string]stats.Intervals{}
		}
		s := r.Sampled(op, &t.Latency[op])
		g.Intervals[op.String()] = stats.Intervals{P50: s.Interval(50), P90: s.Interval(90), P99: s.Interval(99), P999: s.Interval(99.9)}
	}
}

// markTooShort remarks on the thresholds whose limit lies within the noise of
// what was measured. It leaves the verdict as it is.
func (r *Record) markTooShort(s *stats.Summary, measured *Tally) {
	if !slices.ContainsFunc(r.Total.Batches[:], func(b Batches) bool { return len(b.List) > 0 }) {
		return
	}
	for i := range r.Rules.Thresholds {
		t, result := &r.Rules.Thresholds[i], &s.Thresholds[i]
		switch {
		case result.Undecided:
		case t.percentile > 0:
			in := r.Sampled(t.op, &r.Rules.tallyFor(t, &r.Total, isMeasured, measured).Latency[t.op]).Interval(t.percentile)
			result.Interval, result.TooShort = &in, in.LowMs < t.limit && (in.HighMs == nil || *in.HighMs > t.limit)
			if result.TooShort {
				s.Findings = append(s.Findings, finding("too_short", 0, r.Elapsed,
					"the run is too short to decide %s: it measured %s, and a longer one may give %s", t.Expr, result.Actual, DescribeInterval(in)))
			}
		case t.percent && t.limit > 0 && t.limit < 100:
			var share Share
			if t.LimitsFailures() {
				share = r.Share(&measured.Counts, func(c *Counts) (uint64, uint64) { return c.Failed, c.Finished() })
			}
			part, whole := t.count(r.Rules.tallyFor(t, &r.Total, isMeasured, measured))
			share.Part, share.Whole = float64(part), float64(whole)
			low, high := share.bounds()
			result.TooShort = 100*low < t.limit && t.limit < 100*high
		}
	}
}

// DescribeInterval writes one for people.
func DescribeInterval(in stats.Interval) string {
	if in.HighMs == nil {
		return human.Ms(in.LowMs) + " or more"
	}
	low, high := human.Ms(in.LowMs), human.Ms(*in.HighMs)
	if strings.HasSuffix(high, " ms") {
		low = strings.TrimSuffix(low, " ms")
	}
	return low + " to " + high
}
