package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

func resumeLeg(l camel.Leg) part {
	return resume(camel.LegOrCallSegment{LegID: ber.Some(camel.Sending(l))})
}

var resumeFirstSegment = resume(camel.LegOrCallSegment{CallSegmentID: ber.Some(camel.InitialSegment)})

func resume(target camel.LegOrCallSegment) part {
	arg := new(camel.ContinueWithArgumentArg)
	arg.Extension.Put().LegOrCallSegment = ber.Some(target)
	return op(camel.ContinueWithArgument, arg)
}

func callOut(l camel.Leg, segment camel.CallSegmentID) part {
	return op(camel.InitiateCallAttempt, &camel.InitiateCallAttemptArg{DestinationRoutingAddress: parties("333"), LegToBeCreated: ber.Some(camel.Sending(l)), NewCallSegment: ber.Some(segment)})
}

func answeredCall(t *testing.T) (*rig, *end) {
	r := newRig(t, "cap: 4, hold: 1m")
	scp := r.call()
	scp.send(arm(on(camel.ODisconnect, tell, 1)), goOn)
	r.wait(2 * time.Second)
	return r, scp
}

func TestAThirdPartyJoinsIsSplitOffAndIsDropped(t *testing.T) {
	r, scp := answeredCall(t)
	scp.send(callOut(3, 2), arm(on(camel.OAnswer, ask, 3), on(camel.ODisconnect, tell, 3)), resumeLeg(3))
	r.expect("Continue: returnResult initiateCallAttempt", "offeredCamel4Functionalities")
	r.wait(2 * time.Second)
	r.expect("Continue: eventReportBCSM", "oAnswer", "legID 3", "destinationAddress 333")
	scp.send(op(camel.MoveLeg, &camel.MoveLegArg{LegIDToMove: camel.Sending(3)}), resumeLeg(3), resumeFirstSegment)
	r.expect("Continue: returnResult")
	scp.send(op(camel.PlayTone, &camel.PlayToneArg{LegOrCallSegment: camel.LegOrCallSegment{CallSegmentID: ber.Some(camel.InitialSegment)}}),
		op(camel.SplitLeg, &camel.SplitLegArg{LegToBeSplit: camel.Sending(3), NewCallSegment: ber.Some[camel.CallSegmentID](5)}), resumeFirstSegment,
		op(camel.DisconnectLeg, &camel.DisconnectLegArg{LegToBeReleased: camel.Sending(3)}))
	r.expect("Continue: returnResult, returnResult")
	r.wait(time.Minute)
	r.expect("Continue: eventReportBCSM", "oDisconnect", "legID 1")
	r.done("answered")
}

func TestASegmentThatTimesOutIsReleasedAlone(t *testing.T) {
	r, scp := answeredCall(t)
	scp.send(callOut(3, 2))
	r.expect("Continue: returnResult initiateCallAttempt")
	r.wait(10 * time.Second)
	r.expect("Continue: entityReleased", "callSegmentID 2")
	r.wait(time.Minute)
	r.expect("End: eventReportBCSM", "oDisconnect")
}

func TestTheSCPMayOpenACall(t *testing.T) {
	r := newRig(t, "")
	scp := r.open(camel.ForSCFCall)
	scp.send(callOut(2, 1), arm(on(camel.OAnswer, ask, 2)), resumeLeg(2))
	scp.hear("Continue: returnResult initiateCallAttempt", "gsmSCF-initiated", "from GT 99910000001")
	r.wait(2 * time.Second)
	r.expect("Continue: eventReportBCSM", "oAnswer")
	scp.finish(release(number.NormalClearing))
	r.done("answered")
}

func TestMidCallEventsRecurWhenRearmed(t *testing.T) {
	r := newRig(t, "cap: 4, hold: 11s, digits: '7', mid_call: {keys_every: 3s, move_every: 5s, service_change_every: 7s}")
	move := on(camel.OChangeOfPosition, tell, 1)
	move.AutomaticRearm = true
	r.call().send(arm(on(camel.OTermSeized, tell, 2), on(camel.OMidCall, tell, 1), move, on(camel.OServiceChange, tell, 1)), goOn)
	r.wait(13 * time.Second)
	for _, want := range [][2]string{
		{"oTermSeized", "00f11000010001"}, {"oMidCall", "dTMFDigitsCompleted 7"}, {"oChangeOfPosition", "00f11000010002"},
		{"oServiceChange", "ext-BearerService"}, {"oChangeOfPosition", "00f11000010003"},
	} {
		r.expect("Continue: eventReportBCSM", want[:]...)
	}
	r.expect("End")
	r.done("answered")
}

func TestCollectInformationReportsTheLongerNumber(t *testing.T) {
	r := newRig(t, "cap: 4, called: '123', digits: '45'")
	scp := r.call()
	scp.send(arm(on(camel.CollectedInfo, ask, 1)), op(camel.CollectInformation, nil))
	r.wait(time.Second)
	r.expect("Continue: eventReportBCSM", "calledPartyNumber 12345")
	scp.finish(goOn)
	r.done("answered")
}
