package bench

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"time"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/heap"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/traffic"
	"github.com/capload/capload/tui"
)

// scenario is one run of the generator: the real thing, with statistics on.
type scenario struct {
	Name            string
	Transport       link.Transport
	Rate            float64 // 0 saturates
	Open            int     // the most dialogues when saturating
	Switches        int
	Hold            time.Duration // the mean
	WarmUp, Measure time.Duration
	OneCore         bool
	Pinned          bool // the generator shares a processor with the others that are pinned
	Featured        bool // with a mix, expectations, InitialDP overrides, Poisson arrivals and thresholds
	Bare            bool // no dashboard, and no record of failed dialogues
}

// window is the calls that await their first instruction when saturating:
// enough to keep both processes busy.
const window = 512

// featuredCalls adds what a profile can to the same five messages.
const featuredCalls = `    expect: {routed: true, granted: 1s}
    initial_dp: {callingPartysCategory: 11, locationNumber: omit}
  - {<<: *call, name: other, called: ["0123456", "0123457"], hang_up: {caller: 1, called: 1}}
thresholds: [initial_dp.p99<50ms, failed<1%]
`

func (s *scenario) profile(port int) string {
	rate, length := s.Rate, s.WarmUp+s.Measure
	if rate == 0 {
		rate, length = 1e5, 1000*time.Hour // only a supply of calls: the window paces them
	}
	arrivals, features := "even", ""
	if s.Featured {
		arrivals, features = "poisson", featuredCalls
	}
	return fmt.Sprintf(`
load: {cps: %f, duration: %v, warm_up: %v, drain: 0s, workers: 1, max_open: %d, arrivals: %s}
ssfs: %d
network: {targets: "%s://127.0.0.1:%d"}
calls:
  - &call
    name: prepaid
    ring: %v
    hold: uniform(%v, %v)
%s`, rate, length, s.WarmUp, max(s.Open, 1_000_000), arrivals, s.Switches, s.Transport, port, s.Hold/10, s.Hold*4/10, s.Hold*14/10, features)
}

// probe notes the state of the process at each report.
type probe struct {
	*engine.Engine
	marks    chan mark
	calls    uint64
	scenario *scenario
}

type mark struct {
	at, cpu              time.Duration
	calls, open          uint64
	allocations, packets uint64
}

func (p *probe) Collect() *measure.Interval {
	in := p.Engine.Collect()
	for _, g := range in.Groups {
		p.calls += g.Completed
	}
	select {
	case p.marks <- mark{in.End, in.Standing.CPU, p.calls, in.Open, allocations(), p.scenario.packets()}:
	default:
	}
	return in
}

var sctpPacketsSent = regexp.MustCompile(`SctpOutSCTPPacks\s+(\d+)`)

// packets is how many SCTP packets this host has sent, or 0 over TCP or if the kernel does not say.
func (s *scenario) packets() (n uint64) {
	if s.Transport != link.SCTP {
		return 0
	}
	counters, _ := os.ReadFile("/proc/net/sctp/snmp")
	if match := sctpPacketsSent.FindSubmatch(counters); match != nil {
		n, _ = strconv.ParseUint(string(match[1]), 10, 64)
	}
	return n
}

func allocations() uint64 {
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return m.Mallocs
}

func (s *scenario) generate(port int) (r Run, err error) {
	checked, err := checkedProfile(s.profile(port))
	if err != nil {
		return r, err
	}
	if s.Rate == 0 {
		checked.Plan.Window, checked.Plan.ExpectedOpen = window, s.Open
	}
	e, err := engine.New(checked.Plan, engine.Options{NoSamples: s.Bare})
	if err != nil {
		return r, err
	}
	defer e.Close()
	if err := e.Connect(context.Background()); err != nil {
		return r, err
	}
	defer heap.KeepTight()()
	p := &probe{Engine: e, scenario: s, marks: make(chan mark, 16)}
	run, err := session.New(&session.Config{Profile: checked, Source: p})
	if err != nil {
		return r, err
	}
	if !s.Bare {
		options := tui.Options{Screen: wideScreen{tcell.NewSimulationScreen("")}}
		go func() { _ = tui.Show(context.Background(), (*traffic.Handle)(run.Handle()), options) }() // a simulated screen cannot fail
	}
	measured := make(chan Run)
	go func() {
		r := s.between(p.marks)
		if s.Rate == 0 {
			run.Quit()
		}
		measured <- r
	}()
	summary := run.Run()
	close(p.marks)
	r = <-measured
	r.PeakOpen = summary.Calls.PeakConcurrent
	r.Failed, r.RSSBytes = summary.Calls.Failed+summary.Calls.Dropped, summary.Generator.MaxRSSBytes
	if s.Rate > 0 {
		r.SetCPS, r.CallsPerS, r.LagP50Ms, r.LagP99Ms = s.Rate, summary.Rate.AchievedCPS, summary.Generator.LagP50Ms, summary.Generator.LagP99Ms
	}
	return r, nil
}

// between measures from the end of the warm-up.
func (s *scenario) between(marks <-chan mark) (r Run) {
	var first, last mark
	for last = range marks {
		if last.at < s.WarmUp+session.Period/2 {
			first = last
		} else if last.at > s.WarmUp+s.Measure-session.Period/2 {
			break
		}
	}
	r.Calls, r.Open = last.calls-first.calls, last.open
	r.setCost(last.at-first.at, last.cpu-first.cpu)
	r.setPackets(last.packets - first.packets)
	r.AllocsPerCall = float64(last.allocations-first.allocations) / float64(max(1, r.Calls))
	return r
}

// wideScreen is a large terminal, which costs the most to draw.
type wideScreen struct{ tcell.SimulationScreen }

func (s wideScreen) Init() error {
	defer s.SetSize(200, 60)
	return s.SimulationScreen.Init()
}
