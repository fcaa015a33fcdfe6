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
type Digits struct {
	packed [MaxDigits / 2]byte
	n      uint8
}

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
	s := make([]byte, d.n)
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
	d := Digits{n: uint8(width)}
	if width&1 == 1 {
		d.packed[width/2] = byte(v % 10)
		v /= 10
	}
	for i := width/2 - 1; i >= 0; i-- {
		d.packed[i] = pairs[v%100]
		v /= 100
	}
	return d
}

// Unpack reads packed digits. If odd, the last half-octet is filler.
func Unpack(b []byte, odd bool) Digits {
	var d Digits
	n := copy(d.packed[:], b)
	d.n = uint8(2 * n)
	if odd && n > 0 && n == len(b) {
		d.n--
		d.packed[n-1] &= 0x0f
	}
	return d
}

// FromWord is the inverse of Word.
func FromWord(word uint64, n int) Digits {
	d := Digits{n: uint8(n)}
	binary.LittleEndian.PutUint64(d.packed[:], word)
	return d
}

// Word returns the first 16 digits, the first in the lowest bits.
func (d Digits) Word() uint64 { return binary.LittleEndian.Uint64(d.packed[:]) }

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
func (d Digits) Len() int { return int(d.n) }

// Odd reports whether the last octet needs a filler.
func (d Digits) Odd() bool { return d.n&1 == 1 }

// At returns digit i.
func (d Digits) At(i int) byte { return d.packed[i/2] >> (i & 1 * 4) & 0x0f }

// Push adds a digit, if there is room.
func (d *Digits) Push(digit byte) {
	if d.n < MaxDigits {
		d.packed[d.n/2] |= digit & 0x0f << (d.n & 1 * 4)
		d.n++
	}
}

// HasPrefix reports whether d starts with prefix.
func (d Digits) HasPrefix(prefix Digits) bool {
	if prefix.n > d.n {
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
func (d Digits) Append(b []byte, filler byte) []byte {
	b = append(b, d.packed[:(d.n+1)/2]...)
	if d.Odd() {
		b[len(b)-1] |= filler << 4
	}
	return b
}

func (d Digits) String() string { return TBCD.Format(d) }
