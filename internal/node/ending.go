package node

import "github.com/capload/capload/internal/run/measure"

// A call's ending is the first thing that leaves its subscribers with no call.
// What the SCP does after that is only tidying up.

// SetOutcome says how the call has gone, or will if nothing else happens.
func (b Books) SetOutcome(o measure.Outcome) { b.c.outcome = o }

// Outcome is what was last set. At first it is measure.Released.
func (b Books) Outcome() measure.Outcome { return b.c.outcome }

// EndBy notes what has ended the call, unless something had already.
func (b Books) EndBy(e measure.Ending) {
	if b.c.flags&hasEnding == 0 {
		b.c.ending = e
		b.c.flags |= hasEnding
	}
}

// EndBySCP is EndBy for a release, or an end of the dialogue that the call cannot outlive.
// If the call had been let through, the SCP has cut it short.
func (b Books) EndBySCP(cause measure.ReleaseCause) {
	if b.c.flags&hasEnding != 0 {
		return
	}
	b.EndBy(measure.BySCP)
	b.c.releaseCause = cause
	if b.c.flags&routed != 0 {
		b.c.flags |= cutShort
	}
}

// EndByDrain is EndBy for a hang-up at the end of the run. Early means that the
// call had not come to its outcome.
func (b Books) EndByDrain(early bool) {
	if b.c.flags&hasEnding == 0 && early {
		b.c.flags |= drainedEarly
	}
	b.EndBy(measure.ByDrain)
}

// FollowOn is for a call that gets another party, and so has not ended after all.
func (b Books) FollowOn() {
	if b.c.ending != measure.ByDrain {
		b.c.flags &^= hasEnding | cutShort
		b.c.ending = measure.BySubscriber
	}
}

// hasEnded reports whether nobody is left to be harmed by the loss of the dialogue.
func (m *core) hasEnded() bool { return m.c.flags&(lingering|hasEnding) != 0 }

// judge gives the result of the call in hand, which is over.
func (m *core) judge(r *measure.Result) {
	c := m.c
	if c.fault == 0 {
		m.checkExpectations()
	}
	r.Outcome, r.Failure, r.Ending, r.Cause = c.outcome, m.faults.failure(c.fault), c.ending, c.releaseCause
	r.Delayed, r.FellBack = c.flags&delayed != 0, c.flags>>fallenShift != 0
	if r.Failed() && r.Failure.Cause != measure.Unexpected {
		r.Ending = measure.ByFault
	}
	if c.flags&drainedEarly != 0 {
		r.Outcome = measure.Drained
	}
}
