package m3ua

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// TrafficMode says how the ASPs of an application server share its traffic.
// Zero leaves it to the peer's configuration.
type TrafficMode uint32

// The traffic modes (RFC 4666 3.7.1).
const (
	Override  TrafficMode = 1
	Loadshare TrafficMode = 2
	Broadcast TrafficMode = 3
)

func (t TrafficMode) String() string {
	return nameOf(map[TrafficMode]string{Override: "override", Loadshare: "loadshare", Broadcast: "broadcast"}, t, "traffic mode")
}

// ErrorCode is what an ERR message reports (RFC 4666 3.8.1).
type ErrorCode uint32

// The error codes that capload sends or gives advice on.
const (
	UnsupportedMessageClass  ErrorCode = 0x03
	UnsupportedMessageType   ErrorCode = 0x04
	UnsupportedTrafficMode   ErrorCode = 0x05
	UnexpectedMessage        ErrorCode = 0x06
	ManagementBlocking       ErrorCode = 0x0d
	ASPIdentifierRequired    ErrorCode = 0x0e
	InvalidASPIdentifier     ErrorCode = 0x0f
	InvalidNetworkAppearance ErrorCode = 0x15
	MissingParameter         ErrorCode = 0x16
	InvalidRoutingContext    ErrorCode = 0x19
	NoConfiguredAS           ErrorCode = 0x1a
)

var errorNames = map[ErrorCode]string{
	0x01: "Invalid Version", UnsupportedMessageClass: "Unsupported Message Class", UnsupportedMessageType: "Unsupported Message Type",
	UnsupportedTrafficMode: "Unsupported Traffic Mode Type", UnexpectedMessage: "Unexpected Message", 0x07: "Protocol Error",
	0x09: "Invalid Stream Identifier", ManagementBlocking: "Refused - Management Blocking", ASPIdentifierRequired: "ASP Identifier Required",
	InvalidASPIdentifier: "Invalid ASP Identifier", 0x11: "Invalid Parameter Value", 0x12: "Parameter Field Error",
	0x13: "Unexpected Parameter", 0x14: "Destination Status Unknown", InvalidNetworkAppearance: "Invalid Network Appearance",
	MissingParameter: "Missing Parameter", InvalidRoutingContext: "Invalid Routing Context", NoConfiguredAS: "No Configured AS for ASP",
}

func (c ErrorCode) String() string { return nameOf(errorNames, c, "error") }

// Status is what a NTFY message reports: type, then information (RFC 4666 3.8.2).
type Status uint32

// The statuses.
const (
	ASInactive         Status = 0x10002
	ASActive           Status = 0x10003
	ASPending          Status = 0x10004
	InsufficientASPs   Status = 0x20001
	AlternateASPActive Status = 0x20002
	ASPFailure         Status = 0x20003
)

func (s Status) String() string {
	return nameOf(map[Status]string{
		ASInactive: "AS-INACTIVE", ASActive: "AS-ACTIVE", ASPending: "AS-PENDING",
		InsufficientASPs: "Insufficient ASP Resources", AlternateASPActive: "Alternate ASP Active", ASPFailure: "ASP Failure",
	}, s, "status")
}

func nameOf[K ~uint32](names map[K]string, k K, what string) string {
	if name, ok := names[k]; ok {
		return name
	}
	return fmt.Sprintf("%s 0x%x", what, uint32(k))
}

// Affects reports whether the message's affected point codes, with their
// masks, include pc (RFC 4666 3.4.1).
func (m Message) Affects(pc PointCode) bool {
	for v := m.Param(TagAffectedPointCode); len(v) >= 4; v = v[4:] {
		if mask := v[0]; PointCode(binary.BigEndian.Uint32(v)&MaxPointCode)>>mask == pc>>mask {
			return true
		}
	}
	return false
}

// PointCodeRange is the point codes from First to Last.
type PointCodeRange struct{ First, Last PointCode }

func (r PointCodeRange) String() string { return r.describe(ITU) }

func (r PointCodeRange) describe(v Variant) string {
	if r.First == r.Last {
		return "point code " + v.Format(r.First)
	}
	return fmt.Sprintf("point codes %s to %s", v.Format(r.First), v.Format(r.Last))
}

func maskedRange(v uint32) PointCodeRange {
	wild := PointCode(1)<<min(v>>24, 24) - 1
	pc := PointCode(v & MaxPointCode)
	return PointCodeRange{pc &^ wild, pc | wild}
}

// Affected lists the message's affected point codes, with their masks applied.
func (m Message) Affected() (ranges []PointCodeRange) {
	for _, v := range m.Uints(TagAffectedPointCode) {
		ranges = append(ranges, maskedRange(v))
	}
	return ranges
}

// UnavailableUser reads a DUPU: the service indicator of the user part, and
// whether the cause is that it is unequipped (RFC 4666 3.4.5).
func (m Message) UnavailableUser() (service uint16, unequipped bool) {
	v, _ := m.Uint(TagUserCause)
	return uint16(v), v>>16 == 1
}

// maxListed bounds the values of one list that String spells out.
const maxListed = 8

// String names the message and its main parameters.
func (m Message) String() string { return m.Describe(ITU) }

// Describe is String, with point codes as a variant writes them.
func (m Message) Describe(variant Variant) string {
	details := m.details(variant)
	for _, tag := range []Tag{TagRoutingKey, TagRegistrationResult, TagDeregistrationResult} {
		groups := m.Groups(tag)
		for _, group := range groups[:min(len(groups), maxListed)] {
			details = append(details, group.details(variant)...)
		}
	}
	if len(details) == 0 {
		return m.Kind().String()
	}
	return fmt.Sprintf("%s (%s)", m.Kind(), strings.Join(details, ", "))
}

func (m Message) details(variant Variant) (details []string) {
	add := func(tag Tag, format func(uint32) string) {
		values := m.Uints(tag)
		for _, v := range values[:min(len(values), maxListed)] {
			details = append(details, format(v))
		}
		if len(values) > maxListed {
			details = append(details, fmt.Sprintf("%d more", len(values)-maxListed))
		}
	}
	numbered := func(what string) func(uint32) string {
		return func(v uint32) string { return fmt.Sprintf("%s %d", what, v) }
	}
	pointCodes := func(v uint32) string { return maskedRange(v).describe(variant) }
	add(TagErrorCode, func(v uint32) string { return ErrorCode(v).String() })
	add(TagStatus, func(v uint32) string { return Status(v).String() })
	add(TagRegistrationStatus, func(v uint32) string { return RegistrationStatus(v).String() })
	add(TagDeregistrationStatus, func(v uint32) string { return DeregistrationStatus(v).String() })
	add(TagAffectedPointCode, pointCodes)
	add(TagDestinationPointCode, pointCodes)
	add(TagUserCause, func(v uint32) string { return fmt.Sprintf("user part %d", uint16(v)) })
	add(TagCongestion, numbered("level"))
	add(TagTrafficMode, func(v uint32) string { return TrafficMode(v).String() })
	add(TagASPIdentifier, numbered("ASP id"))
	add(TagRoutingContext, numbered("routing context"))
	return details
}
