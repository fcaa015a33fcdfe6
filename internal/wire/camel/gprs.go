package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// GPRSEventType is a detection point of a GPRS session or of a PDP context
// (TS 29.078 clause 13).
//
//ber:enumerated
type GPRSEventType uint8

// The values of GPRSEventType.
const (
	Attach                  GPRSEventType = 1
	AttachChangeOfPosition  GPRSEventType = 2
	Detached                GPRSEventType = 3
	ContextEstablishment    GPRSEventType = 11 // pdp-ContextEstablishment
	ContextAcknowledgement  GPRSEventType = 12 // pdp-ContextEstablishmentAcknowledgement
	Disconnect              GPRSEventType = 13
	ContextChangeOfPosition GPRSEventType = 14 // pdp-ContextChangeOfPosition
)

// PDPID names a PDP context within a session.
//
//ber:octet
type PDPID uint8

// GPRSCause is a cause of TS 29.060 7.7.1.
//
//ber:octet
type GPRSCause uint8

// InitialDPGPRSArg asks the gsmSCF what to do with an attach or a PDP context.
//
//ber:sequence pdu
type InitialDPGPRSArg struct {
	ServiceKey           ServiceKey                       `ber:"serviceKey,0"`
	EventType            GPRSEventType                    `ber:"gPRSEventType,1"`
	MSISDN               number.Address                   `ber:"mSISDN,2,req"`
	IMSI                 number.Identity                  `ber:"iMSI,3,req"`
	TimeAndTimezone      number.Timestamp                 `ber:"timeAndTimeZone,4,req"`
	GPRSMSClass          ber.Opt[GPRSMSClass]             `ber:"gPRSMSClass,5"`
	EndUserAddress       ber.Opt[EndUserAddress]          `ber:"endUserAddress,6"`
	QualityOfService     ber.Opt[QualityOfService]        `ber:"qualityOfService,7"`
	AccessPointName      number.APN                       `ber:"accessPointName,8"`
	RouteingAreaIdentity []byte                           `ber:"routeingAreaIdentity,9"`
	ChargingID           []byte                           `ber:"chargingID,10"`
	SGSNCapabilities     []byte                           `ber:"sGSNCapabilities,11"`
	Location             ber.Opt[LocationInformationGPRS] `ber:"locationInformationGPRS,12"`
	PDPInitiationType    ber.Opt[Enum]                    `ber:"pDPInitiationType,13"`
	Extensions           ber.Raw                          `ber:"extensions,14"`
	GGSNAddress          []byte                           `ber:"gGSNAddress,15"`
	SecondaryPDPContext  ber.Null                         `ber:"secondaryPDP-context,16"`
	IMEI                 number.Identity                  `ber:"iMEI,17,v4"`
}

// GPRSMSClass is what a handset can do.
//
//ber:sequence
type GPRSMSClass struct {
	MSNetworkCapability     []byte `ber:"mSNetworkCapability,0,req"`
	MSRadioAccessCapability []byte `ber:"mSRadioAccessCapability,1"`
}

// EndUserAddress is the type and address of a PDP context.
//
//ber:sequence
type EndUserAddress struct {
	Organization []byte `ber:"pDPTypeOrganization,0,req"`
	TypeNumber   []byte `ber:"pDPTypeNumber,1,req"`
	Address      []byte `ber:"pDPAddress,2"`
}

// QualityOfService is what was asked for, subscribed to and agreed.
//
//ber:sequence
type QualityOfService struct {
	Requested           ber.Opt[QoS] `ber:"requested-QoS,0"`
	Subscribed          ber.Opt[QoS] `ber:"subscribed-QoS,1"`
	Negotiated          ber.Opt[QoS] `ber:"negotiated-QoS,2"`
	RequestedExtension  ber.Raw      `ber:"requested-QoS-Extension,3,v4"`
	SubscribedExtension ber.Raw      `ber:"subscribed-QoS-Extension,4,v4"`
	NegotiatedExtension ber.Raw      `ber:"negotiated-QoS-Extension,5,v4"`
}

// QoS is GPRS-QoS.
//
//ber:choice
type QoS struct {
	Short []byte `ber:"short-QoS-format,0"`
	Long  []byte `ber:"long-QoS-format,1"`
}

// LocationInformationGPRS says where a subscriber is, as CAP has it.
//
//ber:sequence
type LocationInformationGPRS struct {
	Cell                    []byte         `ber:"cellGlobalIdOrServiceAreaIdOrLAI,0"`
	RouteingAreaIdentity    []byte         `ber:"routeingAreaIdentity,1"`
	GeographicalInformation []byte         `ber:"geographicalInformation,2"`
	SGSNNumber              number.Address `ber:"sgsn-Number,3"`
	SelectedLSAIdentity     []byte         `ber:"selectedLSAIdentity,4"`
	ExtensionContainer      ber.Raw        `ber:"extensionContainer,5"`
	SAIPresent              ber.Null       `ber:"sai-Present,6"`
	UserCSGInformation      ber.Raw        `ber:"userCSGInformation,7,v4"`
}

// PDPContextArg is the argument of ContinueGPRS and of CancelGPRS.
//
//ber:sequence pdu
type PDPContextArg struct {
	PDPID ber.Opt[PDPID] `ber:"pDPID,0"`
}

// ConnectGPRSArg lets a PDP context go on, to another access point.
//
//ber:sequence pdu
type ConnectGPRSArg struct {
	AccessPointName number.APN     `ber:"accessPointName,0,req"`
	PDPID           ber.Opt[PDPID] `ber:"pdpID,1"`
}

// GPRSReleaseArg is the argument of ReleaseGPRS and of EntityReleasedGPRS.
//
//ber:sequence pdu
type GPRSReleaseArg struct {
	Cause GPRSCause      `ber:"gPRSCause,0"`
	PDPID ber.Opt[PDPID] `ber:"pDPID,1"`
}

// RequestReportGPRSEventArg arms and disarms detection points.
//
//ber:sequence pdu
type RequestReportGPRSEventArg struct {
	Events []GPRSEvent    `ber:"gPRSEvent,0,req,max=16"`
	PDPID  ber.Opt[PDPID] `ber:"pDPID,1"`
}

// GPRSEvent is one detection point to arm or disarm.
//
//ber:sequence
type GPRSEvent struct {
	Type GPRSEventType `ber:"gPRSEventType,0"`
	Mode MonitorMode   `ber:"monitorMode,1"`
}

// EventReportGPRSArg reports an armed detection point.
//
//ber:sequence pdu
type EventReportGPRSArg struct {
	Type         GPRSEventType                 `ber:"gPRSEventType,0"`
	MiscGPRSInfo ber.Opt[MiscCallInfo]         `ber:"miscGPRSInfo,1"`
	Info         ber.Opt[GPRSEventInformation] `ber:"gPRSEventSpecificInformation,2"`
	PDPID        ber.Opt[PDPID]                `ber:"pDPID,3"`
}

// GPRSEventInformation is what a report adds for its detection point.
//
//ber:choice
type GPRSEventInformation struct {
	AttachMoved     ber.Opt[AttachMoveInfo]      `ber:"attachChangeOfPositionSpecificInformation,0"`
	ContextMoved    ber.Opt[ContextMoveInfo]     `ber:"pdp-ContextchangeOfPositionSpecificInformation,1"`
	Detach          ber.Opt[DetachInfo]          `ber:"detachSpecificInformation,2"`
	Disconnect      ber.Opt[DetachInfo]          `ber:"disconnectSpecificInformation,3"`
	Establishment   ber.Opt[EstablishmentInfo]   `ber:"pDPContextEstablishmentSpecificInformation,4"`
	Acknowledgement ber.Opt[AcknowledgementInfo] `ber:"pDPContextEstablishmentAcknowledgementSpecificInformation,5"`
}

// AttachMoveInfo goes with a session's change of position.
//
//ber:sequence
type AttachMoveInfo struct {
	Location ber.Opt[LocationInformationGPRS] `ber:"locationInformationGPRS,0"`
}

// ContextMoveInfo goes with a PDP context's change of position.
//
//ber:sequence
type ContextMoveInfo struct {
	AccessPointName  number.APN                       `ber:"accessPointName,0"`
	ChargingID       []byte                           `ber:"chargingID,1"`
	Location         ber.Opt[LocationInformationGPRS] `ber:"locationInformationGPRS,2"`
	EndUserAddress   ber.Opt[EndUserAddress]          `ber:"endUserAddress,3"`
	QualityOfService ber.Opt[QualityOfService]        `ber:"qualityOfService,4"`
	TimeAndTimezone  number.Timestamp                 `ber:"timeAndTimeZone,5"`
	GGSNAddress      []byte                           `ber:"gGSNAddress,6"`
}

// DetachInfo goes with detach and with disconnect.
//
//ber:sequence
type DetachInfo struct {
	InitiatingEntity   ber.Opt[Enum] `ber:"initiatingEntity,0"`
	RouteingAreaUpdate ber.Null      `ber:"routeingAreaUpdate,1"`
}

// EstablishmentInfo goes with PDP context establishment.
//
//ber:sequence
type EstablishmentInfo struct {
	AccessPointName     number.APN                       `ber:"accessPointName,0"`
	EndUserAddress      ber.Opt[EndUserAddress]          `ber:"endUserAddress,1"`
	QualityOfService    ber.Opt[QualityOfService]        `ber:"qualityOfService,2"`
	Location            ber.Opt[LocationInformationGPRS] `ber:"locationInformationGPRS,3"`
	TimeAndTimezone     number.Timestamp                 `ber:"timeAndTimeZone,4"`
	PDPInitiationType   ber.Opt[Enum]                    `ber:"pDPInitiationType,5"`
	SecondaryPDPContext ber.Null                         `ber:"secondaryPDP-context,6"`
}

// AcknowledgementInfo goes with the acknowledgement of a PDP context.
//
//ber:sequence
type AcknowledgementInfo struct {
	AccessPointName  number.APN                       `ber:"accessPointName,0"`
	ChargingID       []byte                           `ber:"chargingID,1"`
	EndUserAddress   ber.Opt[EndUserAddress]          `ber:"endUserAddress,2"`
	QualityOfService ber.Opt[QualityOfService]        `ber:"qualityOfService,3"`
	Location         ber.Opt[LocationInformationGPRS] `ber:"locationInformationGPRS,4"`
	TimeAndTimezone  number.Timestamp                 `ber:"timeAndTimeZone,5"`
	GGSNAddress      []byte                           `ber:"gGSNAddress,6"`
}

// GPRSReference ties the TCAP dialogues of one GPRS dialogue (TS 29.078 14.1.4.1.2).
// It travels as user information: see FindGPRSReference.
type GPRSReference struct {
	Destination ber.Opt[int32] `ber:"destinationReference,0"`
	Origination ber.Opt[int32] `ber:"originationReference,1"`
}
