// Package session is a run in progress. Once a second it takes a report from the
// generator, adds it to the record, writes the run folder and publishes a
// snapshot; in between it passes on the user's commands.
//
// Nothing here is on the path of a call, and nothing waits for a screen.
package session

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/version"
	"github.com/capload/capload/stats"
)

// Source is a generator: the local engine, or the agents of a cluster.
type Source interface {
	Start(at clock.Time)
	// Collect reports what has happened since it was last called.
	Collect() *measure.Interval
	// Steer replaces the schedule from a time into the run.
	Steer(at time.Duration, pieces []schedule.Piece)
	Switches(into []measure.SwitchCounts)
	Quit()
	Done() <-chan struct{}
}

// Search steers a run by its results.
type Search interface {
	// Begin is called before the run starts, to say what is to come.
	Begin(r *measure.Record)
	// Observe is called after each report.
	Observe(r *measure.Record, latest *measure.Interval, steer func(pieces []schedule.Piece) (from time.Duration))
	// Stop tells it that the run is ending.
	Stop(r *measure.Record)
	// GaveUp reports whether the SCP is gone, so that a drain would only wait.
	GaveUp() bool
}

// Clock is the time that a session goes by.
type Clock interface {
	Now() clock.Time
	After(time.Duration) <-chan time.Time
}

type realClock struct{}

func (realClock) Now() clock.Time                        { return clock.Now() }
func (realClock) After(d time.Duration) <-chan time.Time { return time.After(d) }

// Config is what a session needs.
type Config struct {
	Profile *profile.Checked
	Source  Source
	Folder  *runfolder.Folder // may be nil
	Search  Search            // may be nil
	Records *records.File     // may be nil; else the Source must be a records.Source
	StartAt time.Time         // zero is at once
	Lead    time.Duration     // how long an order takes to reach the source
	Repeat  []string
	Notes   []string
	Clock   Clock // nil is the real one
	// Amend, which may be nil, adds what only the source knows to the record.
	Amend func(*measure.Record)

	deferred []func()
}

// Period is the time between reports.
const Period = time.Second

// Session is a run in progress. Its exported methods are safe for concurrent use.
type Session struct {
	Config
	origin   clock.Time
	commands chan func()
	done     chan struct{}
	snapshot atomic.Pointer[Snapshot]
	quitting atomic.Bool
	watchers struct {
		sync.Mutex
		all []clock.Signal
	}

	record      measure.Record
	summarizer  measure.Summarizer
	sum         measure.Tally
	recent      recent
	control     control
	events      []measure.Event // ours, for the next report
	diskError   string
	records     *records.Writer // may be nil
	recordsLost bool
	breaches    int
	result      *stats.Summary
}

// New prepares a session, and claims its folder. Unless it fails, it takes over the closing of c.
func New(c *Config) (*Session, error) {
	if c.Clock == nil {
		c.Clock = realClock{}
	}
	if _, ok := c.Source.(records.Source); c.Records != nil && !ok {
		return nil, ErrRemoteRecords
	}
	s := &Session{Config: *c, commands: make(chan func(), 64), done: make(chan struct{})}
	d, p := c.Profile.Document, c.Profile.Plan
	s.origin = c.Clock.Now().Add(c.Lead + 2*time.Millisecond)
	var salt string
	if !c.StartAt.IsZero() {
		s.origin, salt = max(s.origin, clock.At(c.StartAt)), c.StartAt.UTC().String()
	}
	s.record = measure.Record{Rules: c.Profile.Rules, Repeat: c.Repeat, Holding: holding(p), Run: stats.Run{
		ID: d.Fingerprint(fmt.Sprint(p.Shard.Count, salt)), Profile: d.Name, Seed: d.Seed, Targets: d.TargetNames(), SSFs: p.SSF.Switches.Len(),
		Workers: p.Workers, Started: time.Now().Add(s.origin.Sub(c.Clock.Now())).Round(time.Millisecond), Version: version.String(),
	}}
	if end := p.OfferingEnd(p.Schedule); end < schedule.Forever {
		s.record.Planned = end
	}
	if p.Shard.Count > 1 {
		s.record.Run.Shards = []stats.Shard{{Index: p.Shard.Index, Of: p.Shard.Count}}
	}
	for _, note := range c.Notes {
		s.record.Note(note)
	}
	s.control = control{planned: p.Schedule, current: p.Schedule}
	if c.Folder != nil {
		s.record.Run.Command = runfolder.Command(&s.record, c.Folder.Path)
		err := c.Folder.Begin(runfolder.Heading(&s.record)+d.Resolved(), s.record.Run.Started)
		if errors.Is(err, runfolder.ErrTaken) {
			return nil, err
		}
		s.noteDisk(err)
	}
	s.record.Standing.State = measure.Waiting
	if c.Search != nil {
		c.Search.Begin(&s.record)
	}
	if c.Amend != nil {
		c.Amend(&s.record)
	}
	s.publish(0)
	c.deferred = nil
	return s, nil
}

// holding is for how long the mean call holds a circuit. Messages and packet data hold none.
func holding(p *engine.Plan) (mean time.Duration) {
	for i := range p.Mix {
		if t := &p.SSF.Types[i]; t.Kind.Opening() == measure.InitialDP {
			life, _ := t.Typical()
			mean += time.Duration(p.Mix.Share(i) * float64(life))
		}
	}
	return mean
}

// Run takes the run to its end.
func (s *Session) Run() *stats.Summary {
	defer close(s.done)
	defer s.Close()
	s.startRecords()
	if s.StartAt.IsZero() { // New has taken a moment, which must not count as lag
		s.origin = max(s.origin, s.Clock.Now().Add(s.Lead+time.Millisecond))
	}
	s.Source.Start(s.origin)
	if s.Search != nil {
		s.Search.Observe(&s.record, new(measure.Interval), s.steer)
	}
	for due := s.Clock.After(s.untilNextReport()); ; {
		select {
		case command := <-s.commands:
			command()
			s.publish(s.snapshot.Load().Open)
		case <-due:
			for len(s.commands) > 0 { // they came first
				(<-s.commands)()
			}
			s.report(false)
			due = s.Clock.After(s.untilNextReport())
		case <-s.Source.Done():
			return s.finish()
		}
	}
}

func (s *Session) elapsed() time.Duration { return s.Clock.Now().Sub(s.origin) }

// untilNextReport keeps reports on whole seconds of the run. Before the start they only count down.
func (s *Session) untilNextReport() time.Duration {
	if elapsed := s.elapsed(); elapsed > -Period {
		return max(0, elapsed).Truncate(Period) + Period - elapsed
	}
	return Period
}

func (s *Session) finish() *stats.Summary {
	if s.Search != nil {
		s.Search.Stop(&s.record)
	}
	if s.quitting.Load() {
		s.log(measure.Changed, "quit at once")
		s.noteStop()
	}
	s.report(true)
	s.result = s.summarizer.Summary(&s.record, false)
	return s.result
}

func (s *Session) report(final bool) {
	if s.elapsed() < Period/2 && !final {
		s.publish(0)
		return
	}
	in := s.Source.Collect()
	s.countRecords(in, final)
	in.Events, s.events = append(in.Events, s.events...), nil
	point := s.record.Add(in, &s.sum)
	s.recent.add(in, &s.sum, point)
	s.recent.traffic = s.record.Traffic(point.PerSecond(point.Counts.Sent()), in.Volume, human.Seconds(point.Seconds), in.Open)
	s.record.Ended = final
	if s.Amend != nil {
		s.Amend(&s.record)
	}
	if s.Search != nil && !final && !s.control.stopped {
		s.Search.Observe(&s.record, in, s.steer)
		if s.Search.GaveUp() {
			s.Source.Quit()
		}
	}
	if s.Folder != nil {
		s.noteDisk(s.Folder.Add(&s.record, in, &s.sum, final, func() *stats.Summary { return s.summarizer.Summary(&s.record, false) }))
	}
	s.publish(in.Open)
	s.stopIfBreached()
}

func (s *Session) log(kind measure.EventKind, text string) {
	const maxPending = 100
	if len(s.events) < maxPending {
		s.events = append(s.events, measure.Event{At: max(0, s.elapsed()), Kind: kind, Text: text})
	}
}

// noteDisk warns of the first failure to write. The run goes on.
func (s *Session) noteDisk(err error) {
	if err == nil || s.diskError != "" {
		return
	}
	s.diskError = fmt.Sprintf("the run folder is incomplete, but the run goes on: %v", err)
	s.log(measure.Warning, s.diskError)
	s.record.Note(s.diskError)
}

// breachReports is for how many reports in a row a threshold must be broken to
// stop a run: the first few calls should not decide.
const breachReports = 5

func (s *Session) stopIfBreached() {
	if !s.Profile.Document.StopEarly || s.Search != nil || s.control.stopped {
		return
	}
	thresholds := s.snapshot.Load().Summary.Thresholds
	broken := ""
	for i, t := range s.record.Rules.Thresholds {
		if result := thresholds[i]; !result.Pass && !result.Undecided && t.IsCeiling() {
			broken = t.Expr
		}
	}
	if broken == "" {
		s.breaches = 0
		return
	}
	s.breaches++
	if s.breaches >= breachReports {
		s.record.Note("stopped early, because this was broken: " + broken)
		s.drain("stopped early: " + broken)
	}
}

// Done is closed when Run returns.
func (s *Session) Done() <-chan struct{} { return s.done }

// Result waits for that, and is what Run returned.
func (s *Session) Result() *stats.Summary {
	<-s.done
	return s.result
}

// SwitchName is the MSC address of a switch.
func (s *Session) SwitchName(id int) string {
	return s.Profile.Plan.SSF.Switches.MSC(node.SwitchID(id)).String()
}

// Switches returns the figures of every switch, reusing into.
func (s *Session) Switches(into []measure.SwitchCounts) []measure.SwitchCounts {
	if n := s.Profile.Plan.SSF.Switches.Len(); len(into) != n {
		into = make([]measure.SwitchCounts, n)
	}
	s.Source.Switches(into)
	return into
}
