package m3ua

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Variant is the SS7 standard that a network's MTP3 and SCCP follow. M3UA does
// not carry it: the two ends agree on it (RFC 4666 3.3.1).
type Variant uint8

// The variants.
const (
	ITU   Variant = iota // Q.704, Q.713
	ANSI                 // T1.111, T1.112
	China                // ITU's formats, with 24-bit point codes
)

// VariantNames is how settings spell each Variant.
var VariantNames = []string{ITU: "itu", ANSI: "ansi", China: "china"}

// VariantNamed returns the variant with one of VariantNames, and otherwise ITU.
func VariantNamed(name string) Variant { return Variant(max(0, slices.Index(VariantNames, name))) }

// Name is the variant's among VariantNames.
func (v Variant) Name() string { return VariantNames[v] }

func (v Variant) String() string { return [...]string{ITU: "ITU", ANSI: "ANSI", China: "China"}[v] }

// MarshalText writes the variant's Name.
func (v Variant) MarshalText() ([]byte, error) { return []byte(v.Name()), nil }

// UnmarshalText is VariantNamed.
func (v *Variant) UnmarshalText(name []byte) error {
	*v = VariantNamed(string(name))
	return nil
}

// SLSBits is the width of the signalling link selection.
func (v Variant) SLSBits() uint8 {
	if v == ANSI {
		return 8
	}
	return 4
}

// LabelLen is the octets of MTP3's routing label.
func (v Variant) LabelLen() int {
	if v == ITU {
		return 4
	}
	return 7
}

// Format writes a point code of ITU's as a number, and one of 24 bits as 8-8-8.
func (v Variant) Format(pc PointCode) string {
	return v.Write(pc).String()
}

// Write returns the usual way to write a point code.
func (v Variant) Write(pc PointCode) WrittenPointCode {
	return WrittenPointCode{pc, v != ITU && pc <= MaxPointCode}
}

// PointCode is a signalling point's address.
type PointCode uint32

// MaxPointCode is the highest point code that M3UA carries.
const MaxPointCode = 1<<24 - 1

// WrittenPointCode is a number, or three parts whose widths depend on the Variant.
type WrittenPointCode struct {
	value   PointCode // if in parts, an octet for each
	inParts bool
}

// ParsePointCode reads a number, or three parts joined by - or by a dot.
func ParsePointCode(s string) (WrittenPointCode, error) {
	parts := strings.Split(strings.ReplaceAll(s, ".", "-"), "-")
	bad := fmt.Errorf("%q is not a point code: give a number up to %d, or 3-8-3 form up to 7-255-7, or with ss7 ansi or china 8-8-8 form", s, MaxPointCode)
	if len(parts) != 1 && len(parts) != 3 {
		return WrittenPointCode{}, bad
	}
	w, width := WrittenPointCode{inParts: len(parts) == 3}, 24/len(parts)
	for _, part := range parts {
		v, err := strconv.ParseUint(part, 10, width)
		if err != nil {
			return WrittenPointCode{}, bad
		}
		w.value = w.value<<width | PointCode(v)
	}
	return w, nil
}

// In returns the point code, whose parts are 3-8-3 bits in ITU and otherwise
// 8-8-8. It reports false if they are too large for that.
func (w WrittenPointCode) In(v Variant) (pc PointCode, fits bool) {
	if !w.inParts || v != ITU {
		return w.value, true
	}
	zone, area, point := w.value>>16, w.value>>8&0xff, w.value&0xff
	if zone > 7 || point > 7 {
		return 0, false
	}
	return zone<<11 | area<<3 | point, true
}

func (w WrittenPointCode) String() string {
	if w.inParts {
		return fmt.Sprintf("%d-%d-%d", w.value>>16, uint8(w.value>>8), uint8(w.value))
	}
	return strconv.FormatUint(uint64(w.value), 10)
}
