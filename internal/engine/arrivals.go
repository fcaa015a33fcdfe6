package engine

import (
	"math"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
)

// arrivals is one worker's next call.
//
// Every worker of every shard walks the same sequence of calls, and takes those
// whose subscriber lives on one of its switches. Passing over a call costs a
// few nanoseconds, and buys this: the calls do not depend on how the run is
// divided, and gaps and busy subscribers need no sharing.
type arrivals struct {
	plan      *Plan
	partition partition
	cursor    schedule.Cursor
	position  float64

	next node.Arrival  // without its time
	due  time.Duration // schedule.Forever while there is none
	own  bool
	call node.Arrival // the one being started
}

// maxPassed bounds the calls passed over at a time, for a worker that has few.
const maxPassed = 1 << 12

func newArrivals(p *Plan, l partition) arrivals {
	a := arrivals{plan: p, partition: l}
	a.choose()
	a.follow(p.Schedule)
	return a
}

func (a *arrivals) choose() {
	cfg, n := &a.plan.SSF, a.next.Number
	a.next.Subscriber = cfg.Subscribers.Choose(n, cfg.Draw(n, node.ForSubscriber, 0))
	a.next.Switch = cfg.Switches.Home(a.next.Subscriber)
	a.own = a.partition.owns(a.next.Switch)
	if a.own && len(a.plan.Mix) > 1 {
		a.next.Type = node.TypeID(a.plan.Mix.Pick(cfg.Draw(n, node.ForType, 0)))
	}
}

// exhausted reports whether the run's last call has been taken or passed.
func (a *arrivals) exhausted() bool { return a.plan.Calls > 0 && a.next.Number >= a.plan.Calls }

// advance moves to the worker's next call or, failing that soon, to one that
// is not its own.
func (a *arrivals) advance() {
	for range maxPassed {
		a.next.Number++
		if a.plan.Poisson {
			a.position -= math.Log(a.plan.SSF.Draw(a.next.Number, node.ForArrival, 0).Unit())
		} else {
			a.position++
		}
		if a.exhausted() {
			break
		}
		a.choose()
		if a.own {
			break
		}
	}
	a.time()
}

// follow switches to another schedule.
func (a *arrivals) follow(s *schedule.Schedule) {
	a.cursor = s.Cursor()
	a.time()
}

func (a *arrivals) time() {
	a.due, a.next.Phase = a.cursor.Due(a.position)
	if a.exhausted() {
		a.due = schedule.Forever
	}
}

// maxProbes bounds the search for a free subscriber.
const maxProbes = 1 << 12

// claim marks the call's subscriber as being in a call. If they are in one
// already, the call goes to the next of the worker's subscribers who is not.
func (a *arrivals) claim(call *node.Arrival, busy *subscriber.Busy) bool {
	if busy.Take(call.Subscriber) {
		return true
	}
	cfg := &a.plan.SSF
	size := cfg.Subscribers.Size
	for i := range min(size, maxProbes*uint64(a.partition.stride)) {
		// Others are tried from a random place, not from next door, where a hot set is all busy.
		candidate := subscriber.Index((cfg.Draw(call.Number, node.ForSubscriber, 1).Below(size) + i) % size)
		if home := cfg.Switches.Home(candidate); a.partition.owns(home) && busy.Take(candidate) {
			call.Subscriber, call.Switch = candidate, home
			return true
		}
	}
	return false
}
