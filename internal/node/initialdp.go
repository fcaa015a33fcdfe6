package node

import (
	"encoding/binary"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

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
// into strings of its own.
type initialDP struct {
	Template
	strings  varyingStrings
	shape    shape
	stencils []stencil
	lower    *initialDP // as in its Type
}

func newInitialDP(t *Type) *initialDP {
	if t == nil {
		return nil
	}
	return &initialDP{Template: t.InitialDP, lower: newInitialDP(t.lower)}
}

// room is where a varying string is appended.
func (d *initialDP) room(v Varying) []byte { return d.strings[v][:0] }

// keep notes the length of one that has been.
func (d *initialDP) keep(v Varying, s []byte) []byte {
	d.shape.lengths[v] = uint8(len(s))
	return s
}

func (d *initialDP) party(v Varying, digits number.Digits) number.Party {
	f := &d.Fills[v]
	if f.Strip > 0 {
		digits = digits.Drop(f.Strip)
	}
	return d.keep(v, number.AppendParty(d.room(v), digits, f.Format, f.Indicators))
}

func (d *initialDP) address(v Varying, digits number.Digits) number.Address {
	f := &d.Fills[v]
	if f.Strip > 0 {
		digits = digits.Drop(f.Strip)
	}
	return d.keep(v, number.AppendAddress(d.room(v), digits, f.Format))
}

// Append and Parse make an initialDP a camel.Value.
func (d *initialDP) Append(b []byte, v camel.Version) []byte {
	if d.purpose == camel.ForGPRS { // whose entity changes other parts as well
		return d.encode(b, v)
	}
	d.shape.version = v
	for i := range d.stencils {
		if s := &d.stencils[i]; s.shape == d.shape {
			return s.append(b)
		}
	}
	if len(d.stencils) < maxStencils {
		d.stencils = append(d.stencils, newStencil(d.shape, &d.strings, d.encode))
	}
	return d.encode(b, v)
}

// encode includes Raw.
func (d *initialDP) encode(b []byte, v camel.Version) []byte {
	start := len(b)
	b = d.Fixed().Append(b, v)
	if len(d.Raw) == 0 {
		return b
	}
	_, content, _ := ber.Next(b[start:])
	b = append(b[:start+2], content...)
	return ber.Close(append(b, d.Raw...), start+2)
}

func (d *initialDP) Parse(b []byte, v camel.Version) error { return d.Fixed().Parse(b, v) }

// fillCall sets the varying parameters of an InitialDP.
func (d *initialDP) fillCall(m *core, c *Call, p *Parties) {
	a, f, msc := &d.Call, &d.Fills, m.cfg.Switches.MSC(c.Switch)
	if f[ServiceKey].On {
		a.ServiceKey = p.ServiceKey
	}
	if f[CalledParty].On {
		a.CalledPartyNumber = d.party(CalledParty, p.Called)
	}
	if f[CallingParty].On {
		a.CallingPartyNumber = d.party(CallingParty, p.Calling)
	}
	if f[LocationNumber].On {
		a.LocationNumber = d.party(LocationNumber, msc)
	}
	if f[OriginalCalled].On {
		a.OriginalCalledPartyID = d.party(OriginalCalled, p.Served.MSISDN)
	}
	if f[Redirecting].On {
		a.RedirectingPartyID = d.party(Redirecting, p.Served.MSISDN)
	}
	if f[CalledBCD].On {
		a.CalledPartyBCDNumber = d.address(CalledBCD, p.Called)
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
		a.IMSI = d.keep(IMSI, number.AppendIdentity(d.room(IMSI), p.Served.IMSI))
	}
	if f[Cell].On {
		a.LocationInformation.Put().Cell.Put().CellGlobalID = d.cell(m, c, 0)
	}
	if f[CallReference].On {
		a.CallReferenceNumber = d.reference(m, c)
	}
	if f[TimeAndTimezone].On {
		a.TimeAndTimezone = d.timestamp(m, c)
	}
	a.CGEncountered = m.typ.InitialDP.Call.CGEncountered
	if c.passedGap != camel.NoCGEncountered {
		a.CGEncountered = ber.Some(c.passedGap)
	}
	d.shape.serviceKey, d.shape.gap = a.ServiceKey, a.CGEncountered
}

func (d *initialDP) fillSMS(m *core, c *Call, p *Parties) {
	a, f, msc := &d.SMS, &d.Fills, m.cfg.Switches.MSC(c.Switch)
	d.fillCommon(m, c, p, &a.ServiceKey, &a.CallingPartyNumber, &a.IMSI, &a.TimeAndTimezone)
	if f[CalledBCD].On {
		a.DestinationSubscriberNumber = d.address(CalledBCD, p.Called)
	}
	if f[CalledParty].On {
		a.CalledPartyNumber = d.address(CalledParty, p.Called)
	}
	if f[MSCAddress].On {
		a.MSCAddress = d.address(MSCAddress, msc)
	}
	if f[VLRNumber].On {
		a.LocationInformationMSC.Put().VLRNumber = d.address(VLRNumber, msc)
	}
	if f[Cell].On {
		a.LocationInformationMSC.Put().Cell.Put().CellGlobalID = d.cell(m, c, 0)
	}
	if f[CallReference].On {
		a.SMSReferenceNumber = d.reference(m, c)
	}
	d.shape.serviceKey = a.ServiceKey
}

func (d *initialDP) fillGPRS(m *core, c *Call, p *Parties) {
	a, f := &d.GPRS, &d.Fills
	d.fillCommon(m, c, p, &a.ServiceKey, &a.MSISDN, &a.IMSI, &a.TimeAndTimezone)
	d.locateGPRS(m, c, 0)
	if f[CallReference].On {
		a.ChargingID = d.reference(m, c)[4:]
	}
}

// locateGPRS sets where the subscriber is after some moves.
func (d *initialDP) locateGPRS(m *core, c *Call, moves uint32) {
	a, f := &d.GPRS, &d.Fills
	if f[MSCAddress].On {
		a.Location.Put().SGSNNumber = d.address(MSCAddress, m.cfg.Switches.MSC(c.Switch))
	}
	if f[Cell].On {
		a.Location.Put().Cell = d.cell(m, c, moves)
	}
	if f[RouteingArea].On {
		a.Location.Put().RouteingAreaIdentity = m.cfg.Switches.AppendRouteingArea(d.room(RouteingArea), &c.Arrival)
	}
}

// fillCommon sets what InitialDPSMS and InitialDPGPRS have alike.
func (d *initialDP) fillCommon(m *core, c *Call, p *Parties, key *camel.ServiceKey, calling *number.Address, imsi *number.Identity, at *number.Timestamp) {
	if d.Fills[ServiceKey].On {
		*key = p.ServiceKey
	}
	if d.Fills[CallingParty].On {
		*calling = d.address(CallingParty, p.Calling)
	}
	if d.Fills[IMSI].On {
		*imsi = d.keep(IMSI, number.AppendIdentity(d.room(IMSI), p.Served.IMSI))
	}
	if d.Fills[TimeAndTimezone].On {
		*at = d.timestamp(m, c)
	}
}

func (d *initialDP) reference(m *core, c *Call) []byte {
	return d.keep(CallReference, binary.BigEndian.AppendUint64(d.room(CallReference), m.cfg.reference(c.Number)))
}

func (d *initialDP) cell(m *core, c *Call, moves uint32) []byte {
	return d.keep(Cell, m.cfg.Switches.AppendCell(d.room(Cell), &c.Arrival, moves))
}

func (d *initialDP) timestamp(m *core, c *Call) number.Timestamp {
	return d.keep(TimeAndTimezone, append(d.room(TimeAndTimezone), m.stamp.at(c.Due, m.cfg.Wall)...))
}

// InitialDP returns the argument that opens the call in hand, with any raw elements of its type's.
func (t Turn) InitialDP() camel.Value {
	_, d := t.fallen()
	d.fillCall(t.core, t.c, t.Parties())
	return d
}

// InitialDPSMS is InitialDP for a short message.
func (t Turn) InitialDPSMS() camel.Value {
	_, d := t.fallen()
	d.fillSMS(t.core, t.c, t.Parties())
	return d
}

// InitialDPGPRS is InitialDP for packet data. Its parts may be changed before it is sent.
func (t Turn) InitialDPGPRS() (whole camel.Value, parts *camel.InitialDPGPRSArg) {
	d := &t.initialDPs[t.c.Type]
	d.GPRS = t.typ.InitialDP.GPRS
	d.fillGPRS(t.core, t.c, t.Parties())
	return d, &d.GPRS
}

// LocateGPRS says where the subscriber is after some moves.
func (t Turn) LocateGPRS(moves uint32) ber.Opt[camel.LocationInformationGPRS] {
	d := &t.initialDPs[t.c.Type]
	d.locateGPRS(t.core, t.c, moves)
	return d.GPRS.Location
}

// ChargingID is the call's own, for a PDP context.
func (t Turn) ChargingID() []byte { return t.initialDPs[t.c.Type].reference(t.core, t.c)[4:] }
