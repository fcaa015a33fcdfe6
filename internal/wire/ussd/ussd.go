// Package ussd encodes and decodes the text of USSD (TS 23.038).
package ussd

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// Scheme is a data coding scheme of cell broadcast and USSD (clause 5).
type Scheme uint8

// The schemes that capload sends.
const (
	GSM7 Scheme = 0x0f // the default alphabet, in no particular language
	UCS2 Scheme = 0x48
)

// MaxOctets is the longest USSD-String (TS 29.002 17.7.4).
const MaxOctets = 160

// Text is a USSD string with its scheme.
type Text struct {
	Scheme Scheme
	Octets []byte
}

const escape, carriageReturn = 0x1b, 0x0d

// The default alphabet, and what an escape makes of some of it (6.2.1).
var (
	alphabet = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
		"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")
	extension = [128]rune{0x0a: '\f', 0x14: '^', 0x28: '{', 0x29: '}', 0x2f: '\\', 0x3c: '[', 0x3d: '~', 0x3e: ']', 0x40: '|', 0x65: '€'}
)

// Encode returns s in the scheme, which is GSM7 or UCS2.
func Encode(s string, scheme Scheme) (t Text, err error) {
	t.Scheme = scheme
	if scheme == UCS2 {
		for _, unit := range utf16.Encode([]rune(s)) {
			t.Octets = binary.BigEndian.AppendUint16(t.Octets, unit)
		}
	} else if t.Octets, err = pack(s); err != nil {
		return t, err
	}
	if n := len(t.Octets); n == 0 || n > MaxOctets {
		return t, fmt.Errorf("takes %d octets, and USSD carries 1 to %d", n, MaxOctets)
	}
	return t, nil
}

func pack(s string) ([]byte, error) {
	var septets []byte
	for _, r := range s {
		switch plain, escaped := slices.Index(alphabet, r), slices.Index(extension[:], r); {
		case plain >= 0 && plain != escape:
			septets = append(septets, byte(plain))
		case escaped > 0:
			septets = append(septets, escape, byte(escaped))
		default:
			return nil, fmt.Errorf("%q is not in the GSM alphabet; use ucs2", r)
		}
	}
	// Seven spare bits would read as @, so they hold a carriage return; and one
	// that is meant, in that place, is doubled (6.1.2.3.1).
	if n := len(septets); n%8 == 7 || n%8 == 0 && n > 0 && septets[n-1] == carriageReturn {
		septets = append(septets, carriageReturn)
	}
	octets := make([]byte, (7*len(septets)+7)/8)
	for i, septet := range septets {
		at, shift := 7*i/8, 7*i%8
		octets[at] |= septet << shift
		if shift > 1 {
			octets[at+1] |= septet >> (8 - shift)
		}
	}
	return octets, nil
}

// Alphabet returns GSM7 or UCS2, whichever the scheme uses, and false if it is
// neither: 8-bit data, compressed text or a reserved value.
func (s Scheme) Alphabet() (Scheme, bool) {
	const ucs2WithLanguage, compressed, alphabetBits = 0x11, 0x20, 0x0c
	switch group := s >> 4; {
	case s == ucs2WithLanguage:
		return UCS2, true
	case group <= 3:
		return GSM7, true
	case group == 0x0f:
		return GSM7, s&0x04 == 0
	case group > 7 || s&compressed != 0:
		return GSM7, false
	case s&alphabetBits == UCS2&alphabetBits:
		return UCS2, true
	}
	return GSM7, s&alphabetBits == 0
}

// AppendUTF8 appends the text, and reports false if its alphabet is unknown.
func (t Text) AppendUTF8(b []byte) ([]byte, bool) {
	switch in, known := t.Scheme.Alphabet(); {
	case !known:
		return b, false
	case in == GSM7:
		return unpack(b, t.Octets), true
	}
	for o := t.Octets; len(o) >= 2; o = o[2:] {
		r := rune(binary.BigEndian.Uint16(o))
		if utf16.IsSurrogate(r) && len(o) >= 4 {
			r, o = utf16.DecodeRune(r, rune(binary.BigEndian.Uint16(o[2:]))), o[2:]
		}
		b = utf8.AppendRune(b, r)
	}
	return b, true
}

func unpack(b, octets []byte) []byte {
	count, escaped := 8*len(octets)/7, false
	for i := range count {
		at, shift := 7*i/8, 7*i%8
		septet := octets[at] >> shift
		if shift > 1 {
			septet |= octets[at+1] << (8 - shift)
		}
		septet &= 0x7f
		switch {
		case septet == carriageReturn && i == count-1 && count%8 == 0: // padding
		case escaped && extension[septet] != 0:
			b = utf8.AppendRune(b, extension[septet])
		case septet != escape:
			b = utf8.AppendRune(b, alphabet[septet])
		}
		escaped = septet == escape
	}
	return b
}

// String quotes the text, so that control characters stay harmless.
func (t Text) String() string {
	text, known := t.AppendUTF8(nil)
	switch in, _ := t.Scheme.Alphabet(); {
	case !known:
		return fmt.Sprintf("%x (scheme 0x%02x)", t.Octets, uint8(t.Scheme))
	case in == UCS2:
		return strconv.Quote(string(text)) + " (UCS-2)"
	}
	return strconv.Quote(string(text))
}
