package measure

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// Group is the tally of one call type in one phase.
type Group struct {
	Phase Phase `json:"phase"`
	Type  int   `json:"type"`
	Tally
	touched bool
}

// Sheet is what was counted over some time: by a worker in a second, or by
// everyone in a whole run.
type Sheet struct {
	Groups   []*Group  `json:"groups"`
	Lag      Histogram `json:"lag"`
	Sent     uint64    `json:"sent"` // messages
	Received uint64    `json:"received"`
	Stray    uint64    `json:"stray"`

	latest [256]*Group // by type: nearly always the one wanted
}

// Group returns a tally, making it if need be.
func (s *Sheet) Group(phase Phase, typ uint8) *Group {
	if g := s.latest[typ]; g != nil && g.Phase == phase {
		return g
	}
	return s.find(phase, typ)
}

func (s *Sheet) find(phase Phase, typ uint8) *Group {
	i := slices.IndexFunc(s.Groups, func(g *Group) bool { return g.Phase == phase && g.Type == int(typ) })
	if i < 0 {
		i, s.Groups = len(s.Groups), append(s.Groups, &Group{Phase: phase, Type: int(typ)})
	}
	s.latest[typ], s.Groups[i].touched = s.Groups[i], true
	return s.Groups[i]
}

// Add adds other to s.
func (s *Sheet) Add(other *Sheet) {
	for _, g := range other.Groups {
		if g != nil {
			s.Group(g.Phase, uint8(g.Type)).Add(&g.Tally)
		}
	}
	s.Lag.Add(&other.Lag)
	s.Sent += other.Sent
	s.Received += other.Received
	s.Stray += other.Stray
}

// Reset empties s. It keeps the memory of its groups, except those of earlier
// phases that have fallen out of use.
func (s *Sheet) Reset() {
	var last Phase
	for _, g := range s.Groups {
		last = max(last, g.Phase)
	}
	s.Groups = slices.DeleteFunc(s.Groups, func(g *Group) bool { return !g.touched && g.Phase < last })
	for _, g := range s.Groups {
		g.Reset()
		g.touched = false
	}
	s.Lag.Reset()
	clear(s.latest[:])
	s.Sent, s.Received, s.Stray = 0, 0, 0
}

// Sum adds the groups that keep accepts to t.
func (s *Sheet) Sum(t *Tally, keep func(*Group) bool) {
	for _, g := range s.Groups {
		if keep(g) {
			t.Add(&g.Tally)
		}
	}
}

// Interval is a report from a running generator: what it counted since the
// last one, and how things stand now. Times count from the start of the run.
type Interval struct {
	Sheet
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
	State     State         `json:"state"`
	Window    time.Duration `json:"window"`     // how long measured calls have been falling due
	Overrun   time.Duration `json:"overrun"`    // how late the last of them was sent
	GapsUntil time.Duration `json:"gaps_until"` // when the SCP's last CallGap ends
	CPU       time.Duration `json:"cpu"`
	MaxRSS    uint64        `json:"max_rss"`
	Links     []stats.Link  `json:"links"`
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
