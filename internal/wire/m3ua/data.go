package m3ua

import (
	"encoding/binary"
	"slices"
)

// ServiceSCCP is the service indicator of SCCP (Q.704 14.2.1).
const ServiceSCCP = 3

// Label is the routing label and service information of a DATA message.
type Label struct {
	OPC, DPC PointCode
	SI, NI   uint8
	Priority uint8
	SLS      uint8
	Variant  Variant // how the point codes and the payload are to be read; it is not sent
}

// Reversed returns the label of a reply.
func (l Label) Reversed() Label {
	l.OPC, l.DPC = l.DPC, l.OPC
	return l
}

const labelLen = 12

// Data reads a DATA message (RFC 4666 3.3.1). The label's Variant is for the caller to set.
func (m Message) Data() (l Label, payload []byte, err error) {
	payload, err = m.ReadData(&l)
	return l, payload, err
}

// ReadData is Data with the label read in place, which is faster. It leaves the Variant as it is.
func (m Message) ReadData(l *Label) (payload []byte, err error) {
	v := m.Param(TagProtocolData)
	if len(v) < labelLen {
		return nil, ErrData
	}
	l.OPC, l.DPC = PointCode(binary.BigEndian.Uint32(v)), PointCode(binary.BigEndian.Uint32(v[4:]))
	l.SI, l.NI, l.Priority, l.SLS = v[8], v[9], v[10], v[11]
	return v[labelLen:], nil
}

// Scope is the encoded network appearance and routing context that open every
// DATA message of an association. It may be empty.
type Scope []byte

// NewScope encodes the two values; nil leaves one out.
func NewScope(networkAppearance, routingContext []byte) Scope {
	return Scope(New(DATA).With(TagNetworkAppearance, networkAppearance).With(TagRoutingContext, routingContext)[HeaderLen:])
}

// DataMark remembers where a DATA message under construction begins.
type DataMark struct{ message, param int }

// OpenData appends a DATA message up to its payload. The caller appends that
// and calls CloseData.
func OpenData(b []byte, scope Scope, l Label) ([]byte, DataMark) {
	mark := DataMark{len(b), len(b) + HeaderLen + len(scope)}
	b = binary.BigEndian.AppendUint64(b, version<<56|uint64(DATA)<<32)
	if len(scope) > 0 {
		b = append(b, scope...)
	}
	b = binary.BigEndian.AppendUint64(b, uint64(TagProtocolData)<<48|uint64(l.OPC))
	return binary.BigEndian.AppendUint64(b, uint64(l.DPC)<<32|uint64(l.SI)<<24|uint64(l.NI)<<16|uint64(l.Priority)<<8|uint64(l.SLS)), mark
}

// CloseData pads the message and fills in its lengths.
func CloseData(b []byte, mark DataMark) []byte {
	n := len(b) - mark.param
	binary.BigEndian.PutUint16(b[mark.param+2:], uint16(n))
	b = pad(b, n)
	binary.BigEndian.PutUint32(b[mark.message+4:], uint32(len(b)-mark.message))
	return b
}

// GrowData appends a DATA message with room for a payload of n octets, and
// returns that too. It is faster than OpenData and CloseData.
func GrowData(b []byte, scope Scope, l *Label, n int) (grown, payload []byte) {
	const beforePayload = 4 + labelLen
	length := HeaderLen + len(scope) + beforePayload + (n+3)&^3
	grown = slices.Grow(b, length)[:len(b)+length]
	m := grown[len(b):]
	binary.BigEndian.PutUint32(m[length-4:], 0) // the padding
	binary.BigEndian.PutUint64(m, version<<56|uint64(DATA)<<32|uint64(length))
	if len(scope) > 0 {
		copy(m[HeaderLen:], scope)
	}
	param := m[HeaderLen+len(scope):][:beforePayload+n]
	binary.BigEndian.PutUint64(param, uint64(TagProtocolData)<<48|uint64(len(param))<<32|uint64(l.OPC))
	binary.BigEndian.PutUint64(param[8:], uint64(l.DPC)<<32|uint64(l.SI)<<24|uint64(l.NI)<<16|uint64(l.Priority)<<8|uint64(l.SLS))
	return grown, param[beforePayload:]
}
