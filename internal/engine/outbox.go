package engine

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/m3ua"
)

// port is an association, as a worker uses it.
type port interface {
	network.Port
	State() link.State
	Losses() uint32
	Backlog() int
	Route() int // associations with the same route lead to the same peer
}

// New calls are refused before the queue is full, which leaves room for the
// open ones to finish.
const (
	backlogForNewCalls  = link.MaxBacklog / 2
	backlogForOpenCalls = link.MaxBacklog - 1<<20
)

// Why a message could not be sent.
const (
	noLink      = "no link is up"
	unreachable = "the STP cannot reach the SCP"
	notReading  = "the peer is not reading: send queue full"
)

// outlet is a port as it stood at the start of a step, and the batch for it.
type outlet struct {
	port    port
	state   link.State
	losses  uint8
	backlog int
	scope   m3ua.Scope
	batch   []byte
}

// outbox shares a worker's messages out over the associations.
type outbox struct {
	ports   func(have int) port // the next association, or nil
	outlets []outlet
	framer  network.Framer
	turn    int
	pending int // bytes
}

func (o *outbox) refresh() {
	for p := o.ports(len(o.outlets)); p != nil; p = o.ports(len(o.outlets)) {
		o.outlets = append(o.outlets, outlet{port: p})
	}
	for i := range o.outlets {
		out := &o.outlets[i]
		out.losses, out.state, out.backlog, out.scope = uint8(out.port.Losses()), out.port.State(), out.port.Backlog(), out.port.Scope()
	}
}

func (out *outlet) takes(backlog int) bool { return out.state == link.Active && out.backlog < backlog }

// hasRoom reports whether assign would succeed.
func (o *outbox) hasRoom() bool {
	for i := range o.outlets {
		if o.outlets[i].takes(backlogForNewCalls) {
			return true
		}
	}
	return false
}

// assign gives a new call the next association in turn that has room.
func (o *outbox) assign(c *node.Call, _ *network.Envelope) (refusal string) {
	for range o.outlets {
		if o.turn++; o.turn >= len(o.outlets) {
			o.turn = 0
		}
		if o.outlets[o.turn].takes(backlogForNewCalls) {
			c.Link = node.Link(o.turn)
			return ""
		}
	}
	return o.refusal()
}

// keep leaves an open call on its association, so that its messages stay in
// order. If that is down it fails over, to the same peer if it can.
func (o *outbox) keep(c *node.Call, e *network.Envelope) (refusal string) {
	current := &o.outlets[c.Link]
	switch {
	case current.takes(backlogForOpenCalls):
		return ""
	case current.state == link.Active:
		return notReading
	}
	for i := range o.outlets {
		if out := &o.outlets[i]; out.port.Route() == current.port.Route() && out.takes(backlogForOpenCalls) {
			c.Link = node.Link(i)
			return ""
		}
	}
	return o.assign(c, e)
}

func (o *outbox) refusal() string {
	best := link.Down
	for i := range o.outlets {
		best = max(best, o.outlets[i].state)
	}
	switch best {
	case link.Active:
		return notReading
	case link.Unreachable:
		return unreachable
	}
	return noLink
}

// put frames a message, and returns the result.
func (o *outbox) put(l node.Link, e *network.Envelope, message []byte) []byte {
	out := &o.outlets[l]
	start := len(out.batch)
	out.batch = o.framer.Append(out.batch, out.scope, e, message)
	o.pending += len(out.batch) - start
	return out.batch[start:]
}

func (o *outbox) flush() {
	for i := range o.outlets {
		if out := &o.outlets[i]; len(out.batch) > 0 {
			out.port.Send(out.batch) // if the link has just failed, its calls time out as link_down
			out.batch, out.backlog = out.batch[:0], out.port.Backlog()
		}
	}
	o.pending = 0
}
