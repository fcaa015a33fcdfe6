package records_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

// asSCP makes this program the reference SCP, whose CPU time must not count, until its input ends.
const asSCP = "CAPLOAD_TEST_AS_SCP"

func TestMain(m *testing.M) {
	if os.Getenv(asSCP) == "" {
		os.Exit(m.Run())
	}
	server := testkit.Must(scp.Start(scp.Defaults(), link.Config{Listen: &link.Address{Transport: link.TCP, Hosts: []string{"127.0.0.1"}}}))
	fmt.Println(server.Links.Listening())
	testkit.Must(io.Copy(io.Discard, os.Stdin))
}

func startSCP(b *testing.B) (target string) {
	child := exec.Command(testkit.Must(os.Executable()))
	child.Env = append(os.Environ(), asSCP+"=1", "GOMAXPROCS=1")
	in, out := testkit.Must(child.StdinPipe()), testkit.Must(child.StdoutPipe())
	testkit.Equal(b, "the error", child.Start(), nil)
	b.Cleanup(func() {
		in.Close()
		testkit.Equal(b, "the error", child.Wait(), nil)
	})
	return strings.TrimSpace(testkit.Must(bufio.NewReader(out).ReadString('\n')))
}

// flatOut makes prepaid calls as `capload bench engine` does, and returns the process's CPU time for each, up to the last row written.
func flatOut(b *testing.B, target, path string) (ns float64) {
	const calls = 150_000
	plan := sim.Check(b, sim.Read(b, "ssfs: 5000\ncalls: [{ring: 0s, hold: 0s}]",
		"network.targets="+target, "load.cps=100000", fmt.Sprint("load.calls=", calls), "load.workers=1", "load.warm_up=0s"), engine.Whole).Plan
	plan.Window = 512
	e := testkit.Must(engine.New(plan, engine.Options{NoSamples: true}))
	defer e.Close()
	testkit.Equal(b, "the error", e.Connect(b.Context()), nil)
	var w *records.Writer
	if path != "" {
		file := testkit.Must(records.Open(path))
		defer file.Close()
		w = file.Start(e)
	}
	runtime.GC()
	before := engine.CPUTime()
	e.Start(clock.Now())
	<-e.Done()
	if w != nil {
		w.Stop()
		testkit.Equal(b, "rows", w.Counts().Written, calls)
	}
	return float64((engine.CPUTime()-before)/time.Nanosecond) / calls
}

// BenchmarkCost has runs with and without records take turns on one core, and gives the median of their ratios.
func BenchmarkCost(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	target, figures := startSCP(b), map[string][]float64{}
	for b.Loop() {
		dir := b.TempDir()
		plain := flatOut(b, target, "")
		figures["ns/op"] = append(figures["ns/op"], plain)
		for unit, path := range map[string]string{"x-file": filepath.Join(dir, "calls.csv"), "x-gzip": filepath.Join(dir, "calls.csv.gz"), "x-no-disk": os.DevNull} {
			figures[unit] = append(figures[unit], flatOut(b, target, path)/plain)
		}
		testkit.Equal(b, "the error", os.RemoveAll(dir), nil)
	}
	for unit, all := range figures {
		slices.Sort(all)
		b.ReportMetric(all[len(all)/2], unit)
	}
}
