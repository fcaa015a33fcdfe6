package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// Leg numbers a party to a call: 1 calls, 2 is called, and higher legs come
// from InitiateCallAttempt (TS 29.078 4.1.5).
//
//ber:octet
type Leg uint8

// The legs of a two-party call.
const (
	Leg1 Leg = 1
	Leg2 Leg = 2
)

// LegID names a leg: the gsmSCF uses the sending side, the gsmSSF the receiving side.
//
//ber:choice
type LegID struct {
	Sending   ber.Opt[Leg] `ber:"sendingSideID,0"`
	Receiving ber.Opt[Leg] `ber:"receivingSideID,1"`
}

// Sending names a leg as the gsmSCF does.
func Sending(l Leg) LegID { return LegID{Sending: ber.Some(l)} }

// Receiving names a leg as the gsmSSF does.
func Receiving(l Leg) LegID { return LegID{Receiving: ber.Some(l)} }

// Or returns the leg, whichever side named it, or def if neither did.
func (x LegID) Or(def Leg) Leg { return x.Sending.Or(x.Receiving.Or(def)) }

// ConnectArg routes the call to a destination.
//
//ber:sequence pdu
type ConnectArg struct {
	DestinationRoutingAddress       []number.Party                        `ber:"destinationRoutingAddress,0,req,max=3"`
	AlertingPattern                 []byte                                `ber:"alertingPattern,1"`
	OriginalCalledPartyID           number.Party                          `ber:"originalCalledPartyID,6"`
	Extensions                      ber.Raw                               `ber:"extensions,10"`
	Carrier                         []byte                                `ber:"carrier,11,v3-4"`
	CallingPartysCategory           []byte                                `ber:"callingPartysCategory,28"`
	RedirectingPartyID              number.Party                          `ber:"redirectingPartyID,29"`
	RedirectionInformation          []byte                                `ber:"redirectionInformation,30"`
	GenericNumbers                  []number.Generic                      `ber:"genericNumbers,14,max=16"`
	ServiceInteractionIndicatorsTwo ber.Opt[ServiceInteractionIndicators] `ber:"serviceInteractionIndicatorsTwo,15,v3-4"`
	ChargeNumber                    number.Party                          `ber:"chargeNumber,19,v3-4"`
	LegToBeConnected                ber.Opt[LegID]                        `ber:"legToBeConnected,21,v4"`
	CUGInterlock                    []byte                                `ber:"cug-Interlock,31,v3-4"`
	CUGOutgoingAccess               ber.Null                              `ber:"cug-OutgoingAccess,32,v3-4"`
	SuppressionOfAnnouncement       ber.Null                              `ber:"suppressionOfAnnouncement,55"`
	OCSIApplicable                  ber.Null                              `ber:"oCSIApplicable,56"`
	NAInfo                          ber.Raw                               `ber:"na-Info,57,v2"`
	NaOliInfo                       []byte                                `ber:"naOliInfo,57,v3-4"`
	BorInterrogationRequested       ber.Null                              `ber:"bor-InterrogationRequested,58,v4"`
	SuppressNCSI                    ber.Null                              `ber:"suppress-N-CSI,59,v4"`
}

// ContinueWithArgumentArg resumes the call with changed information.
//
//ber:sequence pdu
type ContinueWithArgumentArg struct {
	AlertingPattern                 []byte                                    `ber:"alertingPattern,1"`
	Extensions                      ber.Raw                                   `ber:"extensions,6"`
	ServiceInteractionIndicatorsTwo ber.Opt[ServiceInteractionIndicators]     `ber:"serviceInteractionIndicatorsTwo,7"`
	CallingPartysCategory           []byte                                    `ber:"callingPartysCategory,12"`
	GenericNumbers                  []number.Generic                          `ber:"genericNumbers,16,max=16"`
	CUGInterlock                    []byte                                    `ber:"cug-Interlock,17"`
	CUGOutgoingAccess               ber.Null                                  `ber:"cug-OutgoingAccess,18"`
	ChargeNumber                    number.Party                              `ber:"chargeNumber,50"`
	Carrier                         []byte                                    `ber:"carrier,52"`
	SuppressionOfAnnouncement       ber.Null                                  `ber:"suppressionOfAnnouncement,55"`
	NaOliInfo                       []byte                                    `ber:"naOliInfo,56"`
	BorInterrogationRequested       ber.Null                                  `ber:"bor-InterrogationRequested,57,v4"`
	SuppressOCSI                    ber.Null                                  `ber:"suppress-O-CSI,58,v4"`
	Extension                       ber.Opt[ContinueWithArgumentArgExtension] `ber:"continueWithArgumentArgExtension,59,v4"`
}

// ContinueWithArgumentArgExtension says which part of the call resumes.
//
//ber:sequence
type ContinueWithArgumentArgExtension struct {
	SuppressDCSI                ber.Null                  `ber:"suppress-D-CSI,0"`
	SuppressNCSI                ber.Null                  `ber:"suppress-N-CSI,1"`
	SuppressOutgoingCallBarring ber.Null                  `ber:"suppressOutgoingCallBarring,2"`
	LegOrCallSegment            ber.Opt[LegOrCallSegment] `ber:"legOrCallSegment,3"`
}

// ReleaseCallArg tears the call down.
//
//ber:choice pdu
type ReleaseCallArg struct {
	AllCallSegments number.Cause                  `ber:"allCallSegments,u"`
	WithExtension   ber.Opt[ReleaseWithExtension] `ber:"allCallSegmentsWithExtension,2,v4"`
}

// Cause returns the release cause, from either alternative.
func (x *ReleaseCallArg) Cause() number.CauseValue {
	if x.WithExtension.Set {
		return x.WithExtension.V.AllCallSegments.Value()
	}
	return x.AllCallSegments.Value()
}

// ReleaseWithExtension is a release cause with extensions.
//
//ber:sequence
type ReleaseWithExtension struct {
	AllCallSegments number.Cause `ber:"allCallSegments,0,req"`
	Extensions      ber.Raw      `ber:"extensions,1"`
}

// CollectInformationArg asks the caller for more digits.
//
//ber:sequence pdu
type CollectInformationArg struct {
	Extensions ber.Raw `ber:"extensions,0"`
}

// ResetTimerArg restarts Tssf with a value in seconds.
//
//ber:sequence pdu
type ResetTimerArg struct {
	TimerID       ber.Opt[Enum]          `ber:"timerID,0"`
	Seconds       int32                  `ber:"timervalue,1"`
	Extensions    ber.Raw                `ber:"extensions,2"`
	CallSegmentID ber.Opt[CallSegmentID] `ber:"callSegmentID,3,v4"`
}

// CancelArg withdraws an announcement or prompt, or every request for a report.
//
//ber:choice pdu
type CancelArg struct {
	InvokeID            ber.Opt[int32]               `ber:"invokeID,0"`
	AllRequests         ber.Null                     `ber:"allRequests,1"`
	CallSegmentToCancel ber.Opt[CallSegmentToCancel] `ber:"callSegmentToCancel,2,v4"`
}

// CallSegmentToCancel is a Cancel aimed at one call segment.
//
//ber:sequence
type CallSegmentToCancel struct {
	InvokeID      ber.Opt[int32]         `ber:"invokeID,0"`
	CallSegmentID ber.Opt[CallSegmentID] `ber:"callSegmentID,1"`
}

// ServiceInteractionIndicators is ServiceInteractionIndicatorsTwo.
//
//ber:sequence
type ServiceInteractionIndicators struct {
	ForwardServiceInteractionInd  ber.Opt[ForwardServiceInteraction]  `ber:"forwardServiceInteractionInd,0,v3-4"`
	BackwardServiceInteractionInd ber.Opt[BackwardServiceInteraction] `ber:"backwardServiceInteractionInd,1,v3-4"`
	BothwayThroughConnectionInd   ber.Opt[Enum]                       `ber:"bothwayThroughConnectionInd,2"`
	ConnectedNumberTreatmentInd   ber.Opt[Enum]                       `ber:"connectedNumberTreatmentInd,4,v3-4"`
	NonCUGCall                    ber.Null                            `ber:"nonCUGCall,13,v3-4"`
	HoldTreatmentIndicator        []byte                              `ber:"holdTreatmentIndicator,50,v3-4"`
	CWTreatmentIndicator          []byte                              `ber:"cwTreatmentIndicator,51,v3-4"`
	ECTTreatmentIndicator         []byte                              `ber:"ectTreatmentIndicator,52,v3-4"`
}

// ForwardServiceInteraction governs supplementary services towards the called party.
//
//ber:sequence
type ForwardServiceInteraction struct {
	ConferenceTreatmentIndicator     []byte `ber:"conferenceTreatmentIndicator,1"`
	CallDiversionTreatmentIndicator  []byte `ber:"callDiversionTreatmentIndicator,2"`
	CallingPartyRestrictionIndicator []byte `ber:"callingPartyRestrictionIndicator,4"`
}

// BackwardServiceInteraction governs supplementary services towards the caller.
//
//ber:sequence
type BackwardServiceInteraction struct {
	ConferenceTreatmentIndicator     []byte `ber:"conferenceTreatmentIndicator,1"`
	CallCompletionTreatmentIndicator []byte `ber:"callCompletionTreatmentIndicator,2"`
}
