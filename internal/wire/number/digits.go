// Package number encodes the digit strings, causes and timestamps that CAP
// borrows from ISUP (Q.763), MAP (TS 29.002) and the radio interface
// (TS 24.008).
package number

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// MaxDigits is the most that a Digits holds. Decoders cut longer strings.
const MaxDigits = 30

// Digits is a digit string packed as on the wire: two to an octet, the first
// in the low half. It is comparable, and the zero value is empty.
//
// It is two little-endian words and not an array, so that it stays in registers.
type Digits struct {
	low  uint64 // the first wordDigits
	high uint64 // the rest, with their number in the top octet
}

const (
	wordDigits = 16
	lenShift   = 56
)

// Alphabet gives the character for each half-octet.
type Alphabet string

// TBCD and ISUP disagree on what follows 9.
const (
	TBCD Alphabet = "0123456789*#abcf"
	ISUP Alphabet = "0123456789a*#def"
)

// Parse reads s in the alphabet.
func (a Alphabet) Parse(s string) (Digits, error) {
	var d Digits
	if len(s) > MaxDigits {
		return d, fmt.Errorf("%q has more than %d digits", s, MaxDigits)
	}
	for _, c := range s {
		i := int(c - '0')
		if i < 0 || i > 9 {
			i = strings.IndexRune(string(a[:15]), c)
		}
		if i < 0 {
			return Digits{}, fmt.Errorf("%q is not a digit", c)
		}
		d.Push(byte(i))
	}
	return d, nil
}

// Format spells d in the alphabet.
func (a Alphabet) Format(d Digits) string {
	s := make([]byte, d.Len())
	for i := range s {
		s[i] = a[d.At(i)]
	}
	return string(s)
}

// Must reads a TBCD constant, and panics if it is not one.
func Must(s string) Digits {
	d, err := TBCD.Parse(s)
	if err != nil {
		panic(err)
	}
	return d
}

var pairs = func() (t [100]byte) {
	for i := range t {
		t[i] = byte(i/10 | i%10<<4)
	}
	return t
}()

// MaxDecimalWidth is the widest number that Decimal writes.
const MaxDecimalWidth = 18

// Decimal returns the last width digits of v, with leading zeros.
func Decimal(v uint64, width int) Digits {
	last := eightDigits(uint32(v/1e8%1e8)) | eightDigits(uint32(v%1e8))<<32
	if width <= wordDigits {
		return FromWord(last>>uint(4*(wordDigits-width)), width)
	}
	more := uint(4 * (width - wordDigits))
	first := uint64(pairs[v/1e16%100]) >> (8 - more)
	return Digits{first | last<<more, last>>(64-more) | uint64(width)<<lenShift}
}

func eightDigits(v uint32) uint64 { return fourDigits(v/1e4) | fourDigits(v%1e4)<<16 }
func fourDigits(v uint32) uint64  { return uint64(pairs[v/100]) | uint64(pairs[v%100])<<8 }

// Unpack reads packed digits. If odd, the last half-octet is filler.
func Unpack(b []byte, odd bool) Digits {
	var packed [16]byte
	n := copy(packed[:MaxDigits/2], b)
	packed[15] = byte(2 * n)
	if odd && n > 0 && n == len(b) {
		packed[15]--
		packed[n-1] &= 0x0f
	}
	return Digits{binary.LittleEndian.Uint64(packed[:]), binary.LittleEndian.Uint64(packed[8:])}
}

// FromWord is the inverse of Word.
func FromWord(word uint64, n int) Digits { return Digits{word, uint64(n) << lenShift} }

// Word returns the first 16 digits, the first in the lowest bits.
func (d Digits) Word() uint64 { return d.low }

// Drop returns d without its first n digits.
func (d Digits) Drop(n int) (rest Digits) {
	for i := n; i < d.Len(); i++ {
		rest.Push(d.At(i))
	}
	return rest
}

// Value reads the last 18 digits as a decimal number.
func (d Digits) Value() (v uint64) {
	for i := range d.Len() {
		v = v%1e17*10 + uint64(d.At(i)%10)
	}
	return v
}

// Len is the number of digits.
func (d Digits) Len() int { return int(d.high >> lenShift) }

// Odd reports whether the last octet needs a filler.
func (d Digits) Odd() bool { return d.Len()&1 == 1 }

func (d Digits) oddBit() byte { return byte(d.Len() & 1) }

// At returns digit i.
func (d Digits) At(i int) byte {
	word := d.low
	if i >= wordDigits {
		word = d.high
	}
	return byte(word>>(uint(i)%wordDigits*4)) & 0x0f
}

// followedBy puts a half-octet after the last digit, without counting it.
func (d Digits) followedBy(half byte) Digits {
	placed := uint64(half&0x0f) << (uint(d.Len()) % wordDigits * 4)
	if d.Len() < wordDigits {
		return Digits{d.low | placed, d.high}
	}
	return Digits{d.low, d.high | placed}
}

// Push adds a digit, if there is room.
func (d *Digits) Push(digit byte) {
	if d.Len() < MaxDigits {
		*d = d.followedBy(digit)
		d.high += 1 << lenShift
	}
}

// HasPrefix reports whether d starts with prefix.
func (d Digits) HasPrefix(prefix Digits) bool {
	if prefix.Len() > d.Len() {
		return false
	}
	for i := range prefix.Len() {
		if d.At(i) != prefix.At(i) {
			return false
		}
	}
	return true
}

// Append appends the packed digits, with filler after an odd number of them.
// It may write to the spare capacity beyond them.
func (d Digits) Append(b []byte, filler byte) []byte {
	octets, filled := (d.Len()+1)/2, d.followedBy(filler)
	if end := len(b) + octets; octets <= 8 && len(b)+8 <= cap(b) { // as nearly always
		return binary.LittleEndian.AppendUint64(b, filled.low)[:end]
	}
	var packed [16]byte
	binary.LittleEndian.PutUint64(packed[:], filled.low)
	binary.LittleEndian.PutUint64(packed[8:], filled.high)
	return append(b, packed[:octets]...)
}

func (d Digits) String() string { return TBCD.Format(d) }
