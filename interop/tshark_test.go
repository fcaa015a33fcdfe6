//go:build interop

package interop_test

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/tcap"
)

// field is a line of tshark's tree.
type field struct {
	Name   string  `xml:"name,attr"`
	Line   string  `xml:"showname,attr"`
	Shown  string  `xml:"show,attr"`
	Octets string  `xml:"value,attr"`
	Protos []field `xml:"proto"`
	Fields []field `xml:"field"`
}

// flat lists all that is under f, in order.
func (f field) flat() (all []field) {
	for _, child := range slices.Concat(f.Protos, f.Fields) {
		all = append(append(all, child), child.flat()...)
	}
	return all
}

func (f field) outline(indent string) string {
	text := indent + f.Line + "\n"
	for _, child := range f.Fields {
		if !strings.Contains(child.Line, " = ") { // a bit field
			text += child.outline(indent + "  ")
		}
	}
	return text
}

// text is every line under f.
func (f field) text() string {
	var lines strings.Builder
	for _, x := range f.flat() {
		lines.WriteString(x.Line + "\n")
	}
	return lines.String()
}

// all gives the values of the fields with a name.
func (f field) all(name string) (values []string) {
	for _, x := range f.flat() {
		if x.Name == name {
			values = append(values, x.Shown)
		}
	}
	return values
}

// complaints is what tshark finds wrong.
func (f field) complaints() (all []string) {
	for _, x := range f.flat() {
		if x.Name == "_ws.malformed" || x.Name == "_ws.expert" || strings.HasPrefix(x.Line, "BER Error") {
			all = append(all, x.Line)
		}
	}
	return all
}

// recording is messages on their way to tshark, with what capload makes of them.
type recording struct {
	standard string // tshark's name for the SS7 variant, if it is not ITU
	file     bytes.Buffer
	writer   *capture.Writer
	decoder  trace.Decoder
	ours     []*trace.Message // nil for M3UA management, and for a segment that completes nothing
}

func (r *recording) add(received bool, m m3ua.Message) {
	if r.writer == nil {
		r.writer = testkit.Must(capture.NewWriter(&r.file))
	}
	if err := r.writer.Write(time.Unix(1e9, int64(len(r.ours))*1000), 0, received, m); err != nil {
		panic(err)
	}
	var ours *trace.Message
	if m.Kind() == m3ua.DATA {
		ours = r.decoder.M3UA(bytes.Clone(m))
	}
	r.ours = append(r.ours, ours)
}

func (r *recording) tap(_ int, d link.Direction, _ clock.Time, m m3ua.Message) {
	r.add(d == link.Received, m)
}

func dissect(t *testing.T, path string, options ...string) []field {
	t.Helper()
	options = append(options, "-r", path, "-T", "pdml", "-o", "sctp.checksum:CRC-32C")
	out, err := exec.CommandContext(t.Context(), testkit.Tool(t, "tshark"), options...).Output()
	var tree struct {
		Packets []field `xml:"packet"`
	}
	if err := cmp.Or(err, xml.Unmarshal(out, &tree)); err != nil {
		t.Fatal(err)
	}
	return tree.Packets
}

// check has tshark read the recording, and fails the test on any complaint or
// disagreement. It returns tshark's packets.
func (r *recording) check(t *testing.T) []field {
	t.Helper()
	packets := dissect(t, testkit.File(t, "test.pcap", r.file.Bytes()), "-o", "mtp3.standard:"+cmp.Or(r.standard, "ITU"))
	if len(packets) != len(r.ours) || len(packets) == 0 {
		t.Fatalf("tshark read %d of %d packets", len(packets), len(r.ours))
	}
	said := map[string]bool{}
	for i, packet := range packets {
		m := r.ours[i]
		if m != nil && slices.ContainsFunc(m.Components, misread) {
			continue
		}
		problems := disagreements(m, packet)
		if m == nil || !slices.ContainsFunc(m.Components, overrun) {
			problems = append(packet.complaints(), problems...)
		}
		if len(problems) > 0 {
			problem := problems[0]
			if key := fmt.Sprint(packet.all("camel.local"), packet.all("inap.code.local"), packet.all("gsm_old.localValue")); !said[key] { // one report for each operation
				said[key] = true
				t.Errorf("%s, in\n%s\nwhich tshark reads as\n%s", problem, m.Text(200), packet.Protos[len(packet.Protos)-1].outline(""))
			}
		}
	}
	return packets
}

// overrun is true of a CAP error with a parameter. tshark 4.0 shows its value,
// and then complains of the same octets as being left over.
func overrun(c trace.Component) bool { return c.Kind == tcap.ReturnError && c.Value != nil }

// misread is true of the two arguments that tshark 4.0 reads without the
// SEQUENCE that TS 29.078 has in their strings. The camel package tests them.
// It also stops at the element that ETSI has added to INAP's ApplyCharging.
func misread(c trace.Component) bool {
	if arg, ok := c.Value.(*camel.ApplyChargingArg); ok {
		return arg.SendCalculation.Set
	}
	return c.Name == "furnishChargingInformationGPRS" || c.Name == "sendChargingInformationGPRS"
}
