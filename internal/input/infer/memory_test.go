package infer_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"testing"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/tcap"
)

// longCapture writes calls at 200 a second. The SCP's releases are left out, as with a pre-arranged end.
func longCapture(t testing.TB, calls int, hold string) string {
	name := filepath.Join(t.TempDir(), "long.pcap")
	file := testkit.Must(os.Create(name))
	defer file.Close()
	out := bufio.NewWriter(file)
	w := testkit.Must(capture.NewWriter(out))
	r := sim.New(t, fmt.Sprintf("load: {cps: 200, calls: %d, drain: 10m}\ncalls: [{weight: 2, hold: %s}, {service_key: 203}]", calls, hold))
	var decoder trace.Decoder
	r.Tap = func(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
		if decoded := decoder.M3UA(m); decoded.TCAP.Type != tcap.End || len(decoded.Components) == 0 || decoded.Components[0].Name != "releaseCall" {
			testkit.Must(0, w.Write(at.Wall(), 0, d == link.Received, m))
		}
	}
	r.Go()
	testkit.Must(0, out.Flush())
	return name
}

// watched notes the live heap as a file is read.
type watched struct {
	io.ReadSeeker
	reads int
	peak  uint64
}

func liveHeap() uint64 {
	runtime.GC()
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func (w *watched) Read(b []byte) (int, error) {
	w.reads++
	if w.reads%64 == 0 {
		w.peak = max(w.peak, liveHeap())
	}
	return w.ReadSeeker.Read(b)
}

func peakHeap(t testing.TB, calls int, hold string) float64 {
	file := testkit.Must(os.Open(longCapture(t, calls, hold)))
	defer file.Close()
	w, before := &watched{ReadSeeker: file}, liveHeap()
	testkit.Contains(t, from(t, w).text, human.Count(calls)+" calls over")
	return float64(w.peak - before)
}

func TestMemoryDoesNotGrowWithTheCalls(t *testing.T) {
	sim.Long(t)
	testkit.Between(t, "five times the calls", peakHeap(t, 75_000, "5s")/peakHeap(t, 15_000, "5s"), 0.5, 1.4)
}

// BenchmarkMemory needs 1 GB in the temporary folder.
func BenchmarkMemory(b *testing.B) {
	for _, c := range []struct {
		calls int
		hold  string
	}{{100_000, "5s"}, {1_000_000, "5s"}, {100_000, "180s"}} {
		b.Run(fmt.Sprintf("calls=%d/hold=%s", c.calls, c.hold), func(b *testing.B) {
			b.ReportMetric(peakHeap(b, c.calls, c.hold)/1e6, "live-heap-MB")
		})
	}
}
