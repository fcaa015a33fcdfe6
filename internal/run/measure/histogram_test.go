package measure_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
	"pgregory.net/rapid"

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

func TestAHistogramIsAnHdrHistogram(t *testing.T) {
	times := rapid.Custom(func(r *rapid.T) time.Duration {
		return time.Duration(rapid.Int64Range(0, int64(measure.Longest)).Draw(r, "time") >> rapid.IntRange(0, 32).Draw(r, "scale"))
	})
	rapid.Check(t, func(r *rapid.T) {
		var ours, part, back measure.Histogram
		theirs := hdrhistogram.New(int64(time.Microsecond), int64(measure.Longest), 3)
		for _, batch := range rapid.SliceOfN(rapid.SliceOfN(times, 1, 50), 1, 3).Draw(r, "batches") {
			part.Reset()
			for _, d := range batch {
				for range 1 + d%200 {
					part.Record(d)
					testkit.Equal(t, "recording", theirs.RecordValue(int64(d)), nil)
				}
			}
			ours.Add(&part)
		}
		for _, p := range []float64{0.001, 50, 90, 99, 99.9, 100} {
			testkit.Equal(t, fmt.Sprint("p", p), ours.Ms(p), float64(theirs.ValueAtPercentile(p)/1000)/1000)
		}
		testkit.Between(t, "mean", ours.MeanMs(), theirs.Mean()/1e6-0.001, theirs.Mean()/1e6+0.001)
		testkit.Equal(t, "their reading of ours", testkit.Must(hdrhistogram.Decode([]byte(ours.Encode()))).Equals(theirs), true)
		encoded := testkit.Must(theirs.Encode(hdrhistogram.V2CompressedEncodingCookieBase))
		testkit.Equal(t, "reading theirs", json.Unmarshal(fmt.Appendf(nil, "%q", encoded), &back), nil)
		testkit.Equal(t, "what was read", back.Encode(), ours.Encode())
	})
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
