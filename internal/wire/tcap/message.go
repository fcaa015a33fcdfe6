// Package tcap encodes and decodes ITU-T TCAP messages (Q.773).
//
// A parsed Message or Component aliases its input.
package tcap

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/capload/capload/internal/wire/ber"
)

// Type is a message type, valued as its tag (Q.773 table 8).
type Type uint8

// The message types.
const (
	Unidirectional Type = 0x61
	Begin          Type = 0x62
	End            Type = 0x64
	Continue       Type = 0x65
	Abort          Type = 0x67
)

func (t Type) String() string {
	switch t {
	case Unidirectional:
		return "Unidirectional"
	case Begin:
		return "Begin"
	case End:
		return "End"
	case Continue:
		return "Continue"
	case Abort:
		return "Abort"
	}
	return fmt.Sprintf("type 0x%02x", uint8(t))
}

// TID is a transaction id of one to four octets. The zero value is absent.
type TID struct {
	Value uint32
	Len   uint8
}

// FullTID returns a four-octet transaction id.
func FullTID(v uint32) TID { return TID{v, 4} }

func (t TID) String() string {
	if t.Len == 0 {
		return ""
	}
	return fmt.Sprintf("%0*x", 2*int(t.Len), t.Value)
}

func parseTID(b []byte) (t TID) {
	switch {
	case len(b) == 4:
		return TID{binary.BigEndian.Uint32(b), 4}
	case len(b) < 4:
		for _, c := range b {
			t = TID{t.Value<<8 | uint32(c), t.Len + 1}
		}
	}
	return t
}

func (t TID) append(b []byte, tag byte) []byte {
	if t.Len == 0 {
		return b
	}
	v := t.Value << (32 - 8*t.Len)
	b = append(b, tag, t.Len, byte(v>>24), byte(v>>16), byte(v>>8), byte(v))
	return b[:len(b)-4+int(t.Len)]
}

// PAbortCause says why the transaction sublayer aborted (Q.773 table 12).
type PAbortCause uint8

// The causes of a P-Abort.
const (
	UnrecognizedMessageType PAbortCause = iota
	UnrecognizedTransactionID
	BadlyFormattedTransactionPortion
	IncorrectTransactionPortion
	ResourceLimitation
)

func (c PAbortCause) String() string {
	return name(uint8(c), "unrecognizedMessageType", "unrecognizedTransactionID",
		"badlyFormattedTransactionPortion", "incorrectTransactionPortion", "resourceLimitation")
}

func name(i uint8, names ...string) string {
	if int(i) < len(names) {
		return names[i]
	}
	return fmt.Sprintf("code %d", i)
}

const (
	tagOTID       = 0x48
	tagDTID       = 0x49
	tagPAbort     = 0x4a
	tagDialogue   = 0x6b
	tagComponents = 0x6c
)

// Errors in the transaction portion.
var (
	ErrMessageType   = errors.New("not a TCAP message type")
	ErrTransactionID = errors.New("transaction id is missing or not 1 to 4 octets")
)

// Message is a TCAP message.
type Message struct {
	Type       Type
	OTID, DTID TID
	PAbort     ber.Opt[PAbortCause]
	Dialogue   Dialogue
	Components []byte // encoded, one after another
}

// Parse replaces m with the message in b. After an error m still holds the
// type and the transaction ids that could be read, which is what is needed to
// abort the right transaction (Q.774 table 7).
func (m *Message) Parse(b []byte) error {
	*m = Message{}
	tag, body, _ := ber.Next(b)
	if tag == 0 {
		m.salvage(b)
		return ber.In("transaction portion", ber.ErrMalformed)
	}
	m.Type = Type(tag)
	if err := m.parseBody(body); err != nil {
		return err
	}
	switch m.Type {
	case Begin, Continue, End, Abort, Unidirectional:
	default:
		return ErrMessageType
	}
	wantOTID, wantDTID := m.Type == Begin || m.Type == Continue, m.Type != Begin && m.Type != Unidirectional
	if wantOTID && m.OTID.Len == 0 || wantDTID && m.DTID.Len == 0 {
		return ErrTransactionID
	}
	return nil
}

func (m *Message) parseBody(b []byte) error {
	for len(b) > 0 {
		var tag ber.Tag
		var content, rest []byte
		if end := ber.Short(b); end > 0 {
			tag, content, rest = ber.Tag(b[0]), b[2:end], b[end:]
		} else {
			tag, content, rest = ber.Next(b)
		}
		switch tag {
		case tagOTID:
			m.OTID = parseTID(content)
		case tagDTID:
			m.DTID = parseTID(content)
		case tagPAbort:
			m.PAbort.V, m.PAbort.Set = ber.Int[PAbortCause](content)
		case tagDialogue:
			if err := m.Dialogue.parse(content); err != nil {
				return ber.In("dialogue portion", err)
			}
		case tagComponents:
			m.Components = content
		case 0:
			return ber.In("transaction portion", ber.ErrMalformed)
		}
		b = rest
	}
	return nil
}

// salvage reads the ids of a message whose outer length is wrong.
func (m *Message) salvage(b []byte) {
	if len(b) < 2 {
		return
	}
	start := 2
	if b[1] > 0x80 {
		start += int(b[1] & 0x7f)
	}
	m.Type = Type(b[0])
	_ = m.parseBody(b[min(start, len(b)):]) // it is already known to be malformed
}

// Destination returns the destination transaction id of the message in b,
// reading as little as it can. It is absent from a Begin.
func Destination(b []byte) TID {
	_, body, _ := ber.Next(b)
	tag, content, rest := ber.Next(body)
	if tag == tagOTID {
		tag, content, _ = ber.Next(rest)
	}
	if tag == tagDTID {
		return parseTID(content)
	}
	var m Message
	_ = m.Parse(b) // whoever handles the message reports the error
	return m.DTID
}

// usualHeadLen is what comes before the components in the body of a usual Continue.
const usualHeadLen = 14

// isUsualContinue reports whether m has two full ids, a few components and no more.
func (m *Message) isUsualContinue() bool {
	return m.Type == Continue && m.OTID.Len == 4 && m.DTID.Len == 4 && m.Dialogue.Kind == NoDialogue && !m.PAbort.Set &&
		len(m.Components) > 0 && usualHeadLen+len(m.Components) < 0x80
}

// Append appends the encoding of m.
func (m *Message) Append(b []byte) []byte {
	if n := uint64(len(m.Components)); m.isUsualContinue() {
		b = binary.BigEndian.AppendUint64(b, uint64(Continue)<<56|(usualHeadLen+n)<<48|tagOTID<<40|4<<32|uint64(m.OTID.Value))
		b = binary.BigEndian.AppendUint64(b, tagDTID<<56|4<<48|uint64(m.DTID.Value)<<16|tagComponents<<8|n)
		return append(b, m.Components...)
	}
	b = append(b, byte(m.Type), 0)
	mark := len(b)
	b = m.DTID.append(m.OTID.append(b, tagOTID), tagDTID)
	if m.PAbort.Set {
		b = append(b, tagPAbort, 1, byte(m.PAbort.V))
	}
	if m.Dialogue.Kind != NoDialogue {
		b = m.Dialogue.append(b)
	}
	if len(m.Components) > 0 {
		b = ber.AppendContent(append(b, tagComponents), m.Components)
	}
	return ber.Close(b, mark)
}
