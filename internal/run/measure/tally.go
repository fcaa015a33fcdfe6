package measure

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/stats"
)

// LateAfter is how far behind its due time a call may be sent and not count as late.
const LateAfter = 50 * time.Millisecond

// Counts is the books, and what capload counts against itself.
type Counts struct {
	Started   uint64 `json:"started"`
	Gapped    uint64 `json:"gapped"`
	Completed uint64 `json:"completed"`
	Failed    uint64 `json:"failed"`
	FellBack  uint64 `json:"fell_back,omitempty"` // finished in a lower version than they began in
	Unsent    uint64 `json:"unsent"`              // started, but no link took the first message
	Late      uint64 `json:"late"`
	Excused   uint64 `json:"excused,omitempty"` // failed, but perhaps because capload was late

	// Dropped calls, by reason.
	TooLate      uint64 `json:"too_late"`
	NoRoom       uint64 `json:"no_room"`
	NoSubscriber uint64 `json:"no_subscriber"`
}

// Dropped is the calls that capload could not start.
func (c *Counts) Dropped() uint64 { return c.TooLate + c.NoRoom + c.NoSubscriber }

// Offered is the calls that fell due.
func (c *Counts) Offered() uint64 { return c.Started + c.Gapped + c.Dropped() }

// Sent is the calls whose first message went out.
func (c *Counts) Sent() uint64 { return c.Started - min(c.Unsent, c.Started) }

// Finished is the calls that have completed or failed.
func (c *Counts) Finished() uint64 { return c.Completed + c.Failed }

// Add adds other to c.
func (c *Counts) Add(other *Counts) {
	c.Started += other.Started
	c.Gapped += other.Gapped
	c.Completed += other.Completed
	c.Failed += other.Failed
	c.FellBack += other.FellBack
	c.Unsent += other.Unsent
	c.Late += other.Late
	c.Excused += other.Excused
	c.TooLate += other.TooLate
	c.NoRoom += other.NoRoom
	c.NoSubscriber += other.NoSubscriber
}

// Books returns the counts of a run that has ended: what is still open was cut.
func (c *Counts) Books() stats.Calls {
	return stats.Calls{
		Offered: c.Offered(), Started: c.Started, Gapped: c.Gapped, Dropped: c.Dropped(),
		Completed: c.Completed, Failed: c.Failed, FellBack: c.FellBack, Cut: c.Started - min(c.Started, c.Finished()),
	}
}

// MaxFailures bounds the details that a Tally tells apart.
const MaxFailures = 256

// Tally is everything counted for some calls.
type Tally struct {
	Counts
	Outcomes [Outcomes]uint64    `json:"outcomes"`
	Failures map[Failure]uint64  `json:"failures"`
	Latency  [Operations]Latency `json:"latency"`

	Endings  [Endings]uint64         `json:"endings"`
	Releases map[ReleaseCause]uint64 `json:"releases"` // of the calls ended BySCP
}

// Fail counts calls that failed in one way.
func (t *Tally) Fail(f Failure, n uint64) {
	t.Failed += n
	t.countFailure(f, n)
}

func (t *Tally) countFailure(f Failure, n uint64) {
	if t.Failures == nil {
		t.Failures = map[Failure]uint64{}
	}
	if len(t.Failures) >= MaxFailures && t.Failures[f] == 0 {
		f.Detail = OtherDetail
	}
	t.Failures[f] += n
}

// Add adds other to t.
func (t *Tally) Add(other *Tally) {
	t.addCalls(other)
	for op := range t.Latency {
		t.Latency[op].Add(&other.Latency[op])
	}
}

// addCalls is Add without the latencies.
func (t *Tally) addCalls(other *Tally) {
	t.Counts.Add(&other.Counts)
	for o, n := range other.Outcomes {
		t.Outcomes[o] += n
	}
	for f, n := range other.Failures {
		t.countFailure(f, n)
	}
	for e, n := range other.Endings {
		t.Endings[e] += n
	}
	for cause, n := range other.Releases {
		t.countRelease(cause, n)
	}
}

// Reset empties t and keeps its memory.
func (t *Tally) Reset() {
	t.Counts, t.Outcomes, t.Endings = Counts{}, [Outcomes]uint64{}, [Endings]uint64{}
	clear(t.Releases)
	clear(t.Failures)
	for op := range t.Latency {
		t.Latency[op].Reset()
	}
}

// Opening is the latencies of the operations that open a dialogue.
func (t *Tally) Opening() (s Sketch) {
	for op := range Operations {
		if op.Opens() {
			s.Add(t.Latency[op].Sketch)
		}
	}
	return s
}

// Summary gives the figures as summary.json has them.
func (t *Tally) Summary() stats.Group {
	g := stats.Group{
		Calls:    t.Books(),
		Outcomes: map[string]uint64{Answered.String(): 0},
		Failures: []stats.Failure{},
		Latency:  map[string]stats.Latency{},
	}
	for o, n := range t.Outcomes {
		if n > 0 {
			g.Outcomes[Outcome(o).String()] = n
		}
	}
	for f, n := range t.Failures {
		g.Failures = append(g.Failures, stats.Failure{Cause: string(f.Cause), Detail: f.Detail, Count: n})
	}
	slices.SortFunc(g.Failures, func(a, b stats.Failure) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), strings.Compare(a.Cause, b.Cause), strings.Compare(a.Detail, b.Detail))
	})
	for op := range Operations {
		if l := &t.Latency[op]; op <= ApplyChargingReport || l.Times.Count() > 0 {
			g.Latency[op.String()] = l.Summary()
		}
	}
	t.summarizeEndings(&g)
	return g
}

// MarshalText lets a Failure be the key of a JSON object.
func (f Failure) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (f *Failure) UnmarshalText(text []byte) error {
	cause, detail, _ := strings.Cut(string(text), ": ")
	*f = Failure{Cause(cause), detail}
	return nil
}
