package sccp

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// This file reads and changes addresses that stay encoded.

// The bits of an address indicator. ANSI exchanges the lowest two (T1.112.3 3.4.1).
const (
	ituHasPointCode  = 0x01
	ituHasSSN        = 0x02
	ansiHasSSN       = 0x01
	ansiHasPointCode = 0x02
	routeOnSSN       = 0x40
	nationalCoding   = 0x80
)

// codingOf allows for an ANSI network's international addresses, which are ITU's.
func codingOf(v m3ua.Variant, indicator byte) m3ua.Variant {
	if v == m3ua.ANSI && indicator&nationalCoding == 0 {
		return m3ua.ITU
	}
	return v
}

// subsystemAt returns the indicator's bit for the subsystem number, and where that belongs.
func subsystemAt(v m3ua.Variant, indicator byte) (bit byte, at int) {
	v = codingOf(v, indicator)
	if v == m3ua.ANSI {
		return ansiHasSSN, 1
	}
	return ituHasSSN, 1 + pointCodeLen(v)*int(indicator&ituHasPointCode)
}

// pointCodeAt is the same for the point code.
func pointCodeAt(v m3ua.Variant, indicator byte) (bit byte, at int) {
	if codingOf(v, indicator) == m3ua.ANSI {
		return ansiHasPointCode, 1 + int(indicator&ansiHasSSN)
	}
	return ituHasPointCode, 1
}

func pointCodeLen(v m3ua.Variant) int {
	if v == m3ua.ITU {
		return 2
	}
	return 3
}

// ReadPointCode reads one that starts with its lowest octet: in 8-8-8, the member.
func ReadPointCode(v m3ua.Variant, b []byte) m3ua.PointCode {
	if v == m3ua.ITU {
		return m3ua.PointCode(word(b, 0) & MaxPointCode)
	}
	return m3ua.PointCode(word(b, 0)) | m3ua.PointCode(b[2])<<16
}

func appendPointCode(b []byte, v m3ua.Variant, pc m3ua.PointCode) []byte {
	if v == m3ua.ITU {
		return append(b, byte(pc), byte(pc>>8)&0x3f)
	}
	return append(b, byte(pc), byte(pc>>8), byte(pc>>16))
}

// SubsystemOf returns the subsystem number in an encoded address, or 0.
func SubsystemOf(v m3ua.Variant, address []byte) SSN {
	if len(address) == 0 {
		return 0
	}
	if bit, at := subsystemAt(v, address[0]); address[0]&bit != 0 && at < len(address) {
		return SSN(address[at])
	}
	return 0
}

func pointCodeOf(v m3ua.Variant, address []byte) (pc ber.Opt[m3ua.PointCode]) {
	if len(address) == 0 {
		return pc
	}
	v = codingOf(v, address[0])
	if bit, at := pointCodeAt(v, address[0]); address[0]&bit != 0 && at+pointCodeLen(v) <= len(address) {
		pc = ber.Some(ReadPointCode(v, address[at:]))
	}
	return pc
}

// RoutedTo returns the point code of an encoded address that has one and is
// routed on its subsystem (Q.714 2.7.5.1).
func RoutedTo(v m3ua.Variant, address []byte) (pc ber.Opt[m3ua.PointCode]) {
	if RoutesOnTitle(address) {
		return pc
	}
	return pointCodeOf(v, address)
}

// RoutesOnTitle reports whether an encoded address is still to be translated.
func RoutesOnTitle(address []byte) bool { return len(address) > 0 && address[0]&routeOnSSN == 0 }

// AppendWithSubsystem appends an encoded address with this subsystem number,
// in place of any that it has.
func AppendWithSubsystem(b []byte, v m3ua.Variant, address []byte, ssn SSN) []byte {
	bit, at := subsystemAt(v, address[0])
	b = append(append(append(b, address[0]|bit), address[1:at]...), byte(ssn))
	if address[0]&bit != 0 {
		at++
	}
	return append(b, address[at:]...)
}

// AppendWithPointCode appends an encoded address. If that has the point code
// from, it is changed.
func AppendWithPointCode(b []byte, v m3ua.Variant, address []byte, from, to m3ua.PointCode) []byte {
	if pointCodeOf(v, address) != ber.Some(from) {
		return append(b, address...)
	}
	v = codingOf(v, address[0])
	_, at := pointCodeAt(v, address[0])
	b = appendPointCode(append(b, address[:at]...), v, to)
	return append(b, address[at+pointCodeLen(v):]...)
}
