package trace_test

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

func unitdata(called, calling string, data []byte) []byte {
	return (&sccp.Message{Type: sccp.UDT, Called: testkit.Hex(called), Calling: testkit.Hex(calling), Data: data}).Append(nil)
}

func TestMTP3WithWidePointCodesIsReadInItsVariant(t *testing.T) {
	const label, title = "83 040201 030201 a5", "12 92 001204 2143"
	for _, c := range []struct {
		sccp []byte
		want []string
	}{
		{unitdata("c3 92 040201", "c3 92 030201", initialDP.TCAP), []string{"from PC 1-2-3 SSN 146 to PC 1-2-4 SSN 146 (ANSI)", "OPC 1-2-3 DPC 1-2-4 NI 2 SLS 165", `"ss7":"ansi"`}},
		{unitdata("43 040201 92", "43 030201 92", initialDP.TCAP), []string{"from PC 1-2-3 SSN 146 to PC 1-2-4 SSN 146 (China)", "SLS 5", `"ss7":"china"`, `"pc":66052`}},
		{unitdata(title, title, initialDP.TCAP), []string{"to GT 1234 SSN 146 (China)", "OPC 1-2-3"}},
		{unitdata("c1 01", "c1 01", testkit.Hex("02 92 090807 00")), []string{"SSP (subsystem 146)", "(ANSI)", "point code 7-8-9"}},
		{unitdata("42 01", "42 01", testkit.Hex("01 92 090807 00")), []string{"SSA (subsystem 146)", "(China)", "point code 7-8-9"}},
	} {
		testkit.Contains(t, printed(t, []byte(hex.EncodeToString(slices.Concat(testkit.Hex(label), c.sccp)))), c.want...)
	}
}

func TestAMessageThatCouldBeAnyFollowsThoseBetweenTheSamePoints(t *testing.T) {
	var d trace.Decoder
	other := initialDP
	other.Label.OPC = 77
	d.M3UA(initialDP.Data(unitdata("c1 92", "c1 92", initialDP.TCAP)))
	testkit.Equal(t, "between the same", d.M3UA(initialDP.M3UA()).SS7, m3ua.ANSI)
	testkit.Equal(t, "between others", d.M3UA(other.M3UA()).SS7, m3ua.ITU)
}

func TestAFailureIsDrawnInTheVariantOfItsRun(t *testing.T) {
	m := initialDP
	m.Label.OPC, m.Label.DPC = 0x010203, 0x010204
	for v, want := range map[m3ua.Variant]string{m3ua.ITU: "OPC 66051", m3ua.China: "OPC 1-2-3"} {
		var text strings.Builder
		for _, line := range trace.Sample(&measure.Sample{SS7: v, Messages: []measure.Message{{M3UA: m.M3UA()}}}, 100, true) {
			text.WriteString(line.Text)
		}
		testkit.Contains(t, text.String(), want)
	}
}
