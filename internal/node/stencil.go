package node

import (
	"bytes"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// The InitialDPs of one call type differ in a few strings, and those seldom in
// length. So one is encoded for each shape, and the others are copies of it with
// their own strings written over its.

// maxStencils bounds the shapes that a call type keeps. Any others are encoded every time.
const maxStencils = 16

// varyingStrings is the contents of the parameters that vary.
type varyingStrings [Varyings][20]byte

// shape is all else that an InitialDP's encoding depends on, beside its Template.
type shape struct {
	lengths    [Varyings]uint8
	gap        ber.Opt[camel.CGEncountered]
	version    camel.Version
	serviceKey camel.ServiceKey
}

// stencil is an encoded InitialDP, and where its varying strings lie.
type stencil struct {
	shape   shape
	encoded []byte
	holes   []hole
}

// hole is a part of the encoding, and the string that belongs there.
type hole struct{ place, content []byte }

// newStencil finds each string by changing it, and seeing where the encoding changes.
// One that the version does not send is nowhere.
func newStencil(s shape, strings *varyingStrings, encode func([]byte, camel.Version) []byte) stencil {
	made := stencil{shape: s, encoded: encode(nil, s.version)}
	for v := range Varyings {
		strings[v][0]++
		changed := encode(nil, s.version)
		strings[v][0]--
		if bytes.Equal(changed, made.encoded) {
			continue
		}
		at := 0
		for changed[at] == made.encoded[at] {
			at++
		}
		made.holes = append(made.holes, hole{made.encoded[at:][:s.lengths[v]], strings[v][:s.lengths[v]]})
	}
	return made
}

func (s *stencil) append(b []byte) []byte {
	for _, h := range s.holes {
		copy(h.place, h.content)
	}
	return append(b, s.encoded...)
}
