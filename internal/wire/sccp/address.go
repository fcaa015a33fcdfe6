package sccp

import (
	"errors"
	"fmt"
	"strings"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
)

// SSN is a subsystem number. Zero means none.
type SSN uint8

// ManagementSSN is the subsystem of SCCP management.
const ManagementSSN SSN = 1

// GTForm is a form of global title, numbered as its indicator in Q.713 3.4.1.
type GTForm uint8

// The forms of global title, by what comes before the digits.
const (
	NoGT       GTForm = iota
	GTNature          // nature of address
	GTType            // translation type
	GTTypePlan        // translation type, numbering plan and encoding scheme
	GTFull            // all of these
)

// GlobalTitle is an address to be translated on the way.
type GlobalTitle struct {
	Form            GTForm
	TranslationType uint8
	Format          number.Format
	Digits          number.Digits
}

// ansiForms is the form of title that each ANSI global title indicator stands for (T1.112.3 3.4.1).
var ansiForms = [...]GTForm{NoGT, GTTypePlan, GTType}

// FormOf returns the form that a global title indicator stands for, if the variant has it.
func FormOf(v m3ua.Variant, indicator int) (form GTForm, ok bool) {
	switch {
	case v != m3ua.ANSI:
		return GTForm(indicator), indicator <= int(GTFull)
	case indicator < len(ansiForms):
		return ansiForms[indicator], true
	}
	return NoGT, false
}

// Indicator is the inverse of FormOf. For a form that ANSI lacks, it gives that of GTTypePlan.
func (f GTForm) Indicator(v m3ua.Variant) int {
	if v == m3ua.ANSI && f != NoGT && f != GTType {
		return 1
	}
	return int(f)
}

// Address is a called or calling party address (Q.713 3.4). China's has a point
// code of three octets. So has ANSI's, after the subsystem (T1.112.3 3.4).
type Address struct {
	Variant    m3ua.Variant // its coding
	RouteOnSSN bool
	PointCode  ber.Opt[m3ua.PointCode]
	SSN        SSN
	GT         GlobalTitle
}

// MaxPointCode is the highest point code that fits in an ITU address.
const MaxPointCode = 1<<14 - 1

// The encoding schemes of a title's digits.
const (
	bcdOdd  = 1
	bcdEven = 2
)

// ErrAddress means that an address does not hold what its indicator announces.
var ErrAddress = errors.New("SCCP address is cut short or of an unknown form")

// Append appends the address, without a length.
func (a *Address) Append(b []byte) []byte {
	indicator, title := len(b), a.GT
	form := title.Form.Indicator(a.Variant)
	title.Form, _ = FormOf(a.Variant, form)
	b = append(b, byte(form)<<2)
	if a.RouteOnSSN {
		b[indicator] |= routeOnSSN
	}
	if a.Variant == m3ua.ANSI {
		b[indicator] |= nationalCoding
		b = a.appendSubsystem(b, indicator, ansiHasSSN)
		b = a.appendPointCode(b, indicator, ansiHasPointCode)
	} else {
		b = a.appendPointCode(b, indicator, ituHasPointCode)
		b = a.appendSubsystem(b, indicator, ituHasSSN)
	}
	return title.append(b)
}

func (a *Address) appendSubsystem(b []byte, indicator int, bit byte) []byte {
	if a.SSN == 0 {
		return b
	}
	b[indicator] |= bit
	return append(b, byte(a.SSN))
}

func (a *Address) appendPointCode(b []byte, indicator int, bit byte) []byte {
	if !a.PointCode.Set {
		return b
	}
	b[indicator] |= bit
	return appendPointCode(b, a.Variant, a.PointCode.V)
}

func (g *GlobalTitle) append(b []byte) []byte {
	scheme, odd := byte(bcdEven), byte(0)
	if g.Digits.Odd() {
		scheme, odd = bcdOdd, 0x80
	}
	switch g.Form {
	case NoGT:
		return b
	case GTNature:
		b = append(b, odd|byte(g.Format.Nature))
	case GTType:
		b = append(b, g.TranslationType)
	case GTTypePlan:
		b = append(b, g.TranslationType, byte(g.Format.Plan)<<4|scheme)
	case GTFull:
		b = append(b, g.TranslationType, byte(g.Format.Plan)<<4|scheme, byte(g.Format.Nature))
	}
	return g.Digits.Append(b, 0)
}

// Parse is ParseAs for ITU.
func (a *Address) Parse(b []byte) error { return a.ParseAs(m3ua.ITU, b) }

// ParseAs replaces a with the address in b, which is from a network of that variant.
func (a *Address) ParseAs(v m3ua.Variant, b []byte) error {
	*a = Address{}
	if len(b) == 0 {
		return ErrAddress
	}
	indicator, title := b[0], 1
	v = codingOf(v, indicator)
	a.Variant, a.RouteOnSSN = v, indicator&routeOnSSN != 0
	if bit, at := pointCodeAt(v, indicator); indicator&bit != 0 {
		title += pointCodeLen(v)
		if at+pointCodeLen(v) > len(b) {
			return ErrAddress
		}
		a.PointCode = ber.Some(ReadPointCode(v, b[at:]))
	}
	if bit, at := subsystemAt(v, indicator); indicator&bit != 0 {
		title++
		if at >= len(b) {
			return ErrAddress
		}
		a.SSN = SSN(b[at])
	}
	form, known := FormOf(v, int(indicator>>2&0x0f))
	if !known {
		return ErrAddress
	}
	a.GT.Form = form
	return a.GT.parse(b[title:])
}

// titleHeaders is the octets before the digits, by form.
var titleHeaders = [...]int{GTNature: 1, GTType: 1, GTTypePlan: 2, GTFull: 3}

func (g *GlobalTitle) parse(b []byte) error {
	if len(b) < titleHeaders[g.Form] {
		return ErrAddress
	}
	var odd bool
	switch g.Form {
	case NoGT:
		return nil
	case GTNature:
		g.Format.Nature, odd = number.Nature(b[0]&0x7f), b[0] >= 0x80
	case GTType:
		g.TranslationType = b[0]
	case GTFull:
		g.Format.Nature = number.Nature(b[2] & 0x7f)
		fallthrough
	case GTTypePlan:
		g.TranslationType, g.Format.Plan, odd = b[0], number.Plan(b[1]>>4), b[1]&0x0f == bcdOdd
	}
	g.Digits = number.Unpack(b[titleHeaders[g.Form]:], odd)
	return nil
}

// Unfilled returns the digits less a last 0 that may be filler: a title with
// only a translation type does not say whether it has an odd number of them.
func (g *GlobalTitle) Unfilled() (digits number.Digits) {
	n := g.Digits.Len()
	if g.Form != GTType || n == 0 || g.Digits.Odd() || g.Digits.At(n-1) != 0 {
		return g.Digits
	}
	for i := range n - 1 {
		digits.Push(g.Digits.At(i))
	}
	return digits
}

func (a Address) String() string {
	var parts []string
	if a.GT.Form != NoGT {
		parts = append(parts, "GT "+a.GT.Digits.String())
	}
	if a.PointCode.Set {
		parts = append(parts, "PC "+a.Variant.Format(a.PointCode.V))
	}
	if a.SSN != 0 {
		parts = append(parts, fmt.Sprintf("SSN %d", a.SSN))
	}
	return strings.Join(parts, " ")
}
