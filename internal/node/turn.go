package node

import (
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/number"
)

// Turn is all that an entity can reach: the call in hand, its time and its
// people, and through TC and Books its dialogue and its account.
type Turn struct {
	*core
	TC    TC
	Books Books
}

// TC is the dialogue of the call in hand. It is named for the service that TCAP gives its users.
type TC struct{ *core }

// Books is the account of the call in hand: its requests, its faults, what was
// expected of it, and how it ends.
type Books struct{ *core }

// Now is when the event in hand was due.
func (t Turn) Now() clock.Time { return t.now }

// After returns the deadline of a timer that guards a message to the SCP.
func (t Turn) After(d time.Duration) clock.Time { return t.after(d) }

// Timestamp is Now as messages carry it.
func (t Turn) Timestamp() number.Timestamp { return t.stamp.at(t.now, t.cfg.Wall) }

// Timers is how long the SCP may take.
func (t Turn) Timers() *Timers { return &t.cfg.Timers }

// Switches is the emulated switches.
func (t Turn) Switches() *Switches { return t.cfg.Switches }

// Call says which call it is.
func (t Turn) Call() *Arrival { return &t.c.Arrival }

// Type is its type.
func (t Turn) Type() *Type { return t.typ }

// Unsolicited reports whether the SCP opened it.
func (t Turn) Unsolicited() bool { return t.c.Unsolicited() }

// Closing reports whether the run is ending, and has told it to hang up.
func (t Turn) Closing() bool { return t.c.flags&closing != 0 }

// Parties is who takes part in it.
func (t Turn) Parties() *Parties {
	if !t.drawn {
		t.parties.draw(t.cfg, t.typ, &t.c.Arrival)
		t.drawn = true
	}
	return &t.parties
}

// Draw returns its dice for one purpose. See Config.Draw.
func (t Turn) Draw(p Purpose, occasion uint8) chance.Dice {
	return t.cfg.Draw(t.c.Number, p, occasion)
}

// NetworkFails reports whether it is among those of its type that the network fails.
func (t Turn) NetworkFails() bool { return t.Draw(ForFate, 0).Unit() < t.typ.NetworkFails }

// NoteGap tells the run until when the SCP has calls held back.
func (t Turn) NoteGap(until clock.Time) { t.gapsUntil = max(t.gapsUntil, until) }
