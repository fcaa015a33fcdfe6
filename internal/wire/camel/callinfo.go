package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// InformationType is an item that CallInformationRequest can ask for.
//
//ber:enumerated
type InformationType uint8

// The values of InformationType.
const (
	CallAttemptElapsedTime   InformationType = 0
	CallStopTime             InformationType = 1
	CallConnectedElapsedTime InformationType = 2
	CalledAddress            InformationType = 3
	ReleaseCause             InformationType = 30
)

// CallInformationRequestArg asks for a report when a leg ends.
//
//ber:sequence pdu
type CallInformationRequestArg struct {
	Types      []InformationType `ber:"requestedInformationTypeList,0,req,max=16"`
	Extensions ber.Raw           `ber:"extensions,2"`
	LegID      ber.Opt[LegID]    `ber:"legID,3,cs2,cap"`
}

// CallInformationReportArg reports on a leg that has ended.
//
//ber:sequence pdu
type CallInformationReportArg struct {
	Items      []RequestedInformation `ber:"requestedInformationList,0,req,max=16"`
	Extensions ber.Raw                `ber:"extensions,2"`
	LegID      ber.Opt[LegID]         `ber:"legID,3,cs2,cap"`
}

// RequestedInformation is one item of a report.
//
//ber:sequence
type RequestedInformation struct {
	Type  InformationType  `ber:"requestedInformationType,0"`
	Value InformationValue `ber:"requestedInformationValue,1"`
}

// InformationValue is an item's value. The attempt time is in seconds.
//
//ber:choice
type InformationValue struct {
	AttemptSeconds ber.Opt[int32]   `ber:"callAttemptElapsedTimeValue,0"`
	StopTime       number.Timestamp `ber:"callStopTimeValue,1"`
	Connected      ber.Opt[Tenths]  `ber:"callConnectedElapsedTimeValue,2"`
	CalledAddress  number.Generic   `ber:"calledAddressValue,3,inap"`
	ReleaseCause   number.Cause     `ber:"releaseCauseValue,30"`
}
