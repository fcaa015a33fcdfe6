// Package camel is the CAMEL Application Part, versions 2 (GSM 09.78), 3 and 4
// (TS 29.078).
//
// Each type is described once, as a tagged struct; see the bergen command for
// the notation. ber_gen.go holds the encoders and decoders derived from that,
// and ber.Describe prints from the same tags. Names are those of TS 29.078 V16.
//
// A parsed value aliases its input. Parsing into the same value again reuses
// its lists, so nothing is allocated in the steady state.
package camel

import "github.com/capload/capload/internal/wire/ber"

//go:generate go run ../bergen

// Version is a CAP version.
type Version = ber.Version

// The versions of CAP.
const (
	V2 Version = 2
	V3 Version = 3
	V4 Version = 4
)

// SSN is the SCCP subsystem number of CAP (TS 23.003 8.2).
const SSN = 146

// Value is an operation's argument or result, or an error's parameter.
type Value interface {
	Append(b []byte, v Version) []byte
	Parse(b []byte, v Version) error
}

// Context is an application context.
type Context struct {
	OID     ber.OID
	Version Version
	Name    string
}

func context(v Version, name string, a, b, c byte) *Context {
	return &Context{OID: ber.OID{0x04, 0x00, 0x00, 0x01, a, b, c}, Version: v, Name: name}
}

var (
	callContexts = [...]*Context{
		V2: context(V2, "CAP v2 call", 0, 50, 1),
		V3: context(V3, "CAP v3 call", 21, 3, 4),
		V4: context(V4, "CAP v4 call", 23, 3, 4),
	}

	// SCFCallContext is the context of a call that the gsmSCF initiates.
	SCFCallContext = context(V4, "CAP v4 gsmSCF-initiated call", 23, 3, 8)

	contexts = []*Context{
		callContexts[V2], callContexts[V3], callContexts[V4], SCFCallContext,
		context(V2, "CAP v2 assist", 0, 51, 1), context(V3, "CAP v3 assist", 21, 3, 6), context(V4, "CAP v4 assist", 23, 3, 6),
		context(V2, "CAP v2 gsmSRF", 0, 52, 1), context(V3, "CAP v3 gsmSRF", 20, 3, 14), context(V4, "CAP v4 gsmSRF", 22, 3, 14),
	}
)

// CallContext returns the context in which a gsmSSF opens a call dialogue.
func CallContext(v Version) *Context { return callContexts[v] }

// FindContext returns the context named by oid, or nil.
func FindContext(oid ber.OID) *Context {
	for _, c := range contexts {
		if string(c.OID) == string(oid) {
			return c
		}
	}
	return nil
}
