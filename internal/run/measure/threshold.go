package measure

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// Threshold is a condition that a run must meet, such as initial_dp.p99<50ms,
// failed<0.1% or voicemail:tssf_timeout<=3.
type Threshold struct {
	Expr   string
	Type   string // a call type, or "" for all
	Metric string

	comparison string
	limit      float64 // milliseconds, percent or a count
	percent    bool
	op         Operation
	percentile float64                  // of a latency metric that is one
	latency    func(*Histogram) float64 // set for a latency metric
	count      counter                  // set for any other
}

var (
	thresholdSyntax = regexp.MustCompile(`^(?:(.+):)?\s*([\w.]+)\s*(<=|>=|<|>)\s*(\S.*)$`)
	percentileName  = regexp.MustCompile(`^p(\d{1,2}(?:[._]\d+)?)$`)
)

// ParseThreshold reads an expression.
func ParseThreshold(expr string) (t Threshold, err error) {
	m := thresholdSyntax.FindStringSubmatch(strings.TrimSpace(expr))
	if m == nil {
		return t, fmt.Errorf("%s is not a threshold: write one like initial_dp.p99<50ms or failed<0.1%%", human.Excerpt(expr))
	}
	t = Threshold{Expr: m[0], Type: strings.TrimSpace(m[1]), Metric: m[2], comparison: m[3]}
	if err = t.findMetric(); err == nil {
		err = t.parseLimit(m[4])
	}
	if err != nil {
		return t, fmt.Errorf("%s: %w", human.Excerpt(expr), err)
	}
	return t, nil
}

func (t *Threshold) findMetric() error {
	name, statistic, _ := strings.Cut(t.Metric, ".")
	counts := countMetrics()
	if t.count = counts[t.Metric]; t.count != nil {
		return nil
	}
	if t.count = releaseMetric(t.Metric); t.count != nil {
		return nil
	}
	var names []string
	for op := range Operations {
		names = append(names, op.String()+".p99")
		if op.String() == name {
			t.op = op
			return t.findStatistic(statistic)
		}
	}
	for name := range counts {
		names = append(names, name)
	}
	slices.Sort(names[Operations:])
	return fmt.Errorf("unknown metric %s: %s", t.Metric, human.Suggest(t.Metric, names))
}

func (t *Threshold) findStatistic(statistic string) error {
	op := t.op
	switch m := percentileName.FindStringSubmatch(statistic); {
	case m != nil:
		p, _ := strconv.ParseFloat(strings.Replace(m[1], "_", ".", 1), 64) // the pattern admits only numbers
		t.percentile, t.latency = p, func(h *Histogram) float64 { return h.Ms(p) }
	case statistic == "max":
		t.latency = func(h *Histogram) float64 { return h.Ms(100) }
	case statistic == "mean":
		t.latency = func(h *Histogram) float64 { return h.MeanMs() }
	case statistic == "timeouts":
		t.count = func(t *Tally) (uint64, uint64) { return t.Latency[op].Timeouts, t.Latency[op].Times.Count() }
	default:
		return fmt.Errorf("after %s write .p50, .p99, .p99.9 or another percentile, .max, .mean or .timeouts", op)
	}
	return nil
}

func (t *Threshold) parseLimit(text string) (err error) {
	if t.latency != nil {
		d, err := chance.ParseDuration(text)
		t.limit = float64(d) / float64(time.Millisecond)
		return err
	}
	text, t.percent = strings.CutSuffix(text, "%")
	t.limit, err = strconv.ParseFloat(strings.TrimSpace(text), 64)
	switch {
	case err != nil || !(t.limit >= 0) || math.IsInf(t.limit, 0) || t.percent && t.limit > 100:
		return fmt.Errorf("%s takes a count, or a share such as 0.1%%", t.Metric)
	case !t.percent && t.limit != math.Trunc(t.limit):
		return fmt.Errorf("%s is not a whole count; for a share, write it with %%", text)
	case t.limit == 0 && t.comparison == "<":
		return fmt.Errorf("nothing is below zero; write %s<=0", t.Metric)
	}
	return nil
}

// IsCeiling reports whether the threshold is an upper bound.
func (t *Threshold) IsCeiling() bool { return t.comparison[0] == '<' }

// LatencyLimit returns the bound of a latency threshold, in milliseconds.
func (t *Threshold) LatencyLimit() (op Operation, ms float64, ok bool) {
	return t.op, t.limit, t.latency != nil
}

// NoSamples is the result of a threshold with nothing to judge. That is no pass.
const NoSamples = "no samples"

// Check judges a tally. A result that does not pass is Undecided unless the SCP
// broke the threshold by itself.
func (t *Threshold) Check(tally *Tally) stats.Threshold {
	if t.latency != nil {
		return t.checkLatency(&tally.Latency[t.op])
	}
	part, whole := t.count(tally)
	if whole == 0 {
		return t.unjudged()
	}
	result := t.checkCount(part, whole)
	result.Undecided = !result.Pass && t.checkCount(t.withoutCapload(tally, part), whole).Pass
	return result
}

func (t *Threshold) unjudged() stats.Threshold {
	return stats.Threshold{Expr: t.Expr, Actual: NoSamples, Undecided: true}
}

func (t *Threshold) checkLatency(l *Latency) stats.Threshold {
	if l.Times.Count() == 0 {
		return t.unjudged()
	}
	value := t.latency(&l.Times)
	result := stats.Threshold{Expr: t.Expr, Actual: human.Ms(value), Pass: t.holds(value)}
	if l.Responses.Count() == l.Times.Count() {
		own := t.latency(&l.Responses)
		result.SCPActual, result.Undecided = human.Ms(own), !result.Pass && t.holds(own)
	}
	return result
}

func (t *Threshold) checkCount(part, whole uint64) stats.Threshold {
	if t.percent {
		return stats.Threshold{Expr: t.Expr, Actual: human.Percent(part, whole), Pass: t.holds(100 * float64(part) / float64(whole))}
	}
	return stats.Threshold{Expr: t.Expr, Actual: human.Count(part), Pass: t.holds(float64(part))}
}

// withoutCapload is the best that a count might have been, had capload sent every call, and on time.
func (t *Threshold) withoutCapload(tally *Tally, part uint64) uint64 {
	switch {
	case t.Metric == droppedMetric:
		return 0
	case t.Metric == gappedMetric && t.IsCeiling():
		return part - min(part, tally.Late)
	case t.IsCeiling():
		return part - min(part, tally.Excused)
	case t.percent:
		return part + tally.Excused
	}
	return part + tally.Excused + tally.Dropped()
}

func (t *Threshold) holds(value float64) bool {
	if value == t.limit {
		return strings.HasSuffix(t.comparison, "=")
	}
	return value < t.limit == t.IsCeiling()
}

// needsWholeRun reports whether more calls could make up for what is lacking.
func (t *Threshold) needsWholeRun() bool { return t.count != nil && !t.percent && !t.IsCeiling() }

// MarshalText writes the expression.
func (t Threshold) MarshalText() ([]byte, error) { return []byte(t.Expr), nil }

// UnmarshalText parses an expression.
func (t *Threshold) UnmarshalText(text []byte) (err error) {
	*t, err = ParseThreshold(string(text))
	return err
}
