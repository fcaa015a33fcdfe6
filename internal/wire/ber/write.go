package ber

import "math/bits"

// Close fills in the length of an element. The caller has appended the
// identifier and one placeholder octet, taken mark = len(b), and appended the
// content.
func Close(b []byte, mark int) []byte {
	if CloseShort(b, mark) {
		return b
	}
	return closeLong(b, mark)
}

// CloseShort is Close for content under 128 octets, and reports whether it was.
// Unlike Close it is inlined, so hot code tries it first.
func CloseShort(b []byte, mark int) bool {
	b[mark-1] = byte(len(b) - mark)
	return len(b)-mark < 0x80
}

// closeLong moves the content up to make room for a long-form length.
func closeLong(b []byte, mark int) []byte {
	n := len(b) - mark
	if n <= 0xff {
		b = append(b[:mark+1], b[mark:]...)
		b[mark-1], b[mark] = 0x81, byte(n)
		return b
	}
	octets := (bits.Len(uint(n)) + 7) / 8
	for range octets {
		b = append(b, 0)
	}
	copy(b[mark+octets:], b[mark:])
	b[mark-1] = 0x80 | byte(octets)
	for i := octets - 1; i >= 0; i, n = i-1, n>>8 {
		b[mark+i] = byte(n)
	}
	return b
}

// AppendContent appends a length and then content, after an identifier.
func AppendContent(b, content []byte) []byte {
	b = append(b, 0)
	mark := len(b)
	return Close(append(b, content...), mark)
}

// AppendInt appends the length and content of an INTEGER or ENUMERATED, in the
// fewest octets (X.690 8.3.2).
func AppendInt(b []byte, v int64) []byte {
	if v == int64(int8(v)) {
		return append(b, 1, byte(v))
	}
	octets := bits.Len64(uint64(v^v>>63))/8 + 1
	b = append(b, byte(octets))
	for shift := 8 * (octets - 1); shift >= 0; shift -= 8 {
		b = append(b, byte(v>>shift))
	}
	return b
}

// AppendBool appends the length and content of a BOOLEAN.
func AppendBool(b []byte, v bool) []byte {
	if v {
		return append(b, 1, 0xff)
	}
	return append(b, 1, 0)
}
