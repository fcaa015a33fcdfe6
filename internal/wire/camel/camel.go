// Package camel is the CAMEL Application Part, versions 1 and 2 (GSM 09.78), 3
// and 4 (TS 29.078). With it are Core INAP CS-1 (ETS 300 374-1) and CS-2 (EN 301
// 140-1), which it was derived from, and the few MAP operations that a gsmSCF
// uses (TS 29.002). They are here because they all share types.
//
// Each type is described once, as a tagged struct; see the bergen command for
// the notation. ber_gen.go holds the encoders and decoders derived from that,
// and ber.Describe prints from the same tags. Names are those of TS 29.078 V16.
//
// A parsed value aliases its input. Parsing into the same value again reuses
// its lists, so nothing is allocated in the steady state.
package camel

import (
	"strconv"

	"github.com/capload/capload/internal/wire/ber"
)

//go:generate go run ../bergen

// Version is a version of CAP, or a capability set of INAP.
type Version = ber.Version

// The versions, oldest first.
const (
	CS1 Version = -2
	CS2 Version = -1
	V1  Version = 1
	V2  Version = 2
	V3  Version = 3
	V4  Version = 4
)

// Versions lists them.
var Versions = []Version{CS1, CS2, V1, V2, V3, V4}

// Sets of them that recur.
var (
	INAP    = ber.Between(CS1, CS2)
	SinceV2 = ber.Between(V2, V4)
	SinceV3 = ber.Between(V3, V4)
)

// IsINAP reports whether v is a capability set.
func IsINAP(v Version) bool { return v < 0 }

// VersionName is "CAP v2" or "INAP CS-1".
func VersionName(v Version) string {
	if IsINAP(v) {
		return "INAP CS-" + strconv.Itoa(int(v-CS1+1))
	}
	return "CAP v" + strconv.Itoa(int(v))
}

// SCCP subsystem numbers (TS 23.003 8.1, 8.2).
const (
	SSN     = 146 // of CAP
	INAPSSN = 241 // by national choice, and the commonest
	HLRSSN  = 6
	MAPSSN  = 147 // of a gsmSCF, for MAP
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
