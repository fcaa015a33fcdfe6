package bench

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
)

func TestCoresCountAtTheirFastestOnlyWhileTheOthersWork(t *testing.T) {
	core := func(laps ...time.Duration) lapTimes {
		times := lapTimes{0}
		for _, ms := range laps {
			times = append(times, times[times.laps()]+ms*time.Millisecond)
		}
		return times
	}
	for _, c := range []struct {
		name  string
		cores []lapTimes
		want  float64
	}{
		{"one core, disturbed", []lapTimes{core(16, 10, 90, 16)}, 100},
		{"two, slowed at different times", []lapTimes{core(10, 16, 16, 16), core(16, 16, 10, 16)}, 200},
		{"two that hinder each other", []lapTimes{core(16, 16, 16), core(16, 16, 16)}, 125},
		{"two that hinder each other, until one stalls", []lapTimes{core(16, 16, 10, 10, 10, 16, 16), core(16, 16, 46, 16)}, 74.468 + 62.5},
		{"two that take turns on one core", []lapTimes{core(10, 10, 30, 10), core(30, 10, 30, 10)}, 66.667 + 50},
		{"one that never ran", []lapTimes{core(10, 10, 10), core()}, 100},
	} {
		testkit.Between(t, c.name, lapsPerSecond(c.cores), c.want-0.01, c.want+0.01)
	}
}

func TestEveryLapGoesThroughAllTheMessagesEquallyOften(t *testing.T) {
	var seen [7]int
	b := each("count", []int{0, 1, 2, 3, 4, 5, 6}, func(*int) int { return 1 }, func() func(*int) bool {
		return func(i *int) bool { seen[*i]++; return true }
	})
	c := b.calibrate(b.start(), time.Millisecond)
	testkit.Equal(t, "messages left over", c.lap%len(seen), 0)
	testkit.Between(t, "laps", c.laps, fewestLaps, mostLaps)
	testkit.Equal(t, "the last message's turns", seen[6], seen[0])
}

func TestAShortTimeGetsFewerRounds(t *testing.T) {
	for length, want := range map[time.Duration]int{time.Microsecond: 3, 20 * time.Millisecond: 20, 100 * time.Millisecond: 100, time.Minute: 100} {
		testkit.Equal(t, length.String(), roundsIn(length), want)
	}
}
