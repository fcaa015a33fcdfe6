package scp

import (
	"math"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
)

// coldCapacity is the share of its capacity that a cold SCP starts with.
const coldCapacity = 0.25

// coldness falls evenly from 1 at the first message to 0 at the end of the cold start.
func (n *Node) coldness() float64 {
	if n.ColdFor == 0 {
		return 0
	}
	return max(0, 1-float64(n.now.Sub(n.load.started))/float64(n.ColdFor))
}

// pauses is the latest of a series drawn from the seed.
type pauses struct {
	drawn    uint64
	from, to clock.Time
}

// afterPause is at, or the end of the pause in which that falls. Times must not go back.
func (n *Node) afterPause(at clock.Time) clock.Time {
	if n.PauseEvery == 0 {
		return at
	}
	p := &n.load.pauses
	for p.to <= at {
		p.drawn++
		dice := chance.Dice(n.Seed).For(math.MaxUint64 - p.drawn)
		calm := time.Duration(-math.Log(dice.Unit()) * float64(n.PauseEvery))
		p.from = max(p.to, n.load.started).Add(calm)
		p.to = p.from.Add(n.PauseFor.Draw(dice.For(0)))
	}
	if at >= p.from {
		return p.to
	}
	return at
}
