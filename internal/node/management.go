package node

import (
	"time"

	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// This file is for what the SCP asks of a switch as a whole, and not of a call.

// Named returns the switch whose global title an address has.
func (s *Switches) Named(address []byte) (id ber.Opt[SwitchID]) {
	var given sccp.Address
	if given.ParseAs(s.Label.Variant, address) != nil {
		return id
	}
	title := given.GT.Digits
	if s.firstTitle.Odd() {
		title = given.GT.Unfilled()
	}
	if offset := title.Value() - s.firstTitle.Value(); title.Len() == s.firstTitle.Len() && offset < uint64(len(s.rows)) {
		id = ber.Some(SwitchID(offset))
	}
	return id
}

// Addressed returns the switch that the SCP has opened the dialogue with, if its address names one.
func (t Turn) Addressed() ber.Opt[SwitchID] {
	return t.cfg.Switches.Named(t.peers.peers[t.c.own].address)
}

// Until is how long it is until a DateAndTime, on the switches' clock.
func (t Turn) Until(date number.Timestamp) (time.Duration, bool) {
	now := t.cfg.Wall(t.now)
	then, ok := date.Time(now)
	return then.Sub(now), ok
}

// Alarm lets an entity wake one of its calls while another is in hand.
type Alarm slab.Slot

// Alarm returns that of the call in hand. It is good until the call is freed.
func (t Turn) Alarm() Alarm { return Alarm(t.slot) }

// Wake has a call's Deadline asked for again, as soon as may be.
func (t Turn) Wake(a Alarm) { t.wheel.Set(slab.Slot(a), max(t.now, t.actual)) }
