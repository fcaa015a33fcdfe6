package engine

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/testkit"
)

func TestAStepIsPutOffOnlyALittleAndOnlyToShareAWakeUp(t *testing.T) {
	const µs, none = time.Microsecond, time.Hour
	for _, c := range []struct {
		name                 string
		rate                 uint64
		next, nextCall, want time.Duration
	}{
		{"a call is not put off", 10_000, 100 * µs, 100 * µs, 100 * µs},
		{"a timer waits for a call that is near", 10_000, 60 * µs, 150 * µs, 150 * µs},
		{"but not for one that is far", 1000, 200 * µs, 900 * µs, 200 * µs},
		{"nor when there are no more", 0, 200 * µs, none, 200 * µs},
		{"a worker that is behind goes on", 300_000, 0, 3 * µs, 0},
		{"steps are never closer than this", 0, 10 * µs, none, minStep},
		{"they spread as the rate rises", 50_000, 20 * µs, 20 * µs, 140 * µs},
		{"up to a limit", 1_000_000, µs, µs, unattended},
	} {
		now := clock.Time(time.Minute)
		l := loop{worker: &worker{now: now, nextCall: now.Add(c.nextCall), offered: c.rate}, windowStart: now.Add(-time.Second)}
		testkit.Equal(t, c.name, l.wakeTime(now.Add(c.next)).Sub(now), c.want)
	}
}

func TestAWorkerNapsOnlyThroughWaitsThatInputWouldNotEnd(t *testing.T) {
	for _, c := range []struct {
		name   string
		naps   bool
		window int
		wait   time.Duration
		want   bool
	}{
		{"a short wait", true, 0, unattended, true},
		{"a longer one", true, 0, unattended + 1, false},
		{"when answers set the pace", true, 512, minStep, false},
		{"when others need its processor", false, 0, minStep, false},
	} {
		l := loop{worker: &worker{plan: &Plan{Window: c.window}}, naps: c.naps}
		testkit.Equal(t, c.name, l.mayNap(c.wait), c.want)
	}
}
