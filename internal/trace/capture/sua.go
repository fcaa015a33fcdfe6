package capture

import (
	"encoding/binary"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// SUA's parameters, and those within an address (RFC 3868 3.10).
const (
	suaSource            m3ua.Tag = 0x0102
	suaDestination       m3ua.Tag = 0x0103
	suaCause             m3ua.Tag = 0x0106
	suaPayload           m3ua.Tag = 0x010b
	suaNetworkAppearance m3ua.Tag = 0x010d
	suaClass             m3ua.Tag = 0x0115
	suaSegmentation      m3ua.Tag = 0x0117
	suaGlobalTitle       m3ua.Tag = 0x8001
	suaPointCode         m3ua.Tag = 0x8002
	suaSubsystem         m3ua.Tag = 0x8003
)

// sua puts a CLDT or a CLDR into the form of the SCCP message that it stands for.
func (u *Unwrapper) sua(m m3ua.Message) {
	calling, hasCalling := suaAddress(m.Param(suaSource))
	called, hasCalled := suaAddress(m.Param(suaDestination))
	data := m.Param(suaPayload)
	if !hasCalling || !hasCalled || len(data) > sccp.MaxData || data == nil && m.Kind() == suaData {
		u.skip(malformed)
		return
	}
	out := sccp.Message{Type: sccp.LUDT, Called: called.Append(nil), Calling: calling.Append(nil), Data: data}
	if m.Kind() == suaReturn {
		cause, _ := m.Uint(suaCause)
		out.Type, out.Cause = sccp.LUDTS, sccp.ReturnCause(cause)
	} else {
		class, _ := m.Uint(suaClass)
		out.Class = sccp.Class(class)
	}
	if s, segmented := m.Uint(suaSegmentation); segmented {
		out.Segment = ber.Some(sccp.Segment{First: s>>31 != 0, Remaining: uint8(s >> 24 & 0x0f), Reference: s & 0xffffff})
	}
	unit := Unit{SUA: true, Scope: ScopeOf(m), SCCP: out.Append(nil)}
	unit.NetworkAppearance.V, unit.NetworkAppearance.Set = m.Uint(suaNetworkAppearance)
	u.emit(unit)
}

// SUACoding is how the addresses of a Unit from SUA are encoded. It has room for those of any variant.
const SUACoding = m3ua.China

// suaAddress reads two indicators, and then parameters (RFC 3868 3.10.2).
func suaAddress(b []byte) (a sccp.Address, ok bool) {
	const indicators, routeOnGT, titleHeader = 4, 1, 8
	if len(b) < indicators {
		return a, false
	}
	a.Variant, a.RouteOnSSN = SUACoding, binary.BigEndian.Uint16(b) != routeOnGT
	parts := append(m3ua.New(0), b[indicators:]...)
	if pc, present := parts.Uint(suaPointCode); present {
		a.PointCode = ber.Some(m3ua.PointCode(pc) & m3ua.MaxPointCode)
	}
	ssn, _ := parts.Uint(suaSubsystem)
	a.SSN = sccp.SSN(ssn)
	title := parts.Param(suaGlobalTitle)
	if title == nil {
		return a, true
	}
	if len(title) < titleHeader || sccp.GTForm(title[3]) > sccp.GTFull || len(title) < titleHeader+(int(title[4])+1)/2 {
		return a, false
	}
	digits := int(title[4])
	a.GT = sccp.GlobalTitle{
		Form: sccp.GTForm(title[3]), TranslationType: title[5], Format: number.Format{Plan: number.Plan(title[6] & 0x0f), Nature: number.Nature(title[7] & 0x7f)},
		Digits: number.Unpack(title[titleHeader:][:(digits+1)/2], digits%2 == 1),
	}
	return a, true
}
