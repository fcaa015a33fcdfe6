//go:build interop

package interop_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/stats"
)

// With a delay of 500 ms, many answers arrive while capload is stopped, and only their kernel timestamps say when.
func TestSCTPAnswersAreTimedByTheirArrivalWhenCaploadIsStopped(t *testing.T) {
	needSCTP(t)
	server := capload(t, "scp --listen sctp://:0 --delay 500ms")
	p := capload(t, "run --duration 8s --threshold initial_dp.p99<2s --target "+server.Address()+calls)
	p.Await("open [1-9]")
	p.Halt(3 * time.Second)
	s := balanced(t, p)
	l := s.Latency["initial_dp"]
	testkit.Equal(t, "verdict", s.Verdict, stats.Invalid)
	testkit.Between(t, "p99 from the due time", l.P99Ms, 2500, 60_000)
	testkit.Between(t, "the SCP's own", l.SCP.P99Ms, 450, 2000)
}
