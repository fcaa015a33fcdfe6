package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/proc"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

func TestTheDemoOffersExactlyTheCallsAsked(t *testing.T) {
	t.Parallel()
	p := capload(t, "demo --calls 300 --cps 300 --out run"+short)
	s := judged(t, p, stats.Pass)
	testkit.Equal(t, "answered", s.Outcomes["answered"], 300)
	testkit.Contains(t, p.Text(), "5,000 gsmSSFs", "capload's own reference", "initial_dp")
}

func TestInjectedFaultsAreCountedAsTheSCPCountedThem(t *testing.T) {
	t.Parallel()
	server, target := startSCP(t, "--drop 2% --abort 3% --error 4% --reject 5% --release 6%")
	s := judged(t, capload(t, "run --calls 600 --cps 600 --tssf 3s --associations 2 --workers 2 --out run"+short+target), stats.Fail)
	c := server.Counts()
	for cause, want := range map[string]uint64{"tssf_timeout": c.Dropped, "user_abort": c.Aborted, "return_error": c.Errors, "reject": c.Rejected, "unexpected": c.Released} {
		testkit.Between(t, cause, sim.Failed(s, cause), max(1, want), want)
	}
	testkit.Equal(t, "dialogues", c.Dialogues, 600)
}

func TestNoLinkExitsThreeAndLeavesNoFolder(t *testing.T) {
	t.Parallel()
	p := capload(t, fmt.Sprint("run --connect-timeout 300ms --target tcp://127.0.0.1:", testkit.FreePort(t))).Exits(3, "no link came up", "refused")
	testkit.Equal(t, "left behind", len(testkit.Must(filepath.Glob(filepath.Join(p.Dir, "*", "*")))), 0)
}

func TestDroppedCallsExitFour(t *testing.T) {
	t.Parallel()
	s := judged(t, capload(t, "demo --calls 50 --cps 500 --max-open 5 --ring 0s --hold 1s --out run"), stats.Invalid)
	testkit.Between(t, "dropped", s.Calls.Dropped, 1, 45)
}

// underWay starts a run of long calls, and waits until some are open.
func underWay(t *testing.T, flags string) *proc.Process {
	p := capload(t, "run --cps 50 --duration 4m --ring 10ms --hold 10m --out run "+flags)
	p.Await(`open [1-9]`)
	return p
}

func TestASignalDrainsAndLeavesNothingOpenAtTheSCP(t *testing.T) {
	t.Parallel()
	for _, stop := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		server, target := startSCP(t, "")
		p := underWay(t, "--drain 200ms"+target)
		p.Signal(syscall.SIGHUP)
		p.Await(`(?s)open [1-9].*open [1-9]`)
		p.Signal(stop)
		s, c := judged(t, p, stats.Pass), server.Counts()
		testkit.Equal(t, "completed", s.Calls.Completed, c.Dialogues)
		testkit.Equal(t, "open at the SCP", c.Open, 0)
	}
}

func TestASecondCtrlCQuitsAtOnceWithASummary(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "")
	p := underWay(t, "--drain 1h"+target)
	p.Signal(os.Interrupt)
	p.Await("draining")
	p.Signal(os.Interrupt)
	p.Wait()
	s := testkit.Must(stats.ReadSummary(filepath.Join(p.Dir, "run")))
	sim.Balanced(t, s)
	testkit.Between(t, "cut", s.Calls.Cut, max(1, s.Calls.Started), s.Calls.Started)
}

func TestAKilledRunIsReportedAsPartialAndNeverOverwritten(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "")
	p := underWay(t, target)
	dir := filepath.Join(p.Dir, "run")
	testkit.Eventually(t, "calls are on disk", func() bool {
		r, err := runfolder.Read(dir)
		return err == nil && r.Summary.Calls.Started > 0
	})
	p.Kill()
	report := capload(t, "report --json s.json --junit j.xml --markdown r.md "+dir)
	report.Wait()
	testkit.Contains(t, testkit.Text(report.Dir, "s.json"), `"partial": true`)
	testkit.Contains(t, testkit.Text(report.Dir, "j.xml"), "<testsuite")
	testkit.Contains(t, testkit.Text(report.Dir, "r.md"), "initial")
	testkit.Contains(t, testkit.Text(dir, "report.html"), "<svg")
	capload(t, "run --out "+dir+target).Exits(2, "--out")
}

func TestMetricsAreServedWhileItRuns(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "")
	p := underWay(t, "--metrics :0"+target)
	testkit.Contains(t, testkit.Get(t, p.Await(`metrics at (http://127\.0\.0\.1:\S+)`)), "capload_open_dialogues")
}

func TestACallIsDrawnFromTheHandshakeOnAndItsCaptureCanBeUsed(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "")
	p := capload(t, "call --pcap call.pcap"+short+target).Exits(0, "ASP Up", "ASP Active", "initialDP", "iMSI", "applyChargingReport", "PASS")
	file := filepath.Join(p.Dir, "call.pcap")
	testkit.Equal(t, "lines of JSON", strings.Count(capload(t, "decode --json "+file).Exits(0).Stdout.String(), "\n"), 5)
	capload(t, "profile from-pcap "+file).Exits(0, "originating-v2-key100")
	capload(t, "bench --time 1ms --filter ^stack "+file).Exits(0, "stack/decode")
}

func TestAFailedCallNamesTheSettingToCheck(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "--error 100% --rc 7")
	capload(t, "call --rc 7"+target).Exits(1, "missingCustomerRecord", "--service-key")
	capload(t, "call --rc 8 --connect-timeout 2s"+target).Exits(3, "--rc")
}

func TestShardsStartTogetherAndMerge(t *testing.T) {
	t.Parallel()
	server, target := startSCP(t, "")
	at, dirs := time.Now().Add(10*time.Second).Format(time.RFC3339), ""
	var shards []*proc.Process
	for i := range 3 {
		shards = append(shards, capload(t, fmt.Sprintf("run --calls 200 --cps 200 --out run --start-at %s --shard %d/3 %s", at, i+1, short+target)))
	}
	for _, p := range shards {
		started := judged(t, p, stats.Pass).Run.Started
		testkit.Equal(t, "start", started.Round(time.Second).Local().Format(time.RFC3339), at)
		dirs += " " + filepath.Join(p.Dir, "run")
	}
	whole := judged(t, capload(t, "report --out run"+dirs), stats.Pass)
	testkit.Equal(t, "completed", whole.Calls.Completed, 200)
	testkit.Equal(t, "at the SCP", server.Counts().Dialogues, 200)
	first := strings.Fields(dirs)[0]
	capload(t, "report "+first+dirs).Exits(2, "1/3")
	capload(t, "report "+strings.TrimPrefix(dirs, " "+first)).Exits(4, "missing")
}

func TestCompareExitsOneOnARegression(t *testing.T) {
	t.Parallel()
	var dirs [2]string
	for i, delay := range []string{"0s", "1s"} {
		p := capload(t, "demo --calls 20 --cps 100 --out run --scp-delay "+delay+short)
		judged(t, p, stats.Pass)
		dirs[i] = filepath.Join(p.Dir, "run")
	}
	capload(t, "compare", dirs[0], dirs[1]).Exits(1, "initial_dp")
	capload(t, "compare", dirs[1], dirs[1]).Exits(0)
}

func TestACapacitySearchStopsAtItsCeiling(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "")
	p := capload(t, "capacity --from 20 --to 40 --step-duration 1s --threshold failed<1% --out run"+short+target)
	if s := judged(t, p, stats.Pass); s.Verdict == stats.Pass {
		testkit.Equal(t, "result", fmt.Sprint(s.Capacity.CPS, " ", s.Capacity.Limit), "40 to")
		testkit.Contains(t, p.Text(), "--to")
	}
}
