package node

import (
	"slices"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Varying is an InitialDP parameter that differs from call to call.
type Varying uint8

// The varying parameters. Those before IMSI are numbers with a format.
const (
	CalledParty Varying = iota
	CallingParty
	LocationNumber
	OriginalCalled
	Redirecting
	CalledBCD
	MSCAddress
	VLRNumber
	GMSCAddress
	IMSI
	Cell
	CallReference
	TimeAndTimezone
	ServiceKey
	RouteingArea
	Varyings // how many there are
)

const cellPath = "cellGlobalIdOrServiceAreaIdOrLAI.cellGlobalIdOrServiceAreaIdFixedLength"

var paths = [...][Varyings]string{
	camel.ForCall: {
		"calledPartyNumber", "callingPartyNumber", "locationNumber", "originalCalledPartyID", "redirectingPartyID",
		"calledPartyBCDNumber", "mscAddress", "locationInformation.vlr-number", "initialDPArgExtension.gmscAddress", "iMSI",
		"locationInformation." + cellPath, "callReferenceNumber", "timeAndTimezone", "serviceKey",
	},
	camel.ForSMS: {
		CalledParty: "calledPartyNumber", CallingParty: "callingPartyNumber", CalledBCD: "destinationSubscriberNumber", MSCAddress: "mscAddress",
		VLRNumber: "locationInformationMSC.vlr-number", IMSI: "iMSI", Cell: "locationInformationMSC." + cellPath,
		CallReference: "smsReferenceNumber", TimeAndTimezone: "timeAndTimezone", ServiceKey: "serviceKey",
	},
	camel.ForGPRS: {
		CallingParty: "mSISDN", MSCAddress: "locationInformationGPRS.sgsn-Number", IMSI: "iMSI", Cell: "locationInformationGPRS.cellGlobalIdOrServiceAreaIdOrLAI",
		RouteingArea: "locationInformationGPRS.routeingAreaIdentity", CallReference: "chargingID", TimeAndTimezone: "timeAndTimeZone", ServiceKey: "serviceKey",
	},
}

// Path is a parameter's name in the standard, after those that enclose it. It
// is empty if the template's operation has no such parameter.
func (t *Template) Path(v Varying) string { return paths[t.purpose][v] }

// Fill says how a varying parameter is filled in.
type Fill struct {
	On         bool
	Format     number.Format
	Indicators number.Indicators
	Strip      int // leading digits to leave out, such as a country code
}

// Template is the InitialDP, InitialDPSMS or InitialDPGPRS of a call type.
type Template struct {
	Call  camel.InitialDPArg
	SMS   camel.InitialDPSMSArg
	GPRS  camel.InitialDPGPRSArg
	Fills [Varyings]Fill
	Raw   []byte // encoded elements to add at the end

	purpose camel.Purpose
}

// Fixed returns the one of the three arguments that is used.
func (t *Template) Fixed() camel.Value {
	switch t.purpose {
	case camel.ForSMS:
		return &t.SMS
	case camel.ForGPRS:
		return &t.GPRS
	}
	return &t.Call
}

// IPSSPCapabilities is a gsmSRF, which can be reached by address.
var IPSSPCapabilities = []byte{0x01}

// Bit strings, each after its count of unused bits.
var (
	AllCamelPhases     = []byte{4, 0xf0}
	CAMEL4Capabilities = []byte{4, 0xff, 0x74, 0x70} // see docs/conformance.md
)

func defaultTemplate(kind Kind, v camel.Version) (t Template) {
	var on []Varying
	switch purpose := kind.Purpose(); purpose {
	case camel.ForSMS:
		t.purpose, on = purpose, defaultSMS(&t.SMS, kind)
	case camel.ForGPRS:
		t.purpose, on = purpose, defaultGPRS(&t.GPRS, kind)
	default:
		on = defaultCall(&t.Call, kind, v)
	}
	switch {
	case camel.IsINAP(v):
		on = defaultINAP(&t.Call, kind)
	case v == camel.V1:
		on = append(on, IMSI, MSCAddress)
		on = slices.DeleteFunc(on, func(v Varying) bool { return v == GMSCAddress })
		t.Call.IPSSPCapabilities = nil
	default:
		on = append(on, IMSI, MSCAddress, TimeAndTimezone)
	}
	for i := range t.Fills {
		t.Fills[i].Format = number.InternationalE164
	}
	for _, v := range append(on, ServiceKey, CallingParty) {
		t.Fills[v].On = true
	}
	t.Fills[CallingParty].Indicators, t.Fills[LocationNumber].Indicators = number.NetworkProvided, number.NetworkProvided
	return t
}

// These fill in what is fixed, and return what varies beyond the usual.

func defaultCall(a *camel.InitialDPArg, kind Kind, v camel.Version) []Varying {
	const ordinarySubscriber, telephony = 0x0a, 0x11
	a.CallingPartysCategory, a.IPSSPCapabilities = []byte{ordinarySubscriber}, IPSSPCapabilities
	a.BearerCapability.Put().BearerCap = []byte{0x80, 0x90, 0xa3} // speech, 64 kbit/s, A-law
	a.ExtBasicServiceCode.Put().Teleservice = []byte{telephony}
	a.EventTypeBCSM = ber.Some(camel.CollectedInfo)
	on := []Varying{CallReference}
	switch kind {
	case Originating:
		on = append(on, CalledBCD, LocationNumber, VLRNumber, Cell)
	case Terminating:
		on = append(on, CalledParty, VLRNumber, Cell, GMSCAddress)
		a.EventTypeBCSM.V = camel.TermAttemptAuthorized
		a.SubscriberState.Put().AssumedIdle = true
	case Forwarded:
		on = append(on, CalledParty, OriginalCalled, Redirecting, GMSCAddress)
		a.RedirectionInformation = []byte{0x33, 0x31} // diverted once, unconditionally
	}
	if kind != Forwarded {
		a.LocationInformation.Put().AgeOfLocationInformation = ber.Some[int32](0)
	}
	if v >= camel.V4 {
		x := a.Extension.Put()
		x.SupportedCamelPhases, x.OfferedCamel4Functionalities = AllCamelPhases, CAMEL4Capabilities
		x.CollectInformationAllowed, x.ReleaseCallArgExtensionAllowed = kind == Originating, true
	}
	return on
}

// defaultINAP takes the mobile network out of a CAP InitialDP.
func defaultINAP(a *camel.InitialDPArg, kind Kind) []Varying {
	*a = camel.InitialDPArg{
		CallingPartysCategory: a.CallingPartysCategory, BearerCapability: a.BearerCapability, RedirectionInformation: a.RedirectionInformation,
		ForwardCallIndicators: []byte{0x20, 0x01}, // ISUP all the way, from an ISDN access (Q.763 3.23)
		EventTypeBCSM:         ber.Some(camel.AnalyzedInformation),
	}
	switch kind {
	case Terminating:
		a.EventTypeBCSM.V = camel.TermAttemptAuthorized
	case Forwarded:
		return []Varying{CalledParty, OriginalCalled, Redirecting}
	}
	return []Varying{CalledParty}
}

func defaultSMS(a *camel.InitialDPSMSArg, kind Kind) []Varying {
	const submitWithValidity, deliver, oneDay = 0x11, 0x04, 0xa7 // TS 23.040 9.2.2, 9.2.3.12.1
	a.LocationInformationMSC.Put().AgeOfLocationInformation = ber.Some[int32](0)
	a.SMSCAddress = number.AppendAddress(nil, number.Must("99900000009"), number.InternationalE164)
	a.TPProtocolIdentifier, a.TPDataCodingScheme = []byte{0}, []byte{0}
	if kind == TerminatingSMS {
		a.EventTypeSMS, a.TPShortMessageSpecificInfo = ber.Some(camel.SMSDeliveryRequested), []byte{deliver}
		return []Varying{CalledParty, VLRNumber, Cell, CallReference}
	}
	a.EventTypeSMS, a.TPShortMessageSpecificInfo, a.TPValidityPeriod = ber.Some(camel.SMSCollectedInfo), []byte{submitWithValidity}, []byte{oneDay}
	return []Varying{CalledBCD, VLRNumber, Cell, CallReference}
}

func defaultGPRS(a *camel.InitialDPGPRSArg, kind Kind) []Varying {
	const adviceOfCharge = 0x01
	a.EventType, a.SGSNCapabilities = camel.Attach, []byte{adviceOfCharge}
	a.GPRSMSClass.Put().MSNetworkCapability = []byte{0xe5, 0xe0}
	if kind == GPRS {
		a.EventType = camel.ContextEstablishment
	}
	// What follows describes the PDP context. An attach keeps it for its reports.
	const ietf, ipv4, byHandset = 0xf1, 0x21, 0
	bestEffort := ber.Some(camel.QoS{Short: []byte{0x23, 0x92, 0x1f}}) // TS 24.008 10.5.6.5
	a.AccessPointName, _ = number.ParseAPN("internet")                 // a constant
	a.EndUserAddress = ber.Some(camel.EndUserAddress{Organization: []byte{ietf}, TypeNumber: []byte{ipv4}})
	a.QualityOfService = ber.Some(camel.QualityOfService{Requested: bestEffort, Subscribed: bestEffort})
	a.PDPInitiationType = ber.Some(camel.Enum(byHandset))
	return []Varying{Cell, RouteingArea}
}
