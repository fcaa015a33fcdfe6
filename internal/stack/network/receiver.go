package network

import (
	"errors"
	"sync"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// Indication is a whole TCAP message from the network.
type Indication struct {
	Envelope
	Returned    ber.Opt[sccp.ReturnCause] // set if Data is our own message, come back
	Reassembled bool                      // Data is not part of the message that was unwrapped
	Data        []byte
}

// Port is where a Receiver sends its own answers: an association.
type Port interface {
	Scope() m3ua.Scope
	Send(messages []byte) bool
}

// Receiver unwraps what a node's associations read. It is safe for concurrent
// use, because the segments of one message may come on several associations.
type Receiver struct {
	SSNs []sccp.SSN   // our subsystems, which tests are answered for
	Warn func(string) // takes what is discarded, and management news
	Own  m3ua.Label   // our variant; our point code and network, for the tests that we send

	subsystems subsystems

	mu       sync.Mutex
	segments sccp.Reassembler
}

var errNotSCCP = errors.New("DATA for a user part other than SCCP")

// Unwrap fills in with the TCAP message that m holds or completes, and reports
// whether there is one. The result aliases m.
func (r *Receiver) Unwrap(in *Indication, at clock.Time, from Port, m m3ua.Message) bool {
	var s sccp.Message
	label := &in.Label
	payload, err := m.ReadData(label)
	switch {
	case err != nil:
	case label.SI != m3ua.ServiceSCCP:
		err = errNotSCCP
	default:
		err = s.Parse(payload)
	}
	if err == nil && max(len(s.Called), len(s.Calling)) > MaxAddressLen {
		err = sccp.ErrAddress
	}
	if err != nil {
		r.Warn("discarded a message: " + err.Error())
		return false
	}
	label.Variant = r.Own.Variant
	in.Called, in.Calling, in.Data = s.Called, s.Calling, s.Data
	in.Returned, in.Reassembled = ber.Opt[sccp.ReturnCause]{V: s.Cause, Set: s.Type.IsReturn()}, false
	switch {
	case sccp.SubsystemOf(label.Variant, s.Called) == sccp.ManagementSSN:
		r.manage(in, at, from)
		return false
	case !s.Segment.Set:
		return true
	case in.Returned.Set: // the first segment names the transaction
		return s.Segment.V.First
	}
	in.Reassembled = true
	return r.reassemble(in, at, &s)
}

func (r *Receiver) reassemble(in *Indication, at clock.Time, s *sccp.Message) (whole bool) {
	r.mu.Lock()
	lost := r.segments.Lost
	in.Data, whole = r.segments.Add(time.Duration(at), uint32(in.Label.OPC), s)
	lost = r.segments.Lost - lost
	r.mu.Unlock()
	if lost > 0 {
		r.Warn("gave up reassembling a segmented message")
	}
	return whole
}
