package capture

import (
	"encoding/binary"

	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// The messages with data of M2UA (RFC 3331), M2PA (RFC 4165) and SUA (RFC 3868).
// Their header is M3UA's.
const (
	m2uaData     m3ua.Kind = 0x0601
	m2paUserData m3ua.Kind = 0x0b01
	suaData      m3ua.Kind = 0x0701 // CLDT
	suaReturn    m3ua.Kind = 0x0702 // CLDR
)

// CarriesData reports whether a message of any of the adaptation layers may hold SCCP or its equal.
func CarriesData(k m3ua.Kind) bool {
	return k == m3ua.DATA || k == m2uaData || k == m2paUserData || k == suaData || k == suaReturn
}

// isManagement knows the classes and types in which those layers run their links.
func isManagement(k m3ua.Kind) bool {
	const transfer, qptm, connectionless, connectionOriented, lastClass, lastType = 1, 5, 7, 8, 11, 15
	class := k >> 8
	return class <= lastClass && k&0xff <= lastType && class != transfer && class != qptm && class != connectionless && class != connectionOriented
}

// ScopeOf returns what an M3UA message has of a Scope.
func ScopeOf(m m3ua.Message) (s Scope) {
	s.RoutingContext.V, s.RoutingContext.Set = m.Uint(m3ua.TagRoutingContext)
	s.NetworkAppearance.V, s.NetworkAppearance.Set = m.Uint(m3ua.TagNetworkAppearance)
	return s
}

// emit completes a unit with where it was found, and hands it on.
func (u *Unwrapper) emit(unit Unit) {
	unit.Frame, unit.At, unit.Path = u.unit.Frame, u.unit.At, u.unit.Path
	u.unit = unit
	u.visit(&u.unit)
}

// Adaptation takes a message of M3UA, M2UA, M2PA or SUA. They are told apart by
// message class, since the payload protocol identifier is often left at zero.
func (u *Unwrapper) Adaptation(b []byte) {
	const m2paHeader = 17 // sequence numbers and priority included
	m, _ := m3ua.Split(b)
	switch {
	case m == nil && len(b) >= 4 && b[0] == 1 && b[1] == 0 && CarriesData(m3ua.Message(b).Kind()):
		u.skip(malformed)
	case m == nil:
		u.skip(otherProtocol)
	case m.Kind() == m3ua.DATA:
		u.m3ua(m)
	case m.Kind() == m2uaData:
		u.m2ua(m)
	case m.Kind() == m2paUserData && len(m) > m2paHeader:
		u.MTP3(m[m2paHeader:])
	case m.Kind() == suaData || m.Kind() == suaReturn:
		u.sua(m)
	case isManagement(m.Kind()):
		u.skip(linkManagement)
	default:
		u.skip(otherProtocol)
	}
}

func (u *Unwrapper) m3ua(m m3ua.Message) {
	const draftProtocolData m3ua.Tag = 0x0002 // before RFC 3332, it held an MTP3 message
	label, payload, err := m.Data()
	switch {
	case err != nil:
		u.MTP3(m.Param(draftProtocolData))
	case label.SI != m3ua.ServiceSCCP:
		u.skip(otherUserPart)
	default:
		u.emit(Unit{Label: label, Scope: ScopeOf(m), SCCP: payload})
	}
}

func (u *Unwrapper) m2ua(m m3ua.Message) {
	const protocolData, withPriority m3ua.Tag = 0x0300, 0x0301
	if data := m.Param(protocolData); data != nil {
		u.MTP3(data)
	} else {
		u.MTP3(after(m.Param(withPriority), 1))
	}
}

// mtp2 reads a signal unit (Q.703 2.2).
func (u *Unwrapper) mtp2(b []byte) {
	const header, shortestMessage = 3, 3
	if len(b) <= header || b[2]&0x3f < shortestMessage {
		u.skip(linkManagement)
		return
	}
	u.MTP3(b[header:])
}

// MTP3 takes a message from its service information octet on.
func (u *Unwrapper) MTP3(b []byte) {
	const lastManagement = 2
	label, payload := splitMTP3(b, u.wideLabels)
	if label.SI == m3ua.ServiceSCCP {
		u.wideLabels = label.Variant != m3ua.ITU
	}
	switch {
	case payload == nil:
		u.skip(malformed)
	case label.SI <= lastManagement:
		u.skip(linkManagement)
	case label.SI != m3ua.ServiceSCCP:
		u.skip(otherUserPart)
	default:
		u.emit(Unit{Label: label, SCCP: payload})
	}
}

// SplitMTP3 reads the service information octet and the routing label. Nothing
// says which label it is, so it is ITU's (Q.704 2.2) unless SCCP is found only
// after the one with 24-bit point codes, or Japan's with 16. China's label is
// laid out as ANSI's, and is given as that.
func SplitMTP3(b []byte) (l m3ua.Label, payload []byte) { return splitMTP3(b, false) }

// splitMTP3 takes the label for one of 24 bits if wide is set and nothing else shows which it is.
func splitMTP3(b []byte, wide bool) (l m3ua.Label, payload []byte) {
	const ituEnd, japanEnd, ansiEnd = 5, 6, 8
	if len(b) < ituEnd {
		return l, nil
	}
	l.SI, l.NI = b[0]&0x0f, b[0]>>6
	switch {
	case IsSCCP(b[ituEnd:]):
	case IsSCCP(after(b, ansiEnd)), wide && len(b) > ansiEnd && !IsSCCP(b[japanEnd:]):
		l.Variant, l.Priority = m3ua.ANSI, b[0]>>4&3
		l.DPC, l.OPC, l.SLS = sccp.ReadPointCode(l.Variant, b[1:]), sccp.ReadPointCode(l.Variant, b[4:]), b[7]
		return l, b[ansiEnd:]
	case IsSCCP(after(b, japanEnd)):
		l.DPC, l.OPC, l.SLS = m3ua.PointCode(binary.LittleEndian.Uint16(b[1:])), m3ua.PointCode(binary.LittleEndian.Uint16(b[3:])), b[5]&0x0f
		return l, b[japanEnd:]
	}
	bits := binary.LittleEndian.Uint32(b[1:])
	l.DPC, l.OPC, l.SLS = m3ua.PointCode(bits&0x3fff), m3ua.PointCode(bits>>14&0x3fff), uint8(bits>>28)
	return l, b[ituEnd:]
}

// IsSCCP reports whether b is a whole connectionless message, with a class and
// addresses that make sense.
func IsSCCP(b []byte) bool {
	const longestAddress = 32
	var m sccp.Message
	return m.Parse(b) == nil && m.Class&^(sccp.InSequence|sccp.ReturnOnError) == 0 &&
		min(len(m.Called), len(m.Calling), len(m.Data)) > 0 && max(len(m.Called), len(m.Calling)) <= longestAddress
}
