package node

import (
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
)

// Arrival is a call to be made. With the run's seed it determines everything
// that the people in the call will do.
type Arrival struct {
	Due        clock.Time
	Number     uint64 // in the whole run, from 0
	Subscriber subscriber.Index
	Switch     SwitchID
	Type       TypeID
	Phase      measure.Phase
}

// Call is one open dialogue. Millions may be open, so it is small and holds no
// pointer for the collector to follow; the rest is kept by its entity.
type Call struct {
	Arrival
	dialogue.Dialogue

	firstID uint32     // the transaction id of its Begin
	newsAt  clock.Time // see Books.NoteNews

	// These three belong to the Host.
	Trace      uint16
	Link       Link
	LinkLosses uint8

	state        slab.Slot // in the entity's states, plus one
	peer         peerID
	own          peerID // our address, if the SCP opened the dialogue
	flags        flags
	releaseCause measure.ReleaseCause
	ending       measure.Ending
	fault        faultID
	met          expectations
	outcome      measure.Outcome
	passedGap    camel.CGEncountered
	messages     uint8 // sent and received, up to manyMessages
}

const manyMessages = 3

type flags uint16

const (
	unsolicited flags = 1 << iota // the SCP opened the dialogue
	closing                       // the run is ending
	routed
	onHook // its subscriber is in Machine.onHook
	hasEnding
	cutShort // by the SCP
	drainedEarly
	lingering
	delayed // a message was sent over measure.DelayedAfter late
	overdue // it waits for Machine.Proceed
)

// Unsolicited reports whether the SCP opened the dialogue. Such a call was not
// offered, so it has no subscriber and is kept in books of its own.
func (c *Call) Unsolicited() bool { return c.flags&unsolicited != 0 }

// Unsent reports whether an offered call has yet to send its first message.
func (c *Call) Unsent() bool { return c.messages == 0 && !c.Unsolicited() }

// Purpose says what a draw is for, so that each is independent of the others.
type Purpose uint64

// The draws that pick a call, and those that pick what happens in it.
const (
	ForSubscriber Purpose = iota
	ForType
	ForArrival
	forCalled
	forCalling
	ForFate
	ForRing
	ForHold
	ForHangUp
	ForAnnouncement
	ForDataRate
	purposes = 32
)

// Draw returns the dice for one purpose in call n. A purpose that recurs, such
// as the fate of each routed leg, counts its occasions.
func (cfg *Config) Draw(n uint64, p Purpose, occasion uint8) chance.Dice {
	return cfg.Dice.For((n<<8|uint64(occasion))*purposes + uint64(p))
}
