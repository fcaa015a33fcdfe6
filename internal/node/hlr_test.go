package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/ussd"
)

func address(digits string) number.Address {
	return number.AppendAddress(nil, number.Must(digits), number.InternationalE164)
}

func (r *rig) interrogate(who camel.SubscriberIdentity) {
	r.open(camel.ForInterrogation).send(op(camel.AnyTimeInterrogation, &camel.AnyTimeInterrogationArg{
		Subscriber: who, Requested: camel.RequestedInfo{LocationInformation: true, SubscriberState: true}, GSMSCFAddress: address("1"),
	}))
	r.wait(4 * time.Millisecond)
	r.expectNothing()
	r.wait(time.Millisecond)
}

func TestTheHLRAgreesWithTheInitialDP(t *testing.T) {
	file := testkit.File(t, "people.csv", "msisdn,imsi\n4470001,234150000000001\n4470002,234150000000002\n")
	for kind, state := range map[string]string{"originating": "camelBusy", "terminating": "assumedIdle"} {
		r := newRig(t, "kind: "+kind, "subscribers.file="+file, "load.calls=2")
		r.call().finish(goOn)
		r.call("FixedLength 00f11000010002")
		r.interrogate(camel.SubscriberIdentity{MSISDN: address("4470002")})
		r.expect("End: returnResult anyTimeInterrogation", "FixedLength 00f11000010002", "vlr-number 99910000001", state, "SSN 6 to")
		r.interrogate(camel.SubscriberIdentity{IMSI: number.AppendIdentity(nil, number.Must("234150000000001"))})
		r.expect("End: returnResult anyTimeInterrogation", "FixedLength 00f11000010001", "assumedIdle")
		r.interrogate(camel.SubscriberIdentity{MSISDN: address("4470003")})
		r.expect("End: returnError unknownSubscriber")
	}
}

func TestTheHLRConfirmsAModification(t *testing.T) {
	r := newRig(t, "")
	r.open(camel.ForModification).send(op(camel.AnyTimeModification, &camel.AnyTimeModificationArg{
		Subscriber: camel.SubscriberIdentity{MSISDN: address("999700000005")}, GSMSCFAddress: address("1"),
		Forwarding: ber.Some(camel.ForwardingRequest{SSCode: []byte{0x21}, ForwardedToNumber: address("555")}),
	}))
	r.wait(5 * time.Millisecond)
	r.expect("End: returnResult anyTimeModification", "ss-Code 21", "forwardedToNumber 555")
	r.done("served")
}

func text(s string, scheme ussd.Scheme) *camel.USSD {
	return &camel.USSD{Text: testkit.Must(ussd.Encode(s, scheme))}
}

func (r *rig) dial(details ...string) *end {
	r.t.Helper()
	r.offer(0)
	return r.accept("Begin: processUnstructuredSS-Request", details...)
}

func TestAUSSDSessionGoesThroughItsMenus(t *testing.T) {
	r := newRig(t, `kind: ussd, ussd: {dial: "*1#", replies: ["2", "Да"], alphabet: ucs2}, expect: {text: "€5"}`)
	scp := r.dial(`"*1#" (UCS-2)`, "msisdn 999700000000", "SSN 6 to GT 99900000001 SSN 147")
	scp.send(op(camel.USSDNotify, text("Hello", ussd.GSM7)))
	r.expect("Continue: returnResult")
	for _, reply := range []string{`"2"`, `"Да"`} {
		scp.send(op(camel.USSDRequest, text("Choose", ussd.UCS2)))
		r.wait(2 * time.Second)
		r.expect("Continue: returnResult unstructuredSS-Request", reply)
	}
	scp.finish(result(camel.ProcessUSSDRequest, text("You have €5", ussd.GSM7)))
	r.dial().finish(result(camel.ProcessUSSDRequest, text("Try later\r", ussd.GSM7)))
	r.dial().finish(func(e *end) { e.writer.Error(camel.V4, 1, camel.CallBarred, nil) })
	r.done("served", `unexpected: answered "Try later\r"`, "return_error: callBarred")
}

func TestTheSCPMayPushUSSD(t *testing.T) {
	r := newRig(t, "")
	scp := r.open(camel.ForUSSD)
	scp.send(op(camel.USSDRequest, text("Renew?", ussd.GSM7)))
	r.wait(2 * time.Second)
	scp.hear("Continue: returnResult unstructuredSS-Request", `"1"`)
	scp.finish()
	r.done("served")
}

func TestTheHLRAnswersForTheDomainThatWasRequested(t *testing.T) {
	r := newRig(t, "")
	r.open(camel.ForInterrogation).send(op(camel.AnyTimeInterrogation, &camel.AnyTimeInterrogationArg{
		Subscriber: camel.SubscriberIdentity{MSISDN: address("999700000001")}, GSMSCFAddress: address("1"),
		Requested: camel.RequestedInfo{LocationInformation: true, SubscriberState: true, RequestedDomain: ber.Some(camel.PSDomain)},
	}))
	r.wait(5 * time.Millisecond)
	r.expect("End: returnResult anyTimeInterrogation", "locationInformationGPRS", "FixedLength 00f11000010002", "sgsn-Number 99910000001", "ps-AttachedReachableForPaging")
	info := r.last.Components[0].Value.(*camel.AnyTimeInterrogationRes).Info
	testkit.Equal(t, "what the VLR knows", info.LocationInformation.Set || info.SubscriberState.Set, false)
}
