package engine_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

// steady runs a profile and the reference SCP in memory, at 10,000 calls/s of
// short calls, until their tables have stopped growing. What it returns offers
// the next 100 calls.
func steady(t *testing.T, text string, overrides ...string) func() {
	overrides = append(overrides, "load.cps=10000", "load.duration=forever", "load.warm_up=0s", "calls.*.ring=20ms", "calls.*.hold=100ms", "subscribers.count=50000")
	s := engine.Simulate(sim.Check(t, sim.Read(t, text, overrides...), engine.Whole).Plan, engine.Options{})
	s.Peer = scp.NewNode(scp.Defaults(), s.Deliver, s.Now)
	s.Start(s.Now)
	s.RunUntil(s.Now.Add(8 * time.Second))
	return func() { s.RunUntil(s.Now.Add(10 * time.Millisecond)) }
}

// featured is the prepaid call with what a profile can add to it.
const featured = `
load: {arrivals: poisson}
calls:
  - {name: a, expect: {granted: 1s}, initial_dp: {callingPartysCategory: 11, locationNumber: omit}}
  - {name: b, called: ["0123456", "0123457"], hang_up: {caller: 1, called: 1}}
subscribers: {hot: {subscribers: 1%, calls: 50%}}
thresholds: [initial_dp.p99<50ms]
`

func TestACallAllocatesNothingInTheSteadyState(t *testing.T) {
	rows := "msisdn,called,service_key\n"
	for i := range 20_000 {
		rows += fmt.Sprintf("9997%06d,0123,100\n", i)
	}
	for name, hundredCalls := range map[string]func(){
		"prepaid": steady(t, "prepaid"), "featured": steady(t, featured), "busy-hour": steady(t, "busy-hour"), "operator": steady(t, "operator"),
		"from a file": steady(t, "prepaid", "subscribers.file="+testkit.File(t, "s.csv", rows)),
	} {
		testkit.Equal(t, name, testing.AllocsPerRun(100, hundredCalls), 0)
	}
}
