package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/stats"
)

//go:embed report.html.tmpl
var htmlText string

// What a report holds at most, so that it stays small however long the run.
const (
	mostReportFailures = 40
	mostLadders        = 8
	ladderWidth        = 104
)

type htmlPage struct {
	*stats.Summary
	Headline string
	Facts    []Fact
	Tables   []*Table
	Charts   []htmlChart
	Ladders  []htmlLadder
	Health   []Fact
	Links    *Table
	Command  string
	Profile  string
}

type htmlChart struct {
	Title  string
	Legend []legendEntry
	SVG    template.HTML
}

type htmlLadder struct{ Title, Advice, Text string }

// HTML writes one file that needs nothing else, not even a script.
func HTML(w io.Writer, r *runfolder.Result) error {
	s := r.Summary
	page := htmlPage{
		Summary: s, Headline: Headline(s), Facts: Facts(s), Tables: Tables(s, mostReportFailures),
		Ladders: ladders(r), Health: health(s), Links: linkTable(s), Command: r.Record.Command(runfolder.ProfileFile), Profile: r.Profile,
	}
	charts := append(timeCharts(r), percentileChart(r.Measured))
	if s.Capacity != nil {
		charts = append([]*chart{capacityChart(s.Capacity), overloadChart(s.Capacity)}, charts...)
	}
	for _, c := range charts {
		if c != nil {
			page.Charts = append(page.Charts, htmlChart{c.title, c.legend, template.HTML(c.svg())})
		}
	}
	t, err := template.New("report").Funcs(template.FuncMap{"clock": clock}).Parse(htmlText)
	if err != nil {
		return err
	}
	return t.Execute(w, page)
}

// ladders shows one dialogue for each of the commonest failures.
func ladders(r *runfolder.Result) (all []htmlLadder) {
	for _, f := range r.Summary.Failures {
		sample := measure.BestSample(r.Record.Samples, measure.Failure{Cause: measure.Cause(f.Cause), Detail: f.Detail})
		if sample == nil || len(all) == mostLadders {
			continue
		}
		var text strings.Builder
		for _, line := range trace.Sample(sample, ladderWidth, false) {
			text.WriteString(line.Text + "\n")
		}
		all = append(all, htmlLadder{sample.Failure.String() + " (" + sample.Title() + ")", Advice(f), text.String()})
	}
	return all
}

func health(s *stats.Summary) []Fact {
	g := &s.Generator
	facts := []Fact{
		{"send lag", fmt.Sprintf("p50 %s, p99 %s, max %s; %s over %d ms late", human.Ms(g.LagP50Ms), human.Ms(g.LagP99Ms), human.Ms(g.LagMaxMs),
			human.Plural(g.LateCalls, "call"), measure.LateAfter.Milliseconds())},
		{"share of a latency", fmt.Sprintf("p50 %s, p99 %s, max %s, in sending and reading", human.Ms(g.ShareP50Ms), human.Ms(g.ShareP99Ms), human.Ms(g.ShareMaxMs))},
		{"held up", fmt.Sprintf("%s, for %s s in all", human.Plural(g.Pauses, "time"), human.Number(g.PausedSeconds))},
		{"dropped", human.Plural(s.Calls.Dropped, "call")},
		{"full sockets", human.Number(g.BlockedSeconds) + " s"},
		{"messages", fmt.Sprintf("%s sent, %s received, %s for no open dialogue", human.Count(g.MessagesSent), human.Count(g.MessagesReceived), human.Count(g.StrayMessages))},
		{"resources", fmt.Sprintf("%s, %s s of CPU, %s of memory at most", human.Plural(s.Run.Workers, "worker"), human.Number(g.CPUSeconds), human.Bytes(g.MaxRSSBytes))},
	}
	if s.Endings == nil { // stored before capload measured its own share
		facts = slices.Delete(facts, 1, 3)
	}
	return facts
}

func linkTable(s *stats.Summary) *Table {
	t := &Table{Title: "Links", Head: []string{"association", "last state", "received", "losses"}, Left: 2}
	for _, l := range s.Links {
		t.add(l.Name, l.State, human.Count(l.Received), human.Count(l.Losses))
	}
	return t
}
