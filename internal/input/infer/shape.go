package infer

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// harmless is the strings of an InitialDP that say nothing of who is calling.
// Any other is replaced or left out: copying is by permission, not by default.
var harmless = []string{
	"callingPartysCategory", "iPSSPCapabilities", "highLayerCompatibility", "highLayerCompatibility2", "bearerCap", "redirectionInformation",
	"ext-BearerService", "ext-Teleservice", "supportedCamelPhases", "offeredCamel4Functionalities", "ms-Classmark2", "cause",
	"lowLayerCompatibility", "lowLayerCompatibility2", "conferenceTreatmentIndicator", "callDiversionTreatmentIndicator",
	"callingPartyRestrictionIndicator", "callCompletionTreatmentIndicator", "holdTreatmentIndicator", "cwTreatmentIndicator", "ectTreatmentIndicator",
}

// testIMEI is of the test type allocation code.
const testIMEI = "001010000000008"

// leaves lists the values that are present in a tagged struct, by path.
func leaves(v reflect.Value, path string, version camel.Version, into map[string]reflect.Value) {
	for f, field := range v.Fields() {
		present := !field.IsZero()
		if ber.IsOpt(f.Type) {
			present, field = field.Field(1).Bool(), field.Field(0)
		}
		switch name := strings.TrimPrefix(path+"."+ber.FieldName(f), "."); {
		case !present || !ber.InVersion(f, version):
		case field.Kind() == reflect.Struct:
			leaves(field, name, version, into)
		default:
			into[name] = field
		}
	}
}

// usual returns an InitialDP with the commonest set of parameters.
func usual(t *observedType) (arg *camel.InitialDPArg, values map[string]reflect.Value) {
	var shapes votes[string]
	for _, candidate := range t.initialDPs {
		found := map[string]reflect.Value{}
		leaves(reflect.ValueOf(candidate).Elem(), "", t.version, found)
		key := strings.Join(slices.Sorted(maps.Keys(found)), " ")
		if shapes.add(key); shapes.best == key {
			arg, values = candidate, found
		}
	}
	return arg, values
}

// shape makes the call's InitialDP differ from capload's own as the captured
// ones do. It notes in left what it would not copy.
func shape(t *observedType, call *profile.Call, left map[string]bool) {
	arg, seen := usual(t)
	own := node.NewType(t.kind, t.version).InitialDP
	fixed, fills := map[string]reflect.Value{}, map[string]*node.Fill{}
	leaves(reflect.ValueOf(&own.Call).Elem(), "", t.version, fixed)
	for v := range node.ServiceKey {
		if fills[own.Path(v)] = &own.Fills[v]; own.Fills[v].On {
			fixed[own.Path(v)] = reflect.Value{}
		}
	}
	delete(seen, own.Path(node.ServiceKey))
	delete(seen, "cGEncountered")
	for _, path := range slices.Sorted(maps.Keys(fixed)) {
		if _, present := seen[path]; !present {
			call.InitialDP.Set(outermostAbsent(path, seen), "omit")
		}
	}
	for _, path := range slices.Sorted(maps.Keys(seen)) {
		value, name := seen[path], path[strings.LastIndexByte(path, '.')+1:]
		switch format, digits, isNumber := numberOf(value); {
		case isNumber:
			setNumber(&call.InitialDP, path, format, digits, fills[path])
		case fills[path] != nil && fills[path].On:
		case fixed[path].IsValid() && reflect.DeepEqual(fixed[path].Interface(), value.Interface()):
		case name == "iMEI":
			call.InitialDP.Set(path, testIMEI)
		case value.Kind() != reflect.Slice && name != "cug-Index":
			call.InitialDP.Set(path, fmt.Sprint(value.Interface()))
		case slices.Contains(harmless, name) && value.Len() > 0:
			call.InitialDP.Set(path, fmt.Sprintf("0x%x", value.Bytes()))
		default:
			left[name] = true
		}
	}
	called := arg.CalledPartyNumber.Digits()
	if t.kind == node.Originating {
		called = arg.CalledPartyBCDNumber.Digits()
	} else {
		call.Calling = testNumbers("9995", arg.CallingPartyNumber.Digits().Len())
	}
	if t.kind != node.Terminating {
		call.Called = testNumbers("9998", called.Len())
	}
}

// outermostAbsent shortens a path to its first part that has nothing seen below it.
func outermostAbsent(path string, seen map[string]reflect.Value) string {
	parts := strings.Split(path, ".")
	for i := range parts {
		prefix := strings.Join(parts[:i+1], ".")
		if !slices.ContainsFunc(slices.Collect(maps.Keys(seen)), func(p string) bool { return strings.HasPrefix(p, prefix+".") }) {
			return prefix
		}
	}
	return path
}

func numberOf(v reflect.Value) (number.Format, int, bool) {
	switch n := v.Interface().(type) {
	case number.Party:
		return n.Format(), n.Digits().Len(), true
	case number.Generic:
		return n.Party().Format(), n.Party().Digits().Len(), true
	case number.Address:
		return n.Format(), n.Digits().Len(), true
	}
	return number.Format{}, 0, false
}

// setNumber keeps a number's format and never its digits.
func setNumber(o *profile.Overrides, path string, format number.Format, digits int, fill *node.Fill) {
	if fill != nil && fill.On && fill.Format == format {
		return
	}
	settings := []string{"nature", profile.Nature(format.Nature).String(), "plan", profile.Plan(format.Plan).String()}
	if fill == nil {
		settings = append(settings, "digits", padded("9994", max(1, digits)))
	}
	o.SetGroup(path, settings...)
}

func padded(prefix string, length int) string {
	return (prefix + strings.Repeat("0", number.MaxDigits))[:length]
}

// testNumbers is a range with numbers of the given length.
func testNumbers(prefix string, length int) profile.Numbers {
	if length = min(length, subscriber.MaxWidth); length == 0 {
		return profile.Numbers{}
	}
	count := uint64(1)
	for range min(8, length-len(prefix)) {
		count *= 10
	}
	return profile.Numbers{First: new(profile.Digits(padded(prefix, length))), Count: &count}
}

// identities gives the test subscribers numbers as long as the real ones.
func identities(t *observedType, s *profile.Subscribers) {
	const shortest = 9 // leaves room for a pool
	arg := t.initialDPs[0]
	served := map[node.Kind]number.Party{node.Originating: arg.CallingPartyNumber, node.Terminating: arg.CalledPartyNumber, node.Forwarded: arg.RedirectingPartyID}[t.kind]
	if n := served.Digits().Len(); n >= shortest && n <= subscriber.MaxMSISDN {
		s.MSISDN = profile.Digits(padded("9997", n))
	}
}
