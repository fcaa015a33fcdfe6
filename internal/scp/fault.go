package scp

import (
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// Fault is something that the SCP does wrong on purpose.
type Fault uint8

// The faults. The first five answer a Begin.
const (
	DropFault    Fault = iota // no answer
	AbortFault                // a user abort
	ErrorFault                // missingCustomerRecord
	RejectFault               // mistypedParameter
	ReleaseFault              // ReleaseCall
	CutFault                  // a release, once the call is seen to be in progress
	SilenceFault              // no answer to any request after the first
	FaultKinds                // how many there are
)

// injectFault reports whether the new dialogue in hand got one. Which do
// follows from the seed and the order of arrival.
func (n *Node) injectFault() bool {
	fault, u := DropFault, chance.Dice(n.Seed).For(n.counts.Dialogues).Unit()
	for ; fault < FaultKinds && u >= n.Faults[fault]; fault++ {
		u -= n.Faults[fault]
	}
	switch fault {
	case DropFault:
		n.counts.Dropped++
		n.s.State = dialogue.Closed
	case AbortFault:
		n.counts.Aborted++
		n.abort(camel.AbnormalProcessing)
	case ErrorFault:
		n.counts.Errors++
		n.fail(camel.MissingCustomerRecord)
	case RejectFault:
		n.counts.Rejected++
		n.writer.Reject(n.component.ID, tcap.MistypedParameter)
		n.ending = true
	case ReleaseFault:
		n.counts.Released++
		n.release(normalUnspecified)
	case CutFault, SilenceFault:
		n.s.fault = fault
	}
	return fault < CutFault
}

// injectMidCall reports whether the dialogue's fault takes the place of the service, for this event.
func (n *Node) injectMidCall(e event) bool {
	switch s := n.s; {
	case s.silent:
	case s.fault == SilenceFault && n.isRequest(e):
		n.counts.Silenced++
		s.silent, s.wakeAt = true, 0
	case s.fault == CutFault && !n.more && n.inProgress(e):
		n.counts.Cut++
		if !s.isGPRS() {
			n.release(normalUnspecified)
			break
		}
		n.confirm(e) // the GPRS dialogue stays, for the last reports
		n.invoke(camel.ReleaseGPRS, &camel.GPRSReleaseArg{Cause: noResources})
		s.step, s.fault = over, 0
	default:
		return false
	}
	return true
}

// isRequest reports whether the switch now waits for the SCP.
func (n *Node) isRequest(e event) bool {
	switch {
	case e.is(camel.EventReportSMS):
		return n.args.smsReport.MiscCallInfo.V.MessageType == camel.Request
	case e.is(camel.SpecializedResourceReport), e.is(camel.PromptAndCollectUserInformation), e.is(camel.USSDRequest), e.kind == noDigits:
		return true
	}
	return n.asked(e) || n.periodOver(e) || e.kind == invoked && n.s.isGPRS()
}

// inProgress reports whether e shows a call that its subscribers have not finished.
func (n *Node) inProgress(e event) bool {
	return n.reported(e, camel.OAnswer) || n.periodOver(e) || e.is(camel.USSDRequest) ||
		e.is(camel.EventReportGPRS) && n.args.gprsReport.Type == camel.ContextAcknowledgement
}

func (n *Node) periodOver(e event) bool {
	return e.is(camel.ApplyChargingReport) && n.args.chargingReport.Result().LegActive.Or(true) ||
		e.is(camel.ApplyChargingReportGPRS) && n.args.usage.Active.Or(true)
}
