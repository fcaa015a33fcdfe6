package trace_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/packets"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/sccp"
)

// printed is the text and the JSON of a file's messages, and then the books.
func printed(t *testing.T, file []byte) (text string) {
	t.Helper()
	var d trace.Decoder
	testkit.Must(d.Read(bytes.NewReader(file), func(m *trace.Message) {
		testkit.Equal(t, "problem", m.Problem(), nil)
		text += m.Text(100) + string(testkit.Must(json.Marshal(m)))
	}))
	return text + fmt.Sprint(d.Books())
}

func captured(messages ...[]byte) []byte {
	var frames [][]byte
	for i, m := range messages {
		frames = append(frames, path.Carry(uint32(i), m))
	}
	return packets.FileOf(frames...)
}

func TestOtherProtocolsAreNamedAndAreNotBrokenCAP(t *testing.T) {
	const forwardSM = "a10d 020101 02012e 3005 8003 000101"
	for want, m := range map[string]packets.Message{
		"Begin: MAP operation 46":                  addressed(8, begin("", forwardSM)),
		"MAP: 1 message with":                      addressed(0, begin("", forwardSM)),
		"MAP v2 short message MO relay":            addressed(8, begin("04000001001502", forwardSM)),
		"CAP v1 call":                              addressed(146, begin("04000001003200", component)),
		`"inap":"cs1"`:                             addressed(241, begin("04000101010000", component)),
		"INAP CS-2 call":                           addressed(146, begin("04000101140304", component)),
		`"protocol":"INAP"`:                        addressed(12, begin("", component)),
		"looks like INAP CS-1 (1.3.12.2.1107.3.3)": addressed(146, begin("2b0c0288530303", "a10b 020101 020100 3003 800107")),
		"Begin: mergeCallSegments":                 addressed(241, begin("04000101140304", "a106 020101 02015b")),
		"Begin: INAP operation 60":                 addressed(241, begin("04000101140304", "a106 020101 02013c")),
		"End: MAP operation 46":                    addressed(8, testkit.Hex("6414 490101 6c0f"+forwardSM)),
		"Begin: initialDP":                         addressed(146, begin("", component)),
	} {
		testkit.Contains(t, printed(t, captured(m.M3UA())), want)
	}
}

func TestANSIAddressesArePrintedAsSuch(t *testing.T) {
	m := initialDP
	m.Label.OPC, m.Label.DPC = 0x010203, 0x010204
	udt := sccp.Message{Type: sccp.UDT, Called: testkit.Hex("c3 92 040201"), Calling: testkit.Hex("89 92 09 991900000010"), Data: m.TCAP}
	testkit.Contains(t, printed(t, captured(m.Data(udt.Append(nil)))),
		"from GT 999100000001 SSN 146 to PC 1-2-4 SSN 146 (ANSI)", "OPC 1-2-3 DPC 1-2-4", `"ansi":true`, "1 message as ANSI")
}

func TestSUAKeepsItsAddresses(t *testing.T) {
	testkit.Contains(t, printed(t, captured(initialDP.SUA())), "Begin: initialDP", "CLDT from GT 99910000001 SSN 146 to GT 99900000001 SSN 146")
}

func TestSegmentsAreJoinedOnEachHopAndTheirLossIsCounted(t *testing.T) {
	segment := func(s sccp.Segment, data []byte) []byte {
		xudt := sccp.Message{Type: sccp.XUDT, Segment: ber.Some(s), Called: initialDP.Called.Append(nil), Calling: initialDP.Calling.Append(nil), Data: data}
		return initialDP.Data(xudt.Append(nil))
	}
	first, last := segment(sccp.Segment{First: true, Remaining: 1}, initialDP.TCAP[:30]), segment(sccp.Segment{}, initialDP.TCAP[30:])
	onward := packets.Path{From: 2, To: 3}
	file := packets.FileOf(path.Carry(1, first), onward.Carry(1, first), path.Carry(2, last), onward.Carry(2, last), path.Carry(3, first))
	testkit.Contains(t, printed(t, file), "5 frames: 2 messages in 1 dialogue", "initialDP  (a copy)", `"copy":true`, "skipped 1 segmented message")
}

func TestOtherUsersOfSCCPAreCountedAndAreNoFault(t *testing.T) {
	file := captured(addressed(254, testkit.Hex("000430040120")).M3UA(), initialDP.Data(testkit.Hex("06 000001 00 01 01 00")), addressed(6, testkit.Hex("e203c70100")).M3UA())
	testkit.Contains(t, printed(t, file), "0 messages", "1 message for the radio network", "1 message of connection-oriented SCCP", "1 message of ANSI TCAP")
}

func TestAFormatThatIsNotReadIsNamedWithTheWayToConvertIt(t *testing.T) {
	zipped := func(text string) string {
		var b bytes.Buffer
		w := gzip.NewWriter(&b)
		testkit.Must(w.Write([]byte(text)))
		testkit.Must(0, w.Close())
		return b.String()
	}
	for file, parts := range map[string][]string{
		"snoop\x00\x00\x00\x00\x00\x00\x02":           {"snoop", "editcap"},
		"\x00\x00\x02\x00\x12\x05\x00\x10\x00":        {"K12", "editcap"},
		"\xfd7zXZ\x00\x00":                            {"xz -dc"},
		zipped(strings.Repeat("\x00", 257) + "ustar"): {"tar archive"},
		"\x07\x08\x09\x10\x00\x00":                    {"not pcap, pcapng or text", "editcap"},
		zipped(string(captured(initialDP.M3UA()))):    {decoded},
		zipped(component):                             {decoded},
	} {
		testkit.Contains(t, summary(new(trace.Decoder), file), parts...)
	}
}
