package engine_test

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

// halting is a clock on which capload is stopped for 40 ms of every 400.
type halting struct {
	*sim.Run
	transport link.Transport
}

func (h halting) After(d time.Duration) <-chan time.Time {
	const period, pause = 400 * time.Millisecond, 40 * time.Millisecond
	s, end := h.Simulation, h.Now().Add(d)
	for next := s.Now - s.Now%clock.Time(period); ; {
		if next = next.Add(period); next >= end || s.RunUntil(next) {
			return h.Run.After(max(0, end.Sub(s.Now)))
		}
		s.Pause(pause, h.transport)
	}
}

func TestCaploadsOwnPausesAreNeverHeldAgainstTheSCP(t *testing.T) {
	for _, c := range []struct {
		name, delay string
		capacity    float64
		paused      stats.Verdict
	}{
		{"quick", "1ms", 0, stats.Invalid},
		{"only just quick enough", "uniform(10ms, 19ms)", 0, stats.Invalid},
		{"queueing our bursts", "1ms", 1250, stats.Invalid},
		{"too slow by itself", "25ms", 0, stats.Fail},
		{"too slow in its tail", "lognormal(8ms, 6ms)", 0, stats.Fail},
	} {
		for _, transport := range []link.Transport{link.TCP, link.SCTP} {
			t.Run(c.name+" over "+string(transport), func(t *testing.T) {
				run := func(paused bool) *stats.Summary {
					r := sim.New(t, "prepaid", "load.cps=1000", "load.duration=8s", "calls.*.ring=100ms", "calls.*.hold=200ms", "thresholds=initial_dp.p99<20ms")
					r.SCP.Delay, r.SCP.Capacity = testkit.Must(chance.Parse(c.delay)), c.capacity
					if paused {
						r.Config.Clock = halting{r, transport}
					}
					return r.Go()
				}
				calm, s := run(false), run(true)
				testkit.Equal(t, "it fails without the pauses", calm.Verdict == stats.Fail, c.paused == stats.Fail)
				testkit.Equal(t, fmt.Sprint("verdict, for ", s.Reasons), s.Verdict, c.paused)
				want, l := calm.Latency["initial_dp"], s.Latency["initial_dp"]
				testkit.Between(t, "p99 from the due time", l.P99Ms, 35, 80)
				testkit.Between(t, "the SCP's p50", l.SCP.P50Ms, 0.9*want.SCP.P50Ms, 1.1*want.SCP.P50Ms)
				testkit.Between(t, "the SCP's p99", l.SCP.P99Ms, 0.85*want.SCP.P99Ms, 1.1*want.SCP.P99Ms)
				testkit.Between(t, "time held up", s.Generator.PausedSeconds, 0.7, 0.9)
			})
		}
	}
}

func TestAnSCPsStallIsNotTakenForOurOwn(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=1000", "load.duration=8s", "thresholds=initial_dp.p99<100ms")
	r.SCP.StallAt, r.SCP.StallFor, r.Config.Clock = 3*time.Second, 500*time.Millisecond, halting{r, link.TCP}
	s := r.Go()
	testkit.Equal(t, "verdict", s.Verdict, stats.Fail)
	testkit.Between(t, "the SCP's longest", s.Latency["initial_dp"].SCP.MaxMs, 500-2*40, 501) // less a pause for the blur, and one for flow control
}

// hiccup is a clock on which capload is stopped once, for 5 ms.
type hiccup struct {
	*sim.Run
	at clock.Time
}

func (h *hiccup) After(d time.Duration) <-chan time.Time {
	s, end := h.Simulation, h.Now().Add(d)
	h.at = cmp.Or(h.at, s.Now.Add(3050*time.Millisecond))
	if s.Now < h.at && h.at < end && !s.RunUntil(h.at) {
		s.Pause(5*time.Millisecond, link.TCP)
	}
	return h.Run.After(max(0, end.Sub(s.Now)))
}

func TestAShortPauseEarlyInAnSCPsStallDoesNotExcuseTheRest(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=1000", "load.duration=8s", "thresholds=initial_dp.p99<100ms")
	r.SCP.StallAt, r.SCP.StallFor, r.Config.Clock = 3*time.Second, 500*time.Millisecond, &hiccup{Run: r}
	testkit.Between(t, "the SCP's longest", r.Go().Latency["initial_dp"].SCP.MaxMs, 490, 501)
}
