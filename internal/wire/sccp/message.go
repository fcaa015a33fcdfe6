// Package sccp encodes and decodes connectionless SCCP (Q.713). ANSI's and China's
// differ from it in their addresses and management messages.
//
// A parsed Message aliases its input. Its addresses stay encoded, because most
// of them are only compared or sent back.
package sccp

import (
	"errors"
	"fmt"

	"github.com/capload/capload/internal/wire/ber"
)

// Type is a message type (Q.713 table 1).
type Type uint8

// The connectionless messages.
const (
	UDT   Type = 0x09
	UDTS  Type = 0x0a
	XUDT  Type = 0x11
	XUDTS Type = 0x12
	LUDT  Type = 0x13
	LUDTS Type = 0x14
)

func (t Type) String() string {
	if s, ok := map[Type]string{UDT: "UDT", UDTS: "UDTS", XUDT: "XUDT", XUDTS: "XUDTS", LUDT: "LUDT", LUDTS: "LUDTS"}[t]; ok {
		return s
	}
	return fmt.Sprintf("type 0x%02x", uint8(t))
}

// IsReturn reports whether the message brings back one that was not delivered.
func (t Type) IsReturn() bool { return t == UDTS || t == XUDTS || t == LUDTS }

// Class is a protocol class with its message handling option (Q.713 3.6).
type Class uint8

// The bits of a Class.
const (
	InSequence    Class = 0x01
	ReturnOnError Class = 0x80
)

// ReturnCause says why a message came back (Q.713 3.12).
type ReturnCause uint8

// The return causes that capload tells apart.
const (
	NoTranslationForNature  ReturnCause = 0
	NoTranslationForAddress ReturnCause = 1
	SubsystemFailure        ReturnCause = 3
	UnequippedUser          ReturnCause = 4
	MTPFailure              ReturnCause = 5
)

var returnCauses = [...]string{
	"no translation for an address of such nature", "no translation for this address", "subsystem congestion",
	"subsystem failure", "unequipped user", "MTP failure", "network congestion", "unqualified",
	"error in message transport", "error in local processing", "destination cannot perform reassembly",
	"SCCP failure", "hop counter violation", "segmentation not supported", "segmentation failure",
}

// ansiReturnCauses count up from firstANSICause.
var ansiReturnCauses = [...]string{
	"message change failure", "invalid INS routing request", "invalid ISNI routing request", "unauthorized message", "message incompatibility",
	"cannot perform ISNI constrained routing", "redundant ISNI constrained routing", "unable to perform ISNI identification",
}

const firstANSICause = 0xf7

func (c ReturnCause) String() string {
	if i := int(c) - firstANSICause; i >= 0 && i < len(ansiReturnCauses) {
		return ansiReturnCauses[i]
	}
	if int(c) < len(returnCauses) {
		return returnCauses[c]
	}
	return fmt.Sprintf("return cause %d", uint8(c))
}

// Segment places an XUDT in a longer message (Q.713 3.17).
type Segment struct {
	First     bool
	Remaining uint8
	Reference uint32 // 24 bits
}

// Limits of Q.713 and Q.714 4.1.1.1.
const (
	MaxSegments = 16
	MaxData     = 3952
)

const (
	initialHops   = 15
	tagEnd        = 0x00
	tagSegment    = 0x10
	firstSegment  = 0x80
	sequenceAsked = 0x40
)

// The ways in which a message can be wrong.
var (
	ErrType    = errors.New("not a connectionless SCCP message")
	ErrPointer = errors.New("SCCP pointer or length runs past the end")
)

// Message is a connectionless message.
type Message struct {
	Type            Type
	Class           Class       // unless Type.IsReturn
	Cause           ReturnCause // if Type.IsReturn
	Segment         ber.Opt[Segment]
	Called, Calling []byte
	Data            []byte
}

// Parse replaces m with the message in b. It follows the pointers, so the
// parts may come in any order.
func (m *Message) Parse(b []byte) error {
	if len(b) < 5 {
		return ErrPointer
	}
	m.Type, m.Class, m.Cause, m.Segment = Type(b[0]), Class(b[1]), 0, ber.Opt[Segment]{}
	if m.Type.IsReturn() {
		m.Class, m.Cause = 0, ReturnCause(b[1])
	}
	var optional int
	switch m.Type {
	case UDT, UDTS:
		m.Called, m.Calling, m.Data = part(b, 2+int(b[2])), part(b, 3+int(b[3])), part(b, 4+int(b[4]))
	case XUDT, XUDTS:
		if len(b) < 7 {
			return ErrPointer
		}
		m.Called, m.Calling, m.Data = part(b, 3+int(b[3])), part(b, 4+int(b[4])), part(b, 5+int(b[5]))
		if b[6] != 0 {
			optional = 6 + int(b[6])
		}
	case LUDT, LUDTS:
		if len(b) < 11 {
			return ErrPointer
		}
		// A two-octet pointer counts from its own second octet (Q.713 2.3).
		m.Called, m.Calling, m.Data = part(b, 4+word(b, 3)), part(b, 6+word(b, 5)), nil
		if at := 8 + word(b, 7); at+2 <= len(b) && at+2+word(b, at) <= len(b) {
			m.Data = b[at+2 : at+2+word(b, at)]
		}
		if word(b, 9) != 0 {
			optional = 10 + word(b, 9)
		}
	default:
		return ErrType
	}
	if m.Called == nil || m.Calling == nil || m.Data == nil || optional > len(b) {
		return ErrPointer
	}
	if optional > 0 {
		return m.parseOptional(b[optional:])
	}
	return nil
}

func word(b []byte, at int) int { return int(b[at]) | int(b[at+1])<<8 }

// part returns the parameter whose length octet is b[at], or nil.
func part(b []byte, at int) []byte {
	if at >= len(b) || at+1+int(b[at]) > len(b) {
		return nil
	}
	return b[at+1 : at+1+int(b[at])]
}

func (m *Message) parseOptional(b []byte) error {
	for len(b) > 0 && b[0] != tagEnd {
		v := part(b, 1)
		if v == nil {
			return ErrPointer
		}
		if b[0] == tagSegment && len(v) >= 4 {
			m.Segment = ber.Some(Segment{v[0]&firstSegment != 0, v[0] & 0x0f, uint32(word(v, 1)) | uint32(v[3])<<16})
		}
		b = b[2+len(v):]
	}
	return nil
}

// Overhead is how many octets a message of this type adds to its addresses and
// data, counting a segmentation parameter for an XUDT.
func (t Type) Overhead() int {
	if t == UDT {
		return 8
	}
	return 17
}

// Append appends the encoding of m. Unless it is a LUDT, the addresses and
// data must be short enough for one-octet pointers and lengths.
func (m *Message) Append(b []byte) []byte {
	second := byte(m.Class) | byte(m.Cause)
	called, calling, data := len(m.Called), len(m.Calling), len(m.Data)
	var optional int
	if m.Segment.Set {
		optional = called + calling + data + 4
	}
	switch m.Type {
	case UDT, UDTS:
		b = append(b, byte(m.Type), second, 3, byte(called+3), byte(called+calling+3), byte(called))
	case XUDT, XUDTS:
		b = append(b, byte(m.Type), second, initialHops, 4, byte(called+4), byte(called+calling+4), byte(optional), byte(called))
	default:
		if optional > 0 {
			optional++
		}
		toCalling, toData := called+6, called+calling+5
		b = append(b, byte(m.Type), second, initialHops, 7, 0, byte(toCalling), byte(toCalling>>8),
			byte(toData), byte(toData>>8), byte(optional), byte(optional>>8), byte(called))
	}
	b = append(append(append(append(b, m.Called...), byte(calling)), m.Calling...), byte(data))
	if m.Type >= LUDT {
		b = append(b, byte(data>>8))
	}
	b = append(b, m.Data...)
	s := m.Segment.V
	if m.Segment.Set {
		flags := sequenceAsked | s.Remaining
		if s.First {
			flags |= firstSegment
		}
		b = append(b, tagSegment, 4, flags, byte(s.Reference), byte(s.Reference>>8), byte(s.Reference>>16), tagEnd)
	}
	return b
}

// PutUDT is Append for a UDT, into exactly the room that it takes.
func PutUDT(into []byte, class Class, called, calling, data []byte) {
	toCalling := 3 + len(called)
	toData := toCalling + len(calling)
	*(*[6]byte)(into) = [6]byte{byte(UDT), byte(class), 3, byte(toCalling), byte(toData), byte(len(called))}
	into[3+toCalling], into[4+toData] = byte(len(calling)), byte(len(data))
	copy(into[6:], called)
	copy(into[4+toCalling:], calling)
	copy(into[5+toData:], data)
}
