package camel

import "github.com/capload/capload/internal/wire/ber"

// Op is an operation code.
//
//ber:enumerated
type Op int32

// The operations of INAP and CAP (TS 29.078 5.3), and then those of MAP (TS 29.002 17.5).
const (
	InitialDP                               Op = 0
	AssistRequestInstructions               Op = 16
	EstablishTemporaryConnection            Op = 17
	DisconnectForwardConnection             Op = 18
	ConnectToResource                       Op = 19
	Connect                                 Op = 20
	ReleaseCall                             Op = 22
	RequestReportBCSMEvent                  Op = 23
	EventReportBCSM                         Op = 24
	RequestNotificationChargingEvent        Op = 25
	EventNotificationCharging               Op = 26
	CollectInformation                      Op = 27
	Continue                                Op = 31
	InitiateCallAttempt                     Op = 32
	ResetTimer                              Op = 33
	FurnishChargingInformation              Op = 34
	ApplyCharging                           Op = 35
	ApplyChargingReport                     Op = 36
	CallGap                                 Op = 41
	ActivateServiceFiltering                Op = 42
	ServiceFilteringResponse                Op = 43
	CallInformationReport                   Op = 44
	CallInformationRequest                  Op = 45
	SendChargingInformation                 Op = 46
	PlayAnnouncement                        Op = 47
	PromptAndCollectUserInformation         Op = 48
	SpecializedResourceReport               Op = 49
	Cancel                                  Op = 53
	ActivityTest                            Op = 55
	continueWithArgumentV3                  Op = 56 // continueWithArgument
	DisconnectForwardConnectionWithArgument Op = 86
	ContinueWithArgument                    Op = 88
	DisconnectLeg                           Op = 90
	MoveLeg                                 Op = 93
	SplitLeg                                Op = 95
	EntityReleased                          Op = 96
	PlayTone                                Op = 97

	InitialDPSMS                  Op = 60
	FurnishChargingInformationSMS Op = 61
	ConnectSMS                    Op = 62
	RequestReportSMSEvent         Op = 63
	EventReportSMS                Op = 64
	ContinueSMS                   Op = 65
	ReleaseSMS                    Op = 66
	ResetTimerSMS                 Op = 67

	ActivityTestGPRS               Op = 70
	ApplyChargingGPRS              Op = 71
	ApplyChargingReportGPRS        Op = 72
	CancelGPRS                     Op = 73
	ConnectGPRS                    Op = 74
	ContinueGPRS                   Op = 75
	EntityReleasedGPRS             Op = 76
	FurnishChargingInformationGPRS Op = 77
	InitialDPGPRS                  Op = 78
	ReleaseGPRS                    Op = 79
	EventReportGPRS                Op = 80
	RequestReportGPRSEvent         Op = 81
	ResetTimerGPRS                 Op = 82
	SendChargingInformationGPRS    Op = 83

	ProcessUSSDRequest   Op = mapCode | 59 // processUnstructuredSS-Request
	USSDRequest          Op = mapCode | 60 // unstructuredSS-Request
	USSDNotify           Op = mapCode | 61 // unstructuredSS-Notify
	AnyTimeModification  Op = mapCode | 65
	AnyTimeInterrogation Op = mapCode | 71
)

// Operation says what an operation carries.
type Operation struct {
	In          ber.Versions
	Purpose     Purpose      // the usual one of a dialogue that has it
	NewArgument func() Value // nil if it has none
	NewResult   func() Value // nil if it has none, or an empty one
}

func newValue[T any, P interface {
	*T
	Value
}]() Value {
	return P(new(T))
}

var operations = [...]Operation{
	InitialDP:                       {In: ber.AllVersions, NewArgument: newValue[InitialDPArg]},
	AssistRequestInstructions:       {In: INAP | SinceV2, Purpose: ForAssist, NewArgument: newValue[AssistRequestInstructionsArg]},
	EstablishTemporaryConnection:    {In: INAP | SinceV2, NewArgument: newValue[EstablishTemporaryConnectionArg]},
	DisconnectForwardConnection:     {In: INAP | SinceV2},
	ConnectToResource:               {In: INAP | SinceV2, NewArgument: newValue[ConnectToResourceArg]},
	Connect:                         {In: ber.AllVersions, NewArgument: newValue[ConnectArg]},
	ReleaseCall:                     {In: ber.AllVersions, NewArgument: newValue[ReleaseCallArg]},
	RequestReportBCSMEvent:          {In: ber.AllVersions, NewArgument: newValue[RequestReportBCSMEventArg]},
	EventReportBCSM:                 {In: ber.AllVersions, NewArgument: newValue[EventReportBCSMArg]},
	Continue:                        {In: ber.AllVersions},
	ResetTimer:                      {In: INAP | SinceV2, NewArgument: newValue[ResetTimerArg]},
	FurnishChargingInformation:      {In: INAP | SinceV2, NewArgument: newValue[FurnishChargingInformationArg]},
	ApplyCharging:                   {In: INAP | SinceV2, NewArgument: newValue[ApplyChargingArg]},
	ApplyChargingReport:             {In: INAP | SinceV2, NewArgument: newValue[ApplyChargingReportArg]},
	CallInformationReport:           {In: INAP | SinceV2, NewArgument: newValue[CallInformationReportArg]},
	CallInformationRequest:          {In: INAP | SinceV2, NewArgument: newValue[CallInformationRequestArg]},
	SendChargingInformation:         {In: INAP | SinceV2, NewArgument: newValue[SendChargingInformationArg]},
	PlayAnnouncement:                {In: INAP | SinceV2, NewArgument: newValue[PlayAnnouncementArg]},
	PromptAndCollectUserInformation: {In: INAP | SinceV2, NewArgument: newValue[PromptAndCollectArg], NewResult: newValue[ReceivedInformationArg]},
	SpecializedResourceReport:       {In: INAP | SinceV2, NewArgument: newValue[SpecializedResourceReportArg]},
	Cancel:                          {In: INAP | SinceV2, NewArgument: newValue[CancelArg]},
	ActivityTest:                    {In: ber.AllVersions},

	CallGap:              {In: INAP | SinceV3, NewArgument: newValue[CallGapArg]},
	ContinueWithArgument: {In: CS2.Set() | SinceV3, NewArgument: newValue[ContinueWithArgumentArg]},

	CollectInformation:                      {In: INAP | V4.Set(), NewArgument: newValue[CollectInformationArg]},
	InitiateCallAttempt:                     {In: V4.Set(), NewArgument: newValue[InitiateCallAttemptArg], NewResult: newValue[InitiateCallAttemptRes]},
	DisconnectForwardConnectionWithArgument: {In: CS2.Set() | V4.Set(), NewArgument: newValue[DisconnectForwardConnectionArg]},
	DisconnectLeg:                           {In: V4.Set(), NewArgument: newValue[DisconnectLegArg]},
	MoveLeg:                                 {In: V4.Set(), NewArgument: newValue[MoveLegArg]},
	SplitLeg:                                {In: V4.Set(), NewArgument: newValue[SplitLegArg]},
	EntityReleased:                          {In: V4.Set(), NewArgument: newValue[EntityReleasedArg]},
	PlayTone:                                {In: V4.Set(), NewArgument: newValue[PlayToneArg]},

	RequestNotificationChargingEvent: {In: INAP, NewArgument: newValue[RequestNotificationChargingEventArg]},
	EventNotificationCharging:        {In: INAP, NewArgument: newValue[EventNotificationChargingArg]},
	ActivateServiceFiltering:         {In: INAP, Purpose: ForServiceManagement, NewArgument: newValue[ActivateServiceFilteringArg]},
	ServiceFilteringResponse:         {In: INAP, Purpose: ForFilteringResponse, NewArgument: newValue[ServiceFilteringResponseArg]},

	InitialDPSMS:                  {In: SinceV3, Purpose: ForSMS, NewArgument: newValue[InitialDPSMSArg]},
	FurnishChargingInformationSMS: {In: SinceV3, Purpose: ForSMS, NewArgument: newValue[FurnishChargingInformationSMSArg]},
	ConnectSMS:                    {In: SinceV3, Purpose: ForSMS, NewArgument: newValue[ConnectSMSArg]},
	RequestReportSMSEvent:         {In: SinceV3, Purpose: ForSMS, NewArgument: newValue[RequestReportSMSEventArg]},
	EventReportSMS:                {In: SinceV3, Purpose: ForSMS, NewArgument: newValue[EventReportSMSArg]},
	ContinueSMS:                   {In: SinceV3, Purpose: ForSMS},
	ReleaseSMS:                    {In: SinceV3, Purpose: ForSMS, NewArgument: newValue[ReleaseSMSArg]},
	ResetTimerSMS:                 {In: SinceV3, Purpose: ForSMS, NewArgument: newValue[ResetTssfArg]},

	ActivityTestGPRS:               {In: SinceV3, Purpose: ForGPRS},
	ApplyChargingGPRS:              {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[ApplyChargingGPRSArg]},
	ApplyChargingReportGPRS:        {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[ApplyChargingReportGPRSArg]},
	CancelGPRS:                     {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[PDPContextArg]},
	ConnectGPRS:                    {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[ConnectGPRSArg]},
	ContinueGPRS:                   {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[PDPContextArg]},
	EntityReleasedGPRS:             {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[GPRSReleaseArg]},
	FurnishChargingInformationGPRS: {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[FurnishChargingInformationGPRSArg]},
	InitialDPGPRS:                  {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[InitialDPGPRSArg]},
	ReleaseGPRS:                    {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[GPRSReleaseArg]},
	EventReportGPRS:                {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[EventReportGPRSArg]},
	RequestReportGPRSEvent:         {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[RequestReportGPRSEventArg]},
	ResetTimerGPRS:                 {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[ResetTssfArg]},
	SendChargingInformationGPRS:    {In: SinceV3, Purpose: ForGPRS, NewArgument: newValue[SendChargingInformationGPRSArg]},

	ProcessUSSDRequest:   {SinceV2, ForUSSD, newValue[USSD], newValue[USSD]},
	USSDRequest:          {SinceV2, ForUSSD, newValue[USSD], newValue[USSD]},
	USSDNotify:           {SinceV2, ForUSSD, newValue[USSD], nil},
	AnyTimeModification:  {SinceV2, ForModification, newValue[AnyTimeModificationArg], newValue[AnyTimeModificationRes]},
	AnyTimeInterrogation: {SinceV2, ForInterrogation, newValue[AnyTimeInterrogationArg], newValue[AnyTimeInterrogationRes]},
}

// Code returns the code that o is sent with in version v.
func (o Op) Code(v Version) int32 {
	if o == ContinueWithArgument && v == V3 {
		return int32(continueWithArgumentV3)
	}
	return int32(o &^ mapCode)
}

// Lookup describes o, and reports whether it is known.
func (o Op) Lookup() (Operation, bool) {
	if o < 0 || int(o) >= len(operations) {
		return Operation{}, false
	}
	return operations[o], operations[o].In != 0
}

// In reports whether version v has the operation.
func (o Op) In(v Version) bool {
	return o >= 0 && int(o) < len(operations) && operations[o].In.Has(v)
}

// Ops lists the operations of version v.
func Ops(v Version) (ops []Op) {
	for o := range Op(len(operations)) {
		if o.In(v) {
			ops = append(ops, o)
		}
	}
	return ops
}
