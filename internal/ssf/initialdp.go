package ssf

import (
	"encoding/binary"
	"time"

	"github.com/capload/capload/internal/clock"
	"github.com/capload/capload/internal/dialogue"
	"github.com/capload/capload/internal/network"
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
	Varyings // how many there are
)

// Path is the parameter's name in the standard, after those that enclose it.
func (v Varying) Path() string {
	return [...]string{
		"calledPartyNumber", "callingPartyNumber", "locationNumber", "originalCalledPartyID", "redirectingPartyID",
		"calledPartyBCDNumber", "mscAddress", "locationInformation.vlr-number", "initialDPArgExtension.gmscAddress", "iMSI",
		"locationInformation.cellGlobalIdOrServiceAreaIdOrLAI.cellGlobalIdOrServiceAreaIdFixedLength",
		"callReferenceNumber", "timeAndTimezone", "serviceKey",
	}[v]
}

// Fill says how a varying parameter is filled in.
type Fill struct {
	On         bool
	Format     number.Format
	Indicators number.Indicators
	Strip      int // leading digits to leave out, such as a country code
}

// Template is the InitialDP of a call type.
type Template struct {
	Fixed camel.InitialDPArg
	Fills [Varyings]Fill
	Raw   []byte // encoded elements to add at the end
}

// Bit strings, each after its count of unused bits.
var (
	allCamelPhases     = []byte{4, 0xf0}
	camel4Capabilities = []byte{4, 0xff, 0x74, 0x70} // see docs/conformance.md
)

func defaultTemplate(kind Kind, v camel.Version) (t Template) {
	const ordinarySubscriber, telephony = 0x0a, 0x11
	a := &t.Fixed
	a.CallingPartysCategory = []byte{ordinarySubscriber}
	a.IPSSPCapabilities = []byte{0x01}                            // a gsmSRF, which can be reached by address
	a.BearerCapability.Put().BearerCap = []byte{0x80, 0x90, 0xa3} // speech, 64 kbit/s, A-law
	a.ExtBasicServiceCode.Put().Teleservice = []byte{telephony}
	a.EventTypeBCSM = ber.Some(camel.CollectedInfo)
	on := []Varying{ServiceKey, CallingParty, IMSI, CallReference, MSCAddress, TimeAndTimezone}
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
		x.SupportedCamelPhases, x.OfferedCamel4Functionalities = allCamelPhases, camel4Capabilities
		x.CollectInformationAllowed, x.ReleaseCallArgExtensionAllowed = kind == Originating, true
	}
	for i := range t.Fills {
		t.Fills[i].Format = number.InternationalE164
	}
	for _, v := range on {
		t.Fills[v].On = true
	}
	t.Fills[CallingParty].Indicators, t.Fills[LocationNumber].Indicators = number.NetworkProvided, number.NetworkProvided
	return t
}

// stamp caches the encoded time of day for one second.
type stamp struct {
	from, until clock.Time
	encoded     number.Timestamp
}

func (s *stamp) at(t clock.Time, wall func(clock.Time) time.Time) number.Timestamp {
	if t < s.from || t >= s.until {
		date := wall(t)
		s.from = t.Add(-time.Duration(date.Nanosecond()))
		s.until, s.encoded = s.from.Add(time.Second), number.AppendTimeAndTimezone(s.encoded[:0], date)
	}
	return s.encoded
}

// initialDP is a worker's copy of a Template, whose varying parameters point
// into buffers of its own.
type initialDP struct {
	Template
	buffers [Varyings][20]byte
}

func (d *initialDP) party(v Varying, digits number.Digits) number.Party {
	f := &d.Fills[v]
	if f.Strip > 0 {
		digits = digits.Drop(f.Strip)
	}
	return number.AppendParty(d.buffers[v][:0], digits, f.Format, f.Indicators)
}

func (d *initialDP) address(v Varying, digits number.Digits) number.Address {
	f := &d.Fills[v]
	if f.Strip > 0 {
		digits = digits.Drop(f.Strip)
	}
	return number.AppendAddress(d.buffers[v][:0], digits, f.Format)
}

// Append and Parse make an initialDP a camel.Value that includes Raw.
func (d *initialDP) Append(b []byte, v camel.Version) []byte {
	start := len(b)
	if b = d.Fixed.Append(b, v); len(d.Raw) == 0 {
		return b
	}
	_, content, _ := ber.Next(b[start:])
	b = append(b[:start+2], content...)
	return ber.Close(append(b, d.Raw...), start+2)
}

func (d *initialDP) Parse(b []byte, v camel.Version) error { return d.Fixed.Parse(b, v) }

// fill sets the varying parameters for a call.
func (d *initialDP) fill(m *Machine, c *Call, p *parties) {
	a, f, msc := &d.Fixed, &d.Fills, m.cfg.Switches.MSC(c.Switch)
	if f[ServiceKey].On {
		a.ServiceKey = p.serviceKey
	}
	if f[CalledParty].On {
		a.CalledPartyNumber = d.party(CalledParty, p.called)
	}
	if f[CallingParty].On {
		a.CallingPartyNumber = d.party(CallingParty, p.calling)
	}
	if f[LocationNumber].On {
		a.LocationNumber = d.party(LocationNumber, msc)
	}
	if f[OriginalCalled].On {
		a.OriginalCalledPartyID = d.party(OriginalCalled, p.served.MSISDN)
	}
	if f[Redirecting].On {
		a.RedirectingPartyID = d.party(Redirecting, p.served.MSISDN)
	}
	if f[CalledBCD].On {
		a.CalledPartyBCDNumber = d.address(CalledBCD, p.called)
	}
	if f[MSCAddress].On {
		a.MSCAddress = d.address(MSCAddress, msc)
	}
	if f[VLRNumber].On {
		a.LocationInformation.Put().VLRNumber = d.address(VLRNumber, msc)
	}
	if f[GMSCAddress].On {
		x := a.Extension.Put()
		x.GMSCAddress = d.address(GMSCAddress, msc)
		x.GMSCAddressV2 = x.GMSCAddress
	}
	if f[IMSI].On {
		a.IMSI = number.AppendIdentity(d.buffers[IMSI][:0], p.served.IMSI)
	}
	if f[Cell].On {
		id := d.buffers[Cell][:len(cell{})]
		*(*cell)(id) = m.cfg.Switches.cell(&c.Arrival, 0)
		a.LocationInformation.Put().Cell.Put().CellGlobalID = id
	}
	if f[CallReference].On { // 24 bits for the run, 40 for the call
		a.CallReferenceNumber = binary.BigEndian.AppendUint64(d.buffers[CallReference][:0], uint64(m.cfg.ReferenceSalt)<<40|c.Number&(1<<40-1))
	}
	if f[TimeAndTimezone].On {
		a.TimeAndTimezone = m.stamp.at(c.Due, m.cfg.Wall)
	}
	if a.CGEncountered = m.cfg.Types[c.Type].InitialDP.Fixed.CGEncountered; c.passedGap != camel.NoCGEncountered {
		a.CGEncountered = ber.Some(c.passedGap)
	}
}

// Opening makes c's Begin again, for the record of a call that failed while
// it was not being recorded. Whole reports that, apart from a message being
// received now, c has exchanged nothing else. The result is valid until the
// Machine next sends.
func (m *Machine) Opening(c *Call) (e *network.Envelope, begin []byte, whole bool) {
	if c.Unsolicited() || c.messages == 0 {
		return nil, nil, c.messages == 0
	}
	var p parties
	var w dialogue.Writer
	typ, d := &m.cfg.Types[c.Type], dialogue.Dialogue{Local: c.Local}
	p.draw(m.cfg, typ, &c.Arrival)
	m.gsm.initialDPs[c.Type].fill(m, c, &p)
	w.Invoke(&d, typ.Version, camel.InitialDP, &m.gsm.initialDPs[c.Type])
	m.address(c, m.peers.home[c.Type])
	return &m.envelope, w.Send(&d, typ.context.OID), c.messages == 1
}

// Describe names a call's subscriber, for people.
func (m *Machine) Describe(c *Call) (msisdn, imsi string) {
	if c.Unsolicited() {
		return "", ""
	}
	var p parties
	m.cfg.Subscribers.Lookup(c.Subscriber, &p.served)
	return p.served.MSISDN.String(), p.served.IMSI.String()
}
