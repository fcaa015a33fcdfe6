package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

func TestAnnouncementsPlayInTurnAndAreReported(t *testing.T) {
	for version, complete := range map[string]string{"2": "complete", "4": "allAnnouncementsComplete"} {
		r := newRig(t, "cap: "+version)
		scp := r.call()
		scp.send(toResource, announce(1), announce(2, func(a *camel.PlayAnnouncementArg) {
			a.InformationToSend.InbandInfo.V.NumberOfRepetitions = ber.Some[int32](3)
		}))
		r.wait(time.Second)
		r.expect("Continue: specializedResourceReport", "linked to #2", complete)
		r.wait(2900 * time.Millisecond)
		r.expectNothing()
		r.wait(100 * time.Millisecond)
		r.expect("Continue: specializedResourceReport", "linked to #3")
		scp.finish(op(camel.DisconnectForwardConnection, nil), goOn)
		r.done("answered")
	}
}

func TestAPromptGetsTheProfilesKeysOrAnError(t *testing.T) {
	r := newRig(t, `digits: ["12#", none, "1"]`)
	scp := r.call()
	rule := camel.CollectedDigits{MinimumNbOfDigits: ber.Some[int32](2), MaximumNbOfDigits: 9, EndOfReplyDigit: []byte{0x0c}}
	scp.send(toResource)
	for _, want := range [][2]string{{"returnResult promptAndCollectUserInformation", "digitsResponse 12#"}, {"returnError improperCallerResponse"}, {"returnError improperCallerResponse"}} {
		scp.send(prompt(rule))
		r.wait(10 * time.Second)
		r.expect("Continue: "+want[0], want[1])
	}
}

func TestAnEndlessAnnouncementCanBeCancelled(t *testing.T) {
	r := newRig(t, "patience: 2m")
	scp := r.call()
	scp.send(toResource, announce(1, func(a *camel.PlayAnnouncementArg) { a.InformationToSend.InbandInfo.V.Duration = ber.Some[int32](0) }))
	r.wait(time.Minute)
	for _, want := range []string{"canceled", "cancelFailed"} {
		scp.send(op(camel.Cancel, &camel.CancelArg{InvokeID: ber.Some[int32](2)}))
		r.expect("Continue: returnError " + want)
	}
}

func temporaryConnection(correlation number.Keyed) part {
	return op(camel.EstablishTemporaryConnection, &camel.EstablishTemporaryConnectionArg{
		AssistingSSPIPRoutingAddress: number.AppendGeneric(nil, number.Must("777123"), number.InternationalE164), CorrelationID: correlation,
	})
}

func TestAnAssistingSSFOpensASecondDialogueOfTheSameCall(t *testing.T) {
	r := newRig(t, "cap: 3, digits: '5', expect: {announcement: 9}")
	call := r.call()
	call.send(temporaryConnection(number.AppendKeyed(nil, number.Must("042"))))
	assist := r.accept("Begin: assistRequestInstructions", "CAP v3 assist", "correlationID 042")
	assist.send(toResource, announce(9), prompt(camel.CollectedDigits{MaximumNbOfDigits: 1}))
	r.wait(2 * time.Second)
	r.expect("Continue: specializedResourceReport", "dtid "+tcap.FullTID(assist.Local).String())
	r.expect("Continue: returnResult promptAndCollectUserInformation", "digitsResponse 5")
	call.finish(op(camel.DisconnectForwardConnection, nil), goOn)
	r.expect("End", "dtid "+tcap.FullTID(assist.Local).String())
	r.done("answered")
}

func TestAGSMSRFMayDisconnectItself(t *testing.T) {
	r := newRig(t, "assist: srf")
	call := r.call()
	call.send(temporaryConnection(nil))
	assist := r.accept("Begin: assistRequestInstructions", "CAP v2 gsmSRF", "correlationID 777123") // embedded in the address
	assist.send(announce(1, func(a *camel.PlayAnnouncementArg) { a.DisconnectFromIPForbidden = ber.Some(false) }))
	r.wait(time.Second)
	r.expect("Continue: specializedResourceReport")
	r.expect("End")
	call.finish(goOn)
	r.done("answered")
}

func TestAnUnansweredAssistFailsItsCall(t *testing.T) {
	r := newRig(t, "")
	r.call().send(temporaryConnection(nil))
	r.expect("Begin: assistRequestInstructions")
	r.wait(21 * time.Second)
	r.expect("Abort: user, application-timer-expired")
	r.done("tssf_timeout: no instruction after assistRequestInstructions")
}
