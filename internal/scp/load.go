package scp

import (
	"math"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Overload is what the SCP does with calls beyond its capacity.
type Overload uint8

// The ways to be overloaded, by name in OverloadNames.
const (
	Queue   Overload = iota // make them wait
	Drop                    // ignore them
	Release                 // release them at once
	Gap                     // make them wait, and order CallGap (CAP v3 and v4)
)

// OverloadNames lists them in order.
var OverloadNames = []string{"queue", "drop", "release", "gap"}

// burst is the wait that is put up with before anything is shed or gapped, so
// that calls which merely arrive together are not taken for overload.
const burst = 25 * time.Millisecond

// maxKnownSwitches bounds the addresses counted to share out the capacity.
const maxKnownSwitches = 1 << 20

// load is a single server with a queue: each new dialogue takes 1/Capacity of
// its time, and every answer waits for the dialogues before it.
type load struct {
	started  clock.Time
	freeAt   float64 // when the server has done all that it has taken, in clock.Time
	serving  clock.Time
	answers  uint64
	pauses   pauses
	switches map[string]struct{}
}

func (l *load) noteStart(now clock.Time) {
	if l.started == 0 {
		l.started = now
	}
}

// answerTime is when the message in hand may be answered.
func (n *Node) answerTime() clock.Time {
	at := max(n.now, n.load.serving)
	if from := n.load.started.Add(n.StallAt); n.StallFor > 0 && at >= from {
		at = max(at, from.Add(n.StallFor))
	}
	at = n.afterPause(at).Add(time.Duration(n.coldness() * float64(n.ColdDelay)))
	n.load.answers++
	return at.Add(n.Delay.Draw(chance.Dice(^n.Seed).For(n.load.answers)))
}

// admit queues the new dialogue in hand, or sheds it.
func (n *Node) admit(in *network.Indication) bool {
	if n.Capacity == 0 {
		return true
	}
	l := &n.load
	start := max(l.freeAt, float64(n.now))
	wait := clock.Time(start).Sub(n.now)
	if _, known := l.switches[string(in.Calling)]; n.Overload == Gap && !known && len(l.switches) < maxKnownSwitches {
		if l.switches == nil {
			l.switches = map[string]struct{}{}
		}
		l.switches[string(in.Calling)] = struct{}{}
	}
	switch {
	case wait > n.MaxQueue || wait > burst && n.Overload == Drop:
		n.counts.Shed++
		n.s.State = dialogue.Closed
		return false
	case wait > burst && n.Overload == Release:
		n.counts.Shed++
		n.release(number.Congestion)
		return false
	case wait > burst && n.Overload == Gap && camel.CallGap.In(n.s.version) && n.s.purpose == camel.ForCall:
		n.orderGap()
	}
	l.serving, l.freeAt = clock.Time(start), start+1e9/(n.Capacity*(1-(1-coldCapacity)*n.coldness()))
	return true
}

// orderGap gives the calling switch its share of a little less than the
// capacity, so that the queue shrinks.
func (n *Node) orderGap() {
	const share, maxIntervalMs = 0.9, 60000
	interval := int32(min(maxIntervalMs, math.Ceil(1000*float64(len(n.load.switches))/(share*n.Capacity))))
	arg := &n.args.callGap
	arg.Reset()
	arg.GapCriteria.GapOnService.Put().ServiceKey = n.args.initialDP.ServiceKey
	arg.GapIndicators = camel.GapIndicators{Duration: 2 + 2*interval/1000, GapInterval: interval}
	arg.ControlType = ber.Some(camel.SCPOverloaded)
	arg.GapTreatment.Put().ReleaseCause = number.AppendCause(n.args.scratch[:0], number.Congestion)
	n.invoke(camel.CallGap, arg)
	n.counts.GapsOrdered++
}
