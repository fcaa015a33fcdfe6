package capture

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/ip4defrag"
	"github.com/gopacket/gopacket/ip6defrag"
	"github.com/gopacket/gopacket/layers"
)

// fragmentLife is how long a fragment waits. After it, the identification may be another packet's.
const fragmentLife = 30 * time.Second

type packetKey struct {
	hosts gopacket.Flow
	id    uint32
}

// partialPacket has defragmenters to itself, since they neither count nor
// bound what they hold.
type partialPacket struct {
	started   time.Time
	fragments int
	v4        *ip4defrag.IPv4Defragmenter
	v6        *ip6defrag.IPv6Defragmenter
}

// addFragment returns the packet that one more fragment belongs to.
func (u *Unwrapper) addFragment(key packetKey) *partialPacket {
	if u.waiting.ip >= maxPieces {
		u.dropPackets()
	}
	p := u.packets[key]
	if p != nil && u.unit.At.Sub(p.started).Abs() > fragmentLife {
		u.report.Skipped.Add(ipIncomplete, p.fragments)
		u.forgetPacket(key)
		p = nil
	}
	if p == nil {
		p = &partialPacket{started: u.unit.At, v4: ip4defrag.NewIPv4Defragmenter(), v6: ip6defrag.NewIPv6Defragmenter()}
		u.packets[key] = p
	}
	p.fragments++
	u.waiting.ip++
	return p
}

func (u *Unwrapper) forgetPacket(key packetKey) {
	u.waiting.ip -= u.packets[key].fragments
	delete(u.packets, key)
}

func (u *Unwrapper) dropPackets() {
	u.report.Skipped.Add(ipIncomplete, u.waiting.ip)
	u.waiting.ip = 0
	clear(u.packets)
}

func (u *Unwrapper) ipv4(ip *layers.IPv4) {
	if len(ip.SrcIP) == 0 {
		u.pass()
		return
	}
	hosts := ip.NetworkFlow()
	if ip.Flags&layers.IPv4MoreFragments != 0 || ip.FragOffset != 0 {
		key := packetKey{hosts, uint32(ip.Protocol)<<16 | uint32(ip.Id)}
		ip.Payload = bytes.Clone(ip.Payload)
		ip, _ = u.addFragment(key).v4.DefragIPv4WithTimestamp(ip, u.unit.At) // a bad fragment is counted as incomplete
		if ip == nil {
			return
		}
		u.forgetPacket(key)
	}
	u.extensions(hosts, ip.Protocol, ip.Payload)
}

func (u *Unwrapper) ipv6(ip *layers.IPv6) {
	if len(ip.SrcIP) == 0 {
		u.pass()
		return
	}
	next := ip.NextHeader
	if ip.HopByHop != nil {
		next = ip.HopByHop.NextHeader
	}
	u.extensions(ip.NetworkFlow(), next, ip.Payload)
}

// extensions passes the headers between IP and the transport (RFC 8200 clause 4, RFC 4302).
func (u *Unwrapper) extensions(hosts gopacket.Flow, next layers.IPProtocol, b []byte) {
	for len(b) >= 8 {
		switch next {
		case layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
			next, b = layers.IPProtocol(b[0]), after(b, 8+8*int(b[1]))
		case layers.IPProtocolAH:
			next, b = layers.IPProtocol(b[0]), after(b, 8+4*int(b[1]))
		case layers.IPProtocolIPv6Fragment:
			whole := u.ipv6Fragment(hosts, b)
			if whole == nil {
				return
			}
			next, b = whole.NextHeader, whole.Payload
		default:
			u.transport(hosts, next, b)
			return
		}
	}
	u.pass()
}

func (u *Unwrapper) ipv6Fragment(hosts gopacket.Flow, b []byte) *layers.IPv6 {
	place := binary.BigEndian.Uint16(b[2:])
	fragment := layers.IPv6Fragment{
		NextHeader: layers.IPProtocol(b[0]), FragmentOffset: place >> 3, MoreFragments: place&1 != 0, Identification: binary.BigEndian.Uint32(b[4:]),
	}
	fragment.Payload = bytes.Clone(b[8:])
	key := packetKey{hosts, fragment.Identification}
	whole := u.addFragment(key).v6.DefragIPv6(new(layers.IPv6), &fragment)
	if whole != nil {
		u.forgetPacket(key)
	}
	return whole
}
