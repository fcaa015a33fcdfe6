package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
)

// request is a message that waits for the SCP. The zero value is none. Each one
// is resolved exactly once, which gives its latency sample.
type request struct {
	due  clock.Time
	sent clock.Time // the real time, which is later if the worker is behind
}

func (r *request) pending() bool { return r.sent != 0 }

// resolution is how a request's wait ended.
type resolution uint8

const (
	byAnswer resolution = iota
	byTimeOut
	asMoot // events overtook it
)

// Wait is a request that has been resolved.
type Wait struct {
	Op               measure.Operation
	Due, Sent, Until clock.Time
	Elsewhere        time.Duration // the part of it for which the SCP was waiting for our HLR
	TimedOut         bool
}

// ask makes the message in hand a request.
func (m *Machine) ask() request {
	m.requests++
	return request{due: min(m.now, m.actual), sent: m.actual}
}

// resolve ends the wait of a request, if there is one.
func (m *Machine) resolve(op measure.Operation, r *request, how resolution) {
	if r.pending() {
		m.resolveAt(m.now, op, r, how)
	}
}

func (m *Machine) resolveAt(at clock.Time, op measure.Operation, r *request, how resolution) {
	m.requests--
	m.wait = Wait{Op: op, Due: r.due, Sent: r.sent, Until: at, TimedOut: how == byTimeOut}
	*r = request{}
	if m.unsent && m.wait.Sent == m.actual { // no link took it, so the SCP was never asked
		return
	}
	if how == byAnswer {
		m.slowest = max(m.slowest, at.Sub(m.wait.Sent))
		m.shownNews(m.wait.Sent)
	}
	if m.queries != nil && !m.c.Unsolicited() {
		m.wait.Elsewhere = m.queries.spent(m.c.Subscriber, m.wait.Sent, at)
	}
	m.host.Waited(m.c, &m.wait)
}

// noteNews is for when something has ended that the SCP may be about to act on.
func (m *Machine) noteNews() { m.c.newsAt = m.actual }

// shownNews takes the SCP's reaction to a message that we sent at the given
// time. Messages stay in order, so it has had whatever we sent before.
func (m *Machine) shownNews(sent clock.Time) {
	if sent >= m.c.newsAt {
		m.c.newsAt = 0
	}
}

// crossing reports whether the message in hand may have been sent before the
// SCP had our news. It is not for longer than the SCP may take over anything.
func (m *Machine) crossing() bool { return m.c.newsAt != 0 && m.now.Sub(m.c.newsAt) <= m.cfg.Tssf }
