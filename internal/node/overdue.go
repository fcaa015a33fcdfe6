package node

import (
	"slices"

	"github.com/capload/capload/internal/engine/clock"
)

// A message may leave its call with a timer that has come, as when it lets a
// call go on that rings for no time. The code for the message and for that timer
// do not fit a processor's instruction cache together, so such timers wait until
// a number of messages have been read. Each call's events keep their order and their times.

// overdueCall is one that waits for Proceed, and the time of its message.
type overdueCall struct {
	id uint32
	at clock.Time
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
		m.overdue = append(m.overdue, overdueCall{m.c.Local, m.now})
	}
}

// Proceed handles the timers that Receive has left. It must be called before any
// other input, and often enough to bound them: each message leaves at most one call.
func (m *Machine) Proceed() {
	for _, o := range m.overdue {
		m.proceed(o)
	}
	m.overdue = m.overdue[:0]
}

func (m *core) proceed(o overdueCall) {
	slot, c := m.calls.Find(o.id)
	if c == nil {
		return
	}
	c.flags &^= overdue
	m.now = o.at
	m.load(slot, c)
	m.run()
}

// proceedWith is Proceed for one call, whose next message has come.
func (m *core) proceedWith(c *Call) {
	i := slices.IndexFunc(m.overdue, func(o overdueCall) bool { return o.id == c.Local })
	m.proceed(m.overdue[i])
	m.overdue = slices.Delete(m.overdue, i, i+1)
}
