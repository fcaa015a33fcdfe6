package node

import "github.com/capload/capload/internal/run/measure"

// A call's ending is the first thing that leaves its subscribers with no call.
// What the SCP does after that is only tidying up.

// endBy notes what has ended the call, unless something had already.
func (m *Machine) endBy(e measure.Ending) {
	if m.c.flags&hasEnding == 0 {
		m.c.ending = e
		m.c.flags |= hasEnding
	}
}

// endBySCP is endBy for a release, or an end of the dialogue that the call cannot outlive.
// If the call had been let through, the SCP has cut it short.
func (m *Machine) endBySCP(cause measure.ReleaseCause) {
	if m.c.flags&hasEnding != 0 {
		return
	}
	m.endBy(measure.BySCP)
	m.c.releaseCause = cause
	if m.c.flags&routed != 0 {
		m.c.flags |= cutShort
	}
}

// endByDrain is endBy for a hang-up at the end of the run. Early means that the
// call had not come to its outcome.
func (m *Machine) endByDrain(early bool) {
	if m.c.flags&hasEnding == 0 && early {
		m.c.flags |= drainedEarly
	}
	m.endBy(measure.ByDrain)
}

// followOn is for a call that gets another party, and so has not ended after all.
func (m *Machine) followOn() {
	if m.c.ending != measure.ByDrain {
		m.c.flags &^= hasEnding | cutShort
		m.c.ending = measure.BySubscriber
	}
}

// hasEnded reports whether nobody is left to be harmed by the loss of the dialogue.
func (m *Machine) hasEnded() bool { return m.c.flags&(lingering|hasEnding) != 0 }

// result judges the call in hand, which is over.
func (m *Machine) result() measure.Result {
	c := m.c
	if c.fault == 0 {
		m.checkExpectations()
	}
	r := measure.Result{Outcome: c.outcome, Failure: m.faults.failure(c.fault), Ending: c.ending, Cause: c.releaseCause, Delayed: c.flags&delayed != 0}
	if r.Failed() && r.Failure.Cause != measure.Unexpected {
		r.Ending = measure.ByFault
	}
	if c.flags&drainedEarly != 0 {
		r.Outcome = measure.Drained
	}
	return r
}
