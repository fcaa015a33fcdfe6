package report_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

var usualTolerance = report.Tolerance{Share: 0.1, NoiseMs: 1}

// system is an SCP and a load, whose runs differ by their seeds.
type system struct {
	name      string
	delay     string
	behave    func(*scp.Config)
	overrides []string
}

func (s system) prepare(t *testing.T, seed int, overrides ...string) *sim.Run {
	r := sim.New(t, "calls: [{ring: 50ms, hold: 100ms}]\nssfs: 20\nload: {arrivals: poisson, workers: 1}", append(append(overrides, s.overrides...), fmt.Sprint("seed=", seed+1))...)
	r.SCP.Seed, r.SCP.Delay = uint64(seed), testkit.Must(chance.Parse(s.delay))
	if s.behave != nil {
		s.behave(&r.SCP)
	}
	return r
}

func (s system) run(t *testing.T, seed int, overrides ...string) *runfolder.Result {
	return s.prepare(t, seed, overrides...).Unwatched()
}

func queueing(c *scp.Config) { c.Capacity = 600 }

func pausing(c *scp.Config) {
	c.PauseEvery, c.PauseFor = 3*time.Second, chance.Fixed(150*time.Millisecond)
}

var systems = []system{
	{"independent", "lognormal(20ms, 10ms)", nil, []string{"load.cps=500"}},
	{"queueing", "lognormal(4ms, 2ms)", queueing, []string{"load.cps=500"}},
	{"pausing", "lognormal(20ms, 10ms)", pausing, []string{"load.cps=100"}},
}

func TestIntervalsCoverTheTruePercentiles(t *testing.T) {
	seeds := sim.Seeds(t, 20)
	for _, s := range systems {
		t.Run(s.name, func(t *testing.T) {
			truth := s.run(t, 1e6, fmt.Sprint("load.calls=", 6000*seeds)).Summary.Latency["initial_dp"]
			var covered [3]int
			for seed := range seeds {
				in := s.run(t, seed, "load.calls=6000").Summary.Intervals["initial_dp"]
				for i, in := range []stats.Interval{in.P50, in.P90, in.P99} {
					if ms := []float64{truth.P50Ms, truth.P90Ms, truth.P99Ms}[i]; in.LowMs <= ms && ms <= *in.HighMs {
						covered[i]++
					}
				}
			}
			t.Logf("p50, p90 and p99 were covered in %v of %d runs", covered, seeds)
			for _, n := range covered {
				testkit.Between(t, "covered", n, seeds*9/10-1, seeds)
			}
		})
	}
}

func TestCompareRaisesNoFalseAlarmsAndSeesASlowerSCP(t *testing.T) {
	seeds := sim.Seeds(t, 8)
	slower := map[string]system{
		"independent": {delay: "lognormal(30ms, 15ms)"}, "pausing": {delay: "lognormal(30ms, 15ms)", behave: pausing},
	}
	for _, s := range systems {
		t.Run(s.name, func(t *testing.T) {
			alarms, seen := 0, 0
			slow, hasSlower := slower[s.name]
			slow.overrides = s.overrides
			for seed := range seeds {
				a := s.run(t, 3*seed, "load.calls=1000")
				if found := report.Compare(a, s.run(t, 3*seed+1, "load.calls=1000"), usualTolerance).Regressions; len(found) > 0 {
					t.Log(seed, found)
					alarms++
				}
				if hasSlower && len(report.Compare(a, slow.run(t, 3*seed+2, "load.calls=1000"), usualTolerance).Regressions) > 0 {
					seen++
				}
			}
			t.Logf("%d false alarms in %d pairs", alarms, seeds)
			testkit.Between(t, "false alarms", alarms, 0, seeds/100)
			if hasSlower {
				t.Logf("the slower SCP was seen in %d", seen)
				testkit.Between(t, "seen", seen, seeds-seeds/20, seeds)
			}
		})
	}
}

func conclusion(a, b *runfolder.Result) string {
	var text strings.Builder
	report.Compare(a, b, usualTolerance).Write(&text, report.Style{})
	lines := strings.Split(strings.TrimSpace(text.String()), "\n")
	return lines[len(lines)-1]
}

func TestCompareSaysWhatItCannotTell(t *testing.T) {
	fixed := func(delay string, behave func(*scp.Config), overrides ...string) *runfolder.Result {
		return system{delay: delay, behave: behave}.run(t, 1, append(overrides, "thresholds=initial_dp.p50<21ms")...)
	}
	a := fixed("20ms", nil, "load.calls=1000")
	testkit.Contains(t, conclusion(a, fixed("21.5ms", nil, "load.calls=1000")), "REGRESSION", "A passed and B failed")
	testkit.Contains(t, conclusion(a, fixed("20ms", nil, "load.calls=1000", "load.max_open=5")), "CANNOT TELL", "B is invalid")
	testkit.Contains(t, conclusion(a, fixed("20ms", nil, "load.calls=100")), "OK", "too short to tell for initial_dp p99")
	oneStall := func(c *scp.Config) { c.StallAt, c.StallFor = 3*time.Second, 400*time.Millisecond }
	testkit.Contains(t, conclusion(a, fixed("20ms", oneStall, "load.calls=1000")), "CANNOT TELL", "initial_dp p99 went from 20 ms", "too short")
}

func TestARunThatIsTooShortSaysSoAndKeepsItsVerdict(t *testing.T) {
	for calls, tooShort := range map[int]bool{100: true, 5000: false} {
		s := systems[0].prepare(t, 1, fmt.Sprint("load.calls=", calls), "thresholds=initial_dp.p99<150ms").Go()
		var text strings.Builder
		report.Text(&text, s, report.Style{})
		testkit.Equal(t, "verdict", s.Verdict, stats.Pass)
		testkit.Equal(t, "p99", s.Thresholds[0].TooShort, tooShort)
		testkit.Equal(t, "failures", s.Thresholds[1].TooShort, tooShort)
		testkit.Equal(t, "said", strings.Contains(text.String(), "too short to decide initial_dp.p99<150ms"), tooShort)
	}
}
