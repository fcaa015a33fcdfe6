package bench

import (
	"bytes"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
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
	for _, transport := range []link.Transport{link.TCP, link.SCTP} {
		if transport == link.SCTP && !link.HaveSCTP() {
			continue
		}
		s := scenario{Transport: transport, Rate: 100, Featured: true, Pinned: true, Switches: 10, Hold: 10 * time.Millisecond, WarmUp: time.Second, Measure: time.Second}
		measured := func(server, client role) {
			r := testkit.Must(pair(t.Context(), server, client, s))
			if r.Calls == 0 || r.NsPerCall == 0 || r.Failed > 0 || (r.SCPNsPerCall > 0) != (server == scpRole) {
				t.Errorf("%s at %v calls/s: %+v", client, s.Rate, r)
			}
		}
		measured(scpRole, generatorRole)
		s.Measure /= 5
		if haveRawSockets {
			measured(bareServerRole, bareClientRole)
		}
		s.Rate = 0
		measured(bareServerRole, bareClientRole)
	}
}

func TestNoTwoCoresStatesShareACacheLine(t *testing.T) {
	_, newValues := takeApart(testkit.Must(record(everyService())))
	owners := map[uintptr]*coder{}
	for range 8 {
		c := newCoder(newValues())
		written := []reflect.Value{reflect.ValueOf(&c.values), reflect.ValueOf(&c.out)}
		for _, v := range c.values {
			written = append(written, reflect.ValueOf(v))
		}
		for _, b := range [][]byte{c.components, c.inner, c.out} {
			written = append(written, reflect.ValueOf((*[1 << 10]byte)(b[:1<<10])))
		}
		for _, p := range written {
			for line := p.Pointer() / cacheLine; line <= (p.Pointer()+p.Elem().Type().Size())/cacheLine; line++ {
				if other, taken := owners[line]; taken && other != c {
					t.Fatalf("a %s shares a line with another core's state", p.Type())
				}
				owners[line] = c
			}
		}
	}
}

func TestTheOperationsOfCAPAndINAPAreTimed(t *testing.T) {
	var names strings.Builder
	for _, b := range testkit.Must(benchmarks()) {
		names.WriteString(b.name + "\n")
	}
	testkit.Contains(t, names.String(), "op/initialDP/decode", "op/anyTimeInterrogation/encode", "op/inap/initialDP/decode", "op/inap/applyCharging/encode")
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
	b.ReportMetric(top.AgainstBare, "x-bare-socket")
	b.ReportMetric(runs[Watched].Against, "x-with-dashboard")
	b.ReportMetric(runs[Featured].Against, "x-with-features")
	b.ReportMetric(runs["10,000 calls/s"].LagP99Ms*1000, "lag-p99-µs")
}

// BenchmarkWholeCalls runs the generator and the reference SCP in this one process,
// for a profile of both. `make pgo` compiles by it. Its runs have their own length.
func BenchmarkWholeCalls(b *testing.B) {
	server := testkit.Must(scp.Start(scp.Defaults(), link.Config{Listen: &link.Address{Transport: link.TCP, Hosts: []string{"127.0.0.1"}}}))
	defer server.Close()
	s := flatOut(Saturated, 8*time.Second)
	s.Transport, s.Bare = link.TCP, false
	plain := testkit.Must(s.generate(server.Links.Listening().Port))
	s.Featured, s.Measure = true, 2*time.Second
	testkit.Must(s.generate(server.Links.Listening().Port))
	b.ReportMetric(plain.NsPerCall, "ns/op")
}

func TestShortRoundsStillGoThroughEveryMessage(t *testing.T) {
	var order []int
	run := each("order", []int{1, 2, 3}, func(*int) int { return 1 }, func() func(*int) bool {
		return func(i *int) bool { order = append(order, *i); return true }
	}).start()
	run(2)
	run(2)
	testkit.Equal(t, "order", fmt.Sprint(order), "[1 2 3 1]")
}
