package capacity

import (
	"math"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// judge holds a step's calls to the thresholds.
type judge struct {
	all            measure.Rules
	open, finished measure.Rules // see measure.Rules.Split
	slowMs         float64       // beyond which a first instruction is slow by any threshold; may be infinite
	harmlessMs     float64       // within which a stall is slow by none; 0 with no limit on latency
	tally          measure.Tally // of the calls last judged
}

func newJudge(rules measure.Rules) judge {
	j := judge{all: rules, slowMs: math.Inf(1)}
	j.open, j.finished = rules.Split()
	var limits, opening []float64
	for _, t := range rules.Thresholds {
		if op, ms, is := t.LatencyLimit(); is && t.IsCeiling() {
			limits = append(limits, ms)
			if op.Opens() {
				opening = append(opening, ms)
			}
		}
	}
	if len(limits) > 0 {
		j.harmlessMs = slices.Min(limits)
	}
	if len(opening) > 0 {
		j.slowMs = slices.Max(opening)
	}
	return j
}

// ruling is how some calls came out. Its outcome is passed, breached or one of the void ones.
type ruling struct {
	outcome outcome
	reason  string
}

// rule judges the calls of some phases. If thorough, each threshold must have had traffic.
func (j *judge) rule(rules *measure.Rules, r *measure.Record, in phases, thorough bool) ruling {
	judgement := rules.Judge(&r.Total, in, thorough, &j.tally)
	c := &j.tally.Counts
	broken := slices.IndexFunc(judgement.Thresholds, func(t stats.Threshold) bool { return !t.Pass && !t.Undecided })
	idle := slices.IndexFunc(judgement.Thresholds, func(t stats.Threshold) bool { return t.Actual == measure.NoSamples })
	delayed := slices.IndexFunc(judgement.Thresholds, func(t stats.Threshold) bool { return t.Undecided && t.Actual != measure.NoSamples })
	switch {
	case c.TooLate > 0 || c.Late*100 > c.Started: // they went out in bursts, which is no trial of this rate
		return ruling{late, "capload sent " + human.Percent(c.Late+c.TooLate, c.Offered()) + " of the calls late or not at all"}
	case broken >= 0: // a slow SCP keeps subscribers and dialogues busy, so this comes before running out of those
		return ruling{breached, reached(&judgement.Thresholds[broken])}
	case c.NoSubscriber > 0:
		return ruling{noSubscriber, "every subscriber was in a call"}
	case c.NoRoom > 0:
		return ruling{noRoom, "open dialogues reached --max-open"}
	case delayed >= 0:
		return ruling{late, reached(&judgement.Thresholds[delayed]) + ", by capload's own delay"}
	case idle >= 0 && thorough:
		return ruling{untested, judgement.Thresholds[idle].Expr + " had nothing to judge"}
	case c.Started == 0 && thorough:
		return ruling{untested, "no call was measured"}
	}
	return ruling{outcome: passed}
}

// reached turns sms:initial_dp_sms.p99<50ms into "sms initial_dp_sms p99 reached 80 ms".
func reached(t *stats.Threshold) string {
	subject := strings.TrimSpace(t.Expr[:strings.LastIndexAny(t.Expr, "<>")])
	typ, metric := "", subject
	if i := strings.LastIndexByte(subject, ':'); i >= 0 {
		typ, metric = subject[:i]+" ", strings.TrimSpace(subject[i+1:])
	}
	return typ + strings.Replace(metric, ".", " ", 1) + " reached " + t.Actual
}

// used is measure.Rules.Used, for the rules that can judge open calls.
func (j *judge) used(r *measure.Record, in phases, more float64) float64 {
	j.sum(r, in)
	return j.open.Used(&r.Total, in, &j.tally, more)
}

func (j *judge) sum(r *measure.Record, in phases) {
	j.tally.Reset()
	r.Total.Sum(&j.tally, func(g *measure.Group) bool { return in(g.Phase) && r.Rules.Offered(g) })
}

// losesTooMany reports whether a threshold on something other than latency is broken.
func (j *judge) losesTooMany(r *measure.Record, in phases) bool {
	counts := j.open
	counts.Thresholds = slices.DeleteFunc(slices.Clone(counts.Thresholds), func(t measure.Threshold) bool {
		_, _, isLatency := t.LatencyLimit()
		return isLatency
	})
	return counts.Judge(&r.Total, in, false, &j.tally).Verdict == stats.Fail
}
