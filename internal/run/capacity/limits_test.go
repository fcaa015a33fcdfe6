package capacity_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/capacity"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

func TestADeadSCPEndsTheSearchWithinAMinute(t *testing.T) {
	const death = 24 * time.Second
	for symptom, die := range map[string]func(r *sim.Run, silent *bool){
		"it does not answer": func(_ *sim.Run, silent *bool) { *silent = true },
		"link_down":          func(r *sim.Run, _ *bool) { r.Simulation.Link.Is, r.Simulation.Link.Lost = link.Down, 1 },
		"user_abort":         func(r *sim.Run, _ *bool) { r.Node.Faults[scp.AbortFault] = 1 },
	} {
		r, silent := prepare(t, capacity.Settings{}, scp.Defaults(), "calls.*.hold=90s"), false
		r.Intercept = func(deliver scp.Output) scp.Output {
			return func(at clock.Time, l uint8, e *network.Envelope, message []byte) {
				if !silent {
					deliver(at, l, e, message)
				}
			}
		}
		r.Each = func(elapsed time.Duration) {
			if elapsed == death {
				die(r, &silent)
			}
		}
		s := r.Go()
		c := s.Capacity
		sim.Balanced(t, s)
		testkit.Equal(t, describe(c), fmt.Sprintln(s.Verdict, c.Limit, c.CPS, c.Fails), "fail outage 400 <nil>\n")
		testkit.Contains(t, c.Result, "outage", "0:24", symptom, "at least 400 calls/s")
		testkit.Between(t, "the end", s.Run.DurationSeconds, death.Seconds(), death.Seconds()+35)
	}
}

func TestCaploadsOwnPauseIsRepeatedAndIsNoStall(t *testing.T) {
	r := prepare(t, capacity.Settings{To: 200}, scp.Defaults())
	r.Each = func(elapsed time.Duration) {
		if elapsed == 8*time.Second {
			r.Simulation.Pause(600*time.Millisecond, link.TCP)
		}
	}
	s := r.Go()
	c := s.Capacity
	testkit.Equal(t, describe(c), fmt.Sprintln(c.Steps[0].Verdict, c.Steps[1].CPS, c.CPS, s.Verdict, len(s.Stalls)), "invalid 100 200 pass 0\n")
}

func TestAThresholdWithNoTrafficLetsNoSearchPass(t *testing.T) {
	for _, threshold := range []string{"initial_dp_sms.p99<50ms", "delivered>90%"} {
		s := prepare(t, capacity.Settings{To: 200, Step: 4 * time.Second}, scp.Defaults(), "thresholds="+threshold).Go()
		testkit.Equal(t, describe(s.Capacity), fmt.Sprintln(s.Verdict, s.Capacity.Limit, s.Capacity.CPS), "invalid undecided 0\n")
		testkit.Contains(t, s.Capacity.Result, threshold+" had nothing to judge")
	}
}

func TestGappedCallsGetTheLimitOnFailures(t *testing.T) {
	for given, want := range map[string]string{
		"seed=1":                         "initial_dp.p99<100ms failed<0.1% gapped<0.1%",
		"thresholds=completed>99.5%":     "completed>99.5% gapped<0.5%",
		"thresholds=gapped<5%":           "gapped<5% failed<0.1%",
		"calls.0.thresholds=failed<=3":   "originating:failed<=3 originating:gapped<=3",
		"thresholds=initial_dp.max<10ms": "initial_dp.max<10ms failed<0.1% gapped<0.1%",
	} {
		var got []string
		for _, threshold := range prepare(t, capacity.Settings{}, scp.Defaults(), given).Config.Profile.Rules.Thresholds {
			got = append(got, threshold.Expr)
		}
		testkit.Equal(t, given, strings.Join(got, " "), want)
	}
}

func TestOpenCallsAreNotHeldAgainstAShareOfCompletedOnes(t *testing.T) {
	config := scp.Defaults()
	config.Faults[scp.ErrorFault] = 0.01
	c := prepare(t, capacity.Settings{To: 200}, config, "calls.*.hold=12s", "thresholds=completed>95%").Go().Capacity
	testkit.Equal(t, describe(c), slices.ContainsFunc(c.Steps, func(s stats.Step) bool { return s.Verdict != stats.Pass }), false)
}

func TestAnSCPThatIsSlowAtAnyRateIsNotTakenForDeadOrSaturated(t *testing.T) {
	config := scp.Defaults()
	config.Delay = chance.Fixed(200 * time.Millisecond)
	s := prepare(t, capacity.Settings{}, config).Go()
	testkit.Equal(t, describe(s.Capacity), fmt.Sprintln(s.Verdict, s.Capacity.Limit, s.Capacity.Fails.Cause, len(s.Stalls)), "fail from breach 0\n")
	testkit.Between(t, "its length", s.Run.DurationSeconds, 30, 70)
}

func TestBeyondSaysHowTheExcessWasShedAndHowLongRecoveryTook(t *testing.T) {
	sim.Long(t)
	for overload, shed := range map[scp.Overload]func(stats.Overload) uint64{
		scp.Queue:   func(o stats.Overload) uint64 { return o.Slow + o.TimedOut },
		scp.Drop:    func(o stats.Overload) uint64 { return o.TimedOut },
		scp.Release: func(o stats.Overload) uint64 { return o.Released },
		scp.Gap:     func(o stats.Overload) uint64 { return o.Gapped + o.Slow },
	} {
		t.Run(scp.OverloadNames[overload], func(t *testing.T) {
			s := prepare(t, capacity.Settings{Beyond: true}, limited(300, overload)).Go()
			c, b := s.Capacity, s.Capacity.Beyond
			t.Logf("%s\n%+v %+v", c.Result, b.Stages, *b.Recovery)
			testkit.Equal(t, "result", fmt.Sprintln(s.Verdict, c.Limit, len(b.Stages), b.Recovery.Recovered), "pass scp 3 true\n")
			served, recovery := [2]float64{250, 305}, [2]float64{0, 4}
			if overload == scp.Gap { // its gaps hold back more than they need to
				served[0] = 180
			}
			if overload == scp.Queue { // 17 s of work are queued, and a fifth of the SCP's time is spare
				served, recovery = [2]float64{0, 20}, [2]float64{75, 90}
			}
			for i, stage := range b.Stages {
				testkit.Between(t, "offered", stage.CPS/c.CPS/[]float64{1.2, 1.5, 2}[i], 0.995, 1.005)
				testkit.Between(t, "served", stage.ServedCPS, served[0], served[1])
				testkit.Equal(t, "the books", stage.Served+shed(stage), stage.Offered)
			}
			testkit.Between(t, "recovery", b.Recovery.Seconds, recovery[0], recovery[1])
		})
	}
}

func TestBeyondKeepsToTheHighestRateAllowed(t *testing.T) {
	s := prepare(t, capacity.Settings{To: 400, Step: 4 * time.Second, Beyond: true}, limited(300, scp.Release)).Go()
	testkit.Equal(t, "stages", len(s.Capacity.Beyond.Stages), 1)
	testkit.Contains(t, fmt.Sprint(s.Findings), "left out 150%", "left out 200%")
}

func TestLongCallsTakeFewFullSteps(t *testing.T) {
	sim.Long(t)
	for _, cps := range []float64{150, 500} {
		r := prepare(t, capacity.Settings{}, limited(cps, scp.Queue), "calls.*.hold=90s")
		var expected float64
		r.Each = func(elapsed time.Duration) {
			if elapsed == 0 {
				expected = r.Session.Snapshot().Summary.Capacity.ExpectedSeconds
			}
		}
		s := r.Go()
		t.Logf("%v calls/s: %v after %.0f s, and %v s were expected", cps, s.Capacity.CPS, s.Run.DurationSeconds, expected)
		testkit.Between(t, describe(s.Capacity), s.Capacity.CPS, 0.97*cps, 1.01*cps)
		testkit.Between(t, "its length", s.Run.DurationSeconds, 2*270, 4*270)
		testkit.Between(t, "as expected", s.Run.DurationSeconds/expected, 0.7, 1.4)
	}
}

// An SCP with room for only so many dialogues passes any short step.
func TestFullStepsOverruleShortOnes(t *testing.T) {
	sim.Long(t)
	const room, hold = 3000, 20
	r := prepare(t, capacity.Settings{}, limited(400, scp.Queue), fmt.Sprint("calls.*.hold=", hold, "s"))
	r.Each = func(time.Duration) {
		r.Node.Faults[scp.AbortFault] = 0
		if r.Node.Counts().Open > room {
			r.Node.Faults[scp.AbortFault] = 0.5
		}
	}
	s := r.Go()
	t.Log(describe(s.Capacity), s.Run.DurationSeconds)
	testkit.Between(t, "capacity", s.Capacity.CPS, 0.96*room/hold, 1.01*room/hold)
}
