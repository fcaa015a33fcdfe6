package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

func (r *rig) shortMessage(details ...string) *end {
	r.t.Helper()
	r.offer(0)
	return r.accept("Begin: initialDPSMS", details...)
}

func armSMS(mode camel.MonitorMode, events ...camel.SMSEventType) part {
	arg := new(camel.RequestReportSMSEventArg)
	for _, e := range events {
		arg.Events = append(arg.Events, camel.SMSEvent{Type: e, Mode: mode})
	}
	return op(camel.RequestReportSMSEvent, arg)
}

var continueSMS = op(camel.ContinueSMS, nil)

func TestAShortMessagesFateIsReported(t *testing.T) {
	for _, c := range []struct {
		call, opening string
		event         camel.SMSEventType
		outcome       string
	}{
		{"kind: sms", "destinationSubscriberNumber 9998", camel.OSMSSubmission, "submitted"},
		{"kind: sms, cap: 4, network_fails: 100%", "CAP v4 SMS", camel.OSMSFailure, "undelivered"},
		{"kind: sms-terminating", "calledPartyNumber 999700000000", camel.TSMSDelivery, "delivered"},
		{"kind: sms-terminating, network_fails: 100%", "sms-DeliveryRequested", camel.TSMSFailure, "undelivered"},
	} {
		r := newRig(t, c.call)
		scp := r.shortMessage(c.opening)
		scp.send(armSMS(ask, c.event), continueSMS)
		r.wait(2 * time.Second)
		r.expect("Continue: eventReportSMS", c.event.String(), "request")
		scp.finish(continueSMS)
		r.done(c.outcome)
	}
}

func TestAnUnreportedFateEndsTheDialogue(t *testing.T) {
	r := newRig(t, "kind: sms")
	r.shortMessage().send(armSMS(tell, camel.OSMSFailure), continueSMS)
	r.wait(2 * time.Second)
	r.expect("End")
	r.done("submitted")
}

func TestAShortMessageIsRedirectedRefusedOrKeptWaiting(t *testing.T) {
	r := newRig(t, "kind: sms, expect: {connected_to: '55'}")
	r.shortMessage().finish(op(camel.ConnectSMS, &camel.ConnectSMSArg{DestinationSubscriberNumber: number.AppendAddress(nil, number.Must("55"), number.InternationalE164)}))
	r.shortMessage().finish(op(camel.ReleaseSMS, &camel.ReleaseSMSArg{Cause: ber.Some[camel.RPCause](21)}))
	r.shortMessage().send(op(camel.ResetTimerSMS, &camel.ResetTssfArg{Seconds: 30}))
	r.wait(29 * time.Second)
	r.expectNothing()
	r.wait(time.Second)
	r.expect("Abort: user, application-timer-expired")
	r.done("submitted", "unexpected: released with cause 21", "tssf_timeout: no instruction after initialDPSMS")
}
