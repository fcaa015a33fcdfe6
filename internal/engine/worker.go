package engine

import (
	"slices"
	"sync"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/node/entities"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/tcap"
)

const (
	// maxBatch bounds the timers, and the new calls, of one step, so that
	// neither keeps the other or the replies waiting.
	maxBatch = 256
	// flushAt is the size at which a batch is written before its step ends.
	flushAt = 96 << 10
	// tooLate is how far behind its time a call is dropped instead of sent.
	tooLate = 5 * time.Second
	// retryWhenFull is how soon a closed loop looks again for room in a send queue.
	retryWhenFull = time.Millisecond
)

// worker is one event loop, and everything that its calls need.
type worker struct {
	// mu is held during a step. Others take it only to swap the statistics or to
	// give an order, so it is all but uncontended.
	mu   sync.Mutex
	plan *Plan
	read func() clock.Time

	machine    *node.Machine
	arrivals   arrivals
	busy       *subscriber.Busy // nil if subscribers may be in several calls
	inbox      inbox
	outbox     outbox
	callTraces callTraces
	ending     ending
	delays     delays
	stalls     stallDetector
	wake       interface{ Raise() }

	origin       clock.Time // the start of the run; 0 before that is known
	now          clock.Time
	holdOff      clock.Time // until when timers wait, after a long pause or for a closed loop's send queue
	nextCall     clock.Time // when it is due
	offered      uint64     // calls so far
	batches      []*inboundQueue
	in           network.Indication
	incoming     *inbound // being received
	inbound      *inbound // the same, once its call is in hand; otherwise nil
	inboundQueue *inboundQueue
	unsent       []firstMessage

	statistics *measure.Statistics
	switches   []measure.SwitchCounts
	open       int // offered calls; the machine also counts those of the SCP
	awaiting   int // of those, roughly how many have had no instruction yet
	peakOpen   int
	overrun    time.Duration
}

// firstMessage is a call whose Begin is in the outbox.
type firstMessage struct {
	due   clock.Time
	phase measure.Phase
	typ   node.TypeID
}

func (e *Engine) newWorker(i int, ports func(int) port) *worker {
	p := e.plan
	l, now := p.partition(i), e.now()
	w := &worker{
		plan: p, read: e.now, arrivals: newArrivals(p, l), statistics: new(measure.Statistics),
		switches: slab.Make[measure.SwitchCounts](int(l.place(node.SwitchID(p.SSF.Switches.Len()))) + 1),
		outbox:   outbox{ports: ports, outlets: make([]outlet, 0, max(1, len(p.Links.Targets)*p.Links.PerTarget)), framer: p.Framer, turn: i},
	}
	w.outbox.framer.Reference = l.first << 12
	w.inbox.room.L = &w.inbox.mu
	if !p.SSF.Subscribers.Concurrent {
		w.busy = subscriber.NewBusy(p.SSF.Subscribers.Size)
	}
	partitions := int(l.stride)
	w.machine = node.New(&p.SSF, entities.All, w, node.Sizing{
		IDs: e.ids.Split(i, p.Workers), FirstID: e.firstID, Expected: p.ExpectedOpen / partitions, Limit: (p.MaxOpen + partitions - 1) / partitions,
		Home: node.SwitchID(l.first),
	}, now)
	return w
}

// step does what is due, and returns when it should next be called. Replies go
// first, so that one which came in time is never taken for a time-out.
func (w *worker) step(now clock.Time) (next clock.Time) {
	w.now = now
	w.notePause(w.delays.begin(now), now)
	w.outbox.refresh()
	w.receive()
	if w.plan.Window > 0 && !w.outbox.hasRoom() { // or the reports of open calls would overflow the queue
		w.holdOff = max(w.holdOff, now.Add(retryWhenFull))
	}
	for i := 0; i < maxBatch && now >= w.holdOff && w.machine.Expire(now); i++ {
		w.flushIfFull()
	}
	next, w.nextCall = clock.Never, clock.Never
	if w.origin != 0 {
		w.nextCall = w.offer()
		next = min(w.nextCall, w.ending.step(w))
	}
	w.flush()
	w.peakOpen = max(w.peakOpen, w.open)
	next = min(next, max(w.machine.Next(), w.holdOff))
	end := w.read()
	w.notePause(w.delays.end(end, next), end)
	return next
}

// maxHoldOff bounds the time that the readers get to catch up after a pause.
const maxHoldOff = 100 * time.Millisecond

// notePause counts a pause. After one that could run a guard timer out, the
// answers that came meanwhile may still be in the sockets, so timers wait for them.
func (w *worker) notePause(pause time.Duration, now clock.Time) {
	if pause < measure.ShortestPause {
		return
	}
	if pause > min(w.plan.SSF.Tssf, w.plan.SSF.Tccd)/4 {
		w.holdOff = now.Add(min(pause/4, maxHoldOff))
	}
	if int(w.arrivals.partition.first) < w.plan.Shard.Count { // one worker speaks for the process
		w.statistics.Pauses.Add(measure.Pauses{Count: 1, Total: pause, Longest: pause})
	}
}

// quit closes the books of a worker that is stopped with calls open.
func (w *worker) quit(now clock.Time) {
	w.now = now
	w.machine.Cut(now)
}

func (w *worker) done() bool { return w.ending.state == measure.Done }

func (w *worker) receive() {
	w.batches = w.inbox.exchange(w.batches)
	for _, w.inboundQueue = range w.batches {
		w.statistics.Received += uint64(len(w.inboundQueue.list))
		w.statistics.ReceivedOctets += uint64(len(w.inboundQueue.bytes))
		for some := range slices.Chunk(w.inboundQueue.list, lookAhead) {
			w.receiveSome(some)
		}
	}
}

// lookAhead is how many messages are handled together: their calls are fetched
// from memory before them, and proceed after them.
const lookAhead = 32

func (w *worker) receiveSome(some []inbound) {
	if w.machine.OutgrowsCache() {
		w.expect(some)
	}
	for i := range some {
		w.incoming = &some[i]
		w.inboundQueue.open(w.incoming, &w.in)
		w.machine.Receive(w.incoming.at, w.now, w.incoming.link, &w.in)
		w.inbound = nil
	}
	w.machine.Proceed()
	w.flushIfFull()
}

func (w *worker) expect(next []inbound) {
	var ids [lookAhead]uint32
	for i := range next {
		ids[i] = tcap.Destination(w.inboundQueue.part(next[i].data)).Value
	}
	w.machine.Expect(ids[:len(next)], func(c *node.Call) { slab.Prefetch(w.switchCounts(c.Switch)) })
}

// offer starts the calls that are due, and returns when the next one is.
func (w *worker) offer() clock.Time {
	a := &w.arrivals
	for started := 0; a.due != schedule.Forever; a.advance() {
		due := w.origin.Add(a.due)
		if w.plan.Window > 0 {
			due = w.now
			if w.awaiting >= w.plan.Window || w.open >= w.plan.MaxOpen {
				break
			}
			if !w.outbox.hasRoom() { // a refused call gets no answer, so it would hold its place in the window for good
				return w.now.Add(retryWhenFull)
			}
		}
		if due > w.now || started >= maxBatch*dropsPerStart {
			return due
		}
		started++
		switch {
		case !a.own:
			started += dropsPerStart
		case w.now.Sub(due) > tooLate:
			w.statistics.Group(a.next.Phase, uint8(a.next.Type)).TooLate++
		default:
			started += dropsPerStart - 1
			w.start(due)
		}
	}
	return clock.Never
}

// dropsPerStart is how many calls can be dropped in the time it takes to start one.
const dropsPerStart = 32

func (w *worker) start(due clock.Time) {
	w.offered++
	call := &w.arrivals.call
	*call = w.arrivals.next
	call.Due = due
	counts := &w.statistics.Group(call.Phase, uint8(call.Type)).Counts
	if w.busy != nil && !w.arrivals.claim(call, w.busy) {
		counts.NoSubscriber++
		return
	}
	switch w.machine.Offer(w.now, call) {
	case node.Started:
		w.flushIfFull()
		return
	case node.Gapped:
		counts.Gapped++
		w.switchCounts(call.Switch).Gapped++
	case node.NoRoom:
		counts.NoRoom++
	}
	if w.busy != nil {
		w.busy.Release(call.Subscriber)
	}
}

func (w *worker) flushIfFull() {
	if w.outbox.pending >= flushAt {
		w.flush()
	}
}

// flush hands the batch to the associations. Send lag is measured here, and so
// leaves out any time that the bytes then spend behind a full socket.
func (w *worker) flush() {
	if len(w.unsent) > 0 {
		now := w.read()
		w.delays.sentLate(w.unsent[0].due, now)
		for _, first := range w.unsent {
			w.overrun = now.Sub(first.due)
			w.statistics.Lag.Record(w.overrun)
			if w.overrun > measure.LateAfter {
				w.statistics.Group(first.phase, uint8(first.typ)).Late++
			}
		}
		w.unsent = w.unsent[:0]
	}
	w.outbox.flush()
}

func (w *worker) switchCounts(id node.SwitchID) *measure.SwitchCounts {
	return &w.switches[w.arrivals.partition.place(id)]
}
