package sccp_test

import (
	"encoding/hex"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/sccp"
)

func TestANSIAddressesAreReadAndWritten(t *testing.T) {
	for encoded, want := range map[string]string{
		"c392040201":         "PC 1-2-4 SSN 146",
		"c192":               "SSN 146",
		"899209991900000010": "GT 999100000001 SSN 146",
		"8592091199190100":   "GT 9991100 SSN 146",
		"8b92ff00fe0a2143":   "GT 1234 PC 254-0-255 SSN 146",
	} {
		var a sccp.ANSIAddress
		testkit.Equal(t, encoded+" is ANSI", sccp.IsANSI(testkit.Hex(encoded)), true)
		testkit.Equal(t, "error", a.Parse(testkit.Hex(encoded)), nil)
		testkit.Equal(t, "text", a.String(), want)
		testkit.Equal(t, "encoded again", hex.EncodeToString(a.Append(nil)), encoded)
	}
}

func TestITUAddressesWithTheNationalBitAreNotANSI(t *testing.T) {
	for _, encoded := range []string{"c3010092", "c292", "92920011049909", "8a920099190000", "8692049919", "43010092", ""} {
		testkit.Equal(t, encoded, sccp.IsANSI(testkit.Hex(encoded)), false)
	}
}
