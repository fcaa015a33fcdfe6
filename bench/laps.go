package bench

import (
	"math"
	"runtime"
	"slices"
	"time"
)

// In a virtual machine, a neighbour on the other thread of a core slows it by
// half or more, on and off, for much of the time. Only short laps fall between.

// shortestLap is long enough for the clock, which on Windows is coarse.
func shortestLap() time.Duration {
	if runtime.GOOS == "windows" {
		return 10 * time.Millisecond
	}
	return 40 * time.Microsecond
}

// lapTimes is when one core began, and then when it ended each lap.
type lapTimes []time.Duration

func (t lapTimes) laps() int { return len(t) - 1 }

// lapsPerSecond adds up the rate of each core's fastest lap. Only a lap during
// which all the others were at work counts, so that cores which hinder each
// other, or are really one, show it. A core with no such lap gives its average.
func lapsPerSecond(cores []lapTimes) (sum float64) {
	fastest := time.Duration(math.MaxInt64)
	for _, t := range cores {
		for i := range t.laps() {
			fastest = min(fastest, t[i+1]-t[i])
		}
	}
	stalled := 2 * fastest // the least that a lap takes if another has run on its core meanwhile
	for _, t := range cores {
		rate := float64(t.laps()) / max(1, t[t.laps()]).Seconds()
		for i := range t.laps() {
			from, to := t[i], t[i+1]
			idle := func(other lapTimes) bool { return !other.atWork(from, to, stalled) }
			if r := 1 / max(1, to-from).Seconds(); r > rate && !slices.ContainsFunc(cores, idle) {
				rate = r
			}
		}
		sum += rate
	}
	return sum
}

// atWork reports whether laps that did not stall cover the time from one moment to another.
func (t lapTimes) atWork(from, to, stalled time.Duration) bool {
	i, _ := slices.BinarySearch(t, from+1) // the end of the lap that was under way
	for ; i < len(t) && t[i]-t[i-1] < stalled; i++ {
		if t[i] >= to {
			return true
		}
	}
	return false
}
