package scp

import (
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/internal/wire/ussd"
)

var (
	smsRecord = func() (arg camel.FurnishChargingInformationSMSArg) {
		arg.Characteristics.Put().Sequence1.Put().FreeFormatData = []byte("capload")
		return arg
	}()
	submissionWatches = camel.RequestReportSMSEventArg{Events: []camel.SMSEvent{{Type: camel.OSMSFailure, Mode: ask}, {Type: camel.OSMSSubmission, Mode: tell}}}
	deliveryWatches   = camel.RequestReportSMSEventArg{Events: []camel.SMSEvent{{Type: camel.TSMSFailure, Mode: ask}, {Type: camel.TSMSDelivery, Mode: tell}}}
	longerTssf        = camel.ResetTssfArg{Seconds: 20}
)

func smsCharging(n *Node, e event) {
	switch {
	case e.is(camel.InitialDPSMS):
		if n.args.initialDPSMS.EventTypeSMS.V == camel.SMSDeliveryRequested {
			n.invoke(camel.RequestReportSMSEvent, &deliveryWatches)
		} else {
			n.invoke(camel.RequestReportSMSEvent, &submissionWatches)
		}
		n.invoke(camel.FurnishChargingInformationSMS, &smsRecord)
		n.invoke(camel.ContinueSMS, nil)
	case e.is(camel.EventReportSMS):
		n.ending = true
		if n.args.smsReport.MiscCallInfo.V.MessageType == camel.Request {
			n.invoke(camel.ContinueSMS, nil)
		}
	}
}

func smsRouting(n *Node, _ event) {
	to := n.args.initialDPSMS.DestinationSubscriberNumber.Digits()
	if to.HasPrefix(barredPrefix) {
		n.release(number.CallRejected)
		return
	}
	n.invoke(camel.ResetTimerSMS, &longerTssf)
	n.invoke(camel.ConnectSMS, &camel.ConnectSMSArg{DestinationSubscriberNumber: number.AppendAddress(nil, extension(to.Value()), number.InternationalE164)})
	n.ending = true
}

// phrase is a text in the GSM alphabet, and in UCS-2.
type phrase [2]camel.USSD

func newPhrase(text string) (p phrase) {
	for i, scheme := range []ussd.Scheme{ussd.GSM7, ussd.UCS2} {
		p[i].Text, _ = ussd.Encode(text, scheme) // constants
	}
	return p
}

var (
	welcomePhrase = newPhrase("Welcome")
	menuPhrase    = newPhrase("1 Balance\n2 Buy a bundle")
	balancePhrase = newPhrase("Your balance is €12.50")
	bundlePhrase  = newPhrase("Your bundle is active")
)

// selfCare is the USSD flows of TR 29.998 7.1. It answers in the subscriber's
// alphabet, and keeps the request's invoke id in tries.
func selfCare(n *Node, e event) {
	s := n.s
	finish := func(p *phrase) {
		n.writer.Result(s.version, tcap.InvokeID(s.tries), camel.ProcessUSSDRequest, &p[s.step])
		n.ending = true
	}
	var buffer [16]byte
	keyed, _ := n.args.ussd.Text.AppendUTF8(buffer[:0])
	switch {
	case e.is(camel.ProcessUSSDRequest):
		s.tries = uint8(n.component.ID.V)
		if n.args.ussd.Text.Scheme == ussd.UCS2 {
			s.step = 1
		}
		if string(keyed) == "*100#" {
			finish(&balancePhrase)
		} else {
			n.invoke(camel.USSDNotify, &welcomePhrase[s.step])
		}
	case e.kind == acknowledged:
		n.invoke(camel.USSDRequest, &menuPhrase[s.step])
	case e.is(camel.USSDRequest) && string(keyed) == "2":
		finish(&bundlePhrase)
	case e.is(camel.USSDRequest):
		finish(&balancePhrase)
	}
}
