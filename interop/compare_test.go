//go:build interop

package interop_test

import (
	"encoding/hex"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/internal/wire/ussd"
)

// element is something present in one of our values.
type element struct {
	name  string
	value reflect.Value // of a leaf; otherwise not valid
}

// elements lists them in order. The members of a list have no names.
func elements(name string, v reflect.Value) []element {
	switch t := v.Type(); {
	case ber.IsOpt(t) && v.Field(1).Bool():
		return elements(name, v.Field(0))
	case ber.IsOpt(t), t == reflect.TypeFor[ber.Null]() && !v.Bool(), t.Kind() == reflect.Slice && v.Len() == 0:
		return nil
	case t == reflect.TypeFor[ber.Raw]():
		return []element{{name: name}}
	case t.Kind() == reflect.Struct && t != reflect.TypeFor[ussd.Text]():
		all := []element{{name: name}}
		for _, m := range testkit.Members(v) {
			all = append(all, elements(ber.FieldName(m.StructField), m.Value)...)
		}
		if _, isChoice := v.Addr().Interface().(ber.Choice); isChoice && len(all) == 1 { // another version's
			return nil
		}
		return all
	case t.Kind() == reflect.Slice && t.Elem() != reflect.TypeFor[byte]():
		all := []element{{name: name}}
		for i := range v.Len() {
			all = append(all, elements("", v.Index(i))...)
		}
		return all
	}
	return []element{{name, v}}
}

// tsharkNames has the elements that tshark calls something else: mostly those
// that are a whole argument, which it calls by their type.
var tsharkNames = map[string][]string{
	"fCIBillingChargingCharacteristics": {"FurnishChargingInformationArg"}, "fCISMSBillingChargingCharacteristics": {"FurnishChargingInformationSMSArg"},
	"callResult": {"ApplyChargingReportArg"}, "rPCause": {"ReleaseSMSArg"}, "complete": {"allAnnouncementsComplete", "SpecializedResourceReportArg"}, "gPRSCause": {"gprsCause"},
	"mistypedComponent": {"mistypedPDU"}, "duplicateInvokeID": {"duplicateInvocation"}, "mistypedParameter": {"mistypedArgument"}, "returnResultUnexpected": {"resultResponseUnexpected"},
	"reason": {"PAR-requestedInfoError", "UnavailableNetworkResource", "PAR-taskRefused"}, "disconnect": {"disonnect"},

	// INAP's spellings.
	"stdErrorAndInfo": {"reportErrorToScf"}, "scpOverload": {"sCPOverload"}, "callAcceptedSpecificInfo": {"callAccepted"}, "oAbandonSpecificInfo": {"oAbandon"}, "oSuspended": {"oSuspend"}, "tSuspended": {"tSuspend"},
	"analyzedInformation": {"analysedInformation"}, "calledPartyNumber": {"calledPartynumber"}, "allCallSegments": {"initialCallSegment"},
	"chargingEvents": {"RequestNotificationChargingEventArg"}, "requestAnnouncementCompleteNotification": {"requestAnnouncementComplete"},
}

// names reports whether a line gives a value by that name.
func (f field) names(name string) bool {
	return slices.ContainsFunc(append(tsharkNames[name], name), func(name string) bool { return strings.Contains(f.Line, ": "+name+" (") })
}

func (e element) is(f field) bool {
	label, _, _ := strings.Cut(strings.TrimSuffix(f.Line, " [0 length]"), ":")
	return label == e.name || slices.Contains(tsharkNames[e.name], label)
}

// agrees compares a leaf with tshark's field, and with those that explain it.
func (e element) agrees(fields []field) bool {
	f, explained := fields[0], fields[:min(len(fields), 3+len(fields[0].flat()))]
	switch v := e.value.Interface().(type) {
	case ber.Null:
		return true
	case bool:
		return (f.Shown != "0" && f.Shown != "False") == v
	case ussd.Text:
		text, _ := strconv.QuotedPrefix(v.String())
		return slices.ContainsFunc(explained, func(x field) bool { // tshark keeps the CR that pads seven spare bits
			return strings.TrimSuffix(x.Line, `\r`) == "USSD String: "+strings.Trim(text, `"`)
		})
	case number.Party, number.Address, number.Identity:
		digits, _, _ := strings.Cut(fmt.Sprint(v), " ")
		if len(f.Fields) > 0 {
			return slices.ContainsFunc(explained, func(x field) bool { return x.Shown == digits })
		}
	case camel.Tenths:
	case fmt.Stringer:
		if name := v.String(); e.value.Kind() != reflect.Slice && name[0] > '9' && !f.names(name) {
			return false
		}
	}
	switch {
	case e.value.Kind() == reflect.Slice: // tshark shows a BIT STRING without its first octet
		octets := hex.EncodeToString(e.value.Bytes())
		return f.Octets == octets || f.Octets == octets[2:] && strings.Contains(e.name, "Camel")
	case e.value.CanInt():
		return f.Shown == fmt.Sprint(e.value.Int())
	}
	return f.Shown == fmt.Sprint(e.value.Uint()) || f.Octets == fmt.Sprintf("%02x", e.value.Uint())
}

// disagreements finds each of our elements among tshark's, in order, by its
// name in the standard, and compares the values.
func disagreements(m *trace.Message, packet field) (all []string) {
	if m == nil {
		return nil
	}
	if err := m.Problem(); err != nil {
		return []string{err.Error()}
	}
	for name, id := range map[string]tcap.TID{"tcap.otid": m.TCAP.OTID, "tcap.dtid": m.TCAP.DTID} {
		if theirs := strings.ReplaceAll(strings.Join(packet.all(name), ""), ":", ""); theirs != id.String() {
			all = append(all, fmt.Sprintf("%s is %q to tshark", name, theirs))
		}
	}
	rest := packet.flat()
	for _, c := range m.Components {
		if c.Name == "" {
			continue
		}
		i := slices.IndexFunc(rest, func(f field) bool {
			return f.names(c.Name) || f.Name == "inap.code.local" && f.Shown == fmt.Sprint(c.Code) // it has no names for INAP's codes
		})
		if i < 0 {
			return append(all, "tshark has no "+c.Name)
		}
		rest = rest[i+1:]
		if c.Value == nil {
			continue
		}
		for _, e := range elements("", reflect.ValueOf(c.Value).Elem()) {
			if e.name == "" {
				continue
			}
			if i = slices.IndexFunc(rest, e.is); i < 0 {
				return append(all, "tshark has no "+e.name)
			}
			if e.value.IsValid() && !e.agrees(rest[i:]) {
				return append(all, fmt.Sprintf("%s %v is %q to tshark", e.name, e.value, rest[i].Line))
			}
			rest = rest[i+1:]
		}
	}
	return all
}
