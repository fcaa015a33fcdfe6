package camel

// Op is an operation code.
//
//ber:enumerated
type Op int32

// The call control operations (TS 29.078 5.3).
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
)

// Operation says what an operation carries.
type Operation struct {
	Since       Version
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
	AssistRequestInstructions:       {Since: V2, NewArgument: newValue[AssistRequestInstructionsArg]},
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
}

// OpOf returns the operation that a received code stands for. Both codes of
// ContinueWithArgument are accepted in any version.
func OpOf(code int32) Op {
	if Op(code) == continueWithArgumentV3 {
		return ContinueWithArgument
	}
	return Op(code)
}

// Code returns the code that o is sent with in version v.
func (o Op) Code(v Version) int32 {
	if o == ContinueWithArgument && v == V3 {
		return int32(continueWithArgumentV3)
	}
	return int32(o)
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
