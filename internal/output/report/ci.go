package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// markdownText keeps text from becoming markup, a link or a table's edge.
var markdownText = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "#", `\#`, "~", `\~`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;", "://", `\://`, "@", "&#64;",
).Replace

// Markdown writes the summary for a pull request or a CI job's page.
func Markdown(w io.Writer, s *stats.Summary) error {
	var b strings.Builder
	fmt.Fprintf(&b, "# %s: %s\n\n", strings.ToUpper(markdownText(string(s.Verdict))), markdownText(Headline(s)))
	for _, reason := range s.Reasons[min(1, len(s.Reasons)):] {
		fmt.Fprintf(&b, "- **also**: %s\n", markdownText(human.Text(reason)))
	}
	for _, f := range Facts(s) {
		fmt.Fprintf(&b, "- **%s**: %s\n", f.Label, markdownText(f.Text))
	}
	for _, f := range s.Findings {
		fmt.Fprintf(&b, "- **finding**: %s\n", markdownText(human.Text(f.Text)))
	}
	for _, t := range Tables(s, mostReportFailures) {
		fmt.Fprintf(&b, "\n## %s\n\n| %s |\n|", t.Title, strings.Join(t.Head, " | "))
		for i := range t.Head {
			b.WriteString(map[bool]string{true: "---|", false: "--:|"}[t.IsLeft(i)])
		}
		for _, row := range t.Rows {
			b.WriteString("\n|")
			for _, cell := range row {
				b.WriteString(" " + markdownText(cell) + " |")
			}
		}
		b.WriteString("\n")
	}
	if s.Run.Command != "" { // indented, so that it is code whatever it holds
		fmt.Fprintf(&b, "\n## To repeat the run\n\n    %s\n", human.Text(s.Run.Command))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Time     float64     `xml:"time,attr"`
	Started  string      `xml:"timestamp,attr"`
	Cases    []junitCase `xml:"testcase"`
	Output   string      `xml:"system-out"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
}

// JUnit writes a test case for the verdict and one for each threshold. An
// invalid run is an error, not a failure: it says nothing of the SCP.
func JUnit(w io.Writer, s *stats.Summary) error {
	var text strings.Builder
	Text(&text, s, Style{})
	suite := junitSuite{Name: human.Text(s.Run.Profile), Time: s.Run.DurationSeconds, Started: s.Run.Started.UTC().Format("2006-01-02T15:04:05"), Output: text.String()}
	verdict, problem := junitCase{Name: "verdict", Class: "capload"}, &junitProblem{human.Text(strings.Join(s.Reasons, "; "))}
	if s.Stopped != nil {
		verdict.Output, problem.Message = human.Text(s.Stopped.Text), problem.Message+"; "+human.Text(s.Stopped.Text)
	}
	switch s.Verdict {
	case stats.Fail:
		verdict.Failure, suite.Failures = problem, 1
	case stats.Invalid:
		verdict.Error, suite.Errors = problem, 1
	}
	suite.Cases = append(suite.Cases, verdict)
	for _, t := range s.Thresholds {
		c := junitCase{Name: human.Text(t.Expr), Class: "capload.thresholds"}
		switch {
		case t.Pass:
		case t.Undecided:
			c.Error = &junitProblem{"cannot tell: was " + t.Actual}
			suite.Errors++
		default:
			c.Failure = &junitProblem{"was " + t.Actual}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, c)
	}
	suite.Tests = len(suite.Cases)
	document, err := xml.MarshalIndent(struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}{Suite: suite}, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, document)
	}
	return err
}
