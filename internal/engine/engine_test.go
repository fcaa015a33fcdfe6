package engine_test

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/stats"
)

func TestLatencyReadsTheSCPsDelay(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=2000", "load.duration=5s")
	r.SCP.Delay = chance.Fixed(20 * time.Millisecond)
	s := r.Go()
	sim.Balanced(t, s)
	testkit.Equal(t, "result", fmt.Sprint(s.Verdict, s.Calls.Completed, s.Calls.PeakConcurrent, r.Node.Counts().Open), "pass10000 10000 0")
	testkit.Between(t, "initial_dp p50", s.Latency["initial_dp"].P50Ms, 20, 21)
	testkit.Between(t, "event_report p50", s.Latency["event_report"].P50Ms, 20, 21)
	testkit.Equal(t, "tenths charged", r.Node.Counts().ChargedTenths, 10000*50)
}

func TestAStallDoesNotSlowTheOfferingAndShowsInTheTail(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=1000", "load.duration=10s")
	r.SCP.StallAt, r.SCP.StallFor = 4*time.Second, 2*time.Second
	s := r.Go()
	l := s.Latency["initial_dp"]
	testkit.Between(t, "achieved", s.Rate.AchievedCPS, 999, 1001)
	testkit.Between(t, "p50", l.P50Ms, 0, 1)
	testkit.Between(t, "p90", l.P90Ms, 990, 1010) // a fifth of the calls wait, for up to 2 s
	testkit.Between(t, "max", l.MaxMs, 1990, 2010)
}

func TestFaultsAppearUnderTheirCausesWithTheSCPsOwnCounts(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=2000", "load.calls=10000", "load.workers=3")
	r.SCP.Faults = [scp.FaultKinds]float64{0.01, 0.02, 0.03, 0.04, 0.05}
	s := r.Go()
	truth := r.Node.Counts()
	sim.Balanced(t, s)
	for cause, want := range map[string]uint64{"tssf_timeout": truth.Dropped, "user_abort": truth.Aborted, "return_error": truth.Errors, "reject": truth.Rejected, "unexpected": truth.Released} {
		testkit.Equal(t, cause, sim.Failed(s, cause), max(want, 50))
	}
	testkit.Equal(t, "verdict, calls and time-outs", fmt.Sprint(s.Verdict, s.Calls.Offered, s.Latency["initial_dp"].Timeouts), fmt.Sprint(stats.Fail, 10000, truth.Dropped))
	testkit.Between(t, "a time-out's latency", s.Latency["initial_dp"].MaxMs, 10_000, 10_020)
}

func TestTheRateIsMetFromHalfACallASecondUp(t *testing.T) {
	for _, c := range []struct {
		cps      float64
		duration string
	}{{0.5, "5s"}, {33.3, "7s"}, {10_000, "1s"}, {200_000, "100ms"}} {
		s := sim.New(t, "prepaid", fmt.Sprint("load.cps=", c.cps), "load.duration="+c.duration).Go()
		testkit.Between(t, "achieved", s.Rate.AchievedCPS, 0.999*c.cps, 1.001*c.cps)
	}
}

func TestCallsLeftAtTheEndAreHungUpAtABoundedRate(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=500", "load.duration=10s", "calls.*.hold=1h", "load.drain=3s")
	hangUps := map[time.Duration]int{}
	r.Listen(func(_ link.Direction, at time.Duration, m *trace.Message) {
		if strings.Contains(m.Title(), "applyChargingReport") {
			hangUps[at.Truncate(time.Second)]++
		}
	})
	s := r.Go()
	testkit.Equal(t, "completed, and open at the SCP", fmt.Sprint(s.Calls.Completed, r.Node.Counts().Open), "5000 0")
	testkit.Equal(t, "the first hang-up", slices.Min(slices.Collect(maps.Keys(hangUps))), 13*time.Second)
	testkit.Between(t, "the most in a second", slices.Max(slices.Collect(maps.Values(hangUps))), 499, 501)
}

// Messages cross when the SCP is slow, and when calls are hung up at any point.
func TestEveryServiceRunsCleanInEveryVersion(t *testing.T) {
	sim.Long(t)
	kinds := map[camel.Op][]string{
		camel.InitialDP: {"originating", "terminating", "forwarded"}, camel.InitialDPSMS: {"sms", "sms-terminating"},
		camel.InitialDPGPRS: {"gprs", "gprs-attach"}, camel.ProcessUSSDRequest: {"ussd"},
	}
	for _, service := range scp.Services {
		text := "load: {cps: 100, duration: 15s, arrivals: poisson, drain: 1s, workers: 2}\ncalls:\n"
		for _, kind := range kinds[service.Opener] {
			for _, v := range service.Versions(node.KindNamed(kind).Since()) {
				text += fmt.Sprintf("  - {kind: %s, %s, service_key: %d, expect: anything, ring: 'uniform(0s, 5s)', hold: exponential(4s), no_answer_after: 6s,\n"+
					"     outcomes: {answered: 6, busy: 1, no_answer: 1, abandoned: 1, unroutable: 1}, hang_up: {caller: 1, called: 1}, network_fails: 10%%, ussd: '*1#',\n"+
					"     mid_call: {keys_every: 1s, move_every: 1.5s, service_change_every: 2s}}\n", kind, sim.Protocol(v), service.Key)
			}
		}
		t.Run(service.Name, func(t *testing.T) {
			r := sim.New(t, text)
			r.SCP.Delay, r.SCP.Grant, r.SCP.Credit, r.SCP.Volume = testkit.Must(chance.Parse("uniform(1ms, 80ms)")), 2*time.Second, 7*time.Second, 300_000
			s := r.Go()
			sim.Balanced(t, s)
			if truth := r.Node.Counts(); s.Verdict != stats.Pass || truth.Open != 0 {
				t.Errorf("%v %v %+v\nthe SCP has %+v", s.Verdict, s.Failures, s.SCPInitiated, truth)
				for _, sample := range r.Session.Snapshot().Samples[:min(1, len(s.Failures))] {
					for _, line := range trace.Sample(&sample, 120, true) {
						t.Log(line.Text)
					}
				}
			}
		})
	}
}

func TestEveryBuiltInPasses(t *testing.T) {
	sim.Long(t)
	for _, name := range profile.BuiltIns() {
		t.Run(name, func(t *testing.T) {
			d := sim.Read(t, name)
			d.Shorten(10 * time.Second)
			r := sim.Of(sim.Check(t, d, engine.Whole))
			r.SCP.Delay, r.SCP.Grant = chance.Fixed(5*time.Millisecond), 3*time.Second
			s := r.Go()
			sim.Balanced(t, s)
			testkit.Equal(t, "verdict, failures and open at the SCP", fmt.Sprintln(s.Verdict, s.Failures, r.Node.Counts().Open), "pass [] 0\n")
		})
	}
}

func TestGappedCallsAreCountedAndNeverReachTheSCP(t *testing.T) {
	r := sim.New(t, "overload", "load.cps=2000", "load.duration=20s")
	r.SCP.Capacity, r.SCP.Overload = 1000, scp.Gap
	s := r.Go()
	sim.Balanced(t, s)
	testkit.Between(t, "gapped", s.Calls.Gapped, 19_000, 28_000)
	testkit.Equal(t, "seen by the SCP", r.Node.Counts().Dialogues, s.Calls.Started)
}

func TestCallsFailAsLinkDownWhileTheLinkIsOutOrNotRead(t *testing.T) {
	r := sim.New(t, "prepaid", "load.cps=100", "load.duration=30s", "calls.*.hold=100ms", "calls.*.ring=0s")
	r.Each = func(elapsed time.Duration) {
		l := &r.Simulation.Link
		switch elapsed {
		case 5 * time.Second:
			l.Is, l.Lost = link.Down, 1
		case 10 * time.Second:
			l.Is = link.Active
		case 20 * time.Second:
			l.Queued = link.MaxBacklog / 2
		case 22 * time.Second:
			l.Queued = 0
		}
	}
	s := r.Go()
	sim.Balanced(t, s)
	testkit.Equal(t, "failures", fmt.Sprint(s.Failures), "[{link_down no link is up 510} {link_down the peer is not reading: send queue full 200}]")
	testkit.Equal(t, "verdict", s.Verdict, stats.Fail)
}

func TestAClosedLoopWaitsForAFullSendQueueAndGoesOn(t *testing.T) {
	r := sim.New(t, "prepaid", "load.duration=1000h", "load.workers=1", "calls.*.hold=100ms", "calls.*.ring=0s")
	r.Config.Profile.Plan.Window, r.SCP.Delay = 10, chance.Fixed(100*time.Millisecond) // 100 calls/s
	r.Each = func(elapsed time.Duration) {
		switch elapsed {
		case 2 * time.Second:
			r.Simulation.Link.Queued = link.MaxBacklog / 2
		case 4 * time.Second:
			r.Simulation.Link.Queued = 0
		case 10 * time.Second:
			r.Simulation.Quit()
		}
	}
	testkit.Equal(t, "failed", r.Go().Calls.Failed, 0)
	testkit.Between(t, "calls in the other eight seconds", r.Node.Counts().Dialogues, 780, 820)
}

func TestAClosedLoopsTimersWaitForTheSendQueueToo(t *testing.T) {
	r := sim.New(t, "prepaid", "load.duration=1000h", "load.workers=1", "calls.*.hold=1s", "calls.*.ring=500ms")
	r.Config.Profile.Plan.Window, r.SCP.Delay = 10, chance.Fixed(100*time.Millisecond)
	r.Each = func(elapsed time.Duration) {
		switch elapsed {
		case 2 * time.Second:
			r.Simulation.Link.Queued = link.MaxBacklog
		case 4 * time.Second:
			r.Simulation.Link.Queued = 0
		case 10 * time.Second:
			r.Simulation.Quit()
		}
	}
	calls := r.Go().Calls
	testkit.Equal(t, "failed", calls.Failed, 0)
	testkit.Between(t, "completed, of 800 that started", calls.Completed, 600, 680)
}

func TestCallsThatCannotBeStartedMakeTheRunInvalid(t *testing.T) {
	for why, r := range map[string]*sim.Run{
		"raise --max-open":  sim.New(t, "prepaid", "load.duration=10s", "load.max_open=100"),
		"use a larger pool": sim.New(t, "prepaid", "load.duration=10s", "subscribers.count=800"),
		"seconds behind":    sim.New(t, "prepaid", "load.duration=20s"),
	} {
		r.SCP.Delay = chance.Fixed(2 * time.Second)
		if why == "seconds behind" {
			r.Each = func(elapsed time.Duration) { // the process is stopped for a while
				if elapsed == 3*time.Second {
					r.Simulation.Now = r.Simulation.Now.Add(7 * time.Second)
				}
			}
		}
		s := r.Go()
		sim.Balanced(t, s)
		testkit.Equal(t, why, s.Verdict, stats.Invalid)
		testkit.Contains(t, strings.Join(s.Reasons, "\n"), why)
	}
}

// begins lists a run's InitialDPs, without what is each process's own.
func begins(t *testing.T, shard engine.Shard, overrides ...string) (calls []string, ids map[string]bool) {
	checked := sim.Check(t, sim.Read(t, "busy-hour", append(overrides, "load.cps=300", "load.warm_up=0s", "load.calls=900", "subscribers.concurrent=true")...), shard)
	checked.Plan.SSF.ReferenceSalt = 1
	r, ids := sim.Of(checked), map[string]bool{}
	r.Listen(func(_ link.Direction, at time.Duration, m *trace.Message) {
		if m.TCAP.Type == tcap.Begin {
			ids[m.TCAP.OTID.String()] = true
			calls = append(calls, fmt.Sprintf("%12d %v %x", at, m.Calling, m.Components[0].Parameter))
		}
	})
	r.Go()
	slices.Sort(calls)
	return calls, ids
}

func TestTheSameSeedOffersTheSameCallsHoweverItIsDivided(t *testing.T) {
	whole, _ := begins(t, engine.Whole)
	onWorkers, _ := begins(t, engine.Whole, "load.workers=5")
	otherSeed, _ := begins(t, engine.Whole, "seed=2")
	var onShards []string
	ids := map[string]bool{}
	for i := 1; i <= 3; i++ {
		calls, own := begins(t, engine.Shard{Index: i, Count: 3}, "load.workers=2")
		onShards = append(onShards, calls...)
		maps.Copy(ids, own)
	}
	slices.Sort(onShards)
	testkit.Equal(t, "calls, and the shards' transaction ids", fmt.Sprint(len(whole), len(ids)), "900 900")
	testkit.Equal(t, "the same on workers, on shards, and with another seed", fmt.Sprint(slices.Equal(whole, onWorkers), slices.Equal(whole, onShards), slices.Equal(whole, otherSeed)), "true true false")
}

func TestASubscriberIsInOneCallAtATime(t *testing.T) {
	r := sim.New(t, "prepaid", "load.duration=60s", "subscribers.count=1000", "subscribers.order=hot", "load.workers=2")
	calls, busy := map[tcap.TID]string{}, map[string]bool{}
	r.Listen(func(_ link.Direction, _ time.Duration, m *trace.Message) {
		switch m.TCAP.Type {
		case tcap.Begin:
			imsi := m.Components[0].Value.(*camel.InitialDPArg).IMSI.String()
			if busy[imsi] {
				t.Fatalf("%s is in two calls", imsi)
			}
			calls[m.TCAP.OTID], busy[imsi] = imsi, true
		case tcap.End:
			delete(busy, calls[m.TCAP.DTID])
		}
	})
	testkit.Equal(t, "completed", r.Go().Calls.Completed, 6000)
}

func TestALongInitialDPIsSegmented(t *testing.T) {
	r := sim.New(t, "prepaid", "load.calls=3", "calls.0.initial_dp.raw=9f7f820258"+strings.Repeat("ab", 600))
	var kinds []sccp.Type
	r.Tap = func(_ int, _ link.Direction, _ clock.Time, m m3ua.Message) {
		_, payload, _ := m.Data()
		kinds = append(kinds, sccp.Type(payload[0]))
		testkit.Between(t, "octets of SCCP", len(payload), 1, 268)
	}
	testkit.Equal(t, "completed", r.Go().Calls.Completed, 3)
	testkit.Equal(t, "the first messages", fmt.Sprintf("%v", kinds[:5]), "[XUDT XUDT XUDT XUDT UDT]")
}

// FuzzPeer puts any bytes on the link, while calls of every kind are open.
func FuzzPeer(f *testing.F) {
	checked := sim.Check(f, sim.Read(f, "operator", "load.calls=20", "load.drain=0s", "ssfs.count=2", "load.workers=2"), engine.Whole)
	checked.Plan.SSF.ReferenceSalt = 0
	run := func(tap engine.Tap, messages []byte) *measure.Interval {
		s := engine.Simulate(checked.Plan, engine.Options{Tap: tap})
		config := scp.Defaults()
		config.Delay = chance.Fixed(30 * time.Millisecond)
		s.Peer = scp.NewNode(config, s.Deliver, s.Now)
		s.Start(s.Now)
		s.Inject(s.Now.Add(25*time.Millisecond), messages)
		for m := range m3ua.All(messages) {
			s.Link.Send(m) // the reference SCP must stand them too
		}
		if !s.RunUntil(s.Now.Add(time.Hour)) {
			return nil
		}
		return s.Collect()
	}
	run(func(_ int, _ link.Direction, _ clock.Time, m m3ua.Message) { f.Add(bytes.Clone(m)) }, nil)
	f.Fuzz(func(t *testing.T, messages []byte) {
		in := run(nil, messages)
		if in == nil {
			t.Fatal("the run did not end")
		}
		for _, g := range in.Groups {
			testkit.Equal(t, "finished", g.Finished(), g.Started)
		}
	})
}
