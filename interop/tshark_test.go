//go:build interop

package interop_test

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/capture"
	"github.com/capload/capload/internal/clock"
	"github.com/capload/capload/internal/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/ber"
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

// all gives the values of the fields with a name.
func (f field) all(name string) (values []string) {
	for _, x := range f.flat() {
		if x.Name == name {
			values = append(values, x.Shown)
		}
	}
	return values
}

// complaints is what tshark finds wrong. The test identities' country and
// network codes are unassigned on purpose, which it notes only for E.164.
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
	file    bytes.Buffer
	writer  *capture.Writer
	decoder trace.Decoder
	ours    []*trace.Message // nil for a segment that completes nothing
}

func (r *recording) add(received bool, m m3ua.Message) {
	if r.writer == nil {
		r.writer = testkit.Must(capture.NewWriter(&r.file))
	}
	if err := r.writer.Write(time.Unix(1e9, int64(len(r.ours))*1000), 0, received, m); err != nil {
		panic(err)
	}
	r.ours = append(r.ours, r.decoder.M3UA(bytes.Clone(m)))
}

func (r *recording) tap(_ int, d link.Direction, _ clock.Time, m m3ua.Message) {
	r.add(d == link.Received, m)
}

func dissect(t *testing.T, path string) []field {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), testkit.Tool(t, "tshark"), "-r", path, "-T", "pdml", "-o", "sctp.checksum:CRC-32C").Output()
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
	packets := dissect(t, testkit.File(t, "test.pcap", r.file.Bytes()))
	if len(packets) != len(r.ours) || len(packets) == 0 {
		t.Fatalf("tshark read %d of %d packets", len(packets), len(r.ours))
	}
	said := map[string]bool{}
	for i, packet := range packets {
		m := r.ours[i]
		if m != nil && slices.ContainsFunc(m.Components, misread) {
			continue
		}
		for _, problem := range slices.Concat(packet.complaints(), disagreements(m, packet)) {
			if key := regexp.MustCompile(`\d+`).ReplaceAllString(problem, ""); !said[key] {
				said[key] = true
				t.Errorf("%s, in\n%s", problem, m.Text(200))
			}
		}
	}
	return packets
}

// misread is true of the two arguments that tshark 4.0 reads without the
// SEQUENCE that TS 29.078 has in their strings. The camel package tests them.
func misread(c trace.Component) bool {
	return c.Name == "furnishChargingInformationGPRS" || c.Name == "sendChargingInformationGPRS"
}

// disagreements finds each of our elements among tshark's, in order, by its
// name in the standard, and compares the values.
func disagreements(m *trace.Message, packet field) (all []string) {
	if m == nil {
		return nil
	}
	if err := m.Problem(); err != nil {
		return []string{err.Error()}
	}
	for name, id := range map[string]tcap.TID{"tcap.otid": m.TCAP.OTID, "tcap.dtid": m.TCAP.DTID} {
		if theirs := strings.ReplaceAll(strings.Join(packet.all(name), ""), ":", ""); theirs != id.String() {
			all = append(all, fmt.Sprintf("%s is %s to tshark", name, theirs))
		}
	}
	rest := packet.flat()
	var visit func(n ber.Node)
	visit = func(n ber.Node) {
		if n.Name != "" {
			i := slices.IndexFunc(rest, func(f field) bool { return f.isCalled(n.Name) })
			if i < 0 {
				all = append(all, "tshark has no "+n.Name)
				return
			}
			if rest = rest[i:]; n.Kind <= ber.Literal && !agrees(n.Value, rest) {
				all = append(all, fmt.Sprintf("%s %s is %q to tshark", n.Name, n.Value, rest[0].Line))
			}
			if n.Kind <= ber.Literal {
				rest = rest[1:]
			}
		}
		for _, child := range n.Children {
			visit(child)
		}
	}
	for _, c := range m.Components {
		if c.Name != "" && !slices.ContainsFunc(rest, func(f field) bool { return strings.Contains(strings.ToLower(f.Line), strings.ToLower(c.Name)) }) {
			all = append(all, "tshark has no "+c.Name)
		}
		if tree, ok := c.Tree(); ok {
			visit(tree)
		}
	}
	return all
}

func (f field) isCalled(name string) bool {
	label, _, _ := strings.Cut(f.Line, ":")
	return strings.EqualFold(label, name) || slices.Contains(tsharkNames[name], label)
}

// tsharkNames has the elements that tshark calls something else.
var tsharkNames = map[string][]string{}

// agrees compares a value with the first field, and with those that explain it.
func agrees(value string, fields []field) bool {
	f := fields[0]
	if d, err := time.ParseDuration(value); err == nil && value != "0" {
		value = fmt.Sprint(int64(d / (100 * time.Millisecond)))
	}
	switch n, err := strconv.ParseUint(f.Octets, 16, 8); {
	case value == f.Octets, value == f.Shown, err == nil && value == fmt.Sprint(n), strings.Contains(f.Line, ": "+value+" ("):
		return true
	case value == "true": // a BOOLEAN, or a NULL
		return f.Octets == "ff" || f.Octets == ""
	case value == "false":
		return f.Octets == "00"
	}
	word := strings.Fields(strings.TrimPrefix(value, "cause ") + " -")[0]
	return slices.ContainsFunc(fields[:min(len(fields), 3+len(f.flat()))], func(x field) bool { return x.Shown == word || x.Shown == strings.Trim(value, `"`) })
}
