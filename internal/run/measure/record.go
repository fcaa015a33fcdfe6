package measure

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// Bounds on what a Record keeps. The oldest give way.
const (
	MaxChanges        = 1000
	MaxSamples        = 64
	samplesPerFailure = 3
)

// Record is all that is known of a run, in a form that can be saved and added
// to those of other shards. The summary follows from it.
type Record struct {
	Run      stats.Run       `json:"run"`
	Rules    Rules           `json:"rules"`
	Repeat   []string        `json:"repeat"` // the command and flags that, with the resolved profile, run it again
	Ended    bool            `json:"ended"`  // in order
	Elapsed  time.Duration   `json:"elapsed"`
	Total    Statistics      `json:"total"`
	PeakOpen uint64          `json:"peak_open"`
	Standing Standing        `json:"standing"`
	Episodes Episodes        `json:"episodes"`
	Changes  []stats.Change  `json:"changes"`
	Notes    []string        `json:"notes"`
	Faults   []string        `json:"faults"` // reasons for an invalid verdict that the counts do not show
	Capacity *stats.Capacity `json:"capacity"`

	Planned   time.Duration `json:"planned"`    // the length of the offering; 0 if it has no end
	StoppedAt time.Duration `json:"stopped_at"` // when the offering was ended early; else 0

	Holding time.Duration `json:"holding"` // for how long the mean call holds a circuit

	// Missing is set by whoever finds that shards are absent. It is not saved,
	// because they may yet be added.
	Missing string `json:"-"`

	// These are larger, and saved less often.
	History History  `json:"-"`
	Samples []Sample `json:"-"`
}

// Add takes a report. It leaves the report's offered calls summed in sum, and
// returns them as a point in time.
func (r *Record) Add(in *Interval, sum *Tally) Point {
	sum.Reset()
	in.Sum(sum, r.Rules.Offered)
	p := Point{Seconds: (in.End - r.Elapsed).Seconds(), Counts: sum.Counts, Open: in.Open, Opening: sum.Opening()}
	r.History.Add((r.Elapsed+in.End)/2, &p)
	r.Episodes.noteFailures(r.Elapsed, in.End, sum)
	r.Total.Add(&in.Statistics)
	r.Elapsed, r.PeakOpen, r.Standing = in.End, max(r.PeakOpen, in.PeakOpen), in.Standing
	for _, e := range in.Events {
		r.Episodes.noteEvent(e)
		if e.Kind == Changed {
			r.Changes = append(r.Changes[max(0, len(r.Changes)-MaxChanges+1):], stats.Change{AtSeconds: seconds(e.At), Text: e.Text})
		}
	}
	for _, s := range in.Samples {
		r.keep(s)
	}
	return p
}

// keep holds the latest few samples of each failure, and prefers whole ones.
func (r *Record) keep(s Sample) {
	var same []int
	for i := range r.Samples {
		if r.Samples[i].Failure == s.Failure {
			same = append(same, i)
		}
	}
	drop := 0
	switch partial := slices.IndexFunc(same, func(i int) bool { return !r.Samples[i].Whole }); {
	case len(same) < samplesPerFailure && len(r.Samples) < MaxSamples:
		r.Samples = append(r.Samples, s)
		return
	case partial >= 0:
		drop = same[partial]
	case len(same) > 0 && !s.Whole:
		return
	case len(same) > 0:
		drop = same[0]
	}
	r.Samples = append(slices.Delete(r.Samples, drop, drop+1), s)
}

// Merge adds the record of another shard.
func (r *Record) Merge(other *Record) {
	r.Run.Shards, r.Run.Workers = append(r.Run.Shards, other.Run.Shards...), r.Run.Workers+other.Run.Workers
	r.Run.Targets = append(r.Run.Targets, other.Run.Targets...)
	slices.Sort(r.Run.Targets)
	r.Run.Targets = slices.Compact(r.Run.Targets)
	r.Ended, r.Elapsed, r.PeakOpen = r.Ended && other.Ended, max(r.Elapsed, other.Elapsed), r.PeakOpen+other.PeakOpen
	if r.StoppedAt == 0 || other.StoppedAt != 0 && other.StoppedAt < r.StoppedAt {
		r.StoppedAt = other.StoppedAt
	}
	r.Total.Add(&other.Total)
	r.Standing.Merge(&other.Standing)
	r.Episodes.Bursts = append(r.Episodes.Bursts, other.Episodes.Bursts...)
	r.Episodes.Outages = append(r.Episodes.Outages, other.Episodes.Outages...)
	r.Episodes.Omitted += other.Episodes.Omitted
	r.Changes, r.Notes, r.Faults = append(r.Changes, other.Changes...), append(r.Notes, other.Notes...), append(r.Faults, other.Faults...)
	r.History.Merge(other.History)
	for _, s := range other.Samples {
		r.keep(s)
	}
}

// Merge adds how another generator stands.
func (s *Standing) Merge(other *Standing) {
	s.Window, s.Overrun, s.GapsUntil = max(s.Window, other.Window), max(s.Overrun, other.Overrun), max(s.GapsUntil, other.GapsUntil)
	s.CPU, s.MaxRSS, s.Links = s.CPU+other.CPU, max(s.MaxRSS, other.MaxRSS), append(s.Links, other.Links...)
	s.Records = addRecords(s.Records, other.Records)
}

// Note adds a remark for the summary.
func (r *Record) Note(text string) {
	if text = human.Text(text); !slices.Contains(r.Notes, text) && len(r.Notes) < MaxEpisodes {
		r.Notes = append(r.Notes, text)
	}
}
