// Package packets builds captures for tests, a layer at a time. It leaves checksums at zero.
package packets

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// Frame is an Ethernet frame, with its time from the start of the capture.
type Frame struct {
	At   time.Duration
	Data []byte
}

// Header starts a pcap file with times in nanoseconds.
func Header(linkType uint32) []byte {
	return be(uint32(0xa1b23c4d), uint16(2), uint16(4), uint64(0), uint32(1<<18), linkType)
}

// Record is a frame as a pcap file has it.
func (f Frame) Record() []byte {
	const start = 1_700_000_000 * time.Second
	at, n := start+f.At, uint32(len(f.Data))
	return be(uint32(at/time.Second), uint32(at%time.Second), n, n, f.Data)
}

// File is a pcap file of Ethernet frames.
func File(frames ...Frame) []byte {
	file := Header(1)
	for _, f := range frames {
		file = append(file, f.Record()...)
	}
	return file
}

// FileOf is File with the frames a millisecond apart.
func FileOf(data ...[]byte) []byte {
	var frames []Frame
	for i, d := range data {
		frames = append(frames, Frame{time.Duration(i) * time.Millisecond, d})
	}
	return File(frames...)
}

func be(values ...any) (b []byte) {
	for _, v := range values {
		b, _ = binary.Append(b, binary.BigEndian, v) // each is of fixed size
	}
	return b
}

func padded(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

// Path is one direction between two hosts, each named by the last octet of its address.
type Path struct{ From, To byte }

// The numbers of IP's protocols.
const (
	ProtocolTCP  = 6
	ProtocolUDP  = 17
	ProtocolGRE  = 47
	ProtocolSCTP = 132
)

func (p Path) ethernet(kind uint16, payload []byte) []byte {
	return be([]byte{2, 0, 0, 0, 0, p.To, 2, 0, 0, 0, 0, p.From}, kind, payload)
}

func (p Path) ipv4(protocol byte, id, place uint16, payload []byte) []byte {
	return p.ethernet(0x0800, be(uint16(0x4500), uint16(20+len(payload)), id, place, []byte{64, protocol, 0, 0, 192, 0, 2, p.From, 192, 0, 2, p.To}, payload))
}

// IPv4 is a frame with a whole packet.
func (p Path) IPv4(protocol byte, payload []byte) []byte { return p.ipv4(protocol, 0, 0, payload) }

// IPv6 is a frame with a whole packet.
func (p Path) IPv6(protocol byte, payload []byte) []byte {
	const documentation = uint64(0x20010db8) << 32
	return p.ethernet(0x86dd, be(uint32(6<<28), uint16(len(payload)), []byte{protocol, 64}, documentation, uint64(p.From), documentation, uint64(p.To), payload))
}

// Fragments is a packet in frames that each carry size octets, a multiple of 8.
func (p Path) Fragments(v6 bool, protocol byte, id uint16, size int, payload []byte) (frames [][]byte) {
	for at := 0; at < len(payload); at += size {
		part, more := payload[at:min(at+size, len(payload))], uint16(0)
		if at+size < len(payload) {
			more = 1
		}
		if v6 {
			frames = append(frames, p.IPv6(44, be([]byte{protocol, 0}, uint16(at)|more, uint32(id), part)))
		} else {
			frames = append(frames, p.ipv4(protocol, id, more<<13|uint16(at/8), part))
		}
	}
	return frames
}

// UDP is a frame with a datagram to a port.
func (p Path) UDP(port uint16, payload []byte) []byte {
	return p.IPv4(ProtocolUDP, be(uint16(50000), port, uint16(8+len(payload)), uint16(0), payload))
}

// VXLAN puts a frame in a tunnel.
func VXLAN(frame []byte) []byte { return Path{200, 201}.UDP(4789, be(uint64(0x08)<<56|0x100, frame)) }

// SCTP is a packet, without IP.
func (p Path) SCTP(chunks ...[]byte) []byte {
	return be(uint16(2905), uint16(2905), []byte{0, 0, p.From, p.To}, uint32(0), bytes.Join(chunks, nil))
}

// TCP is a segment, without IP.
func (p Path) TCP(sequence uint32, data []byte) []byte {
	return be(uint16(2905), uint16(2905), sequence, uint32(0), uint16(0x5010), uint16(0xffff), uint32(0), data)
}

// Chunks is a message as DATA chunks of at most size octets, from a TSN on.
func Chunks(tsn uint32, size int, message []byte) (chunks [][]byte) {
	parts := slices.Collect(slices.Chunk(message, size))
	for i, part := range parts {
		var flags uint16
		if i == 0 {
			flags |= 2
		}
		if i == len(parts)-1 {
			flags |= 1
		}
		chunks = append(chunks, padded(be(flags, uint16(16+len(part)), tsn+uint32(i), uint64(0), part)))
	}
	return chunks
}

// Carry is the frame that takes one message over SCTP.
func (p Path) Carry(tsn uint32, message []byte) []byte {
	return p.IPv4(ProtocolSCTP, p.SCTP(Chunks(tsn, len(message), message)...))
}

// Message is a TCAP message with its addressing.
type Message struct {
	Label           m3ua.Label
	Scope           m3ua.Scope
	Called, Calling sccp.Address
	TCAP            []byte
}

// SCCP is the message as a UDT.
func (m Message) SCCP() []byte {
	udt := sccp.Message{Type: sccp.UDT, Class: sccp.InSequence | sccp.ReturnOnError, Called: m.Called.Append(nil), Calling: m.Calling.Append(nil), Data: m.TCAP}
	return udt.Append(nil)
}

// M3UA is the message as DATA.
func (m Message) M3UA() []byte { return m.Data(m.SCCP()) }

// Data is DATA with the message's label and any payload.
func (m Message) Data(payload []byte) []byte {
	b, mark := m3ua.OpenData(nil, m.Scope, m.Label)
	return m3ua.CloseData(append(b, payload...), mark)
}

// MTP3 is the message under an ITU label.
func (m Message) MTP3() []byte {
	l := m.Label
	return append(binary.LittleEndian.AppendUint32([]byte{l.NI<<6 | l.SI}, uint32(l.SLS)<<28|uint32(l.OPC)<<14|uint32(l.DPC)), m.SCCP()...)
}

// M2UA is the message as Data.
func (m Message) M2UA() []byte { return m3ua.New(0x0601).WithUint(1, 0).With(0x0300, m.MTP3()) }

// M2PA is the message as User Data.
func (m Message) M2PA() []byte {
	return be(uint32(0x01000b01), uint32(17+len(m.MTP3())), make([]byte, 9), m.MTP3())
}

// SUA is the message as a CLDT.
func (m Message) SUA() []byte {
	return m3ua.New(0x0701).WithUint(0x0115, 0x81).With(0x0102, suaAddress(m.Calling)).With(0x0103, suaAddress(m.Called)).With(0x010b, m.TCAP)
}

func suaAddress(a sccp.Address) []byte {
	parts, routing := m3ua.New(0).WithUint(0x8003, uint32(a.SSN)), uint16(1)
	if a.RouteOnSSN {
		routing = 2
	}
	if a.PointCode.Set {
		parts = parts.WithUint(0x8002, uint32(a.PointCode.V))
	}
	if g := a.GT; g.Form != sccp.NoGT {
		parts = parts.With(0x8001, g.Digits.Append([]byte{0, 0, 0, byte(g.Form), byte(g.Digits.Len()), g.TranslationType, byte(g.Format.Plan), byte(g.Format.Nature)}, 0))
	}
	return be(routing, uint16(0), []byte(parts[m3ua.HeaderLen:]))
}
