package measure_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/testkit"
)

func TestPercentilesAreExactToTheirStatedPrecision(t *testing.T) {
	var l measure.Latency
	for i := range 10_000 {
		d := time.Duration(i+1) * 100 * time.Microsecond
		l.Record(measure.Wait{Total: d, Response: d / 2, TimedOut: i >= 9990})
	}
	for _, c := range []struct{ percentile, ms float64 }{{1, 10}, {50, 500}, {99, 990}, {100, 1000}} {
		testkit.Between(t, "histogram", l.Times.Ms(c.percentile), c.ms*0.999, c.ms*1.001)
		testkit.Between(t, "responses", l.Responses.Ms(c.percentile), c.ms/2*0.999, c.ms/2*1.001)
		testkit.Between(t, "sketch", l.Sketch.Ms(c.percentile), c.ms*0.98, c.ms*1.02)
	}
	testkit.Equal(t, "time-outs", l.Timeouts, 10)
}

func TestTimesOutOfRangeAreClampedAndCounted(t *testing.T) {
	var h measure.Histogram
	h.Record(-time.Second)
	h.Record(2 * measure.Longest)
	testkit.Equal(t, "count", h.Count(), 2)
	testkit.Between(t, "max", h.Ms(100), 3_600_000, 3_604_000)
}

func TestHistoryIsThinnedWithoutLosingCalls(t *testing.T) {
	var h measure.History
	const seconds = 5 * measure.MaxPoints
	for i := range seconds {
		h.Add(time.Duration(i)*time.Second, &measure.Point{Seconds: 1, Counts: measure.Counts{Started: 3}})
	}
	var started uint64
	for _, p := range h.Points {
		started += p.Counts.Started
	}
	testkit.Equal(t, "width, points and calls", fmt.Sprint(h.Width, len(h.Points), started), fmt.Sprint(8*time.Second, seconds/8, 3*seconds))
}
