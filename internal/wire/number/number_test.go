package number_test

import (
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/number"
)

func TestEncodesAsTheStandardsSay(t *testing.T) {
	odd, national := number.Must("12345"), number.Format{Nature: number.National, Plan: number.E164}
	west := time.Date(2026, 1, 31, 23, 4, 5, 0, time.FixedZone("", -(3*3600+1800)))
	for _, c := range []struct {
		got       fmt.Stringer
		hex, text string
	}{
		{number.AppendParty(nil, odd, number.InternationalE164, number.NetworkProvided), "8413214305", "12345 (international)"},
		{number.AppendParty(nil, number.Must("0123"), national, 0), "03101032", "0123 (national)"},
		{number.AppendGeneric(nil, odd, national), "008313214305", "12345 (national)"},
		{number.AppendAddress(nil, odd, number.InternationalE164), "912143f5", "12345 (international)"},
		{number.AppendAddress(nil, number.Must("*100#"), number.Format{Nature: number.Unknown, Plan: number.E164}), "811a00fb", "*100# (unknown)"},
		{number.AppendIdentity(nil, number.Must("001010123456789")), "00010121436587f9", "001010123456789"},
		{number.AppendKeyed(nil, testkit.Must(number.ISUP.Parse("1*#"))), "20b10c", "1*#"},
		{number.AppendCause(nil, number.UserBusy), "8091", "cause 17 (user busy)"},
		{number.AppendTimeAndTimezone(nil, west), "0262101332405049", "2026-01-31 23:04:05 -03:30"},
		{testkit.Must(number.ParseAPN("a.bc")), "0161026263", "a.bc"},
	} {
		testkit.Equal(t, c.text, hex.EncodeToString(reflect.ValueOf(c.got).Bytes()), c.hex)
		testkit.Equal(t, c.hex, c.got.String(), c.text)
	}
}

func TestDigitsSurviveEveryEncoding(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		text := rapid.StringMatching(`[0-9]{1,30}`).Draw(r, "digits")
		d := number.Must(text)
		for _, back := range []number.Digits{
			number.AppendParty(nil, d, number.InternationalE164, 0).Digits(), number.AppendAddress(nil, d, number.InternationalE164).Digits(),
			number.AppendIdentity(nil, d).Digits(), number.AppendIdentity(make([]byte, 0, 20), d).Digits(), number.AppendKeyed(nil, d).Digits(),
		} {
			if back != d || back.String() != text {
				r.Fatalf("%s came back as %s", text, back)
			}
		}
		if len(text) <= number.MaxDecimalWidth && number.Decimal(d.Value(), len(text)) != d {
			r.Fatalf("%s is not its own decimal", text)
		}
	})
}

func FuzzStrings(f *testing.F) {
	f.Add(testkit.Hex("8413214305"))
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, s := range []fmt.Stringer{number.Party(b), number.Generic(b), number.Keyed(b), number.Address(b), number.Identity(b), number.Cause(b), number.Timestamp(b), number.APN(b)} {
			if text := s.String(); strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
				t.Fatalf("%T %x is shown as %q", s, b, text)
			}
		}
	})
}
