package clock_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/testkit"
)

func TestTheWheelFiresEachDeadlineOnceAndWithinATick(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		now := clock.Time(rapid.Int64Range(1, 1<<52).Draw(r, "start"))
		wheel, deadlines := clock.NewWheel(now), map[slab.Slot]clock.Time{}
		span := rapid.Custom(func(r *rapid.T) time.Duration {
			return time.Duration(rapid.Int64Range(0, int64(rapid.SampledFrom([]time.Duration{time.Millisecond, time.Second, 5 * time.Minute}).Draw(r, "scale"))).Draw(r, "ns"))
		})
		slots := rapid.Map(rapid.IntRange(0, 20), func(i int) slab.Slot { return slab.Slot(i) })
		r.Repeat(map[string]func(*rapid.T){
			"set": func(r *rapid.T) {
				slot, at := slots.Draw(r, "slot"), now.Add(span.Draw(r, "after"))
				wheel.Set(slot, at)
				deadlines[slot] = at
			},
			"clear": func(r *rapid.T) {
				slot := slots.Draw(r, "slot")
				wheel.Set(slot, clock.Never)
				delete(deadlines, slot)
			},
			"advance": func(r *rapid.T) {
				now = now.Add(span.Draw(r, "by"))
				for slot, due, ok := wheel.Pop(now); ok; slot, due, ok = wheel.Pop(now) {
					if at, set := deadlines[slot]; !set || due < at || due > at+clock.Tick || due > now {
						r.Fatalf("slot %d, set for %d, fired at %d", slot, at, due)
					}
					delete(deadlines, slot)
				}
				for slot, at := range deadlines {
					if at+clock.Tick <= now || wheel.Next() > at+clock.Tick {
						r.Fatalf("slot %d, set for %d, is missed at %d", slot, at, now)
					}
				}
			},
		})
	})
}

// newAlarm returns one that fails the test, and rings, if that is still running after a minute.
func newAlarm(t *testing.T) *clock.Alarm {
	alarm := testkit.Must(clock.NewAlarm())
	late := time.AfterFunc(time.Minute, func() {
		t.Error("it did not ring")
		alarm.Raise()
	})
	t.Cleanup(func() {
		late.Stop()
		alarm.Close()
	})
	return alarm
}

func TestTheAlarmRingsEachTimeItIsSetOrRaised(t *testing.T) {
	alarm := newAlarm(t)
	var at clock.Time
	rings := 0
	alarm.Run(func() bool {
		if clock.Now() < at {
			return true
		}
		rings++
		switch rings % 3 {
		case 0:
			at = clock.Now().Add(2 * time.Millisecond)
			alarm.Set(at)
		case 1:
			alarm.Raise()
		default:
			go alarm.Raise()
		}
		return rings < 30 && !t.Failed()
	})
}

func TestANapLastsItsTimeAndLosesNoRing(t *testing.T) {
	alarm := newAlarm(t)
	rings := 0
	alarm.Run(func() bool {
		rings++
		alarm.Raise()
		alarm.Nap(clock.Now() - clock.Tick) // one that is over already
		until := clock.Now() + clock.Tick
		alarm.Nap(until)
		testkit.Equal(t, "woke early", clock.Now() < until, false)
		return rings < 30 && !t.Failed()
	})
}
