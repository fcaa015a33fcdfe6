package link

import (
	"bytes"
	"encoding/binary"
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
	Unreachable              // ASP-ACTIVE, but the STP cannot reach the destination
	Active
)

func (s State) String() string {
	return [...]string{"down", "connected", "inactive", "standby", "unreachable", "active"}[s]
}

const (
	ackTimeout  = 2 * time.Second // T(ack), RFC 4666 4.3.4.1
	auditPeriod = 5 * time.Second
)

// ASPConfig is the M3UA settings of an association.
type ASPConfig struct {
	RoutingContext    ber.Opt[uint32]
	NetworkAppearance ber.Opt[uint32]
	Identifier        ber.Opt[uint32] // of the first association; the others count up
	TrafficMode       m3ua.TrafficMode
	Beat              time.Duration           // 0 sends none
	Destination       ber.Opt[m3ua.PointCode] // whose DUNA and DAVA matter
}

func param(o ber.Opt[uint32]) []byte {
	if !o.Set {
		return nil
	}
	return binary.BigEndian.AppendUint32(nil, o.V)
}

// asp is the management of one connection (RFC 4666 4.3). It does no I/O: it
// leaves what to send in out.
//
// A client is an ASP or the IPSP that starts the exchange. Either role answers
// the peer's requests, so an IPSP that wants a double exchange gets one.
type asp struct {
	ASPConfig
	client  bool
	state   State
	problem string // why it is not Active
	leaving bool

	retryAt, beatAt clock.Time
	out             []m3ua.Message
}

func (a *asp) start(now clock.Time) {
	a.state, a.beatAt = Connected, now.Add(a.Beat)
	a.problem = "M3UA: connected, but the peer sent no ASP Up; it should be the client"
	if a.client {
		a.problem = "M3UA: connected, but no ASP Up Ack came; check that this port speaks M3UA, and that the peer knows this host and port (--local)"
	}
	a.request(now)
}

// request asks for the next step up from the present state.
func (a *asp) request(now clock.Time) {
	a.retryAt = now.Add(ackTimeout)
	switch {
	case a.leaving:
	case a.state == Unreachable:
		a.retryAt = now.Add(auditPeriod)
		a.send(a.scoped(m3ua.DAUD).WithUint(m3ua.TagAffectedPointCode, uint32(a.Destination.V)))
	case a.client && a.state == Connected:
		a.send(m3ua.New(m3ua.ASPUp).With(m3ua.TagASPIdentifier, param(a.Identifier)))
	case a.client && a.state == Inactive:
		mode := ber.Opt[uint32]{V: uint32(a.TrafficMode), Set: a.TrafficMode != 0}
		a.send(m3ua.New(m3ua.ASPActive).With(m3ua.TagTrafficMode, param(mode)).With(m3ua.TagRoutingContext, param(a.RoutingContext)))
	}
}

func (a *asp) scoped(k m3ua.Kind) m3ua.Message {
	return m3ua.New(k).With(m3ua.TagNetworkAppearance, param(a.NetworkAppearance)).With(m3ua.TagRoutingContext, param(a.RoutingContext))
}

func (a *asp) send(m m3ua.Message) { a.out = append(a.out, m) }

func (a *asp) refuse(code m3ua.ErrorCode) {
	a.send(m3ua.New(m3ua.ERR).WithUint(m3ua.TagErrorCode, uint32(code)))
}

func (a *asp) enter(s State, problem string) { a.state, a.problem = s, problem }

// leave starts an orderly end, which is over when the state is Connected.
func (a *asp) leave() {
	if a.leaving = true; a.client && a.state > Connected {
		a.send(m3ua.New(m3ua.ASPDown))
	} else {
		a.state = Connected
	}
}

// tick repeats unanswered requests and sends heartbeats. It reports false once
// the peer, last heard at the given time, has let two of them pass.
func (a *asp) tick(now, heard clock.Time) (alive bool) {
	if now >= a.retryAt {
		a.request(now)
	}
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
	case m3ua.ASPUp, m3ua.ASPActive, m3ua.ASPInactive, m3ua.ASPDown:
		a.answer(m)
	case m3ua.ASPUpAck, m3ua.ASPActiveAck, m3ua.ASPInactiveAck, m3ua.ASPDownAck:
		if a.client {
			a.acknowledged(now, kind)
		}
	case m3ua.NTFY:
		status, _ := m.Uint(m3ua.TagStatus)
		a.notified(now, m3ua.Status(status))
	case m3ua.ERR:
		if code, _ := m.Uint(m3ua.TagErrorCode); a.state < Unreachable {
			a.problem = "M3UA: the peer answered " + m.String() + advice(m3ua.ErrorCode(code))
		}
	case m3ua.DUNA, m3ua.DAVA, m3ua.DRST:
		a.reachability(now, m)
	case m3ua.DAUD:
		a.send(a.scoped(m3ua.DAVA).With(m3ua.TagAffectedPointCode, m.Param(m3ua.TagAffectedPointCode)))
	case m3ua.SCON, m3ua.DUPU, m3ua.BEATAck: // only logged: congestion must not slow an open loop
	default:
		if kind>>8 > m3ua.ASPActive>>8 {
			a.refuse(m3ua.UnsupportedMessageClass)
		} else {
			a.refuse(m3ua.UnsupportedMessageType)
		}
	}
}

func (a *asp) acknowledged(now clock.Time, kind m3ua.Kind) {
	switch {
	case kind == m3ua.ASPUpAck && a.state == Connected:
		a.enter(Inactive, "M3UA: the ASP is up, but no ASP Active Ack came; check --rc and --traffic-mode")
		a.request(now)
	case kind == m3ua.ASPActiveAck && a.state == Inactive:
		a.enter(Active, "")
	case kind == m3ua.ASPInactiveAck && a.state > Inactive: // unasked: the peer's operator blocked us
		a.enter(Inactive, "M3UA: the peer made this ASP inactive")
	case kind == m3ua.ASPDownAck:
		a.enter(Connected, "M3UA: the peer took this ASP down")
	}
}

func (a *asp) notified(now clock.Time, status m3ua.Status) {
	switch {
	case !a.client:
	case status == m3ua.AlternateASPActive && a.state > Standby:
		a.enter(Standby, "M3UA: another ASP took over; use --traffic-mode loadshare to share the traffic")
	case a.state == Standby && (status == m3ua.ASPending || status == m3ua.ASInactive || status == m3ua.InsufficientASPs):
		a.state = Inactive
		a.request(now)
	}
}

func (a *asp) reachability(now clock.Time, m m3ua.Message) {
	switch {
	case a.state < Unreachable || !a.Destination.Set || !m.Affects(a.Destination.V):
	case m.Kind() != m3ua.DUNA:
		a.enter(Active, "")
	case a.state == Active:
		a.enter(Unreachable, "M3UA: the STP sent "+m.String()+": it has no route there; check --dpc")
		a.retryAt = now.Add(ackTimeout)
	}
}

// answer acknowledges the peer's request. Only a server's state follows from it.
func (a *asp) answer(m m3ua.Message) {
	next := a.state
	context := m.Param(m3ua.TagRoutingContext)
	switch m.Kind() {
	case m3ua.ASPUp:
		a.send(m3ua.New(m3ua.ASPUpAck))
		next = Inactive
	case m3ua.ASPDown:
		a.send(m3ua.New(m3ua.ASPDownAck))
		next = Connected
	case m3ua.ASPInactive:
		a.send(m3ua.New(m3ua.ASPInactiveAck).With(m3ua.TagRoutingContext, context))
		next = min(next, Inactive)
	case m3ua.ASPActive:
		if !a.admit(m) {
			return
		}
		a.send(m3ua.New(m3ua.ASPActiveAck).With(m3ua.TagTrafficMode, m.Param(m3ua.TagTrafficMode)).With(m3ua.TagRoutingContext, context))
		a.send(m3ua.New(m3ua.NTFY).WithUint(m3ua.TagStatus, uint32(m3ua.ASActive)).With(m3ua.TagRoutingContext, context))
		next = Active
	}
	if !a.client {
		a.enter(next, "M3UA: the peer's ASP is not active")
	}
}

// admit checks an ASP Active. A server with no routing context of its own
// takes the peer's.
func (a *asp) admit(m m3ua.Message) bool {
	context, named := m.Uint(m3ua.TagRoutingContext)
	switch {
	case a.client:
	case a.state == Connected:
		a.refuse(m3ua.UnexpectedMessage)
		return false
	case named && a.RoutingContext.Set && context != a.RoutingContext.V:
		a.send(m3ua.New(m3ua.ERR).WithUint(m3ua.TagErrorCode, uint32(m3ua.InvalidRoutingContext)).WithUint(m3ua.TagRoutingContext, context))
		return false
	case named:
		a.RoutingContext = ber.Some(context)
	}
	return true
}

// advice names the setting behind an error.
func advice(code m3ua.ErrorCode) string {
	switch code {
	case m3ua.InvalidRoutingContext, m3ua.NoConfiguredAS, m3ua.MissingParameter:
		return "; check --rc"
	case m3ua.UnsupportedTrafficMode:
		return "; check --traffic-mode"
	case m3ua.ASPIdentifierRequired, m3ua.InvalidASPIdentifier:
		return "; check --asp-id"
	case m3ua.InvalidNetworkAppearance:
		return "; check --na"
	case m3ua.ManagementBlocking:
		return "; the ASP is blocked at the peer"
	}
	return ""
}
