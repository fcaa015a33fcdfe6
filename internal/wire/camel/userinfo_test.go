package camel_test

import (
	"encoding/hex"
	"slices"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// external wraps a value as the user information of a GPRS dialogue.
func external(value string) []byte {
	b := testkit.Hex(value)
	return slices.Concat([]byte{0x28, byte(len(b) + 11)}, testkit.Hex("06 07 04000001010502 a0"), []byte{byte(len(b))}, b)
}

// The module of TS 29.078 8.1.1 has no IMPLICIT TAGS.
func TestTheGPRSReferenceIsSentWithExplicitTagsAndReadWithEither(t *testing.T) {
	const explicit, implicit = "30 0e a0 06 02 04 04997bfa a1 04 02 02 03e9", "30 0a 80 04 04997bfa 81 02 03e9"
	want := camel.GPRSReference{Destination: ber.Some[int32](0x04997bfa), Origination: ber.Some[int32](1001)}
	testkit.Equal(t, "sent", hex.EncodeToString(want.AppendUserInformation(nil)), hex.EncodeToString(external(explicit)))
	for _, value := range []string{explicit, implicit, "30 80 a0 80 02 04 04997bfa 0000 a1 04 02 02 03e9 0000"} {
		testkit.Equal(t, value, testkit.Must(camel.FindGPRSReference(external(value))), want)
	}
	testkit.Equal(t, "none", testkit.Must(camel.FindGPRSReference(nil)), camel.GPRSReference{})
}

func TestAGPRSReferenceThatCannotBeReadIsAnError(t *testing.T) {
	for _, value := range []string{"02 01 05", "30 05 a0 03 04 01 05", "30 03 a0 05 02", "30 02 80 00", "30 03 85 01 01", ""} {
		if r, err := camel.FindGPRSReference(external(value)); err == nil {
			t.Errorf("%s was read as %v", value, r)
		}
	}
}
