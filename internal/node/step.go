package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/stack/dialogue"
)

// This file takes the call in hand from an event to its next wait, or to its end.

func (m *core) load(slot slab.Slot, c *Call) {
	m.slot, m.c, m.typ = slot, c, &m.cfg.Types[c.Type]
	if c.flags>>fallenShift != 0 {
		m.typ, _ = m.fallen()
	}
	m.entity, m.context = m.entities[c.Type], m.typ.context
	m.unsent, m.drawn = false, false
	if c.flags&lingering == 0 {
		m.entity.Load()
	}
}

// settle sends what the current event led to, and goes on to whatever else is due.
func (m *core) settle() {
	if m.flush() {
		m.run()
	}
}

// run handles the call's timers that have come, each in a message of its own.
func (m *core) run() {
	for {
		if m.c.flags&closing != 0 {
			m.entity.HangUp()
			if !m.flush() {
				return
			}
		}
		if deadline := m.entity.Deadline(); deadline > m.now {
			m.wheel.Set(m.slot, deadline)
			return
		}
		m.entity.Expire()
		if !m.flush() {
			return
		}
	}
}

// flush is transmit, and reports whether the call is still open.
func (m *core) flush() (open bool) {
	if a := m.account(); a != nil {
		m.observe(a)
	}
	m.transmit()
	if m.c.State == dialogue.Closed {
		m.finish()
		return false
	}
	return m.c.flags&lingering == 0
}

// callOver is the last that the entity has to do with the call.
func (m *core) callOver() {
	m.entity.ResolveAll()
	if a := m.account(); a != nil {
		m.closeAccount(a)
	}
	m.entity.Free()
	m.offHook()
	m.host.Over(m.c)
}

func (m *core) finish() {
	c := m.c
	m.writer.Discard()
	c.State = dialogue.Closed
	if c.flags&lingering != 0 {
		m.lingering--
	} else {
		m.callOver()
	}
	m.judge(&m.last)
	m.host.Finished(c, &m.last)
	if a := m.account(); a != nil {
		m.putRecord(a)
	}
	m.wheel.Set(m.slot, clock.Never)
	m.calls.Close(c.Local)
}

// after returns the deadline of a timer that guards a message to the SCP. It
// counts from the real time, so the worker's own lag cannot cause a time-out.
func (m *core) after(d time.Duration) clock.Time { return max(m.now, m.actual).Add(d) }
