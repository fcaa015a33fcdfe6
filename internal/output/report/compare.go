package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// Tolerance is how much worse a run may be than its baseline.
type Tolerance struct {
	Share   float64 // of the baseline's value
	NoiseMs float64 // a latency may always rise by this much
}

// Comparison is a run, B, set beside a baseline, A.
type Comparison struct {
	Table       Table
	Warnings    []string
	Regressions []string // beyond both the tolerance and the noise
	Doubts      []string // beyond the tolerance, but not shown to be the SCP's
	Unjudged    []string // figures with too few samples
	Invalid     bool     // A passed, and B cannot tell
	tolerance   Tolerance
}

// ruling is what a figure's change amounts to.
type ruling string

const (
	noWorse    ruling = ""
	regression ruling = "REGRESSION"
	tooShort   ruling = "too short to tell"
	tooFew     ruling = "too few samples to tell"
	ownDelay   ruling = "capload's own doing"
	notReached ruling = "B's limit was not the SCP"
	overlap    ruling = "within the searches' uncertainty"
	invalid    ruling = "B cannot tell"
	notJudged  ruling = "not judged"
)

// rule is for a figure that may be beyond the tolerance, and beyond the noise.
func rule(tolerance, noise bool) ruling {
	switch {
	case !tolerance:
		return noWorse
	case !noise:
		return tooShort
	}
	return regression
}

// Compare judges b against a.
func Compare(a, b *runfolder.Result, t Tolerance) *Comparison {
	c := &Comparison{tolerance: t, Table: Table{Head: []string{"", "A", "B", "change", ""}, Left: 1, Remark: true}}
	c.compareProfiles(a.Profile, b.Profile)
	x, y := a.Summary, b.Summary
	c.verdicts(x, y)
	if x.Capacity != nil && y.Capacity != nil { // the steps differ, so nothing else can be compared
		c.capacities(x.Capacity, y.Capacity)
		return c
	}
	if x.Capacity != nil || y.Capacity != nil {
		c.Warnings = append(c.Warnings, "only one of the runs is a capacity search")
	}
	c.calls(a, b)
	for op := range measure.Operations {
		if l, m := &a.Measured.Latency[op], &b.Measured.Latency[op]; l.Times.Count() > 0 && m.Times.Count() > 0 {
			p, q := a.Record.Sampled(op, l), b.Record.Sampled(op, m)
			for _, percentile := range []float64{50, 90, 99} {
				c.figure(fmt.Sprint(op, " p", percentile), l.Times.Ms(percentile), m.Times.Ms(percentile), human.Ms, c.latency(p, q, percentile))
			}
			c.figure(op.String()+" max", l.Times.Ms(100), m.Times.Ms(100), human.Ms, notJudged)
		}
	}
	return c
}

func (c *Comparison) verdicts(a, b *stats.Summary) {
	for i, s := range []*stats.Summary{a, b} {
		if s.Verdict == stats.Invalid || s.Partial {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%c is %s, so its figures may mislead", 'A'+i, map[bool]string{true: "partial", false: "invalid"}[s.Partial]))
		}
	}
	result := noWorse
	switch {
	case a.Verdict != stats.Pass:
	case b.Verdict == stats.Fail:
		result, c.Regressions = regression, append(c.Regressions, "A passed and B failed: "+Headline(b))
	case b.Verdict == stats.Invalid:
		result, c.Invalid, c.Doubts = invalid, true, append(c.Doubts, "A passed and B is invalid: "+Headline(b))
	}
	c.Table.add("verdict", string(a.Verdict), string(b.Verdict), "", string(result))
}

// capacities finds a regression only where B fails at a rate that A held.
func (c *Comparison) capacities(a, b *stats.Capacity) {
	result := regression
	switch {
	case b.CPS >= a.CPS*(1-c.tolerance.Share):
		result = noWorse
	case b.Limit != stats.LimitSCP && b.Limit != stats.LimitFrom && b.Limit != stats.LimitOutage:
		result = notReached
	case b.Fails != nil && b.Fails.CPS > a.CPS:
		result = overlap
	}
	c.figure("capacity, calls/s", a.CPS, b.CPS, human.Number, result)
	if a.Fails != nil && b.Fails != nil {
		c.figure("fails at, calls/s", a.Fails.CPS, b.Fails.CPS, human.Number, noWorse)
	}
}

func (c *Comparison) calls(a, b *runfolder.Result) {
	shares := func(count func(*measure.Counts) (uint64, uint64)) (p, q measure.Share) {
		return a.Record.Share(&a.Measured.Counts, count), b.Record.Share(&b.Measured.Counts, count)
	}
	x, y := a.Summary.Rate, b.Summary.Rate
	p, q := shares(func(n *measure.Counts) (uint64, uint64) { return n.Gapped + n.Unsent, n.Offered() })
	c.figure("offered, calls/s", x.OfferedCPS, y.OfferedCPS, human.Number, noWorse)
	c.figure("achieved, calls/s", x.AchievedCPS, y.AchievedCPS, human.Number, c.achieved(x, y, p, q))
	p, q = shares(func(n *measure.Counts) (uint64, uint64) { return n.Failed, n.Finished() })
	c.share("failed", p, q)
	p, q = shares(func(n *measure.Counts) (uint64, uint64) { return n.Gapped, n.Offered() })
	c.share("gapped", p, q)
}

// achieved takes the shares of the calls that the SCP or the links held back. Any other shortfall is capload's.
func (c *Comparison) achieved(a, b stats.Rate, heldA, heldB measure.Share) ruling {
	worse := func(a, b float64) bool { return b < a*(1-c.tolerance.Share) }
	carried := func(r stats.Rate) float64 { return r.AchievedCPS / max(r.OfferedCPS, 1e-9) }
	if worse(carried(a), carried(b)) && !worse(1-heldA.Value(), 1-heldB.Value()) {
		return ownDelay
	}
	return rule(worse(carried(a), carried(b)), heldB.Exceeds(heldA))
}

func (c *Comparison) share(name string, a, b measure.Share) {
	c.figure(name, a.Value(), b.Value(), func(v float64) string { return human.Percent(v, 1) }, rule(b.Value() > a.Value()*(1+c.tolerance.Share), b.Exceeds(a)))
}

func (c *Comparison) latency(a, b *measure.Sampled, percentile float64) ruling {
	worse := func(a, b *measure.Histogram) bool {
		was, is := a.Ms(percentile), b.Ms(percentile)
		return is > was*(1+c.tolerance.Share) && is-was > c.tolerance.NoiseMs
	}
	result := rule(worse(&a.Times, &b.Times), b.SlowerThan(a, percentile))
	switch {
	case result != noWorse && a.Responses.Count() > 0 && b.Responses.Count() > 0 && !worse(&a.Responses, &b.Responses):
		return ownDelay
	case result != regression && (a.Interval(percentile).HighMs == nil || b.Interval(percentile).HighMs == nil):
		return tooFew
	}
	return result
}

func (c *Comparison) figure(name string, a, b float64, format func(float64) string, result ruling) {
	change := ""
	if a != 0 && a != b {
		change = fmt.Sprintf("%+.1f%%", 100*(b-a)/a)
	}
	c.Table.add(name, format(a), format(b), change, string(result))
	text := fmt.Sprintf("%s went from %s to %s", name, format(a), format(b))
	switch result {
	case noWorse, notJudged:
	case regression:
		c.Regressions = append(c.Regressions, text)
	case tooFew:
		c.Unjudged = append(c.Unjudged, name)
	case tooShort:
		c.Doubts = append(c.Doubts, text+", but the runs are too short to tell that from noise")
	default:
		c.Doubts = append(c.Doubts, text+" ("+string(result)+")")
	}
}

// Write prints the comparison.
func (c *Comparison) Write(w io.Writer, style Style) {
	c.Table.Write(w, style)
	fmt.Fprintln(w)
	for _, warning := range c.Warnings {
		fmt.Fprintf(w, "%s %s\n", style.paint(yellow, "warning:"), human.Text(warning))
	}
	conclude := func(colour, word, text string) {
		fmt.Fprintf(w, "%s  %s\n", style.paint(colour, word), style.hang(len(word)+2, human.Text(text)))
	}
	within := fmt.Sprintf("B is no worse than A by more than %s (and %s for a latency)", human.Percent(c.tolerance.Share, 1), human.Ms(c.tolerance.NoiseMs))
	switch {
	case len(c.Regressions) > 0:
		conclude(red, "REGRESSION", c.Regressions[0])
	case len(c.Doubts) > 0:
		conclude(yellow, "CANNOT TELL", c.Doubts[0])
	case len(c.Unjudged) > 0:
		conclude(green, "OK", within+"; the runs are too short to tell for "+strings.Join(c.Unjudged, ", "))
	default:
		conclude(green, "OK", within)
	}
}
