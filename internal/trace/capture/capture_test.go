package capture_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
)

// payload is a UDT, and mtp3 is that from point code 1 to 2.
var (
	payload  = testkit.Hex("09 81 03 05 07 02 4292 02 4292 01 00")
	mtp3     = append(testkit.Hex("83 02400050"), payload...)
	m3uaData = func() m3ua.Message {
		b, mark := m3ua.OpenData(nil, nil, m3ua.Label{OPC: 1, DPC: 2, SI: m3ua.ServiceSCCP, NI: 2, SLS: 5})
		return m3ua.CloseData(append(b, payload...), mark)
	}()
	m2ua = m3ua.New(0x0601).WithUint(1, 0).With(0x0300, mtp3)
	m2pa = slices.Concat([]byte{1, 0, 0x0b, 1, 0, 0, 0, byte(17 + len(mtp3))}, make([]byte, 9), mtp3)
)

func chunk(tsn, flags byte, data []byte) []byte {
	b := append([]byte{0, flags, 0, byte(16 + len(data)), 0, 0, 0, tsn, 0, 1, 0, 0, 0, 0, 0, 0}, data...)
	return append(b, make([]byte, -len(b)&3)...)
}

func ip(protocol byte, header string, parts ...[]byte) []byte {
	body := append(testkit.Hex(header), slices.Concat(parts...)...)
	return slices.Concat([]byte{0x45, 0, byte((20 + len(body)) >> 8), byte(20 + len(body)), 0, 0, 0, 0, 64, protocol}, testkit.Hex("0000 c0000201 c0000202"), body)
}

func overSCTP(chunks ...[]byte) []byte { return ip(132, "0b59 0b59 00000001 00000000", chunks...) }

func overTCP(sequence byte, data []byte) []byte {
	return ip(6, fmt.Sprintf("0b59 0b59 000000%02x 00000000 5010 ffff 00000000", sequence), data)
}

func after(header string, packet []byte) []byte { return append(testkit.Hex(header), packet...) }

const ethernet = "020000000002 020000000001"

func files(linkType layers.LinkType, frames ...[]byte) (pcap, pcapng []byte) {
	var classic, next bytes.Buffer
	w, ng := pcapgo.NewWriter(&classic), testkit.Must(pcapgo.NewNgWriter(&next, linkType))
	err := w.WriteFileHeader(65535, linkType)
	for _, frame := range frames {
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: len(frame), Length: len(frame)}
		err = errors.Join(err, w.WritePacket(info, frame), ng.WritePacket(info, frame))
	}
	testkit.Must(0, errors.Join(err, ng.Flush()))
	return classic.Bytes(), next.Bytes()
}

func TestReadsEveryCarrierInBothFormats(t *testing.T) {
	whole := overSCTP(chunk(1, 3, m3uaData))
	for name, c := range map[string]struct {
		linkType layers.LinkType
		frames   [][]byte
		units    int
	}{
		"Ethernet":                    {layers.LinkTypeEthernet, [][]byte{after(ethernet+"0800", whole)}, 1},
		"VLAN":                        {layers.LinkTypeEthernet, [][]byte{after(ethernet+"8100 0005 0800", whole)}, 1},
		"Linux cooked":                {layers.LinkTypeLinuxSLL, [][]byte{after("0000 0001 0006 0200000000010000 0800", whole)}, 1},
		"Linux cooked 2":              {layers.LinkTypeLinuxSLL2, [][]byte{after("0800 0000 00000001 0001 00 06 0200000000010000", whole)}, 1},
		"MTP3":                        {layers.LinkTypeMTP3, [][]byte{mtp3}, 1},
		"M3UA, M2UA and M2PA bundled": {layers.LinkTypeRaw, [][]byte{overSCTP(testkit.Hex("03000010 00000000 00010000 00000000"), chunk(1, 3, m3uaData), chunk(2, 3, m2ua), chunk(3, 3, m2pa))}, 3},
		"a retransmission":            {layers.LinkTypeRaw, [][]byte{whole, whole}, 1},
		"SCTP fragments":              {layers.LinkTypeRaw, [][]byte{overSCTP(chunk(1, 2, m3uaData[:12])), overSCTP(chunk(2, 1, m3uaData[12:]))}, 1},
		"TCP segments":                {layers.LinkTypeRaw, [][]byte{overTCP(1, m3uaData[:5]), overTCP(6, slices.Concat(m3uaData[5:], m3uaData))}, 2},
	} {
		pcap, pcapng := files(c.linkType, c.frames...)
		for _, file := range [][]byte{pcap, pcapng} {
			var got string
			_, err := capture.Read(bytes.NewReader(file), func(u *capture.Unit) { got += fmt.Sprintf("%v %x\n", u.Label, u.SCCP) })
			testkit.Equal(t, name, fmt.Sprint(got, err), strings.Repeat(fmt.Sprintf("%v %x\n", m3ua.Label{OPC: 1, DPC: 2, SI: 3, NI: 2, SLS: 5}, payload), c.units)+"<nil>")
		}
	}
}

func TestAFileThatIsCutShortGivesWhatItHasAndSaysWhere(t *testing.T) {
	pcap, pcapng := files(layers.LinkTypeMTP3, mtp3, mtp3)
	for _, file := range [][]byte{pcap, pcapng} {
		report, err := capture.Read(bytes.NewReader(file[:len(file)-8]), func(*capture.Unit) {})
		testkit.Contains(t, fmt.Sprint(report.Frames, err), "1 frame 2 is cut short")
	}
}

func FuzzRead(f *testing.F) {
	pcap, pcapng := files(layers.LinkTypeRaw, overSCTP(chunk(1, 3, m3uaData), chunk(2, 3, m2ua), chunk(3, 3, m2pa)), overTCP(1, m3uaData))
	f.Add(pcap)
	f.Add(pcapng)
	f.Fuzz(func(t *testing.T, file []byte) {
		_, _ = capture.Read(bytes.NewReader(file), func(u *capture.Unit) {
			if u.Label != (m3ua.Label{}) {
				testkit.Equal(t, "service", u.Label.SI, m3ua.ServiceSCCP)
			}
		})
	})
}
