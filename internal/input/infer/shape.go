package infer

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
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
	"forwardCallIndicators", "iPAvailable", "tmr", "callingPartysCategory", "iPSSPCapabilities", "highLayerCompatibility", "highLayerCompatibility2", "bearerCap", "redirectionInformation",
	"ext-BearerService", "ext-Teleservice", "supportedCamelPhases", "offeredCamel4Functionalities", "ms-Classmark2", "cause",
	"lowLayerCompatibility", "lowLayerCompatibility2", "conferenceTreatmentIndicator", "callDiversionTreatmentIndicator",
	"callingPartyRestrictionIndicator", "callCompletionTreatmentIndicator", "holdTreatmentIndicator", "cwTreatmentIndicator", "ectTreatmentIndicator",
	"tPShortMessageSpecificInfo", "tPProtocolIdentifier", "tPDataCodingScheme", "mSNetworkCapability", "mSRadioAccessCapability",
	"pDPTypeOrganization", "pDPTypeNumber", "short-QoS-format", "long-QoS-format", "sGSNCapabilities",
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
		name := strings.TrimPrefix(path+"."+ber.FieldName(f), ".")
		switch {
		case !present || !ber.InVersion(f, version):
		case field.Kind() == reflect.Struct:
			leaves(field, name, version, into)
		default:
			into[name] = field
		}
	}
}

// usual returns an opening with the commonest parameters and formats of number, and the share that have them.
func usual(t *observedType) (first *opening, values map[string]reflect.Value, alike float64) {
	var shapes votes[string]
	keys := make([]string, len(t.openings))
	for i := range t.openings {
		found := t.leaves(t.openings[i].argument)
		for _, path := range slices.Sorted(maps.Keys(found)) {
			n, _ := numberOf(found[path])
			keys[i] += fmt.Sprint(path, n.format, n.indicators)
		}
		shapes.add(keys[i], 1)
	}
	first = &t.openings[slices.Index(keys, shapes.best())]
	return first, t.leaves(first.argument), float64(shapes.counts[shapes.best()]) / float64(len(keys))
}

func (t *observedType) leaves(argument camel.Value) map[string]reflect.Value {
	found := map[string]reflect.Value{}
	leaves(reflect.ValueOf(argument).Elem(), "", t.version, found)
	delete(found, "serviceKey")
	delete(found, "cGEncountered")
	return found
}

// foreign names the parameters that were captured, although the dialogue's version has none such.
func (t *observedType) foreign(argument camel.Value) (names []string) {
	for f, field := range reflect.ValueOf(argument).Elem().Fields() {
		if !field.IsZero() && !ber.InVersion(f, t.version) {
			names = append(names, ber.FieldName(f))
		}
	}
	return names
}

// ofContext is what an attach's template holds for its later reports, and does not send.
var ofContext = []string{"accessPointName", "endUserAddress", "qualityOfService", "pDPInitiationType"}

// shape makes the call's InitialDP differ from capload's own as the captured ones do.
func (w *writer) shape(t *observedType, call *profile.Call) {
	first, seen, alike := usual(t)
	if alike < 1 {
		w.note("%s: about %.0f%% of its InitialDPs differ from the one imitated in their parameters or number formats.", call.Name, 100*(1-alike))
	}
	if foreign := t.foreign(first.argument); len(foreign) > 0 {
		w.note("%s: left out, because %s does not have them: %s.", call.Name, camel.VersionName(t.version), strings.Join(foreign, ", "))
	}
	extensions, masked := extensionsOf(t.version, first.argument)
	own := node.NewType(t.kind, t.version).InitialDP
	fixed, fills := t.leaves(own.Fixed()), map[string]*node.Fill{}
	for v := range node.Varyings {
		path := own.Path(v)
		if path == "" || v == node.ServiceKey {
			continue
		}
		fills[path] = &own.Fills[v]
		if own.Fills[v].On {
			fixed[path] = reflect.Value{}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(fixed)) {
		outermost, _, _ := strings.Cut(path, ".")
		if !seen[path].IsValid() && (t.kind != node.Attach || !slices.Contains(ofContext, outermost)) {
			call.InitialDP.Set(outermostAbsent(path, seen), "omit")
		}
	}
	for _, path := range slices.Sorted(maps.Keys(seen)) {
		value, name := seen[path], path[strings.LastIndexByte(path, '.')+1:]
		n, isNumber := numberOf(value)
		switch {
		case fixed[path].IsValid() && reflect.DeepEqual(fixed[path].Interface(), value.Interface()):
		case isNumber:
			n.set(&call.InitialDP, path, fills[path])
		case fills[path] != nil && fills[path].On:
		case name == "chargingID" && t.trigger == camel.ContextAcknowledgement: // capload makes one
		case path == "extensions" && extensions != "":
			call.InitialDP.Set(path, extensions)
			if masked {
				w.note("%s: values of over %d octets in its extensions are replaced by 99s, since they may be somebody's; put back those that the SCP needs.", call.Name, longestCode)
			}
		default:
			if text, ok := copyOf(name, value); ok {
				call.InitialDP.Set(path, text)
			} else {
				w.left[name] = true
			}
		}
	}
	if t.kind.Terminates() || t.kind == node.Forwarded {
		call.Calling = testNumbers("9995", length(first.calling))
	}
	if !t.kind.Terminates() {
		call.Called = testNumbers("9998", length(first.called))
	}
}

// length leaves out ISUP's end of pulsing.
func length(d number.Digits) int { return len(strings.TrimRight(d.String(), "f")) }

// longNumber in an access point name may be someone's.
var longNumber = regexp.MustCompile(`\d{6}`)

// copyOf writes a parameter that is not a number, or reports that it must be left out.
func copyOf(name string, value reflect.Value) (string, bool) {
	switch apn, isAPN := value.Interface().(number.APN); {
	case name == "iMEI":
		return testIMEI, true
	case isAPN:
		return apn.String(), len(apn) > 0 && !longNumber.MatchString(apn.String())
	case value.Kind() != reflect.Slice:
		return fmt.Sprint(value.Interface()), name != "cug-Index"
	case value.Type().Elem().Kind() != reflect.Uint8:
	case slices.Contains(harmless, name), name == "tPValidityPeriod" && value.Len() == 1: // a longer one is a date
		return fmt.Sprintf("0x%x", value.Bytes()), value.Len() > 0
	}
	return "", false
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

// numberForm is all of a number but its digits.
type numberForm struct {
	format     number.Format
	indicators ber.Opt[number.Indicators] // an ISUP number's: presentation, screening and the like
	digits     int
}

func numberOf(v reflect.Value) (numberForm, bool) {
	switch n := v.Interface().(type) {
	case number.Party:
		return partyForm(n), true
	case number.Generic:
		return partyForm(n.Party()), true
	case number.Address:
		return numberForm{format: n.Format(), digits: n.Digits().Len()}, true
	}
	return numberForm{}, false
}

func partyForm(p number.Party) numberForm {
	const planBits = 0x70
	form := numberForm{format: p.Format(), digits: p.Digits().Len()}
	if len(p) >= 2 {
		form.indicators = ber.Some(number.Indicators(p[1] &^ planBits))
	}
	return form
}

// set overrides a number, unless capload's own has the same form.
func (n numberForm) set(o *profile.Overrides, path string, fill *node.Fill) {
	usual := number.NetworkProvided
	if fill != nil {
		usual = fill.Indicators
	}
	indicators := n.indicators.Or(usual)
	if fill != nil && fill.On && fill.Format == n.format && indicators == usual {
		return
	}
	settings := []string{"nature", profile.Nature(n.format.Nature).String(), "plan", profile.Plan(n.format.Plan).String()}
	if indicators != usual {
		settings = append(settings, "indicators", strconv.Itoa(int(indicators)))
	}
	if fill == nil {
		settings = append(settings, "digits", padded("9994", max(1, n.digits)))
	}
	o.SetGroup(path, settings...)
}

func padded(prefix string, length int) string {
	return (prefix + strings.Repeat("0", number.MaxDigits))[:length]
}

// testNumbers is a range with numbers of the given length.
func testNumbers(prefix string, length int) profile.Numbers {
	length = min(length, subscriber.MaxWidth)
	if length == 0 {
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
	if n := length(t.openings[0].msisdn); n >= shortest && n <= subscriber.MaxMSISDN {
		s.MSISDN = profile.Digits(padded("9997", n))
	}
}
