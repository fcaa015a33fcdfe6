package trace

import (
	"bytes"
	"encoding/binary"

	"github.com/gopacket/gopacket/layers"

	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// layer is where a paste starts.
type layer uint8

const (
	noLayer layer = iota
	frameLayer
	chunkLayer // an SCTP DATA chunk
	sigtranLayer
	mtp3Layer
	sccpLayer
	tcapLayer
	portionLayer // TCAP's component portion
	componentLayer
	argumentLayer
)

const (
	chunkHeader         = 16
	tagComponentPortion = 0x6c
)

func isTCAP(b []byte) bool {
	return len(b) > 0 && b[0] >= byte(tcap.Unidirectional) && b[0] <= byte(tcap.Abort)
}

func isComponent(b []byte) bool {
	return b[0] >= byte(tcap.Invoke) && b[0] <= byte(tcap.Reject) || b[0] == byte(tcap.ReturnResultNotLast)
}

// layerOf tells the layer by what is found in b or, failing that, by its first octet.
func (d *Decoder) layerOf(b []byte) layer {
	_, _, isFrame := findIP(b)
	label, payload := capture.SplitMTP3(b)
	isMTP3 := label.SI == m3ua.ServiceSCCP
	switch {
	case len(b) == 0:
		return noLayer
	case d.Operation.Set:
		return argumentLayer
	case isFrame:
		return frameLayer
	case capture.IsSCCP(b):
		return sccpLayer
	case isMTP3 && capture.IsSCCP(payload):
		return mtp3Layer
	case b[0] == 1:
		return sigtranLayer
	case len(b) > chunkHeader && b[0] == 0 && b[1]&3 == 3 && b[chunkHeader] == 1:
		return chunkLayer
	case b[0] >= byte(sccp.UDT) && b[0] <= byte(sccp.LUDTS):
		return sccpLayer
	case isTCAP(b) || isANSITCAP(b):
		return tcapLayer
	case b[0] == tagComponentPortion:
		return portionLayer
	case isComponent(b):
		return componentLayer
	case isMTP3:
		return mtp3Layer
	}
	return noLayer
}

// findIP finds a packet at the start of b, or after the header of Ethernet, a
// VLAN, a Linux cooked frame or BSD's loopback. Its end may lie beyond b's.
func findIP(b []byte) (start, end int, found bool) {
	const version4, version6, ipv6Header = 0x45, 0x60, 40
	for _, link := range [...]struct{ header, typeAt int }{{14, 12}, {18, 16}, {22, 20}, {16, 14}, {20, 0}, {0, -1}, {4, -1}} {
		if len(b) < link.header+20 {
			continue
		}
		packet, kind := b[link.header:], layers.EthernetTypeIPv4
		if link.typeAt >= 0 {
			kind = layers.EthernetType(binary.BigEndian.Uint16(b[link.typeAt:]))
		} else if link.header > 0 && !bytes.HasPrefix(b, []byte{2, 0, 0, 0}) {
			continue
		}
		switch {
		case kind == layers.EthernetTypeIPv4 && packet[0] == version4 && carriesSignalling(packet[9]):
			return link.header, link.header + int(binary.BigEndian.Uint16(packet[2:])), true
		case kind == layers.EthernetTypeIPv6 && packet[0]&0xf0 == version6 && carriesSignalling(packet[6]):
			return link.header, link.header + ipv6Header + int(binary.BigEndian.Uint16(packet[4:])), true
		}
	}
	return 0, 0, false
}

func carriesSignalling(protocol byte) bool {
	switch layers.IPProtocol(protocol) {
	case layers.IPProtocolSCTP, layers.IPProtocolTCP, layers.IPProtocolUDP, layers.IPProtocolGRE, layers.IPProtocolIPv6Fragment:
		return true
	}
	return false
}

// isPadding reports whether b is nothing, or what fills a message to four octets.
func isPadding(b []byte) bool { return len(b) < 4 && len(bytes.Trim(b, "\x00")) == 0 }

// isWhole reports whether b is one or more messages, with nothing missing.
func (d *Decoder) isWhole(b []byte) bool {
	start := d.layerOf(b)
	switch start {
	case noLayer:
		return false
	case frameLayer:
		_, end, _ := findIP(b)
		return end <= len(b)
	case chunkLayer:
		return isWholeSIGTRAN(b[chunkHeader:])
	case sigtranLayer:
		return isWholeSIGTRAN(b)
	case mtp3Layer:
		_, payload := capture.SplitMTP3(b)
		return isWholeSCCP(payload)
	case sccpLayer:
		return isWholeSCCP(b)
	}
	for !isPadding(b) {
		tag, _, rest := ber.Next(b)
		if tag == 0 || d.layerOf(b) != start {
			return false
		}
		b = rest
	}
	return true
}

func isWholeSIGTRAN(b []byte) bool {
	for m := range m3ua.All(b) {
		b = b[len(m):]
	}
	return isPadding(b)
}

// isWholeSCCP also wants the end of an XUDT's optional part, which parsing does without.
func isWholeSCCP(b []byte) bool {
	const optionalPointer = 6
	var m sccp.Message
	if m.Parse(b) != nil {
		return false
	}
	hasOptional := (m.Type == sccp.XUDT || m.Type == sccp.XUDTS) && b[optionalPointer] != 0
	return !hasOptional || len(b) > optionalPointer+int(b[optionalPointer]) && b[len(b)-1] == 0
}
