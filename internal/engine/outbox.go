package engine

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// port is an association, as a worker uses it.
type port interface {
	network.Port
	State() link.State
	Losses() uint32
	Backlog() int
	Route() int // associations with the same route lead to the same peer
	Unavailable() link.PointCodes
	DPC() ber.Opt[m3ua.PointCode]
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

	unavailable link.PointCodes
	dpc         ber.Opt[m3ua.PointCode] // its target's own
}

// outbox shares a worker's messages out over the associations.
type outbox struct {
	ports   func(have int) port // the next association, or nil
	outlets []outlet
	framer  network.Framer
	turn    int
	pending int // bytes
	routing routing
}

func (o *outbox) refresh() {
	for p := o.ports(len(o.outlets)); p != nil; p = o.ports(len(o.outlets)) {
		o.outlets = append(o.outlets, outlet{port: p, dpc: p.DPC()})
	}
	o.routing.refresh()
	for i := range o.outlets {
		out := &o.outlets[i]
		out.losses, out.state, out.backlog, out.scope = uint8(out.port.Losses()), out.port.State(), out.port.Backlog(), out.port.Scope()
		out.unavailable = out.port.Unavailable()
		o.routing.selective = o.routing.selective || len(out.unavailable) > 0
	}
}

// takes reports whether the ASP is active and has room, wherever a message is for.
func (out *outlet) takes(backlog int) bool {
	return out.state >= link.Unreachable && out.backlog < backlog
}

// hasRoom reports whether assign would succeed for some destination.
func (o *outbox) hasRoom() bool {
	for i := range o.outlets {
		if out := &o.outlets[i]; out.state == link.Active && out.takes(backlogForNewCalls) {
			return true
		}
	}
	return false
}

// assign gives a new call the next association in turn that has room, and
// reaches its destination. It may readdress e for that association.
func (o *outbox) assign(c *node.Call, e *network.Envelope) (refusal string) {
	return o.next(c, e, backlogForNewCalls)
}

func (o *outbox) next(c *node.Call, e *network.Envelope, backlog int) (refusal string) {
	for range o.outlets {
		o.turn++
		if o.turn >= len(o.outlets) {
			o.turn = 0
		}
		if out := &o.outlets[o.turn]; out.takes(backlog) && o.routing.admit(out, c, e) {
			c.Link = node.Link(o.turn)
			return ""
		}
	}
	return o.refusal(c, e)
}

// keep leaves an open call on its association, so that its messages stay in
// order. If that is down or has lost the route, it fails over, to the same peer
// if it can. It may readdress e, like assign.
func (o *outbox) keep(c *node.Call, e *network.Envelope) (refusal string) {
	current := &o.outlets[c.Link]
	switch {
	case current.takes(backlogForOpenCalls) && o.routing.admit(current, c, e):
		return ""
	case current.state >= link.Unreachable && o.routing.obstacle(current, c, e) == "":
		return notReading
	}
	for i := range o.outlets {
		if out := &o.outlets[i]; out.port.Route() == current.port.Route() && out.takes(backlogForOpenCalls) && o.routing.admit(out, c, e) {
			c.Link = node.Link(i)
			return ""
		}
	}
	return o.next(c, e, backlogForOpenCalls)
}

// refusal names what stopped a message on the association where it got furthest.
func (o *outbox) refusal(c *node.Call, e *network.Envelope) string {
	refusal := noLink
	for i := range o.outlets {
		out := &o.outlets[i]
		if out.state < link.Unreachable {
			continue
		}
		switch obstacle := o.routing.obstacle(out, c, e); {
		case obstacle == "":
			return notReading
		case refusal == noLink || refusal == unreachable && obstacle != noLink:
			refusal = obstacle
		}
	}
	return refusal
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
