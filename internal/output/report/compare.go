package report

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// Tolerance is how much worse a run may be than its baseline.
type Tolerance struct {
	Share   float64 // of the baseline's value
	NoiseMs float64 // a latency may always rise by this much
}

// tailSamples is how many samples must lie beyond a percentile for it to be judged.
const tailSamples = 10

// Comparison is a run, B, set beside a baseline, A.
type Comparison struct {
	Table       Table
	Warnings    []string
	Regressions []string
	tolerance   Tolerance
}

// Compare judges b against a.
func Compare(a, b *runfolder.Result, t Tolerance) *Comparison {
	c := &Comparison{tolerance: t, Table: Table{Head: []string{"", "A", "B", "change", ""}, Left: 1, Remark: true}}
	c.compareProfiles(a.Profile, b.Profile)
	x, y := a.Summary, b.Summary
	for i, s := range []*stats.Summary{x, y} {
		if s.Verdict == stats.Invalid || s.Partial {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%c is %s, so its figures may mislead", 'A'+i, map[bool]string{true: "partial", false: "invalid"}[s.Partial]))
		}
	}
	c.Table.add("verdict", string(x.Verdict), string(y.Verdict), "", "")
	if x.Capacity != nil && y.Capacity != nil { // the steps differ, so nothing else can be compared
		c.row("capacity, calls/s", x.Capacity.CPS, y.Capacity.CPS, human.Number, y.Capacity.CPS < x.Capacity.CPS*(1-t.Share))
		return c
	}
	if x.Capacity != nil || y.Capacity != nil {
		c.Warnings = append(c.Warnings, "only one of the runs is a capacity search")
	}
	carried := func(s *stats.Summary) float64 { return s.Rate.AchievedCPS / max(s.Rate.OfferedCPS, 1e-9) }
	c.row("offered, calls/s", x.Rate.OfferedCPS, y.Rate.OfferedCPS, human.Number, false)
	c.row("achieved, calls/s", x.Rate.AchievedCPS, y.Rate.AchievedCPS, human.Number, carried(y) < carried(x)*(1-t.Share))
	p, q := &a.Measured.Counts, &b.Measured.Counts
	c.share("failed", p.Failed, p.Started, q.Failed, q.Started)
	c.share("gapped", p.Gapped, p.Offered(), q.Gapped, q.Offered())
	for op := range measure.Operations {
		if l, m := x.Latency[op.String()], y.Latency[op.String()]; l.Count > 0 && m.Count > 0 {
			n := min(l.Count, m.Count)
			c.latency(op.String()+" p50", l.P50Ms, m.P50Ms, true)
			c.latency(op.String()+" p90", l.P90Ms, m.P90Ms, n >= 10*tailSamples)
			c.latency(op.String()+" p99", l.P99Ms, m.P99Ms, n >= 100*tailSamples)
			c.latency(op.String()+" max", l.MaxMs, m.MaxMs, false)
		}
	}
	return c
}

func (c *Comparison) row(name string, a, b float64, format func(float64) string, regressed bool) {
	change, remark := "", ""
	if a != 0 && a != b {
		change = fmt.Sprintf("%+.1f%%", 100*(b-a)/a)
	}
	if regressed {
		remark, c.Regressions = "REGRESSION", append(c.Regressions, fmt.Sprintf("%s went from %s to %s", name, format(a), format(b)))
	}
	c.Table.add(name, format(a), format(b), change, remark)
}

func (c *Comparison) latency(name string, a, b float64, judged bool) {
	c.row(name, a, b, human.Ms, judged && b > a*(1+c.tolerance.Share) && b-a > c.tolerance.NoiseMs)
	if !judged {
		c.Table.Rows[len(c.Table.Rows)-1][4] = "not judged"
	}
}

// share allows for chance as well: two standard deviations of the baseline's count.
func (c *Comparison) share(name string, partA, wholeA, partB, wholeB uint64) {
	a, b := float64(partA)/float64(max(1, wholeA)), float64(partB)/float64(max(1, wholeB))
	chance := 2 * math.Sqrt(float64(partA)) / float64(max(1, wholeA))
	c.row(name, a, b, func(v float64) string { return human.Percent(v, 1) }, b > a+max(a*c.tolerance.Share, chance))
}

const mostDifferences = 20

func (c *Comparison) compareProfiles(a, b string) {
	var values [2]map[string]string
	var paths []string
	for i, text := range []string{a, b} {
		d, err := profile.Read(runfolder.ProfileFile, strings.NewReader(text))
		if err != nil {
			c.Warnings = append(c.Warnings, fmt.Sprintf("the profile of %c cannot be read, so the runs may differ in anything", 'A'+i))
			return
		}
		values[i] = map[string]string{}
		for _, setting := range d.Settings() {
			if _, known := values[0][setting[0]]; !known {
				paths = append(paths, setting[0])
			}
			values[i][setting[0]] = setting[1]
		}
	}
	show := func(value string) string {
		if value == "" {
			return "nothing"
		}
		return value
	}
	differences := 0
	for _, path := range paths {
		if x, y := values[0][path], values[1][path]; x != y && path != "description" {
			if differences++; differences <= mostDifferences {
				c.Warnings = append(c.Warnings, fmt.Sprintf("the profiles differ: %s is %s in A, %s in B", path, show(x), show(y)))
			}
		}
	}
	if differences > mostDifferences {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the profiles differ in %d more settings", differences-mostDifferences))
	}
}

// Write prints the comparison.
func (c *Comparison) Write(w io.Writer, style Style) {
	c.Table.Write(w, style)
	fmt.Fprintln(w)
	for _, warning := range c.Warnings {
		fmt.Fprintf(w, "%s %s\n", style.paint(yellow, "warning:"), human.Text(warning))
	}
	within := fmt.Sprintf("%s (and %s for a latency)", human.Percent(c.tolerance.Share, 1), human.Ms(c.tolerance.NoiseMs))
	if len(c.Regressions) == 0 {
		fmt.Fprintf(w, "%s  B is no worse than A by more than %s\n", style.paint(green, "OK"), within)
		return
	}
	fmt.Fprintf(w, "%s  beyond %s: %s\n", style.paint(red, "REGRESSION"), within, c.Regressions[0])
}
