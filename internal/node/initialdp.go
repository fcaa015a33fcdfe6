package node

import (
	"encoding/binary"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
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
	if b = d.Fixed().Append(b, v); len(d.Raw) == 0 {
		return b
	}
	_, content, _ := ber.Next(b[start:])
	b = append(b[:start+2], content...)
	return ber.Close(append(b, d.Raw...), start+2)
}

func (d *initialDP) Parse(b []byte, v camel.Version) error { return d.Fixed().Parse(b, v) }

// fillCall sets the varying parameters of an InitialDP.
func (d *initialDP) fillCall(m *Machine, c *Call, p *parties) {
	a, f, msc := &d.Call, &d.Fills, m.cfg.Switches.MSC(c.Switch)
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
		a.LocationInformation.Put().Cell.Put().CellGlobalID = m.cfg.Switches.appendCell(d.buffers[Cell][:0], &c.Arrival, 0)
	}
	if f[CallReference].On {
		a.CallReferenceNumber = d.reference(m, c)
	}
	if f[TimeAndTimezone].On {
		a.TimeAndTimezone = m.stamp.at(c.Due, m.cfg.Wall)
	}
	if a.CGEncountered = m.cfg.Types[c.Type].InitialDP.Call.CGEncountered; c.passedGap != camel.NoCGEncountered {
		a.CGEncountered = ber.Some(c.passedGap)
	}
}

func (d *initialDP) fillSMS(m *Machine, c *Call, p *parties) {
	a, f, msc := &d.SMS, &d.Fills, m.cfg.Switches.MSC(c.Switch)
	d.fillCommon(m, c, p, &a.ServiceKey, &a.CallingPartyNumber, &a.IMSI, &a.TimeAndTimezone)
	if f[CalledBCD].On {
		a.DestinationSubscriberNumber = d.address(CalledBCD, p.called)
	}
	if f[CalledParty].On {
		a.CalledPartyNumber = d.address(CalledParty, p.called)
	}
	if f[MSCAddress].On {
		a.MSCAddress = d.address(MSCAddress, msc)
	}
	if f[VLRNumber].On {
		a.LocationInformationMSC.Put().VLRNumber = d.address(VLRNumber, msc)
	}
	if f[Cell].On {
		a.LocationInformationMSC.Put().Cell.Put().CellGlobalID = m.cfg.Switches.appendCell(d.buffers[Cell][:0], &c.Arrival, 0)
	}
	if f[CallReference].On {
		a.SMSReferenceNumber = d.reference(m, c)
	}
}

func (d *initialDP) fillGPRS(m *Machine, c *Call, p *parties) {
	a, f := &d.GPRS, &d.Fills
	d.fillCommon(m, c, p, &a.ServiceKey, &a.MSISDN, &a.IMSI, &a.TimeAndTimezone)
	d.locateGPRS(m, c, 0)
	if f[CallReference].On {
		a.ChargingID = d.reference(m, c)[4:]
	}
}

// locateGPRS sets where the subscriber is after some moves.
func (d *initialDP) locateGPRS(m *Machine, c *Call, moves uint32) {
	a, f := &d.GPRS, &d.Fills
	if f[MSCAddress].On {
		a.Location.Put().SGSNNumber = d.address(MSCAddress, m.cfg.Switches.MSC(c.Switch))
	}
	if f[Cell].On {
		a.Location.Put().Cell = m.cfg.Switches.appendCell(d.buffers[Cell][:0], &c.Arrival, moves)
	}
	if f[RouteingArea].On {
		a.Location.Put().RouteingAreaIdentity = m.cfg.Switches.appendRouteingArea(d.buffers[RouteingArea][:0], &c.Arrival)
	}
}

// fillCommon sets what InitialDPSMS and InitialDPGPRS have alike.
func (d *initialDP) fillCommon(m *Machine, c *Call, p *parties, key *camel.ServiceKey, calling *number.Address, imsi *number.Identity, at *number.Timestamp) {
	if d.Fills[ServiceKey].On {
		*key = p.serviceKey
	}
	if d.Fills[CallingParty].On {
		*calling = d.address(CallingParty, p.calling)
	}
	if d.Fills[IMSI].On {
		*imsi = number.AppendIdentity(d.buffers[IMSI][:0], p.served.IMSI)
	}
	if d.Fills[TimeAndTimezone].On {
		*at = m.stamp.at(c.Due, m.cfg.Wall)
	}
}

// reference is unique to the call: 24 bits for the run, and 40 for the call.
func (d *initialDP) reference(m *Machine, c *Call) []byte {
	return binary.BigEndian.AppendUint64(d.buffers[CallReference][:0], uint64(m.cfg.ReferenceSalt)<<40|c.Number&(1<<40-1))
}

// Opening makes the Begin of the call in hand again, for the record of one that
// failed while it was not being recorded. Whole reports that, apart from a
// message being received now, the call has exchanged nothing else. The result is
// valid until the Machine next sends.
func (m *Machine) Opening() (e *network.Envelope, begin []byte, whole bool) {
	c := m.c
	if c.Unsolicited() || c.messages == 0 {
		return nil, nil, c.messages == 0
	}
	var w dialogue.Writer
	d := dialogue.Dialogue{Local: c.Local}
	m.parties.draw(m.cfg, m.typ, &c.Arrival)
	m.entity.opening(&w, &d)
	m.address(c, m.peers.home[c.Type])
	return &m.envelope, w.Send(&d, m.typ.context.OID), c.messages == 1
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
