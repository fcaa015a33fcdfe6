package records

import (
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/testkit"
)

func answeredCall() (*speller, *node.CallRecord) {
	d := testkit.Must(profile.Read("test", strings.NewReader("name: test")))
	talk := node.Amount{Time: 83456 * time.Millisecond}
	return newSpeller(&testkit.Must(d.Check(engine.Whole)).Plan.SSF), &node.CallRecord{
		Arrival: node.Arrival{Due: 1e9, Number: 1_234_567},
		Usage:   node.Usage{Answered: 5e9, Ended: 88e9, Used: talk, Granted: talk, Reported: talk, FirstLatency: 4 * time.Millisecond},
	}
}

func TestARowAllocatesNothing(t *testing.T) {
	s, r := answeredCall()
	b := make([]byte, 0, 1000)
	for _, r.Failure = range []measure.Failure{{}, {Cause: measure.TssfTimeout, Detail: "no instruction"}} {
		testkit.Equal(t, "allocations", testing.AllocsPerRun(100, func() {
			r.Ended = r.Ended.Add(time.Hour)
			s.appendRow(b, r)
		}), 0)
	}
	testkit.Equal(t, "cells", strings.Count(string(s.appendRow(b, r)), ","), strings.Count(Header, ","))
}

func BenchmarkRow(b *testing.B) {
	s, r := answeredCall()
	row := s.appendRow(nil, r)
	b.ReportAllocs()
	for b.Loop() {
		r.Number, r.Due, r.Subscriber = r.Number+1, r.Due+clock.Time(1000), subscriber.Index(r.Number%1000)
		row = s.appendRow(row[:0], r)
	}
	b.ReportMetric(float64(len(row)), "bytes/row")
}
