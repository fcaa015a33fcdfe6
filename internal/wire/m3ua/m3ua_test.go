package m3ua_test

import (
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/m3ua"
)

func TestDataIsLaidOutAsRFC4666Says(t *testing.T) {
	label := m3ua.Label{OPC: 1, DPC: 0x3fff, SI: m3ua.ServiceSCCP, NI: 2, SLS: 9}
	b, mark := m3ua.OpenData(nil, m3ua.NewScope(nil, []byte{0, 0, 0, 101}), label)
	b = m3ua.CloseData(append(b, 0xaa), mark)
	want := testkit.Hex("01 00 0101 00000024" + // version, class and type, length
		"0006 0008 00000065" + // routing context
		"0210 0011 00000001 00003fff 03 02 00 09 aa 000000") // protocol data, padded
	testkit.Equal(t, "message", hex.EncodeToString(b), hex.EncodeToString(want))
	back, payload, err := m3ua.Message(b).Data()
	testkit.Equal(t, "decoded", fmt.Sprintf("%v %x %v", back, payload, err), fmt.Sprint(label, " aa <nil>"))
}

func TestSplitWaitsForAWholeMessageAndRefusesJunk(t *testing.T) {
	whole := m3ua.New(m3ua.BEAT).With(m3ua.TagHeartbeatData, []byte("abc"))
	for n := range whole {
		if m, err := m3ua.Split(whole[:n]); m != nil || err != nil {
			t.Errorf("%d octets give %x, %v", n, m, err)
		}
	}
	for _, junk := range []string{"GET / HTTP/1.1", "\x01\x00\x01\x01\x00\x00\x00\x00", "\x01\x00\x01\x01\x7f\xff\xff\xff"} {
		_, err := m3ua.Split([]byte(junk))
		testkit.Equal(t, junk, err, m3ua.ErrHeader)
	}
}

func TestPointCodes(t *testing.T) {
	for text, want := range map[string]string{
		"4901": "4901 0-19-37", "2-100-5": "4901 2-100-5", "7.255.7": "16383 7-255-7", "0": "0 0-0-0",
		"8-0-0": "none 8-0-0", "1-2-8": "none 1-2-8", "255-255-255": "none 255-255-255", "16777215": "16777215 255-255-255",
	} {
		written := testkit.Must(m3ua.ParsePointCode(text))
		read := func(v m3ua.Variant) string {
			if pc, fits := written.In(v); fits {
				return v.Format(pc)
			}
			return "none"
		}
		testkit.Equal(t, text, read(m3ua.ITU)+" "+read(m3ua.ANSI), want)
		testkit.Equal(t, text+" in China", read(m3ua.China), read(m3ua.ANSI))
	}
	for _, bad := range []string{"", "256-0-0", "1-2", "1--2-3", "1--3", "-1", "16777216", "x"} {
		if pc, err := m3ua.ParsePointCode(bad); err == nil {
			t.Errorf("%q reads as %s", bad, pc)
		}
	}
}

func TestAMaskWidensAnAffectedPointCode(t *testing.T) {
	m := m3ua.New(m3ua.DUNA).WithUint(m3ua.TagAffectedPointCode, 3<<24|8)
	testkit.Equal(t, "7, 8, 15, 16", fmt.Sprint(m.Affects(7), m.Affects(8), m.Affects(15), m.Affects(16)), "false true true false")
}

func FuzzMessage(f *testing.F) {
	f.Add([]byte(m3ua.New(m3ua.ERR).WithUint(m3ua.TagErrorCode, 6).With(m3ua.TagProtocolData, make([]byte, 13))))
	f.Fuzz(func(t *testing.T, b []byte) {
		for m := range m3ua.All(b) {
			if _, payload, _ := m.Data(); len(payload) > len(m) || m.String() == "" {
				t.Fatalf("%x", m)
			}
			m.Affects(1)
		}
	})
}
