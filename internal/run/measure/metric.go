package measure

import (
	"strconv"
	"strings"
)

// counter gives a count, and what it is a share of. With a whole of zero, the
// traffic that it is about never occurred.
type counter func(*Tally) (part, whole uint64)

// The metrics that are judged apart from the others.
const (
	failedMetric    = "failed"
	completedMetric = "completed"
	gappedMetric    = "gapped"
	droppedMetric   = "dropped"
	endedPrefix     = "ended."
)

func countMetrics() map[string]counter {
	metrics := map[string]counter{
		failedMetric:    func(t *Tally) (uint64, uint64) { return t.Failed, t.Started },
		completedMetric: func(t *Tally) (uint64, uint64) { return t.Completed, t.Finished() },
		gappedMetric:    func(t *Tally) (uint64, uint64) { return t.Gapped, t.Offered() },
		"fell_back":     func(t *Tally) (uint64, uint64) { return t.FellBack, t.Finished() },
		droppedMetric:   func(t *Tally) (uint64, uint64) { return t.Dropped(), t.Offered() },
	}
	for o := range Outcomes {
		metrics[o.String()] = o.count
	}
	for e := range Endings {
		metrics[endedPrefix+e.String()] = func(t *Tally) (uint64, uint64) { return t.Endings[e], t.Finished() }
	}
	for _, cause := range Causes {
		metrics[string(cause)] = cause.count
	}
	return metrics
}

func (c Cause) count(t *Tally) (part, whole uint64) {
	for f, n := range t.Failures {
		if f.Cause == c {
			part += n
		}
	}
	return part, t.Started
}

// count leaves out the calls that the drain kept from having an outcome.
func (o Outcome) count(t *Tally) (part, whole uint64) {
	op, ofOneKind := o.opening()
	switch {
	case o == Drained:
		return t.Outcomes[o], t.Finished()
	case ofOneKind && t.Outcomes[o] == 0 && t.Latency[op].Times.Count() == 0:
		return 0, 0
	}
	return t.Outcomes[o], t.Finished() - t.Outcomes[Drained]
}

// opening is the operation that opens the only kind of call that can go this way.
func (o Outcome) opening() (op Operation, ok bool) {
	switch o {
	case Answered, Busy, NoAnswer, Abandoned, Unroutable:
		return InitialDP, true
	case Submitted, Delivered, Undelivered:
		return InitialDPSMS, true
	case Established, Refused:
		return InitialDPGPRS, true
	case Served:
		return USSD, true
	}
	return 0, false
}

// releaseMetric reads ended.scp.31 or ended.scp.none, and returns nil for anything else.
func releaseMetric(name string) counter {
	text, found := strings.CutPrefix(name, endedPrefix+BySCP.String()+".")
	n, err := strconv.ParseUint(text, 10, 8)
	cause := ReleaseCause(n)
	if text == NoCause.String() {
		cause, err = NoCause, nil
	}
	if !found || err != nil {
		return nil
	}
	return func(t *Tally) (uint64, uint64) { return t.Releases[cause], t.Finished() }
}
