package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
)

// Request is a message that waits for the SCP. The zero value is none. Each one
// is resolved exactly once, which gives its latency sample.
type Request struct {
	due  clock.Time
	sent clock.Time // the real time, which is later if the worker is behind
}

// Pending reports whether there is one.
func (r *Request) Pending() bool { return r.sent != 0 }

// Due is when it was due.
func (r *Request) Due() clock.Time { return r.due }

// Resolution is how a request's wait ended.
type Resolution uint8

// The resolutions.
const (
	ByAnswer Resolution = iota
	ByTimeOut
	AsMoot // events overtook it
)

// Wait is a request that has been resolved.
type Wait struct {
	Op               measure.Operation
	Due, Sent, Until clock.Time
	Elsewhere        time.Duration // the part of it for which the SCP was waiting for our HLR
	TimedOut         bool
}

// Ask makes the message in hand a request.
func (b Books) Ask() Request {
	b.requests++
	return Request{due: min(b.now, b.actual), sent: b.actual}
}

// Resolve ends the wait of a request, if there is one.
func (b Books) Resolve(op measure.Operation, r *Request, how Resolution) {
	if r.Pending() {
		b.ResolveAt(b.now, op, r, how)
	}
}

// ResolveAt is Resolve for a pending request whose wait had ended at an earlier time.
func (b Books) ResolveAt(at clock.Time, op measure.Operation, r *Request, how Resolution) {
	b.requests--
	w := &b.wait
	w.Op, w.Due, w.Sent, w.Until, w.Elsewhere, w.TimedOut = op, r.due, r.sent, at, 0, how == ByTimeOut
	*r = Request{}
	if b.unsent && w.Sent == b.actual { // no link took it, so the SCP was never asked
		return
	}
	if how == ByAnswer {
		b.slowest = max(b.slowest, at.Sub(w.Sent))
		b.ShownNews(w.Sent)
	}
	if b.queries != nil && !b.c.Unsolicited() {
		w.Elsewhere = b.queries.spent(b.c.Subscriber, w.Sent, at)
	}
	if a := b.account(); a != nil {
		a.noteLatency(w)
	}
	b.host.Waited(b.c, w)
}

// NoteNews is for when something has ended that the SCP may be about to act on.
func (b Books) NoteNews() { b.c.newsAt = b.actual }

// Sent is the real time at which the message in hand leaves.
func (b Books) Sent() clock.Time { return b.actual }

// ShownNews takes the SCP's reaction to a message that we sent at the given
// time. Messages stay in order, so it has had whatever we sent before.
func (b Books) ShownNews(sent clock.Time) {
	if sent >= b.c.newsAt {
		b.c.newsAt = 0
	}
}

// Crossing reports whether the message in hand may have been sent before the
// SCP had our news. It is not for longer than the SCP may take over anything.
func (b Books) Crossing() bool { return b.c.newsAt != 0 && b.now.Sub(b.c.newsAt) <= b.cfg.Tssf }
