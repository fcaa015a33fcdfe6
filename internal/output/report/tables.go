package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// Table is rows of text. The first Left columns are aligned left, as is the
// last if Remark is set; the rest are figures.
type Table struct {
	Title  string
	Head   []string
	Rows   [][]string
	Left   int
	Remark bool
}

// IsLeft reports whether column i is aligned left.
func (t *Table) IsLeft(i int) bool { return i < t.Left || t.Remark && i == len(t.Head)-1 }

func (t *Table) add(cells ...string) {
	for i := range cells {
		cells[i] = human.Text(cells[i])
	}
	t.Rows = append(t.Rows, cells)
}

// DropColumns makes the table narrower.
func (t *Table) DropColumns(heads ...string) {
	for _, head := range heads {
		i := slices.Index(t.Head, head)
		if i < 0 {
			continue
		}
		t.Head = slices.Delete(t.Head, i, i+1)
		for r := range t.Rows {
			t.Rows[r] = slices.Delete(t.Rows[r], i, i+1)
		}
	}
}

// The columns that give the SCP's own response time.
const (
	SCPMedian = "SCP p50"
	SCPTail   = "SCP p99"
)

// LatencyTable has a row for each operation that was used.
func LatencyTable(g *stats.Group) *Table {
	t := &Table{Title: "Latency", Head: []string{"latency", "count", "p50", "p90", "p99", "p99.9", "max", "timeouts", SCPMedian, SCPTail}, Left: 1}
	for op := range measure.Operations {
		if l := g.Latency[op.String()]; l.Count > 0 {
			t.add(op.String(), human.Count(l.Count), human.Ms(l.P50Ms), human.Ms(l.P90Ms), human.Ms(l.P99Ms), human.Ms(l.P999Ms), human.Ms(l.MaxMs), human.Count(l.Timeouts),
				human.Ms(l.SCP.P50Ms), human.Ms(l.SCP.P99Ms))
		}
	}
	if g.Endings == nil { // stored before either was measured
		t.DropColumns(SCPMedian, SCPTail)
	}
	return t
}

// Fit drops the columns that say least, until the table is no wider than width.
func (t *Table) Fit(width int) {
	for _, head := range []string{"p90", "p99.9", SCPMedian} {
		if human.Width(t.Lines()[0]) > width {
			t.DropColumns(head)
		}
	}
}

// ThresholdTable lists the thresholds, and how each came out.
func ThresholdTable(s *stats.Summary) *Table {
	const own = "SCP alone"
	t := &Table{Title: "Thresholds", Head: []string{"threshold", "actual", own, "result"}, Left: 1, Remark: true}
	for _, th := range s.Thresholds {
		result := "FAIL"
		switch {
		case th.Pass:
			result = "pass"
		case th.Undecided:
			result = "cannot tell"
		}
		if th.TooShort {
			result += ", too short to be sure"
		}
		t.add(th.Expr, th.Actual, th.SCPActual, result)
	}
	if !slices.ContainsFunc(s.Thresholds, func(th stats.Threshold) bool { return th.SCPActual != "" }) {
		t.DropColumns(own)
	}
	return t
}

// Opening returns the latency of the operation that opened most of the dialogues.
func Opening(latencies map[string]stats.Latency) (most stats.Latency) {
	for op := range measure.Operations {
		if l := latencies[op.String()]; op.Opens() && l.Count > most.Count {
			most = l
		}
	}
	return most
}

// MsOrDash writes a latency that rests on count samples.
func MsOrDash(count uint64, ms float64) string {
	if count == 0 {
		return "-"
	}
	return human.Ms(ms)
}

// TypeTable has a row for each call type.
func TypeTable(s *stats.Summary) *Table {
	t := &Table{Title: "Call types", Head: []string{"call type", "offered", "completed", "failed", "gapped", "p50", "p99"}, Left: 1}
	for _, name := range slices.Sorted(maps.Keys(s.Types)) {
		g := s.Types[name]
		l := Opening(g.Latency)
		t.add(name, human.Count(g.Calls.Offered), human.Count(g.Calls.Completed), human.Count(g.Calls.Failed), human.Count(g.Calls.Gapped), MsOrDash(l.Count, l.P50Ms), MsOrDash(l.Count, l.P99Ms))
	}
	return t
}

// FailureTable lists the most frequent failures.
func FailureTable(s *stats.Summary, most int) *Table {
	t := &Table{Title: "Failures", Head: []string{"failure", "count", "share", "detail"}, Left: 1, Remark: true}
	for _, f := range s.Failures[:min(most, len(s.Failures))] {
		t.add(f.Cause, human.Count(f.Count), human.Percent(f.Count, s.Calls.Started), f.Detail)
	}
	if rest := len(s.Failures) - most; rest > 0 {
		t.add("", "", "", fmt.Sprintf("and %d more in summary.json", rest))
	}
	if other := s.SCPInitiated; other != nil {
		for _, f := range other.Failures[:min(most, len(other.Failures))] {
			t.add(f.Cause, human.Count(f.Count), "", f.Detail+" (opened by the SCP)")
		}
	}
	return t
}

// IntervalTable gives the percentiles' confidence intervals, if the run has them.
func IntervalTable(g *stats.Group) *Table {
	t := &Table{Title: "Latency, with 95% confidence", Head: []string{"95% confidence", "p50", "p90", "p99", "p99.9"}, Left: 1}
	for op := range measure.Operations {
		if in, has := g.Intervals[op.String()]; has {
			t.add(op.String(), measure.DescribeInterval(in.P50), measure.DescribeInterval(in.P90), measure.DescribeInterval(in.P99), measure.DescribeInterval(in.P999))
		}
	}
	return t
}

// Tables lists those that have something to say.
func Tables(s *stats.Summary, mostFailures int) (tables []*Table) {
	if s.Capacity != nil {
		tables = append(tables, StepTable(s.Capacity))
		if s.Capacity.Beyond != nil {
			tables = append(tables, OverloadTable(s.Capacity.Beyond))
		}
	} else {
		tables = append(tables, LatencyTable(&s.Group), IntervalTable(&s.Group))
	}
	if len(s.Types) > 1 {
		tables = append(tables, TypeTable(s))
	}
	tables = append(tables, FailureTable(s, mostFailures), ThresholdTable(s))
	return slices.DeleteFunc(tables, func(t *Table) bool { return len(t.Rows) == 0 })
}

// Lines lays the table out, its head first.
func (t *Table) Lines() []string {
	rows, widths := append([][]string{t.Head}, t.Rows...), make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], human.Width(cell))
		}
	}
	lines := make([]string, len(rows))
	for r, row := range rows {
		for i, cell := range row {
			pad := strings.Repeat(" ", widths[i]-human.Width(cell))
			if t.IsLeft(i) {
				lines[r] += cell + pad + "  "
			} else {
				lines[r] += pad + cell + "  "
			}
		}
		lines[r] = strings.TrimRight(lines[r], " ")
	}
	return lines
}

// Write prints the table after an empty line.
func (t *Table) Write(w io.Writer, style Style) {
	if style.Width > 0 {
		t.Fit(style.Width - 2)
	}
	for i, line := range t.Lines() {
		switch {
		case i == 0:
			line = "\n  " + style.paint(dim, line)
		case t.Remark && style.Width > 0 && human.Width(line) > style.Width-2:
			row := t.Rows[i-1]
			start := strings.TrimSuffix(line, strings.TrimRight(row[len(row)-1], " "))
			line = "  " + start + style.hang(2+human.Width(start), line[len(start):])
		default:
			line = "  " + line
		}
		fmt.Fprintln(w, line)
	}
}
