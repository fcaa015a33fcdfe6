// Package m3ua encodes and decodes the MTP3 user adaptation layer (RFC 4666).
//
// What is parsed aliases its input.
package m3ua

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
)

// PPID is M3UA's SCTP payload protocol identifier.
const PPID = 3

// Sizes of a message.
const (
	HeaderLen = 8
	MaxLen    = 1 << 16 // the longest accepted; SCCP needs about 4 KiB
)

const version = 1

// Kind is a message class in the high byte and type in the low (RFC 4666 3.1.2).
type Kind uint16

// The messages.
const (
	ERR            Kind = 0x0000
	NTFY           Kind = 0x0001
	DATA           Kind = 0x0101
	DUNA           Kind = 0x0201
	DAVA           Kind = 0x0202
	DAUD           Kind = 0x0203
	SCON           Kind = 0x0204
	DUPU           Kind = 0x0205
	DRST           Kind = 0x0206
	ASPUp          Kind = 0x0301
	ASPDown        Kind = 0x0302
	BEAT           Kind = 0x0303
	ASPUpAck       Kind = 0x0304
	ASPDownAck     Kind = 0x0305
	BEATAck        Kind = 0x0306
	ASPActive      Kind = 0x0401
	ASPInactive    Kind = 0x0402
	ASPActiveAck   Kind = 0x0403
	ASPInactiveAck Kind = 0x0404
	RegReq         Kind = 0x0901
	RegRsp         Kind = 0x0902
	DeregReq       Kind = 0x0903
	DeregRsp       Kind = 0x0904
)

var kindNames = map[Kind]string{
	ERR: "ERR", NTFY: "NTFY", DATA: "DATA", DUNA: "DUNA", DAVA: "DAVA", DAUD: "DAUD", SCON: "SCON", DUPU: "DUPU", DRST: "DRST",
	ASPUp: "ASP Up", ASPDown: "ASP Down", BEAT: "BEAT", ASPUpAck: "ASP Up Ack", ASPDownAck: "ASP Down Ack", BEATAck: "BEAT Ack",
	ASPActive: "ASP Active", ASPInactive: "ASP Inactive", ASPActiveAck: "ASP Active Ack", ASPInactiveAck: "ASP Inactive Ack",
	RegReq: "REG REQ", RegRsp: "REG RSP", DeregReq: "DEREG REQ", DeregRsp: "DEREG RSP",
}

func (k Kind) String() string {
	if name, ok := kindNames[k]; ok {
		return name
	}
	return fmt.Sprintf("class %d type %d", uint8(k>>8), uint8(k))
}

// Tag names a parameter (RFC 4666 3.2).
type Tag uint16

// The parameters that capload reads or writes.
const (
	TagRoutingContext    Tag = 0x0006
	TagHeartbeatData     Tag = 0x0009
	TagTrafficMode       Tag = 0x000b
	TagErrorCode         Tag = 0x000c
	TagStatus            Tag = 0x000d
	TagASPIdentifier     Tag = 0x0011
	TagAffectedPointCode Tag = 0x0012
	TagNetworkAppearance Tag = 0x0200
	TagUserCause         Tag = 0x0204
	TagCongestion        Tag = 0x0205
	TagProtocolData      Tag = 0x0210

	TagRoutingKey           Tag = 0x0207
	TagRegistrationResult   Tag = 0x0208
	TagDeregistrationResult Tag = 0x0209
	TagKeyIdentifier        Tag = 0x020a
	TagDestinationPointCode Tag = 0x020b
	TagRegistrationStatus   Tag = 0x0212
	TagDeregistrationStatus Tag = 0x0213
)

// The ways in which a message can be wrong.
var (
	ErrHeader = errors.New("not an M3UA header: wrong version or length")
	ErrData   = errors.New("M3UA DATA has no whole protocol data")
)

// Message is one whole message: at least a header.
type Message []byte

// Split takes the first message off a byte stream. It returns nil and no error
// while more bytes are needed.
func Split(b []byte) (Message, error) {
	if len(b) < HeaderLen {
		return nil, nil
	}
	n := binary.BigEndian.Uint32(b[4:])
	if b[0] != version || n < HeaderLen || n > MaxLen {
		return nil, ErrHeader
	}
	if int(n) > len(b) {
		return nil, nil
	}
	return b[:n], nil
}

// All yields the whole messages at the start of b.
func All(b []byte) iter.Seq[Message] {
	return func(yield func(Message) bool) {
		for m, _ := Split(b); m != nil && yield(m); m, _ = Split(b) {
			b = b[len(m):]
		}
	}
}

// Kind returns the class and type.
func (m Message) Kind() Kind { return Kind(binary.BigEndian.Uint16(m[2:])) }

// Param returns the value of the first parameter with this tag, or nil.
func (m Message) Param(tag Tag) []byte {
	for b := m[HeaderLen:]; len(b) >= 4; {
		n := int(binary.BigEndian.Uint16(b[2:]))
		if n < 4 || n > len(b) {
			return nil
		}
		if Tag(binary.BigEndian.Uint16(b)) == tag {
			return b[4:n]
		}
		b = b[min(len(b), (n+3)&^3):]
	}
	return nil
}

// Uint returns the first 32-bit value of a parameter.
func (m Message) Uint(tag Tag) (uint32, bool) {
	if v := m.Param(tag); len(v) >= 4 {
		return binary.BigEndian.Uint32(v), true
	}
	return 0, false
}

// Uints returns all the 32-bit values of a parameter, such as a list of routing contexts.
func (m Message) Uints(tag Tag) (values []uint32) {
	for v := m.Param(tag); len(v) >= 4; v = v[4:] {
		values = append(values, binary.BigEndian.Uint32(v))
	}
	return values
}

// WithUints adds a list of 32-bit values, unless it is empty.
func (m Message) WithUints(tag Tag, values ...uint32) Message {
	var list []byte
	for _, v := range values {
		list = binary.BigEndian.AppendUint32(list, v)
	}
	return m.With(tag, list)
}

// New starts a management message.
func New(k Kind) Message { return Message{version, 0, byte(k >> 8), byte(k), 0, 0, 0, HeaderLen} }

// With adds a parameter, unless value is nil.
func (m Message) With(tag Tag, value []byte) Message {
	if value == nil {
		return m
	}
	m = binary.BigEndian.AppendUint32(m, uint32(tag)<<16|uint32(4+len(value)))
	m = pad(append(m, value...), len(value))
	binary.BigEndian.PutUint32(m[4:], uint32(len(m)))
	return m
}

// WithUint adds a 32-bit parameter.
func (m Message) WithUint(tag Tag, v uint32) Message {
	return m.With(tag, binary.BigEndian.AppendUint32(nil, v))
}

// pad fills a value of n octets up to a multiple of four.
func pad(b []byte, n int) []byte { return append(b, 0, 0, 0)[:len(b)+-n&3] }
