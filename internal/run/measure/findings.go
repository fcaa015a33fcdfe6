package measure

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// MaxEpisodes bounds the failure bursts, and the link outages, that a run lists.
const MaxEpisodes = 100

// A burst is the seconds in which at least burstCalls failed, at burstFactor
// times the run's usual share or more. It is over after burstGap without one.
const (
	burstCalls  = 3
	burstShare  = 0.01
	burstFactor = 5
	burstGap    = 5 * time.Second
)

// Episode is a failure burst or a link outage.
type Episode struct {
	From    time.Duration `json:"from"`
	To      time.Duration `json:"to"` // 0 while an outage lasts
	Subject string        `json:"subject"`
	Detail  string        `json:"detail,omitempty"`
	Count   uint64        `json:"count,omitempty"`
}

// Episodes collects them as the run goes.
type Episodes struct {
	Bursts  []Episode `json:"bursts"`
	Outages []Episode `json:"outages"`
	Omitted int       `json:"omitted"`

	calm Counts // of the time outside bursts
}

func (e *Episodes) noteFailures(from, to time.Duration, t *Tally) {
	usual := float64(e.calm.Failed) / float64(max(1, e.calm.Finished()))
	if t.Failed < burstCalls || float64(t.Failed) < max(burstShare, burstFactor*usual)*float64(t.Finished()) {
		e.calm.Add(&t.Counts)
		return
	}
	if n := len(e.Bursts); n > 0 && from-e.Bursts[n-1].To < burstGap {
		e.Bursts[n-1].To, e.Bursts[n-1].Count = to, e.Bursts[n-1].Count+t.Failed
		return
	}
	var commonest Failure
	for f, n := range t.Failures {
		if n > t.Failures[commonest] {
			commonest = f
		}
	}
	e.add(&e.Bursts, Episode{From: from, To: to, Subject: string(commonest.Cause), Count: t.Failed})
}

// add makes room by forgetting the shortest episode that is over.
func (e *Episodes) add(list *[]Episode, episode Episode) {
	if len(*list) >= MaxEpisodes {
		length := func(x Episode) uint64 { return uint64(x.To - x.From) } // one that lasts wraps to the longest
		shortest := slices.MinFunc(*list, func(a, b Episode) int { return cmp.Compare(length(a), length(b)) })
		i := slices.Index(*list, shortest)
		*list = slices.Delete(*list, i, i+1)
		e.Omitted++
	}
	*list = append(*list, episode)
}

func (e *Episodes) noteEvent(event Event) {
	switch event.Kind {
	case LinkLost:
		e.add(&e.Outages, Episode{From: event.At, Subject: event.Source, Detail: event.Text})
	case LinkRestored:
		if i := slices.IndexFunc(e.Outages, func(o Episode) bool { return o.To == 0 && o.Subject == event.Source }); i >= 0 {
			e.Outages[i].To = max(1, event.At)
		}
	}
}

func finding(kind string, from, to time.Duration, format string, args ...any) stats.Finding {
	return stats.Finding{Kind: kind, FromSeconds: seconds(from), ToSeconds: seconds(to), Text: fmt.Sprintf(format, args...)}
}

func seconds(d time.Duration) float64 { return d.Round(time.Millisecond).Seconds() }

// Findings lists what deserves a look, in order of time.
func (r *Record) Findings() []stats.Finding {
	found := []stats.Finding{}
	for _, b := range r.Episodes.Bursts {
		found = append(found, finding("failure_burst", b.From, b.To, "%s failed between %s and %s, starting with %s",
			human.Plural(b.Count, "call"), human.Clock(b.From), human.Clock(b.To), b.Subject))
	}
	for _, o := range r.Episodes.Outages {
		until := "to " + human.Clock(o.To)
		if o.To == 0 {
			o.To, until = r.Elapsed, "onwards"
		}
		found = append(found, finding("link_outage", o.From, o.To, "%s was out from %s %s: %s", o.Subject, human.Clock(o.From), until, o.Detail))
	}
	for _, l := range r.Standing.Links {
		if l.BlockedSeconds >= 1 {
			found = append(found, finding("peer_not_reading", 0, r.Elapsed, "the peer at %s did not keep up: its socket was full for %s s in all",
				l.Name, human.Number(l.BlockedSeconds)))
		}
	}
	found = append(found, r.Total.Stalls.findings()...)
	if r.Capacity == nil {
		found = append(found, r.History.drift()...)
	}
	slices.SortStableFunc(found, func(a, b stats.Finding) int { return cmp.Compare(a.FromSeconds, b.FromSeconds) })
	found = append(found, r.ownFindings()...)
	if rows := r.Standing.Records; rows != nil && rows.Lost > 0 {
		found = append(found, finding("records_lost", 0, r.Elapsed, "%s of %s were lost, so their CDRs cannot be reconciled: %s",
			human.Count(rows.Lost), human.Plural(rows.Lost+rows.Written, "call record"), rows.Error))
	}
	if r.Episodes.Omitted > 0 {
		found = append(found, finding("note", 0, r.Elapsed, "%d shorter bursts and outages are not listed", r.Episodes.Omitted))
	}
	for _, note := range r.Notes {
		found = append(found, finding("note", 0, r.Elapsed, "%s", note))
	}
	return found
}

// pausedShare is the share of a run for which capload may be held up without a finding.
const pausedShare = 0.01

// ownFindings says what capload did to the run that the profile does not describe.
func (r *Record) ownFindings() (found []stats.Finding) {
	var drained, early uint64
	for _, g := range r.Total.Groups {
		if r.Rules.Offered(g) {
			drained, early = drained+g.Endings[ByDrain], early+g.Outcomes[Drained]
		}
	}
	if drained > 0 && r.Capacity == nil {
		before := ""
		if early > 0 {
			before = ", " + human.Count(early) + " of them before answer (the outcome \"drained\")"
		}
		found = append(found, finding("drained", r.Elapsed, r.Elapsed, "the drain hung up %s%s; a longer --drain lets them finish", human.Plural(drained, "call"), before))
	}
	if p := r.Total.Pauses; p.Total.Seconds() > pausedShare*r.Elapsed.Seconds() {
		found = append(found, finding("paused", 0, r.Elapsed, "capload itself was held up %s, for %s s in all and %s at most; the SCP's own times leave that out",
			human.Plural(p.Count, "time"), human.Number(p.Total.Seconds()), human.Ms(p.Longest.Seconds()*1000)))
	}
	return found
}

// Latency has drifted if the median of the run's last quarter is this much
// above that of its first, at a rate no more than driftRate times as high.
const (
	driftFactor  = 1.25
	driftFloorMs = 1
	driftRate    = 1.1
	driftPoints  = 20
)

func (h *History) drift() []stats.Finding {
	points := h.Points
	for len(points) > 0 && points[len(points)-1].Counts.Started == 0 { // the drain
		points = points[:len(points)-1]
	}
	if len(points) < driftPoints {
		return nil
	}
	var early, late Point
	quarter := len(points) / 4
	for i := range quarter {
		early.extend(&points[i])
		late.extend(&points[len(points)-quarter+i])
	}
	before, after := early.Opening.Ms(50), late.Opening.Ms(50)
	if !(after > before*driftFactor && after > before+driftFloorMs) || float64(late.Counts.Offered()) > driftRate*float64(early.Counts.Offered()) {
		return nil
	}
	onset := len(points)
	for onset > quarter && !(points[onset-1].Opening.Ms(50) <= before*(1+driftFactor)/2) {
		onset--
	}
	from, to := time.Duration(onset)*h.Width, time.Duration(len(points))*h.Width
	return []stats.Finding{finding("latency_drift", from, to, "median latency drifted from %s to %s at no higher a rate, rising from about %s",
		human.Ms(before), human.Ms(after), human.Clock(from))}
}
