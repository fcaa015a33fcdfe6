package node_test

import (
	"encoding/hex"
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

func raw(code camel.Op, argument string) part {
	return op(code, new(camel.Encoded(testkit.Hex(argument))))
}

// ownCharging is what SigScale CSE sends.
var ownCharging = raw(camel.ApplyCharging, "300b 8001008101ffa203800101")

func TestAnINAPCallHasItsOwnContextSubsystemAndTrigger(t *testing.T) {
	for call, want := range map[string][]string{
		"inap: cs1":                    {"0.4.0.1.1.1.0.0", "analyzedInformation", "241 241"},
		"inap: cs2, kind: terminating": {"0.4.0.1.1.20.3.4", "termAttemptAuthorized", "241 241"},
		"inap: cs1, context: 1.3.12.2.1107.3.3.0.0.42, scp_ssn: 12, ssf_ssn: 13": {"1.3.12.2.1107.3.3.0.0.42", "forwardCallIndicators", "12 13"},
	} {
		r := newRig(t, call)
		e := r.call(want[:2]...)
		arg := r.last.Components[0].Value.(*camel.InitialDPArg)
		testkit.Equal(t, "subsystems", fmt.Sprintf("%d %d", r.last.Called.SSN, r.last.Calling.SSN), want[2])
		testkit.Equal(t, "mobile parameters", arg.IMSI == nil && arg.MSCAddress == nil && !arg.LocationInformation.Set && arg.CalledPartyNumber != nil, true)
		e.finish(goOn)
		r.done("answered")
	}
}

func TestAnINAPCallReportsItsChargeAndItsDetailsAtTheEnd(t *testing.T) {
	r := newRig(t, "inap: cs1, called: 99981234, charging: {report: '0x8001aa'}")
	e := r.call()
	e.send(arm(on(camel.ODisconnect, ask, camel.Leg1)), raw(camel.CallInformationRequest, "300b a009 0a0101 0a0102 0a0103"), ownCharging, goOn)
	r.wait(7 * time.Second)
	e.hear("Continue: applyChargingReport, callInformationReport, eventReportBCSM", "callResult 8001aa", "callConnectedElapsedTimeValue 5s", "99981234")
	report := r.last.Components[1].Value.(*camel.CallInformationReportArg)
	testkit.Equal(t, "octets of the time, and a leg", fmt.Sprint(len(report.Items[0].Value.StopTime), report.LegID.Set), "6 false")
	e.finish(op(camel.ReleaseCall, nil))
	r.done("answered")
}

func TestTheProfileSaysWhenAnINAPCallReports(t *testing.T) {
	r := newRig(t, "inap: cs2, charging: {period: 2s, report: '01', last_report: '02'}")
	e := r.call()
	e.send(raw(camel.ApplyCharging, "3005 a003 810105"), goOn) // with a structure of the operator's
	r.wait(4 * time.Second)
	e.hear("Continue: applyChargingReport", "callResult 01")
	e.send(ownCharging) // not asked for, but no mistake
	r.wait(2 * time.Second)
	e.hear("Continue: applyChargingReport", "callResult 01")
	r.wait(time.Second)
	e.hear("Continue: applyChargingReport", "callResult 02")
	r.done("answered")

	r = newRig(t, "inap: cs2, hold: 1m, charging: {period: 2s, renewed: true}")
	e = r.call()
	e.send(ownCharging, goOn)
	r.wait(4 * time.Second)
	e.hear("Continue: applyChargingReport")
	testkit.Equal(t, "the usual callResult", hex.EncodeToString(r.last.Components[0].Parameter), "040fa00da003810101a1038001148201ff")
	r.wait(10 * time.Second)
	r.expect("Abort: user")
	testkit.Equal(t, "user information", len(r.last.TCAP.Dialogue.UserInformation), 0)
	r.done("tssf_timeout: no applyCharging within Tccd")
}

func TestEachPartyOfAnINAPCallIsChargedByItself(t *testing.T) {
	r := newRig(t, "inap: cs1")
	e := r.call()
	e.send(ownCharging, raw(camel.ApplyCharging, "300b 8001008101ffa203800102"), goOn)
	r.wait(7 * time.Second)
	e.hear("Continue: applyChargingReport, applyChargingReport", "a003810101", "a003810102")
	r.done("answered")
}

func TestAnINAPCallGoesThroughCollectionAndAnalysis(t *testing.T) {
	r := newRig(t, "inap: cs1, called: 800, digits: '12345', initial_dp: {eventTypeBCSM: collectedInfo}, expect: {connected_to: 99912345}")
	e := r.call()
	more := on(camel.CollectedInfo, ask, camel.Leg1)
	more.Criteria.Put().NumberOfDigits = ber.Some[int32](8)
	e.send(arm(more, on(camel.AnalyzedInformation, ask, camel.Leg1)), op(camel.CollectInformation, new(camel.CollectInformationArg)))
	r.wait(time.Second)
	e.hear("Continue: eventReportBCSM", "collectedInfoSpecificInfo", "80012345")
	e.send(op(camel.Connect, &camel.ConnectArg{DestinationRoutingAddress: parties("999"), CutAndPaste: ber.Some[int32](3)}))
	e.hear("Continue: eventReportBCSM", "analysedInfoSpecificInfo", "99912345")
	e.finish(goOn)
	r.done("answered")
}

func TestEachVersionArmsOnlyItsOwnDetectionPoints(t *testing.T) {
	for _, c := range []struct {
		call    string
		event   camel.EventType
		leg     camel.Leg
		refused bool
	}{
		{"cap: 1", camel.OAnswer, 2, false}, {"cap: 1", camel.OCalledPartyBusy, 2, true}, {"cap: 2", camel.AnalyzedInformation, 1, true},
		{"inap: cs1", camel.OMidCall, 2, false}, {"inap: cs1", camel.OTermSeized, 2, true}, {"inap: cs1", camel.OSuspended, 2, true},
		{"inap: cs2", camel.OTermSeized, 2, false}, {"inap: cs2", camel.OSuspended, 2, false}, {"inap: cs2", camel.OChangeOfPosition, 1, true},
	} {
		r := newRig(t, c.call)
		r.call().send(arm(on(c.event, tell, c.leg)))
		testkit.Equal(t, fmt.Sprint(c), len(r.sent) > 0, c.refused)
	}
}

func TestWhatAVersionLacksIsRejectedByName(t *testing.T) {
	for _, c := range []struct {
		call, name string
		code       camel.Op
	}{
		{"cap: 1", "applyCharging", camel.ApplyCharging}, {"inap: cs2", "mergeCallSegments", 91}, {"inap: cs1", "initiateCallAttempt", camel.InitiateCallAttempt},
		{"inap: cs2", "60", camel.InitialDPSMS}, {"inap: cs1", "activateServiceFiltering", camel.ActivateServiceFiltering},
	} {
		r := newRig(t, c.call)
		r.call().send(op(c.code, nil))
		r.expect("Continue: reject unrecognizedOperation")
		r.wait(time.Minute)
		testkit.Contains(t, r.results[0], "unrecognized operation", c.name)
	}
}

func TestACAPv1CallEndsAsPhaseOneDoes(t *testing.T) {
	r := newRig(t, "cap: 1, outcomes: busy")
	e := r.call("0.4.0.0.1.0.50.0", "iMSI")
	arg := r.last.Components[0].Value.(*camel.InitialDPArg)
	testkit.Equal(t, "later parameters", arg.IPSSPCapabilities == nil && arg.TimeAndTimezone == nil && !arg.Extension.Set, true)
	e.send(arm(on(camel.OAnswer, tell, camel.Leg2)), goOn)
	r.wait(time.Second)
	r.expect("Abort: user")
	r.done("busy")
}

func (e *end) refuse(proposed camel.Version) {
	e.deliver(e.writer.Refuse(&tcap.Message{OTID: e.Remote(), Dialogue: tcap.Dialogue{Context: camel.ForCall.Context(proposed).OID}}))
}

func TestACallFallsBackWhenItsContextIsRefused(t *testing.T) {
	r := newRig(t, "cap: 4, fall_back_to: 1, initial_dp: {callingPartysCategory: '0x0f', initialDPArgExtension.iMEI: '001010000000008'}")
	first := r.call("CAP v4", "iMEI")
	r.wait(100 * time.Millisecond)
	first.refuse(camel.V4)
	second := r.accept("Begin: initialDP", "CAP v3", "callingPartysCategory 0f")
	testkit.Equal(t, "a new transaction", second.Remote() != first.Remote(), true)
	second.refuse(camel.V1)
	r.accept("Begin: initialDP", "CAP v1").finish(goOn)
	r.done("answered")
	r.sampled("initial_dp 100ms")

	r = newRig(t, "cap: 3, fall_back_to: 2")
	r.call().refuse(camel.V1)
	r.accept("Begin: initialDP", "CAP v2").refuse(camel.V1)
	testkit.Contains(t, fmt.Sprint(r.results), "user_abort")
}

// offerAll gives what becomes of n calls, which the SCP lets go.
func (r *rig) offerAll(n int) (fates string) {
	for range n {
		if r.offer(0) == node.Gapped {
			fates += "-"
			continue
		}
		fates += "+"
		r.accept("Begin: initialDP").finish(goOn)
	}
	return fates
}

func TestCallGapComesInADialogueOfItsOwn(t *testing.T) {
	r := newRig(t, "inap: cs2")
	gap := camel.CallGapArg{GapCriteria: camel.GapCriteria{AllTraffic: true}, GapIndicators: camel.GapIndicators{Duration: 2, GapInterval: 1000}}
	r.open(camel.ForTrafficManagement).send(op(camel.CallGap, &gap))
	r.expectNothing()
	testkit.Equal(t, "under the gap", r.offerAll(3), "+--")
	r.wait(2 * time.Second)
	testkit.Equal(t, "after it", r.offerAll(2), "++")
	testkit.Equal(t, "open", r.machine.Open(), 0)
}

func (r *rig) filter(adjust func(*camel.ActivateServiceFilteringArg)) {
	arg := camel.ActivateServiceFilteringArg{Criteria: camel.FilteringCriteria{ServiceKey: ber.Some[camel.ServiceKey](100)}}
	arg.Treatment.Charging, arg.TimeOut.Duration = []byte{1}, ber.Some[int32](10)
	adjust(&arg)
	e := r.open(camel.ForServiceManagement)
	e.context = camel.ForServiceManagement.Context(r.cfg.Types[0].Version)
	e.send(op(camel.ActivateServiceFiltering, &arg))
}

func TestServiceFilteringLetsEveryNthCallThroughAndCountsAll(t *testing.T) {
	r := newRig(t, "inap: cs2, called: 99980002")
	r.filter(func(arg *camel.ActivateServiceFilteringArg) {
		arg.Characteristics.NumberOfCalls, arg.Treatment.Counters = ber.Some[int32](3), ber.Some[int32](2)
		arg.Criteria = camel.FilteringCriteria{AddressAndService: ber.Some(camel.AddressAndService{
			Called: number.AppendGeneric(nil, number.Must("99980001"), number.InternationalE164), ServiceKey: 100,
		})}
	})
	r.expect("End: returnResult")
	testkit.Equal(t, "calls", r.offerAll(3), "--+")
	r.wait(0)
	r.expect("Begin: serviceFilteringResponse", "0.4.0.1.1.20.3.7", "counterID 0, counterValue 0", "counterID 1, counterValue 3", "99980001", "intermediateResponse")
	testkit.Equal(t, "calls", r.offerAll(2), "--")
	r.wait(10 * time.Second)
	r.expect("Begin: serviceFilteringResponse", "counterValue 2", "lastResponse")
	testkit.Equal(t, "afterwards", r.offerAll(2), "++")
	r.done(append(r.results, "released")...)
}

func TestServiceFilteringByIntervalIsReplacedAndRemoved(t *testing.T) {
	r := newRig(t, "inap: cs1")
	everyTwoSeconds := func(arg *camel.ActivateServiceFilteringArg) {
		arg.Characteristics.Interval, arg.TimeOut.Duration = ber.Some[int32](2), ber.Some[int32](-1)
	}
	r.filter(everyTwoSeconds)
	r.expect("End: returnResult")
	testkit.Equal(t, "in the first interval", r.offerAll(2), "--")
	r.wait(2 * time.Second)
	testkit.Equal(t, "after it", r.offerAll(2), "+-")
	r.wait(0)
	r.expect("Begin: serviceFilteringResponse", "counterValue 4")
	r.filter(func(arg *camel.ActivateServiceFilteringArg) {
		everyTwoSeconds(arg)
		arg.TimeOut = camel.FilteringTimeOut{StopTime: number.AppendDateAndTime(nil, r.cfg.Wall(r.now).Add(-time.Hour)).WithoutCentury()}
	})
	r.expect("End: returnResult")
	r.wait(0)
	r.expect("Begin: serviceFilteringResponse", "counterValue 0")
	testkit.Equal(t, "once it is removed", r.offerAll(2), "++")

	r.filter(func(arg *camel.ActivateServiceFilteringArg) { arg.Characteristics.Interval = ber.Some[int32](-2) })
	r.expect("End: returnError parameterOutOfRange")
}
