package infer_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/infer"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/stats"
)

const network = `
load: {cps: 40, duration: 100s, drain: 5m}
calls:
  - {weight: 3, cap: 3, service_key: 17, outcomes: {answered: 70, busy: 30}, ring: 4s, hold: 30s, called: {first: "447700800000", count: 1000},
     initial_dp: {locationNumber: omit, callingPartyNumber: {nature: national, strip: 2}, highLayerCompatibility: "0x9181"}}
  - {kind: terminating, service_key: 18, hang_up: called, calling: {first: "447700700000", count: 1000}}
subscribers: {msisdn: "447700900000", imsi: "234150000000000", count: 100000}
ssfs: {count: 3, gt: "44123000001"}
network: {opc: 11, dpc: 22, ni: 0, scp_gt: "44123999"}
`

func record(t testing.TB, text string) []byte {
	var file bytes.Buffer
	r, w := sim.New(t, text), testkit.Must(capture.NewWriter(&file))
	r.Tap = func(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
		testkit.Equal(t, "write", w.Write(at.Wall(), 0, d == link.Received, m), nil)
	}
	r.Go()
	return file.Bytes()
}

func TestAProfileImitatesACaptureWithoutItsPeople(t *testing.T) {
	var text strings.Builder
	testkit.Must(infer.Profile(&text, bytes.NewReader(record(t, network)), infer.Assumed{}))
	t.Log(text.String())
	for _, private := range []string{"7700", "23415"} {
		testkit.Equal(t, "it has "+private, strings.Contains(text.String(), private), false)
	}
	r := sim.New(t, text.String(), "load.calls=2000", "load.drain=5m")
	var begins string
	r.Listen(func(_ link.Direction, at time.Duration, m *trace.Message) {
		if m.TCAP.Type == tcap.Begin && at < time.Second {
			begins += m.Text(2000)
		}
	})
	s, mix := r.Go(), r.Config.Profile.Plan.SSF.Types
	testkit.Contains(t, begins, "OPC 11 DPC 22 NI 0", "to GT 44123999", "CAP v3 call", "serviceKey 17", "(national)", "highLayerCompatibility 9181", "serviceKey 18", "termAttemptAuthorized")
	testkit.Equal(t, "verdict", s.Verdict, stats.Pass)
	testkit.Between(t, "rate", s.Rate.OfferedCPS, 37, 43)
	testkit.Between(t, "busy", s.Outcomes["busy"], 380, 520)
	testkit.Between(t, "hold", mix[0].Hold.Mean(), 29*time.Second, 31*time.Second)
	testkit.Equal(t, "location number, and who hangs up", fmt.Sprint(mix[0].InitialDP.Fills[node.LocationNumber].On, mix[1].CallerHangsUp), "false 0")
}

func FuzzProfile(f *testing.F) {
	f.Add(record(f, "load: {calls: 2}"))
	f.Fuzz(func(t *testing.T, file []byte) {
		var text strings.Builder
		if _, err := infer.Profile(&text, bytes.NewReader(file), infer.Assumed{}); err == nil {
			sim.Read(t, text.String())
		}
	})
}
