package bench

import (
	"bytes"
	"encoding/asn1"

	"github.com/capload/capload/internal/wire/camel"
)

// standardInitialDP is the reference InitialDP for encoding/asn1.
type standardInitialDP struct {
	ServiceKey             int    `asn1:"tag:0"`
	CallingPartyNumber     []byte `asn1:"tag:3,optional"`
	CallingPartysCategory  []byte `asn1:"tag:5,optional"`
	LocationNumber         []byte `asn1:"tag:10,optional"`
	HighLayerCompatibility []byte `asn1:"tag:23,optional"`
	BearerCapability       struct {
		BearerCap []byte `asn1:"tag:0"`
	} `asn1:"tag:27,optional"`
	EventTypeBCSM       asn1.Enumerated `asn1:"tag:28,optional"`
	IMSI                []byte          `asn1:"tag:50,optional"`
	LocationInformation struct {
		Age       int
		VLRNumber []byte `asn1:"tag:1,optional"`
		Cell      struct {
			CellGlobalID []byte `asn1:"tag:0"`
		} `asn1:"tag:3,optional"`
	} `asn1:"tag:52,optional"`
	BasicServiceCode struct {
		Teleservice []byte `asn1:"tag:3"`
	} `asn1:"tag:53,optional"`
	CallReferenceNumber  []byte `asn1:"tag:54,optional"`
	MSCAddress           []byte `asn1:"tag:55,optional"`
	CalledPartyBCDNumber []byte `asn1:"tag:56,optional"`
	TimeAndTimezone      []byte `asn1:"tag:57,optional"`
}

// baselineBenchmarks sets our InitialDP codec beside the standard library's, on the same bytes.
func baselineBenchmarks(begins []sample) []benchmark {
	type both struct {
		encoded []byte
		value   standardInitialDP
	}
	ours := arguments(begins)[camel.InitialDP.String()]
	items := make([]both, len(ours))
	for i := range items {
		items[i].encoded = ours[i].Parameter
		_, _ = asn1.Unmarshal(items[i].encoded, &items[i].value) // encoding it back is checked below
	}
	size := func(b *both) int { return len(b.encoded) }
	return append(argumentBenchmarks("initialDP", ours),
		each("encoding-asn1/decode", items, size, func() func(*both) bool {
			padded := new(struct {
				_     padding
				value standardInitialDP
				_     padding
			})
			return func(b *both) bool { _, err := asn1.Unmarshal(b.encoded, &padded.value); return err == nil }
		}),
		each("encoding-asn1/encode", items, size, func() func(*both) bool {
			return func(b *both) bool {
				out, err := asn1.Marshal(b.value)
				return err == nil && bytes.Equal(out, b.encoded)
			}
		}))
}
