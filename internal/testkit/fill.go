package testkit

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/ussd"
)

// Filler makes random CAP values that are legal in a version, down to the
// contents of their strings.
type Filler struct {
	*rand.Rand
	Version camel.Version
	Density float64 // the chance that an optional element is present
}

// NewFiller returns one that follows from the seed.
func NewFiller(seed uint64, v camel.Version, density float64) *Filler {
	return &Filler{rand.New(rand.NewPCG(seed, 0)), v, density}
}

// Fill fills in an empty value, and returns it.
func (f *Filler) Fill(value camel.Value) camel.Value {
	f.value(reflect.ValueOf(value).Elem(), "")
	return value
}

// Member is a field of a struct, or of one that it embeds.
type Member struct {
	reflect.StructField
	Value reflect.Value
}

// Members lists them in order.
func Members(v reflect.Value) (all []Member) {
	for field, value := range v.Fields() {
		if field.Anonymous {
			all = append(all, Members(value)...)
		} else {
			all = append(all, Member{field, value})
		}
	}
	return all
}

func (f *Filler) members(v reflect.Value) {
	members := slices.DeleteFunc(Members(v), func(m Member) bool { return !ber.InVersion(m.StructField, f.Version) })
	if _, isChoice := v.Addr().Interface().(ber.Choice); isChoice {
		m := members[f.IntN(len(members))]
		f.value(m.Value, ber.FieldName(m.StructField))
		return
	}
	for _, m := range members {
		if ber.IsMandatory(m.StructField) || f.Float64() < f.Density && m.Type != reflect.TypeFor[ber.Raw]() {
			f.value(m.Value, ber.FieldName(m.StructField))
		}
	}
}

// octets is a fitting value for strings that have a structure of their own.
var octets = map[string]string{
	"bearerCap": "8090a3", "highLayerCompatibility": "9181", "highLayerCompatibility2": "9181", "lowLayerCompatibility": "8090", "lowLayerCompatibility2": "8090",
	"forwardCallIndicators": "2001", "redirectionInformation": "3331", "carrier": "01222211", "cug-Interlock": "01020304", "ms-Classmark2": "3319a2", "ext-Teleservice": "11", "ext-BearerService": "1f",
	"supportedCamelPhases": "04f0", "offeredCamel4Functionalities": "04ff7470", "alertingPattern": "000001", "callingPartysCategory": "0a",
	"geographicalInformation": "1000000000000000", "geodeticInformation": "00010000000000000000", "selectedLSA-Id": "010203", "selectedLSAIdentity": "010203",
	"laiFixedLength": "00f1100001", "locationAreaId": "00f1100001", "enteringLocationAreaId": "00f1100001", "leavingLocationAreaId": "00f1100001",
	"routeingAreaIdentity": "00f110000101", "time": "2143", "date": "02621002", "price": "00002105", "correlationID": "002143", "scfID": "0102",
	"mSNetworkCapability": "e5e0", "mSRadioAccessCapability": "13f3032a8200", "pDPTypeOrganization": "f1", "pDPTypeNumber": "21", "pDPAddress": "0a000001",
	"short-QoS-format": "23921f", "long-QoS-format": "027396fefe7403ffff", "chargingID": "00000001", "gGSNAddress": "04c0000201", "ss-Code": "21", "ss-Status": "07",
}

var cellNames = []string{
	"cellGlobalIdOrServiceAreaIdFixedLength", "cellGlobalIdOrServiceAreaIdOrLAI", "cellGlobalId", "serviceAreaId",
	"enteringCellGlobalId", "leavingCellGlobalId", "enteringServiceAreaId", "leavingServiceAreaId",
}

func (f *Filler) text(v reflect.Value, name string) []byte {
	digits, date := number.Decimal(f.Uint64(), 3+f.IntN(10)), time.Date(2026, 1, 1+f.IntN(300), 12, 0, f.IntN(60), 0, time.UTC)
	switch v.Interface().(type) {
	case number.Party:
		return number.AppendParty(nil, digits, number.InternationalE164, 0)
	case number.Generic:
		return number.AppendGeneric(nil, digits, number.InternationalE164)
	case number.Address:
		return number.AppendAddress(nil, digits, number.InternationalE164)
	case number.Keyed:
		return number.AppendKeyed(nil, digits)
	case number.Identity:
		return number.AppendIdentity(nil, number.Decimal(1010000000000+f.Uint64N(1e9), 15))
	case number.Cause:
		return number.AppendCause(nil, number.CauseValue(16+f.IntN(4)))
	case number.APN:
		return Must(number.ParseAPN("internet.example"))
	case camel.IA5String:
		return []byte("hello")
	case ber.Raw:
		return []byte{}
	case number.Timestamp:
		if camel.IsINAP(f.Version) {
			return number.AppendDateAndTime(nil, date).WithoutCentury()
		}
		if name == "callStopTimeValue" {
			return number.AppendDateAndTime(nil, date)
		}
		return number.AppendTimeAndTimezone(nil, date)
	}
	if slices.Contains(cellNames, name) {
		return Hex("00f11000010002")
	}
	if known, ok := octets[name]; ok {
		return Hex(known)
	}
	return []byte{byte(1 + f.IntN(2))}
}

// integer is small, so that legs, segments and invoke ids often exist.
func (f *Filler) integer(t reflect.Type) reflect.Value {
	var named []reflect.Value
	for i := range 64 {
		v := reflect.ValueOf(i).Convert(t)
		if s, ok := v.Interface().(interface{ String() string }); ok && t != reflect.TypeFor[camel.Tenths]() && s.String() != strconv.Itoa(i) && f.has(s) {
			named = append(named, v)
		}
	}
	switch {
	case len(named) > 0:
		return named[f.IntN(len(named))]
	case t == reflect.TypeFor[camel.Enum]():
		return reflect.Zero(t)
	}
	return reflect.ValueOf(1 + f.IntN(3)).Convert(t)
}

// has is false for the values of an enumeration that only INAP has.
func (f *Filler) has(value fmt.Stringer) bool {
	switch v := value.(type) {
	case camel.EventType:
		return camel.IsINAP(f.Version) && v <= camel.CallAccepted ||
			!camel.IsINAP(f.Version) && v != camel.OrigAttemptAuthorized && (v < camel.OSuspended || v > camel.FacilitySelectedAndAvailable)
	case camel.InformationType:
		return camel.IsINAP(f.Version) || v != camel.CalledAddress
	}
	return true
}

func (f *Filler) value(v reflect.Value, name string) {
	switch t := v.Type(); {
	case t == reflect.TypeFor[ussd.Text]():
		v.Set(reflect.ValueOf(Must(ussd.Encode("*10"+strconv.Itoa(f.IntN(1000))+"#", []ussd.Scheme{ussd.GSM7, ussd.UCS2}[f.IntN(2)]))))
	case ber.IsOpt(t):
		v.Field(1).SetBool(true)
		f.value(v.Field(0), name)
	case t.Kind() == reflect.Struct:
		f.members(v)
	case t.Kind() == reflect.Bool:
		v.SetBool(t == reflect.TypeFor[ber.Null]() || f.IntN(2) == 0)
	case t.Kind() != reflect.Slice:
		v.Set(f.integer(t))
	case t.Elem() == reflect.TypeFor[byte]():
		v.SetBytes(f.text(v, name))
	default:
		n := 1 + f.IntN(3)
		if name == "destinationRoutingAddress" {
			n = 1
		}
		v.Set(reflect.MakeSlice(t, n, n))
		for i := range n {
			f.value(v.Index(i), name)
		}
	}
}
