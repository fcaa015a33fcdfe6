package capture

import (
	"encoding/binary"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/capload/capload/internal/wire/m3ua"
)

// maxFlows bounds the flows whose state is kept. When it is reached, all is forgotten.
const maxFlows = 4096

// flowKey is one direction of an association or a connection. An SCTP
// association is known by its tag, since it may use several addresses.
type flowKey struct {
	hosts gopacket.Flow
	ports [2]uint16
	tag   uint32
}

type flow struct {
	pending []byte       // the start of a message
	next    uint32       // the TCP sequence number or the TSN that continues it
	seen    [1024]uint64 // recent TSNs with a checksum, to pass over retransmissions
}

// unwrapper takes frames apart down to SCCP.
type unwrapper struct {
	visit  func(*Unit)
	report *Report
	unit   Unit
	flows  map[flowKey]*flow
}

func (u *unwrapper) flow(key flowKey) *flow {
	if u.flows[key] == nil {
		if u.flows == nil || len(u.flows) == maxFlows {
			u.flows = map[flowKey]*flow{}
		}
		u.flows[key] = new(flow)
	}
	return u.flows[key]
}

func (u *unwrapper) frame(linkType layers.LinkType, data []byte) {
	const mtp2Header = 3
	var first gopacket.Decoder = linkType
	switch linkType {
	case layers.LinkTypeMTP3:
		u.mtp3(data)
		return
	case layers.LinkTypeMTP2:
		u.mtp3(data[min(mtp2Header, len(data)):])
		return
	case layers.LinkTypeIPv4:
		first = layers.LayerTypeIPv4
	case layers.LinkTypeIPv6:
		first = layers.LayerTypeIPv6
	}
	packet := gopacket.NewPacket(data, first, gopacket.DecodeOptions{Lazy: true, NoCopy: true})
	switch transport := packet.TransportLayer().(type) {
	case *layers.SCTP:
		u.sctp(u.flow(flowKey{ports: [2]uint16{uint16(transport.SrcPort), uint16(transport.DstPort)}, tag: transport.VerificationTag}), transport.Payload)
	case *layers.TCP:
		if ip := packet.NetworkLayer(); ip != nil && len(transport.Payload) > 0 {
			u.tcp(u.flow(flowKey{hosts: ip.NetworkFlow(), ports: [2]uint16{uint16(transport.SrcPort), uint16(transport.DstPort)}}), transport)
		}
	case nil:
		if packet.Layer(gopacket.LayerTypeFragment) != nil || packet.LinkLayer() == nil && packet.NetworkLayer() == nil {
			u.report.Skipped++
		}
	}
}

// sctp walks the chunks of a packet (RFC 9260 3.2, 3.3.1).
func (u *unwrapper) sctp(f *flow, chunks []byte) {
	const dataChunk, first, last = 0, 2, 1
	for len(chunks) >= 4 {
		length := int(binary.BigEndian.Uint16(chunks[2:]))
		if length < 4 || length > len(chunks) {
			u.report.Skipped++
			return
		}
		chunk := chunks[:length]
		if chunks = chunks[min(len(chunks), (length+3)&^3):]; chunk[0] != dataChunk || length < dataHeader {
			continue
		}
		tsn, data := binary.BigEndian.Uint32(chunk[4:]), chunk[dataHeader:]
		mark := uint64(tsn)<<32 | uint64(checksum(data)) // some tools write captures in which every TSN is the same
		seen := &f.seen[tsn%uint32(len(f.seen))]
		if *seen == mark {
			continue
		}
		switch *seen = mark; {
		case chunk[1]&first != 0:
			f.pending = append(f.pending[:0], data...)
		case tsn == f.next && len(f.pending) > 0 && len(f.pending) < m3ua.MaxLen:
			f.pending = append(f.pending, data...)
		default:
			u.report.Skipped++
			continue
		}
		if f.next = tsn + 1; chunk[1]&last != 0 {
			u.adaptation(f.pending)
			f.pending = f.pending[:0]
		}
	}
}

func checksum(b []byte) (sum uint32) {
	for _, c := range b {
		sum = sum*31 + uint32(c)
	}
	return sum | 1
}

// tcp follows a stream of M3UA. After a gap it starts again at a segment that
// begins with a header.
func (u *unwrapper) tcp(f *flow, segment *layers.TCP) {
	data := segment.Payload
	switch behind := int32(f.next - segment.Seq); {
	case f.next == 0 || behind < 0 || behind > 1<<24:
		f.pending = f.pending[:0]
	case int(behind) >= len(data):
		return
	default:
		data = data[behind:]
	}
	f.pending, f.next = append(f.pending, data...), segment.Seq+uint32(len(segment.Payload))
	rest := f.pending
	for {
		m, err := m3ua.Split(rest)
		if err != nil {
			rest = nil
		}
		if m == nil {
			break
		}
		u.adaptation(m)
		rest = rest[len(m):]
	}
	f.pending = append(f.pending[:0], rest...)
}

// adaptation tells M3UA, M2UA and M2PA apart by message class, which they do
// not share. The payload protocol identifier is often left at zero.
func (u *unwrapper) adaptation(b []byte) {
	const (
		m2uaData, m2paUserData m3ua.Kind = 0x0601, 0x0b01
		m2uaProtocolData       m3ua.Tag  = 0x0300
		m2paHeader                       = 17 // sequence numbers and priority included
	)
	m, _ := m3ua.Split(b)
	switch u.unit.M3UA = nil; {
	case m == nil:
	case m.Kind() == m3ua.DATA:
		var err error
		if u.unit.Label, u.unit.SCCP, err = m.Data(); err != nil {
			u.report.Skipped++
		} else if u.unit.M3UA = m; u.unit.Label.SI == m3ua.ServiceSCCP {
			u.visit(&u.unit)
		}
	case m.Kind() == m2uaData:
		u.mtp3(m.Param(m2uaProtocolData))
	case m.Kind() == m2paUserData:
		u.mtp3(m[min(m2paHeader, len(m)):])
	}
}

// mtp3 reads the service information octet and the ITU routing label (Q.704 2.2).
func (u *unwrapper) mtp3(b []byte) {
	if len(b) < 5 || b[0]&0x0f != m3ua.ServiceSCCP {
		return
	}
	label := binary.LittleEndian.Uint32(b[1:])
	u.unit.Label = m3ua.Label{DPC: m3ua.PointCode(label & 0x3fff), OPC: m3ua.PointCode(label >> 14 & 0x3fff), SLS: uint8(label >> 28), SI: m3ua.ServiceSCCP, NI: b[0] >> 6}
	u.unit.SCCP = b[5:]
	u.visit(&u.unit)
}
