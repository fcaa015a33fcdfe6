package link

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// State is how far an association has come.
type State uint8

// The states, in the order of a normal start.
const (
	Down        State = iota // no connection
	Connected                // ASP-DOWN
	Inactive                 // ASP-INACTIVE
	Standby                  // ASP-INACTIVE, because another ASP took over
	Unreachable              // ASP-ACTIVE, but the STP can reach no destination of our calls
	Active
)

func (s State) String() string {
	return [...]string{"down", "connected", "inactive", "standby", "unreachable", "active"}[s]
}

// ackTimeout is T(ack) (RFC 4666 4.3.4.1).
const ackTimeout = 2 * time.Second

// ASPConfig is the M3UA settings of an association.
type ASPConfig struct {
	Variant           m3ua.Variant
	RoutingContext    ber.Opt[uint32]
	NetworkAppearance ber.Opt[uint32]
	Identifier        ber.Opt[uint32] // of the first association; the others count up
	TrafficMode       m3ua.TrafficMode
	Beat              time.Duration // 0 sends none

	// In a double exchange each end activates the traffic towards itself, under
	// a routing context of its own (RFC 4666 5.6.2). The peer's may be left open.
	DoubleExchange     bool
	PeerRoutingContext ber.Opt[uint32]

	Register ber.Opt[m3ua.PointCode] // our own, to be registered as a routing key

	// Where new calls go: the point code that a target's own replaces, and the rest.
	Destination       ber.Opt[m3ua.PointCode]
	OtherDestinations []m3ua.PointCode
}

func param(o ber.Opt[uint32]) []byte {
	if !o.Set {
		return nil
	}
	return binary.BigEndian.AppendUint32(nil, o.V)
}

// half is the state of one end's ASP: Connected, Inactive, Standby or Active.
type half struct {
	state   State
	problem string // why it is not Active
}

// asp is the management of one connection (RFC 4666 4.3). It does no I/O: it
// leaves what to send in out, and what to tell the layer above in news.
//
// In a single exchange the client's ASP stands for both ends, and either end
// may change its state. In a double exchange traffic needs both.
type asp struct {
	ASPConfig
	client    bool
	connected bool
	leaving   bool
	lost      string // why there is no connection

	own        half
	registered ber.Opt[uint32] // the routing context that our key was given
	confirmed  []uint32        // those that the peer says we are active in
	withdrawn  bool            // own is not Active because the peer asked so
	remote     remote
	routes     routes

	siblings func() []*asp // the other connections of a listener; may be nil

	retryAt, beatAt clock.Time
	out, news       []m3ua.Message
}

// initiates reports whether we ask for an ASP of our own.
func (a *asp) initiates() bool { return a.client || a.DoubleExchange }

// standing is how far the association has come, and why no further.
func (a *asp) standing() half {
	h := a.own
	switch {
	case !a.connected:
		return half{Down, a.lost}
	case !a.initiates() || a.DoubleExchange && a.remote.state < h.state:
		h = a.remote.half
	}
	if h.state == Active && a.isolated() {
		return half{Unreachable, a.routes.problem}
	}
	return h
}

// ownContext is the routing context of our ASP.
func (a *asp) ownContext() ber.Opt[uint32] {
	if a.registered.Set {
		return a.registered
	}
	return a.RoutingContext
}

// sendingContext is the routing context of the DATA that we send.
func (a *asp) sendingContext() ber.Opt[uint32] {
	switch own := a.ownContext(); {
	case a.client && !a.DoubleExchange && own.Set:
		return own
	case len(a.remote.contexts) > 0:
		return ber.Some(a.remote.contexts[0])
	}
	return a.expectedContext()
}

// concernsOwn reports whether a message is about our ASP. One that names no
// routing context is about all (RFC 4666 4.3.4.5).
func (a *asp) concernsOwn(m m3ua.Message) bool {
	named, own := m.Uints(m3ua.TagRoutingContext), a.ownContext()
	if own.Set {
		return len(named) == 0 || slices.Contains(named, own.V)
	}
	return overlap(named, a.confirmed)
}

// overlap takes an empty list of routing contexts for all of them.
func overlap(a, b []uint32) bool {
	return len(a) == 0 || len(b) == 0 || slices.ContainsFunc(a, func(context uint32) bool { return slices.Contains(b, context) })
}

func (a *asp) start(now clock.Time) {
	a.connected, a.beatAt, a.retryAt = true, now.Add(a.Beat), now.Add(ackTimeout)
	a.own = half{Connected, "M3UA: connected, but no ASP Up Ack came; check that this port speaks M3UA, and that the peer knows this host and port (--local)"}
	a.remote.half = half{Connected, "M3UA: connected, but the peer sent no ASP Up; it should be the client"}
	if a.client {
		a.request(now)
	}
}

// request asks for the next step up from the present state.
func (a *asp) request(now clock.Time) {
	a.retryAt = now.Add(ackTimeout)
	switch {
	case a.leaving || !a.initiates():
	case a.own.state == Connected:
		a.send(m3ua.New(m3ua.ASPUp).With(m3ua.TagASPIdentifier, param(a.Identifier)))
	case a.own.state != Inactive:
	case a.Register.Set && !a.registered.Set:
		a.requestRegistration()
	default:
		a.send(m3ua.New(m3ua.ASPActive).With(m3ua.TagTrafficMode, a.modeParam()).With(m3ua.TagRoutingContext, param(a.ownContext())))
	}
}

func (a *asp) modeParam() []byte {
	return param(ber.Opt[uint32]{V: uint32(a.TrafficMode), Set: a.TrafficMode != 0})
}

func (a *asp) scoped(k m3ua.Kind) m3ua.Message {
	return m3ua.New(k).With(m3ua.TagNetworkAppearance, param(a.NetworkAppearance)).With(m3ua.TagRoutingContext, param(a.sendingContext()))
}

func (a *asp) send(m m3ua.Message) { a.out = append(a.out, m) }

func (a *asp) refuse(code m3ua.ErrorCode, contexts ...uint32) {
	a.send(m3ua.New(m3ua.ERR).WithUint(m3ua.TagErrorCode, uint32(code)).WithUints(m3ua.TagRoutingContext, contexts...))
}

// leave starts an orderly end, which is over when the state is Connected.
func (a *asp) leave() {
	a.leaving = true
	if !a.initiates() || a.own.state == Connected {
		a.own.state, a.remote.state = Connected, Connected
		return
	}
	if a.registered.Set { // RFC 4666 4.4.2
		a.send(m3ua.New(m3ua.ASPInactive).WithUint(m3ua.TagRoutingContext, a.registered.V))
		a.send(m3ua.New(m3ua.DeregReq).WithUint(m3ua.TagRoutingContext, a.registered.V))
	}
	a.send(m3ua.New(m3ua.ASPDown))
}

// tick repeats unanswered requests and sends heartbeats. It reports false once
// the peer, last heard at the given time, has let two of them pass.
func (a *asp) tick(now, heard clock.Time) (alive bool) {
	if now >= a.retryAt {
		a.request(now)
	}
	a.audit(now)
	if a.Beat == 0 {
		return true
	}
	if now >= a.beatAt {
		a.beatAt = now.Add(a.Beat)
		a.send(m3ua.New(m3ua.BEAT).With(m3ua.TagHeartbeatData, binary.BigEndian.AppendUint64(nil, uint64(now))))
	}
	return now.Sub(heard) <= 3*a.Beat
}

func (a *asp) receive(now clock.Time, m m3ua.Message) {
	switch kind := m.Kind(); kind {
	case m3ua.BEAT:
		ack := m3ua.Message(bytes.Clone(m))
		binary.BigEndian.PutUint16(ack[2:], uint16(m3ua.BEATAck))
		a.send(ack)
	case m3ua.ASPUp:
		a.peerUp(now)
	case m3ua.ASPDown:
		a.peerDown(now)
	case m3ua.ASPActive:
		a.peerActive(now, m)
	case m3ua.ASPInactive:
		a.peerInactive(now, m)
	case m3ua.RegReq:
		a.register(m)
	case m3ua.DeregReq:
		a.deregister(m)
	case m3ua.ASPUpAck, m3ua.ASPActiveAck, m3ua.ASPInactiveAck, m3ua.ASPDownAck, m3ua.RegRsp, m3ua.NTFY, m3ua.ERR:
		if a.initiates() {
			a.answered(now, m)
		}
	case m3ua.DUNA, m3ua.DAVA, m3ua.DRST, m3ua.DUPU:
		a.reachability(now, m)
	case m3ua.DAUD:
		a.send(a.scoped(m3ua.DAVA).With(m3ua.TagAffectedPointCode, m.Param(m3ua.TagAffectedPointCode)))
	case m3ua.SCON, m3ua.BEATAck, m3ua.DeregRsp: // SCON is only logged: congestion must not slow an open loop
	default:
		if class := kind >> 8; class > m3ua.ASPActive>>8 && class != m3ua.RegReq>>8 {
			a.refuse(m3ua.UnsupportedMessageClass)
		} else {
			a.refuse(m3ua.UnsupportedMessageType)
		}
	}
}
