package ber_test

import (
	"bytes"
	"encoding/asn1"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
)

func TestNextReadsEveryFormOfTagAndLength(t *testing.T) {
	for _, c := range []struct {
		name, input   string
		tag           ber.Tag
		content, rest string
	}{
		{"short", "04 02 aabb ff", 0x04, "aabb", "ff"},
		{"long", "04 81 02 aabb", 0x04, "aabb", ""},
		{"not minimal", "04 84 00000002 aabb ff", 0x04, "aabb", "ff"},
		{"high tag", "9f 32 01 aa", 0x329f, "aa", ""},
		{"low tag in high form", "9f 05 01 aa", 0x85, "aa", ""},
		{"indefinite", "30 80 040100 0000 ff", 0x30, "040100", "ff"},
		{"indefinite within indefinite", "30 80 a080 0500 0000 0000", 0x30, "a08005000000", ""},
		{"cut short", "04 05 aa", 0, "", ""},
		{"indefinite and primitive", "04 80 0000", 0, "", ""},
		{"never closed", "30 80 0500", 0, "", ""},
		{"length that overflows", "04 88 ffffffffffffffff", 0, "", ""},
	} {
		tag, content, rest := ber.Next(testkit.Hex(c.input))
		testkit.Equal(t, c.name, fmt.Sprintf("%x %x %x", tag, content, rest), fmt.Sprintf("%x %s %s", c.tag, c.content, c.rest))
	}
}

func TestDeepNestingCostsNoStack(t *testing.T) {
	const depth = 1_000_000
	tag, content, _ := ber.Next(append(bytes.Repeat([]byte{0x30, 0x80}, depth), make([]byte, 2*depth)...))
	testkit.Equal(t, "tag", tag, ber.TagSequence)
	testkit.Equal(t, "length", len(content), 4*(depth-1))
}

func TestWritesWhatTheStandardLibraryDoes(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n, content := rapid.Int64().Draw(r, "n"), make([]byte, rapid.IntRange(0, 70000).Draw(r, "length"))
		if got := ber.AppendInt([]byte{0x02}, n); !bytes.Equal(got, testkit.Must(asn1.Marshal(n))) {
			r.Fatalf("INTEGER %d is %x", n, got)
		} else if back, ok := ber.Int[int64](got[2:]); !ok || back != n {
			r.Fatalf("%x reads as %d", got, back)
		}
		if got := ber.AppendContent([]byte{0x04}, content); !bytes.Equal(got, testkit.Must(asn1.Marshal(content))) {
			r.Fatalf("a string of %d octets starts %x", len(content), got[:5])
		}
	})
}

func TestIntRefusesWhatDoesNotFit(t *testing.T) {
	for _, content := range []string{"", "0100", "010000000000000000"} {
		if v, ok := ber.Int[int8](testkit.Hex(content)); ok {
			t.Errorf("%q reads as %d", content, v)
		}
	}
}

func TestJoinsAConstructedString(t *testing.T) {
	testkit.Equal(t, "joined", fmt.Sprintf("%x", ber.Join(testkit.Hex("0401aa 0402bbcc"))), "aabbcc")
}

func FuzzNext(f *testing.F) {
	f.Add(testkit.Hex("30 80 a080 9f3201aa 0000 048102aabb 0000"))
	f.Fuzz(func(t *testing.T, b []byte) {
		tag, content, rest := ber.Next(b)
		if tag != 0 && len(content)+len(rest)+2 > len(b) {
			t.Fatalf("%x gives more than it has", b)
		}
		var standard asn1.RawValue
		if after, err := asn1.Unmarshal(b, &standard); err == nil && standard.Tag < 1<<21 && b[0] != 0 && (!bytes.Equal(content, standard.Bytes) || !bytes.Equal(rest, after)) {
			t.Fatalf("%x is split otherwise by encoding/asn1", b)
		}
		ber.Join(content)
		_ = ber.OID(b).String()
	})
}
