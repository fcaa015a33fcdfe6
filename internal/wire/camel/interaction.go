package camel

import (
	"strconv"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// ConnectToResourceArg connects the call to a gsmSRF, named by address or by none.
//
//ber:sequence pdu
type ConnectToResourceArg struct {
	IPRoutingAddress                number.Party                          `ber:"ipRoutingAddress,0"`
	LegID                           ber.Opt[LegID]                        `ber:"legID,1,cs2,read"`
	AddressAndLeg                   ber.Raw                               `ber:"ipAddressAndLegID,2,cs2,read"`
	None                            ber.Null                              `ber:"none,3"`
	SegmentOfINAP                   ber.Opt[CallSegmentID]                `ber:"callSegmentID,5,cs2,read"`
	AddressAndSegment               ber.Raw                               `ber:"ipAddressAndCallSegment,6,cs2,read"`
	Extensions                      ber.Raw                               `ber:"extensions,4"`
	ServiceInteractionIndicators    []byte                                `ber:"serviceInteractionIndicators,30,inap"`
	ServiceInteractionIndicatorsTwo ber.Opt[ServiceInteractionIndicators] `ber:"serviceInteractionIndicatorsTwo,7,cs2,cap"`
	CallSegmentID                   ber.Opt[CallSegmentID]                `ber:"callSegmentID,50,v4"`
}

// NamesPart reports whether the resource address is one of CS-2's, with a leg or a call segment.
func (x *ConnectToResourceArg) NamesPart() bool {
	return x.LegID.Set || x.SegmentOfINAP.Set || x.AddressAndLeg != nil || x.AddressAndSegment != nil
}

// EstablishTemporaryConnectionArg connects the call to an assisting node.
//
//ber:sequence pdu
type EstablishTemporaryConnectionArg struct {
	AssistingSSPIPRoutingAddress number.Generic                        `ber:"assistingSSPIPRoutingAddress,0,req"`
	CorrelationID                []byte                                `ber:"correlationID,1"`
	SCFID                        []byte                                `ber:"scfID,3"`
	Extensions                   ber.Raw                               `ber:"extensions,4"`
	Carrier                      []byte                                `ber:"carrier,5,v3-4"`
	ServiceInteractionIndicators []byte                                `ber:"serviceInteractionIndicators,30,inap"`
	IndicatorsV2                 ber.Opt[ServiceInteractionIndicators] `ber:"serviceInteractionIndicatorsTwo,7,v2"`
	Indicators                   ber.Opt[ServiceInteractionIndicators] `ber:"serviceInteractionIndicatorsTwo,6,v3-4,cs2"`
	CallSegmentID                ber.Opt[CallSegmentID]                `ber:"callSegmentID,7,v4"`
	NAInfo                       ber.Raw                               `ber:"na-Info,50,v2"`
	NaOliInfo                    []byte                                `ber:"naOliInfo,50,v3-4"`
	ChargeNumber                 number.Party                          `ber:"chargeNumber,51,v3-4"`
	OriginalCalledPartyID        number.Party                          `ber:"originalCalledPartyID,52,v4"`
	CallingPartyNumber           number.Party                          `ber:"callingPartyNumber,53,v4"`
}

// AssistRequestInstructionsArg opens an assisting node's dialogue.
//
//ber:sequence pdu
type AssistRequestInstructionsArg struct {
	CorrelationID      number.Generic `ber:"correlationID,0,req"`
	IPAvailable        []byte         `ber:"iPAvailable,1,inap"`
	IPSSPCapabilities  []byte         `ber:"iPSSPCapabilities,2,req,cap"`
	CapabilitiesOfINAP []byte         `ber:"iPSSPCapabilities,2,inap"`
	Extensions         ber.Raw        `ber:"extensions,3"`
}

// DisconnectForwardConnectionArg clears one call segment's connection to a resource.
//
//ber:sequence pdu
type DisconnectForwardConnectionArg struct {
	LegID         ber.Opt[LegID]         `ber:"legID,0,cs2,read"`
	CallSegmentID ber.Opt[CallSegmentID] `ber:"callSegmentID,1"`
	Extensions    ber.Raw                `ber:"extensions,2"`
}

// PlayAnnouncementArg plays an announcement or tone. The first two flags default to true.
//
//ber:sequence pdu
type PlayAnnouncementArg struct {
	InformationToSend         InformationToSend      `ber:"informationToSend,0"`
	DisconnectFromIPForbidden ber.Opt[bool]          `ber:"disconnectFromIPForbidden,1"`
	NotifyComplete            ber.Opt[bool]          `ber:"requestAnnouncementCompleteNotification,2"`
	Extensions                ber.Raw                `ber:"extensions,3"`
	CallSegmentID             ber.Opt[CallSegmentID] `ber:"callSegmentID,5,v4,cs2"`
	NotifyStarted             ber.Opt[bool]          `ber:"requestAnnouncementStartedNotification,51,v4"`
}

// PromptAndCollectArg is the argument of PromptAndCollectUserInformation.
//
//ber:sequence pdu
type PromptAndCollectArg struct {
	CollectedInfo             InfoToCollect              `ber:"collectedInfo,0"`
	DisconnectFromIPForbidden ber.Opt[bool]              `ber:"disconnectFromIPForbidden,1"`
	InformationToSend         ber.Opt[InformationToSend] `ber:"informationToSend,2"`
	Extensions                ber.Raw                    `ber:"extensions,3"`
	CallSegmentID             ber.Opt[CallSegmentID]     `ber:"callSegmentID,4,v4,cs2"`
	NotifyStarted             ber.Opt[bool]              `ber:"requestAnnouncementStartedNotification,51,v4"`
}

// ReceivedInformationArg is what the caller keyed.
//
//ber:choice pdu
type ReceivedInformationArg struct {
	DigitsResponse number.Keyed `ber:"digitsResponse,0"`
	IA5Response    IA5String    `ber:"iA5Response,1,cs2"`
}

// SpecializedResourceReportArg says that an announcement has ended or, in v4, started.
//
//ber:choice pdu
type SpecializedResourceReportArg struct {
	Complete                 ber.Null `ber:"complete,u,v2-3,inap"`
	AllAnnouncementsComplete ber.Null `ber:"allAnnouncementsComplete,50,v4"`
	FirstAnnouncementStarted ber.Null `ber:"firstAnnouncementStarted,51,v4"`
}

// InfoToCollect is the standard's CollectedInfo type.
//
//ber:choice
type InfoToCollect struct {
	CollectedDigits ber.Opt[CollectedDigits] `ber:"collectedDigits,0"`
	IA5Information  ber.Opt[bool]            `ber:"iA5Information,1,cs2"`
}

// ErrorTreatment says what a gsmSRF does about bad input.
//
//ber:enumerated
type ErrorTreatment uint8

// The values of ErrorTreatment.
const (
	StdErrorAndInfo ErrorTreatment = 0
	Help            ErrorTreatment = 1
	RepeatPrompt    ErrorTreatment = 2
)

// CollectedDigits says what to collect. Time-outs are in seconds.
//
//ber:sequence
type CollectedDigits struct {
	MinimumNbOfDigits   ber.Opt[int32]          `ber:"minimumNbOfDigits,0"`
	MaximumNbOfDigits   int32                   `ber:"maximumNbOfDigits,1"`
	EndOfReplyDigit     []byte                  `ber:"endOfReplyDigit,2"`
	CancelDigit         []byte                  `ber:"cancelDigit,3"`
	StartDigit          []byte                  `ber:"startDigit,4"`
	FirstDigitTimeOut   ber.Opt[int32]          `ber:"firstDigitTimeOut,5"`
	InterDigitTimeOut   ber.Opt[int32]          `ber:"interDigitTimeOut,6"`
	ErrorTreatment      ber.Opt[ErrorTreatment] `ber:"errorTreatment,7"`
	InterruptableAnnInd ber.Opt[bool]           `ber:"interruptableAnnInd,8"`
	VoiceInformation    ber.Opt[bool]           `ber:"voiceInformation,9"`
	VoiceBack           ber.Opt[bool]           `ber:"voiceBack,10"`
}

// InformationToSend is an announcement or a tone.
//
//ber:choice
type InformationToSend struct {
	InbandInfo         ber.Opt[InbandInfo] `ber:"inbandInfo,0"`
	Tone               ber.Opt[Tone]       `ber:"tone,1"`
	DisplayInformation IA5String           `ber:"displayInformation,2,inap"`
}

// InbandInfo is an announcement. Times are in seconds; a duration of 0 never ends.
//
//ber:sequence
type InbandInfo struct {
	MessageID           MessageID      `ber:"messageID,0"`
	NumberOfRepetitions ber.Opt[int32] `ber:"numberOfRepetitions,1"`
	Duration            ber.Opt[int32] `ber:"duration,2"`
	Interval            ber.Opt[int32] `ber:"interval,3"`
}

// Tone is a tone. The duration is in seconds; 0 never ends.
//
//ber:sequence
type Tone struct {
	ToneID   int32          `ber:"toneID,0"`
	Duration ber.Opt[int32] `ber:"duration,1"`
}

// MessageID names what an announcement says.
//
//ber:choice
type MessageID struct {
	ElementaryMessageID  ber.Opt[int32]           `ber:"elementaryMessageID,0"`
	Text                 ber.Opt[MessageText]     `ber:"text,1"`
	ElementaryMessageIDs []int32                  `ber:"elementaryMessageIDs,29,max=64"`
	VariableMessage      ber.Opt[VariableMessage] `ber:"variableMessage,30"`
}

// IA5String is text from a peer, which may hold any bytes.
type IA5String []byte

// String quotes the text, so that control characters stay harmless.
func (s IA5String) String() string { return strconv.QuoteToASCII(string(s)) }

// MessageText is text to be spoken.
//
//ber:sequence
type MessageText struct {
	MessageContent IA5String `ber:"messageContent,0,req"`
	Attributes     []byte    `ber:"attributes,1"`
}

// VariableMessage is an announcement with parts filled in.
//
//ber:sequence
type VariableMessage struct {
	ElementaryMessageID int32          `ber:"elementaryMessageID,0"`
	VariableParts       []VariablePart `ber:"variableParts,1,req,max=16"`
}

// VariablePart is one filled-in part.
//
//ber:choice
type VariablePart struct {
	Integer ber.Opt[int32] `ber:"integer,0"`
	Number  number.Keyed   `ber:"number,1"`
	Time    []byte         `ber:"time,2"`
	Date    []byte         `ber:"date,3"`
	Price   []byte         `ber:"price,4"`
}

// PlayToneArg plays tones from the switch itself.
//
//ber:sequence pdu
type PlayToneArg struct {
	LegOrCallSegment LegOrCallSegment `ber:"legOrCallSegment,0"`
	Bursts           Burst            `ber:"bursts,1"`
	Extensions       ber.Raw          `ber:"extensions,2"`
}

// Burst is a pattern of tones.
//
//ber:sequence
type Burst struct {
	NumberOfBursts       ber.Opt[int32] `ber:"numberOfBursts,0"`
	BurstInterval        ber.Opt[int32] `ber:"burstInterval,1"`
	NumberOfTonesInBurst ber.Opt[int32] `ber:"numberOfTonesInBurst,2"`
	ToneDuration         ber.Opt[int32] `ber:"toneDuration,3"`
	ToneInterval         ber.Opt[int32] `ber:"toneInterval,4"`
}
