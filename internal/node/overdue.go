package node

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/wire/tcap"
)

// A message may leave its call with a timer that has come, as when it lets a
// call go on that rings for no time. The code for the message and for that timer
// do not fit a processor's instruction cache together, so such timers wait until
// a number of messages have been read. Each call's events keep their order and their times.

// overdueCall is one that waits for Proceed, and the time of its message.
type overdueCall struct {
	slot slab.Slot
	at   clock.Time
}

// settleLater is settle, but leaves any timer that has come to Proceed.
func (m *core) settleLater() {
	if !m.flush() {
		return
	}
	if m.c.flags&closing != 0 {
		m.run()
	} else if deadline := m.entity.Deadline(); deadline > m.now {
		m.wheel.Set(m.slot, deadline)
	} else {
		m.c.flags |= overdue
		m.overdue = append(m.overdue, overdueCall{m.slot, m.now})
	}
}

// Proceed handles the timers that Receive has left. It must be called before any
// input but Receive, and often enough to bound them: a message leaves at most one call.
func (m *Machine) Proceed() {
	for _, o := range m.overdue {
		c := m.calls.At(o.slot)
		c.flags &^= overdue
		m.now = o.at
		m.load(o.slot, c)
		m.run()
	}
	m.overdue = m.overdue[:0]
}

// mustProceed reports whether a message may be for a call that waits. C is the
// call of its transaction, if any. A Begin can name one by its reference.
func (m *Machine) mustProceed(msg *tcap.Message, c *Call) bool {
	return msg.Type == tcap.Begin || c != nil && c.flags&overdue != 0
}
