package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/capload/capload/internal/human"
)

// EngineOptions is how to run the engine benchmarks. The zero value is the short form.
type EngineOptions struct {
	Time time.Duration // measured in each run, in whole seconds; by default 3
	// Open adds a run with this many open dialogues, on 100,000 gsmSSFs.
	Open int
}

// Run is one run of whole prepaid calls over loopback TCP, with the reference
// SCP in another process.
type Run struct {
	Name          string  `json:"name"`
	Calls         uint64  `json:"calls"`
	Failed        uint64  `json:"failed"` // or dropped
	CallsPerS     float64 `json:"calls_per_s"`
	NsPerCall     float64 `json:"cpu_ns_per_call"`               // the generator's CPU time
	SCPNsPerCall  float64 `json:"scp_cpu_ns_per_call,omitempty"` // the SCP's
	Cores         float64 `json:"cores_used"`
	AllocsPerCall float64 `json:"allocs_per_call"` // of the whole process, with its reports
	Open          uint64  `json:"open"`
	RSSBytes      uint64  `json:"max_rss_bytes,omitempty"`

	// Only for a run at a set rate.
	SetCPS   float64 `json:"set_cps,omitempty"`
	LagP50Ms float64 `json:"lag_p50_ms,omitempty"`
	LagP99Ms float64 `json:"lag_p99_ms,omitempty"`
}

func (r *Run) setCost(elapsed, cpu time.Duration) {
	elapsed = max(elapsed, 1)
	r.CallsPerS, r.NsPerCall, r.Cores = float64(r.Calls)/elapsed.Seconds(), float64(cpu)/float64(max(1, r.Calls)), float64(cpu)/float64(elapsed)
}

// The names of the runs that are not at a set rate.
const (
	BareSocket = "bare socket"
	Saturated  = "saturated"
	Watched    = "saturated, dashboard on"
	Crowded    = "saturated, many open"
)

// Engine runs the generator flat out on one core, beside a bare socket, and then
// at set rates. It calls report with each result. See ServeIfChild.
func Engine(ctx context.Context, o EngineOptions, report func(Run)) error {
	s := scenario{Switches: 5000, WarmUp: time.Second, Measure: max(time.Second, o.Time.Round(time.Second)), OneCore: true, Bare: true}
	if o.Time == 0 {
		s.Measure = 3 * time.Second
	}
	var err error
	try := func(name string, server, client role, s scenario) (r Run) {
		if s.Name = name; err == nil {
			if r, err = pair(ctx, server, client, s); err == nil {
				report(r)
			}
		}
		return r
	}
	try(BareSocket, bareServerRole, bareClientRole, s)
	top := try(Saturated, scpRole, generatorRole, s).CallsPerS
	watched := s
	watched.Bare = false
	try(Watched, scpRole, generatorRole, watched)
	if o.Open > 0 {
		// Calls last just long enough to keep the table full at somewhat less than the top rate.
		crowded := s
		crowded.Open, crowded.Switches, crowded.Hold = o.Open, 100_000, time.Duration(float64(o.Open)/(0.6*max(top, 1))*float64(time.Second)).Round(time.Millisecond)
		crowded.WarmUp = (3 * crowded.Hold).Round(time.Second) + time.Second
		try(Crowded, scpRole, generatorRole, crowded)
	}
	s.OneCore, s.Bare, s.Hold = false, false, 100*time.Millisecond
	for _, s.Rate = range []float64{0.5, 100, 10_000, 200_000, 500_000} {
		if s.Rate < 0.7*top {
			try(fmt.Sprintf("%s calls/s", human.Number(s.Rate)), scpRole, generatorRole, s)
		}
	}
	return err
}
