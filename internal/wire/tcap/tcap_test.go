package tcap_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/tcap"
)

var capV2 = ber.OID(testkit.Hex("04000001003201"))

func TestMessagesAreLaidOutAsQ773Says(t *testing.T) {
	one, short := tcap.FullTID(1), tcap.TID{Value: 0xab, Len: 1}
	const external = "06 07 00118605010101"
	for want, m := range map[string]tcap.Message{
		"62 26 4804 00000001 6b1e 281c" + external + "a011 600f 80020780 a109 0607 04000001003201": {
			Type: tcap.Begin, OTID: one, Dialogue: tcap.Dialogue{Kind: tcap.DialogueRequest, Context: capV2},
		},
		"65 0d 4804 00000001 4901 ab 6c02 a100":                                 {Type: tcap.Continue, OTID: one, DTID: short, Components: []byte{0xa1, 0}},
		"65 10 4804 00000001 4904 fedcba98 6c02 a100":                           {Type: tcap.Continue, OTID: one, DTID: tcap.FullTID(0xfedcba98), Components: []byte{0xa1, 0}},
		"65 7f 4804 00000001 4904 00000001 6c71" + strings.Repeat("00", 0x71):   {Type: tcap.Continue, OTID: one, DTID: one, Components: make([]byte, 0x71)},
		"65 8180 4804 00000001 4904 00000001 6c72" + strings.Repeat("00", 0x72): {Type: tcap.Continue, OTID: one, DTID: one, Components: make([]byte, 0x72)},
		"67 06 4901 ab 4a01 01":                                                 {Type: tcap.Abort, DTID: short, PAbort: ber.Some(tcap.UnrecognizedTransactionID)},
		"67 17 4901 ab 6b12 2810" + external + "a005 6403 800100":               {Type: tcap.Abort, DTID: short, Dialogue: tcap.Dialogue{Kind: tcap.DialogueAbort}},
		"67 2f 4901 ab 6b2a 2828" + external + "a01d 611b 80020780 a109 0607 04000001003201 a203 020101 a305 a103 020102": {
			Type: tcap.Abort, DTID: short, Dialogue: tcap.Dialogue{Kind: tcap.DialogueResponse, Context: capV2, Refused: true, Diagnostic: tcap.ContextNotSupported},
		},
	} {
		testkit.Equal(t, "encoding", hex.EncodeToString(m.Append(nil)), hex.EncodeToString(testkit.Hex(want)))
		var back tcap.Message
		if err := back.Parse(testkit.Hex(want)); err != nil || !reflect.DeepEqual(back, m) {
			t.Errorf("%s reads as %+v, %v", want, back, err)
		}
		testkit.Equal(t, "destination", tcap.Destination(testkit.Hex(want)), m.DTID)
	}
}

func TestComponentsAreLaidOutAsQ773Says(t *testing.T) {
	id := ber.Some[tcap.InvokeID]
	for want, c := range map[string]tcap.Component{
		"a106 020180 02011f":             {Kind: tcap.Invoke, ID: id(-128), Code: 31},
		"a10b 020100 800105 020131 0500": {Kind: tcap.Invoke, ID: id(0), Linked: id(5), Code: 49, Parameter: []byte{5, 0}},
		"a203 020101":                    {Kind: tcap.ReturnResult, ID: id(1)},
		"a20a 020101 3005 020130 8000":   {Kind: tcap.ReturnResult, ID: id(1), Code: 48, Parameter: []byte{0x80, 0}},
		"a306 020101 020106":             {Kind: tcap.ReturnError, ID: id(1), Code: 6},
		"a406 020101 810102":             {Kind: tcap.Reject, ID: id(1), Problem: tcap.MistypedParameter},
		"a405 0500 800102":               {Kind: tcap.Reject, Problem: tcap.BadlyStructuredComponent},
	} {
		testkit.Equal(t, "encoding", hex.EncodeToString(c.Append(nil)), hex.EncodeToString(testkit.Hex(want)))
		var back tcap.Component
		_, err := back.Parse(testkit.Hex(want))
		testkit.Equal(t, want, fmt.Sprint(back, err), fmt.Sprint(c, nil))
	}
}

func TestAcceptsWhatRealPeersSend(t *testing.T) {
	var m tcap.Message
	var c tcap.Component
	err := m.Parse(testkit.Hex("65 80 4802 0102 4903 030405" + // indefinite, with short ids
		"6b80 2880 0607 00118605010101 a080 6180 a109 0607 04000001003201 a203 020100 a305 a103 020100 0000 0000 0000 0000" + // no protocol version
		"6c80 a180 02020080 02011f 0000 0000 0000")) // an unsigned invoke id
	_, componentErr := c.Parse(m.Components)
	testkit.Equal(t, "message", fmt.Sprint(err, m.OTID, m.DTID, m.Dialogue.Context, m.Dialogue.Refused), "<nil> 0102 030405 0.4.0.0.1.0.50.1 false")
	testkit.Equal(t, "component", fmt.Sprint(componentErr, c.ID.V, c.Code), "<nil> -128 31")
}

func TestABrokenMessageStillNamesItsTransaction(t *testing.T) {
	var m tcap.Message
	if m.Parse(testkit.Hex("65 7f 4801 aa 4904 00000007 6c05")) == nil {
		t.Error("no error")
	}
	testkit.Equal(t, "ids", m.OTID.String()+" "+m.DTID.String(), "aa 00000007")
}

func FuzzMessage(f *testing.F) {
	c := tcap.Component{Kind: tcap.ReturnResult, ID: ber.Some[tcap.InvokeID](1), Code: 48, Parameter: []byte{0x80, 0}}
	f.Add((&tcap.Message{Type: tcap.End, DTID: tcap.FullTID(1), Dialogue: tcap.Dialogue{Kind: tcap.DialogueResponse, Context: capV2}, Components: c.Append(nil)}).Append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		var m, back tcap.Message
		tcap.Destination(b)
		if m.Parse(b) != nil || len(m.Dialogue.Context) > tcap.MaxContextLen {
			return
		}
		if err := back.Parse(m.Append(nil)); err != nil || back.OTID != m.OTID || back.DTID != m.DTID || !bytes.Equal(back.Components, m.Components) {
			t.Fatalf("%+v came back as %+v, %v", m, back, err)
		}
		for rest := m.Components; len(rest) > 0; {
			rest, _ = new(tcap.Component).Parse(rest)
		}
	})
}
