package sccp

import (
	"cmp"

	"github.com/capload/capload/internal/wire/m3ua"
)

// ManagementType is an SCMG format identifier (Q.713 5.1.1).
type ManagementType uint8

// The management messages that capload acts on.
const (
	SubsystemAllowed    ManagementType = 1
	SubsystemProhibited ManagementType = 2
	SubsystemTest       ManagementType = 3
)

const subsystemCongested ManagementType = 6

// managementNames ends with the three that only ANSI has.
var managementNames = map[ManagementType]string{1: "SSA", 2: "SSP", 3: "SST", 4: "SOR", 5: "SOG", 6: "SSC", 0xfd: "SBR", 0xfe: "SNR", 0xff: "SRT"}

func (t ManagementType) String() string { return cmp.Or(managementNames[t], "SCMG") }

// Management is an SCMG message: the data of a message to ManagementSSN.
type Management struct {
	Type      ManagementType
	SSN       SSN
	PointCode m3ua.PointCode
}

// managementLen counts the type, the subsystem, the point code and the multiplicity indicator.
func managementLen(v m3ua.Variant) int { return 3 + pointCodeLen(v) }

// ParseManagement reads an SCMG message, and reports whether it was whole.
func ParseManagement(v m3ua.Variant, b []byte) (Management, bool) {
	if len(b) < managementLen(v) {
		return Management{}, false
	}
	return Management{ManagementType(b[0]), SSN(b[1]), ReadPointCode(v, b[2:])}, true
}

// Append appends the encoding of m.
func (m Management) Append(b []byte, v m3ua.Variant) []byte {
	const multiplicityUnknown = 0
	b = append(b, byte(m.Type), byte(m.SSN))
	return append(appendPointCode(b, v, m.PointCode), multiplicityUnknown)
}
