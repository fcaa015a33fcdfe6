package capacity_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/run/capacity"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

// noisy is an SCP that starts cold, and pauses for 400 ms. The seed also picks its capacity, from 150 to 750 calls/s.
func noisy(seed int, pauseEvery time.Duration) scp.Config {
	c := limited(150*math.Pow(5, chance.Dice(0).For(uint64(seed)).Unit()), scp.Queue)
	c.Seed, c.Delay = uint64(seed), testkit.Must(chance.Parse("lognormal(4ms, 2ms)"))
	c.ColdFor, c.PauseEvery = 15*time.Second, pauseEvery
	return c
}

func prepare(t *testing.T, s capacity.Settings, config scp.Config, overrides ...string) *sim.Run {
	t.Helper()
	checked, search, err := capacity.Prepare(sim.Read(t, "calls: [{cap: 3, ring: 50ms, hold: 100ms}]\nssfs: 20\nload: {drain: 1s, workers: 1}", overrides...), s)
	r := sim.Of(testkit.Must(checked, err))
	r.Config.Search, r.SCP = search, config
	return r
}

func describe(c *stats.Capacity) string {
	var b strings.Builder
	for _, step := range c.Steps {
		fmt.Fprintf(&b, "%v for %v s at %v s: %v %s\n", step.CPS, step.DurationSeconds, step.FromSeconds, step.Verdict, step.Reason)
	}
	return b.String() + c.Result
}

func TestAColdStartAndRarePausesDoNotMoveTheResult(t *testing.T) {
	seeds := sim.Seeds(t, 6)
	for _, every := range []time.Duration{2 * time.Minute, time.Minute} {
		t.Run(every.String(), func(t *testing.T) {
			var errors, times []float64
			for seed := range seeds {
				config := noisy(seed, every)
				s := prepare(t, capacity.Settings{}, config).Unwatched().Summary
				off := math.Abs(s.Capacity.CPS/config.Capacity - 1)
				errors, times = append(errors, off), append(times, s.Run.DurationSeconds)
				if off > 0.03 || !s.Capacity.Confirmed {
					t.Logf("seed %d, capacity %.0f:\n%s", seed, config.Capacity, describe(s.Capacity))
				}
			}
			slices.Sort(errors)
			slices.Sort(times)
			within, _ := slices.BinarySearch(errors, 0.03)
			t.Logf("%d of %d within 3%%, the worst %.1f%% off; median time %.0f s, longest %.0f s", within, seeds, 100*errors[seeds-1], times[seeds/2], times[seeds-1])
			testkit.Between(t, "within 3%", within, seeds-seeds/20, seeds)
			testkit.Between(t, "the worst", errors[seeds-1], 0, 0.1)
		})
	}
}

func TestPausesThatKeepComingAreNamed(t *testing.T) {
	seeds := sim.Seeds(t, 6)
	for _, every := range []time.Duration{3 * time.Second, 10 * time.Second} {
		t.Run(every.String(), func(t *testing.T) {
			named := 0
			for seed := range seeds {
				s := prepare(t, capacity.Settings{}, noisy(seed, every)).Unwatched().Summary
				if c := s.Capacity; s.Verdict == stats.Fail && c.CPS == 0 && strings.Contains(c.Result, "pauses break the thresholds at every rate") {
					named++
				} else {
					t.Logf("seed %d:\n%s", seed, describe(c))
				}
			}
			t.Logf("%d of %d", named, seeds)
			testkit.Between(t, "searches that say so", named, seeds-seeds/50, seeds)
		})
	}
}

func TestOneStallIsAHiccupAndNoCeiling(t *testing.T) {
	for _, length := range []time.Duration{400 * time.Millisecond, 5 * time.Second} {
		config := scp.Defaults()
		config.StallAt, config.StallFor = 8*time.Second, length
		s := prepare(t, capacity.Settings{To: 200}, config).Go()
		c := s.Capacity
		testkit.Equal(t, describe(c), fmt.Sprintln(s.Verdict, c.CPS, c.Limit, c.Steps[0].Cause, len(s.Stalls)), "pass 200 to hiccup 1\n")
		testkit.Between(t, "its time", c.Steps[0].Stalls[0].AtSeconds, 7.98, 8.02)
		testkit.Between(t, "its length", c.Steps[0].Stalls[0].LengthMs, 1000*length.Seconds()-20, 1000*length.Seconds())
	}
}

func TestTheWarmUpLastsUntilLatencyHasSettled(t *testing.T) {
	for cold, want := range map[time.Duration][2]float64{0: {6, 6}, 20 * time.Second: {20, 32}} {
		config := scp.Defaults()
		config.Delay, config.ColdFor = chance.Fixed(5*time.Millisecond), cold
		c := prepare(t, capacity.Settings{To: 100, Step: time.Second}, config).Go().Capacity
		testkit.Between(t, "the warm-up", c.WarmUp.Seconds, want[0], want[1])
		testkit.Between(t, "the median after it", c.WarmUp.LastP50Ms, 4.8, 5.2)
		testkit.Equal(t, describe(c), fmt.Sprint(c.WarmUp.Settled, *c.Holds), "true {100 [1 2 3] 3 0 }")
	}
}

func TestACeilingThatWarmsAwayIsLifted(t *testing.T) {
	config := limited(600, scp.Queue)
	config.ColdFor, config.ColdDelay = time.Minute, 0
	c := prepare(t, capacity.Settings{}, config).Go().Capacity
	testkit.Between(t, describe(c), c.CPS, 582, 606)
}

func TestBothEndsRestOnSeveralSteps(t *testing.T) {
	c := prepare(t, capacity.Settings{}, limited(300, scp.Queue)).Go().Capacity
	testkit.Between(t, "the gap", c.Fails.CPS-c.CPS, 1, 0.02*c.Fails.CPS)
	testkit.Equal(t, "the ends", fmt.Sprintln(c.Holds.Passed >= 3, c.Holds.Failed, c.Fails.Passed < 2, c.Fails.Failed >= 2, c.Fails.Cause), "true 0 true true saturation\n")
	testkit.Between(t, "messages out", c.Traffic.MessagesSentPerSecond/c.CPS, 2.95, 3.05)
	testkit.Between(t, "Erlangs", c.Traffic.Erlangs/c.CPS, 0.149, 0.151)
	testkit.Between(t, "open dialogues", float64(c.Traffic.OpenDialogues)/c.CPS, 0.14, 0.2)
}
