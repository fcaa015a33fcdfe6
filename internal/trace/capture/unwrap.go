package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// Bounds on an Unwrapper. When a table is full, all that is in it is given up and counted.
const (
	maxFlows   = 4096    // of SCTP, and of TCP
	maxPieces  = 1 << 13 // fragments of IP, fragments of SCTP and stretches of TCP that wait, each
	maxTunnels = 8
)

// Unwrapper takes frames apart down to SCCP.
type Unwrapper struct {
	visit  func(*Unit)
	report Report
	unit   Unit
	depth  int  // of tunnels, in the frame in hand
	cut    bool // its IP packet is longer than what was captured

	wideLabels bool // the last MTP3 message with SCCP had 24-bit point codes

	packets      map[packetKey]*partialPacket
	associations map[associationKey]*association
	connections  map[connectionKey]*connection
	waiting      struct{ ip, sctp, tcp int }
}

// NewUnwrapper returns one that calls visit for each SCCP message. A Unit is
// valid only during the call.
func NewUnwrapper(visit func(*Unit)) *Unwrapper {
	return &Unwrapper{
		visit: visit, packets: map[packetKey]*partialPacket{},
		associations: map[associationKey]*association{}, connections: map[connectionKey]*connection{},
	}
}

// Close counts what is still incomplete.
func (u *Unwrapper) Close() Report {
	u.dropPackets()
	u.dropAssociations()
	u.dropConnections()
	return u.report
}

func (u *Unwrapper) skip(r Reason) { u.report.Skipped.Add(r, 1) }

// Link types that gopacket has no decoder for.
const (
	linkTypeMTP2Headed  layers.LinkType = 139
	linkTypeSCTP        layers.LinkType = 248
	linkTypeExportedPDU layers.LinkType = 252
)

// Frame takes one frame.
func (u *Unwrapper) Frame(linkType layers.LinkType, data []byte) {
	const pseudoHeader = 4
	u.depth, u.cut = 0, false
	switch linkType {
	case layers.LinkTypeSCCP:
		u.emit(Unit{SCCP: data})
	case layers.LinkTypeMTP3:
		u.MTP3(data)
	case layers.LinkTypeMTP2:
		u.mtp2(data)
	case linkTypeMTP2Headed:
		u.mtp2(after(data, pseudoHeader))
	case linkTypeSCTP:
		u.sctp(data)
	case linkTypeExportedPDU:
		u.exportedPDU(data)
	case layers.LinkTypeIPv4:
		u.packet(layers.LayerTypeIPv4, data)
	case layers.LinkTypeIPv6:
		u.packet(layers.LayerTypeIPv6, data)
	case layers.LinkTypeEthernet, layers.LinkTypeLinuxSLL, layers.LinkTypeLinuxSLL2, layers.LinkTypeRaw, layers.LinkTypeNull, layers.LinkTypeLoop:
		u.packet(linkType, data)
	default:
		if gopacket.NewPacket(data, linkType, lazily).NetworkLayer() != nil {
			u.packet(linkType, data)
			return
		}
		u.skip(Reason{"frame", fmt.Sprintf("of link type %d, which capload does not read; "+
			"if Wireshark does, convert with `tshark -r FILE -U \"OSI layer 3\" -w out.pcapng`", linkType), true})
	}
}

var lazily = gopacket.DecodeOptions{Lazy: true, NoCopy: true}

func after(b []byte, n int) []byte { return b[min(n, len(b)):] }

// packet finds the IP packet in a frame or a tunnel.
func (u *Unwrapper) packet(first gopacket.Decoder, data []byte) {
	u.depth++
	if u.depth > maxTunnels {
		u.skip(tooDeep)
		return
	}
	packet := gopacket.NewPacket(data, first, lazily)
	network := packet.NetworkLayer()
	u.cut = u.cut || packet.Metadata().Truncated
	switch ip := network.(type) {
	case *layers.IPv4:
		u.ipv4(ip)
	case *layers.IPv6:
		u.ipv6(ip)
	default:
		u.pass()
	}
}

// pass counts a frame in which nothing was found.
func (u *Unwrapper) pass() {
	if u.cut {
		u.skip(cutShort)
	} else {
		u.skip(noSignalling)
	}
}

func (u *Unwrapper) transport(hosts gopacket.Flow, protocol layers.IPProtocol, payload []byte) {
	switch protocol {
	case layers.IPProtocolSCTP:
		u.sctp(payload)
	case layers.IPProtocolTCP:
		u.tcp(hosts, payload)
	case layers.IPProtocolUDP:
		u.udp(payload)
	case layers.IPProtocolGRE:
		u.gre(payload)
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6:
		u.packet(protocol, payload)
	case layers.IPProtocolESP:
		u.skip(encrypted)
	default:
		u.pass()
	}
}

// udp knows tunnels by their ports.
func (u *Unwrapper) udp(b []byte) {
	const header, vxlanHeader = 8, 8
	const vxlan, linuxVXLAN, geneve, sctpOverUDP = 4789, 8472, 6081, 9899
	if len(b) < header {
		u.pass()
		return
	}
	switch from, to := binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:]); {
	case to == vxlan || to == linuxVXLAN:
		u.packet(layers.LayerTypeEthernet, after(b, header+vxlanHeader))
	case to == geneve:
		u.packet(layers.LayerTypeGeneve, b[header:])
	case to == sctpOverUDP || from == sctpOverUDP:
		u.sctp(b[header:])
	default:
		u.pass()
	}
}

// gre also reads ERSPAN, in which a switch sends what it mirrors.
func (u *Unwrapper) gre(b []byte) {
	const erspan, erspanIII = 0x88be, 0x22eb
	const checksumFlag, keyFlag, sequenceFlag = 0x80, 0x20, 0x10
	if len(b) < 4 {
		u.pass()
		return
	}
	flags, protocol, payload := b[0], layers.EthernetType(binary.BigEndian.Uint16(b[2:])), b[4:]
	for _, flag := range [...]byte{checksumFlag, keyFlag, sequenceFlag} {
		if flags&flag != 0 {
			payload = after(payload, 4)
		}
	}
	switch {
	case protocol == erspan && flags&sequenceFlag == 0: // type I has no header
		u.packet(layers.LayerTypeEthernet, payload)
	case protocol == erspan:
		u.packet(layers.LayerTypeEthernet, after(payload, 8))
	case protocol == erspanIII && len(payload) >= 12:
		u.packet(layers.LayerTypeEthernet, after(payload, 12+8*int(payload[11]&1)))
	default:
		u.packet(protocol, payload)
	}
}

// exportedPDU reads Wireshark's "Export PDUs": tags, one of which names the protocol.
func (u *Unwrapper) exportedPDU(b []byte) {
	const endOfTags, protocolName = 0, 12
	var name []byte
	for len(b) >= 4 {
		tag, length := binary.BigEndian.Uint16(b), int(binary.BigEndian.Uint16(b[2:]))
		if tag == protocolName {
			name = bytes.TrimRight(b[4:min(4+length, len(b))], "\x00")
		}
		b = after(b, 4+length)
		if tag == endOfTags {
			break
		}
	}
	switch string(name) {
	case "m3ua", "m2ua", "m2pa", "sua":
		u.Adaptation(b)
	case "mtp3":
		u.MTP3(b)
	case "sccp":
		u.emit(Unit{SCCP: b})
	case "ip", "ipv6":
		u.packet(layers.LinkTypeRaw, b)
	default:
		u.skip(Reason{"exported PDU", fmt.Sprintf("of %.20q; give the capture that they came from", name), true})
	}
}
