package measure

import (
	"slices"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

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
		Stalls: r.Total.Stalls.Summary(), Group: z.group(r, r.Rules.Offered), Rate: r.rate(&z.Measured.Counts), Generator: r.generator(),
		Types: map[string]stats.Group{}, Capacity: r.Capacity, Stopped: r.stopped(!live), Findings: r.Findings(), Run: r.Run,
		Changes: append([]stats.Change{}, r.Changes...), Links: append([]stats.Link{}, r.Standing.Links...),
	}
	s.Calls.PeakConcurrent, s.Run.DurationSeconds = r.PeakOpen, seconds(r.Elapsed)
	withNoise := !live && r.Capacity == nil
	if withNoise {
		r.addIntervals(&s.Group, &z.Measured)
		r.markTooShort(s, &z.Measured)
	}
	if r.Capacity == nil {
		s.Traffic = r.traffic(s)
	}
	s.Records = r.Standing.Records
	for i, name := range r.Rules.Types {
		g := z.group(r, func(g *Group) bool { return g.Type == i })
		if withNoise {
			r.addIntervals(&g, &z.scratch)
		}
		s.Types[name] = g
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
	g := z.scratch.Summary()
	if r.Rules.Edition == FirstEdition { // it did not count them
		g.Endings = nil
	}
	return g
}

func (r *Record) judge(over bool, measured *Tally) Judgement {
	unfinished := ""
	if over {
		unfinished = r.unfinished()
	}
	whole := over && unfinished == "" && (r.Rules.Edition == FirstEdition || r.Missing == "" && len(r.Faults) == 0)
	j := r.Rules.Judge(&r.Total, isMeasured, whole, measured)
	if c := r.Capacity; c != nil { // steps beyond the limit are meant to fail
		j = judgeCapacity(c, over)
	}
	doubts := slices.Clone(r.Faults)
	if r.Missing != "" {
		doubts = append(doubts, r.Missing)
	}
	if r.Rules.Edition == FirstEdition {
		j.overrule(doubts...)
	} else {
		j.Doubt(doubts...)
	}
	if unfinished != "" && r.Capacity == nil {
		j.Doubt(unfinished)
	}
	return j
}

func judgeCapacity(c *stats.Capacity, over bool) Judgement {
	j := newJudgement()
	switch {
	case c.Limit == stats.LimitFrom || c.Outage != nil:
		j.fail(c.Result)
	case c.Limit == stats.LimitGenerator || c.Limit == stats.LimitSubscribers || c.Limit == stats.LimitUndecided || c.Limit == stats.LimitInterrupted && over:
		j.Doubt(c.Result)
	}
	return j
}

// unfinished says why a run that is over did not see its calls through, if it did not.
func (r *Record) unfinished() string {
	var calls Counts
	for _, g := range r.Total.Groups {
		if r.Rules.Offered(g) {
			calls.Add(&g.Counts)
		}
	}
	switch cut := calls.Books().Cut; {
	case !r.Ended:
		return "the run was killed, or is still going, so its calls were not seen through"
	case cut > 0 && r.Rules.Edition != FirstEdition:
		return "the run was quit with " + human.Plural(cut, "call") + " cut, whose endings nobody saw"
	}
	return ""
}

// stopped is nil for a run that offered all its calls, and for one that only the user could end.
func (r *Record) stopped(over bool) *stats.Stopped {
	at := r.StoppedAt
	if at == 0 && over && !r.Ended {
		at = r.Elapsed
	}
	if at == 0 || at >= r.Planned || r.Capacity != nil {
		return nil
	}
	return &stats.Stopped{AtSeconds: seconds(at), PlannedSeconds: seconds(r.Planned), Text: "stopped at " + human.Clock(at) + " of " + human.Clock(r.Planned)}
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
		ShareP50Ms: t.Share.Ms(50), ShareP99Ms: t.Share.Ms(99), ShareMaxMs: t.Share.Ms(100),
		Pauses: t.Pauses.Count, PausedSeconds: seconds(t.Pauses.Total), LongestPauseMs: float64(t.Pauses.Longest.Microseconds()) / 1000,
	}
	for _, group := range t.Groups {
		g.LateCalls += group.Late
	}
	for _, l := range r.Standing.Links {
		g.BlockedSeconds += l.BlockedSeconds
	}
	return g
}
