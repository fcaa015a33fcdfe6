package sccp

import "github.com/capload/capload/internal/wire/m3ua"

// ManagementType is an SCMG format identifier (Q.713 5.1.1).
type ManagementType uint8

// The management messages that capload acts on.
const (
	SubsystemAllowed    ManagementType = 1
	SubsystemProhibited ManagementType = 2
	SubsystemTest       ManagementType = 3
)

func (t ManagementType) String() string {
	if names := [...]string{1: "SSA", "SSP", "SST", "SOR", "SOG", "SSC"}; t >= 1 && int(t) < len(names) {
		return names[t]
	}
	return "SCMG"
}

// Management is an SCMG message: the data of a message to ManagementSSN.
type Management struct {
	Type      ManagementType
	SSN       SSN
	PointCode m3ua.PointCode
}

// ParseManagement reads an SCMG message, and reports whether it was whole.
func ParseManagement(b []byte) (Management, bool) {
	if len(b) < 5 {
		return Management{}, false
	}
	return Management{ManagementType(b[0]), SSN(b[1]), m3ua.PointCode(word(b, 2) & MaxPointCode)}, true
}

// Append appends the encoding of m.
func (m Management) Append(b []byte) []byte {
	return append(b, byte(m.Type), byte(m.SSN), byte(m.PointCode), byte(m.PointCode>>8), 0)
}
