// Package camel is the CAMEL Application Part, versions 2 (GSM 09.78), 3 and 4
// (TS 29.078), with the few MAP operations that a gsmSCF uses (TS 29.002). They
// are here because the two share types.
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

// SCCP subsystem numbers (TS 23.003 8.1, 8.2).
const (
	SSN    = 146 // of CAP
	HLRSSN = 6
	MAPSSN = 147 // of a gsmSCF, for MAP
)

// Value is an operation's argument or result, or an error's parameter.
type Value interface {
	Append(b []byte, v Version) []byte
	Parse(b []byte, v Version) error
}

// Encoded is a Value that is ready to send.
type Encoded []byte

// Append appends it.
func (e *Encoded) Append(b []byte, _ Version) []byte { return append(b, *e...) }

// Parse keeps b.
func (e *Encoded) Parse(b []byte, _ Version) error {
	*e = b
	return nil
}
