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
	AlertingPattern                 []byte                                `ber:"alertingPattern,1,inap,v2-4"`
	CorrelationID                   []byte                                `ber:"correlationID,2,inap"`
	CutAndPaste                     ber.Opt[int32]                        `ber:"cutAndPaste,3,inap"`
	OriginalCalledPartyID           number.Party                          `ber:"originalCalledPartyID,6"`
	RouteList                       [][]byte                              `ber:"routeList,7,inap,max=3"`
	SCFID                           []byte                                `ber:"scfID,8,inap"`
	Extensions                      ber.Raw                               `ber:"extensions,10"`
	Carrier                         []byte                                `ber:"carrier,11,v3-4,cs2"`
	ServiceInteractionIndicators    []byte                                `ber:"serviceInteractionIndicators,26,inap"`
	CallingPartyNumber              number.Party                          `ber:"callingPartyNumber,27,inap"`
	CallingPartysCategory           []byte                                `ber:"callingPartysCategory,28"`
	RedirectingPartyID              number.Party                          `ber:"redirectingPartyID,29"`
	RedirectionInformation          []byte                                `ber:"redirectionInformation,30"`
	DisplayInformation              IA5String                             `ber:"displayInformation,12,cs2"`
	ForwardCallIndicators           []byte                                `ber:"forwardCallIndicators,13,cs2"`
	GenericNumbers                  []number.Generic                      `ber:"genericNumbers,14,max=16,cs2,cap"`
	ServiceInteractionIndicatorsTwo ber.Opt[ServiceInteractionIndicators] `ber:"serviceInteractionIndicatorsTwo,15,v3-4,cs2"`
	ChargeNumber                    number.Party                          `ber:"chargeNumber,19,v3-4"`
	LegToBeConnected                ber.Opt[LegID]                        `ber:"legToBeConnected,21,v4"`
	CUGInterlock                    []byte                                `ber:"cug-Interlock,31,v3-4"`
	CUGOutgoingAccess               ber.Null                              `ber:"cug-OutgoingAccess,32,v3-4"`
	SuppressionOfAnnouncement       ber.Null                              `ber:"suppressionOfAnnouncement,55,cs2,cap"`
	OCSIApplicable                  ber.Null                              `ber:"oCSIApplicable,56,cap"`
	NAInfo                          ber.Raw                               `ber:"na-Info,57,v2"`
	NaOliInfo                       []byte                                `ber:"naOliInfo,57,v3-4"`
	BorInterrogationRequested       ber.Null                              `ber:"bor-InterrogationRequested,58,v4"`
	SuppressNCSI                    ber.Null                              `ber:"suppress-N-CSI,59,v4"`
}

// ContinueWithArgumentArg resumes the call with changed information.
//
//ber:sequence pdu
type ContinueWithArgumentArg struct {
	LegID                           ber.Opt[LegID]                            `ber:"legID,0,cs2"`
	CallSegmentID                   ber.Opt[CallSegmentID]                    `ber:"csID,9,cs2,read"`
	AlertingPattern                 []byte                                    `ber:"alertingPattern,1"`
	Extensions                      ber.Raw                                   `ber:"extensions,6"`
	ServiceInteractionIndicatorsTwo ber.Opt[ServiceInteractionIndicators]     `ber:"serviceInteractionIndicatorsTwo,7"`
	CallingPartysCategory           []byte                                    `ber:"callingPartysCategory,12,cap"`
	GenericNumbers                  []number.Generic                          `ber:"genericNumbers,16,max=16,cap"`
	CUGInterlock                    []byte                                    `ber:"cug-Interlock,17,cap"`
	CUGOutgoingAccess               ber.Null                                  `ber:"cug-OutgoingAccess,18,cap"`
	ChargeNumber                    number.Party                              `ber:"chargeNumber,50,cap"`
	Carrier                         []byte                                    `ber:"carrier,52,cap"`
	SuppressionOfAnnouncement       ber.Null                                  `ber:"suppressionOfAnnouncement,55,cap"`
	NaOliInfo                       []byte                                    `ber:"naOliInfo,56,cap"`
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
	AllOfINAP       ber.Opt[OptionalCause]        `ber:"allCallSegments,2,cs2"`
	WithExtension   ber.Opt[ReleaseWithExtension] `ber:"allCallSegmentsWithExtension,2,v4"`
}

// Cause returns the release cause, from any alternative. INAP may leave it to the switch.
func (x *ReleaseCallArg) Cause() number.CauseValue {
	cause := x.AllCallSegments
	switch {
	case x.WithExtension.Set:
		cause = x.WithExtension.V.AllCallSegments
	case x.AllOfINAP.Set:
		cause = x.AllOfINAP.V.ReleaseCause
	}
	if cause == nil {
		return number.NormalUnspecified
	}
	return cause.Value()
}

// OptionalCause is a release cause that may be left out.
//
//ber:sequence
type OptionalCause struct {
	ReleaseCause number.Cause `ber:"releaseCause,0"`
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
	Extensions       ber.Raw `ber:"extensions,0,cap"`
	ExtensionsOfINAP ber.Raw `ber:"extensions,4,inap"`
}

// ResetTimerArg restarts Tssf with a value in seconds.
//
//ber:sequence pdu
type ResetTimerArg struct {
	TimerID       ber.Opt[Enum]          `ber:"timerID,0"`
	Seconds       int32                  `ber:"timervalue,1"`
	Extensions    ber.Raw                `ber:"extensions,2"`
	CallSegmentID ber.Opt[CallSegmentID] `ber:"callSegmentID,3,v4,cs2"`
}

// CancelArg withdraws an announcement or prompt, or every request for a report.
//
//ber:choice pdu
type CancelArg struct {
	InvokeID            ber.Opt[int32]               `ber:"invokeID,0"`
	AllRequests         ber.Null                     `ber:"allRequests,1"`
	CallSegmentToCancel ber.Opt[CallSegmentToCancel] `ber:"callSegmentToCancel,2,v4,cs2"`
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
	ConnectedNumberTreatmentInd   ber.Opt[Enum]                       `ber:"connectedNumberTreatmentInd,4,v3-4,cs2"`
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
