//go:build interop

package interop_test

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/internal/wire/ussd"
)

func address(digits string, ssn sccp.SSN) []byte {
	a := sccp.Address{SSN: ssn, GT: sccp.GlobalTitle{Form: sccp.GTFull, Format: number.InternationalE164, Digits: number.Must(digits)}}
	return a.Append(nil)
}

// dialogue records a Begin with one component, in the operation's usual context.
func (r *recording) dialogue(op camel.Op, v camel.Version, c tcap.Component) {
	o, _ := op.Lookup()
	ssn := sccp.SSN(camel.SSN)
	switch {
	case o.Purpose.IsMAP():
		ssn = camel.HLRSSN
	case camel.IsINAP(v):
		ssn = camel.INAPSSN
	}
	c.ID = ber.Some[tcap.InvokeID](1)
	r.frame(ssn, tcap.Message{
		Type: tcap.Begin, OTID: tcap.FullTID(uint32(len(r.ours))), Components: c.Append(nil),
		Dialogue: tcap.Dialogue{Kind: tcap.DialogueRequest, Context: o.Purpose.Context(v).OID},
	})
}

func (r *recording) frame(ssn sccp.SSN, m tcap.Message) {
	framer, e := network.Framer{Type: sccp.LUDT}, network.Envelope{Label: m3ua.Label{OPC: 1, DPC: 2, SI: m3ua.ServiceSCCP}, Called: address("99901", ssn), Calling: address("99902", ssn)}
	data := m.Append(nil)
	if len(data) < 200 {
		framer.Type = sccp.UDT
	}
	r.add(false, framer.Append(nil, nil, &e, data))
}

// legal mends what our types allow and the standard does not.
func legal(value camel.Value) camel.Value {
	side := camel.Sending
	switch value.(type) {
	case *camel.ApplyChargingReportArg, *camel.CallInformationReportArg, *camel.EventReportBCSMArg:
		side = camel.Receiving
	}
	mend(reflect.ValueOf(value).Elem(), side)
	return value
}

// sharedWithITU leaves out what only ETSI's INAP has: tshark reads ITU-T's. The camel package tests those parts.
func sharedWithITU(value camel.Value, v camel.Version) camel.Value {
	if !camel.IsINAP(v) {
		return value
	}
	switch x := value.(type) {
	case *camel.ApplyChargingArg:
		x.SendCalculation.Set = false
	case *camel.ConnectArg:
		x.SuppressionOfAnnouncement = false
	case *camel.InitialDPArg:
		x.IMSI, x.CallReferenceNumber, x.MSCAddress, x.CalledPartyBCDNumber = nil, nil, nil, nil
		x.SubscriberState.Set, x.LocationInformation.Set, x.ExtBasicServiceCode.Set = false, false, false
	case *camel.ContinueWithArgumentArg: // it has no default for the leg
		x.LegID = ber.Some(camel.Sending(camel.Leg1))
	case *camel.CancelArg: // and in both, unlike in CAP, these are mandatory
		x.CallSegmentToCancel.V = camel.CallSegmentToCancel{InvokeID: ber.Some[int32](1), CallSegmentID: ber.Some(camel.InitialSegment)}
	}
	return value
}

func mend(v reflect.Value, side func(camel.Leg) camel.LegID) {
	switch x := v.Addr().Interface().(type) {
	case *camel.LegID:
		*x = side(x.Or(1))
	case *camel.ConnectToResourceArg: // this and the next have a CHOICE that is described as two optional elements
		x.None = x.IPRoutingAddress == nil
	case *camel.BarringFeature:
		if x.BearerService != nil {
			x.Teleservice = nil
		}
	case *camel.DPSpecificInfoAlt:
		x.Complete()
	case *camel.DPSpecificCriteriaAlt: // likewise, its first member is not OPTIONAL
		if len(x.ChangeOfPositionControlInfo) == 0 {
			x.Reset()
		}
	}
	switch {
	case v.Kind() == reflect.Struct && v.Type() != reflect.TypeFor[ussd.Text]():
		for _, member := range v.Fields() {
			mend(member, side)
		}
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		for i := range v.Len() {
			mend(v.Index(i), side)
		}
	}
}

func TestTsharkReadsEveryOperationInEveryVersionAsWeMeantIt(t *testing.T) {
	for _, v := range camel.Versions {
		var r recording
		for seed := range uint64(40) {
			filler := testkit.NewFiller(seed, v, float64(seed%5)/4)
			for _, op := range camel.Ops(v) {
				o, _ := op.Lookup()
				invoke := tcap.Component{Kind: tcap.Invoke, Code: op.Code(camel.V4)} // tshark lacks v3's code for ContinueWithArgument
				if o.NewArgument != nil {
					invoke.Parameter = sharedWithITU(legal(filler.Fill(o.NewArgument())), v).Append(nil, v)
				}
				r.dialogue(op, v, invoke)
				if o.NewResult != nil {
					result := legal(filler.Fill(o.NewResult()))
					if text, ok := result.(*camel.USSD); ok { // only a request has the number
						text.MSISDN = nil
					}
					r.dialogue(op, v, tcap.Component{Kind: tcap.ReturnResult, Code: op.Code(v), Parameter: result.Append(nil, v)})
				}
			}
		}
		t.Run(camel.VersionName(v), func(t *testing.T) { r.check(t) })
	}
}

func TestWeReadAnotherStacksArgumentsAsTsharkDoes(t *testing.T) {
	var r recording
	for _, row := range testkit.Arguments(t) {
		c := tcap.Component{Kind: tcap.Invoke, Code: row.Opcode, Parameter: testkit.Hex(row.Hex)}
		if row.Kind != "arg" {
			c.Kind = tcap.ReturnResult
		}
		r.dialogue(camel.ForCall.Op(row.Opcode), camel.Version(row.Phase), c)
	}
	r.check(t)
}

func TestTsharkReadsEveryErrorRejectAndAbort(t *testing.T) {
	var r recording
	for code := range camel.ErrorCode(0x200) {
		if name := code.String(); name[0] > '9' {
			c, op := tcap.Component{Kind: tcap.ReturnError, Code: code.Code()}, camel.InitialDP
			if p := code.NewParameter(); p != nil {
				c.Parameter = testkit.NewFiller(1, camel.V4, 1).Fill(p).Append(nil, camel.V4)
			}
			if camel.ErrorCode(c.Code) != code {
				op = camel.AnyTimeInterrogation
			}
			r.dialogue(op, camel.V4, c)
		}
	}
	for _, problem := range []tcap.Problem{tcap.MistypedComponent, tcap.DuplicateInvokeID, tcap.UnrecognizedOperation, tcap.ReturnResultUnexpected} {
		r.dialogue(camel.InitialDP, camel.V4, tcap.Component{Kind: tcap.Reject, Problem: problem})
	}
	for _, m := range []tcap.Message{
		{PAbort: ber.Some(tcap.UnrecognizedTransactionID)},
		{Dialogue: tcap.Dialogue{Kind: tcap.DialogueAbort, UserInformation: camel.ApplicationTimerExpired.AppendUserInformation(nil)}},
		{Dialogue: tcap.Dialogue{Kind: tcap.DialogueResponse, Refused: true, Diagnostic: tcap.ContextNotSupported, Context: camel.ForCall.Context(camel.V2).OID}},
	} {
		m.Type, m.DTID = tcap.Abort, tcap.FullTID(uint32(len(r.ours)))
		r.frame(camel.SSN, m)
	}
	testkit.Contains(t, (field{Fields: r.check(t)}).text(), "unrecognizedTransactionID", "application-timer-expired", "reject-permanent", "application-context-name-not-supported")
}

// record runs a profile against the reference SCP.
func record(t *testing.T, behave func(*scp.Config), text string, overrides ...string) *recording {
	r, run := new(recording), sim.New(t, text, overrides...)
	run.Tap, run.SCP.Grant = r.tap, 20*time.Second
	if behave != nil {
		behave(&run.SCP)
	}
	sim.Balanced(t, run.Go())
	return r
}

func TestTsharkReadsARunOfEveryBuiltInProfile(t *testing.T) {
	for _, name := range profile.BuiltIns() {
		t.Run(name, func(t *testing.T) {
			record(t, nil, name, "load.cps=20", "load.calls=60", "load.drain=1m").check(t)
		})
	}
}

func TestTsharkReadsEveryServiceOfTheReferenceSCP(t *testing.T) {
	for _, s := range scp.Services {
		if s.Opener != camel.InitialDP {
			continue
		}
		text := "load: {calls: 60, drain: 1m}\ncalls:\n"
		for _, v := range s.Versions(camel.CS1) {
			text += fmt.Sprintf("  - {service_key: %d, %s, hold: 30s, expect: anything, outcomes: {answered: 60%%, busy: 10%%, no_answer: 10%%, abandoned: 10%%, unroutable: 10%%}}\n", s.Key, sim.Protocol(v))
		}
		t.Run(s.Name, func(t *testing.T) { record(t, nil, text).check(t) })
	}
}

func TestTsharkReadsFaultsAndOverload(t *testing.T) {
	packets := record(t, func(c *scp.Config) {
		for fault := range c.Faults {
			c.Faults[fault] = 0.05
		}
		c.Capacity, c.Overload = 50, scp.Gap
	}, "overload", "load.cps=100", "load.calls=200", "ssfs.count=2").check(t)
	testkit.Equal(t, "CallGap", len((field{Fields: packets}).all("camel.gapIndicators_element")) > 0, true)
}

func TestTsharkReadsEachKindOfAddressAndOfUnitdata(t *testing.T) {
	for _, setting := range []string{"route_on=ssn", "gt_form=1", "gt_form=2", "gt_form=3", "sccp=xudt", "sccp=ludt"} {
		packets := record(t, nil, "prepaid", "load.calls=1", "network.scp_gt=999012", "network."+setting).check(t)
		if setting != "route_on=ssn" {
			testkit.Equal(t, setting, fmt.Sprint(packets[0].all("sccp.called.digits")), "[999012]")
		}
	}
	long := record(t, nil, "load: {calls: 1}\ncalls: [{cap: 4, initial_dp: {extensions: '0x3081ca0201010a0100a181c10481be"+strings.Repeat("55", 190)+"'}}]").check(t)
	testkit.Equal(t, "segments", fmt.Sprint(long[0].all("sccp.segmentation.remaining"), long[1].all("camel.serviceKey")), "[0x01] [100]")
}

func TestACapturedRunHasTheValuesOfItsFlags(t *testing.T) {
	p := capload(t, "demo --calls 2 --cps 1 --ssfs 2 --ring 100ms --hold 1200ms --pcap run.pcap --service-key 77 --opc 2-100-1 --dpc 4905 --ni 3 --rc 101 --na 9 --asp-id 5 --beat 1s "+
		"--traffic-mode loadshare --scp-gt 9990555 --ssf-gt 9991000 --msisdn 999712345 --imsi 001019876543210 --called 99980042")
	p.Wait()
	packets := dissect(t, filepath.Join(p.Dir, "run.pcap"))
	whole := field{Fields: packets}
	testkit.Equal(t, "complaints", fmt.Sprint(whole.complaints()), "[]")
	for name, want := range map[string][]string{
		"m3ua.asp_identifier": {"5"}, "m3ua.traffic_mode_type": {"2"}, "m3ua.routing_context": {"101"}, "m3ua.network_appearance": {"9"},
		"m3ua.protocol_data_opc": {"4897", "4905"}, "m3ua.protocol_data_ni": {"3"}, "sctp.data_payload_proto_id": {"3"}, "sccp.called.ssn": {"146"},
		"sccp.calling.digits": {"9990555", "9991000", "9991001"}, "tcap.application_context_name": {"0.4.0.0.1.0.50.1"}, "camel.serviceKey": {"77"},
		"isup.calling": {"999712345", "999712346"}, "e212.imsi": {"001019876543210", "001019876543211"}, "gsm_a.dtap.cld_party_bcd_num": {"99980042"},
		"camel.timeIfNoTariffSwitch": {"12"}, "camel.legActive": {"0"}, "camel.local": {"0", "22", "23", "24", "31", "35", "36"},
	} {
		got := whole.all(name)
		slices.Sort(got)
		testkit.Equal(t, name, fmt.Sprint(slices.Compact(got)), fmt.Sprint(want))
	}
	references := whole.all("camel.callReferenceNumber")
	testkit.Equal(t, "call references", len(slices.Compact(references)), 2)
}
