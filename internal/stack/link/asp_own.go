package link

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

const noActiveAck = "M3UA: the ASP is up, but no ASP Active Ack came; check --rc and --traffic-mode"

// answered takes what the peer says of our ASP.
func (a *asp) answered(now clock.Time, m m3ua.Message) {
	switch kind, state := m.Kind(), a.own.state; {
	case kind == m3ua.ERR && state < Active:
		code, _ := m.Uint(m3ua.TagErrorCode)
		a.own.problem = "M3UA: the peer answered " + m.String() + a.advice(m3ua.ErrorCode(code))
	case kind == m3ua.ASPUpAck && state == Connected:
		a.up(now)
	case kind == m3ua.ASPUpAck && state == Active: // RFC 4666 4.3.4.1
		a.refuse(m3ua.UnexpectedMessage)
		a.up(now)
	case kind == m3ua.ASPDownAck:
		a.own, a.registered = half{Connected, "M3UA: the peer took this ASP down"}, ber.Opt[uint32]{}
	case kind == m3ua.RegRsp && state == Inactive:
		a.registrationAnswered(now, m)
	case !a.concernsOwn(m):
	case kind == m3ua.ASPActiveAck && state == Inactive:
		contexts := m.Uints(m3ua.TagRoutingContext)
		a.own, a.withdrawn, a.confirmed = half{state: Active}, false, contexts[:min(len(contexts), maxContexts)]
	case kind == m3ua.ASPInactiveAck && state > Inactive: // unasked: the peer's operator blocked us
		a.own = half{Inactive, "M3UA: the peer made this ASP inactive"}
	case kind == m3ua.NTFY:
		status, _ := m.Uint(m3ua.TagStatus)
		a.notified(now, m3ua.Status(status))
	}
}

// up makes our ASP inactive, and goes on from there.
func (a *asp) up(now clock.Time) {
	a.own, a.registered = half{Inactive, noActiveAck}, ber.Opt[uint32]{}
	if a.DoubleExchange && a.remote.state == Connected { // one exchange of ASP Up will do (RFC 4666 5.6.2)
		a.remote.half = half{Inactive, a.awaitingPeer()}
	}
	a.request(now)
}

func (a *asp) notified(now clock.Time, status m3ua.Status) {
	switch {
	case status == m3ua.AlternateASPActive && a.own.state == Active:
		a.own = half{Standby, "M3UA: another ASP took over; use --traffic-mode loadshare to share the traffic"}
	case a.own.state == Standby && (status == m3ua.ASPending || status == m3ua.ASInactive || status == m3ua.InsufficientASPs):
		a.own.state = Inactive
		a.request(now)
	}
}

// advice names the setting behind an error.
func (a *asp) advice(code m3ua.ErrorCode) string {
	switch code {
	case m3ua.UnsupportedMessageClass, m3ua.UnsupportedMessageType:
		if a.Register.Set {
			return "; it may have no dynamic registration: give --rc instead of --register"
		}
	case m3ua.InvalidRoutingContext, m3ua.NoConfiguredAS, m3ua.MissingParameter:
		return "; check --rc, or try --register"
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
