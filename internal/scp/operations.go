package scp

import (
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// This file is the vocabulary that the services are written in.

type eventKind uint8

const (
	invoked      eventKind = iota // an operation; its argument is in Node.args
	returned                      // a result with a value, likewise
	acknowledged                  // an empty result
	noDigits                      // improperCallerResponse
	woken                         // the service's timer
)

type event struct {
	kind eventKind
	op   camel.Op
}

func (e event) is(op camel.Op) bool { return e.kind <= returned && e.op == op }

// arguments is one of each that is received or sent often, reused for every dialogue.
type arguments struct {
	initialDP         camel.InitialDPArg
	eventReport       camel.EventReportBCSMArg
	chargingReport    camel.ApplyChargingReportArg
	informationReport camel.CallInformationReportArg
	resourceReport    camel.SpecializedResourceReportArg
	entityReleased    camel.EntityReleasedArg
	digits            camel.ReceivedInformationArg
	initiated         camel.InitiateCallAttemptRes
	assist            camel.AssistRequestInstructionsArg
	filtered          camel.ServiceFilteringResponseArg
	initialDPSMS      camel.InitialDPSMSArg
	smsReport         camel.EventReportSMSArg
	initialDPGPRS     camel.InitialDPGPRSArg
	gprsReport        camel.EventReportGPRSArg
	usage             camel.ApplyChargingReportGPRSArg
	gprsReleased      camel.GPRSReleaseArg
	ussd              camel.USSD
	located           camel.AnyTimeInterrogationRes
	modified          camel.AnyTimeModificationRes

	requestReport      camel.RequestReportBCSMEventArg
	applyCharging      camel.ApplyChargingArg
	connect            camel.ConnectArg
	release            camel.ReleaseCallArg
	callGap            camel.CallGapArg
	gprsGrant          camel.ApplyChargingGPRSArg
	scratch, reference [32]byte
}

func (a *arguments) of(e event) camel.Value {
	switch e {
	case event{invoked, camel.EventReportBCSM}:
		return &a.eventReport
	case event{invoked, camel.ApplyChargingReport}:
		return &a.chargingReport
	case event{invoked, camel.CallInformationReport}:
		return &a.informationReport
	case event{invoked, camel.SpecializedResourceReport}:
		return &a.resourceReport
	case event{invoked, camel.EntityReleased}:
		return &a.entityReleased
	case event{returned, camel.PromptAndCollectUserInformation}:
		return &a.digits
	case event{returned, camel.InitiateCallAttempt}:
		return &a.initiated
	case event{invoked, camel.InitialDP}:
		return &a.initialDP
	case event{invoked, camel.AssistRequestInstructions}:
		return &a.assist
	case event{invoked, camel.ServiceFilteringResponse}:
		return &a.filtered
	case event{invoked, camel.InitialDPSMS}:
		return &a.initialDPSMS
	case event{invoked, camel.EventReportSMS}:
		return &a.smsReport
	case event{invoked, camel.InitialDPGPRS}:
		return &a.initialDPGPRS
	case event{invoked, camel.EventReportGPRS}:
		return &a.gprsReport
	case event{invoked, camel.ApplyChargingReportGPRS}:
		return &a.usage
	case event{invoked, camel.EntityReleasedGPRS}:
		return &a.gprsReleased
	case event{returned, camel.AnyTimeInterrogation}:
		return &a.located
	case event{returned, camel.AnyTimeModification}:
		return &a.modified
	case event{invoked, camel.ProcessUSSDRequest}, event{returned, camel.USSDRequest}:
		return &a.ussd
	}
	return nil
}

func (n *Node) invoke(op camel.Op, argument camel.Value) {
	n.writer.Invoke(&n.s.Dialogue, n.s.version, op, argument)
}

// watch is a detection point to arm, named as in an originating call.
type watch struct {
	event camel.EventType
	mode  camel.MonitorMode
	leg   camel.Leg
}

const (
	ask  = camel.Interrupted
	tell = camel.NotifyAndContinue
)

var terminatingEvent = map[camel.EventType]camel.EventType{
	camel.OCalledPartyBusy: camel.TBusy, camel.ONoAnswer: camel.TNoAnswer, camel.OAnswer: camel.TAnswer,
	camel.ODisconnect: camel.TDisconnect, camel.OAbandon: camel.TAbandon, camel.OTermSeized: camel.CallAccepted,
	camel.OMidCall: camel.TMidCall, camel.OChangeOfPosition: camel.TChangeOfPosition, camel.OServiceChange: camel.TServiceChange,
}

// watchList builds the argument that arms the detection points.
func watchList(arg *camel.RequestReportBCSMEventArg, terminating bool, watches []watch) {
	arg.Reset()
	for _, w := range watches {
		if terminating && w.leg <= camel.Leg2 {
			if w.event = terminatingEvent[w.event]; w.event == 0 {
				continue
			}
		}
		*ber.Grow(&arg.Events) = camel.BCSMEvent{Type: w.event, Mode: w.mode, LegID: ber.Some(camel.Sending(w.leg))}
	}
}

// arm sends RequestReportBCSMEvent. Adjust, which may be nil, sees each event first.
func (n *Node) arm(adjust func(*camel.BCSMEvent), watches ...watch) {
	arg := &n.args.requestReport
	watchList(arg, n.s.terminating, watches)
	for i := 0; adjust != nil && i < len(arg.Events); i++ {
		adjust(&arg.Events[i])
	}
	n.invoke(camel.RequestReportBCSMEvent, arg)
}

// reported says whether e reports one of the events, named as in an originating call.
func (n *Node) reported(e event, events ...camel.EventType) bool {
	if !e.is(camel.EventReportBCSM) {
		return false
	}
	for _, want := range events {
		if got := n.args.eventReport.Type; got == want || n.s.terminating && got == terminatingEvent[want] {
			return true
		}
	}
	return false
}

// asked says whether e is a report that waits for instructions.
func (n *Node) asked(e event) bool {
	return e.is(camel.EventReportBCSM) && n.args.eventReport.MiscCallInfo.V.MessageType == camel.Request
}

func (n *Node) reportedLeg() camel.Leg { return n.args.eventReport.LegID.V.Or(camel.Leg2) }

// grant sends ApplyCharging. Adjust, which may be nil, sees it first.
func (n *Node) grant(period camel.Tenths, last bool, adjust func(*camel.TimeDurationCharging)) {
	arg := &n.args.applyCharging
	arg.Reset()
	charging := arg.Characteristics.TimeDurationCharging.Put()
	charging.MaxCallPeriodDuration, arg.PartyToCharge = max(1, period), ber.Some(camel.Sending(camel.Leg1))
	arg.Opaque, arg.SendCalculation = ownTariff, ber.Some(true) // for INAP
	if last {
		charging.ReleaseWithTone()
	}
	if adjust != nil {
		adjust(charging)
	}
	n.invoke(camel.ApplyCharging, arg)
}

func party(digits number.Digits) number.Party {
	return number.AppendParty(nil, digits, number.InternationalE164, 0)
}

func (n *Node) connect(to number.Digits) {
	arg := &n.args.connect
	arg.Reset()
	*ber.Grow(&arg.DestinationRoutingAddress) = number.AppendParty(n.args.scratch[:0], to, number.InternationalE164, 0)
	n.invoke(camel.Connect, arg)
}

const normalUnspecified = number.NormalUnspecified

// release tears the call down, in the way of its kind, and ends the dialogue.
func (n *Node) release(cause number.CauseValue) {
	n.ending = true
	switch n.s.purpose {
	case camel.ForCall, camel.ForSCFCall:
		n.args.release.AllCallSegments = number.AppendCause(n.args.scratch[:0], cause)
		n.invoke(camel.ReleaseCall, &n.args.release)
	case camel.ForSMS:
		n.invoke(camel.ReleaseSMS, &camel.ReleaseSMSArg{Cause: ber.Some(camel.RPCause(cause))})
	case camel.ForGPRS:
		n.writer.UserInformation = nil // with no reference, the GPRS dialogue ends here
		n.invoke(camel.ReleaseGPRS, &camel.GPRSReleaseArg{Cause: noResources})
	}
}

// letGo lets the call continue and ends the dialogue.
func (n *Node) letGo() {
	n.invoke(camel.Continue, nil)
	n.ending = true
}

func (n *Node) wakeAfter(d time.Duration) { n.s.wakeAt = n.now.Add(d) }

// dialled is the called number of the InitialDP in hand.
func (n *Node) dialled() number.Digits {
	if arg := &n.args.initialDP; arg.CalledPartyBCDNumber != nil {
		return arg.CalledPartyBCDNumber.Digits()
	}
	return n.args.initialDP.CalledPartyNumber.Digits()
}

func message(id int32) (info camel.InformationToSend) {
	info.InbandInfo.Put().MessageID.ElementaryMessageID = ber.Some(id)
	return info
}

func (n *Node) connectToResource(segment ber.Opt[camel.CallSegmentID]) {
	n.invoke(camel.ConnectToResource, &camel.ConnectToResourceArg{None: true, CallSegmentID: segment})
}

func (n *Node) announce(id int32, segment ber.Opt[camel.CallSegmentID]) {
	n.invoke(camel.PlayAnnouncement, &camel.PlayAnnouncementArg{InformationToSend: message(id), CallSegmentID: segment})
}

func (n *Node) promptForDigit(id int32) {
	prompt := camel.PromptAndCollectArg{InformationToSend: ber.Some(message(id))}
	*prompt.CollectedInfo.CollectedDigits.Put() = camel.CollectedDigits{MaximumNbOfDigits: 1, FirstDigitTimeOut: ber.Some[int32](2)}
	n.invoke(camel.PromptAndCollectUserInformation, &prompt)
}

var anySegment ber.Opt[camel.CallSegmentID]

func (n *Node) resumeLeg(l camel.Leg) {
	n.resume(camel.LegOrCallSegment{LegID: ber.Some(camel.Sending(l))})
}

func (n *Node) resumeSegment(id camel.CallSegmentID) {
	n.resume(camel.LegOrCallSegment{CallSegmentID: ber.Some(id)})
}

func (n *Node) resume(part camel.LegOrCallSegment) {
	var arg camel.ContinueWithArgumentArg
	arg.Extension.Put().LegOrCallSegment = ber.Some(part)
	n.invoke(camel.ContinueWithArgument, &arg)
}
