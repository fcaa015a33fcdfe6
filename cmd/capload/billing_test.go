package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"testing"

	"github.com/capload/capload/internal/run/reconcile"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

func reconciled(t *testing.T, code int, args ...string) (r reconcile.Result) {
	t.Helper()
	p := capload(t, "reconcile --json", args...).Exits(code)
	testkit.Equal(t, "the error", json.Unmarshal([]byte(p.Stdout.String()), &r), nil)
	return r
}

func TestTheManualsExampleFindsTheSpoiledCDRs(t *testing.T) {
	t.Parallel()
	lines := regexp.MustCompile(`(?m)^    capload (demo .*)\n    capload reconcile (\S+) (\S+)$`).FindStringSubmatch(testkit.Text(testkit.Root(), "docs", "billing.md"))
	demo := capload(t, lines[1])
	demo.Wait()
	testkit.Contains(t, demo.Text(), "rows in calls.csv")
	capload(t, "reconcile", filepath.Join(demo.Dir, lines[2]), filepath.Join(demo.Dir, lines[3])).Exits(1, "DISAGREE", "by call reference", "missing", "doubled")
}

func TestTheShardsRecordsAgreeWithTheSCPsCDRsButForThoseItLost(t *testing.T) {
	t.Parallel()
	server, target := startSCP(t, "--cdr cdrs.csv.gz --cdr-lose 10%")
	dir := t.TempDir()
	for _, shard := range []string{"1", "2"} {
		p := capload(t, "run --out run --calls 200 --cps 400 --ring 20ms --hold 300ms --shard "+shard+"/2"+target+"--records", filepath.Join(dir, shard+".csv"))
		s := judged(t, p, stats.Pass)
		testkit.Equal(t, "rows", uint64(len(sim.Rows(filepath.Join(dir, shard+".csv")))), s.Calls.Started)
		testkit.Equal(t, "rows counted", s.Records.Written, s.Calls.Started)
	}
	lost, cdrs := server.Counts().CDRs.Lost, filepath.Join(server.Dir, "cdrs.csv.gz")
	r := reconciled(t, 1, "--records", filepath.Join(dir, "*.csv"), cdrs)
	testkit.Equal(t, "missing, and wrong", [2]int{r.Faults[reconcile.Missing].Calls, r.Wrong}, [2]int{int(lost), int(lost)})
	reconciled(t, 0, filepath.Join(dir, "1.csv"), cdrs, "--records", filepath.Join(dir, "2.csv"), "--max-wrong", "50%")
}

func TestRecordsCanBeReadAfterAKill(t *testing.T) {
	t.Parallel()
	server, target := startSCP(t, "--cdr cdrs.csv")
	p := capload(t, "run --cps 200 --duration 1m --ring 20ms --hold 300ms --records calls.csv.gz"+target)
	calls := filepath.Join(p.Dir, "calls.csv.gz")
	testkit.Eventually(t, "some rows", func() bool {
		info, err := os.Stat(calls)
		return err == nil && info.Size() > 5000
	})
	p.Kill()
	server.Counts()
	testkit.Between(t, "calls checked", reconciled(t, 0, calls, filepath.Join(server.Dir, "cdrs.csv")).Right, 20, 12_000)
}

func TestAFullDiskLosesRecordsAndNotTheRun(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("needs /dev/full")
	}
	p := capload(t, "demo --out run --calls 50 --records /dev/full"+short)
	s := judged(t, p, stats.Pass)
	testkit.Equal(t, "lost", s.Records.Lost, 50)
	testkit.Contains(t, p.Text(), "50 call records lost", "no space left")
}

func TestEachAgentWritesItsOwnRecords(t *testing.T) {
	t.Parallel()
	server, target := startSCP(t, "--cdr cdrs.csv")
	bus, dir := " --nats "+startNATS(t)+" ", t.TempDir()
	for _, name := range []string{"a", "b"} {
		capload(t, "agent --workers 1 --name "+name+bus+target+"--records", filepath.Join(dir, name+".csv.gz")).Await("waiting for work")
	}
	for range 2 {
		s := judged(t, capload(t, "run --agents 2 --calls 100 --cps 300 --out run --ring 20ms --hold 300ms"+bus), stats.Pass)
		testkit.Equal(t, "rows", s.Records.Written, 100)
	}
	server.Counts()
	testkit.Equal(t, "calls that are right", reconciled(t, 0, filepath.Join(dir, "*.gz"), filepath.Join(server.Dir, "cdrs.csv")).Right, 200)
}

func TestBadBillingFlagsExitTwo(t *testing.T) {
	t.Parallel()
	file := testkit.File(t, "a.csv", "MSISDN,Duration\n")
	for line, part := range map[string]string{
		"demo --records none/calls.csv":                            "--records",
		"demo --records a.csv --scp-cdr ./a.csv":                   "the same file",
		"scp --listen tcp://:0 --cdr none/cdrs.csv":                "none/cdrs.csv",
		"scp --listen tcp://:0 --cdr-lose 1%":                      "only if there is a file",
		"run --nats nats://127.0.0.1:1 --agents 1 --records a.csv": "each agent",
		"reconcile " + file:                                        "the SCP's export",
		"reconcile " + file + " " + file:                           "given twice",
		"reconcile none.csv " + file:                               "none.csv",
		"reconcile a b --timezone Mars/Olympus":                    "Europe/Berlin",
		"reconcile a b --rounding often":                           "60/1",
	} {
		capload(t, line).Exits(2, part)
	}
}
