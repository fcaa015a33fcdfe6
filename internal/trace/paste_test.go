package trace_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/packets"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

const (
	argument  = "3017 800107 8308 0413997900002143 9c0102 9f3804 81216162"
	component = "a11f 020101 020100" + argument
	capV2     = "04000001003201"
)

// begin has the dialogue portion of a context of seven octets, if one is given.
func begin(context, components string) []byte {
	body := testkit.Hex("4804 00000001")
	if context != "" {
		body = append(body, testkit.Hex("6b1e 281c 060700118605010101 a011 600f 80020780 a109 0607"+context)...)
	}
	body = append(append(body, 0x6c, byte(len(testkit.Hex(components)))), testkit.Hex(components)...)
	return append([]byte{0x62, byte(len(body))}, body...)
}

func addressed(ssn sccp.SSN, tcap []byte) packets.Message {
	address := func(digits string) sccp.Address {
		return sccp.Address{SSN: ssn, GT: sccp.GlobalTitle{Form: sccp.GTFull, Format: number.InternationalE164, Digits: number.Must(digits)}}
	}
	return packets.Message{Label: m3ua.Label{OPC: 1, DPC: 2, SI: 3, NI: 2}, Called: address("99900000001"), Calling: address("99910000001"), TCAP: tcap}
}

var (
	path      = packets.Path{From: 1, To: 2}
	initialDP = addressed(146, begin(capV2, component))
)

func list(b []byte, perLine int, separator, lineEnd string, format func(byte) string) string {
	var lines []string
	for line := range slices.Chunk(b, perLine) {
		var items []string
		for _, c := range line {
			items = append(items, format(c))
		}
		lines = append(lines, strings.Join(items, separator))
	}
	return strings.Join(lines, lineEnd)
}

func as(format string) func(byte) string {
	return func(c byte) string { return fmt.Sprintf(format, c) }
}

func signed(c byte) string { return fmt.Sprint(int8(c)) }

func dump(b []byte, format string, group int) (text string) {
	for at := 0; at < len(b); at += 16 {
		line := b[at:min(at+16, len(b))]
		characters := list(line, 16, "", "", func(c byte) string { return map[bool]string{true: string(rune(c)), false: "."}[c > ' ' && c < 127] })
		text += fmt.Sprintf(format, at, list(line, group, "", " ", as("%02x")), characters)
	}
	return text
}

func wrap(text string, width int) string { return list([]byte(text), width, "", "\r\n", as("%c")) }

func pastes(b []byte) map[string]string {
	plain := hex.EncodeToString(b)
	return map[string]string{
		"plain":           plain,
		"wrapped":         wrap(plain, 32),
		"within an octet": wrap(plain, 37),
		"spaced, wrapped": list(b, 8, " ", "\n", as("%02X")),
		"quoted mail":     "> " + list(b, 16, "\u00a0", "\n> ", as("%02x")),
		"colons":          list(b, 999, ":", "", as("%02x")),
		"dashes":          list(b, 999, "-", "", as("%02X")),
		"commas":          list(b, 999, ",", "", as("%02x")),
		"in a log":        "12:00:01 DEBUG sent: " + plain,
		"fenced":          "```text\n" + plain + "\n```",
		"Wireshark":       dump(b, "%04x   %-47s   %s\n", 1),
		"collapsed":       dump(b, "%04x %s %s\n", 1),
		"with a summary":  "No.  Time\n  1 0.000 invoke\n\nFrame 1: added\n\n" + dump(b, "%04x  %-47s   %s\n", 1),
		"hexdump -C":      hex.Dump(b) + fmt.Sprintf("%08x\n", len(b)),
		"xxd":             dump(b, "%08x: %-39s  %s\n", 2),
		"tcpdump":         "12:00:00.1 IP 192.0.2.1.2905 > 192.0.2.2.2905: sctp\n" + dump(b, "\t0x%04x:  %-39s  %s\n", 2),
		"od":              dump(b, "%07o %s%.0s\n", 1),
		"C":               "/* Frame (9 bytes) */\nstatic const unsigned char pkt1[9] = {\n" + list(b, 8, ", ", ", /* .#{\"a. */\n", as("0x%02x")) + "\n};",
		"Go":              "b := []byte{" + list(b, 999, ", ", "", as("%#x")) + "}",
		"escaped":         `"` + list(b, 16, "", "\" \\\n\"", as(`\x%02x`)) + `"`,
		"Python": "data = b'" + list(b, 999, "", "", func(c byte) string {
			return as(map[bool]string{true: "%c", false: `\x%02x`}[c >= 'a' && c <= '}' || c == '#'])(c)
		}) + "'",
		"Java":             "byte[] data = new byte[] { " + list(b, 6, ", ", ",\n  ", signed) + " };",
		"Java with casts":  "new byte[] {" + list(b, 999, ", ", "", func(c byte) string { return as(map[bool]string{true: "(byte) 0x%02X", false: "%d"}[c > 127])(c) }) + "}",
		"Arrays.toString":  wrapAtSpaces("[" + list(b, 999, ", ", "", signed) + "]"),
		"signed, bare":     list(b, 999, " ", "", signed),
		"unsigned decimal": fmt.Sprintf("%d", b),
		"hstring":          "value OCTET STRING ::= '" + wrap(strings.ToUpper(plain), 40) + "'H",
		"hstring, shell":   plain + "H",
	}
}

func wrapAtSpaces(text string) string { return strings.Replace(text, " ", "\n", 9) }

func layersOf(m packets.Message, tsn uint32) map[string][]byte {
	frame := path.Carry(tsn, m.M3UA())
	return map[string][]byte{
		"Ethernet": frame, "IP": frame[14:], "chunk": frame[46:], "M3UA": m.M3UA(), "M2UA": m.M2UA(), "M2PA": m.M2PA(), "SUA": m.SUA(),
		"MTP3": m.MTP3(), "SCCP": m.SCCP(), "TCAP": m.TCAP, "portion": testkit.Hex("6c21" + component), "component": testkit.Hex(component),
	}
}

func summary(d *trace.Decoder, text string) (got string) {
	_, err := d.Read(strings.NewReader(text), func(m *trace.Message) {
		switch {
		case m.Problem() != nil:
			got += m.Problem().Error()
		case len(m.Components) == 1:
			got += fmt.Sprintf("%s %x", m.Components[0].Name, m.Components[0].Parameter)
		}
		got += ";"
	})
	if err != nil {
		got += err.Error()
	}
	return got
}

var decoded = fmt.Sprintf("initialDP %x;", testkit.Hex(argument))

func TestEveryLayerIsReadInEveryFormOfPaste(t *testing.T) {
	for layer, b := range layersOf(initialDP, 1) {
		second := pastes(layersOf(initialDP, 2)[layer])
		for form, text := range pastes(b) {
			testkit.Equal(t, layer+", "+form, summary(new(trace.Decoder), text+"\n"+second[form]), decoded+decoded)
		}
	}
}

func TestABareArgumentNeedsItsOperationNamed(t *testing.T) {
	testkit.Contains(t, summary(new(trace.Decoder), argument), "--operation initialDP")
	for form, text := range pastes(testkit.Hex(argument)) {
		testkit.Equal(t, form, summary(&trace.Decoder{Operation: testkit.Must(trace.ParseOperation("InitialDP"))}, text), decoded)
	}
	_, err := trace.ParseOperation("initalDP")
	testkit.Contains(t, err.Error(), "did you mean initialDP?")
}

func TestADamagedPasteIsNamedAndSparesTheRest(t *testing.T) {
	whole := hex.EncodeToString(initialDP.TCAP)
	lines := strings.SplitAfter(dump(initialDP.TCAP, "%04x   %-47s   %s\n", 1), "\n")
	for text, parts := range map[string][]string{
		whole + "\n" + whole[:40] + "\n" + whole: {decoded + "line 2: TCAP", ";" + decoded},
		whole[:41] + "\n" + whole:                {"odd number of hex digits, 41;" + decoded},
		whole + "ffff":                           {decoded, "2 stray octets"},
		whole + "\n62 zz":                        {decoded, "line 2 is not hex: 'z'"},
		lines[0] + lines[2]:                      {"line 2 has offset 0020, after 16 octets"},
		"[98, 300, -1]":                          {"300 is not an octet"},
		"e203c70100":                             {"ANSI TCAP"},
	} {
		testkit.Contains(t, summary(new(trace.Decoder), text), parts...)
	}
}

func FuzzPaste(f *testing.F) {
	for _, text := range pastes(initialDP.TCAP) {
		f.Add(text)
	}
	for _, b := range layersOf(initialDP, 1) {
		f.Add(wrap(hex.EncodeToString(b), 64))
	}
	f.Fuzz(func(_ *testing.T, text string) {
		var d trace.Decoder
		_, _ = d.Read(strings.NewReader(text), func(m *trace.Message) {
			m.Text(40)
			testkit.Must(json.Marshal(m))
		})
		d.Books()
	})
}
