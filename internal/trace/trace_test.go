package trace_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
)

func decode(t *testing.T, text string) (all []*trace.Message) {
	t.Helper()
	if _, err := new(trace.Decoder).Read(strings.NewReader(text), func(m *trace.Message) { all = append(all, m) }); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestAnotherStacksCallDecodesAndEncodesAlike(t *testing.T) {
	var titles []string
	for _, m := range decode(t, testkit.Text(testkit.Vectors(t, "jss7-call.txt"))) {
		testkit.Equal(t, m.Title(), m.Problem(), nil)
		titles = append(titles, m.Title())
		if m.Link != nil {
			continue
		}
		again := m.TCAP
		again.Components = nil
		for _, c := range m.Components {
			if c.Value != nil {
				c.Parameter = c.Value.Append(nil, m.Context.Version)
			}
			again.Components = c.Append(again.Components)
		}
		testkit.Equal(t, "encoded again", hex.EncodeToString(again.Append(nil)), hex.EncodeToString(m.Encoded))
	}
	testkit.Equal(t, "titles", strings.Join(titles[4:], "\n"), `ASP Active Ack (loadshare, routing context 101)
NTFY (AS-ACTIVE, ASP id 2, routing context 101)
Begin: initialDP
Continue: requestReportBCSMEvent, applyCharging, continue
Continue: eventReportBCSM
Continue: applyChargingReport, eventReportBCSM
End: releaseCall`)
}

const (
	release = "64 14 4904 00000001 6c0c a10a 020103 020116 0402 8090"
	inSCCP  = "09 01 03 07 0b 04 43010092 04 43020092 16" + release
	inM3UA  = "01000101 00000040 0210 0036 00000002 00000001 03020001" + inSCCP + "0000"
)

func TestHexOfAnyLayerIsRecognised(t *testing.T) {
	for _, text := range []string{release, inSCCP, inM3UA, "S>C 0x64:14:49:04:00:00:00:01:6C:0C:A1:0A:02:01:03:02:01:16:04:02:80:90 # a note"} {
		testkit.Contains(t, string(testkit.Must(json.Marshal(decode(t, text)[0]))),
			`"type":"end","dtid":"00000001"`, `"name":"releaseCall","code":22,"parameter":{"allCallSegments":"cause 16 (normal clearing)"}`)
	}
}

func TestWhatCannotBeDecodedIsNamedWithItsLine(t *testing.T) {
	all := decode(t, release+"\n"+strings.Replace(release, "0402", "0202", 1))
	testkit.Equal(t, "problem", fmt.Sprint(all[1].Problem()), "line 2: releaseCall: element has the wrong type")
}

func FuzzDecode(f *testing.F) {
	r := sim.New(f, "operator", "load.calls=40")
	r.Tap = func(_ int, _ link.Direction, _ clock.Time, m m3ua.Message) { f.Add(bytes.Clone(m)) }
	r.Go()
	f.Fuzz(func(t *testing.T, b []byte) {
		_, _ = new(trace.Decoder).Read(strings.NewReader(hex.EncodeToString(b)), func(m *trace.Message) {
			if text := m.Text(40); strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && r != '\n' }) {
				t.Fatalf("it prints %q", text)
			}
			testkit.Must(json.Marshal(m))
		})
		trace.Sample(&measure.Sample{Messages: []measure.Message{{M3UA: b}}}, 40, false)
	})
}
