package sccp_test

import (
	"encoding/hex"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

func bestFit(address string, l m3ua.Label) m3ua.Variant {
	m := sccp.Message{Called: testkit.Hex(address), Calling: testkit.Hex(address)}
	fits := m.Fits(l)
	return m3ua.Variant(slices.Index(fits[:], slices.Max(fits[:])))
}

func TestAddressesAreReadWrittenAndToldApart(t *testing.T) {
	for v, addresses := range map[m3ua.Variant]map[string]string{
		m3ua.ANSI: {
			"c392040201":         "PC 1-2-4 SSN 146",
			"c192":               "SSN 146",
			"899209991900000010": "GT 999100000001 SSN 146",
			"8592091199190100":   "GT 9991100 SSN 146",
			"8b92ff00fe0a2143":   "GT 1234 PC 254-0-255 SSN 146",
		},
		m3ua.China: {"4304020192": "PC 1-2-4 SSN 146", "13040201920012042143": "GT 1234 PC 1-2-4 SSN 146"},
		m3ua.ITU:   {"43010092": "PC 1 SSN 146", "130100920012042143": "GT 1234 PC 1 SSN 146"},
	} {
		for encoded, want := range addresses {
			var a sccp.Address
			testkit.Equal(t, encoded+" looks like", bestFit(encoded, m3ua.Label{}), v)
			testkit.Equal(t, "error", a.ParseAs(v, testkit.Hex(encoded)), nil)
			testkit.Equal(t, "text", a.String(), want)
			testkit.Equal(t, "encoded again", hex.EncodeToString(a.Append(nil)), encoded)
		}
	}
}

func TestTheNationalBitAloneDoesNotMakeAnAddressANSI(t *testing.T) {
	for _, encoded := range []string{"c3010092", "c292", "92920011049909", "8a920099190000", "8692049919"} {
		testkit.Equal(t, encoded, bestFit(encoded, m3ua.Label{}), m3ua.ITU)
	}
	testkit.Equal(t, "with the label's point code", bestFit("c304020192", m3ua.Label{DPC: 0x010204}), m3ua.China)
	testkit.Equal(t, "with the label's point code", bestFit("8b040292001234", m3ua.Label{DPC: 0x0204}), m3ua.ITU)
}

func TestAnANSINetworkReadsAnInternationalAddressAsITU(t *testing.T) {
	var a sccp.Address
	testkit.Equal(t, "error", a.ParseAs(m3ua.ANSI, testkit.Hex("130100920012042143")), nil)
	testkit.Equal(t, "text", a.String(), "GT 1234 PC 1 SSN 146")
}

func TestChangingAnEncodedAddressChangesOnlyThatElement(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		v, encoded := m3ua.Variant(rapid.IntRange(0, 2).Draw(r, "variant")), rapid.SliceOfN(rapid.Byte(), 0, 32).Draw(r, "address")
		if len(encoded) > 0 {
			encoded[0] &^= 0x20 // most of the spare forms of title
		}
		(&sccp.Message{Called: encoded, Data: encoded}).Fits(m3ua.Label{})
		ssn, routedTo := sccp.SubsystemOf(v, encoded), sccp.RoutedTo(v, encoded)
		var want, got sccp.Address
		if want.ParseAs(v, encoded) != nil {
			return
		}
		if ssn != want.SSN || want.RouteOnSSN && routedTo != want.PointCode {
			r.Fatalf("SSN %d and point code %v in %s", ssn, routedTo, want)
		}
		changed := sccp.AppendWithSubsystem(nil, v, sccp.AppendWithPointCode(nil, v, encoded, want.PointCode.V, 77), 6)
		want.SSN = 6
		if want.PointCode.Set {
			want.PointCode = ber.Some[m3ua.PointCode](77)
		}
		if err := got.ParseAs(v, changed); err != nil || got != want {
			r.Fatalf("got %s, want %s: %v", got, want, err)
		}
	})
}
