package measure

import (
	"time"

	"github.com/capload/capload/stats"
)

// Wait is how long one request waited.
type Wait struct {
	Total    time.Duration // from when it was due until its answer was read
	Response time.Duration // the part of that which was the SCP's
	TimedOut bool
}

// Latency is the waits of one operation.
type Latency struct {
	Times     Histogram `json:"times"`
	Sketch    Sketch    `json:"sketch"` // the same times
	Responses Histogram `json:"responses"`
	Timeouts  uint64    `json:"timeouts"`
}

// Record adds a request.
func (l *Latency) Record(w Wait) {
	l.Times.Record(w.Total)
	l.Sketch.Record(w.Total)
	l.Responses.Record(w.Response)
	if w.TimedOut {
		l.Timeouts++
	}
}

// Reset empties l and keeps its memory.
func (l *Latency) Reset() {
	l.Times.Reset()
	l.Responses.Reset()
	clear(l.Sketch.Counts)
	l.Timeouts = 0
}

// Add adds other to l.
func (l *Latency) Add(other *Latency) {
	l.Times.Add(&other.Times)
	l.Responses.Add(&other.Responses)
	l.Sketch.Add(other.Sketch)
	l.Timeouts += other.Timeouts
}

// Summary gives the usual percentiles.
func (l *Latency) Summary() stats.Latency {
	all := l.Times.percentiles()
	return stats.Latency{
		Count: l.Times.Count(), Timeouts: l.Timeouts, SCP: l.Responses.percentiles(),
		P50Ms: all.P50Ms, P90Ms: all.P90Ms, P99Ms: all.P99Ms, P999Ms: all.P999Ms, MaxMs: all.MaxMs,
	}
}

func (h *Histogram) percentiles() stats.ResponseTime {
	return stats.ResponseTime{P50Ms: h.Ms(50), P90Ms: h.Ms(90), P99Ms: h.Ms(99), P999Ms: h.Ms(99.9), MaxMs: h.Ms(100)}
}

// ShortestPause is the least that counts in Pauses.
const ShortestPause = 10 * time.Millisecond

// Pauses is the times when capload itself was held up.
type Pauses struct {
	Count   uint64        `json:"count"`
	Total   time.Duration `json:"total"`
	Longest time.Duration `json:"longest"`
}

// Add adds other to p.
func (p *Pauses) Add(other Pauses) {
	p.Count, p.Total, p.Longest = p.Count+other.Count, p.Total+other.Total, max(p.Longest, other.Longest)
}
