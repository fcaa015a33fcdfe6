//go:build unix

package main

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

func TestALatencyThresholdDoesNotSwitchTheFailureCheckOff(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "--error 100%")
	capload(t, "run --calls 20 --threshold initial_dp.p99<1m"+target).Exits(1, "failed<0.1% was broken", "20 of 20 calls failed")
}

func TestCallsCutOrLeftInMidCallAreCountedAsTheSCPCountedThem(t *testing.T) {
	t.Parallel()
	server, target := startSCP(t, "--cut 20% --silence 10%")
	p := capload(t, "run --calls 100 --cps 200 --ring 10ms --hold 3s --tssf 3s --out run"+target)
	s, c := judged(t, p, stats.Fail), server.Counts()
	testkit.Between(t, "cut", c.Cut, 5, 40)
	testkit.Equal(t, "counts", fmt.Sprint(sim.Failed(s, "unexpected"), s.EndedBySCP["31"], sim.Failed(s, "tssf_timeout")), fmt.Sprint(c.Cut, c.Cut, c.Silenced))
	testkit.Contains(t, p.Text(), "the SCP ", "cause 31", "may_cut: 31")

	_, target = startSCP(t, "--cut 100%")
	p = capload(t, "run --calls 10 --ring 10ms --hold 1m --expect may_cut --out run"+target)
	judged(t, p, stats.Pass)
	testkit.Contains(t, p.Text(), "the SCP 100% (cause 31: 10)")
}

func TestAHealthySCPIsNotBlamedWhenCaploadIsStopped(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "--delay 20ms")
	p := capload(t, "run --cps 100 --duration 6s --threshold initial_dp.p99<900ms --out run"+short+target)
	p.Await("open [1-9]")
	p.Halt(2 * time.Second)
	p.Exits(4, "by capload's own delay")
	l := testkit.Must(stats.ReadSummary(filepath.Join(p.Dir, "run"))).Latency["initial_dp"]
	testkit.Between(t, "p99 from the due time", l.P99Ms, 1500, 60_000)
	testkit.Between(t, "the SCP's own", l.SCP.P99Ms, 15, 900)
}
