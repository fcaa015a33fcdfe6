package engine

import (
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// SimulatedLink is the one association. Its state is the caller's to set.
type SimulatedLink struct {
	Is     link.State
	Lost   uint32
	Queued int

	s   *Simulation
	tap Tap
}

// State is Is.
func (l *SimulatedLink) State() link.State { return l.Is }

// Losses is Lost.
func (l *SimulatedLink) Losses() uint32 { return l.Lost }

// Backlog is Queued.
func (l *SimulatedLink) Backlog() int { return l.Queued }

// Route is the only one.
func (*SimulatedLink) Route() int { return 0 }

// Unavailable is everything while it is Unreachable, and otherwise nothing.
func (l *SimulatedLink) Unavailable() link.PointCodes {
	if l.Is == link.Unreachable {
		return link.PointCodes{{Last: m3ua.MaxPointCode}}
	}
	return nil
}

// DPC is not set.
func (*SimulatedLink) DPC() (none ber.Opt[m3ua.PointCode]) { return none }

// Scope is empty.
func (*SimulatedLink) Scope() m3ua.Scope { return nil }

// Send hands messages to the peer at once.
func (l *SimulatedLink) Send(messages []byte) bool {
	s := l.s
	for m := range m3ua.All(messages) {
		if l.tap != nil {
			l.tap(0, link.Sent, s.Now, m)
		}
		if s.receiver.Unwrap(&s.in, s.Now, l, m) {
			s.Peer.Receive(s.Now, 0, &s.in)
		}
	}
	return true
}
