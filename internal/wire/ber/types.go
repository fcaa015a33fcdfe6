package ber

import (
	"crypto/x509"
	"strconv"
	"strings"
)

// Choice is what the generated code makes of each CHOICE.
type Choice interface{ IsChoice() }

// Null is an OPTIONAL NULL: true if present.
type Null bool

// Raw is the content of a constructed element that is carried but not
// interpreted, such as vendor extensions.
type Raw []byte

// Opt is an OPTIONAL or DEFAULT element. V is zero unless Set.
type Opt[T any] struct {
	V   T
	Set bool
}

// Some returns a present element.
func Some[T any](v T) Opt[T] { return Opt[T]{V: v, Set: true} }

// Or returns the value, or def if the element is absent.
func (o Opt[T]) Or(def T) T {
	if o.Set {
		return o.V
	}
	return def
}

// Put marks the element present and returns its value, to be filled in place.
func (o *Opt[T]) Put() *T {
	o.Set = true
	return &o.V
}

// Grow extends list by one element and returns it. An element within the
// list's capacity is reused as it was left, so that its own lists keep theirs.
func Grow[T any](list *[]T) *T {
	n := len(*list)
	if n < cap(*list) {
		*list = (*list)[:n+1]
	} else {
		var zero T
		*list = append(*list, zero)
	}
	return &(*list)[n]
}

// OID is the content of an OBJECT IDENTIFIER.
type OID []byte

// String gives the dotted form (X.690 8.19).
func (o OID) String() string {
	var arcs []string
	var arc uint64
	for _, c := range o {
		arc = arc<<7 | uint64(c&0x7f)
		if c >= 0x80 {
			continue
		}
		if arcs == nil {
			root := min(arc/40, 2)
			arcs, arc = append(arcs, strconv.FormatUint(root, 10)), arc-40*root
		}
		arcs, arc = append(arcs, strconv.FormatUint(arc, 10)), 0
	}
	return strings.Join(arcs, ".")
}

// ParseOID is the inverse of String.
func ParseOID(dotted string) (oid OID, ok bool) {
	parsed, err := x509.ParseOID(dotted)
	if err == nil {
		oid, err = parsed.MarshalBinary()
	}
	return oid, err == nil && oid.String() == parsed.String() // no arc is beyond 64 bits
}
