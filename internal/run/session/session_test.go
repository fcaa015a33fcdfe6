package session_test

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

func TestTheRateCanBeSteeredAndTheChangesAreKept(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=100", "load.duration=60s")
	r.Each = func(elapsed time.Duration) {
		s := r.Session
		switch elapsed / time.Second { // each takes effect at the next report
		case 9:
			s.SetRate(300)
		case 19:
			s.AddRate(-100)
		case 29, 39:
			s.TogglePause()
		case 49:
			s.FollowProfile()
		}
	}
	s := r.Go()
	testkit.Between(t, "offered", s.Calls.Offered, 8700, 9300) // 10 s each at 100, 300, 200, 0, 200 and 100
	var changes []string
	for _, c := range s.Changes {
		changes = append(changes, c.Text)
	}
	testkit.Equal(t, "changes", strings.Join(changes, "; "), "rate set to 300 calls/s; rate set to 200 calls/s; paused; resumed; back to the profile's rate")
}

func TestDrainLeavesNothingOpenAndQuitCuts(t *testing.T) {
	for _, quit := range []bool{false, true} {
		r := sim.New(t, "prepaid", "load.duration=forever", "calls.*.hold=1h")
		dir := r.Save(t)
		r.Each = func(elapsed time.Duration) {
			if elapsed == 5*time.Second && quit {
				r.Session.Quit()
			} else if elapsed == 5*time.Second {
				r.Session.Drain()
			}
		}
		r.Go()
		s := testkit.Must(stats.ReadSummary(dir))
		sim.Balanced(t, s)
		testkit.Between(t, "started", s.Calls.Started, 499, 601)
		testkit.Equal(t, "cut", s.Calls.Cut, r.Node.Counts().Open)
		testkit.Equal(t, "any cut", s.Calls.Cut > 0, quit)
		testkit.Equal(t, "verdict", s.Verdict, map[bool]stats.Verdict{false: stats.Pass, true: stats.Invalid}[quit])
	}
}

func TestARunThatIsDrainedEarlySaysSoEverywhere(t *testing.T) {
	r := sim.New(t, "prepaid", "load.duration=1m")
	dir := r.Save(t)
	r.Each = func(elapsed time.Duration) {
		if elapsed == 3*time.Second {
			r.Session.Drain()
		}
	}
	r.Go()
	result := testkit.Must(runfolder.Read(dir))
	testkit.Equal(t, "verdict", result.Summary.Verdict, stats.Pass)
	var text, page, markdown, junit strings.Builder
	report.Text(&text, result.Summary, report.Style{})
	testkit.Equal(t, "errors", errors.Join(report.HTML(&page, result), report.Markdown(&markdown, result.Summary), report.JUnit(&junit, result.Summary)), nil)
	for _, written := range []string{text.String(), page.String(), markdown.String(), junit.String(), testkit.Text(dir, runfolder.SummaryFile)} {
		testkit.Contains(t, written, "stopped at 0:04 of 1:00")
	}
}

func TestTheHeadlineSaysIfMostCallsWereGapped(t *testing.T) {
	r := sim.New(t, "overload", "load.cps=1000", "load.duration=10s", "ssfs.count=5")
	r.SCP.Capacity, r.SCP.Overload = 200, scp.Gap
	testkit.Contains(t, report.Headline(r.Go()), "most calls were gapped")
}

func TestTheWarmUpIsLeftOutOfTheVerdict(t *testing.T) {
	r := sim.New(t, "prepaid", "load.duration=20s", "load.warm_up=5s", "thresholds=initial_dp.max<10ms")
	r.SCP.StallFor = 3 * time.Second
	s := r.Go()
	testkit.Equal(t, "result", fmt.Sprintln(s.Verdict, s.Calls.Offered, s.WarmUp.Offered, s.Latency["initial_dp"].Count), "pass 2000 500 1500\n")
}

func TestThresholdsJudgeTheWholeOrOneType(t *testing.T) {
	s := sim.New(t, `
load: {calls: 1000}
calls:
  - {name: good, weight: 9, thresholds: "failed<=0"}
  - {name: barred, service_key: 203, called: "99990"}
thresholds: [failed<20%, "barred:failed<20%", initial_dp.p99.9<1ms, initial_dp_sms.p99<1s]
`).Go()
	var results []string
	for _, th := range s.Thresholds {
		results = append(results, fmt.Sprint(th.Expr, " ", th.Pass))
	}
	testkit.Equal(t, "results", strings.Join(results, ", "), "failed<20% true, barred:failed<20% false, initial_dp.p99.9<1ms true, initial_dp_sms.p99<1s false, good:failed<=0 true")
	testkit.Equal(t, "barred", s.Types["barred"].Calls.Failed, s.Calls.Failed)
}

func TestABrokenThresholdCanStopTheRun(t *testing.T) {
	r := sim.New(t, "prepaid", "load.duration=1h", "thresholds=failed<1%", "stop_early=true")
	r.SCP.Faults[scp.AbortFault] = 0.1
	s := r.Go()
	testkit.Between(t, "offered", s.Calls.Offered, 400, 700)
	testkit.Contains(t, fmt.Sprint(s.Verdict, s.Findings), "fail", "stopped early")
}

func TestFindingsGiveTheTimesOfDriftAndBursts(t *testing.T) {
	sim.Long(t)
	r := sim.New(t, "prepaid", "load.cps=20", "load.duration=10m")
	r.Each = func(elapsed time.Duration) {
		r.Node.Delay, r.Node.Faults[scp.AbortFault] = chance.Fixed(10*time.Millisecond+max(0, elapsed-5*time.Minute)/10_000), 0
		if elapsed >= 2*time.Minute && elapsed < 130*time.Second {
			r.Node.Faults[scp.AbortFault] = 1
		}
	}
	testkit.Contains(t, fmt.Sprint(r.Go().Findings), " calls failed between 2:00 and 2:10, starting with user_abort", "median latency drifted from 10", "rising from about 5:")
}

func liveHeap() uint64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC() // what a sync.Pool holds outlives one collection
	runtime.ReadMemStats(&m)
	return m.HeapAlloc
}

// hasty is a clock on which reports come five minutes apart.
type hasty struct{ *sim.Run }

func (h hasty) After(time.Duration) <-chan time.Time { return h.Run.After(5 * time.Minute) }

func TestThreeDaysLeaveMemoryFlatAndTheReportSmall(t *testing.T) {
	sim.Long(t)
	r := sim.New(t, "soak", "load.stages.0.daily.peak=1", "ssfs.count=10")
	r.Config.Clock = hasty{r}
	r.SCP.Delay, r.SCP.Faults[scp.AbortFault], r.SCP.Grant = testkit.Must(chance.Parse("lognormal(20ms, 10ms)")), 0.001, 30*time.Second
	dir, heap := r.Save(t), map[time.Duration]uint64{}
	r.Each = func(elapsed time.Duration) {
		if elapsed%(36*time.Hour) == 0 {
			heap[elapsed] = liveHeap()
		}
	}
	s := r.Go()
	sim.Balanced(t, s)
	t.Logf("%d calls; live heap by time: %v", s.Calls.Offered, heap)
	testkit.Equal(t, "failed", s.Calls.Failed, r.Node.Counts().Aborted)
	// History fills and is halved each time the run doubles in length, so it is equally full at these two times.
	testkit.Between(t, "heap after three days", heap[72*time.Hour], 1, heap[36*time.Hour]*11/10)
	testkit.Between(t, "points of history", len(r.Session.Snapshot().History.Points), 200, measure.MaxPoints)
	var page bytes.Buffer
	testkit.Equal(t, "report", report.HTML(&page, testkit.Must(runfolder.Read(dir))), nil)
	testkit.Between(t, "its size", page.Len(), 10_000, 400_000)
}
