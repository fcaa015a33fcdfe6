//go:build interop

package interop_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// wideVariants has tshark's name for each, and the start of its names for their point codes.
var wideVariants = map[m3ua.Variant]struct{ standard, field string }{m3ua.ANSI: {"ANSI", "ansi"}, m3ua.China: {"Chinese ITU", "chinese"}}

// reading lists the elements that tshark finds in the called or the calling address.
func reading(packet field, side string, v m3ua.Variant) string {
	var found []string
	for _, name := range []string{"ri", "gti", "tt", "np", "nai", "digits", wideVariants[v].field + "_pc", "ssn"} {
		if values := packet.all("sccp." + side + "." + name); len(values) > 0 {
			found = append(found, strings.TrimPrefix(name, wideVariants[v].field+"_")+"="+strings.Replace(values[0], "0x0", "", 1))
		}
	}
	return strings.Join(found, " ")
}

func TestTsharkReadsCallsInEachVariant(t *testing.T) {
	const both = "network.called_address.parts=gt+pc+ssn"
	for _, c := range []struct {
		variant                   m3ua.Variant
		settings, called, calling string
	}{
		{m3ua.ANSI, "", "ri=0 gti=2 tt=a digits=999000000010 ssn=146", "ri=0 gti=2 tt=a digits=999100000010 ssn=146"},
		{m3ua.ANSI, "network.route_on=ssn network.sccp=xudt", "ri=1 gti=0 pc=245-16-200 ssn=146", "ri=1 gti=0 pc=1-2-3 ssn=146"},
		{m3ua.ANSI, "network.gt_form=1 " + both, "ri=0 gti=1 tt=a np=1 digits=99900000001 pc=245-16-200 ssn=146", "ri=0 gti=1 tt=a np=1 digits=99910000001 ssn=146"},
		{m3ua.ANSI, "calls.*.route_by=msisdn subscribers.msisdn=999555000000", "ri=0 gti=2 tt=e digits=999555000000 ssn=146", "ri=0 gti=2 tt=a digits=999100000010 ssn=146"},
		{m3ua.ANSI, "calls.*.route_by=imsi subscribers.imsi=999990000000007", "ri=0 gti=2 tt=9 digits=9999900000000070 ssn=146", "ri=0 gti=2 tt=a digits=999100000010 ssn=146"},
		{m3ua.China, "network.route_on=ssn network.sccp=ludt", "ri=1 gti=0 pc=245-16-200 ssn=146", "ri=1 gti=0 pc=1-2-3 ssn=146"},
		{m3ua.China, both, "ri=0 gti=4 tt=0 np=1 nai=4 digits=99900000001 pc=245-16-200 ssn=146", "ri=0 gti=4 tt=0 np=1 nai=4 digits=99910000001 ssn=146"},
	} {
		t.Run(fmt.Sprintf("%s %.40s", c.variant, c.settings), func(t *testing.T) {
			settings := "network.opc=1-2-3 network.dpc=245-16-200 load.calls=1 load.warm_up=0s ssfs.count=1 subscribers.count=1 subscribers.concurrent=true network.ss7=" + c.variant.Name()
			r, run := recording{standard: wideVariants[c.variant].standard}, sim.New(t, "prepaid", strings.Fields(settings+" "+c.settings)...)
			run.Tap = r.tap
			testkit.Equal(t, "completed", run.Go().Calls.Completed, 1)
			packets := r.check(t)
			testkit.Equal(t, "called", reading(packets[0], "called", c.variant), c.called)
			testkit.Equal(t, "calling", reading(packets[0], "calling", c.variant), c.calling)
			testkit.Contains(t, packets[0].text(), "1-2-3", "245-16-200")
			for _, m := range r.ours {
				testkit.Equal(t, "our decoder tells the variant", m == nil || m.SS7 == c.variant, true)
			}
		})
	}
}

func TestTsharkReadsEachVariantsManagementMessages(t *testing.T) {
	const ours, theirs = 0x010203, 0xf510c8
	for v, names := range wideVariants {
		r := recording{standard: names.standard}
		receiver := network.Receiver{SSNs: []sccp.SSN{camel.SSN}, Warn: func(string) {}, Own: m3ua.Label{OPC: ours, SI: m3ua.ServiceSCCP, Variant: v}}
		manager := (&sccp.Address{Variant: v, RouteOnSSN: true, SSN: sccp.ManagementSSN}).Append(nil)
		for _, news := range []sccp.Management{{Type: sccp.SubsystemTest, SSN: camel.SSN, PointCode: ours}, {Type: sccp.SubsystemProhibited, SSN: camel.SSN, PointCode: theirs}} {
			receiver.Unwrap(new(network.Indication), 1, &r, r.unitdata(sccp.Message{Type: sccp.UDT, Called: manager, Calling: manager, Data: news.Append(nil, v)}))
		}
		receiver.Audit(clock.Time(time.Minute), &r, link.PointCodes{}.Has)
		var read []string
		packets := r.check(t)
		for _, p := range packets {
			read = append(read, fmt.Sprint(p.all("sccpmg.message_type"), p.all("sccpmg.ssn"), p.all("sccpmg." + names.field + "_pc")[:1], p.all("sccpmg.smi")))
		}
		want := []string{"[0x03] [146] [1-2-3] [0]", "[0x01] [146] [1-2-3] [0]", "[0x02] [146] [245-16-200] [0]", "[0x03] [146] [245-16-200] [0]"}
		if !slices.Equal(read, want) {
			t.Errorf("%s: tshark reads %q", v, read)
		}
		testkit.Equal(t, "our test goes to", reading(packets[3], "called", v), "ri=1 gti=0 pc=245-16-200 ssn=1")
	}
}

func TestTsharkReadsWideMTP3LabelsAsWeDo(t *testing.T) {
	const label, releaseComplete = "83 c810f5 030201 a5", "05 010203 040506"
	for v, names := range wideVariants {
		manager := (&sccp.Address{Variant: v, RouteOnSSN: true, SSN: sccp.ManagementSSN}).Append(nil)
		udt := sccp.Message{Type: sccp.UDT, Called: manager, Calling: manager, Data: sccp.Management{Type: sccp.SubsystemTest, SSN: camel.SSN}.Append(nil, v)}
		var file bytes.Buffer
		w := pcapgo.NewWriter(&file)
		testkit.Equal(t, "error", w.WriteFileHeader(1024, layers.LinkTypeMTP3), nil)
		for _, frame := range [][]byte{udt.Append(testkit.Hex(label)), testkit.Hex(label + releaseComplete)} {
			testkit.Equal(t, "error", w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(frame), Length: len(frame)}, frame), nil)
		}
		theirs := dissect(t, testkit.File(t, "mtp3.pcap", file.Bytes()), "-o", "mtp3.standard:"+names.standard, "-o", "mtp3.ansi_5_bit_sls:FALSE")[0]
		var decoder trace.Decoder
		testkit.Must(decoder.Read(&file, func(m *trace.Message) {
			l := m.Label.V
			testkit.Equal(t, "variant", m.SS7, v)
			testkit.Equal(t, "label", fmt.Sprint(l.OPC, l.DPC, l.SLS), theirs.all("mtp3.opc")[0]+" "+theirs.all("mtp3.dpc")[0]+" "+theirs.all("mtp3.sls")[0])
		}))
		testkit.Contains(t, strings.Join(decoder.Books().Notes, "\n"), "2 frames: 1 message", "1 message of connection-oriented SCCP")
	}
}
