package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// ServiceKey names the service logic that a call asks for.
type ServiceKey int32

// InitialDPArg asks the gsmSCF for instructions at a trigger.
//
//ber:sequence pdu
type InitialDPArg struct {
	ServiceKey                      ServiceKey                            `ber:"serviceKey,0"`
	DialledDigits                   number.Party                          `ber:"dialledDigits,1,cs2"`
	CalledPartyNumber               number.Party                          `ber:"calledPartyNumber,2"`
	CallingPartyNumber              number.Party                          `ber:"callingPartyNumber,3"`
	BusinessGroupID                 []byte                                `ber:"callingPartyBusinessGroupID,4,cs2"`
	CallingPartysCategory           []byte                                `ber:"callingPartysCategory,5"`
	CallingPartySubaddress          []byte                                `ber:"callingPartySubaddress,6,cs2"`
	CGEncountered                   ber.Opt[CGEncountered]                `ber:"cGEncountered,7,v3-4,inap"`
	IPSSPCapabilities               []byte                                `ber:"iPSSPCapabilities,8,inap,v2-4"`
	IPAvailable                     []byte                                `ber:"iPAvailable,9,inap"`
	LocationNumber                  number.Party                          `ber:"locationNumber,10"`
	MiscCallInfo                    ber.Opt[MiscCallInfo]                 `ber:"miscCallInfo,11,cs2"`
	OriginalCalledPartyID           number.Party                          `ber:"originalCalledPartyID,12"`
	ServiceProfileIdentifier        []byte                                `ber:"serviceProfileIdentifier,13,cs2"`
	TerminalType                    ber.Opt[Enum]                         `ber:"terminalType,14,cs2"`
	Extensions                      ber.Raw                               `ber:"extensions,15"`
	HighLayerCompatibility          []byte                                `ber:"highLayerCompatibility,23"`
	ServiceInteractionIndicators    []byte                                `ber:"serviceInteractionIndicators,24,inap"`
	AdditionalCallingPartyNumber    number.Generic                        `ber:"additionalCallingPartyNumber,25"`
	ForwardCallIndicators           []byte                                `ber:"forwardCallIndicators,26,inap"`
	BearerCapability                ber.Opt[BearerCapability]             `ber:"bearerCapability,27"`
	EventTypeBCSM                   ber.Opt[EventType]                    `ber:"eventTypeBCSM,28"`
	RedirectingPartyID              number.Party                          `ber:"redirectingPartyID,29"`
	RedirectionInformation          []byte                                `ber:"redirectionInformation,30"`
	Cause                           number.Cause                          `ber:"cause,17,v3-4,cs2"`
	AccessInformation               []byte                                `ber:"iSDNAccessRelatedInformation,21,cs2"`
	GenericNumbers                  []number.Generic                      `ber:"genericNumbers,31,cs2,max=16"`
	ServiceInteractionIndicatorsTwo ber.Opt[ServiceInteractionIndicators] `ber:"serviceInteractionIndicatorsTwo,32,v3-4,cs2"`
	Carrier                         []byte                                `ber:"carrier,37,v3-4,cs2"`
	CUGIndex                        ber.Opt[int32]                        `ber:"cug-Index,45,v3-4"`
	CUGInterlock                    []byte                                `ber:"cug-Interlock,46,v3-4"`
	CUGOutgoingAccess               ber.Null                              `ber:"cug-OutgoingAccess,47,v3-4"`
	IMSI                            number.Identity                       `ber:"iMSI,50,cs2,cap"`
	SubscriberState                 ber.Opt[SubscriberState]              `ber:"subscriberState,51,cs2,cap"`
	LocationInformation             ber.Opt[LocationInformation]          `ber:"locationInformation,52,cs2,cap"`
	ExtBasicServiceCode             ber.Opt[BasicServiceCode]             `ber:"ext-basicServiceCode,53,cs2,cap"`
	CallReferenceNumber             []byte                                `ber:"callReferenceNumber,54,cs2,cap"`
	MSCAddress                      number.Address                        `ber:"mscAddress,55,cs2,cap"`
	CalledPartyBCDNumber            number.Address                        `ber:"calledPartyBCDNumber,56,cs2,cap"`
	TimeAndTimezone                 number.Timestamp                      `ber:"timeAndTimezone,57,v2-4"`
	CallForwardingSSPending         ber.Null                              `ber:"callForwardingSS-Pending,58,v2-4"`
	Extension                       ber.Opt[InitialDPArgExtension]        `ber:"initialDPArgExtension,59,v2-4"`
}

// InitialDPArgExtension holds what later releases added to InitialDP.
//
//ber:sequence
type InitialDPArgExtension struct {
	NaCarrierInformation           ber.Raw                   `ber:"naCarrierInformation,0,v2"`
	GMSCAddressV2                  number.Address            `ber:"gmscAddress,1,v2"`
	GMSCAddress                    number.Address            `ber:"gmscAddress,0,v3-4"`
	ForwardingDestinationNumber    number.Party              `ber:"forwardingDestinationNumber,1,v4"`
	MSClassmark2                   []byte                    `ber:"ms-Classmark2,2,v4"`
	IMEI                           number.Identity           `ber:"iMEI,3,v4"`
	SupportedCamelPhases           []byte                    `ber:"supportedCamelPhases,4,v4"`
	OfferedCamel4Functionalities   []byte                    `ber:"offeredCamel4Functionalities,5,v4"`
	BearerCapability2              ber.Opt[BearerCapability] `ber:"bearerCapability2,6,v4"`
	ExtBasicServiceCode2           ber.Opt[BasicServiceCode] `ber:"ext-basicServiceCode2,7,v4"`
	HighLayerCompatibility2        []byte                    `ber:"highLayerCompatibility2,8,v4"`
	LowLayerCompatibility          []byte                    `ber:"lowLayerCompatibility,9,v4"`
	LowLayerCompatibility2         []byte                    `ber:"lowLayerCompatibility2,10,v4"`
	EnhancedDialledServicesAllowed ber.Null                  `ber:"enhancedDialledServicesAllowed,11,v4"`
	UUData                         ber.Raw                   `ber:"uu-Data,12,v4"`
	CollectInformationAllowed      ber.Null                  `ber:"collectInformationAllowed,13,v4"`
	ReleaseCallArgExtensionAllowed ber.Null                  `ber:"releaseCallArgExtensionAllowed,14,v4"`
}

// BearerCapability is the ISUP user service information.
//
//ber:choice
type BearerCapability struct {
	BearerCap []byte `ber:"bearerCap,0"`
	TMR       []byte `ber:"tmr,1,cs2"`
}

// BasicServiceCode is MAP's Ext-BasicServiceCode.
//
//ber:choice
type BasicServiceCode struct {
	BearerService []byte `ber:"ext-BearerService,2"`
	Teleservice   []byte `ber:"ext-Teleservice,3"`
}

// SubscriberState is what the VLR knows of a called subscriber.
//
//ber:choice
type SubscriberState struct {
	AssumedIdle        ber.Null      `ber:"assumedIdle,0"`
	CamelBusy          ber.Null      `ber:"camelBusy,1"`
	NetDetNotReachable ber.Opt[Enum] `ber:"netDetNotReachable,u"`
	NotProvidedFromVLR ber.Null      `ber:"notProvidedFromVLR,2"`
}

// LocationInformation says where a subscriber is (TS 29.002 17.7.1).
//
//ber:sequence
type LocationInformation struct {
	AgeOfLocationInformation ber.Opt[int32]     `ber:"ageOfLocationInformation,u"`
	GeographicalInformation  []byte             `ber:"geographicalInformation,0"`
	VLRNumber                number.Address     `ber:"vlr-number,1"`
	LocationNumber           number.Party       `ber:"locationNumber,2"`
	Cell                     ber.Opt[CellOrLAI] `ber:"cellGlobalIdOrServiceAreaIdOrLAI,3"`
	ExtensionContainer       ber.Raw            `ber:"extensionContainer,4"`
	SelectedLSAID            []byte             `ber:"selectedLSA-Id,5,v3-4"`
	MSCNumber                number.Address     `ber:"msc-Number,6,v3-4"`
	GeodeticInformation      []byte             `ber:"geodeticInformation,7,v3-4"`
	CurrentLocationRetrieved ber.Null           `ber:"currentLocationRetrieved,8,v3-4"`
	SAIPresent               ber.Null           `ber:"sai-Present,9,v3-4"`
	LocationInformationEPS   ber.Raw            `ber:"locationInformationEPS,10,v4"`
	UserCSGInformation       ber.Raw            `ber:"userCSGInformation,11,v4"`
}

// CellOrLAI is a cell, or the location area when the cell is unknown.
//
//ber:choice
type CellOrLAI struct {
	CellGlobalID []byte `ber:"cellGlobalIdOrServiceAreaIdFixedLength,0"`
	LAI          []byte `ber:"laiFixedLength,1"`
}
