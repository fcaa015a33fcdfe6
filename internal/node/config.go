package node

import (
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/network"
)

// Config is what the machines of a run share. None of them changes it.
type Config struct {
	Types       []Type // the mix, and then those from UnsolicitedTypes
	Switches    *Switches
	Subscribers *subscriber.Pool
	Dice        chance.Dice

	Timers
	BasicEnd bool // end dialogues with TC-END, where pre-arranged end would do

	HLR HLR

	Wall          func(clock.Time) time.Time // for the timestamps in messages
	ReferenceSalt uint32                     // keeps call references apart from those of other runs
}

// Timers is how long the SCP may take.
type Timers struct {
	Tssf   time.Duration // waiting for instructions
	TssfUI time.Duration // during user interaction or a temporary connection
	Tccd   time.Duration // waiting for the next ApplyCharging
}

// Link is an association's index.
type Link uint8

// Host is what a Machine acts through. Slices are valid only during the call.
type Host interface {
	// Send transmits a message of c's dialogue. If it cannot, it says why.
	Send(c *Call, e *network.Envelope, message []byte) (refusal string)
	// Reply transmits a message that belongs to no open call.
	Reply(l Link, e *network.Envelope, message []byte)
	// RouteLost says why nothing can be expected from where e goes: c's link has gone
	// down since c last sent on it, or the network has withdrawn the destination. Otherwise it is empty.
	RouteLost(c *Call, e *network.Envelope) string
	// Engaged reports whether a subscriber is known to have an open Call.
	Engaged(subscriber.Index) bool

	// Opened announces a call, before its first message.
	Opened(c *Call)
	// Heard announces that the message being received belongs to c.
	Heard(c *Call)
	// Stray announces that it belongs to no call.
	Stray()
	// Waited gives the latency sample of one request.
	Waited(c *Call, w *Wait)
	// Failing announces c's first fault; the call may go on for a while.
	Failing(c *Call, f measure.Failure)
	// Over announces that c is no longer open, and that its subscriber is free.
	Over(c *Call)
	// Finished follows that, and is the last that is heard of c.
	Finished(c *Call, r *measure.Result)
}
