package camel

import (
	"time"

	"github.com/capload/capload/internal/wire/ber"
)

// Tenths is a time in units of 100 ms.
type Tenths int32

// Tenth is the unit of Tenths.
const Tenth = 100 * time.Millisecond

// ToTenths rounds d down to whole tenths of a second.
func ToTenths(d time.Duration) Tenths { return Tenths(d / Tenth) }

// Duration converts t.
func (t Tenths) Duration() time.Duration { return time.Duration(t) * Tenth }

func (t Tenths) String() string { return t.Duration().String() }

// MaxCallPeriod is the longest time that can be granted or reported: 24 hours.
const MaxCallPeriod Tenths = 864000

// ApplyChargingArg grants a call period. In INAP, what the charging operations
// carry is the operator's own, and some operators give it a structure.
//
//ber:sequence pdu
type ApplyChargingArg struct {
	Characteristics ChargingCharacteristics  `ber:"aChBillingChargingCharacteristics,0,wrapped,cap"`
	Opaque          []byte                   `ber:"aChBillingChargingCharacteristics,0,req,inap"`
	OpaqueParts     ber.Raw                  `ber:"aChBillingChargingCharacteristics,0,inap,read"`
	SendCalculation ber.Opt[bool]            `ber:"sendCalculationToSCPIndication,1,inap"`
	PartyToCharge   ber.Opt[LegID]           `ber:"partyToCharge,2"`
	Extensions      ber.Raw                  `ber:"extensions,3"`
	Address         ber.Opt[ChargingAddress] `ber:"aChChargingAddress,50,v4"`
}

// ChargingCharacteristics is CAMEL-AChBillingChargingCharacteristics.
//
//ber:choice
type ChargingCharacteristics struct {
	TimeDurationCharging ber.Opt[TimeDurationCharging] `ber:"timeDurationCharging,0"`
}

// TimeDurationCharging is a grant. The tariff switch interval is in seconds.
//
//ber:sequence
type TimeDurationCharging struct {
	MaxCallPeriodDuration Tenths                             `ber:"maxCallPeriodDuration,0"`
	ReleaseV2             ber.Opt[ReleaseIfDurationExceeded] `ber:"releaseIfdurationExceeded,1,v2"`
	Release               ber.Opt[bool]                      `ber:"releaseIfdurationExceeded,1,v3-4"`
	TariffSwitchInterval  ber.Opt[int32]                     `ber:"tariffSwitchInterval,2"`
	ToneV3                ber.Opt[bool]                      `ber:"tone,3,v3"`
	AudibleIndicator      ber.Opt[AudibleIndicator]          `ber:"audibleIndicator,3,v4"`
	Extensions            ber.Raw                            `ber:"extensions,4,v3-4"`
}

// Releases reports whether the call is to be released when the period ends.
func (x *TimeDurationCharging) Releases() bool { return x.ReleaseV2.Set || x.Release.V }

// ReleaseWithTone orders a warning tone and a release when the period ends.
// Append picks the form for its version.
func (x *TimeDurationCharging) ReleaseWithTone() {
	x.ReleaseV2.Put().Tone = ber.Some(true)
	x.Release, x.ToneV3 = ber.Some(true), ber.Some(true)
	x.AudibleIndicator.Put().Tone = ber.Some(true)
}

// ReleaseIfDurationExceeded is the CAP v2 form of a release at the end of a period.
//
//ber:sequence
type ReleaseIfDurationExceeded struct {
	Tone       ber.Opt[bool] `ber:"tone,u"`
	Extensions ber.Raw       `ber:"extensions,10"`
}

// AudibleIndicator is the warning before a period ends.
//
//ber:choice
type AudibleIndicator struct {
	Tone      ber.Opt[bool]      `ber:"tone,u"`
	BurstList ber.Opt[BurstList] `ber:"burstList,1"`
}

// BurstList is a warning of the gsmSCF's own design.
//
//ber:sequence
type BurstList struct {
	WarningPeriod ber.Opt[int32] `ber:"warningPeriod,0"`
	Bursts        Burst          `ber:"bursts,1"`
}

// ChargingAddress is the connection that a grant supervises.
//
//ber:choice
type ChargingAddress struct {
	LegID         ber.Opt[LegID]         `ber:"legID,2"`
	SRFConnection ber.Opt[CallSegmentID] `ber:"srfConnection,50"`
}

// ApplyChargingReportArg reports the time used.
//
//ber:choice pdu
type ApplyChargingReportArg struct {
	CallResult  ber.Opt[CallResult] `ber:"callResult,u,wrapped,cap"`
	Opaque      []byte              `ber:"callResult,u,inap"`
	OpaqueParts ber.Raw             `ber:"callResult,u,inap,read"`
}

// Result marks the report present and returns it.
func (x *ApplyChargingReportArg) Result() *TimeDurationChargingResult {
	return x.CallResult.Put().TimeDurationChargingResult.Put()
}

// Used is Result for reading: it changes nothing, and is empty for a report of an operator's own.
func (x *ApplyChargingReportArg) Used() *TimeDurationChargingResult {
	return &x.CallResult.V.TimeDurationChargingResult.V
}

// CallResult is CAMEL-CallResult.
//
//ber:choice
type CallResult struct {
	TimeDurationChargingResult ber.Opt[TimeDurationChargingResult] `ber:"timeDurationChargingResult,0"`
}

// TimeDurationChargingResult is the time used. An absent LegActive means true.
//
//ber:sequence
type TimeDurationChargingResult struct {
	PartyToCharge    LegID                    `ber:"partyToCharge,0"`
	TimeInformation  TimeInformation          `ber:"timeInformation,1"`
	LegActive        ber.Opt[bool]            `ber:"legActive,2"`
	ReleasedAtExpiry ber.Null                 `ber:"callLegReleasedAtTcpExpiry,3,v3-4"`
	Extensions       ber.Raw                  `ber:"extensions,4,v3-4"`
	Address          ber.Opt[ChargingAddress] `ber:"aChChargingAddress,5,v4"`
}

// TimeInformation is the time since answer, or its parts around a tariff switch.
//
//ber:choice
type TimeInformation struct {
	TimeIfNoTariffSwitch ber.Opt[Tenths]             `ber:"timeIfNoTariffSwitch,0"`
	TimeIfTariffSwitch   ber.Opt[TimeIfTariffSwitch] `ber:"timeIfTariffSwitch,1"`
}

// TimeIfTariffSwitch is the time after the last tariff switch, and before it.
//
//ber:sequence
type TimeIfTariffSwitch struct {
	TimeSinceTariffSwitch Tenths          `ber:"timeSinceTariffSwitch,0"`
	TariffSwitchInterval  ber.Opt[Tenths] `ber:"tariffSwitchInterval,1"`
}

// FurnishChargingInformationArg adds to the call's record.
//
//ber:choice pdu
type FurnishChargingInformationArg struct {
	Characteristics ber.Opt[FCICharacteristics] `ber:"fCIBillingChargingCharacteristics,u,wrapped,cap"`
	Opaque          []byte                      `ber:"fCIBillingChargingCharacteristics,u,inap"`
	OpaqueParts     ber.Raw                     `ber:"fCIBillingChargingCharacteristics,u,inap,read"`
	SequenceCS2     ber.Raw                     `ber:"fCIBCCsequencecs2,51,cs2,read"`
}

// FCICharacteristics is CAMEL-FCIBillingChargingCharacteristics.
//
//ber:choice
type FCICharacteristics struct {
	Sequence1 ber.Opt[FCISequence1] `ber:"fCIBCCCAMELsequence1,0"`
}

// FCISequence1 is free-format data for one party's record.
//
//ber:sequence
type FCISequence1 struct {
	FreeFormatData       []byte         `ber:"freeFormatData,0,req"`
	PartyToCharge        ber.Opt[LegID] `ber:"partyToCharge,1"`
	AppendFreeFormatData ber.Opt[Enum]  `ber:"appendFreeFormatData,2,v3-4"`
}

// SendChargingInformationArg gives the handset advice of charge.
//
//ber:sequence pdu
type SendChargingInformationArg struct {
	Characteristics SCICharacteristics `ber:"sCIBillingChargingCharacteristics,0,wrapped,cap"`
	Opaque          []byte             `ber:"sCIBillingChargingCharacteristics,0,req,inap"`
	OpaqueParts     ber.Raw            `ber:"sCIBillingChargingCharacteristics,0,inap,read"`
	PartyToCharge   LegID              `ber:"partyToCharge,1"`
	Extensions      ber.Raw            `ber:"extensions,2"`
}

// SCICharacteristics is CAMEL-SCIBillingChargingCharacteristics.
//
//ber:choice
type SCICharacteristics struct {
	AOCBeforeAnswer ber.Opt[AOCBeforeAnswer] `ber:"aOCBeforeAnswer,0"`
	AOCAfterAnswer  ber.Opt[AOCSubsequent]   `ber:"aOCAfterAnswer,1"`
	AOCExtension    ber.Raw                  `ber:"aOC-extension,2,v4"`
}

// AOCBeforeAnswer is the tariff from answer, and the one after it.
//
//ber:sequence
type AOCBeforeAnswer struct {
	AOCInitial    ChargeAdvice           `ber:"aOCInitial,0"`
	AOCSubsequent ber.Opt[AOCSubsequent] `ber:"aOCSubsequent,1"`
}

// AOCSubsequent is a tariff, and the seconds until it applies.
//
//ber:sequence
type AOCSubsequent struct {
	Advice               ChargeAdvice   `ber:"cAI-GSM0224,0"`
	TariffSwitchInterval ber.Opt[int32] `ber:"tariffSwitchInterval,1"`
}

// ChargeAdvice is CAI-GSM0224, the e-parameters of TS 22.024.
//
//ber:sequence
type ChargeAdvice struct {
	E1 ber.Opt[int32] `ber:"e1,0"`
	E2 ber.Opt[int32] `ber:"e2,1"`
	E3 ber.Opt[int32] `ber:"e3,2"`
	E4 ber.Opt[int32] `ber:"e4,3"`
	E5 ber.Opt[int32] `ber:"e5,4"`
	E6 ber.Opt[int32] `ber:"e6,5"`
	E7 ber.Opt[int32] `ber:"e7,6"`
}
