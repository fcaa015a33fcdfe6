// Package measure counts what happens in a run, and judges it.
package measure

// Cause is why a call failed.
type Cause string

// The causes of failure.
const (
	TssfTimeout   Cause = "tssf_timeout"
	UserAbort     Cause = "user_abort"
	ProviderAbort Cause = "provider_abort"
	ReturnError   Cause = "return_error"
	Reject        Cause = "reject"
	SCCPReturn    Cause = "sccp_return"
	LinkDown      Cause = "link_down"
	DecodeError   Cause = "decode_error"
	ProtocolError Cause = "protocol_error"
	Unexpected    Cause = "unexpected"
)

// Causes lists every Cause.
var Causes = []Cause{TssfTimeout, UserAbort, ProviderAbort, ReturnError, Reject, SCCPReturn, LinkDown, DecodeError, ProtocolError, Unexpected}

// Failure is a cause and its detail. The zero value means none.
type Failure struct {
	Cause  Cause
	Detail string
}

func (f Failure) String() string {
	if f.Detail == "" {
		return string(f.Cause)
	}
	return string(f.Cause) + ": " + f.Detail
}

// Outcome is how a completed call went for the people in it.
type Outcome uint8

// The outcomes. The first five are what a profile can plan for a called party.
const (
	Answered Outcome = iota
	Busy
	NoAnswer
	Abandoned
	Unroutable
	Released    // by the SCP, before answer or submission
	Submitted   // a short message, to the service centre
	Delivered   // or to the subscriber
	Established // a PDP context
	Undelivered // the network failed a short message
	Refused     // or a PDP context
	Served      // a USSD session, or a query to the HLR
	Drained     // ended by the drain before any of these
	Outcomes    // how many there are
)

func (o Outcome) String() string {
	return [...]string{
		"answered", "busy", "no_answer", "abandoned", "unroutable", "released", "submitted", "delivered", "established", "undelivered", "refused", "served", "drained",
	}[o]
}

// Operation is a request whose latency is measured.
type Operation uint8

// The operations.
const (
	InitialDP Operation = iota
	EventReport
	ApplyChargingReport
	UserInteraction
	AssistRequest
	InitialDPSMS
	EventReportSMS
	InitialDPGPRS
	EventReportGPRS
	ApplyChargingReportGPRS
	USSD
	USSDReply
	Operations // how many there are
)

func (o Operation) String() string {
	return [...]string{
		"initial_dp", "event_report", "apply_charging_report", "user_interaction", "assist_request", "initial_dp_sms", "event_report_sms",
		"initial_dp_gprs", "event_report_gprs", "charging_report_gprs", "ussd", "ussd_reply",
	}[o]
}

// OtherDetail stands for the details beyond a table's bound.
const OtherDetail = "(other)"

// Phase is a part of a run whose calls are judged together: the warm-up, the
// rest, or one step of a capacity search.
type Phase uint8

// The phases of a plain run. A capacity search counts on from Measured.
const (
	WarmUp Phase = iota
	Measured
)

// Opens reports whether the operation is the first of its call. These are
// the latencies that charts show.
func (o Operation) Opens() bool {
	return o == InitialDP || o == InitialDPSMS || o == InitialDPGPRS || o == USSD
}
