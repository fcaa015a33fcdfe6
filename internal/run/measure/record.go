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
	Total    Sheet           `json:"total"`
	PeakOpen uint64          `json:"peak_open"`
	Standing Standing        `json:"standing"`
	Episodes Episodes        `json:"episodes"`
	Changes  []stats.Change  `json:"changes"`
	Notes    []string        `json:"notes"`
	Faults   []string        `json:"faults"` // reasons for an invalid verdict that the counts do not show
	Capacity *stats.Capacity `json:"capacity"`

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
	r.Total.Add(&in.Sheet)
	r.Elapsed, r.PeakOpen, r.Standing = in.End, max(r.PeakOpen, in.PeakOpen), in.Standing
	for _, e := range in.Events {
		if r.Episodes.noteEvent(e); e.Kind == Changed {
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
}

func isMeasured(p Phase) bool { return p != WarmUp }

// Summarizer makes summaries, and keeps the histograms that it sums into.
type Summarizer struct {
	// Measured is the sum of the measured calls, as of the last Summary.
	Measured Tally
	scratch  Tally
}

// Summary gives the result. While the run is live, calls that are still open
// are not yet counted as cut.
func (z *Summarizer) Summary(r *Record, live bool) *stats.Summary {
	j := r.judge(!live, &z.Measured)
	s := &stats.Summary{
		Format: stats.Format, Verdict: j.Verdict, Reasons: j.Reasons, Thresholds: j.Thresholds, Partial: !r.Ended && !live || r.Missing != "",
		Group: z.group(r, r.Rules.Offered), Rate: r.rate(&z.Measured.Counts), Generator: r.generator(),
		Types: map[string]stats.Group{}, Capacity: r.Capacity, Findings: r.Findings(), Run: r.Run,
		Changes: append([]stats.Change{}, r.Changes...), Links: append([]stats.Link{}, r.Standing.Links...),
	}
	s.Calls.PeakConcurrent, s.Run.DurationSeconds = r.PeakOpen, seconds(r.Elapsed)
	for i, name := range r.Rules.Types {
		s.Types[name] = z.group(r, func(g *Group) bool { return g.Type == i })
	}
	if g := z.group(r, func(g *Group) bool { return !r.Rules.Offered(g) }); g.Calls.Started > 0 {
		s.SCPInitiated = &g
	}
	if g := z.group(r, func(g *Group) bool { return g.Phase == WarmUp && r.Rules.Offered(g) }); g.Calls.Offered > 0 {
		s.WarmUp = &g.Calls
	}
	return s
}

func (z *Summarizer) group(r *Record, keep func(*Group) bool) stats.Group {
	z.scratch.Reset()
	for _, g := range r.Total.Groups {
		switch {
		case !keep(g):
		case isMeasured(g.Phase):
			z.scratch.Add(&g.Tally)
		default:
			z.scratch.addCalls(&g.Tally)
		}
	}
	return z.scratch.Summary()
}

func (r *Record) judge(over bool, measured *Tally) Judgement {
	j := r.Rules.Judge(&r.Total, isMeasured, over, measured)
	if c := r.Capacity; c != nil { // steps beyond the limit are meant to fail
		j = Judgement{Verdict: stats.Pass, Reasons: []string{}, Thresholds: []stats.Threshold{}}
		switch {
		case c.Limit == stats.LimitFrom:
			j.Verdict, j.Reasons = stats.Fail, []string{c.Result}
		case c.Limit == stats.LimitGenerator || c.Limit == stats.LimitSubscribers || c.Limit == stats.LimitInterrupted && over:
			j.Invalidate(c.Result)
		}
	}
	if r.Missing != "" {
		j.Invalidate(r.Missing)
	}
	if len(r.Faults) > 0 {
		j.Invalidate(slices.Clone(r.Faults)...)
	}
	return j
}

func (r *Record) rate(measured *Counts) (rate stats.Rate) {
	if window := r.Standing.Window; window > 0 {
		rate.OfferedCPS = float64(measured.Offered()) / window.Seconds()
		rate.AchievedCPS = float64(measured.Sent()) / (window + r.Standing.Overrun).Seconds()
	}
	return rate
}

func (r *Record) generator() stats.Generator {
	t := &r.Total
	g := stats.Generator{
		LagP50Ms: t.Lag.Ms(50), LagP99Ms: t.Lag.Ms(99), LagMaxMs: t.Lag.Ms(100),
		CPUSeconds: r.Standing.CPU.Seconds(), MaxRSSBytes: r.Standing.MaxRSS,
		MessagesSent: t.Sent, MessagesReceived: t.Received, StrayMessages: t.Stray,
	}
	for _, group := range t.Groups {
		g.LateCalls += group.Late
	}
	for _, l := range r.Standing.Links {
		g.BlockedSeconds += l.BlockedSeconds
	}
	return g
}

// Note adds a remark for the summary.
func (r *Record) Note(text string) {
	if text = human.Text(text); !slices.Contains(r.Notes, text) && len(r.Notes) < MaxEpisodes {
		r.Notes = append(r.Notes, text)
	}
}
