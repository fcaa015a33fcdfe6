package runfolder_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/stats"
)

func failing(t *testing.T, shard engine.Shard, overrides ...string) (*sim.Run, string) {
	r := sim.Of(sim.Check(t, sim.Read(t, "prepaid", append(overrides, "load.cps=300", "load.duration=20s")...), shard))
	r.SCP.Delay, r.SCP.Faults[scp.ErrorFault], r.SCP.Seed = testkit.Must(chance.Parse("exponential(20ms)")), 0.01, uint64(shard.Index)
	return r, r.Save(t)
}

func asJSON(s *stats.Summary) string { return string(testkit.Must(json.Marshal(s))) }

func TestAFolderHoldsTheWholeRun(t *testing.T) {
	r, dir := failing(t, engine.Whole)
	s := r.Go()
	testkit.Equal(t, "summary.json", asJSON(testkit.Must(stats.ReadSummary(dir))), asJSON(s))
	testkit.Equal(t, "read back", asJSON(testkit.Must(runfolder.Read(dir)).Summary), asJSON(s))
	testkit.Equal(t, "profile", testkit.Must(profile.Open(filepath.Join(dir, runfolder.ProfileFile))).Resolved(), r.Config.Profile.Document.Resolved())

	rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.Text(dir, runfolder.TimeseriesFile))).ReadAll())
	var offered uint64
	for _, row := range rows[1:] {
		offered += testkit.Must(strconv.ParseUint(row[slices.Index(rows[0], "offered")], 10, 64))
	}
	testkit.Equal(t, "offered, over the time series", offered, s.Calls.Offered)

	titles := map[string]uint64{}
	testkit.Must(new(trace.Decoder).Read(strings.NewReader(testkit.Text(dir, runfolder.FailuresFile)), func(m *trace.Message) { titles[m.Title()]++ }))
	testkit.Equal(t, "failures.pcap", fmt.Sprint(titles), fmt.Sprint(map[string]uint64{"Begin: initialDP": s.Calls.Failed, "End: returnError missingCustomerRecord": s.Calls.Failed}))

	_, err := runfolder.Reserve(dir, "")
	testkit.Contains(t, fmt.Sprint(err), "never overwritten")
}

func TestTheJavaReaderOpensTheLatencyLog(t *testing.T) {
	const jar = "/usr/share/java/hdrhistogram.jar"
	java := testkit.Tool(t, "java")
	if _, err := os.Stat(jar); err != nil {
		testkit.Lacking(t, "libhdrhistogram-java")
	}
	r, dir := failing(t, engine.Whole)
	want := r.Go().Latency["initial_dp"]
	out := testkit.Must(exec.CommandContext(t.Context(), java, "-cp", jar, "org.HdrHistogram.HistogramLogProcessor", "-tag", "initial_dp", "-i", filepath.Join(dir, runfolder.LatencyFile)).Output())
	m := regexp.MustCompile(`Max += +([\d.]+), Total count += +(\d+)`).FindStringSubmatch(string(out))
	if m == nil {
		t.Fatalf("it printed %s", out)
	}
	testkit.Between(t, "max", testkit.Must(strconv.ParseFloat(m[1], 64)), want.MaxMs-0.002, want.MaxMs+0.002)
	testkit.Equal(t, "count", m[2], fmt.Sprint(want.Count))
}

func TestAKilledRunLosesOnlyItsLastSeconds(t *testing.T) {
	r, dir := failing(t, engine.Whole)
	left := filepath.Join(t.TempDir(), "left")
	r.Each = func(elapsed time.Duration) {
		if elapsed == 12*time.Second {
			testkit.Equal(t, "copy", os.CopyFS(left, os.DirFS(dir)), nil)
		}
	}
	r.Go()
	s := testkit.Must(runfolder.Read(left)).Summary
	sim.Balanced(t, s)
	testkit.Equal(t, "partial", s.Partial && s.Calls.Cut > 0, true)
	testkit.Between(t, "offered", s.Calls.Offered, 300*9, 300*12+1)
}

func TestAFullDiskGivesAWarningAndTheRunGoesOn(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("no /dev/full")
	}
	r, dir := failing(t, engine.Whole)
	testkit.Equal(t, "link", os.Symlink("/dev/full", filepath.Join(dir, runfolder.TimeseriesFile)), nil)
	s := r.Go()
	testkit.Equal(t, "offered", s.Calls.Offered, 6000)
	testkit.Contains(t, fmt.Sprint(s.Findings), "the run goes on", "no space left")
}

func TestShardsMergeToThePercentilesOfTheirPooledSamples(t *testing.T) {
	var dirs []string
	var pooled measure.Histogram
	var failed uint64
	for i := 1; i <= 3; i++ {
		r, dir := failing(t, engine.Shard{Index: i, Count: 3})
		r.SCP.Delay = testkit.Must(chance.Parse(fmt.Sprintf("exponential(%dms)", 10*i*i))) // so that averaging would show
		asked := map[tcap.TID]time.Duration{}
		r.Listen(func(_ link.Direction, at time.Duration, m *trace.Message) {
			if m.TCAP.Type == tcap.Begin {
				asked[m.TCAP.OTID] = at
			} else if strings.HasSuffix(m.Title(), "continue") || strings.Contains(m.Title(), "returnError") {
				pooled.Record(at - asked[m.TCAP.DTID])
			}
		})
		r.Go()
		dirs, failed = append(dirs, dir), failed+r.Node.Counts().Errors
	}
	s := testkit.Must(runfolder.Read(dirs...)).Summary
	sim.Balanced(t, s)
	l := s.Latency["initial_dp"]
	testkit.Equal(t, "counts", fmt.Sprint(s.Calls.Offered, s.Calls.Failed, l.Count), fmt.Sprint(6000, failed, pooled.Count()))
	testkit.Equal(t, "percentiles", fmt.Sprint(l.P50Ms, l.P90Ms, l.P99Ms, l.MaxMs), fmt.Sprint(pooled.Ms(50), pooled.Ms(90), pooled.Ms(99), pooled.Ms(100)))

	part := testkit.Must(runfolder.Read(dirs[0], dirs[2])).Summary
	testkit.Contains(t, fmt.Sprint(part.Verdict, part.Reasons), "fail", "calls failed", "missing shard 2/3")
	_, err := runfolder.Read(dirs[0], dirs[1], dirs[0])
	testkit.Contains(t, fmt.Sprint(err), "both hold shard 1/3")
	other, otherDir := failing(t, engine.Shard{Index: 2, Count: 3}, "seed=2")
	other.Go()
	_, err = runfolder.Read(dirs[0], otherDir)
	testkit.Contains(t, fmt.Sprint(err), "not shards of one run")
}

// A folder in testdata was written by the release that brought in its format,
// and stays as it is.
func TestFoldersOfEveryReleasedFormatOpenWhole(t *testing.T) {
	for format := 1; format <= runfolder.Format; format++ {
		dir := filepath.Join("testdata", fmt.Sprint("format-", format))
		r, then := testkit.Must(runfolder.Read(dir)), testkit.Must(stats.ReadSummary(dir))
		testkit.Equal(t, "figures", fmt.Sprint(r.Summary.Verdict, r.Summary.Group, r.Summary.Types), fmt.Sprint(then.Verdict, then.Group, then.Types))
		testkit.Equal(t, "charts and ladders", len(r.Record.History.Points) > 0 && len(r.Record.Samples) > 0, true)
		testkit.Must(testkit.Must(profile.Open(filepath.Join(dir, runfolder.ProfileFile))).Check(engine.Whole))
	}
}

func TestAFolderThatCannotBeReadIsExplained(t *testing.T) {
	for content, why := range map[string]string{`{"format": 99}`: "use a later one", `{"format": 1, "run": 5}`: "damaged", `{}`: "not written by capload"} {
		_, err := runfolder.Read(filepath.Dir(testkit.File(t, runfolder.StateFile, content)))
		testkit.Contains(t, fmt.Sprint(err), why)
	}
}
