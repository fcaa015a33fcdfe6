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
	Pass    Verdict = "pass"    // the SCP served the calls that the profile describes, within the thresholds
	Fail    Verdict = "fail"    // the SCP, or the network before it, fell short
	Invalid Verdict = "invalid" // this run cannot tell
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
	Traffic   *Traffic  `json:"traffic,omitempty"` // at the achieved rate; a search has its own
	Stalls    []Stall   `json:"stalls,omitempty"`  // the longest hundred

	Thresholds   []Threshold      `json:"thresholds"`
	Types        map[string]Group `json:"types"`                   // by call type
	WarmUp       *Calls           `json:"warm_up,omitempty"`       // the part of Calls that is left out of the verdict
	SCPInitiated *Group           `json:"scp_initiated,omitempty"` // dialogues that the SCP opened; not part of Calls
	Capacity     *Capacity        `json:"capacity,omitempty"`

	Stopped *Stopped `json:"stopped,omitempty"` // set if the run was ended before its time
	Records *Records `json:"records,omitempty"` // set if call records were kept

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

	// Intervals is by operation too. A search has none, and nor has a run that is live.
	Intervals map[string]Intervals `json:"latency_intervals,omitempty"`

	// Endings says what ended each started call: subscriber, expiry, scp, drain or
	// fault, and cut for those in Calls.Cut. It is nil for a run that did not count them.
	Endings map[string]uint64 `json:"endings,omitempty"`
	// EndedBySCP divides Endings["scp"] by release cause, a number or "none".
	EndedBySCP map[string]uint64 `json:"ended_by_scp,omitempty"`
}

// Stopped says when a run was ended before its time.
type Stopped struct {
	AtSeconds      float64 `json:"at_seconds"`
	PlannedSeconds float64 `json:"planned_seconds"`
	Text           string  `json:"text"` // such as "stopped at 0:04 of 1:00"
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

	// FellBack is those, completed or failed, that were tried again in a lower CAP version.
	FellBack uint64 `json:"fell_back,omitempty"`
}

// Rate is in calls per second, after the warm-up.
type Rate struct {
	OfferedCPS  float64 `json:"offered_cps"`
	AchievedCPS float64 `json:"achieved_cps"` // calls whose first message was sent
}

// Traffic is a rate of calls in the other units of network planning.
type Traffic struct {
	BHCA                      float64 `json:"bhca"`
	MessagesSentPerSecond     float64 `json:"messages_sent_per_second"` // TCAP messages
	MessagesReceivedPerSecond float64 `json:"messages_received_per_second"`
	MbitSentPerSecond         float64 `json:"mbit_sent_per_second"` // of M3UA messages, without SCTP and IP
	MbitReceivedPerSecond     float64 `json:"mbit_received_per_second"`
	OpenDialogues             uint64  `json:"open_dialogues"` // at the peak
	Erlangs                   float64 `json:"erlangs"`        // the rate of voice calls, times the profile's mean ringing and holding time
}

// Stall is a time when the SCP owed answers and gave none.
type Stall struct {
	AtSeconds float64 `json:"at_seconds"`
	LengthMs  float64 `json:"length_ms"`
}

// Failure counts the calls that failed in one way.
type Failure struct {
	Cause  string `json:"cause"`
	Detail string `json:"detail"`
	Count  uint64 `json:"count"`
}

// Latency is from when a request was due until its answer was read. Count has
// every request once: one that timed out, or that events overtook, enters at the
// time that it had waited.
type Latency struct {
	Count    uint64  `json:"count"`
	Timeouts uint64  `json:"timeouts"`
	P50Ms    float64 `json:"p50_ms"`
	P90Ms    float64 `json:"p90_ms"`
	P99Ms    float64 `json:"p99_ms"`
	P999Ms   float64 `json:"p99_9_ms"`
	MaxMs    float64 `json:"max_ms"`

	SCP ResponseTime `json:"scp,omitzero"` // the same requests, without capload's own share
}

// Intervals is the uncertainty of a latency's percentiles.
type Intervals struct {
	P50  Interval `json:"p50"`
	P90  Interval `json:"p90"`
	P99  Interval `json:"p99"`
	P999 Interval `json:"p99_9"`
}

// Interval is a confidence interval of 95%, which allows for correlation in time.
type Interval struct {
	LowMs  float64  `json:"low_ms"`
	HighMs *float64 `json:"high_ms"` // nil if there were too few samples to set one
}

// ResponseTime is from when a request left capload until its answer reached this host.
type ResponseTime struct {
	P50Ms  float64 `json:"p50_ms"`
	P90Ms  float64 `json:"p90_ms"`
	P99Ms  float64 `json:"p99_ms"`
	P999Ms float64 `json:"p99_9_ms"`
	MaxMs  float64 `json:"max_ms"`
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

	// capload's own share of the latencies, in sending and in reading.
	ShareP50Ms float64 `json:"share_p50_ms"`
	ShareP99Ms float64 `json:"share_p99_ms"`
	ShareMaxMs float64 `json:"share_max_ms"`

	// Times when capload was held up for 10 ms or more.
	Pauses         uint64  `json:"pauses"`
	PausedSeconds  float64 `json:"paused_seconds"`
	LongestPauseMs float64 `json:"longest_pause_ms"`
}

// Threshold is one condition and how it came out.
type Threshold struct {
	Expr   string `json:"expr"`
	Actual string `json:"actual"`
	Pass   bool   `json:"pass"`

	// Undecided is set if it did not pass, but that is not held against the SCP:
	// there was nothing to judge, or it would have held but for capload.
	Undecided bool `json:"undecided,omitempty"`
	// SCPActual is a latency without capload's own share.
	SCPActual string `json:"scp_actual,omitempty"`

	// Interval is that of a percentile.
	Interval *Interval `json:"interval,omitempty"`
	// TooShort is set if the limit lies within the noise of Actual, so that a
	// longer run might come out the other way. It has no part in the verdict.
	TooShort bool `json:"too_short,omitempty"`
}

// Finding is something in the run that deserves a look.
type Finding struct {
	Kind        string  `json:"kind"` // latency_drift, failure_burst, link_outage, peer_not_reading, stall, drained, paused, too_short, records_lost or note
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
