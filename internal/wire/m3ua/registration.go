package m3ua

import "encoding/binary"

// RegistrationStatus is the result for one routing key (RFC 4666 3.6.2).
type RegistrationStatus uint32

// The results that capload sends or acts on.
const (
	Registered            RegistrationStatus = 0
	InvalidDPC            RegistrationStatus = 2
	InvalidKeyAppearance  RegistrationStatus = 3
	InvalidRoutingKey     RegistrationStatus = 4
	InsufficientResources RegistrationStatus = 8
	UnsupportedKeyMode    RegistrationStatus = 10
	KeyChangeRefused      RegistrationStatus = 11
	AlreadyRegistered     RegistrationStatus = 12
)

func (s RegistrationStatus) String() string {
	return nameOf(map[RegistrationStatus]string{
		Registered: "Successfully Registered", 1: "Unknown Error", InvalidDPC: "Invalid DPC", InvalidKeyAppearance: "Invalid Network Appearance",
		InvalidRoutingKey: "Invalid Routing Key", 5: "Permission Denied", 6: "Cannot Support Unique Routing",
		7: "Routing Key not Currently Provisioned", InsufficientResources: "Insufficient Resources", 9: "Unsupported RK parameter Field",
		UnsupportedKeyMode: "Unsupported/Invalid Traffic Handling Mode", KeyChangeRefused: "Routing Key Change Refused",
		AlreadyRegistered: "Routing Key Already Registered",
	}, s, "status")
}

// DeregistrationStatus is the result for one routing context (RFC 4666 3.6.4).
type DeregistrationStatus uint32

// The results that capload sends.
const (
	Deregistered  DeregistrationStatus = 0
	NotRegistered DeregistrationStatus = 4
	StillActive   DeregistrationStatus = 5
)

func (s DeregistrationStatus) String() string {
	return nameOf(map[DeregistrationStatus]string{
		Deregistered: "Successfully Deregistered", 1: "Unknown Error", 2: "Invalid Routing Context", 3: "Permission Denied",
		NotRegistered: "Not Registered", StillActive: "ASP Currently Active for Routing Context",
	}, s, "status")
}

// NewGroup starts a parameter that holds others, such as a routing key. It has
// the form of a message, so that it is written and read with the same methods.
func NewGroup() Message { return New(0) }

// WithGroup adds such a parameter.
func (m Message) WithGroup(tag Tag, group Message) Message { return m.With(tag, group[HeaderLen:]) }

// Groups returns a copy of each such parameter with this tag.
func (m Message) Groups(tag Tag) (groups []Message) {
	for b := m[HeaderLen:]; len(b) >= 4; {
		n := int(binary.BigEndian.Uint16(b[2:]))
		if n < 4 || n > len(b) {
			break
		}
		if Tag(binary.BigEndian.Uint16(b)) == tag {
			groups = append(groups, append(NewGroup(), b[4:n]...))
		}
		b = b[min(len(b), (n+3)&^3):]
	}
	return groups
}
