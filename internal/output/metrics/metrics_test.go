package metrics_test

import (
	"net"
	"testing"

	"github.com/capload/capload/internal/output/metrics"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

func TestMetricsAreServedOnLoopbackUnlessAHostIsNamed(t *testing.T) {
	r := sim.New(t, "prepaid", "load.calls=100", "thresholds=failed<1%")
	r.SCP.Faults[scp.AbortFault] = 1
	r.Go()
	l := testkit.Must(metrics.Listen(":0"))
	defer metrics.Serve(l, r.Session.Snapshot)()
	testkit.Equal(t, "loopback", l.Addr().(*net.TCPAddr).IP.IsLoopback(), true)
	testkit.Contains(t, testkit.Get(t, "http://"+l.Addr().String()+"/metrics"), `capload_calls_total{`, `cause="user_abort"`, "} 100\n", "capload_open_dialogues 0", "capload_threshold_pass{")
}
