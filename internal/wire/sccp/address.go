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

// GTForm is a global title indicator (Q.713 3.4.1).
type GTForm uint8

// The ITU forms of global title, by what comes before the digits.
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

// Address is a called or calling party address (Q.713 3.4).
type Address struct {
	RouteOnSSN bool
	PointCode  ber.Opt[m3ua.PointCode]
	SSN        SSN
	GT         GlobalTitle
}

// MaxPointCode is the highest point code that fits in an ITU address.
const MaxPointCode = 1<<14 - 1

const (
	hasPointCode = 0x01
	hasSSN       = 0x02
	routeOnSSN   = 0x40
	bcdOdd       = 1
	bcdEven      = 2
)

// ErrAddress means that an address does not hold what its indicator announces.
var ErrAddress = errors.New("SCCP address is cut short or of an unknown form")

// Append appends the address, without a length.
func (a *Address) Append(b []byte) []byte {
	indicator := len(b)
	b = append(b, byte(a.GT.Form)<<2)
	if a.RouteOnSSN {
		b[indicator] |= routeOnSSN
	}
	if a.PointCode.Set {
		b[indicator] |= hasPointCode
		b = append(b, byte(a.PointCode.V), byte(a.PointCode.V>>8)&0x3f)
	}
	if a.SSN != 0 {
		b[indicator] |= hasSSN
		b = append(b, byte(a.SSN))
	}
	return a.GT.append(b)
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

// Parse replaces a with the address in b.
func (a *Address) Parse(b []byte) error {
	*a = Address{}
	if len(b) == 0 {
		return ErrAddress
	}
	indicator, b := b[0], b[1:]
	a.RouteOnSSN, a.GT.Form = indicator&routeOnSSN != 0, GTForm(indicator>>2&0x0f)
	if indicator&hasPointCode != 0 {
		if len(b) < 2 {
			return ErrAddress
		}
		a.PointCode, b = ber.Some(m3ua.PointCode(b[0])|m3ua.PointCode(b[1]&0x3f)<<8), b[2:]
	}
	if indicator&hasSSN != 0 {
		if len(b) < 1 {
			return ErrAddress
		}
		a.SSN, b = SSN(b[0]), b[1:]
	}
	return a.GT.parse(b)
}

func (g *GlobalTitle) parse(b []byte) error {
	headers := [...]int{GTNature: 1, GTType: 1, GTTypePlan: 2, GTFull: 3}
	if g.Form > GTFull || len(b) < headers[g.Form] {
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
	g.Digits = number.Unpack(b[headers[g.Form]:], odd)
	return nil
}

// SubsystemOf returns the subsystem number in an encoded address, or 0.
func SubsystemOf(address []byte) SSN {
	if len(address) == 0 || address[0]&hasSSN == 0 {
		return 0
	}
	if i := 1 + 2*int(address[0]&hasPointCode); i < len(address) {
		return SSN(address[i])
	}
	return 0
}

// RoutedTo returns the point code of an encoded address that has one and is
// routed on its subsystem (Q.714 2.7.5.1).
func RoutedTo(address []byte) (pc ber.Opt[m3ua.PointCode]) {
	if len(address) >= 3 && address[0]&(routeOnSSN|hasPointCode) == routeOnSSN|hasPointCode {
		pc = ber.Some(m3ua.PointCode(word(address, 1) & MaxPointCode))
	}
	return pc
}

// RoutesOnTitle reports whether an encoded address is still to be translated.
func RoutesOnTitle(address []byte) bool { return len(address) > 0 && address[0]&routeOnSSN == 0 }

// AppendWithSubsystem appends an encoded address with this subsystem number,
// in place of any that it has.
func AppendWithSubsystem(b, address []byte, ssn SSN) []byte {
	at := 1 + 2*int(address[0]&hasPointCode)
	b = append(append(append(b, address[0]|hasSSN), address[1:at]...), byte(ssn))
	if address[0]&hasSSN != 0 {
		at++
	}
	return append(b, address[at:]...)
}

// AppendWithPointCode appends an encoded address. If that has the point code
// from, it is changed.
func AppendWithPointCode(b, address []byte, from, to m3ua.PointCode) []byte {
	start := len(b)
	b = append(b, address...)
	if len(address) >= 3 && address[0]&hasPointCode != 0 && m3ua.PointCode(word(address, 1)) == from {
		b[start+1], b[start+2] = byte(to), byte(to>>8)&0x3f
	}
	return b
}

func (a Address) String() string {
	var parts []string
	if a.GT.Form != NoGT {
		parts = append(parts, "GT "+a.GT.Digits.String())
	}
	if a.PointCode.Set {
		parts = append(parts, fmt.Sprintf("PC %d", a.PointCode.V))
	}
	if a.SSN != 0 {
		parts = append(parts, fmt.Sprintf("SSN %d", a.SSN))
	}
	return strings.Join(parts, " ")
}
