package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// ControlType says who ordered a gap.
//
//ber:enumerated
type ControlType uint8

// The values of ControlType.
const (
	SCPOverloaded     ControlType = 0
	ManuallyInitiated ControlType = 1
)

// CGEncountered tells the gsmSCF that a call passed a gap.
//
//ber:enumerated
type CGEncountered uint8

// The values of CGEncountered.
const (
	NoCGEncountered     CGEncountered = 0 // noCGencountered
	ManualCGEncountered CGEncountered = 1 // manualCGencountered
	OverloadEncountered CGEncountered = 2 // scpOverload
)

// CallGapArg thins out the calls that a gsmSSF sends.
//
//ber:sequence pdu
type CallGapArg struct {
	GapCriteria   GapCriteria           `ber:"gapCriteria,0"`
	GapIndicators GapIndicators         `ber:"gapIndicators,1"`
	ControlType   ber.Opt[ControlType]  `ber:"controlType,2"`
	GapTreatment  ber.Opt[GapTreatment] `ber:"gapTreatment,3"`
	Extensions    ber.Raw               `ber:"extensions,4"`
}

// GapCriteria selects the calls to gap.
//
//ber:choice
type GapCriteria struct {
	BasicGapCriteria
	Compound   ber.Opt[CompoundCriteria] `ber:"compoundGapCriteria,u,cap"`
	AllTraffic ber.Null                  `ber:"gapAllInTraffic,3,cs2"`
}

// BasicGapCriteria selects calls by number, service key or both.
//
//ber:choice
type BasicGapCriteria struct {
	CalledAddressValue       number.Generic                    `ber:"calledAddressValue,0"`
	GapOnService             ber.Opt[GapOnService]             `ber:"gapOnService,2"`
	CalledAddressAndService  ber.Opt[CalledAddressAndService]  `ber:"calledAddressAndService,29"`
	CallingAddressAndService ber.Opt[CallingAddressAndService] `ber:"callingAddressAndService,30"`
}

// CompoundCriteria limits criteria to the calls for one gsmSCF.
//
//ber:sequence
type CompoundCriteria struct {
	Basic BasicGapCriteria `ber:"basicGapCriteria,0"`
	SCFID []byte           `ber:"scfID,1"`
}

// GapOnService selects a service.
//
//ber:sequence
type GapOnService struct {
	ServiceKey ServiceKey `ber:"serviceKey,0"`
}

// CalledAddressAndService selects a service and leading called digits.
//
//ber:sequence
type CalledAddressAndService struct {
	CalledAddressValue number.Generic `ber:"calledAddressValue,0,req"`
	ServiceKey         ServiceKey     `ber:"serviceKey,1"`
}

// CallingAddressAndService selects a service and leading calling digits.
//
//ber:sequence
type CallingAddressAndService struct {
	CallingAddressValue number.Generic `ber:"callingAddressValue,0,req"`
	ServiceKey          ServiceKey     `ber:"serviceKey,1"`
	LocationNumber      number.Party   `ber:"locationNumber,2,inap"`
}

// GapIndicators gives a gap's life in seconds, and the least time between calls in ms.
//
//ber:sequence
type GapIndicators struct {
	Duration    int32 `ber:"duration,0"`
	GapInterval int32 `ber:"gapInterval,1"`
}

// Values of GapIndicators with a meaning of their own (TS 29.078 11.5.1.1).
const (
	GapRemove          = 0  // duration
	GapNetworkDuration = -2 // duration
	GapAllCalls        = -1 // interval
)

// GapTreatment is what a gapped caller gets.
//
//ber:choice
type GapTreatment struct {
	InformationToSend ber.Opt[InformationToSend]    `ber:"informationToSend,0"`
	ReleaseCause      number.Cause                  `ber:"releaseCause,1"`
	Both              ber.Opt[AnnouncementAndCause] `ber:"both,2,inap"`
}

// AnnouncementAndCause is both.
//
//ber:sequence
type AnnouncementAndCause struct {
	InformationToSend InformationToSend `ber:"informationToSend,0"`
	ReleaseCause      number.Cause      `ber:"releaseCause,1,req"`
}
