package measure_test

import (
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/testkit"
)

func TestBatchesStayBoundedAndLoseNoSample(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		var total, worker measure.Batches
		var recorded, kept uint64
		for range rapid.IntRange(1, 5).Draw(r, "reports") {
			worker.Reset()
			for _, ms := range rapid.SliceOfN(rapid.Int64Range(0, 100_000), 0, 200).Draw(r, "times") {
				worker.Record(time.Duration(ms)*time.Millisecond, time.Duration(ms)*time.Microsecond)
				recorded++
			}
			total.Add(&worker)
		}
		for i, b := range total.List {
			kept += b.Count()
			if i > 0 && b.Index <= total.List[i-1].Index {
				r.Fatalf("batch %d is out of order", i)
			}
		}
		if kept != recorded || len(total.List) > measure.MaxBatches {
			r.Fatalf("%d of %d samples, in %d batches", kept, recorded, len(total.List))
		}
	})
}

func TestStallsThatOverlapAreOneAndTheShortestGiveWay(t *testing.T) {
	var s measure.Stalls
	for _, stall := range []measure.Stall{{From: 10, To: 20}, {From: 40, To: 50}, {From: 1, To: 3}, {From: 15, To: 45}} {
		s.Record(stall)
	}
	testkit.Equal(t, "merged", fmt.Sprint(s.List), "[{1ns 3ns} {10ns 50ns}]")
	for i := range time.Duration(measure.MaxEpisodes) {
		s.Record(measure.Stall{From: 100 * (i + 1), To: 100*(i+1) + 5})
	}
	testkit.Equal(t, "bounded", fmt.Sprint(len(s.List), s.Omitted, s.Longest()), "100 2 40ns")
}

func TestACommandQuotesWhatAShellWouldRead(t *testing.T) {
	r := measure.Record{Repeat: []string{"demo", "--scp-delay", "uniform(1ms, 2ms)"}}
	testkit.Equal(t, "command", r.Command("it's/profile.yaml"), `capload demo 'it'\''s/profile.yaml' --scp-delay 'uniform(1ms, 2ms)'`)
}
