package report_test

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/html"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

const markup = `<script>document.title="ran"</script><img src=x onerror=alert(1)>|]]>`

func hostileRun(t *testing.T, delay time.Duration, overrides ...string) *runfolder.Result {
	r := sim.New(t, "prepaid", append(overrides, "load.duration=10s", "name="+markup+"\x1b[2J", "calls.0.name="+markup, "thresholds=failed<1%")...)
	r.SCP.Delay, r.SCP.Faults[scp.ErrorFault] = chance.Fixed(delay), 0.05
	dir := r.Save(t)
	r.Go()
	return testkit.Must(runfolder.Read(dir))
}

func page(t *testing.T, r *runfolder.Result) string {
	var b strings.Builder
	testkit.Equal(t, "HTML", report.HTML(&b, r), nil)
	return b.String()
}

// inspect returns a page's text, and how many of each element it has.
func inspect(t *testing.T, page string) (text string, elements map[string]int) {
	elements = map[string]int{}
	for n := range testkit.Must(html.Parse(strings.NewReader(page))).Descendants() {
		if n.Type == html.TextNode {
			text += n.Data
			continue
		}
		elements[n.Data]++
		if slices.ContainsFunc(n.Attr, func(a html.Attribute) bool { return a.Key == "src" || a.Key == "href" && a.Val[0] != '#' }) {
			t.Errorf("%s refers outside the file: %v", n.Data, n.Attr)
		}
	}
	return text, elements
}

func checkPage(t *testing.T, page string) {
	text, elements := inspect(t, page)
	testkit.Contains(t, text, "FAIL", markup, "Latency by percentile", "returnError missingCustomerRecord", "capload run")
	testkit.Equal(t, "scripts and images", elements["script"]+elements["img"], 0)
	testkit.Between(t, "charts", elements["svg"], 5, 100)
}

func TestThePageIsSelfContainedAndMarkupStaysText(t *testing.T) {
	checkPage(t, page(t, hostileRun(t, time.Millisecond)))
}

func TestChromiumShowsThePageTheSameWay(t *testing.T) {
	browser := testkit.Tool(t, "chromium", "chromium-browser", "google-chrome")
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--user-data-dir=" + t.TempDir(), "--dump-dom", "file://" + testkit.File(t, "report.html", page(t, hostileRun(t, time.Millisecond))),
	}
	if os.Geteuid() == 0 { // it will not start otherwise
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	checkPage(t, string(testkit.Must(exec.CommandContext(ctx, browser, args...).Output())))
}

func TestTextXMLAndMarkdownKeepMarkupAsText(t *testing.T) {
	s := hostileRun(t, time.Millisecond).Summary
	var text, junit, markdown strings.Builder
	report.Text(&text, s, report.Style{})
	testkit.Equal(t, "errors", errors.Join(report.JUnit(&junit, s), report.Markdown(&markdown, s)), nil)
	testkit.Equal(t, "escape sequences", strings.Contains(text.String()+junit.String()+markdown.String(), "\x1b"), false)
	testkit.Equal(t, "a tag in Markdown", regexp.MustCompile(`[^\\]<script`).MatchString(markdown.String()), false)
	var parsed struct {
		Suite struct {
			Name     string `xml:"name,attr"`
			Failures int    `xml:"failures,attr"`
		} `xml:"testsuite"`
	}
	testkit.Equal(t, "XML", xml.Unmarshal([]byte(junit.String()), &parsed), nil)
	testkit.Contains(t, parsed.Suite.Name, markup)
	testkit.Between(t, "failed cases", parsed.Suite.Failures, 1, 2)
}

func TestTheSummaryFitsANarrowTerminal(t *testing.T) {
	var text strings.Builder
	report.Text(&text, sim.New(t, "operator", "load.calls=2000").Go(), report.Style{Width: 80})
	for line := range strings.Lines(text.String()) {
		testkit.Between(t, line, human.Width(strings.TrimSuffix(line, "\n")), 0, 80)
	}
}

func TestCompareFindsARegressionAndWarnsOfDifferentProfiles(t *testing.T) {
	a, tolerance := hostileRun(t, 20*time.Millisecond), report.Tolerance{Share: 0.1, NoiseMs: 1}
	testkit.Equal(t, "within the tolerance", len(report.Compare(a, hostileRun(t, 21*time.Millisecond), tolerance).Regressions), 0)
	var text strings.Builder
	worse := report.Compare(a, hostileRun(t, 30*time.Millisecond, "calls.0.hold=6s"), tolerance)
	worse.Write(&text, report.Style{})
	testkit.Contains(t, fmt.Sprint(worse.Regressions), "initial_dp p50 went from 20 ms to 30 ms")
	testkit.Contains(t, text.String(), "calls.0.hold")
}
