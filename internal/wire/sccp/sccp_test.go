package sccp_test

import (
	"encoding/hex"
	"fmt"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

func TestEveryGlobalTitleForm(t *testing.T) {
	for form, want := range map[sccp.GTForm]string{
		sccp.GTNature: "0692 84 214305", sccp.GTType: "0a92 07 214305", sccp.GTTypePlan: "0e92 07 11 214305", sccp.GTFull: "1292 07 11 04 214305",
	} {
		a := sccp.Address{SSN: 146, GT: sccp.GlobalTitle{Form: form, TranslationType: 7, Format: number.InternationalE164, Digits: number.Must("12345")}}
		testkit.Equal(t, want, hex.EncodeToString(a.Append(nil)), hex.EncodeToString(testkit.Hex(want)))
		if err := a.Parse(testkit.Hex(want)); err != nil || !a.GT.Digits.HasPrefix(number.Must("12345")) {
			t.Errorf("%s reads as %v, %v", want, a, err)
		}
	}
	bySubsystem := sccp.Address{RouteOnSSN: true, PointCode: ber.Some[m3ua.PointCode](0x1234), SSN: 146}
	testkit.Equal(t, "on SSN", hex.EncodeToString(bySubsystem.Append(nil)), "43341292")
}

func TestPartsMayComeInAnyOrder(t *testing.T) {
	var m sccp.Message
	err := m.Parse(testkit.Hex("09 81 08 04 01" + "01 dd" + "02 4293" + "02 4292")) // data, calling, called
	testkit.Equal(t, "parts", fmt.Sprintf("%x %x %x %v", m.Called, m.Calling, m.Data, err), "4292 4293 dd <nil>")
}

func TestMessagesSurvive(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		octets := func(most int) []byte { return rapid.SliceOfN(rapid.Byte(), 1, most).Draw(r, "octets") }
		m := sccp.Message{Type: rapid.SampledFrom([]sccp.Type{sccp.UDT, sccp.XUDT, sccp.LUDT}).Draw(r, "type"), Class: sccp.InSequence, Called: octets(20), Calling: octets(20), Data: octets(200)}
		if m.Type != sccp.UDT && rapid.Bool().Draw(r, "segment") {
			m.Segment = ber.Some(sccp.Segment{First: true, Remaining: 3, Reference: 0xabcdef})
		}
		var back sccp.Message
		if err := back.Parse(m.Append(nil)); err != nil || !reflect.DeepEqual(back, m) {
			r.Fatalf("%+v came back as %+v, %v", m, back, err)
		}
	})
}

func segment(reference uint32, first bool, remaining uint8) *sccp.Message {
	return &sccp.Message{Data: []byte{remaining}, Segment: ber.Some(sccp.Segment{First: first, Remaining: remaining, Reference: reference})}
}

func TestReassemblyIsBoundedInOrderTimeAndNumber(t *testing.T) {
	var r sccp.Reassembler
	r.Add(0, 1, segment(1, true, 2))
	r.Add(0, 1, segment(1, false, 1))
	data, whole := r.Add(0, 1, segment(1, false, 0))
	testkit.Equal(t, "in order", fmt.Sprintf("%v %v %v", data, whole, r.Lost), "[2 1 0] true 0")

	r.Add(0, 1, segment(2, true, 2))
	_, whole = r.Add(0, 1, segment(2, false, 0))
	testkit.Equal(t, "with a gap", fmt.Sprint(whole, r.Lost), "false 1")

	r.Add(0, 1, segment(3, true, 1))
	_, whole = r.Add(sccp.ReassemblyTimeout+1, 1, segment(3, false, 0))
	testkit.Equal(t, "too late", fmt.Sprint(whole, r.Lost), "false 2")

	for i := range uint32(sccp.MaxPartialMessages + 10) {
		r.Add(time.Minute, 1, segment(i, true, 1))
	}
	testkit.Equal(t, "pushed out", r.Lost, 12)
}

func FuzzMessage(f *testing.F) {
	for _, typ := range []sccp.Type{sccp.UDT, sccp.XUDT, sccp.LUDT} {
		m := segment(1, true, 1)
		m.Type, m.Called, m.Calling = typ, testkit.Hex("1292071104214305"), testkit.Hex("43341292")
		f.Add(m.Append(nil))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var m sccp.Message
		var a sccp.Address
		if m.Parse(b) == nil && a.Parse(m.Called) == nil && a.SSN != sccp.SubsystemOf(m3ua.ITU, m.Called) {
			t.Fatalf("%x has two subsystems", m.Called)
		}
		sccp.ParseManagement(m3ua.ITU, m.Data)
		new(sccp.Reassembler).Add(0, 1, &m)
	})
}
