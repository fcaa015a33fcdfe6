package session

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// Bounds on what a snapshot holds of the last moments.
const (
	RecentReports = 5   // for percentiles
	RecentPoints  = 600 // for charts
	MaxEvents     = 500
)

// Snapshot is a run as it stood at one moment. It never changes.
type Snapshot struct {
	Summary *stats.Summary // so far; its cut calls are the open ones
	State   measure.State
	Elapsed time.Duration // negative before the start
	End     time.Duration // of the offering, or schedule.Forever
	Stage   string
	Rate    float64 // as scheduled
	WarmUp  bool
	Paused  bool
	Open    uint64
	Warning string // of a fault on our side

	Traffic       *stats.Traffic  // in the latest report; nil before the first
	Points        []measure.Point // the latest, a report each
	History       measure.History // the whole run
	Recent        [measure.Operations]stats.Latency
	RecentLagMs   float64 // p99
	Distributions [measure.Operations]measure.Sketch
	Events        []measure.Event
	EventCount    int // in all; Events is the latest
	Samples       []measure.Sample
}

// Latest is the last report, or an empty one.
func (s *Snapshot) Latest() *measure.Point {
	if len(s.Points) == 0 {
		return new(measure.Point)
	}
	return &s.Points[len(s.Points)-1]
}

// RecentByName is Recent in the form that a summary has.
func (s *Snapshot) RecentByName() map[string]stats.Latency {
	byName := map[string]stats.Latency{}
	for op := range measure.Operations {
		byName[op.String()] = s.Recent[op]
	}
	return byName
}

// recent is the last few reports.
type recent struct {
	tallies    [RecentReports]measure.Tally
	lags       [RecentReports]measure.Histogram
	next       int
	sum        measure.Tally
	lag        measure.Histogram
	points     []measure.Point
	events     []measure.Event
	eventCount int
	traffic    *stats.Traffic
}

func (r *recent) add(in *measure.Interval, sum *measure.Tally, p measure.Point) {
	i := r.next % RecentReports
	r.next++
	r.tallies[i].Reset()
	r.tallies[i].Add(sum)
	r.lags[i].Reset()
	r.lags[i].Add(&in.Lag)
	r.sum.Reset()
	r.lag.Reset()
	for i := range r.tallies {
		r.sum.Add(&r.tallies[i])
		r.lag.Add(&r.lags[i])
	}
	// Snapshots share these, which is safe because they are only appended to.
	r.points = append(r.points[max(0, len(r.points)-RecentPoints+1):], p)
	r.events, r.eventCount = append(r.events, in.Events...), r.eventCount+len(in.Events)
	r.events = r.events[max(0, len(r.events)-MaxEvents):]
}

// Snapshot returns the latest.
func (s *Session) Snapshot() *Snapshot { return s.snapshot.Load() }

// Watch returns a signal that is raised for each new snapshot.
func (s *Session) Watch() clock.Signal {
	signal := clock.NewSignal()
	s.watchers.Lock()
	defer s.watchers.Unlock()
	s.watchers.all = append(s.watchers.all, signal)
	return signal
}

// Unwatch gives one up.
func (s *Session) Unwatch(signal clock.Signal) {
	s.watchers.Lock()
	defer s.watchers.Unlock()
	s.watchers.all = slices.DeleteFunc(s.watchers.all, func(other clock.Signal) bool { return other == signal })
}

// behindMs is the send lag at which the user is told, well before it spoils the verdict.
const behindMs = 20

func (s *Session) publish(open uint64) {
	r, c, elapsed := &s.record, &s.control, s.elapsed()
	piece, rate := c.current.At(max(0, elapsed+s.Lead))
	snap := &Snapshot{
		Summary: s.summarizer.Summary(r, !r.Ended), State: r.Standing.State, Elapsed: elapsed, End: s.Profile.Plan.OfferingEnd(c.current),
		Stage: piece.Name, Rate: rate, WarmUp: elapsed < s.Profile.Plan.WarmUp, Paused: c.paused, Open: open, Warning: s.diskError,
		Traffic: s.recent.traffic, Points: s.recent.points, History: r.History.Clone(), RecentLagMs: s.recent.lag.Ms(99),
		Events: s.recent.events, EventCount: s.recent.eventCount, Samples: slices.Clone(r.Samples),
	}
	switch {
	case snap.State == measure.Offering && c.stopped:
		snap.State = measure.Draining
	case snap.State == measure.Waiting && elapsed > -Period:
		snap.State = measure.Offering
	}
	for op := range measure.Operations {
		snap.Recent[op] = s.recent.sum.Latency[op].Summary()
		snap.Distributions[op].Add(s.summarizer.Measured.Latency[op].Sketch)
	}
	if faults := s.recent.sum.Faults(); len(faults) > 0 {
		snap.Warning = faults[0]
	} else if snap.RecentLagMs > behindMs {
		snap.Warning = "capload is falling behind its schedule, and its lag is in the latencies"
	}
	s.snapshot.Store(snap)
	s.watchers.Lock()
	defer s.watchers.Unlock()
	for _, signal := range s.watchers.all {
		signal.Raise()
	}
}
