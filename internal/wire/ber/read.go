// Package ber reads and writes the Basic Encoding Rules of X.690 without
// allocating.
//
// Writing is strict: definite, minimal lengths. Reading is tolerant, because
// live networks send indefinite and non-minimal lengths. Every slice that a
// reader returns aliases its input.
package ber

import (
	"errors"
	"fmt"
)

// Tag identifies an element. The low byte is the first identifier octet, so a
// tag below 31 reads as it does in a hex dump. A higher tag number is kept in
// the bits above. No element has the zero Tag.
type Tag uint32

// Constructed is the bit that marks an element as holding other elements.
const Constructed Tag = 0x20

// Universal tags (X.680 8.4).
const (
	TagBoolean     Tag = 0x01
	TagInteger     Tag = 0x02
	TagOctetString Tag = 0x04
	TagNull        Tag = 0x05
	TagOID         Tag = 0x06
	TagEnumerated  Tag = 0x0a
	TagExternal    Tag = 0x28
	TagSequence    Tag = 0x30
	TagSet         Tag = 0x31
)

const (
	highTagNumber    = 0x1f // X.690 8.1.2.4
	indefiniteLength = 0x80 // X.690 8.1.3.6
	maxTagOctets     = 3
)

// The ways in which an encoding can be wrong.
var (
	ErrMalformed = errors.New("element is cut short or has a bad tag or length")
	ErrMissing   = errors.New("mandatory element is missing")
	ErrType      = errors.New("element has the wrong type")
	ErrRange     = errors.New("value is out of range")
)

// In names the element in which err was found.
func In(name string, err error) error { return fmt.Errorf("%s: %w", name, err) }

// Short returns where the first element of b ends, if its tag and its length
// take one octet each, as nearly all do; otherwise 0. Unlike Next it is inlined,
// so hot loops try it first.
func Short(b []byte) (end int) {
	if len(b) < 2 || b[0]&highTagNumber == highTagNumber || b[1] >= 0x80 || int(b[1])+2 > len(b) {
		return 0
	}
	return int(b[1]) + 2
}

// Next splits the first element off b. The tag is zero if b does not start
// with a whole element.
func Next(b []byte) (tag Tag, content, rest []byte) {
	if end := Short(b); end > 0 {
		return Tag(b[0]), b[2:end], b[end:]
	}
	if len(b) >= 3 && int(b[2])+3 <= len(b) { // one more octet, for a high tag or a long length
		switch end, high := int(b[2])+3, b[0]&highTagNumber == highTagNumber; {
		case high && b[1] >= highTagNumber && b[1]|b[2] < 0x80:
			return Tag(b[0]) | Tag(b[1])<<8, b[3:end], b[end:]
		case !high && b[1] == 0x81:
			return Tag(b[0]), b[3:end], b[end:]
		}
	}
	return nextInAnyForm(b)
}

func nextInAnyForm(b []byte) (tag Tag, content, rest []byte) {
	tag, start, length := header(b)
	switch {
	case tag == 0:
		return 0, nil, nil
	case length >= 0:
		return tag, b[start : start+length], b[start+length:]
	}
	end := endOfContents(b, start)
	if end < 0 {
		return 0, nil, nil
	}
	return tag, b[start:end], b[end+2:]
}

// header reads identifier and length octets. The length is -1 if indefinite;
// otherwise the content is known to fit in b.
func header(b []byte) (tag Tag, start, length int) {
	if len(b) < 2 {
		return 0, 0, 0
	}
	tag, start = Tag(b[0]), 1
	if tag&highTagNumber == highTagNumber {
		var number Tag
		for more := true; more; start++ {
			if start > maxTagOctets || start+1 >= len(b) {
				return 0, 0, 0
			}
			number, more = number<<7|Tag(b[start]&0x7f), b[start] >= 0x80
		}
		if number < highTagNumber {
			tag = tag&^highTagNumber | number
		} else {
			tag |= number << 8
		}
	}
	length = int(b[start])
	start++
	switch {
	case length == indefiniteLength && tag&Constructed != 0:
		return tag, start, -1
	case length == indefiniteLength:
		return 0, 0, 0
	case length > indefiniteLength:
		octets := length & 0x7f
		for length = 0; octets > 0; octets-- {
			if start >= len(b) || length > len(b) {
				return 0, 0, 0
			}
			length = length<<8 | int(b[start])
			start++
		}
	}
	if length > len(b)-start {
		return 0, 0, 0
	}
	return tag, start, length
}

// endOfContents finds the two zero octets that close the indefinite element
// whose content starts at i. It counts depth and does not recurse, so nesting
// costs no stack.
func endOfContents(b []byte, i int) int {
	for depth := 1; i+2 <= len(b); {
		if b[i] == 0 && b[i+1] == 0 {
			depth--
			if depth == 0 {
				return i
			}
			i += 2
			continue
		}
		tag, start, length := header(b[i:])
		if tag == 0 {
			return -1
		}
		i += start
		if length < 0 {
			depth++
		} else {
			i += length
		}
	}
	return -1
}

// Int reads the content of an INTEGER or ENUMERATED, and reports whether it
// fits in T. Redundant leading octets are accepted.
func Int[T ~int8 | ~uint8 | ~int32 | ~int64](content []byte) (T, bool) {
	if len(content) == 0 {
		return 0, false
	}
	v := int64(int8(content[0]))
	for _, c := range content[1:] {
		v = v<<8 | int64(c)
	}
	return T(v), int64(T(v)) == v && len(content) <= 8
}

// Join returns the octets of a string sent in constructed form (X.690 8.7.3),
// or nil if it is malformed. It allocates only for more than one segment.
func Join(content []byte) []byte {
	joined := content[:0:0]
	for len(content) > 0 {
		tag, segment, rest := Next(content)
		if tag != TagOctetString {
			return nil
		}
		if len(joined) == 0 {
			joined = segment[:len(segment):len(segment)]
		} else {
			joined = append(joined, segment...)
		}
		content = rest
	}
	return joined
}
