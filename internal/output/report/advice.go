package report

import (
	"slices"
	"strings"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// hint is the advice for a kind of failure. An empty part matches any detail,
// and DETAIL in the text stands for it, and CAUSE for its last word.
type hint struct {
	cause      measure.Cause
	part, text string
}

// Parts of a failure's detail.
const (
	cutShort     = "cut short"
	afterTheCall = "after the call had ended"
)

// hints is searched in order.
var hints = slices.Concat(networkHints, serviceHints)

var serviceHints = []hint{
	{measure.TssfTimeout, "", "CAP: the SCP fell silent: DETAIL; look at its log, or allow more time with --tssf"},
	{measure.UserAbort, "context not supported", "TCAP: the SCP does not serve this application context; check --cap"},
	{measure.UserAbort, afterTheCall, "CAP: the SCP aborted the dialogue: DETAIL. Look at its log for a refused report; if that is its normal way to end, " +
		"allow it with --expect may_abort"},
	{measure.UserAbort, "", "CAP: the SCP aborted the dialogue: DETAIL; check --service-key and --cap, and look at its log"},
	{measure.ProviderAbort, "unrecognizedTransactionID", "TCAP: the peer does not know the dialogue; with several SCPs behind one address, each must answer from its own"},
	{measure.ProviderAbort, "", "TCAP: the peer's TCAP aborted the dialogue: DETAIL; check --cap and --scp-ssn"},
	{measure.ReturnError, "missingCustomerRecord", "CAP: the SCP knows no such service or subscriber; check --service-key and --subscribers"},
	{measure.ReturnError, "Parameter", "CAP: the SCP answered DETAIL; set or omit parameters under initial_dp in the profile, or copy a real call with `capload profile from-pcap`"},
	{measure.ReturnError, "", "CAP: the SCP answered DETAIL; check --service-key, --subscribers and the numbers' formats"},
	{measure.Reject, "", "CAP: the SCP rejected an operation: DETAIL; check --cap, and initial_dp in the profile"},
	{measure.DecodeError, "", "CAP: the SCP's message could not be read: DETAIL; check --cap, and look at it with --pcap"},
	{measure.ProtocolError, "", "CAP: the SCP did what a switch does not allow: DETAIL; check --cap"},
	{measure.Unexpected, "unknownSubscriber", "HLR: the SCP asked about someone who is not in the pool: DETAIL; check --subscribers, and the format of the numbers that the SCP uses"},
	{measure.Unexpected, cutShort + " by a release", "service: calls that their subscribers had not finished were DETAIL. Check their credit, and the SCP's charging system. " +
		"If it is meant to do that, allow it in the profile with expect: {may_cut: CAUSE}, or for any cause with --expect may_cut"},
	{measure.Unexpected, cutShort, "service: the SCP ended the dialogue of calls that it was still to supervise, without letting them go. " +
		"If it is meant to do that, allow it in the profile with expect: {may_cut: none}, or with --expect may_cut"},
	{measure.Unexpected, "released", "service: the SCP did not let the call through: DETAIL; check --subscribers (are they provisioned, with credit?), " +
		"--service-key and --called, or change expect in the profile"},
	{measure.Unexpected, "", "service: DETAIL, which is not what the profile expects; check --service-key, or change expect"},
}

// Advice names the layer at which a call failed, and what to check.
func Advice(f stats.Failure) string {
	for _, h := range hints {
		if string(h.cause) == f.Cause && strings.Contains(f.Detail, h.part) {
			lastWord := f.Detail[strings.LastIndexByte(f.Detail, ' ')+1:]
			return strings.NewReplacer("DETAIL", f.Detail, "CAUSE", lastWord).Replace(h.text)
		}
	}
	return ""
}
