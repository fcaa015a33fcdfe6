// Package network is the SCCP service between the associations and TCAP: it
// frames and segments what goes out, and reassembles and sorts what comes in.
// The generator and the reference SCP share it.
package network

import (
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// Envelope is the addressing of a message. The addresses are encoded, in the label's variant.
type Envelope struct {
	Label           m3ua.Label
	Called, Calling []byte
}

// Reply returns the envelope of an answer. It goes back to the node that
// relayed the message, unless the calling address routes on a point code.
func (e *Envelope) Reply() Envelope {
	reply := Envelope{e.Label.Reversed(), e.Calling, e.Called}
	reply.Label.DPC = sccp.RoutedTo(e.Label.Variant, e.Calling).Or(reply.Label.DPC)
	return reply
}

// MaxAddressLen is the longest SCCP address accepted. A full ITU address with
// 30 digits takes 22 octets.
const MaxAddressLen = 32

// narrowband is the most that a signal unit holds of routing label and SCCP
// (Q.703 2.3.8). An STP may have to pass a message on to such a link.
const narrowband = 272

// Framer wraps TCAP messages in SCCP and M3UA.
type Framer struct {
	Type      sccp.Type  // UDT, XUDT or LUDT; a message too long for the first two is segmented
	Class     sccp.Class // protocol class and return option
	Reference uint32     // the next segmentation local reference
}

// Append appends the M3UA DATA messages that carry data, which is at most
// sccp.MaxData long.
func (f *Framer) Append(b []byte, scope m3ua.Scope, e *Envelope, data []byte) []byte {
	if n := sccp.UDT.Overhead() + len(e.Called) + len(e.Calling) + len(data); f.Type == sccp.UDT && n <= 0xff {
		b, payload := m3ua.GrowData(b, scope, &e.Label, n)
		sccp.PutUDT(payload, f.Class, e.Called, e.Calling, data)
		return b
	}
	return f.appendAny(b, scope, e, data)
}

func (f *Framer) appendAny(b []byte, scope m3ua.Scope, e *Envelope, data []byte) []byte {
	var m sccp.Message
	m.Type, m.Class, m.Called, m.Calling, m.Data = f.Type, f.Class, e.Called, e.Calling, data
	room := narrowband - e.Label.Variant.LabelLen() - len(e.Called) - len(e.Calling)
	if f.Type == sccp.LUDT || len(data) <= min(room-f.Type.Overhead(), 0xff) {
		return appendData(b, scope, e.Label, &m)
	}
	size := room - sccp.XUDT.Overhead()
	count := (len(data) + size - 1) / size
	if count > sccp.MaxSegments {
		m.Type = sccp.LUDT
		return appendData(b, scope, e.Label, &m)
	}
	f.Reference++
	m.Type, m.Class, m.Segment.Set = sccp.XUDT, f.Class|sccp.InSequence, true
	for i := range count {
		m.Segment.V = sccp.Segment{First: i == 0, Remaining: uint8(count - 1 - i), Reference: f.Reference}
		m.Data = data[i*size : min(len(data), (i+1)*size)]
		b = appendData(b, scope, e.Label, &m)
		m.Class &^= sccp.ReturnOnError // only the first segment may come back (Q.714 4.1.1.1.3)
	}
	return b
}

func appendData(b []byte, scope m3ua.Scope, l m3ua.Label, m *sccp.Message) []byte {
	b, mark := m3ua.OpenData(b, scope, l)
	return m3ua.CloseData(m.Append(b), mark)
}
