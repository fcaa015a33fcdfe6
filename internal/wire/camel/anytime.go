package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// The MAP operations by which a gsmSCF asks an HLR (TS 29.002 8.11).

// SubscriberIdentity names a subscriber.
//
//ber:choice
type SubscriberIdentity struct {
	IMSI   number.Identity `ber:"imsi,0"`
	MSISDN number.Address  `ber:"msisdn,1"`
}

// AnyTimeInterrogationArg asks where a subscriber is, and in what state.
//
//ber:sequence pdu
type AnyTimeInterrogationArg struct {
	Subscriber         SubscriberIdentity `ber:"subscriberIdentity,0"`
	Requested          RequestedInfo      `ber:"requestedInfo,1"`
	GSMSCFAddress      number.Address     `ber:"gsmSCF-Address,3,req"`
	ExtensionContainer ber.Raw            `ber:"extensionContainer,2"`
}

// RequestedInfo says what is wanted.
//
//ber:sequence
type RequestedInfo struct {
	LocationInformation ber.Null      `ber:"locationInformation,0"`
	SubscriberState     ber.Null      `ber:"subscriberState,1"`
	ExtensionContainer  ber.Raw       `ber:"extensionContainer,2"`
	CurrentLocation     ber.Null      `ber:"currentLocation,3"`
	RequestedDomain     ber.Opt[Enum] `ber:"requestedDomain,4"`
	IMEI                ber.Null      `ber:"imei,6"`
	MSClassmark         ber.Null      `ber:"ms-classmark,5"`
	MNPRequestedInfo    ber.Null      `ber:"mnpRequestedInfo,7"`
}

// AnyTimeInterrogationRes is the answer.
//
//ber:sequence pdu
type AnyTimeInterrogationRes struct {
	Info SubscriberInfo `ber:"subscriberInfo,u"`
}

// SubscriberInfo is what the HLR has found.
//
//ber:sequence
type SubscriberInfo struct {
	LocationInformation ber.Opt[LocationInformation] `ber:"locationInformation,0"`
	SubscriberState     ber.Opt[SubscriberState]     `ber:"subscriberState,1"`
	ExtensionContainer  ber.Raw                      `ber:"extensionContainer,2"`
	LocationGPRS        ber.Opt[MAPLocationGPRS]     `ber:"locationInformationGPRS,3"`
	PSState             ber.Opt[PSSubscriberState]   `ber:"ps-SubscriberState,4"`
	IMEI                number.Identity              `ber:"imei,5"`
}

// PSDomain is the requestedDomain that asks what the SGSN knows. Any other asks the VLR.
const PSDomain Enum = 1

// MAPLocationGPRS is LocationInformationGPRS as MAP has it. Unlike CAP's, its cell is a choice.
//
//ber:sequence
type MAPLocationGPRS struct {
	Cell                     ber.Opt[CellOrLAI] `ber:"cellGlobalIdOrServiceAreaIdOrLAI,0"`
	RouteingAreaIdentity     []byte             `ber:"routeingAreaIdentity,1"`
	SGSNNumber               number.Address     `ber:"sgsn-Number,3"`
	AgeOfLocationInformation ber.Opt[int32]     `ber:"ageOfLocationInformation,9"`
}

// PSSubscriberState is a subscriber's state at the SGSN.
//
//ber:choice
type PSSubscriberState struct {
	NotProvided          ber.Null `ber:"notProvidedFromSGSNorMME,0"`
	Detached             ber.Null `ber:"ps-Detached,1"`
	AttachedNotReachable ber.Null `ber:"ps-AttachedNotReachableForPaging,2"`
	AttachedReachable    ber.Null `ber:"ps-AttachedReachableForPaging,3"`
}

// AnyTimeModificationArg changes a subscriber's forwarding, barring or CAMEL subscription.
//
//ber:sequence pdu
type AnyTimeModificationArg struct {
	Subscriber         SubscriberIdentity         `ber:"subscriberIdentity,0"`
	GSMSCFAddress      number.Address             `ber:"gsmSCF-Address,1,req"`
	Forwarding         ber.Opt[ForwardingRequest] `ber:"modificationRequestFor-CF-Info,2"`
	Barring            ber.Opt[BarringRequest]    `ber:"modificationRequestFor-CB-Info,3"`
	CSI                ber.Opt[CSIRequest]        `ber:"modificationRequestFor-CSI,4"`
	ExtensionContainer ber.Raw                    `ber:"extensionContainer,5"`
	LongFTNSupported   ber.Null                   `ber:"longFTN-Supported,6"`
}

// ForwardingRequest is ModificationRequestFor-CF-Info.
//
//ber:sequence
type ForwardingRequest struct {
	SSCode                  []byte                    `ber:"ss-Code,0,req"`
	BasicService            ber.Opt[BasicServiceCode] `ber:"basicService,1"`
	SSStatus                []byte                    `ber:"ss-Status,2"`
	ForwardedToNumber       number.Address            `ber:"forwardedToNumber,3"`
	NoReplyConditionTime    ber.Opt[int32]            `ber:"noReplyConditionTime,5"`
	ModifyNotificationToCSE ber.Opt[Enum]             `ber:"modifyNotificationToCSE,6"`
}

// BarringRequest is ModificationRequestFor-CB-Info.
//
//ber:sequence
type BarringRequest struct {
	SSCode                  []byte                    `ber:"ss-Code,0,req"`
	BasicService            ber.Opt[BasicServiceCode] `ber:"basicService,1"`
	SSStatus                []byte                    `ber:"ss-Status,2"`
	ModifyNotificationToCSE ber.Opt[Enum]             `ber:"modifyNotificationToCSE,5"`
}

// CSIRequest is ModificationRequestFor-CSI.
//
//ber:sequence
type CSIRequest struct {
	Requested               Enum          `ber:"requestedCamel-SubscriptionInfo,0"`
	ModifyNotificationToCSE ber.Opt[Enum] `ber:"modifyNotificationToCSE,1"`
	ModifyCSIState          ber.Opt[Enum] `ber:"modifyCSI-State,2"`
}

// AnyTimeModificationRes is how things stand afterwards.
//
//ber:sequence pdu
type AnyTimeModificationRes struct {
	Info                  ber.Opt[SSInfo] `ber:"ss-InfoFor-CSE,0"`
	CAMELSubscriptionInfo ber.Raw         `ber:"camel-SubscriptionInfo,1"`
}

// SSInfo is Ext-SS-InfoFor-CSE.
//
//ber:choice
type SSInfo struct {
	Forwarding ber.Opt[ForwardingInfo] `ber:"forwardingInfoFor-CSE,0"`
	Barring    ber.Opt[BarringInfo]    `ber:"callBarringInfoFor-CSE,1"`
}

// ForwardingInfo is Ext-ForwardingInfoFor-CSE.
//
//ber:sequence
type ForwardingInfo struct {
	SSCode   []byte              `ber:"ss-Code,0,req"`
	Features []ForwardingFeature `ber:"forwardingFeatureList,1,req,max=32"`
}

// BarringInfo is Ext-CallBarringInfoFor-CSE.
//
//ber:sequence
type BarringInfo struct {
	SSCode   []byte           `ber:"ss-Code,0,req"`
	Features []BarringFeature `ber:"callBarringFeatureList,1,req,max=32"`
}

// BarringFeature is the status of a service for one basic service, or for all.
//
//ber:sequence
type BarringFeature struct {
	BearerService []byte `ber:"ext-BearerService,2"`
	Teleservice   []byte `ber:"ext-Teleservice,3"`
	SSStatus      []byte `ber:"ss-Status,4,req"`
}

// ForwardingFeature is the same, with where calls go.
//
//ber:sequence
type ForwardingFeature struct {
	BarringFeature
	ForwardedToNumber    number.Address `ber:"forwardedToNumber,5"`
	NoReplyConditionTime ber.Opt[int32] `ber:"noReplyConditionTime,7"`
}

// MAPDialogue is what MAP puts in a dialogue's user information (TS 29.002 17.4).
//
//ber:choice pdu
type MAPDialogue struct {
	Open      ber.Opt[MAPOpen]      `ber:"map-open,0"`
	UserAbort ber.Opt[MAPUserAbort] `ber:"map-userAbort,4"`
}

// MAPOpen names the subscriber, and the node that opens the dialogue.
//
//ber:sequence
type MAPOpen struct {
	DestinationReference number.Address `ber:"destinationReference,0"`
	OriginationReference number.Address `ber:"originationReference,1"`
}

// MAPUserAbort has the one reason that capload gives.
//
//ber:sequence
type MAPUserAbort struct {
	UserSpecificReason ber.Null `ber:"userSpecificReason,0"`
}
