package bench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/stack/link"
)

// EngineOptions is how to run the engine benchmarks. The zero value is the short form.
type EngineOptions struct {
	Time time.Duration // measured of each run, in whole seconds; by default 4
	// Open adds a run with this many open dialogues, on 100,000 gsmSSFs.
	Open int
	// Transport is "tcp", the default, or "sctp".
	Transport string
}

// Run is one run of whole prepaid calls over loopback, with the reference
// SCP in another process.
type Run struct {
	Name          string  `json:"name"`
	Transport     string  `json:"transport"`
	Calls         uint64  `json:"calls"`
	Failed        uint64  `json:"failed"` // or dropped
	CallsPerS     float64 `json:"calls_per_s"`
	NsPerCall     float64 `json:"cpu_ns_per_call"`               // the generator's CPU time
	SCPNsPerCall  float64 `json:"scp_cpu_ns_per_call,omitempty"` // the SCP's
	Cores         float64 `json:"cores_used"`
	AllocsPerCall float64 `json:"allocs_per_call"` // of the whole process, with its reports
	Open          uint64  `json:"open"`
	PeakOpen      uint64  `json:"peak_open"`
	RSSBytes      uint64  `json:"max_rss_bytes,omitempty"`

	// Against is the cost as a multiple of that of the Plain run beside it, if there was one.
	Against float64 `json:"against_plain,omitempty"`
	// AgainstBare is the cost as a multiple of that of a bare socket, if one took turns with it.
	AgainstBare float64 `json:"against_bare,omitempty"`
	// PacketsPerMessage is for SCTP, and counts acknowledgements and the host's other SCTP traffic.
	PacketsPerMessage float64 `json:"packets_per_message,omitempty"`

	// Only for a run at a set rate.
	SetCPS   float64 `json:"set_cps,omitempty"`
	LagP50Ms float64 `json:"lag_p50_ms,omitempty"`
	LagP99Ms float64 `json:"lag_p99_ms,omitempty"`
}

func (r *Run) setCost(elapsed, cpu time.Duration) {
	elapsed = max(elapsed, 1)
	r.CallsPerS, r.NsPerCall, r.Cores = float64(r.Calls)/elapsed.Seconds(), float64(cpu)/float64(max(1, r.Calls)), float64(cpu)/float64(elapsed)
}

func (r *Run) setPackets(n uint64) {
	const messagesPerCall = 5
	r.PacketsPerMessage = float64(n) / float64(max(1, messagesPerCall*r.Calls))
}

// The names of the runs, except those of the generator at a set rate.
const (
	BareSocket = "bare socket"
	Saturated  = "saturated"
	// BareTicking wakes for each of 10,000 calls a second. It runs only on Linux.
	BareTicking = "bare socket, 10,000/s"

	// Each of the others runs at the same time as a Plain one, sharing one
	// processor. Whatever disturbs it disturbs both alike, so their costs can be
	// compared to within a percent.
	Plain    = "side by side, plain"
	Watched  = "side by side, dashboard"
	Featured = "side by side, features"
	Crowded  = "side by side, many open"
)

// Engine runs the generator flat out on one core, beside a bare socket, and then
// at set rates. It calls report with each result. See ServeIfChild.
func Engine(ctx context.Context, o EngineOptions, report func(Run)) error {
	e := &engineBench{
		ctx: ctx, report: report, transport: cmp.Or(link.Transport(o.Transport), link.TCP),
		length: max(time.Second, cmp.Or(o.Time, 4*time.Second).Round(time.Second)),
	}
	rates, known := setRates[e.transport]
	switch {
	case !known:
		return fmt.Errorf("%q is not a transport: give tcp or sctp", o.Transport)
	case e.transport == link.SCTP && !link.HaveSCTP():
		return link.ErrNoSCTP
	}
	top := e.takeTurns(flatOut(BareSocket, time.Second), flatOut(Saturated, time.Second))
	watched, featured := flatOut(Watched, e.length), flatOut(Featured, e.length)
	watched.Bare, featured.Featured = false, true
	e.sideBySide(watched)
	shared := e.sideBySide(featured)
	if o.Open > 0 {
		e.sideBySide(crowd(o.Open, shared, e.length))
	}
	for _, rate := range rates {
		s := scenario{Name: human.Number(rate) + " calls/s", Rate: rate, Switches: 5000, Hold: 100 * time.Millisecond, WarmUp: time.Second, Measure: e.length}
		switch {
		case rate >= 0.7*top.CallsPerS:
		case rate == tickingRate && haveRawSockets:
			e.takeTurns(scenario{Name: BareTicking, Rate: rate}, s)
		case rate == batchingRate:
			e.takeTurns(flatOut(BareSocket, time.Second), s)
		default:
			e.publish(e.run(s))
		}
	}
	return e.err
}

// At these rates the generator takes turns with a bare socket: one that wakes
// for each call, and one that is flat out.
const (
	tickingRate  = 10_000
	batchingRate = 300_000
)

var setRates = map[link.Transport][]float64{
	link.TCP:  {0.5, 100, tickingRate, 200_000, batchingRate, 500_000},
	link.SCTP: {0.5, 100, 1000, tickingRate, 50_000, 200_000},
}

// engineBench does nothing more after an error.
type engineBench struct {
	ctx       context.Context
	report    func(Run)
	length    time.Duration
	transport link.Transport

	mu  sync.Mutex
	err error
}

func (e *engineBench) run(s scenario) (r Run) {
	server, client := scpRole, generatorRole
	s.Transport = e.transport
	if s.Name == BareSocket || s.Name == BareTicking {
		server, client = bareServerRole, bareClientRole
	}
	if e.note(nil) == nil {
		var err error
		r, err = pair(e.ctx, server, client, s)
		_ = e.note(err)
	}
	return r
}

// note keeps the first error, and returns it.
func (e *engineBench) note(err error) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.err = cmp.Or(e.err, err)
	return e.err
}

func (e *engineBench) publish(runs ...Run) {
	for _, r := range runs {
		if e.err == nil {
			e.report(r)
		}
	}
}

func flatOut(name string, length time.Duration) scenario {
	return scenario{Name: name, Switches: 5000, WarmUp: time.Second, Measure: length, OneCore: true, Bare: true}
}

// takeTurns has a bare socket and the generator take turns, a second at a time,
// and keeps the turn in which their ratio was the median. It returns the generator's run.
func (e *engineBench) takeTurns(bare, ours scenario) Run {
	type turn struct{ bare, ours Run }
	var turns []turn
	bare.Measure, ours.Measure = time.Second, time.Second
	for range e.length / time.Second {
		t := turn{e.run(bare), e.run(ours)}
		t.ours.AgainstBare = t.ours.NsPerCall / max(1, t.bare.NsPerCall)
		turns = append(turns, t)
	}
	slices.SortFunc(turns, func(a, b turn) int { return cmp.Compare(a.ours.AgainstBare, b.ours.AgainstBare) })
	median := turns[(len(turns)-1)/2]
	if ours.Rate != batchingRate { // whose bare socket has been reported
		e.publish(median.bare)
	}
	e.publish(median.ours)
	return median.ours
}

// sideBySide runs s beside a plain run, and returns the rate of that one.
func (e *engineBench) sideBySide(s scenario) float64 {
	plain := flatOut(Plain, s.Measure)
	plain.WarmUp, plain.Pinned, s.Pinned = s.WarmUp, true, true
	plainRun := make(chan Run)
	go func() { plainRun <- e.run(plain) }()
	other, base := e.run(s), <-plainRun
	other.Against = other.NsPerCall / max(1, base.NsPerCall)
	e.publish(base, other)
	return base.CallsPerS
}

// crowd has calls last so long that the wanted number are open at a little over
// half the plain rate. The table has room for more, so that it does not set the pace.
func crowd(open int, plainRate float64, length time.Duration) scenario {
	s := flatOut(Crowded, length)
	s.Open, s.Switches, s.Hold = 2*open, 100_000, time.Duration(float64(open)/(0.55*max(plainRate, 1))*float64(time.Second)).Round(time.Millisecond)
	s.WarmUp = (3 * s.Hold).Round(time.Second) + time.Second
	return s
}
