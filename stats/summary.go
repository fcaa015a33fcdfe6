// Package stats is the result of a run, as written to summary.json.
//
// Fields are only ever added: none is renamed or removed.
package stats

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// Format is the version of summary.json.
const Format = 1

// Verdict is the judgement on a run.
type Verdict string

// The verdicts.
const (
	Pass    Verdict = "pass"
	Fail    Verdict = "fail"    // a threshold failed or, with none given, a call did
	Invalid Verdict = "invalid" // capload was at fault, so the figures say nothing of the SCP
)

// Summary is the result of a run.
type Summary struct {
	Format  int      `json:"format"`
	Verdict Verdict  `json:"verdict"`
	Reasons []string `json:"reasons"` // for a verdict other than Pass
	Partial bool     `json:"partial"` // the run did not end in order, or a shard is missing

	Group               // all offered calls
	Rate      Rate      `json:"rate"`
	Generator Generator `json:"generator"`

	Thresholds   []Threshold      `json:"thresholds"`
	Types        map[string]Group `json:"types"`                   // by call type
	WarmUp       *Calls           `json:"warm_up,omitempty"`       // the part of Calls that is left out of the verdict
	SCPInitiated *Group           `json:"scp_initiated,omitempty"` // dialogues that the SCP opened; not part of Calls
	Capacity     *Capacity        `json:"capacity,omitempty"`

	Findings []Finding `json:"findings"`
	Changes  []Change  `json:"changes"`
	Links    []Link    `json:"links"`
	Run      Run       `json:"run"`
}

// Group is the figures for some calls. Latency leaves out the warm-up.
type Group struct {
	Calls    Calls              `json:"calls"`
	Outcomes map[string]uint64  `json:"outcomes"` // of the completed calls
	Failures []Failure          `json:"failures"` // most frequent first
	Latency  map[string]Latency `json:"latency"`  // by operation
}

// Calls is the books. Offered = Started + Gapped + Dropped, and Started =
// Completed + Failed + Cut.
type Calls struct {
	Offered        uint64 `json:"offered"`
	Started        uint64 `json:"started"`
	Gapped         uint64 `json:"gapped"`  // held back by the SCP's CallGap
	Dropped        uint64 `json:"dropped"` // capload could not start them
	Completed      uint64 `json:"completed"`
	Failed         uint64 `json:"failed"`
	Cut            uint64 `json:"cut"`             // still open at a forced quit
	PeakConcurrent uint64 `json:"peak_concurrent"` // for the whole run only
}

// Rate is in calls per second, after the warm-up.
type Rate struct {
	OfferedCPS  float64 `json:"offered_cps"`
	AchievedCPS float64 `json:"achieved_cps"` // calls whose first message was sent
}

// Failure counts the calls that failed in one way.
type Failure struct {
	Cause  string `json:"cause"`
	Detail string `json:"detail"`
	Count  uint64 `json:"count"`
}

// Latency is from when a request was due until its answer was read. Count
// includes the time-outs, which enter at the time they took.
type Latency struct {
	Count    uint64  `json:"count"`
	Timeouts uint64  `json:"timeouts"`
	P50Ms    float64 `json:"p50_ms"`
	P90Ms    float64 `json:"p90_ms"`
	P99Ms    float64 `json:"p99_ms"`
	P999Ms   float64 `json:"p99_9_ms"`
	MaxMs    float64 `json:"max_ms"`
}

// Generator is capload's own health.
type Generator struct {
	LagP50Ms         float64 `json:"lag_p50_ms"` // from a call's due time until it was handed to the socket
	LagP99Ms         float64 `json:"lag_p99_ms"`
	LagMaxMs         float64 `json:"lag_max_ms"`
	LateCalls        uint64  `json:"late_calls"`      // sent over 50 ms late
	BlockedSeconds   float64 `json:"blocked_seconds"` // on full sockets; not part of the lag
	CPUSeconds       float64 `json:"cpu_seconds"`
	MaxRSSBytes      uint64  `json:"max_rss_bytes"`
	MessagesSent     uint64  `json:"messages_sent"`
	MessagesReceived uint64  `json:"messages_received"`
	StrayMessages    uint64  `json:"stray_messages"` // received for no open dialogue
}

// Threshold is one condition and how it came out.
type Threshold struct {
	Expr   string `json:"expr"`
	Actual string `json:"actual"`
	Pass   bool   `json:"pass"`
}

// Finding is something in the run that deserves a look.
type Finding struct {
	Kind        string  `json:"kind"` // latency_drift, failure_burst, link_outage, peer_not_reading or note
	FromSeconds float64 `json:"from_seconds"`
	ToSeconds   float64 `json:"to_seconds"`
	Text        string  `json:"text"`
}

// Change is something that was done to the run while it ran.
type Change struct {
	AtSeconds float64 `json:"at_seconds"`
	Text      string  `json:"text"`
}

// ReadSummary reads the summary.json in a run folder.
func ReadSummary(dir string) (*Summary, error) {
	path := filepath.Join(dir, "summary.json")
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	s := new(Summary)
	if err := json.Unmarshal(data, s); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if s.Format != Format {
		return nil, fmt.Errorf("%s has format %d, and this capload reads format %d", path, s.Format, Format)
	}
	return s, nil
}
