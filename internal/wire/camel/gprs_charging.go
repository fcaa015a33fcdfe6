package camel

import "github.com/capload/capload/internal/wire/ber"

// Usage is octets transferred, or seconds elapsed.
type Usage int64

// The most that one grant can give. A report that reaches its range rolls over.
const (
	MaxVolume  Usage = 1<<32 - 1
	MaxElapsed Usage = 86400
)

// ApplyChargingGPRSArg grants a volume or a time. The tariff switch interval is in seconds.
//
//ber:sequence pdu
type ApplyChargingGPRSArg struct {
	Characteristics      GPRSGrant      `ber:"chargingCharacteristics,0"`
	TariffSwitchInterval ber.Opt[int32] `ber:"tariffSwitchInterval,1"`
	PDPID                ber.Opt[PDPID] `ber:"pDPID,2"`
}

// GPRSGrant is the standard's ChargingCharacteristics type.
//
//ber:choice
type GPRSGrant struct {
	MaxTransferredVolume ber.Opt[Usage] `ber:"maxTransferredVolume,0"`
	MaxElapsedTime       ber.Opt[Usage] `ber:"maxElapsedTime,1"`
}

// ApplyChargingReportGPRSArg reports what was used. An absent Active means true.
//
//ber:sequence pdu
type ApplyChargingReportGPRSArg struct {
	Result           GPRSResult                `ber:"chargingResult,0"`
	QualityOfService ber.Opt[QualityOfService] `ber:"qualityOfService,1"`
	Active           ber.Opt[bool]             `ber:"active,2"`
	PDPID            ber.Opt[PDPID]            `ber:"pDPID,3"`
	RollOver         ber.Opt[GPRSRollOver]     `ber:"chargingRollOver,4"`
}

// GPRSResult is the standard's ChargingResult type.
//
//ber:choice
type GPRSResult struct {
	Volume ber.Opt[TransferredVolume] `ber:"transferredVolume,0"`
	Time   ber.Opt[ElapsedTime]       `ber:"elapsedTime,1"`
}

// TransferredVolume is the octets since the start, or their parts around a tariff switch.
//
//ber:choice
type TransferredVolume struct {
	Whole ber.Opt[Usage]       `ber:"volumeIfNoTariffSwitch,0"`
	Split ber.Opt[SplitVolume] `ber:"volumeIfTariffSwitch,1"`
}

// SplitVolume is the octets after the last tariff switch, and before it.
//
//ber:sequence
type SplitVolume struct {
	Since    Usage          `ber:"volumeSinceLastTariffSwitch,0"`
	Interval ber.Opt[Usage] `ber:"volumeTariffSwitchInterval,1"`
}

// ElapsedTime is the seconds since the start, or their parts around a tariff switch.
//
//ber:choice
type ElapsedTime struct {
	Whole ber.Opt[Usage]     `ber:"timeGPRSIfNoTariffSwitch,0"`
	Split ber.Opt[SplitTime] `ber:"timeGPRSIfTariffSwitch,1"`
}

// SplitTime is the seconds after the last tariff switch, and before it.
//
//ber:sequence
type SplitTime struct {
	Since    Usage          `ber:"timeGPRSSinceLastTariffSwitch,0"`
	Interval ber.Opt[Usage] `ber:"timeGPRSTariffSwitchInterval,1"`
}

// GPRSRollOver says how often each figure of a report has passed its range.
//
//ber:choice
type GPRSRollOver struct {
	Volume ber.Opt[VolumeRollOver] `ber:"transferredVolumeRollOver,0"`
	Time   ber.Opt[TimeRollOver]   `ber:"elapsedTimeRollOver,1"`
}

// VolumeRollOver goes with TransferredVolume.
//
//ber:choice
type VolumeRollOver struct {
	Whole ber.Opt[Usage]               `ber:"rO-VolumeIfNoTariffSwitch,0"`
	Split ber.Opt[SplitVolumeRollOver] `ber:"rO-VolumeIfTariffSwitch,1"`
}

// SplitVolumeRollOver goes with SplitVolume.
//
//ber:sequence
type SplitVolumeRollOver struct {
	Since    ber.Opt[Usage] `ber:"rO-VolumeSinceLastTariffSwitch,0"`
	Interval ber.Opt[Usage] `ber:"rO-VolumeTariffSwitchInterval,1"`
}

// TimeRollOver goes with ElapsedTime.
//
//ber:choice
type TimeRollOver struct {
	Whole ber.Opt[Usage]             `ber:"rO-TimeGPRSIfNoTariffSwitch,0"`
	Split ber.Opt[SplitTimeRollOver] `ber:"rO-TimeGPRSIfTariffSwitch,1"`
}

// SplitTimeRollOver goes with SplitTime.
//
//ber:sequence
type SplitTimeRollOver struct {
	Since    ber.Opt[Usage] `ber:"rO-TimeGPRSSinceLastTariffSwitch,0"`
	Interval ber.Opt[Usage] `ber:"rO-TimeGPRSTariffSwitchInterval,1"`
}

// FurnishChargingInformationGPRSArg adds to the record of a session or PDP context.
//
//ber:choice pdu
type FurnishChargingInformationGPRSArg struct {
	Characteristics ber.Opt[FCIGPRSContent] `ber:"fCIGPRSBillingChargingCharacteristics,u,wrapped"`
}

// FCIGPRSContent is what that OCTET STRING holds: a whole SEQUENCE, with its tag.
//
//ber:choice
type FCIGPRSContent struct {
	Value ber.Opt[FCIGPRSCharacteristics] `ber:"value,u"`
}

// FCIGPRSCharacteristics is CAMEL-FCIGPRSBillingChargingCharacteristics.
//
//ber:sequence
type FCIGPRSCharacteristics struct {
	Sequence1 FCIGPRSSequence1 `ber:"fCIBCCCAMELsequence1,0"`
}

// FCIGPRSSequence1 is free-format data for a record.
//
//ber:sequence
type FCIGPRSSequence1 struct {
	FreeFormatData       []byte         `ber:"freeFormatData,0,req"`
	PDPID                ber.Opt[PDPID] `ber:"pDPID,1"`
	AppendFreeFormatData ber.Opt[Enum]  `ber:"appendFreeFormatData,2"`
}

// SendChargingInformationGPRSArg gives the handset advice of charge.
//
//ber:sequence pdu
type SendChargingInformationGPRSArg struct {
	Characteristics SCIGPRSContent `ber:"sCIGPRSBillingChargingCharacteristics,0,wrapped"`
}

// SCIGPRSContent is what that OCTET STRING holds: a whole SEQUENCE, with its tag.
//
//ber:choice
type SCIGPRSContent struct {
	Value ber.Opt[SCIGPRSCharacteristics] `ber:"value,u"`
}

// SCIGPRSCharacteristics is CAMEL-SCIGPRSBillingChargingCharacteristics.
//
//ber:sequence
type SCIGPRSCharacteristics struct {
	Advice AOCBeforeAnswer `ber:"aOCGPRS,0"`
	PDPID  ber.Opt[PDPID]  `ber:"pDPID,1"`
}

// Reading is what a report says, before its figures roll over.
type Reading struct {
	Since    Usage          // the start, or the last tariff switch
	Interval ber.Opt[Usage] // before a tariff switch in this period
	Switched bool
}

// roll leaves r with what fits in a range, and returns how often each figure passed it.
func (r *Reading) roll(span Usage) (since, interval ber.Opt[Usage]) {
	const mostRollOvers = 255
	times := func(u Usage) ber.Opt[Usage] { return ber.Opt[Usage]{V: min(u/span, mostRollOvers), Set: u >= span} }
	since, interval = times(r.Since), times(r.Interval.V)
	r.Since, r.Interval.V = r.Since%span, r.Interval.V%span
	return since, interval
}

// SetVolume makes x a report of octets.
func (x *ApplyChargingReportGPRSArg) SetVolume(r Reading) {
	switch since, interval := r.roll(MaxVolume + 1); {
	case r.Switched && (since.Set || interval.Set):
		x.RollOver.Put().Volume.Put().Split = ber.Some(SplitVolumeRollOver{since, interval})
	case since.Set:
		x.RollOver.Put().Volume.Put().Whole = since
	}
	result := x.Result.Volume.Put()
	if r.Switched {
		result.Split = ber.Some(SplitVolume{r.Since, r.Interval})
	} else {
		result.Whole = ber.Some(r.Since)
	}
}

// SetTime makes x a report of seconds.
func (x *ApplyChargingReportGPRSArg) SetTime(r Reading) {
	switch since, interval := r.roll(MaxElapsed); {
	case r.Switched && (since.Set || interval.Set):
		x.RollOver.Put().Time.Put().Split = ber.Some(SplitTimeRollOver{since, interval})
	case since.Set:
		x.RollOver.Put().Time.Put().Whole = since
	}
	result := x.Result.Time.Put()
	if r.Switched {
		result.Split = ber.Some(SplitTime{r.Since, r.Interval})
	} else {
		result.Whole = ber.Some(r.Since)
	}
}
