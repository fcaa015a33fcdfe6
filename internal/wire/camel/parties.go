package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// CallSegmentID numbers a group of legs that hear each other, from 1 to 127.
type CallSegmentID int8

// InitialSegment is the call segment that a call starts with.
const InitialSegment CallSegmentID = 1

// LegOrCallSegment names part of a call.
//
//ber:choice
type LegOrCallSegment struct {
	CallSegmentID ber.Opt[CallSegmentID] `ber:"callSegmentID,0"`
	LegID         ber.Opt[LegID]         `ber:"legID,1"`
}

// InitiateCallAttemptArg creates a leg in a new call segment.
//
//ber:sequence pdu
type InitiateCallAttemptArg struct {
	DestinationRoutingAddress []number.Party         `ber:"destinationRoutingAddress,0,req,max=3"`
	Extensions                ber.Raw                `ber:"extensions,4"`
	LegToBeCreated            ber.Opt[LegID]         `ber:"legToBeCreated,5"`
	NewCallSegment            ber.Opt[CallSegmentID] `ber:"newCallSegment,6"`
	CallingPartyNumber        number.Party           `ber:"callingPartyNumber,30"`
	CallReferenceNumber       []byte                 `ber:"callReferenceNumber,51"`
	GSMSCFAddress             number.Address         `ber:"gsmSCFAddress,52"`
	SuppressTCSI              ber.Null               `ber:"suppress-T-CSI,53"`
}

// InitiateCallAttemptRes tells the gsmSCF what the gsmSSF can do.
//
//ber:sequence pdu
type InitiateCallAttemptRes struct {
	SupportedCamelPhases           []byte   `ber:"supportedCamelPhases,0"`
	OfferedCamel4Functionalities   []byte   `ber:"offeredCamel4Functionalities,1"`
	Extensions                     ber.Raw  `ber:"extensions,2"`
	ReleaseCallArgExtensionAllowed ber.Null `ber:"releaseCallArgExtensionAllowed,3"`
}

// SplitLegArg moves a leg into a new call segment.
//
//ber:sequence pdu
type SplitLegArg struct {
	LegToBeSplit   LegID                  `ber:"legToBeSplit,0"`
	NewCallSegment ber.Opt[CallSegmentID] `ber:"newCallSegment,1"`
	Extensions     ber.Raw                `ber:"extensions,2"`
}

// MoveLegArg moves a leg into the initial call segment.
//
//ber:sequence pdu
type MoveLegArg struct {
	LegIDToMove LegID   `ber:"legIDToMove,0"`
	Extensions  ber.Raw `ber:"extensions,2"`
}

// DisconnectLegArg releases one leg.
//
//ber:sequence pdu
type DisconnectLegArg struct {
	LegToBeReleased LegID        `ber:"legToBeReleased,0"`
	ReleaseCause    number.Cause `ber:"releaseCause,1"`
	Extensions      ber.Raw      `ber:"extensions,2"`
}

// EntityReleasedArg reports that part of a call was lost to an error.
//
//ber:choice pdu
type EntityReleasedArg struct {
	CallSegmentFailure ber.Opt[CallSegmentFailure] `ber:"callSegmentFailure,0"`
	BCSMFailure        ber.Opt[BCSMFailure]        `ber:"bCSM-Failure,1"`
}

// CallSegmentFailure names a lost call segment.
//
//ber:sequence
type CallSegmentFailure struct {
	CallSegmentID ber.Opt[CallSegmentID] `ber:"callSegmentID,0"`
	Cause         number.Cause           `ber:"cause,2"`
}

// BCSMFailure names a lost leg.
//
//ber:sequence
type BCSMFailure struct {
	LegID ber.Opt[LegID] `ber:"legID,0"`
	Cause number.Cause   `ber:"cause,2"`
}
