package infer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/follow"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/internal/wire/ussd"
)

// opening is what the first operation of a dialogue says.
type opening struct {
	service
	argument camel.Value
	people
}

// service is what a dialogue asks for, whoever it asks.
type service struct {
	kind       node.Kind
	version    camel.Version
	context    string      // a vendor's own
	subsystems [2]sccp.SSN // of INAP: called, and calling
	serviceKey camel.ServiceKey
	trigger    camel.GPRSEventType
	dialled    string // a USSD string, masked
	alphabet   ussd.Scheme
}

// people is the numbers in an opening that belong to someone.
type people struct {
	msisdn, imsi    number.Digits // the served subscriber's
	calling, called number.Digits
	others          []number.Digits
}

// openingOf reports false for an operation that capload cannot open a dialogue with.
func openingOf(m *trace.Message) (o opening, ok bool) {
	if m.Context == nil || len(m.Components) == 0 || m.Components[0].Kind != tcap.Invoke {
		return o, false
	}
	o.version, o.argument = m.Context.Version, m.Components[0].Value
	if camel.IsINAP(o.version) {
		o.subsystems = [2]sccp.SSN{m.Called.SSN, m.Calling.SSN}
		if camel.FindContext(m.Context.OID) == nil {
			o.context = m.Context.OID.String()
		}
	}
	switch arg := o.argument.(type) {
	case *camel.InitialDPArg:
		o.call(arg)
	case *camel.InitialDPSMSArg:
		o.sms(arg)
	case *camel.InitialDPGPRSArg:
		o.kind, o.serviceKey, o.trigger, o.msisdn, o.imsi = node.GPRS, arg.ServiceKey, arg.EventType, arg.MSISDN.Digits(), arg.IMSI.Digits()
		if arg.EventType < camel.ContextEstablishment {
			o.kind = node.Attach
		}
	case *camel.USSD:
		o.kind, o.msisdn, o.dialled = node.USSD, arg.MSISDN.Digits(), mask(arg.Text)
		o.imsi = destinationReference(m.TCAP.Dialogue.UserInformation)
		o.alphabet, _ = arg.Text.Scheme.Alphabet()
		return o, m.Op(&m.Components[0]) == camel.ProcessUSSDRequest
	default:
		return o, false
	}
	o.version = max(o.version, o.kind.Since())
	return o, true
}

// destinationReference is the IMSI in a MAP-OPEN (TS 29.002 7.3.1), the value of the first EXTERNAL.
func destinationReference(userInformation []byte) number.Digits {
	_, external, _ := ber.Next(userInformation)
	_, _, afterSyntax := ber.Next(external)
	_, value, _ := ber.Next(afterSyntax)
	var pdu camel.MAPDialogue
	if pdu.Parse(value, camel.V4) != nil {
		return number.Digits{}
	}
	return pdu.Open.V.DestinationReference.Digits()
}

func (o *opening) call(arg *camel.InitialDPArg) {
	o.serviceKey, o.imsi, o.calling, o.called = arg.ServiceKey, arg.IMSI.Digits(), arg.CallingPartyNumber.Digits(), arg.CalledPartyNumber.Digits()
	o.others = []number.Digits{
		o.called, arg.OriginalCalledPartyID.Digits(), arg.AdditionalCallingPartyNumber.Party().Digits(), arg.Extension.V.ForwardingDestinationNumber.Digits(),
		arg.RedirectingPartyID.Digits(), arg.CalledPartyBCDNumber.Digits(), arg.DialledDigits.Digits(),
	}
	switch {
	case arg.EventTypeBCSM.V == camel.TermAttemptAuthorized:
		o.kind, o.msisdn = node.Terminating, o.called
	case arg.RedirectingPartyID != nil || arg.RedirectionInformation != nil:
		o.kind, o.msisdn = node.Forwarded, arg.RedirectingPartyID.Digits()
	default:
		o.kind, o.msisdn = node.Originating, o.calling
		if arg.CalledPartyBCDNumber != nil {
			o.called = arg.CalledPartyBCDNumber.Digits()
		}
	}
}

func (o *opening) sms(arg *camel.InitialDPSMSArg) {
	o.serviceKey, o.imsi, o.calling, o.called = arg.ServiceKey, arg.IMSI.Digits(), arg.CallingPartyNumber.Digits(), arg.DestinationSubscriberNumber.Digits()
	o.kind, o.msisdn = node.SMS, o.calling
	if arg.EventTypeSMS.V == camel.SMSDeliveryRequested {
		o.kind, o.msisdn = node.TerminatingSMS, arg.CalledPartyNumber.Digits()
	}
}

// route is whose number a global title is.
type route uint8

const (
	byNode route = iota
	byMSISDN
	byIMSI
	byOther // someone's, or not known to be a node's
)

// The numbering plans of Q.713 3.4.2.3.3 that are made of an IMSI.
const (
	e212 number.Plan = 6
	e214 number.Plan = 7
)

func (p *people) routeOf(title sccp.GlobalTitle) route {
	resembles := func(n number.Digits) bool { return resemble(n, title.Digits) || resemble(n, title.Unfilled()) }
	switch {
	case title.Digits.Len() == 0:
		return byNode
	case title.Format.Plan == e212 || title.Format.Plan == e214:
		return byIMSI
	case resembles(p.msisdn):
		return byMSISDN
	case resembles(p.imsi):
		return byIMSI
	case resembles(p.calling) || resembles(p.called) || slices.ContainsFunc(p.others, resembles):
		return byOther
	}
	return byNode
}

// resemble reports whether two numbers are one, perhaps under different
// prefixes. An ending such as 0000001 is common to test numbers, and says nothing.
func resemble(a, b number.Digits) bool {
	const ending, fewestDistinct = 7, 3
	if a.Len() == 0 || b.Len() == 0 {
		return false
	}
	if a == b || follow.SameNumber(a, b) {
		return true
	}
	x, y := strings.TrimRight(a.String(), "f"), strings.TrimRight(b.String(), "f")
	if len(x) < ending || !strings.HasSuffix(y, x[len(x)-ending:]) {
		return false
	}
	digits := []byte(x[len(x)-ending:])
	slices.Sort(digits)
	return len(slices.Compact(digits)) >= fewestDistinct
}

var (
	serviceCode = regexp.MustCompile(`^[*#]{1,3}\d{1,4}[*#]`)
	ussdField   = regexp.MustCompile(`[^*#]+`)
	menuChoice  = regexp.MustCompile(`^\d{1,2}$`)
)

// mask keeps a USSD string's service code and menu choices. Any other field may
// be a number, a PIN or a voucher, and becomes as many nines.
func mask(t ussd.Text) string {
	const longest = 80 // what fits in either alphabet
	octets, _ := t.AppendUTF8(nil)
	text := string(octets)
	code := serviceCode.FindString(text)
	text = code + ussdField.ReplaceAllStringFunc(text[len(code):], func(field string) string {
		if menuChoice.MatchString(field) {
			return field
		}
		return strings.Repeat("9", len([]rune(field)))
	})
	return cmp.Or(text[:min(len(text), longest)], "9")
}
