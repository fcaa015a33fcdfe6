package measure

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/stats"
)

// Interval is a report from a running generator: what it counted since the
// last one, and how things stand now. Times count from the start of the run.
type Interval struct {
	Statistics
	End      time.Duration `json:"end"`
	Open     uint64        `json:"open"`
	PeakOpen uint64        `json:"peak_open"`
	Samples  []Sample      `json:"samples"`
	Events   []Event       `json:"events"`
	Standing Standing      `json:"standing"`
}

// State is what a run is doing.
type State string

// The states, in order.
const (
	Waiting   State = "waiting" // for the start time
	Offering  State = "running"
	Draining  State = "draining"
	HangingUp State = "hanging up"
	Done      State = "done"
)

// EarlierState returns the state that is less far on. One that is unset counts as Offering.
func EarlierState(a, b State) State {
	order := []State{Offering, Draining, HangingUp, Done}
	return order[max(0, min(slices.Index(order, a), slices.Index(order, b)))]
}

// Standing is the figures that are replaced by each report, not added up.
type Standing struct {
	State     State          `json:"state"`
	Window    time.Duration  `json:"window"`     // how long measured calls have been falling due
	Overrun   time.Duration  `json:"overrun"`    // how late the last of them was sent
	GapsUntil time.Duration  `json:"gaps_until"` // when the SCP's last CallGap ends
	CPU       time.Duration  `json:"cpu"`
	MaxRSS    uint64         `json:"max_rss"`
	Links     []stats.Link   `json:"links"`
	Records   *stats.Records `json:"records,omitempty"` // nil if none are kept
}

// EventKind sorts the events of a run.
type EventKind string

// The kinds of Event.
const (
	Info         EventKind = "info"
	Warning      EventKind = "warning"
	LinkLost     EventKind = "link_lost"
	LinkRestored EventKind = "link_restored"
	Changed      EventKind = "change"
)

// Event is a line in the run's log.
type Event struct {
	At     time.Duration `json:"at"`
	Kind   EventKind     `json:"kind"`
	Source string        `json:"source,omitempty"` // a link or an agent
	Text   string        `json:"text"`
}

// Line is the event without its time, safe to show.
func (e Event) Line() string {
	if e.Source == "" {
		return human.Text(e.Text)
	}
	return human.Text(e.Source + ": " + e.Text)
}

// Sample is the record of one failed dialogue.
type Sample struct {
	At       time.Duration `json:"at"`
	Type     string        `json:"type"`
	Failure  Failure       `json:"failure"`
	MSISDN   string        `json:"msisdn"`
	IMSI     string        `json:"imsi"`
	Whole    bool          `json:"whole"` // no message is missing
	SS7      m3ua.Variant  `json:"ss7,omitempty"`
	Messages []Message     `json:"messages"`
}

// Title says which call it was.
func (s *Sample) Title() string {
	title := s.Type + " at " + human.Clock(s.At)
	if s.MSISDN != "" {
		title += ", MSISDN " + s.MSISDN + ", IMSI " + s.IMSI
	}
	return title
}

// BestSample returns the latest dialogue with a failure, a whole one if there is one.
func BestSample(samples []Sample, f Failure) (best *Sample) {
	for i := range samples {
		if s := &samples[i]; s.Failure == f && (best == nil || s.Whole || !best.Whole) {
			best = s
		}
	}
	return best
}

// Message is one M3UA message of a Sample.
type Message struct {
	At       time.Duration `json:"at"`
	Received bool          `json:"received"`
	M3UA     []byte        `json:"m3ua"`
}

// SwitchCounts is the figures of one emulated switch.
type SwitchCounts struct {
	Started, Finished, Failed, Gapped, Answers uint64
	LatencySum, LatencyMax                     time.Duration
}
