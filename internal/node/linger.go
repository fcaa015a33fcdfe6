package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
)

// After a pre-arranged end, a dialogue is kept until its operation timer
// expires, because the SCP may yet refuse the last reports (TS 29.078 14.1.1.1).
// Tssf serves as that timer. The call is over meanwhile: it is not open, and its
// subscriber is free. Only its result waits, until the SCP's End or the timer.

// MaxLingering bounds such dialogues. Beyond it, one is closed at once.
const MaxLingering = 1 << 20

// minLastWait is the least that a run waits for the SCP's word on its last reports.
const minLastWait = 2 * time.Second

func (m *core) linger() {
	c := m.c
	if m.lingering >= MaxLingering {
		c.State = dialogue.Closed
		return
	}
	m.lingering++
	m.lastLinger = m.actual
	m.callOver()
	c.flags |= lingering
	m.wheel.Set(m.slot, m.after(m.cfg.Tssf))
}

// performLate takes an operation that crossed our last report. Nothing is left
// for it to act on, but an SCP that tests the dialogue is told that it is over.
func (m *core) performLate(op camel.Op) {
	if op == camel.ActivityTest {
		m.send(m.writer.End(&m.c.Dialogue, m.context.OID))
	}
}

// LingerUntil is how long a run with no open calls should wait for those that
// linger: twice the SCP's slowest answer, within limits. It is 0 if there are none.
func (m *Machine) LingerUntil() clock.Time {
	if m.lingering == 0 {
		return 0
	}
	return m.lastLinger.Add(min(max(minLastWait, 2*m.slowest), m.cfg.Tssf))
}

// Cut is the end of the run. Calls that linger are finished. Those that are open
// stay so, but their requests are resolved, since no answer will be read.
func (m *Machine) Cut(now clock.Time) {
	for slot := slab.Slot(0); slot < m.calls.Extent() && m.lingering+m.requests > 0; slot++ {
		c := m.calls.At(slot)
		if c.State == dialogue.Closed {
			continue
		}
		m.now, m.actual = now, now
		m.load(slot, c)
		if c.flags&lingering != 0 {
			m.finish()
		} else {
			m.entity.ResolveAll()
		}
	}
}
