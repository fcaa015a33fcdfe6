package camel

import "github.com/capload/capload/internal/wire/ber"

// ErrorCode is the code of a ReturnError.
//
//ber:enumerated
type ErrorCode int32

// The errors (TS 29.078 5.4).
const (
	Canceled                    ErrorCode = 0
	CancelFailed                ErrorCode = 1
	ETCFailed                   ErrorCode = 3
	ImproperCallerResponse      ErrorCode = 4
	MissingCustomerRecord       ErrorCode = 6
	MissingParameter            ErrorCode = 7
	ParameterOutOfRange         ErrorCode = 8
	RequestedInfoError          ErrorCode = 10
	SystemFailure               ErrorCode = 11
	TaskRefused                 ErrorCode = 12
	UnavailableResource         ErrorCode = 13
	UnexpectedComponentSequence ErrorCode = 14
	UnexpectedDataValue         ErrorCode = 15
	UnexpectedParameter         ErrorCode = 16
	UnknownLegID                ErrorCode = 17
	UnknownPDPID                ErrorCode = 50
	UnknownCSID                 ErrorCode = 51
)

// NewParameter returns an empty parameter for the error, or nil if it has none.
func (e ErrorCode) NewParameter() Value {
	switch e {
	case CancelFailed:
		return new(CancelFailedParameter)
	case RequestedInfoError, SystemFailure, TaskRefused:
		return new(ErrorReason)
	}
	return nil
}

// ErrorReason is the parameter of requestedInfoError, systemFailure and taskRefused.
//
//ber:choice pdu
type ErrorReason struct {
	Reason ber.Opt[Enum] `ber:"reason,u"`
}

// Enum is an ENUMERATED whose values capload passes on without naming them.
//
//ber:enumerated
type Enum int32

// CancelProblem says why a Cancel failed.
//
//ber:enumerated
type CancelProblem uint8

// The reasons for cancelFailed.
const (
	UnknownOperation        CancelProblem = 0
	TooLate                 CancelProblem = 1
	OperationNotCancellable CancelProblem = 2
)

// CancelFailedParameter is the parameter of cancelFailed.
//
//ber:sequence pdu
type CancelFailedParameter struct {
	Problem   CancelProblem `ber:"problem,0"`
	Operation int32         `ber:"operation,1"`
}

// AbortReason is what a TC-U-ABORT carries as user information (TS 29.078 5.7).
//
//ber:enumerated
type AbortReason uint8

// The reasons for an abort.
const (
	NoReasonGiven           AbortReason = 1 // no-reason-given
	ApplicationTimerExpired AbortReason = 2 // application-timer-expired
	NotAllowedProcedures    AbortReason = 3 // not-allowed-procedures
	AbnormalProcessing      AbortReason = 4 // abnormal-processing
	Congestion              AbortReason = 5
	InvalidReference        AbortReason = 6 // invalid-reference
	MissingReference        AbortReason = 7 // missing-reference
	OverlappingDialogue     AbortReason = 8 // overlapping-dialogue
)

// abortReasonOID is id-CAP-U-ABORT-Reason, 0.4.0.0.1.1.2.2.
const abortReasonOID = "\x04\x00\x00\x01\x01\x02\x02"

// AppendUserInformation appends r as the EXTERNAL of a dialogue's user information.
func (r AbortReason) AppendUserInformation(b []byte) []byte {
	b = append(b, byte(ber.TagExternal), 14, byte(ber.TagOID), byte(len(abortReasonOID)))
	return append(append(b, abortReasonOID...), 0xa0, 3, byte(ber.TagEnumerated), 1, byte(r))
}

// ParseAbortReason finds the reason in a dialogue's user information.
func ParseAbortReason(userInformation []byte) (AbortReason, bool) {
	_, external, _ := ber.Next(userInformation)
	_, oid, rest := ber.Next(external)
	_, encoding, _ := ber.Next(rest)
	tag, value, _ := ber.Next(encoding)
	if string(oid) != abortReasonOID || tag != ber.TagEnumerated {
		return 0, false
	}
	return ber.Int[AbortReason](value)
}
