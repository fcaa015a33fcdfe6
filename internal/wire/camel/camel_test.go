package camel_test

import (
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// eachValue visits the argument and the result of every operation, in every version that has it.
func eachValue(visit func(op camel.Op, v camel.Version, newValue func() camel.Value)) {
	for _, v := range camel.Versions {
		for _, op := range camel.Ops(v) {
			o, _ := op.Lookup()
			for _, newValue := range []func() camel.Value{o.NewArgument, o.NewResult} {
				if newValue != nil {
					visit(op, v, newValue)
				}
			}
		}
	}
}

func describe(v camel.Value) ber.Node { return ber.Describe(reflect.ValueOf(v)) }

func TestEveryValueSurvivesEvenWhenReused(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		seed, density := rapid.Uint64().Draw(r, "seed"), rapid.Float64Range(0, 1).Draw(r, "density")
		eachValue(func(op camel.Op, v camel.Version, newValue func() camel.Value) {
			filler := testkit.NewFiller(seed, v, density)
			value, back := filler.Fill(newValue()), filler.Fill(newValue())
			if err := back.Parse(value.Append(nil, v), v); err != nil || !reflect.DeepEqual(describe(value), describe(back)) {
				r.Fatalf("%v in v%d: %v\n%v\ncame back as\n%v", op, v, err, describe(value), describe(back))
			}
		})
	})
}

func TestCodecsDoNotAllocate(t *testing.T) {
	eachValue(func(op camel.Op, v camel.Version, newValue func() camel.Value) {
		value, back := testkit.NewFiller(1, v, 1).Fill(newValue()), newValue()
		var b []byte
		testkit.Equal(t, op.String(), testing.AllocsPerRun(10, func() {
			b = value.Append(b[:0], v)
			_ = back.Parse(b, v)
		}), 0)
	})
}

func TestEachVersionHasItsOwnEncoding(t *testing.T) {
	var grant camel.ApplyChargingArg
	grant.Characteristics.TimeDurationCharging.Put().MaxCallPeriodDuration = 1
	grant.Characteristics.TimeDurationCharging.V.ReleaseWithTone()
	gateway := camel.InitialDPArg{Extension: ber.Some(camel.InitialDPArgExtension{GMSCAddress: []byte{0x91}, GMSCAddressV2: []byte{0x91}})}
	for _, c := range []struct {
		value camel.Value
		want  [3]string
	}{
		{&grant, [3]string{"800101a1030101ff", "8001018101ff8301ff", "8001018101ffa3030101ff"}},
		{&gateway, [3]string{"bf3b03810191", "bf3b03800191", "bf3b03800191"}},
		{&camel.SpecializedResourceReportArg{Complete: true, AllAnnouncementsComplete: true}, [3]string{"0500", "0500", "9f3200"}},
	} {
		for i, want := range c.want {
			if got := hex.EncodeToString(c.value.Append(nil, camel.V2+camel.Version(i))); !strings.HasSuffix(got, want) {
				t.Errorf("%T in v%d is %s, which does not end in %s", c.value, 2+i, got, want)
			}
		}
	}
	testkit.Equal(t, "codes", fmt.Sprint(camel.ContinueWithArgument.Code(camel.V3), camel.ContinueWithArgument.Code(camel.V4), camel.ForCall.Op(56)), "56 88 continueWithArgument")
	testkit.Equal(t, "code 71", fmt.Sprint(camel.ForGPRS.Op(71), camel.ForInterrogation.Op(71)), "applyChargingGPRS anyTimeInterrogation")
}

func TestTheGPRSChargingStringsHoldAWholeSequence(t *testing.T) {
	var record camel.FurnishChargingInformationGPRSArg
	var advice camel.SendChargingInformationGPRSArg
	record.Characteristics.Put().Value.Put().Sequence1.FreeFormatData = []byte{0xaa}
	advice.Characteristics.Value.Put().Advice.AOCInitial.E1 = ber.Some[int32](1)
	testkit.Equal(t, "record", hex.EncodeToString(record.Append(nil, camel.V3)), "04073005a0038001aa")
	testkit.Equal(t, "advice", hex.EncodeToString(advice.Append(nil, camel.V3)), "300b80093007a005a003800101")
}

func TestWhatOnlyETSIsINAPHasFollowsItsASN1(t *testing.T) {
	grant := camel.ApplyChargingArg{Opaque: []byte{0}, SendCalculation: ber.Some(true), PartyToCharge: ber.Some(camel.Sending(camel.Leg1))}
	mobile := camel.InitialDPArg{IMSI: []byte{0x10}, MSCAddress: []byte{0x91}, TimeAndTimezone: []byte{1}}
	connect := camel.ConnectArg{DestinationRoutingAddress: []number.Party{{4}}, CutAndPaste: ber.Some[int32](2), SuppressionOfAnnouncement: true}
	for _, c := range []struct {
		value    camel.Value
		cs1, cs2 string
	}{
		{&grant, "300b8001008101ffa203800101", "300b8001008101ffa203800101"},
		{&mobile, "3003800100", "300b8001009f3201109f370191"},
		{&connect, "3008a003040104830102", "300ba0030401048301029f3700"},
	} {
		testkit.Equal(t, "CS-1", hex.EncodeToString(c.value.Append(nil, camel.CS1)), c.cs1)
		testkit.Equal(t, "CS-2", hex.EncodeToString(c.value.Append(nil, camel.CS2)), c.cs2)
	}
}

func TestErrorParametersFollowTheirASN1(t *testing.T) {
	testkit.Equal(t, "cancelFailed", hex.EncodeToString((&camel.CancelFailedParameter{Problem: camel.TooLate, Operation: 5}).Append(nil, camel.V2)), "3006800101810105")
	testkit.Equal(t, "taskRefused", hex.EncodeToString((&camel.ErrorReason{Reason: ber.Some[camel.Enum](2)}).Append(nil, camel.V2)), "0a0102")
}

func TestUnknownElementsAreSkippedAndMissingOnesNamed(t *testing.T) {
	var arg camel.ResetTimerArg
	err := arg.Parse(testkit.Hex("30 80 9f7001ff 810105 bf7180 0500 0000 0000"), camel.V2)
	testkit.Equal(t, "with extensions", fmt.Sprint(arg.Seconds, err), "5 <nil>")
	testkit.Equal(t, "without its value", fmt.Sprint(arg.Parse(testkit.Hex("3003 800100"), camel.V2)), "timervalue: mandatory element is missing")
}

func TestAnotherStacksArgumentsDecodeAndEncodeAlike(t *testing.T) {
	for _, row := range testkit.Arguments(t) {
		op, v := camel.ForCall.Op(row.Opcode), camel.Version(row.Phase)
		o, _ := op.Lookup()
		value := o.NewArgument()
		if row.Kind != "arg" {
			value = o.NewResult()
		}
		testkit.Equal(t, row.ID, op.String(), row.Op)
		testkit.Equal(t, row.ID, value.Parse(testkit.Hex(row.Hex), v), nil)
		testkit.Equal(t, row.ID, hex.EncodeToString(value.Append(nil, v)), row.Hex)
	}
}

func FuzzValue(f *testing.F) {
	eachValue(func(op camel.Op, v camel.Version, newValue func() camel.Value) {
		f.Add(int32(op), uint8(v), testkit.NewFiller(1, v, 1).Fill(newValue()).Append(nil, v))
	})
	f.Fuzz(func(t *testing.T, code int32, version uint8, b []byte) {
		camel.ParseAbortReason(b)
		_, _ = camel.FindGPRSReference(b)
		o, _ := camel.Op(code).Lookup()
		for _, newValue := range []func() camel.Value{o.NewArgument, o.NewResult} {
			if newValue == nil {
				continue
			}
			v, value := camel.Versions[int(version)%len(camel.Versions)], newValue()
			if value.Parse(b, v) == nil && describe(value).Kind != ber.Record {
				t.Fatalf("%x is described as %v", b, describe(value))
			}
			value.Append(nil, v)
		}
	})
}
