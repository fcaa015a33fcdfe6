package camel

// Op is an operation code.
//
//ber:enumerated
type Op int32

// The operations of CAP (TS 29.078 5.3), and then those of MAP (TS 29.002 17.5).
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
	CollectInformation                      Op = 27
	Continue                                Op = 31
	InitiateCallAttempt                     Op = 32
	ResetTimer                              Op = 33
	FurnishChargingInformation              Op = 34
	ApplyCharging                           Op = 35
	ApplyChargingReport                     Op = 36
	CallGap                                 Op = 41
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
	Since       Version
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
	InitialDP:                       {Since: V2, NewArgument: newValue[InitialDPArg]},
	AssistRequestInstructions:       {Since: V2, Purpose: ForAssist, NewArgument: newValue[AssistRequestInstructionsArg]},
	EstablishTemporaryConnection:    {Since: V2, NewArgument: newValue[EstablishTemporaryConnectionArg]},
	DisconnectForwardConnection:     {Since: V2},
	ConnectToResource:               {Since: V2, NewArgument: newValue[ConnectToResourceArg]},
	Connect:                         {Since: V2, NewArgument: newValue[ConnectArg]},
	ReleaseCall:                     {Since: V2, NewArgument: newValue[ReleaseCallArg]},
	RequestReportBCSMEvent:          {Since: V2, NewArgument: newValue[RequestReportBCSMEventArg]},
	EventReportBCSM:                 {Since: V2, NewArgument: newValue[EventReportBCSMArg]},
	Continue:                        {Since: V2},
	ResetTimer:                      {Since: V2, NewArgument: newValue[ResetTimerArg]},
	FurnishChargingInformation:      {Since: V2, NewArgument: newValue[FurnishChargingInformationArg]},
	ApplyCharging:                   {Since: V2, NewArgument: newValue[ApplyChargingArg]},
	ApplyChargingReport:             {Since: V2, NewArgument: newValue[ApplyChargingReportArg]},
	CallInformationReport:           {Since: V2, NewArgument: newValue[CallInformationReportArg]},
	CallInformationRequest:          {Since: V2, NewArgument: newValue[CallInformationRequestArg]},
	SendChargingInformation:         {Since: V2, NewArgument: newValue[SendChargingInformationArg]},
	PlayAnnouncement:                {Since: V2, NewArgument: newValue[PlayAnnouncementArg]},
	PromptAndCollectUserInformation: {Since: V2, NewArgument: newValue[PromptAndCollectArg], NewResult: newValue[ReceivedInformationArg]},
	SpecializedResourceReport:       {Since: V2, NewArgument: newValue[SpecializedResourceReportArg]},
	Cancel:                          {Since: V2, NewArgument: newValue[CancelArg]},
	ActivityTest:                    {Since: V2},

	CallGap:              {Since: V3, NewArgument: newValue[CallGapArg]},
	ContinueWithArgument: {Since: V3, NewArgument: newValue[ContinueWithArgumentArg]},

	CollectInformation:                      {Since: V4, NewArgument: newValue[CollectInformationArg]},
	InitiateCallAttempt:                     {Since: V4, NewArgument: newValue[InitiateCallAttemptArg], NewResult: newValue[InitiateCallAttemptRes]},
	DisconnectForwardConnectionWithArgument: {Since: V4, NewArgument: newValue[DisconnectForwardConnectionArg]},
	DisconnectLeg:                           {Since: V4, NewArgument: newValue[DisconnectLegArg]},
	MoveLeg:                                 {Since: V4, NewArgument: newValue[MoveLegArg]},
	SplitLeg:                                {Since: V4, NewArgument: newValue[SplitLegArg]},
	EntityReleased:                          {Since: V4, NewArgument: newValue[EntityReleasedArg]},
	PlayTone:                                {Since: V4, NewArgument: newValue[PlayToneArg]},

	InitialDPSMS:                  {Since: V3, Purpose: ForSMS, NewArgument: newValue[InitialDPSMSArg]},
	FurnishChargingInformationSMS: {Since: V3, Purpose: ForSMS, NewArgument: newValue[FurnishChargingInformationSMSArg]},
	ConnectSMS:                    {Since: V3, Purpose: ForSMS, NewArgument: newValue[ConnectSMSArg]},
	RequestReportSMSEvent:         {Since: V3, Purpose: ForSMS, NewArgument: newValue[RequestReportSMSEventArg]},
	EventReportSMS:                {Since: V3, Purpose: ForSMS, NewArgument: newValue[EventReportSMSArg]},
	ContinueSMS:                   {Since: V3, Purpose: ForSMS},
	ReleaseSMS:                    {Since: V3, Purpose: ForSMS, NewArgument: newValue[ReleaseSMSArg]},
	ResetTimerSMS:                 {Since: V3, Purpose: ForSMS, NewArgument: newValue[ResetTssfArg]},

	ActivityTestGPRS:               {Since: V3, Purpose: ForGPRS},
	ApplyChargingGPRS:              {Since: V3, Purpose: ForGPRS, NewArgument: newValue[ApplyChargingGPRSArg]},
	ApplyChargingReportGPRS:        {Since: V3, Purpose: ForGPRS, NewArgument: newValue[ApplyChargingReportGPRSArg]},
	CancelGPRS:                     {Since: V3, Purpose: ForGPRS, NewArgument: newValue[PDPContextArg]},
	ConnectGPRS:                    {Since: V3, Purpose: ForGPRS, NewArgument: newValue[ConnectGPRSArg]},
	ContinueGPRS:                   {Since: V3, Purpose: ForGPRS, NewArgument: newValue[PDPContextArg]},
	EntityReleasedGPRS:             {Since: V3, Purpose: ForGPRS, NewArgument: newValue[GPRSReleaseArg]},
	FurnishChargingInformationGPRS: {Since: V3, Purpose: ForGPRS, NewArgument: newValue[FurnishChargingInformationGPRSArg]},
	InitialDPGPRS:                  {Since: V3, Purpose: ForGPRS, NewArgument: newValue[InitialDPGPRSArg]},
	ReleaseGPRS:                    {Since: V3, Purpose: ForGPRS, NewArgument: newValue[GPRSReleaseArg]},
	EventReportGPRS:                {Since: V3, Purpose: ForGPRS, NewArgument: newValue[EventReportGPRSArg]},
	RequestReportGPRSEvent:         {Since: V3, Purpose: ForGPRS, NewArgument: newValue[RequestReportGPRSEventArg]},
	ResetTimerGPRS:                 {Since: V3, Purpose: ForGPRS, NewArgument: newValue[ResetTssfArg]},
	SendChargingInformationGPRS:    {Since: V3, Purpose: ForGPRS, NewArgument: newValue[SendChargingInformationGPRSArg]},

	ProcessUSSDRequest:   {V2, ForUSSD, newValue[USSD], newValue[USSD]},
	USSDRequest:          {V2, ForUSSD, newValue[USSD], newValue[USSD]},
	USSDNotify:           {V2, ForUSSD, newValue[USSD], nil},
	AnyTimeModification:  {V2, ForModification, newValue[AnyTimeModificationArg], newValue[AnyTimeModificationRes]},
	AnyTimeInterrogation: {V2, ForInterrogation, newValue[AnyTimeInterrogationArg], newValue[AnyTimeInterrogationRes]},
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
	return operations[o], operations[o].Since != 0
}

// In reports whether version v has the operation.
func (o Op) In(v Version) bool {
	op, known := o.Lookup()
	return known && op.Since <= v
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
