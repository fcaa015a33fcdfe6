package ussd_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ussd"
)

func TestPacksAsTS23038Says(t *testing.T) {
	for _, c := range []struct {
		text   string
		scheme ussd.Scheme
		hex    string
	}{
		{"*100#", ussd.GSM7, "aa180c3602"},
		{"hellohello", ussd.GSM7, "e8329bfd4697d9ec37"},
		{"1234567", ussd.GSM7, "31d98c56b3dd1a"}, // the spare septet is a carriage return
		{"€", ussd.GSM7, "9b32"},
		{"Да", ussd.UCS2, "04140430"},
	} {
		encoded := testkit.Must(ussd.Encode(c.text, c.scheme))
		back, _ := encoded.AppendUTF8(nil)
		testkit.Equal(t, c.text, hex.EncodeToString(encoded.Octets), c.hex)
		testkit.Equal(t, c.hex, string(back), c.text)
	}
}

func TestRefusesWhatCannotBeSent(t *testing.T) {
	for text, why := range map[string]string{"Да": "use ucs2", "": "1 to 160", strings.Repeat("a", 183): "1 to 160"} {
		_, err := ussd.Encode(text, ussd.GSM7)
		testkit.Contains(t, fmt.Sprint(err), why)
	}
}

func TestTextSurvives(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		for i, pattern := range []string{`[@a-zA-Z0-9 *#\n{}€éÄΩ]{1,90}`, `[a-zа-я你好😀]{1,40}`} {
			scheme := []ussd.Scheme{ussd.GSM7, ussd.UCS2}[i]
			text := rapid.StringMatching(pattern).Draw(r, "text")
			if back, known := testkit.Must(ussd.Encode(text, scheme)).AppendUTF8(nil); !known || string(back) != text {
				r.Fatalf("%q came back as %q", text, back)
			}
		}
	})
}

func FuzzText(f *testing.F) {
	f.Add(byte(ussd.GSM7), testkit.Hex("aa180c3602"))
	f.Fuzz(func(t *testing.T, scheme byte, b []byte) {
		if text := (ussd.Text{Scheme: ussd.Scheme(scheme), Octets: b}).String(); strings.ContainsFunc(text, unicode.IsControl) {
			t.Fatalf("%x is shown as %q", b, text)
		}
	})
}
