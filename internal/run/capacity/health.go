package capacity

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/stats"
)

const (
	// deadAfter is for how long an SCP may serve no call. It leaves time for a quick restart.
	deadAfter = 30 * time.Second
	// longestProbing is for one that serves calls, but worse than it did.
	longestProbing = 2 * time.Minute
	leastProbes    = 3
)

// health is whether the SCP is there, and how it serves when it is at ease.
type health struct {
	lastServed time.Duration
	everServed bool
	started    uint64 // since then
	failures   map[measure.Cause]uint64

	easyMs, easyShare float64
	released          float64 // the share of calls in the latest step that passed, as the profile allows
}

func (h *health) observe(r *report) {
	served := false
	for _, g := range r.latest.Groups {
		var s sample
		s.addTally(&g.Tally)
		served, h.started = served || s.served() > 0 && r.Rules.Offered(g), h.started+g.Started
		for f, n := range g.Failures {
			if h.failures == nil {
				h.failures = map[measure.Cause]uint64{}
			}
			h.failures[f.Cause] += n
		}
	}
	h.everServed = h.everServed || served
	// Late answers show an SCP that is working off a queue. One that has refused every call so far is there too.
	working := r.latest.Stray*2 > r.latest.Received || !h.everServed && r.latest.Received > 0
	if served || working {
		h.lastServed, h.started = r.Elapsed, 0
		clear(h.failures)
	}
}

func (h *health) silence(r *report) time.Duration { return r.Elapsed - h.lastServed }

func (h *health) dead(r *report) bool { return h.silence(r) >= deadAfter && h.started >= leastProbes }

// learn takes calls that did not overload the SCP.
func (h *health) learn(s *sample) {
	if ms := median(s.opening); h.easyMs == 0 || ms > 0 && ms < h.easyMs {
		h.easyMs = ms
	}
	h.easyShare = max(h.easyShare, s.servedShare())
}

// symptom says how the SCP is dead.
func (h *health) symptom(r *report) string {
	links := r.Standing.Links
	if len(links) > 0 && !slices.ContainsFunc(links, func(l stats.Link) bool { return l.State == link.Active.String() }) {
		return human.Text(fmt.Sprintf("link %s is %s", links[0].Name, links[0].State))
	}
	commonest := measure.TssfTimeout
	for _, cause := range measure.Causes {
		if h.failures[cause] > h.failures[commonest] {
			commonest = cause
		}
	}
	if commonest == measure.TssfTimeout {
		return "it does not answer"
	}
	return "calls fail with " + string(commonest)
}

// noteOutage also takes back the failures that came of it: they say nothing of a rate.
func (s *Search) noteOutage(r *report) {
	if running, is := s.activity.(*step); is {
		running.finish(s, r)
	}
	at := s.health.lastServed
	for i := range s.steps {
		if step := &s.steps[i]; step.Verdict != stats.Pass && s.bracket.trials[i].judgedAt >= at {
			step.Verdict, step.Reason, step.Cause = stats.Invalid, "the SCP was out", ""
			s.bracket.trials[i].outcome = spoilt
		}
	}
	s.outage = &stats.Outage{AtSeconds: seconds(at), CPS: s.lastRate, Text: fmt.Sprintf("an outage ended the search: the SCP has served no call since %s, at %s calls/s (%s)",
		human.Clock(at), human.Number(s.lastRate), s.health.symptom(r))}
}

// probing offers a low rate after a failure, until the SCP has nothing left of it to do.
type probing struct {
	failed phases
	from   time.Duration
	probes sample
}

func (s *Search) probeRate() float64 {
	const least, most = leastProbes, 20
	return min(s.settings.From, max(least, min(s.settings.From/10, most)))
}

func (s *Search) startProbing(r *report, failed phases) activity {
	return &probing{failed: failed, from: r.steer([]schedule.Piece{steady("letting the SCP recover", s.probeRate(), schedule.Forever, measure.WarmUp)})}
}

func (p *probing) observe(s *Search, r *report) activity {
	if r.Elapsed > p.from+longestProbing {
		r.Note(fmt.Sprintf("the SCP had not recovered %s after step %d, and the search went on", human.Clock(longestProbing), len(s.steps)))
		return s.advance(r)
	}
	p.probes = sum(p.probes, r.sample(only(measure.WarmUp)))
	if p.probes.Offered() < leastProbes {
		return p
	}
	probes := p.probes
	p.probes = sample{}
	if p.quiet(s, r) && s.health.atEase(&probes, s.judge.slowMs) {
		return s.advance(r)
	}
	return p
}

// quiet reports whether the failed step's requests are all over, no late
// answers are coming in, and every gap has ended.
func (p *probing) quiet(s *Search, r *report) bool {
	failed := r.soFar(p.failed)
	return (failed.unanswered() == 0 || r.Elapsed > p.from+s.tssf) && r.latest.Stray == 0 && r.Elapsed >= r.Standing.GapsUntil
}

// atEase compares with the SCP's own best, since it may be slow or faulty at any rate.
func (h *health) atEase(probes *sample, slowMs float64) bool {
	const share, factor, marginMs = 0.9, 2, 5
	limit := factor*h.easyMs + marginMs
	if !math.IsInf(slowMs, 1) {
		limit = max(limit, slowMs/factor)
	}
	const inFlight = 1
	return probes.opening.Count() > 0 && float64(probes.served()+inFlight) >= share*h.easyShare*float64(probes.Offered()) && probes.opening.Ms(50) <= limit
}
