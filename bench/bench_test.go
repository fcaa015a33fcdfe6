package bench

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

func TestMain(m *testing.M) {
	ServeIfChild()
	os.Exit(m.Run())
}

func TestOnlyTheBaselineAllocates(t *testing.T) {
	for _, b := range testkit.Must(benchmarks()) {
		run := b.start()
		run(maxSamples)
		allocates := testing.AllocsPerRun(2, func() { run(variants) }) > 0
		testkit.Equal(t, b.name+" allocates", allocates, strings.Contains(b.name, "encoding-asn1"))
	}
}

func TestTheTimedBeginHasTheReferenceLengthAndVaries(t *testing.T) {
	distinct := map[string]bool{}
	for _, s := range testkit.Must(record(referenceCalls)) {
		if s.decoded.TCAP.Type == tcap.Begin {
			testkit.Equal(t, "length", len(s.decoded.Encoded), 176)
			distinct[string(s.decoded.Components[0].Value.(*camel.InitialDPArg).IMSI)] = true
		}
	}
	testkit.Equal(t, "subscribers", len(distinct), variants)
}

func TestWhatIsTimedAsEncodingGivesTheSameBytes(t *testing.T) {
	messages, newValues := takeApart(testkit.Must(record(everyService())))
	c := &coder{values: newValues()}
	for i := range messages {
		if m := &messages[i]; !bytes.Equal(c.encode(nil, m), m.decoded.Encoded) {
			t.Fatalf("%s\nis encoded as %x", m.decoded.Text(100), c.encode(nil, m))
		}
	}
}

func TestBothSidesOfAnEngineRunAreMeasured(t *testing.T) {
	s := scenario{Rate: 100, Featured: true, Pinned: true, Switches: 10, Hold: 10 * time.Millisecond, WarmUp: time.Second, Measure: time.Second}
	for server, client := range map[role]role{scpRole: generatorRole, bareServerRole: bareClientRole} {
		r := testkit.Must(pair(t.Context(), server, client, s))
		if r.Calls == 0 || r.NsPerCall == 0 || r.Failed > 0 || (r.SCPNsPerCall > 0) != (server == scpRole) {
			t.Errorf("%s: %+v", client, r)
		}
	}
}

func BenchmarkCodecs(b *testing.B) {
	for _, c := range testkit.Must(benchmarks()) {
		b.Run(c.name, func(b *testing.B) {
			run := c.start()
			run(maxSamples)
			b.ReportAllocs()
			b.SetBytes(int64(c.bytes))
			b.ResetTimer()
			run(b.N)
		})
	}
}

// BenchmarkEngine is `capload bench engine`. Its runs have their own length,
// whatever b.N is.
func BenchmarkEngine(b *testing.B) {
	runs := map[string]Run{}
	if err := Engine(b.Context(), EngineOptions{}, func(r Run) { runs[r.Name] = r }); err != nil {
		b.Fatal(err)
	}
	top := runs[Saturated]
	b.ReportMetric(top.NsPerCall, "ns/op")
	b.ReportMetric(top.CallsPerS, "calls/s")
	b.ReportMetric(top.AllocsPerCall, "allocs/call")
	b.ReportMetric(top.NsPerCall/runs[BareSocket].NsPerCall, "x-bare-socket")
	b.ReportMetric(runs[Watched].Against, "x-with-dashboard")
	b.ReportMetric(runs[Featured].Against, "x-with-features")
	b.ReportMetric(runs["10,000 calls/s"].LagP99Ms*1000, "lag-p99-µs")
}
