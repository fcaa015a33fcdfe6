package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// EventType is a detection point of the basic call state model.
//
//ber:enumerated
type EventType uint8

// The values of EventType.
const (
	OrigAttemptAuthorized        EventType = 1
	CollectedInfo                EventType = 2
	AnalyzedInformation          EventType = 3
	RouteSelectFailure           EventType = 4
	OCalledPartyBusy             EventType = 5
	ONoAnswer                    EventType = 6
	OAnswer                      EventType = 7
	OMidCall                     EventType = 8
	ODisconnect                  EventType = 9
	OAbandon                     EventType = 10
	TermAttemptAuthorized        EventType = 12
	TBusy                        EventType = 13
	TNoAnswer                    EventType = 14
	TAnswer                      EventType = 15
	TMidCall                     EventType = 16
	TDisconnect                  EventType = 17
	TAbandon                     EventType = 18
	OTermSeized                  EventType = 19
	OSuspended                   EventType = 20
	TSuspended                   EventType = 21
	OrigAttempt                  EventType = 22
	TermAttempt                  EventType = 23
	OReAnswer                    EventType = 24
	TReAnswer                    EventType = 25
	FacilitySelectedAndAvailable EventType = 26
	CallAccepted                 EventType = 27
	OChangeOfPosition            EventType = 50
	TChangeOfPosition            EventType = 51
	OServiceChange               EventType = 52
	TServiceChange               EventType = 53
)

// MonitorMode says how an event is to be reported.
//
//ber:enumerated
type MonitorMode uint8

// The values of MonitorMode.
const (
	Interrupted       MonitorMode = 0
	NotifyAndContinue MonitorMode = 1
	Transparent       MonitorMode = 2
)

// MessageType says whether a report waits for instructions.
//
//ber:enumerated
type MessageType uint8

// The values of MessageType.
const (
	Request      MessageType = 0
	Notification MessageType = 1
)

// RequestReportBCSMEventArg arms and disarms detection points.
//
//ber:sequence pdu
type RequestReportBCSMEventArg struct {
	Events     []BCSMEvent `ber:"bcsmEvents,0,req,max=64"`
	Extensions ber.Raw     `ber:"extensions,2"`
}

// BCSMEvent is one detection point to arm or disarm.
//
//ber:sequence
type BCSMEvent struct {
	Type           EventType                   `ber:"eventTypeBCSM,0"`
	Mode           MonitorMode                 `ber:"monitorMode,1"`
	LegID          ber.Opt[LegID]              `ber:"legID,2"`
	Criteria       ber.Opt[DPSpecificCriteria] `ber:"dpSpecificCriteria,30,inap,v2-4"`
	AutomaticRearm ber.Null                    `ber:"automaticRearm,50,v4"`
}

// DPSpecificCriteria narrows when a detection point is met. The timer is in seconds.
//
//ber:choice
type DPSpecificCriteria struct {
	NumberOfDigits     ber.Opt[int32]                 `ber:"numberOfDigits,0,inap"`
	ApplicationTimer   ber.Opt[int32]                 `ber:"applicationTimer,1"`
	MidCallControlInfo ber.Opt[MidCallControlInfo]    `ber:"midCallControlInfo,2,v4"`
	Alt                ber.Opt[DPSpecificCriteriaAlt] `ber:"dpSpecificCriteriaAlt,3,v4"`
}

// MidCallControlInfo says which keys make a mid-call event.
//
//ber:sequence
type MidCallControlInfo struct {
	MinimumNumberOfDigits ber.Opt[int32] `ber:"minimumNumberOfDigits,0"`
	MaximumNumberOfDigits ber.Opt[int32] `ber:"maximumNumberOfDigits,1"`
	EndOfReplyDigit       []byte         `ber:"endOfReplyDigit,2"`
	CancelDigit           []byte         `ber:"cancelDigit,3"`
	StartDigit            []byte         `ber:"startDigit,4"`
	InterDigitTimeout     ber.Opt[int32] `ber:"interDigitTimeout,6"`
}

// DPSpecificCriteriaAlt holds the criteria for change of position and collected information.
//
//ber:sequence
type DPSpecificCriteriaAlt struct {
	ChangeOfPositionControlInfo []ChangeOfLocation `ber:"changeOfPositionControlInfo,0,max=10"`
	NumberOfDigits              ber.Opt[int32]     `ber:"numberOfDigits,1"`
	InterDigitTimeout           ber.Opt[int32]     `ber:"interDigitTimeout,2"`
}

// ChangeOfLocation is a kind of movement to report.
//
//ber:choice
type ChangeOfLocation struct {
	CellGlobalID        []byte   `ber:"cellGlobalId,0"`
	ServiceAreaID       []byte   `ber:"serviceAreaId,1"`
	LocationAreaID      []byte   `ber:"locationAreaId,2"`
	InterSystemHandOver ber.Null `ber:"inter-SystemHandOver,3"`
	InterPLMNHandOver   ber.Null `ber:"inter-PLMNHandOver,4"`
	InterMSCHandOver    ber.Null `ber:"inter-MSCHandOver,5"`
	ChangeOfLocationAlt ber.Raw  `ber:"changeOfLocationAlt,6"`
}

// EventReportBCSMArg reports an armed detection point.
//
//ber:sequence pdu
type EventReportBCSMArg struct {
	Type         EventType                         `ber:"eventTypeBCSM,0"`
	Info         ber.Opt[EventSpecificInformation] `ber:"eventSpecificInformationBCSM,2"`
	LegID        ber.Opt[LegID]                    `ber:"legID,3"`
	MiscCallInfo ber.Opt[MiscCallInfo]             `ber:"miscCallInfo,4"`
	Extensions   ber.Raw                           `ber:"extensions,5"`
}

// MiscCallInfo tells a request from a notification.
//
//ber:sequence
type MiscCallInfo struct {
	MessageType MessageType `ber:"messageType,0"`
}

// EventSpecificInformation is what a report adds for its detection point.
//
//ber:choice
type EventSpecificInformation struct {
	CollectedInfo      ber.Opt[DialledInfo]       `ber:"collectedInfoSpecificInfo,0,inap"`
	AnalysedInfo       ber.Opt[DialledInfo]       `ber:"analysedInfoSpecificInfo,1,inap"`
	RouteSelectFailure ber.Opt[FailureInfo]       `ber:"routeSelectFailureSpecificInfo,2,inap,v2-4"`
	OBusy              ber.Opt[BusyInfo]          `ber:"oCalledPartyBusySpecificInfo,3,inap,v2-4"`
	ONoAnswer          ber.Raw                    `ber:"oNoAnswerSpecificInfo,4,inap,v2-4"`
	OAnswer            ber.Opt[AnswerInfo]        `ber:"oAnswerSpecificInfo,5,inap,v2-4"`
	OMidCall           ber.Opt[MidCallInfo]       `ber:"oMidCallSpecificInfo,6,v4,inap"`
	ODisconnect        ber.Opt[DisconnectInfo]    `ber:"oDisconnectSpecificInfo,7"`
	TBusy              ber.Opt[TBusyInfo]         `ber:"tBusySpecificInfo,8,inap,v2-4"`
	TNoAnswer          ber.Opt[TNoAnswerInfo]     `ber:"tNoAnswerSpecificInfo,9,inap,v2-4"`
	TAnswer            ber.Opt[AnswerInfo]        `ber:"tAnswerSpecificInfo,10,inap,v2-4"`
	TMidCall           ber.Opt[MidCallInfo]       `ber:"tMidCallSpecificInfo,11,v4,inap"`
	TDisconnect        ber.Opt[DisconnectInfo]    `ber:"tDisconnectSpecificInfo,12"`
	OTermSeized        ber.Opt[AlertingInfo]      `ber:"oTermSeizedSpecificInfo,13,v4,cs2"`
	CallAccepted       ber.Opt[AlertingInfo]      `ber:"callAcceptedSpecificInfo,20,v4,cs2"`
	OAbandon           ber.Opt[AbandonInfo]       `ber:"oAbandonSpecificInfo,21,v4,cs2"`
	TAbandon           ber.Raw                    `ber:"tAbandon,22,cs2,read"`
	OChangeOfPosition  ber.Opt[PositionInfo]      `ber:"oChangeOfPositionSpecificInfo,50,v4"`
	TChangeOfPosition  ber.Opt[PositionInfo]      `ber:"tChangeOfPositionSpecificInfo,51,v4"`
	Alt                ber.Opt[DPSpecificInfoAlt] `ber:"dpSpecificInfoAlt,52,v4"`
}

// FailureInfo goes with route select failure.
//
//ber:sequence
type FailureInfo struct {
	FailureCause number.Cause `ber:"failureCause,0"`
}

// BusyInfo goes with O_Busy.
//
//ber:sequence
type BusyInfo struct {
	BusyCause number.Cause `ber:"busyCause,0"`
}

// TBusyInfo goes with T_Busy.
//
//ber:sequence
type TBusyInfo struct {
	BusyCause                   number.Cause `ber:"busyCause,0"`
	CallForwarded               ber.Null     `ber:"callForwarded,50,cap"`
	RouteNotPermitted           ber.Null     `ber:"routeNotPermitted,51,v3-4"`
	ForwardingDestinationNumber number.Party `ber:"forwardingDestinationNumber,52,v4"`
}

// TNoAnswerInfo goes with T_No_Answer.
//
//ber:sequence
type TNoAnswerInfo struct {
	CallForwarded               ber.Null     `ber:"callForwarded,50,cap"`
	ForwardingDestinationNumber number.Party `ber:"forwardingDestinationNumber,52,v4"`
}

// AnswerInfo goes with answer. The early fields, from a CAP v2 change request, are only read.
//
//ber:sequence
type AnswerInfo struct {
	EarlyDestinationAddress number.Party              `ber:"destinationAddress,u,read"`
	EarlyORCall             ber.Null                  `ber:"or-Call,0,read"`
	EarlyForwardedCall      ber.Null                  `ber:"forwardedCall,1,read"`
	DestinationAddress      number.Party              `ber:"destinationAddress,50,cap"`
	ORCall                  ber.Null                  `ber:"or-Call,51,cap"`
	ForwardedCall           ber.Null                  `ber:"forwardedCall,52,cap"`
	ChargeIndicator         []byte                    `ber:"chargeIndicator,53,v4"`
	ExtBasicServiceCode     ber.Opt[BasicServiceCode] `ber:"ext-basicServiceCode,54,v4"`
	ExtBasicServiceCode2    ber.Opt[BasicServiceCode] `ber:"ext-basicServiceCode2,55,v4"`
}

// MidCallInfo goes with a mid-call event.
//
//ber:sequence
type MidCallInfo struct {
	ConnectTime   ber.Opt[int32]         `ber:"connectTime,0,cs2"`
	MidCallEvents ber.Opt[MidCallEvents] `ber:"midCallEvents,1,cap"`
	OfINAP        ber.Raw                `ber:"midCallInfo,1,cs2,read"`
}

// MidCallEvents holds the keys pressed during a call.
//
//ber:choice
type MidCallEvents struct {
	DTMFDigitsCompleted number.Keyed `ber:"dTMFDigitsCompleted,3"`
	DTMFDigitsTimeOut   number.Keyed `ber:"dTMFDigitsTimeOut,4"`
}

// DisconnectInfo goes with disconnect.
//
//ber:sequence
type DisconnectInfo struct {
	ReleaseCause number.Cause   `ber:"releaseCause,0"`
	ConnectTime  ber.Opt[int32] `ber:"connectTime,1,cs2"`
}

// AlertingInfo goes with O_Term_Seized and Call_Accepted.
//
//ber:sequence
type AlertingInfo struct {
	LocationInformation ber.Opt[LocationInformation] `ber:"locationInformation,50,cap"`
}

// AbandonInfo goes with O_Abandon.
//
//ber:sequence
type AbandonInfo struct {
	RouteNotPermitted ber.Null `ber:"routeNotPermitted,50,cap"`
}

// PositionInfo goes with change of position.
//
//ber:sequence
type PositionInfo struct {
	LocationInformation ber.Opt[LocationInformation] `ber:"locationInformation,50"`
	MetDPCriteriaList   []MetDPCriterion             `ber:"metDPCriteriaList,51,max=10"`
}

// MetDPCriterion is a movement that met a criterion.
//
//ber:choice
type MetDPCriterion struct {
	EnteringCellGlobalID      []byte   `ber:"enteringCellGlobalId,0"`
	LeavingCellGlobalID       []byte   `ber:"leavingCellGlobalId,1"`
	EnteringServiceAreaID     []byte   `ber:"enteringServiceAreaId,2"`
	LeavingServiceAreaID      []byte   `ber:"leavingServiceAreaId,3"`
	EnteringLocationAreaID    []byte   `ber:"enteringLocationAreaId,4"`
	LeavingLocationAreaID     []byte   `ber:"leavingLocationAreaId,5"`
	InterSystemHandOverToUMTS ber.Null `ber:"inter-SystemHandOverToUMTS,6"`
	InterSystemHandOverToGSM  ber.Null `ber:"inter-SystemHandOverToGSM,7"`
	InterPLMNHandOver         ber.Null `ber:"inter-PLMNHandOver,8"`
	InterMSCHandOver          ber.Null `ber:"inter-MSCHandOver,9"`
	MetDPCriterionAlt         ber.Raw  `ber:"metDPCriterionAlt,10"`
}

// DPSpecificInfoAlt goes with service change and collected information.
//
//ber:sequence
type DPSpecificInfoAlt struct {
	OServiceChange ber.Opt[ServiceChangeInfo] `ber:"oServiceChangeSpecificInfo,0"`
	TServiceChange ber.Opt[ServiceChangeInfo] `ber:"tServiceChangeSpecificInfo,1"`
	CollectedInfo  ber.Opt[DialledInfo]       `ber:"collectedInfoSpecificInfo,2"`
}

// Complete adds, empty, the members before the last that is present. None is
// OPTIONAL: they are extension additions, which can only be left off the end.
func (x *DPSpecificInfoAlt) Complete() {
	x.TServiceChange.Set = x.TServiceChange.Set || x.CollectedInfo.Set
	x.OServiceChange.Set = x.OServiceChange.Set || x.TServiceChange.Set
}

// ServiceChangeInfo goes with service change.
//
//ber:sequence
type ServiceChangeInfo struct {
	ExtBasicServiceCode      ber.Opt[BasicServiceCode] `ber:"ext-basicServiceCode,0"`
	InitiatorOfServiceChange ber.Opt[Enum]             `ber:"initiatorOfServiceChange,1"`
	NatureOfServiceChange    ber.Opt[Enum]             `ber:"natureOfServiceChange,2"`
}

// DialledInfo goes with collected information.
//
//ber:sequence
type DialledInfo struct {
	CalledPartyNumber number.Party `ber:"calledPartyNumber,0"`
}
