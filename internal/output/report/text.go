// Package report presents a finished run: as text, HTML, Markdown and JUnit
// XML, and beside another run.
package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/stats"
)

// Style says what a terminal can show.
type Style struct {
	Colour bool
	Width  int // 0 is any
}

// The ANSI codes in use.
const (
	bold   = "1"
	dim    = "2"
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
)

func (s Style) paint(code, text string) string {
	if !s.Colour || code == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// hang folds text that starts at a column, to go on under itself.
func (s Style) hang(column int, text string) string {
	if s.Width < column+24 {
		return text
	}
	return strings.Join(human.Fold(text, s.Width-column), "\n"+strings.Repeat(" ", column))
}

var verdictColours = map[stats.Verdict]string{stats.Pass: green, stats.Fail: red, stats.Invalid: yellow}

// Verdict writes one in capitals, and in its colour.
func (s Style) Verdict(v stats.Verdict) string {
	return s.paint(verdictColours[v], strings.ToUpper(string(v)))
}

// Ladder prints lines of one.
func Ladder(w io.Writer, lines []trace.Line, style Style) {
	const cyan, magenta = "36", "35"
	for _, line := range lines {
		fmt.Fprintln(w, style.paint([...]string{trace.Heading: bold, trace.Outgoing: cyan, trace.Incoming: magenta, trace.Detail: ""}[line.Kind], line.Text))
	}
}

// Headline is the result in a sentence.
func Headline(s *stats.Summary) string {
	if s.Capacity != nil {
		return human.Text(s.Capacity.Result)
	}
	c := &s.Calls
	parts := []string{fmt.Sprintf("%s of %s completed, at %s calls/s", human.Count(c.Completed), human.Plural(c.Offered, "call"), human.Number(s.Rate.AchievedCPS))}
	switch {
	case len(s.Reasons) > 0:
		parts[0] = s.Reasons[0]
	case c.Completed == c.Offered:
		parts[0] = fmt.Sprintf("%s at %s calls/s, and none failed", human.Plural(c.Offered, "call"), human.Number(s.Rate.AchievedCPS))
	}
	if 2*c.Gapped > c.Offered {
		parts = append(parts, "most calls were gapped: the SCP turned away "+human.Percent(c.Gapped, c.Offered))
	}
	for _, ending := range []measure.Ending{measure.BySCP, measure.ByDrain} {
		if n := s.Endings[ending.String()]; s.Verdict == stats.Pass && 2*n > c.Started {
			parts = append(parts, fmt.Sprintf("%s ended %s", endedBy[ending], human.Percent(n, c.Started)))
		}
	}
	if s.Stopped != nil {
		parts = append(parts, s.Stopped.Text)
	}
	if s.Records != nil && s.Records.Lost > 0 {
		parts = append(parts, human.Plural(s.Records.Lost, "call record")+" lost")
	}
	return human.Text(strings.Join(parts, "; "))
}

// Fact is a labelled line of a summary.
type Fact struct{ Label, Text string }

// Facts lists the main figures.
func Facts(s *stats.Summary) []Fact {
	c, g, run := &s.Calls, &s.Generator, &s.Run
	books := fmt.Sprintf("%s offered: %s completed, %s failed", human.Count(c.Offered), human.Count(c.Completed), human.Count(c.Failed))
	for _, part := range []struct {
		n    uint64
		name string
	}{{c.Gapped, "gapped"}, {c.Dropped, "dropped"}, {c.Cut, "cut"}} {
		if part.n > 0 {
			books += ", " + human.Count(part.n) + " " + part.name
		}
	}
	if c.FellBack > 0 {
		books += "; " + human.Count(c.FellBack) + " fell back to a lower CAP version"
	}
	if s.WarmUp != nil {
		unjudged := "in the warm-up"
		if s.Capacity != nil {
			unjudged = "in the warm-up, or between steps"
		}
		books += fmt.Sprintf(" (%s %s)", human.Count(s.WarmUp.Offered), unjudged)
	}
	facts := []Fact{
		{"run", fmt.Sprintf("%s, %s, %s, against %s", run.Profile, human.Plural(run.SSFs, "gsmSSF"), human.Clock(human.Seconds(run.DurationSeconds)), strings.Join(run.Targets, " "))},
		{"calls", books},
	}
	if s.Capacity == nil {
		facts = append(facts, Fact{"rate", fmt.Sprintf("%s calls/s offered, %s achieved (%s BHCA); %s open at the peak",
			human.Number(s.Rate.OfferedCPS), human.Number(s.Rate.AchievedCPS), human.Short(s.Rate.AchievedCPS*3600), human.Count(c.PeakConcurrent))})
	} else {
		facts = append(facts, capacityFacts(s.Capacity)...)
	}
	if s.Traffic != nil {
		facts = append(facts, Fact{"traffic", Traffic(s.Traffic, false)})
	}
	if c.Completed > 0 {
		facts = append(facts, Fact{"outcomes", Outcomes(&s.Group)})
	}
	if endings := Endings(&s.Group); endings != "" {
		facts = append(facts, Fact{"ended by", endings})
	}
	if other := s.SCPInitiated; other != nil {
		facts = append(facts, Fact{"SCP's own", fmt.Sprintf("%s opened by the SCP, %s failed", human.Plural(other.Calls.Started, "dialogue"), human.Count(other.Calls.Failed))})
	}
	if len(run.Shards) > 0 {
		facts = append(facts, Fact{"shards", shards(run.Shards)})
	}
	if s.Records != nil {
		facts = append(facts, Fact{"records", recordsFact(s.Records)})
	}
	own := "send lag p99 " + human.Ms(g.LagP99Ms)
	if g.ShareMaxMs > 0 {
		own += "; share of a latency p99 " + human.Ms(g.ShareP99Ms)
	}
	facts = append(facts, Fact{"capload", fmt.Sprintf("%s; %s s of CPU; %s of memory", own, human.Number(g.CPUSeconds), human.Bytes(g.MaxRSSBytes))})
	for i := range facts {
		facts[i].Text = human.Text(facts[i].Text)
	}
	return facts
}

func shards(all []stats.Shard) string {
	var parts []string
	for _, s := range all {
		part := fmt.Sprintf("%d/%d", s.Index, s.Of)
		if s.Agent != "" {
			part += fmt.Sprintf(" %s (clock %+.1f ms)", s.Agent, s.ClockOffsetMs)
		}
		if s.Lost {
			part += " LOST"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

// Outcomes lists how the completed calls went.
func Outcomes(g *stats.Group) string {
	var parts []string
	for o := range measure.Outcomes {
		if n := g.Outcomes[o.String()]; n > 0 {
			parts = append(parts, strings.ReplaceAll(o.String(), "_", " ")+" "+human.Percent(n, g.Calls.Completed))
		}
	}
	return strings.Join(parts, ", ")
}

// What a terminal summary lists at most.
const (
	mostFailures = 8
	mostFindings = 8
)

// Text prints the summary.
func Text(w io.Writer, s *stats.Summary, style Style) {
	verdict := strings.ToUpper(human.Text(string(s.Verdict)))
	if s.Partial {
		verdict += " (partial)"
	}
	fmt.Fprintf(w, "\n%s  %s\n", style.paint(verdictColours[s.Verdict], verdict), style.paint(bold, style.hang(len(verdict)+2, Headline(s))))
	for _, reason := range s.Reasons {
		reason = human.Text(reason)
		if !strings.HasPrefix(Headline(s), reason) {
			fmt.Fprintf(w, "%*s  %s\n", len(verdict), "", style.hang(len(verdict)+2, reason))
		}
	}
	fmt.Fprintln(w)
	for _, f := range Facts(s) {
		fmt.Fprintf(w, "  %s %s\n", style.paint(dim, fmt.Sprintf("%-10s", f.Label)), style.hang(13, f.Text))
	}
	for _, t := range Tables(s, mostFailures) {
		t.Write(w, style)
	}
	if len(s.Findings) > 0 {
		fmt.Fprintln(w)
	}
	for i, f := range s.Findings {
		if i < mostFindings || f.Kind == "note" {
			fmt.Fprintf(w, "  %s %s\n", style.paint(yellow, "!"), style.hang(4, human.Text(f.Text)))
		} else if i == mostFindings {
			fmt.Fprintln(w, "    and more in summary.json")
		}
	}
	if len(s.Failures) > 0 && (s.Calls.Completed == 0 || s.Verdict == stats.Fail && strings.Contains(s.Failures[0].Detail, cutShort)) {
		if advice := Advice(s.Failures[0]); advice != "" {
			fmt.Fprintf(w, "\n  %s\n", style.hang(2, human.Text(advice)))
		}
	}
	if s.Run.Command != "" { // on one line, to be copied
		fmt.Fprintf(w, "\n  to repeat it: %s\n", human.Text(s.Run.Command))
	}
}
