package link

import (
	"cmp"
	"slices"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// maxContexts bounds the routing contexts that a peer may be active in, and the keys that it may register.
const maxContexts = 64

// holdOff is how long a peer that has withdrawn is left to come back by itself,
// before it is asked.
const holdOff = 30 * time.Second

// remote is the peer's ASP.
type remote struct {
	half
	saidUp   bool
	contexts []uint32 // that it is active in, or last was
	mode     m3ua.TrafficMode
	keys     []routingKey
}

// expectedContext is the routing context that the peer's ASP is set up for.
func (a *asp) expectedContext() ber.Opt[uint32] {
	if a.DoubleExchange {
		return a.PeerRoutingContext
	}
	return a.RoutingContext
}

// sharesState reports whether the peer's requests change our own ASP.
func (a *asp) sharesState() bool { return a.client && !a.DoubleExchange }

func (a *asp) awaitingPeer() string {
	if a.DoubleExchange {
		return "M3UA: the peer sent no ASP Active of its own; check --exchange"
	}
	return "M3UA: the peer's ASP is up, but it sent no ASP Active; if it waits for ours, use --exchange double"
}

// peerUp follows RFC 4666 4.3.4.1.
func (a *asp) peerUp(now clock.Time) {
	a.send(m3ua.New(m3ua.ASPUpAck))
	restarted := a.remote.saidUp && a.remote.state == Active
	a.remote.saidUp = true
	if restarted {
		a.refuse(m3ua.UnexpectedMessage)
		a.remote.keys = nil
		a.deactivate(half{Inactive, "M3UA: the peer's ASP started again"})
	}
	if a.remote.state == Connected {
		a.remote.half = half{Inactive, a.awaitingPeer()}
	}
	switch {
	case !a.initiates():
	case restarted:
		a.up(now)
	case a.own.state != Connected:
	case a.DoubleExchange && (!a.client || a.withdrawn):
		a.request(now)
	case a.withdrawn:
		a.up(now)
	default: // it crossed ours, which a peer with a single exchange need not answer
		a.own.problem = "M3UA: the peer sent ASP Up, but did not answer ours; check --exchange"
	}
}

// peerDown follows RFC 4666 4.3.4.2. One exchange ends both directions (5.6.2).
func (a *asp) peerDown(now clock.Time) {
	a.send(m3ua.New(m3ua.ASPDownAck))
	down := half{Connected, "M3UA: the peer sent ASP Down"}
	a.deactivate(down)
	a.remote.saidUp, a.remote.keys, a.registered = false, nil, ber.Opt[uint32]{}
	a.withdraw(now, down)
}

func (a *asp) withdraw(now clock.Time, to half) {
	a.own, a.withdrawn, a.retryAt = to, true, now.Add(holdOff)
}

// defined parts the routing contexts of a request into those that the peer may
// use, and the rest. With none configured or registered, it may use any.
func (a *asp) defined(m m3ua.Message) (known, unknown []uint32) {
	expected := a.expectedContext()
	for _, context := range m.Uints(m3ua.TagRoutingContext) {
		open := !expected.Set && len(a.remote.keys) == 0
		if open || expected == ber.Some(context) || a.remote.key(context) != nil || slices.Contains(a.remote.contexts, context) {
			known = append(known, context)
		} else {
			unknown = append(unknown, context)
		}
	}
	return known[:min(len(known), maxContexts)], unknown[:min(len(unknown), maxContexts)]
}

// peerActive follows RFC 4666 4.3.4.3.
func (a *asp) peerActive(now clock.Time, m m3ua.Message) {
	if a.remote.state == Connected && a.own.state == Connected {
		a.refuse(m3ua.UnexpectedMessage)
		return
	}
	named, unknown := a.defined(m)
	if a.sharesState() { // a peer with a double exchange gets its answer, whatever its own context
		named, unknown = append(named, unknown...), nil
	}
	if len(unknown) > 0 {
		a.refuse(m3ua.InvalidRoutingContext, unknown...)
		if len(named) == 0 {
			a.refused(m, map[bool]string{false: "--rc", true: "--peer-rc"}[a.DoubleExchange])
			return
		}
	}
	contexts := named
	if len(named) == 0 {
		contexts = a.impliedContexts()
	}
	asked, _ := m.Uint(m3ua.TagTrafficMode)
	mode, ok := a.agreeMode(m3ua.TrafficMode(asked), contexts)
	if !ok {
		a.refuse(m3ua.UnsupportedTrafficMode, named...)
		a.refused(m, "--traffic-mode")
		return
	}
	a.send(m3ua.New(m3ua.ASPActiveAck).With(m3ua.TagTrafficMode, m.Param(m3ua.TagTrafficMode)).WithUints(m3ua.TagRoutingContext, named...))
	a.notify(m3ua.ASActive, named)
	a.activate(contexts, mode)
	switch {
	case a.sharesState() && (a.withdrawn || a.concernsOwn(m) && a.registered.Set == a.Register.Set):
		a.own, a.withdrawn = half{state: Active}, false
	case a.initiates() && a.own.state == Connected: // one exchange of ASP Up will do
		a.up(now)
	}
}

func (a *asp) refused(m m3ua.Message, flag string) {
	if a.remote.state != Active {
		a.remote.problem = "M3UA: the peer's " + m.String() + " was refused; check " + flag
	}
}

// impliedContexts is what a request that names none is about.
func (a *asp) impliedContexts() (contexts []uint32) {
	for _, key := range a.remote.keys {
		contexts = append(contexts, key.context)
	}
	if expected := a.expectedContext(); expected.Set && contexts == nil {
		contexts = append(contexts, expected.V)
	}
	return contexts
}

// peerInactive follows RFC 4666 4.3.4.4.
func (a *asp) peerInactive(now clock.Time, m m3ua.Message) {
	named, unknown := a.defined(m)
	if i := slices.Index(unknown, a.registered.V); i >= 0 && a.registered.Set && a.sharesState() {
		named, unknown = append(named, a.registered.V), slices.Delete(unknown, i, i+1)
	}
	if len(unknown) > 0 {
		a.refuse(m3ua.InvalidRoutingContext, unknown...)
		if len(named) == 0 {
			return
		}
	}
	a.send(m3ua.New(m3ua.ASPInactiveAck).WithUints(m3ua.TagRoutingContext, named...))
	inactive := half{Inactive, "M3UA: the peer sent ASP Inactive"}
	rest := without(a.remote.contexts, named)
	wholly := len(named) == 0 || len(rest) == 0
	if a.sharesState() && a.own.state > Inactive && (a.concernsOwn(m) || wholly && len(a.remote.contexts) > 0) {
		a.withdraw(now, inactive)
	}
	switch {
	case a.remote.state <= Inactive:
	case wholly:
		a.deactivate(inactive)
	default:
		a.remote.contexts = rest
	}
}

func without(contexts, gone []uint32) []uint32 {
	return slices.DeleteFunc(slices.Clone(contexts), func(context uint32) bool { return slices.Contains(gone, context) })
}

func (a *asp) notify(status m3ua.Status, contexts []uint32) {
	a.send(m3ua.New(m3ua.NTFY).WithUint(m3ua.TagStatus, uint32(status)).WithUints(m3ua.TagRoutingContext, contexts...))
}

// fellows returns the other ASPs that are up in the same application server.
// Those with no routing context make up one.
func (a *asp) fellows(contexts []uint32) (found []*asp) {
	if a.siblings == nil {
		return nil
	}
	for _, other := range a.siblings() {
		theirs := other.remote.contexts
		if theirs == nil {
			theirs = other.impliedContexts()
		}
		if other != a && other.connected && other.remote.state > Connected && (len(theirs) == 0) == (len(contexts) == 0) && overlap(theirs, contexts) {
			found = append(found, other)
		}
	}
	return found
}

// agreeMode returns the mode of the application server, which is as configured
// or else as its first ASP asked, and reports whether the peer can join it.
// Broadcast is for one ASP only: a dialogue cannot have two other ends.
func (a *asp) agreeMode(asked m3ua.TrafficMode, contexts []uint32) (mode m3ua.TrafficMode, ok bool) {
	if !a.initiates() {
		mode = a.TrafficMode
	}
	alone := true
	for _, other := range a.fellows(contexts) {
		if other.remote.state == Active {
			mode, alone = cmp.Or(mode, other.remote.mode), false
		}
	}
	for _, context := range contexts {
		if key := a.remote.key(context); key != nil {
			asked = cmp.Or(asked, key.mode)
		}
	}
	mode = cmp.Or(mode, asked)
	return mode, (asked == 0 || asked == mode) && (mode < m3ua.Broadcast || mode == m3ua.Broadcast && alone)
}

// activate gives the peer its traffic. In override mode, that is all of it.
func (a *asp) activate(contexts []uint32, mode m3ua.TrafficMode) {
	r := &a.remote
	if r.state != Active {
		r.contexts = nil
	}
	r.contexts = append(r.contexts, without(contexts, r.contexts)...)
	r.half, r.mode, r.contexts = half{state: Active}, mode, r.contexts[:min(len(r.contexts), maxContexts)]
	for _, other := range a.fellows(contexts) {
		if mode != m3ua.Override || other.remote.state != Active {
			continue
		}
		rest := without(other.remote.contexts, contexts)
		other.notify(m3ua.AlternateASPActive, without(other.remote.contexts, rest))
		if len(rest) > 0 {
			other.remote.contexts = rest
		} else {
			other.remote.half = half{Standby, "M3UA: another of the peer's ASPs took over, in override mode"}
		}
	}
}

// deactivate stops the peer's traffic. If it was the last active ASP of its
// server, the others are told, so that one can take over (RFC 4666 4.3.4.4).
func (a *asp) deactivate(to half) {
	was, fellows := a.remote.state, a.fellows(a.remote.contexts)
	a.remote.half = to
	if was != Active || slices.ContainsFunc(fellows, func(other *asp) bool { return other.remote.state == Active }) {
		return
	}
	for _, other := range fellows {
		other.notify(m3ua.ASPending, a.remote.contexts)
	}
}
