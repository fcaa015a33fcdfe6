package node

import "github.com/capload/capload/internal/wire/camel"

// recentArguments is how many a Recent holds: enough for a mix of a few services.
const recentArguments = 4

// Recent is the last few arguments of one operation, decoded. An SCP sends most
// calls the same events and the same grant, octet for octet, and comparing
// those costs a fraction of decoding them. The zero value is empty.
type Recent[T any] struct {
	entries [recentArguments]struct {
		version camel.Version // 0 unless it has been decoded
		encoded []byte
		value   T
	}
	oldest int
}

// Argument is a pointer to a T that can be decoded.
type Argument[T any] interface {
	*T
	camel.Value
}

// ParseRecent is TC.Parse through a Recent, and returns nil for a rejected
// argument. Later calls share what it has decoded, so that must not be changed.
func ParseRecent[T any, P Argument[T]](tc TC, r *Recent[T]) *T {
	encoded, version := tc.component.Parameter, tc.typ.Version
	for i := range r.entries {
		if e := &r.entries[i]; e.version == version && string(e.encoded) == string(encoded) {
			return &e.value
		}
	}
	e := &r.entries[r.oldest]
	e.version, e.encoded = 0, append(e.encoded[:0], encoded...)
	if !tc.parse(P(&e.value), e.encoded) {
		return nil
	}
	e.version, r.oldest = version, (r.oldest+1)%recentArguments
	return &e.value
}
