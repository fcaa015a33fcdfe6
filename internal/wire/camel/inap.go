package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// The operations that INAP has and CAP has dropped (ETS 300 374-1 6.3, EN 301 140-1 6.1).

// ActivateServiceFilteringArg has a switch count calls, and let few of them through.
//
//ber:sequence pdu
type ActivateServiceFilteringArg struct {
	Treatment       FilteredCallTreatment    `ber:"filteredCallTreatment,0"`
	Characteristics FilteringCharacteristics `ber:"filteringCharacteristics,1"`
	TimeOut         FilteringTimeOut         `ber:"filteringTimeOut,2"`
	Criteria        FilteringCriteria        `ber:"filteringCriteria,3"`
	StartTime       number.Timestamp         `ber:"startTime,4"`
	Extensions      ber.Raw                  `ber:"extensions,5"`
}

// FilteredCallTreatment is what a filtered caller gets, and how many numbers in a row are counted.
//
//ber:sequence
type FilteredCallTreatment struct {
	Charging          []byte                     `ber:"sFBillingChargingCharacteristics,0,req"`
	ChargingParts     ber.Raw                    `ber:"sFBillingChargingCharacteristics,0,read"`
	InformationToSend ber.Opt[InformationToSend] `ber:"informationToSend,1"`
	Counters          ber.Opt[int32]             `ber:"maximumNumberOfCounters,2"`
	ReleaseCause      number.Cause               `ber:"releaseCause,3"`
}

// FilteringCharacteristics says which calls go through: one in each interval of seconds, or every nth.
//
//ber:choice
type FilteringCharacteristics struct {
	Interval      ber.Opt[int32] `ber:"interval,0"`
	NumberOfCalls ber.Opt[int32] `ber:"numberOfCalls,1"`
}

// FilteringTimeOut says when filtering ends. The duration is in seconds.
//
//ber:choice
type FilteringTimeOut struct {
	Duration ber.Opt[int32]   `ber:"duration,0"`
	StopTime number.Timestamp `ber:"stopTime,1"`
}

// FilteringCriteria selects the calls to filter.
//
//ber:choice pdu
type FilteringCriteria struct {
	ServiceKey        ber.Opt[ServiceKey]        `ber:"serviceKey,2"`
	AddressAndService ber.Opt[AddressAndService] `ber:"addressAndService,30"`
}

// AddressAndService selects a service, a called number and leading calling digits.
//
//ber:sequence
type AddressAndService struct {
	Called         number.Generic `ber:"calledAddressValue,0,req"`
	ServiceKey     ServiceKey     `ber:"serviceKey,1"`
	Calling        number.Generic `ber:"callingAddressValue,2"`
	LocationNumber number.Party   `ber:"locationNumber,3"`
}

// ResponseCondition says whether filtering goes on.
//
//ber:enumerated
type ResponseCondition uint8

// The values of ResponseCondition.
const (
	IntermediateResponse ResponseCondition = 0
	LastResponse         ResponseCondition = 1
)

// MaxCounters is the most numbers that one filter counts.
const MaxCounters = 100

// ServiceFilteringResponseArg reports the counts since the last such report.
//
//ber:sequence pdu
type ServiceFilteringResponseArg struct {
	Counters   []CounterAndValue          `ber:"countersValue,0,req,empty,max=100"`
	Criteria   FilteringCriteria          `ber:"filteringCriteria,1"`
	Extensions ber.Raw                    `ber:"extensions,2"`
	Condition  ber.Opt[ResponseCondition] `ber:"responseCondition,3,cs2"`
}

// CounterAndValue is the calls to one number.
//
//ber:sequence
type CounterAndValue struct {
	ID    int32 `ber:"counterID,0"`
	Value int32 `ber:"counterValue,1"`
}

// RequestNotificationChargingEventArg asks to hear of charging information from another exchange.
//
//ber:choice pdu
type RequestNotificationChargingEventArg struct {
	Events []ChargingEvent `ber:"chargingEvents,u,max=64"`
}

// ChargingEvent is one kind of it. The type is the operator's own.
//
//ber:sequence
type ChargingEvent struct {
	Type  []byte         `ber:"eventTypeCharging,0,req"`
	Mode  MonitorMode    `ber:"monitorMode,1"`
	LegID ber.Opt[LegID] `ber:"legID,2"`
}

// EventNotificationChargingArg reports one.
//
//ber:sequence pdu
type EventNotificationChargingArg struct {
	Type       []byte               `ber:"eventTypeCharging,0,req"`
	Info       []byte               `ber:"eventSpecificInformationCharging,1"`
	LegID      ber.Opt[LegID]       `ber:"legID,2"`
	Extensions ber.Raw              `ber:"extensions,3"`
	Mode       ber.Opt[MonitorMode] `ber:"monitorMode,30"`
}

// otherINAPOperations names those that capload only rejects, by their codes in ITU-T Q.1218 and Q.1228.
var otherINAPOperations = map[int32]string{
	1: "originationAttemptAuthorized", 2: "collectedInformation", 3: "analysedInformation", 4: "routeSelectFailure", 5: "oCalledPartyBusy",
	6: "oNoAnswer", 7: "oAnswer", 8: "oDisconnect", 9: "termAttemptAuthorized", 10: "tBusy", 11: "tNoAnswer", 12: "tAnswer", 13: "tDisconnect",
	14: "oMidCall", 15: "tMidCall", 21: "holdCallInNetwork", 28: "analyseInformation", 29: "selectRoute", 30: "selectFacility",
	32: "initiateCallAttempt", 37: "requestCurrentStatusReport", 38: "requestEveryStatusChangeReport", 39: "requestFirstStatusMatchReport",
	40: "statusReport", 54: "cancelStatusReportRequest", 87: "authorizeTermination", 89: "createCallSegmentAssociation", 90: "disconnectLeg",
	91: "mergeCallSegments", 92: "moveCallSegments", 93: "moveLeg", 94: "reconnect", 95: "splitLeg", 96: "entityReleased",
	97: "manageTriggerData", 98: "requestReportUTSI", 100: "sendSTUI", 101: "reportUTSI", 107: "promptAndReceiveMessage",
	108: "scriptInformation", 109: "scriptEvent", 110: "scriptRun", 111: "scriptClose",
}
