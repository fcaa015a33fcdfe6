package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/link"
)

// A latency runs from when its request was due until its answer was read:
//
//	due ──ours──► written ──the SCP's──► arrived ──ours──► read
//
// This file tells the parts apart. Where it cannot be sure, the doubt goes to the SCP.

const (
	// pauseAfter is how late a worker must wake, or a message be read, to show that the process was held up.
	pauseAfter = 2 * time.Millisecond
	// slowStep is the length beyond which a step's requests are not taken to have left when it began.
	slowStep     = 200 * time.Microsecond
	maxSlowSteps = 4096
	// maxPauses is how many are remembered: on a busy host, more may follow before a reader catches up.
	maxPauses = 16
	// catchUp is how long after a pause a message may still have been waiting through it.
	catchUp = 50 * time.Millisecond
	// What a worker sends after a pause comes in a burst, which takes an SCP at nearly
	// 90% of its capacity this many times the pause to work off.
	burstLasts = 8
	// calmSamples is how many answers, outside any burst, say how slow the SCP is by itself.
	calmSamples = 128
)

type span struct{ from, to clock.Time }

// delays is a worker's knowledge of its own lateness.
type delays struct {
	lastStep  clock.Time      // when it began
	idleSince clock.Time      // when it ended
	stepDue   clock.Time      // when the next should begin at the latest
	pauses    [maxPauses]span // the latest last, each from when the worker was last known to run
	slowSteps []span          // in order
	lastAsked span            // the step that written last looked for: its answers come together
	burst     span            // from when the latest late message was due until it was sent
	calm      [measure.Operations]recentMax
}

// recentMax is the longest of the last calmSamples times, or of up to twice as many.
type recentMax struct {
	older, newer time.Duration
	n            int
}

func (r *recentMax) add(d time.Duration) {
	r.newer = max(r.newer, d)
	r.n++
	if r.n == calmSamples {
		*r = recentMax{older: r.newer}
	}
}

// begin notes the start of a step, and returns for how long that was held up.
func (d *delays) begin(now clock.Time) (pause time.Duration) {
	d.lastStep = now
	if d.idleSince == 0 || now.Sub(d.stepDue) <= pauseAfter {
		return 0
	}
	d.notePause(d.idleSince, now)
	d.sentLate(d.stepDue, now)
	return now.Sub(d.stepDue)
}

// end notes that the step's messages have been written, and returns how long it took.
func (d *delays) end(now, next clock.Time) time.Duration {
	took := now.Sub(d.lastStep)
	d.idleSince, d.stepDue = now, max(now, next)
	if took > slowStep {
		if len(d.slowSteps) == maxSlowSteps {
			d.slowSteps = slices.Delete(d.slowSteps, 0, maxSlowSteps/2)
		}
		d.slowSteps = append(d.slowSteps, span{d.lastStep, now})
	}
	if took > pauseAfter {
		d.notePause(d.lastStep, now)
		d.sentLate(d.lastStep, now)
	}
	return took
}

func (d *delays) notePause(from, to clock.Time) {
	copy(d.pauses[:], d.pauses[1:])
	d.pauses[maxPauses-1] = span{from, to}
}

func (d *delays) sentLate(due, now clock.Time) {
	if late := now.Sub(due); late > pauseAfter && late > d.allowance(now) {
		d.burst = span{due, now}
	}
}

// allowance is how much longer our last burst can have made a request wait. A
// queue whose arrivals are put off by some time is never more than that behind.
func (d *delays) allowance(written clock.Time) time.Duration {
	return d.burst.to.Sub(d.burst.from) - max(0, written.Sub(d.burst.to))/burstLasts
}

// written is when the messages of the step that began at the given time left.
func (d *delays) written(step clock.Time) clock.Time {
	if n := len(d.slowSteps); n == 0 || d.slowSteps[n-1].from < step {
		return step
	}
	if d.lastAsked.from != step {
		d.lastAsked = span{step, step}
		if i, found := slices.BinarySearchFunc(d.slowSteps, step, func(s span, t clock.Time) int { return cmp.Compare(s.from, t) }); found {
			d.lastAsked = d.slowSteps[i]
		}
	}
	return d.lastAsked.to
}

// arrived is when a message reached this host. One that TCP has blurred came at
// the latest that it can have, unless the process was held up meanwhile.
func (d *delays) arrived(a link.Arrival, read clock.Time) clock.Time {
	if a.Earliest == a.Latest {
		return a.Latest
	}
	at := a.Latest
	if read.Sub(at) > pauseAfter { // a pause that the worker slept through
		at = min(at, d.idleSince)
	}
	for i, next := maxPauses-1, read; i >= 0 && d.pauses[i].to > a.Earliest && next.Sub(d.pauses[i].to) < catchUp; i-- {
		next = d.pauses[i].from
		at = min(at, next)
	}
	return max(at, a.Earliest)
}

// response is the SCP's part of a wait. One that spans a pause of ours may have
// been held up by the transport's flow control, and one in its wake by our burst.
// What lies beyond the SCP's recent worst is put down to that, as far as it can be.
func (d *delays) response(op measure.Operation, step, arrived clock.Time) time.Duration {
	written, calm := d.written(step), &d.calm[op]
	took, allowance := max(0, arrived.Sub(written)), d.allowance(written)
	switch {
	case arrived < d.burst.from:
	case allowance > 0:
		calm.newer = max(calm.newer, took-allowance)
		return min(took, max(calm.older, calm.newer))
	default:
		calm.add(took)
	}
	return took
}
