package engine

import (
	"sync"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/node/entities"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// maxInbox bounds the bytes that wait for a worker. Beyond it the associations
// are not read, until the worker has caught up.
const maxInbox = 4 << 20

// extent is part of a queue's bytes.
type extent struct{ from, to uint32 }

// inbound is a received message, already unwrapped by the reader.
type inbound struct {
	at                             clock.Time // when it counts as received
	arrival                        link.Arrival
	label                          m3ua.Label
	message, called, calling, data extent
	returned                       ber.Opt[sccp.ReturnCause]
	link                           node.Link
}

// inboundQueue is a batch of them.
type inboundQueue struct {
	list  []inbound
	bytes []byte
}

// add copies m, of which in holds parts.
func (l *inboundQueue) add(at clock.Time, arrival link.Arrival, from node.Link, m m3ua.Message, in *network.Indication) {
	start := len(l.bytes)
	l.bytes = append(l.bytes, m...)
	within := func(part []byte) extent {
		offset := start + cap(m) - cap(part)
		return extent{uint32(offset), uint32(offset + len(part))}
	}
	x := ber.Grow(&l.list)
	x.at, x.arrival, x.link, x.returned = at, arrival, from, in.Returned
	x.message, x.called, x.calling, x.data = within(m), within(in.Called), within(in.Calling), within(in.Data)
	x.label = in.Label
}

func (l *inboundQueue) part(e extent) []byte { return l.bytes[e.from:e.to] }

func (l *inboundQueue) open(x *inbound, in *network.Indication) {
	in.Label, in.Returned = x.label, x.returned
	in.Called, in.Calling, in.Data = l.part(x.called), l.part(x.calling), l.part(x.data)
}

func (l *inboundQueue) reset() { l.list, l.bytes = l.list[:0], l.bytes[:0] }

// inbox passes batches from the readers to a worker. Batches change hands
// whole, and come back empty for reuse.
type inbox struct {
	mu      sync.Mutex
	room    sync.Cond
	waiting []*inboundQueue
	spare   []*inboundQueue
	size    int
	closed  bool
	muted   bool // the worker will look soon, and need not be woken
	own     bool // the worker fills it itself, and so neither waits for room nor is woken
}

// maxSpare bounds the empty batches that are kept.
const maxSpare = 16

// post hands over a batch. It returns an empty one, and whether to wake the worker.
func (in *inbox) post(batch *inboundQueue) (empty *inboundQueue, wake bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for in.size >= maxInbox && !in.closed && !in.own {
		in.room.Wait()
	}
	if in.closed {
		batch.reset()
		return batch, false
	}
	in.waiting, in.size = append(in.waiting, batch), in.size+cap(batch.bytes)
	wake = !in.muted && !in.own
	if n := len(in.spare); n > 0 {
		batch, in.spare = in.spare[n-1], in.spare[:n-1]
		return batch, wake
	}
	return new(inboundQueue), wake
}

// mute says whether posts are to leave the worker asleep, and reports whether any are waiting.
func (in *inbox) mute(muted bool) (waiting bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.muted = muted
	return len(in.waiting) > 0
}

// halfFull is for a worker that fills its own inbox, to know when to stop.
func (in *inbox) halfFull() bool { return in.size >= maxInbox/2 }

// exchange takes back the batches that the worker has read, and returns those
// that are waiting.
func (in *inbox) exchange(read []*inboundQueue) []*inboundQueue {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, batch := range read {
		batch.reset()
		if len(in.spare) < maxSpare {
			in.spare = append(in.spare, batch)
		}
	}
	if in.size >= maxInbox {
		in.room.Broadcast()
	}
	read, in.waiting, in.size = in.waiting, read[:0], 0
	return read
}

func (in *inbox) close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
	in.room.Broadcast()
}

// sorter is one connection's receiver. It sorts messages to their workers by
// transaction id.
type sorter struct {
	engine  *Engine
	port    network.Port
	link    node.Link
	batches []*inboundQueue // by worker
	turn    int
	in      network.Indication
	whole   []byte
}

func (e *Engine) newSorter(port network.Port, index int) *sorter {
	s := &sorter{engine: e, port: port, link: node.Link(index)}
	for range e.workers {
		s.batches = append(s.batches, new(inboundQueue))
	}
	return s
}

func (s *sorter) receive(at clock.Time, batch []link.Delivery) {
	e := s.engine
	for i := range batch {
		d := &batch[i]
		m := d.Message
		if !e.receiver.Unwrap(&s.in, at, s.port, m) {
			continue
		}
		if s.in.Reassembled { // make it one message again, for the message to point into
			framer := network.Framer{Type: sccp.LUDT}
			s.whole = framer.Append(s.whole[:0], nil, &s.in.Envelope, s.in.Data)
			m = s.whole
			e.receiver.Unwrap(&s.in, at, s.port, m)
		}
		// The time for which a sleeping worker leaves its input is no part of a latency.
		received := min(at, max(d.Latest, at.Add(-unattended)))
		s.batches[s.worker()].add(received, d.Arrival, s.link, m, &s.in)
	}
	for i, w := range e.workers {
		var wake bool
		if len(s.batches[i].list) > 0 {
			s.batches[i], wake = w.inbox.post(s.batches[i])
		}
		if wake {
			w.wake.Raise()
		}
	}
}

// worker picks the owner of the transaction. Workers take turns at the rest.
func (s *sorter) worker() int {
	n := len(s.batches)
	if n == 1 {
		return 0
	}
	switch to := entities.All.Addressee(&s.engine.plan.SSF, &s.in); {
	case to.ID.Set:
		return s.engine.ids.Part(to.ID.V, n) % n
	case to.Switch.Set:
		return s.engine.plan.workerOf(to.Switch.V)
	}
	s.turn++
	return s.turn % n
}
