package engine_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/wire/m3ua"
)

const (
	settling = 15 * time.Second // for the tables to stop growing
	counted  = time.Second
)

// absent is a peer whose messages have all been injected beforehand.
type absent struct{}

func (absent) Receive(clock.Time, uint8, *network.Indication) {}
func (absent) Expire(clock.Time)                              {}
func (absent) Next() clock.Time                               { return clock.Never }

// allocations counts those of twenty calls: first with the reference SCP's own,
// and then without, by playing its messages back.
func allocations(t *testing.T, text string, overrides ...string) (withSCP, alone float64) {
	overrides = append(overrides, "load.cps=2000", "load.duration=forever", "load.warm_up=0s", "calls.*.ring=20ms", "calls.*.hold=100ms", "subscribers.count=20000")
	plan := sim.Check(t, sim.Read(t, text, overrides...), engine.Whole).Plan
	behaviour := scp.Defaults()
	behaviour.Delay = testkit.Must(chance.Parse("1ms"))
	count := func(s *engine.Simulation) float64 {
		s.Start(s.Now)
		s.RunUntil(s.Now.Add(settling))
		n := testing.AllocsPerRun(99, func() { s.RunUntil(s.Now.Add(counted / 100)) })
		var sum measure.Tally
		s.Collect().Sum(&sum, func(*measure.Group) bool { return true })
		testkit.Equal(t, "failed, and whether any completed", fmt.Sprint(sum.Failed, sum.Completed > 0), "0 true")
		return n
	}
	// Traces grow to the longest dialogue that each has held, which in a mix takes long.
	options := engine.Options{NoSamples: text == "operator" || text == "voice-menu"}
	live, replay := engine.Simulate(plan, options), engine.Simulate(plan, options)
	recorded := engine.Simulate(plan, engine.Options{Tap: func(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
		if d == link.Received {
			replay.Inject(at, m)
		}
	}})
	live.Peer, recorded.Peer, replay.Peer = scp.NewNode(behaviour, live.Deliver, live.Now), scp.NewNode(behaviour, recorded.Deliver, live.Now), absent{}
	count(recorded)
	return count(live), count(replay)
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
	sim.Long(t)
	var rows strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&rows, "9997%06d,0123,100\n", i)
	}
	file := "subscribers.file=" + testkit.File(t, "s.csv", "msisdn,called,service_key\n"+rows.String())
	for _, args := range [][]string{{"prepaid"}, {featured}, {"prepaid", file}, {"operator"}, {"voice-menu"}} {
		withSCP, alone := allocations(t, args[0], args[1:]...)
		testkit.Equal(t, args[0], alone, 0)
		if args[0] == "prepaid" {
			testkit.Equal(t, "with the reference SCP", withSCP, 0)
		}
	}
}
