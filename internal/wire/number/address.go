package number

import (
	"fmt"
	"slices"
)

// Nature is a nature of address, numbered as in ISUP and SCCP.
type Nature uint8

// Natures of address (Q.763 3.9).
const (
	Subscriber    Nature = 1
	Unknown       Nature = 2
	National      Nature = 3
	International Nature = 4
)

func (n Nature) String() string {
	if names := [...]string{1: "subscriber", "unknown", "national", "international"}; n >= 1 && int(n) < len(names) {
		return names[n]
	}
	return fmt.Sprintf("nature %d", uint8(n))
}

// typeOfNumber maps between Nature and the type of number of TS 24.008 10.5.4.7.
var typeOfNumber = [...]Nature{Unknown, International, National, 5, Subscriber, 6, 7, 8}

// typeOfNature is its inverse. A nature that has no type is sent as unknown.
var typeOfNature = func() (types [256]byte) {
	for t, nature := range typeOfNumber {
		types[nature] = byte(t)
	}
	return types
}()

// Plan is a numbering plan.
type Plan uint8

// E164 is the ISDN and telephony numbering plan.
const E164 Plan = 1

// Format says how a number's digits are to be read.
type Format struct {
	Nature Nature
	Plan   Plan
}

// InternationalE164 is the usual format between network nodes.
var InternationalE164 = Format{International, E164}

// FitsAddress reports whether an Address has a code for the nature.
func (f Format) FitsAddress() bool { return slices.Contains(typeOfNumber[:], f.Nature) }

func (f Format) describe(digits string) string {
	if f.Plan == E164 {
		return fmt.Sprintf("%s (%s)", digits, f.Nature)
	}
	return fmt.Sprintf("%s (%s, plan %d)", digits, f.Nature, f.Plan)
}

// Indicators are the bits of an ISUP number's second octet around the plan.
type Indicators uint8

// NetworkProvided marks a calling number as screened, with presentation allowed.
const NetworkProvided Indicators = 0x03

// Party is an ISUP called, calling, location or redirecting number (Q.763 3.9,
// 3.10, 3.30, 3.44).
type Party []byte

// AppendParty appends a Party.
func AppendParty(b []byte, d Digits, f Format, ind Indicators) Party {
	return d.Append(append(b, d.oddBit()<<7|byte(f.Nature), byte(f.Plan)<<4|byte(ind)), 0)
}

// Digits returns the address signals.
func (p Party) Digits() Digits {
	if len(p) < 2 {
		return Digits{}
	}
	return Unpack(p[2:], p[0] >= 0x80)
}

// Format returns the nature of address and numbering plan.
func (p Party) Format() Format {
	if len(p) < 2 {
		return Format{}
	}
	return Format{Nature(p[0] & 0x7f), Plan(p[1] >> 4 & 7)}
}

func (p Party) String() string { return p.Format().describe(ISUP.Format(p.Digits())) }

// Generic is an ISUP generic number: a qualifier, then a Party (Q.763 3.26).
type Generic []byte

// AppendGeneric appends a Generic with qualifier 0, which CAP ignores.
func AppendGeneric(b []byte, d Digits, f Format) Generic {
	return Generic(AppendParty(append(b, 0), d, f, NetworkProvided))
}

// Party returns the number without its qualifier.
func (g Generic) Party() Party { return Party(g[min(1, len(g)):]) }

func (g Generic) String() string { return g.Party().String() }

// Keyed is ISUP generic digits, which carry what a caller keyed (Q.763 3.24).
type Keyed []byte

const schemeIA5 = 2

// AppendKeyed appends digits of the ISUP alphabet in the BCD scheme.
func AppendKeyed(b []byte, d Digits) Keyed { return d.Append(append(b, d.oddBit()<<5), 0) }

// Digits returns the keys in the ISUP alphabet, from the BCD or IA5 scheme.
func (k Keyed) Digits() Digits {
	switch {
	case len(k) == 0:
		return Digits{}
	case k[0]>>5 == schemeIA5:
		d, _ := ISUP.Parse(string(k[1:]))
		return d
	}
	return Unpack(k[1:], k[0]>>5 == 1)
}

func (k Keyed) String() string { return ISUP.Format(k.Digits()) }

// Address is a MAP AddressString or a called party BCD number.
type Address []byte

// AppendAddress appends an Address.
func AppendAddress(b []byte, d Digits, f Format) Address {
	return d.Append(append(b, 0x80|typeOfNature[f.Nature]<<4|byte(f.Plan)), 0x0f)
}

// Digits returns the number.
func (a Address) Digits() Digits { return Identity(a[min(1, len(a)):]).Digits() }

// Format returns the type of number and numbering plan.
func (a Address) Format() Format {
	if len(a) == 0 {
		return Format{}
	}
	return Format{typeOfNumber[a[0]>>4&7], Plan(a[0] & 0x0f)}
}

func (a Address) String() string { return a.Format().describe(a.Digits().String()) }

// Identity is a bare TBCD string: an IMSI or IMEI.
type Identity []byte

// AppendIdentity appends an Identity.
func AppendIdentity(b []byte, d Digits) Identity { return d.Append(b, 0x0f) }

// Digits returns the identity.
func (i Identity) Digits() Digits { return Unpack(i, len(i) > 0 && i[len(i)-1] >= 0xf0) }

func (i Identity) String() string { return i.Digits().String() }
