package sccp

import (
	"fmt"
	"strings"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// ANSIAddress is an Address in the coding of ANSI T1.112.3 clause 3.4. The
// subsystem comes before the point code, which has 24 bits, and their bits in
// the indicator are exchanged. Its global title is GTTypePlan or GTType.
type ANSIAddress Address

const (
	ansiHasSSN       = 0x01
	ansiHasPointCode = 0x02
	nationalCoding   = 0x80
)

// ansiForms is the form of title that each ANSI global title indicator stands for.
var ansiForms = [...]GTForm{NoGT, GTTypePlan, GTType}

// Parse replaces a with the address in b.
func (a *ANSIAddress) Parse(b []byte) error {
	*a = ANSIAddress{}
	if len(b) == 0 || int(b[0]>>2&0x0f) >= len(ansiForms) {
		return ErrAddress
	}
	indicator, b := b[0], b[1:]
	a.RouteOnSSN, a.GT.Form = indicator&routeOnSSN != 0, ansiForms[indicator>>2&0x0f]
	if indicator&ansiHasSSN != 0 {
		if len(b) < 1 {
			return ErrAddress
		}
		a.SSN, b = SSN(b[0]), b[1:]
	}
	if indicator&ansiHasPointCode != 0 {
		if len(b) < 3 {
			return ErrAddress
		}
		a.PointCode, b = ber.Some(ANSIPointCode(b)), b[3:]
	}
	if a.GT.Form == NoGT && len(b) > 0 {
		return ErrAddress
	}
	return a.GT.parse(b)
}

// Append appends the address, without a length. A title of a form that ANSI
// lacks is sent as GTTypePlan.
func (a *ANSIAddress) Append(b []byte) []byte {
	indicator, title := len(b), a.GT
	b = append(b, nationalCoding)
	if a.RouteOnSSN {
		b[indicator] |= routeOnSSN
	}
	if a.SSN != 0 {
		b[indicator] |= ansiHasSSN
		b = append(b, byte(a.SSN))
	}
	if pc := a.PointCode.V; a.PointCode.Set {
		b[indicator] |= ansiHasPointCode
		b = append(b, byte(pc), byte(pc>>8), byte(pc>>16))
	}
	switch title.Form {
	case NoGT:
	case GTType:
		b[indicator] |= 2 << 2
	default:
		b[indicator] |= 1 << 2
		title.Form = GTTypePlan
	}
	return title.append(b)
}

// IsANSI reports whether an encoded address is in ANSI's coding. ANSI always
// sets the bit that Q.713 leaves to national use, but so do some ITU networks:
// the reading that fits and gives a subsystem wins.
func IsANSI(b []byte) bool {
	var ansi ANSIAddress
	if len(b) == 0 || b[0]&nationalCoding == 0 || ansi.Parse(b) != nil {
		return false
	}
	var itu Address
	return ansi.SSN != 0 || itu.Parse(b) != nil || itu.SSN == 0
}

// ANSIPointCode reads three octets: member, cluster and network.
func ANSIPointCode(b []byte) m3ua.PointCode {
	return m3ua.PointCode(b[0]) | m3ua.PointCode(b[1])<<8 | m3ua.PointCode(b[2])<<16
}

// FormatANSI writes a point code as network-cluster-member.
func FormatANSI(pc m3ua.PointCode) string {
	return fmt.Sprintf("%d-%d-%d", uint8(pc>>16), uint8(pc>>8), uint8(pc))
}

func (a ANSIAddress) String() string {
	var parts []string
	if a.GT.Form != NoGT {
		parts = append(parts, "GT "+a.GT.Digits.String())
	}
	if a.PointCode.Set {
		parts = append(parts, "PC "+FormatANSI(a.PointCode.V))
	}
	if a.SSN != 0 {
		parts = append(parts, fmt.Sprintf("SSN %d", a.SSN))
	}
	return strings.Join(parts, " ")
}
