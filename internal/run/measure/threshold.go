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
	latency    func(*Latency) float64            // set for a latency metric
	count      func(*Tally) (part, whole uint64) // set for any other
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

func countMetrics() map[string]func(*Tally) (part, whole uint64) {
	metrics := map[string]func(*Tally) (uint64, uint64){
		"failed":    func(t *Tally) (uint64, uint64) { return t.Failed, t.Started },
		"completed": func(t *Tally) (uint64, uint64) { return t.Completed, t.Finished() },
		"gapped":    func(t *Tally) (uint64, uint64) { return t.Gapped, t.Offered() },
		"dropped":   func(t *Tally) (uint64, uint64) { return t.Dropped(), t.Offered() },
	}
	for o := range Outcomes {
		metrics[o.String()] = func(t *Tally) (uint64, uint64) { return t.Outcomes[o], t.Finished() }
	}
	for _, cause := range Causes {
		metrics[string(cause)] = func(t *Tally) (n, _ uint64) {
			for f, count := range t.Failures {
				if f.Cause == cause {
					n += count
				}
			}
			return n, t.Started
		}
	}
	return metrics
}

func (t *Threshold) findMetric() error {
	name, statistic, _ := strings.Cut(t.Metric, ".")
	counts := countMetrics()
	if t.count = counts[t.Metric]; t.count != nil {
		return nil
	}
	var names []string
	for op := range Operations {
		if names = append(names, op.String()+".p99"); op.String() == name {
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
		t.latency = func(l *Latency) float64 { return l.Times.Ms(p) }
	case statistic == "max":
		t.latency = func(l *Latency) float64 { return l.Times.Ms(100) }
	case statistic == "mean":
		t.latency = func(l *Latency) float64 { return l.Times.MeanMs() }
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

// Check judges a tally.
func (t *Threshold) Check(tally *Tally) stats.Threshold {
	result := stats.Threshold{Expr: t.Expr, Actual: NoSamples}
	var value float64
	if t.latency != nil {
		l := &tally.Latency[t.op]
		if l.Times.Count() == 0 {
			return result
		}
		value = t.latency(l)
		result.Actual = human.Ms(value)
	} else {
		part, whole := t.count(tally)
		switch value, result.Actual = float64(part), human.Count(part); {
		case !t.percent:
		case whole == 0:
			return stats.Threshold{Expr: t.Expr, Actual: NoSamples}
		default:
			value, result.Actual = 100*float64(part)/float64(whole), human.Percent(part, whole)
		}
	}
	result.Pass = value == t.limit && len(t.comparison) == 2 || value != t.limit && value < t.limit == t.IsCeiling()
	return result
}

// MarshalText writes the expression.
func (t Threshold) MarshalText() ([]byte, error) { return []byte(t.Expr), nil }

// UnmarshalText parses an expression.
func (t *Threshold) UnmarshalText(text []byte) (err error) {
	*t, err = ParseThreshold(string(text))
	return err
}
