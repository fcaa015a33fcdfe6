package capacity_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/run/capacity"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

func search(t *testing.T, s capacity.Settings, config scp.Config, overrides ...string) *stats.Summary {
	t.Helper()
	d := sim.Read(t, "calls: [{cap: 3, ring: 50ms, hold: 100ms}]\nssfs: 20\nload: {drain: 1s}", overrides...)
	checked, search, err := capacity.Prepare(d, s)
	if err != nil {
		t.Fatal(err)
	}
	r := sim.Of(checked)
	r.Config.Search, r.SCP = search, config
	summary := r.Go()
	sim.Balanced(t, summary)
	testkit.Equal(t, "open at the SCP", r.Node.Counts().Open, 0)
	for _, step := range summary.Capacity.Steps {
		t.Logf("%v for %v s at %v s: %v %s", step.CPS, step.DurationSeconds, step.FromSeconds, step.Verdict, step.Reason)
		testkit.Between(t, "a step's rate", step.CPS, s.From, s.To)
	}
	return summary
}

func limited(cps float64, overload scp.Overload) scp.Config {
	c := scp.Defaults()
	c.Capacity, c.Overload = cps, overload
	return c
}

func TestTheSearchLandsWithinThreePercent(t *testing.T) {
	sim.Long(t)
	for _, cps := range []float64{500, 5000, 50_000} {
		for _, overload := range []scp.Overload{scp.Queue, scp.Drop, scp.Gap} {
			t.Run(fmt.Sprint(cps, "-", scp.OverloadNames[overload]), func(t *testing.T) {
				t.Parallel()
				settings := capacity.Settings{From: cps * 0.37, To: capacity.DefaultTo, Step: 3 * time.Second}
				s := search(t, settings, limited(cps, overload), "thresholds=initial_dp.p99<50ms", "ssfs.tssf=2s")
				testkit.Between(t, "capacity", s.Capacity.CPS, 0.97*cps, 1.03*cps)
				testkit.Equal(t, "result", fmt.Sprintln(s.Verdict, s.Capacity.Limit, s.Capacity.Confirmed), "pass scp true\n")
				testkit.Contains(t, s.Capacity.Result, "the SCP carries", "BHCA; at", "reached")
			})
		}
	}
}

func TestItSaysWhenTheLimitWasNotTheSCPsCapacity(t *testing.T) {
	for want, s := range map[string]*stats.Summary{
		"pass to the SCP carries at least 300 calls/s": search(t, capacity.Settings{From: 100, To: 300, Precision: 0.02}, scp.Defaults()),
		"fail from even --from failed":                 search(t, capacity.Settings{From: 100, To: 300, Precision: 0.02}, limited(50, scp.Queue)),
		"invalid subscribers the SCP carries at least": search(t, capacity.Settings{From: 100, To: 1000, Precision: 0.02}, scp.Defaults(), "subscribers.count=60"),
		"invalid generator the SCP carries at least":   search(t, capacity.Settings{From: 100, To: 1000, Precision: 0.1}, scp.Defaults(), "load.max_open=40"),
	} {
		testkit.Contains(t, fmt.Sprintln(s.Verdict, s.Capacity.Limit, s.Capacity.Result), want)
	}
}
