package sccp

import (
	"github.com/capload/capload/internal/wire/m3ua"
)

// Fit is how well a message reads in a variant. Higher is better.
type Fit int

// What counts for a reading, and against it.
const (
	unreadable Fit = -100
	odd        Fit = -8 // legal, perhaps, but not what a network sends
	confirmed  Fit = 8  // a point code that the routing label has too
	usual      Fit = 2
	slight     Fit = 1
)

// Outweighs reports whether f is better than the other beyond doubt.
func (f Fit) Outweighs(other Fit) bool { return f+odd >= other }

// Fits rates a message, by variant. Nothing in it names its own: ANSI always
// sets the bit that Q.713 leaves to national use, but so do some ITU networks.
// The label may be empty.
func (m *Message) Fits(l m3ua.Label) (fits [3]Fit) {
	for i := range fits {
		v := m3ua.Variant(i)
		fits[v] = addressFit(v, m.Called, l) + addressFit(v, m.Calling, l)
		if SubsystemOf(v, m.Called) == ManagementSSN && !isWholeManagement(v, m.Data) {
			fits[v] += odd
		}
	}
	return fits
}

func addressFit(v m3ua.Variant, encoded []byte, l m3ua.Label) (fit Fit) {
	var a Address
	if a.ParseAs(v, encoded) != nil {
		return unreadable
	}
	if a.Variant == m3ua.ANSI {
		fit += slight
	}
	if pc := a.PointCode; pc.Set && pc.V != 0 && (pc.V == l.OPC || pc.V == l.DPC) {
		fit += confirmed
	}
	if a.SSN != 0 {
		fit += usual
	}
	// What is left over, or a spare value, shows that the octets were misread.
	var scratch [64]byte
	again := a.Append(scratch[:0])
	if a.SSN != 0 && len(again) != len(encoded) || !hasUsualTitle(&a.GT, encoded) {
		fit += odd
	}
	return fit
}

func hasUsualTitle(g *GlobalTitle, address []byte) bool {
	const lastPlan, privatePlan, lastNature = 7, 14, 4 // Q.713 3.4.2.3
	if g.Form < GTTypePlan {
		return true
	}
	title := address[len(address)-(g.Digits.Len()+1)/2-titleHeaders[g.Form]:]
	scheme := title[1] & 0x0f
	return (scheme == bcdOdd || scheme == bcdEven) && (g.Format.Plan <= lastPlan || g.Format.Plan == privatePlan) && g.Format.Nature <= lastNature
}

func isWholeManagement(v m3ua.Variant, data []byte) bool {
	length := managementLen(v)
	if len(data) > 0 && ManagementType(data[0]) == subsystemCongested {
		length++ // the level
	}
	return len(data) == length
}
