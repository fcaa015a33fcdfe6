package camel

import "github.com/capload/capload/internal/wire/ber"

// ErrorCode is the code of a ReturnError.
//
//ber:enumerated
type ErrorCode int32

// The errors of CAP (TS 29.078 5.4), and then those of MAP (TS 29.002 17.6.6).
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

	UnknownSubscriber      ErrorCode = mapCode | 1
	IllegalSubscriber      ErrorCode = mapCode | 9
	CallBarred             ErrorCode = mapCode | 13
	AbsentSubscriber       ErrorCode = mapCode | 27
	MAPSystemFailure       ErrorCode = mapCode | 34 // systemFailure
	DataMissing            ErrorCode = mapCode | 35
	MAPUnexpectedDataValue ErrorCode = mapCode | 36 // unexpectedDataValue
	ATINotAllowed          ErrorCode = mapCode | 49 // ati-NotAllowed
	ATMNotAllowed          ErrorCode = mapCode | 61 // atm-NotAllowed
	UnknownAlphabet        ErrorCode = mapCode | 71
	USSDBusy               ErrorCode = mapCode | 72 // ussd-Busy
)

// Code returns the code that e is sent with.
func (e ErrorCode) Code() int32 { return int32(e &^ mapCode) }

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

// Congested is a reason for taskRefused.
const Congested = 2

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
