package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// SMSEventType is a detection point of a short message (TS 29.078 clause 12).
//
//ber:enumerated
type SMSEventType uint8

// The values of SMSEventType.
const (
	SMSCollectedInfo     SMSEventType = 1  // sms-CollectedInfo
	OSMSFailure          SMSEventType = 2  // o-smsFailure
	OSMSSubmission       SMSEventType = 3  // o-smsSubmission
	SMSDeliveryRequested SMSEventType = 11 // sms-DeliveryRequested
	TSMSFailure          SMSEventType = 12 // t-smsFailure
	TSMSDelivery         SMSEventType = 13 // t-smsDelivery
)

// RPCause says why a short message was refused (TS 24.011 8.2.5.4).
//
//ber:octet
type RPCause uint8

// InitialDPSMSArg asks the gsmSCF what to do with a short message.
//
//ber:sequence pdu
type InitialDPSMSArg struct {
	ServiceKey                  ServiceKey                       `ber:"serviceKey,0"`
	DestinationSubscriberNumber number.Address                   `ber:"destinationSubscriberNumber,1"`
	CallingPartyNumber          number.Address                   `ber:"callingPartyNumber,2"`
	EventTypeSMS                ber.Opt[SMSEventType]            `ber:"eventTypeSMS,3"`
	IMSI                        number.Identity                  `ber:"iMSI,4"`
	LocationInformationMSC      ber.Opt[LocationInformation]     `ber:"locationInformationMSC,5"`
	LocationInformationGPRS     ber.Opt[LocationInformationGPRS] `ber:"locationInformationGPRS,6"`
	SMSCAddress                 number.Address                   `ber:"sMSCAddress,7"`
	TimeAndTimezone             number.Timestamp                 `ber:"timeAndTimezone,8"`
	TPShortMessageSpecificInfo  []byte                           `ber:"tPShortMessageSpecificInfo,9"`
	TPProtocolIdentifier        []byte                           `ber:"tPProtocolIdentifier,10"`
	TPDataCodingScheme          []byte                           `ber:"tPDataCodingScheme,11"`
	TPValidityPeriod            []byte                           `ber:"tPValidityPeriod,12"`
	Extensions                  ber.Raw                          `ber:"extensions,13"`
	SMSReferenceNumber          []byte                           `ber:"smsReferenceNumber,14"`
	MSCAddress                  number.Address                   `ber:"mscAddress,15"`
	SGSNNumber                  number.Address                   `ber:"sgsn-Number,16"`
	MSClassmark2                []byte                           `ber:"ms-Classmark2,17,v4"`
	GPRSMSClass                 ber.Opt[GPRSMSClass]             `ber:"gPRSMSClass,18,v4"`
	IMEI                        number.Identity                  `ber:"iMEI,19,v4"`
	CalledPartyNumber           number.Address                   `ber:"calledPartyNumber,20,v4"`
}

// ConnectSMSArg lets a short message go on, with changed addresses.
//
//ber:sequence pdu
type ConnectSMSArg struct {
	CallingPartysNumber         number.Address `ber:"callingPartysNumber,0"`
	DestinationSubscriberNumber number.Address `ber:"destinationSubscriberNumber,1"`
	SMSCAddress                 number.Address `ber:"sMSCAddress,2"`
	Extensions                  ber.Raw        `ber:"extensions,10"`
}

// ReleaseSMSArg refuses a short message.
//
//ber:choice pdu
type ReleaseSMSArg struct {
	Cause ber.Opt[RPCause] `ber:"rPCause,u"`
}

// RequestReportSMSEventArg arms and disarms detection points.
//
//ber:sequence pdu
type RequestReportSMSEventArg struct {
	Events     []SMSEvent `ber:"sMSEvents,0,req,max=16"`
	Extensions ber.Raw    `ber:"extensions,10"`
}

// SMSEvent is one detection point to arm or disarm.
//
//ber:sequence
type SMSEvent struct {
	Type SMSEventType `ber:"eventTypeSMS,0"`
	Mode MonitorMode  `ber:"monitorMode,1"`
}

// EventReportSMSArg reports what became of a short message.
//
//ber:sequence pdu
type EventReportSMSArg struct {
	Type         SMSEventType                 `ber:"eventTypeSMS,0"`
	Info         ber.Opt[SMSEventInformation] `ber:"eventSpecificInformationSMS,1"`
	MiscCallInfo ber.Opt[MiscCallInfo]        `ber:"miscCallInfo,2"`
	Extensions   ber.Raw                      `ber:"extensions,10"`
}

// SMSEventInformation is what a report adds for its detection point.
//
//ber:choice
type SMSEventInformation struct {
	OFailure    ber.Opt[SubmissionFailure] `ber:"o-smsFailureSpecificInfo,0"`
	OSubmission ber.Raw                    `ber:"o-smsSubmissionSpecificInfo,1"`
	TFailure    ber.Opt[DeliveryFailure]   `ber:"t-smsFailureSpecificInfo,2,v4"`
	TDelivery   ber.Raw                    `ber:"t-smsDeliverySpecificInfo,3,v4"`
}

// SubmissionFailure goes with O_SMS_Failure.
//
//ber:sequence
type SubmissionFailure struct {
	FailureCause ber.Opt[Enum] `ber:"failureCause,0"`
}

// DeliveryFailure goes with T_SMS_Failure.
//
//ber:sequence
type DeliveryFailure struct {
	FailureCause ber.Opt[RPCause] `ber:"failureCause,0"`
}

// FurnishChargingInformationSMSArg adds to the short message's record.
//
//ber:choice pdu
type FurnishChargingInformationSMSArg struct {
	Characteristics ber.Opt[FCISMSCharacteristics] `ber:"fCISMSBillingChargingCharacteristics,u,wrapped"`
}

// FCISMSCharacteristics is CAMEL-FCISMSBillingChargingCharacteristics.
//
//ber:choice
type FCISMSCharacteristics struct {
	Sequence1 ber.Opt[FCISMSSequence1] `ber:"fCIBCCCAMELsequence1,0"`
}

// FCISMSSequence1 is free-format data for the record.
//
//ber:sequence
type FCISMSSequence1 struct {
	FreeFormatData       []byte        `ber:"freeFormatData,0,req"`
	AppendFreeFormatData ber.Opt[Enum] `ber:"appendFreeFormatData,1"`
}

// ResetTssfArg is the argument of ResetTimerSMS and of ResetTimerGPRS.
//
//ber:sequence pdu
type ResetTssfArg struct {
	TimerID    ber.Opt[Enum] `ber:"timerID,0"`
	Seconds    int32         `ber:"timervalue,1"`
	Extensions ber.Raw       `ber:"extensions,2"`
}
