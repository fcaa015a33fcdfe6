package network

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

const (
	// testPeriod is T(stat.info) (Q.714 5.3.4.2).
	testPeriod = 5 * time.Second
	// maxProhibited bounds the subsystems that are remembered as out of service. Any more are only logged.
	maxProhibited = 256
)

// subsystem is one at another node. The management subsystem stands for its whole SCCP.
type subsystem struct {
	pointCode m3ua.PointCode
	ssn       sccp.SSN
}

func (s subsystem) name(v m3ua.Variant) string {
	if s.ssn == sccp.ManagementSSN {
		return "SCCP at point code " + v.Format(s.pointCode)
	}
	return fmt.Sprintf("subsystem %d at point code %s", s.ssn, v.Format(s.pointCode))
}

// Prohibited is the subsystems that are out of service, with the words for
// that. It is never changed in place, so it can be shared.
type Prohibited map[subsystem]string

// Refusal says why nothing may be sent to a subsystem, or is empty.
func (p Prohibited) Refusal(pc m3ua.PointCode, ssn sccp.SSN) string {
	if refusal, ok := p[subsystem{pc, sccp.ManagementSSN}]; ok {
		return refusal
	}
	return p[subsystem{pc, ssn}]
}

// statusTest is the audit of one prohibited subsystem.
type statusTest struct {
	subsystem
	refusal string
	due     clock.Time
	last    bool // it ends when it is next due
}

// subsystems is the status of other nodes' subsystems (Q.714 5.3). It belongs
// to the node, whichever association the news came on.
type subsystems struct {
	mu         sync.Mutex
	tests      []statusTest
	prohibited atomic.Pointer[Prohibited]
}

func (s *subsystems) publish() {
	p := Prohibited{}
	for _, t := range s.tests {
		p[t.subsystem] = t.refusal
	}
	s.prohibited.Store(&p)
}

// Prohibited returns the subsystems that are out of service now.
func (r *Receiver) Prohibited() Prohibited {
	if p := r.subsystems.prohibited.Load(); p != nil {
		return *p
	}
	return nil
}

// manage takes a message for SCCP management.
func (r *Receiver) manage(in *Indication, at clock.Time, from Port) {
	m, ok := sccp.ParseManagement(r.Own.Variant, in.Data)
	about := subsystem{m.PointCode, m.SSN}
	switch {
	case !ok || in.Returned.Set:
	case m.Type == sccp.SubsystemTest && (slices.Contains(r.SSNs, m.SSN) || m.SSN == sccp.ManagementSSN): // Q.714 5.3.4.3
		m.Type = sccp.SubsystemAllowed
		reply, framer := in.Reply(), Framer{Type: sccp.UDT}
		from.Send(framer.Append(nil, from.Scope(), &reply, m.Append(nil, r.Own.Variant)))
	case m.Type == sccp.SubsystemProhibited && m.SSN > sccp.ManagementSSN: // Q.714 5.3.2
		r.prohibit(statusTest{subsystem: about, refusal: about.name(r.Own.Variant) + " is prohibited", due: at.Add(testPeriod)})
	case m.Type == sccp.SubsystemAllowed: // Q.714 5.3.3; any also shows that the node's SCCP is back
		r.allow(func(t statusTest) bool {
			return t.pointCode == m.PointCode && (t.ssn == m.SSN || t.ssn == sccp.ManagementSSN || m.SSN == sccp.ManagementSSN)
		})
	}
}

// Indicate takes a DAVA, DRST or DUPU: the MTP-RESUME and MTP-STATUS of Q.714 5.2.
func (r *Receiver) Indicate(at clock.Time, m m3ua.Message) {
	if m.Kind() != m3ua.DUPU {
		r.allow(func(t statusTest) bool { return m.Affects(t.pointCode) })
		return
	}
	service, unequipped := m.UnavailableUser()
	if affected := m.Affected(); service == m3ua.ServiceSCCP && len(affected) > 0 {
		about := subsystem{affected[0].First, sccp.ManagementSSN}
		r.prohibit(statusTest{subsystem: about, refusal: about.name(r.Own.Variant) + " is unavailable", due: at.Add(testPeriod), last: unequipped})
	}
}

func (r *Receiver) prohibit(test statusTest) {
	s := &r.subsystems
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(s.tests, func(t statusTest) bool { return t.subsystem == test.subsystem }); i >= 0 {
		s.tests[i].last = test.last
		return
	}
	r.Warn("SCCP: " + test.refusal)
	if len(s.tests) < maxProhibited {
		s.tests = append(s.tests, test)
		s.publish()
	}
}

func (r *Receiver) allow(concerned func(statusTest) bool) {
	s := &r.subsystems
	s.mu.Lock()
	defer s.mu.Unlock()
	before := len(s.tests)
	s.tests = slices.DeleteFunc(s.tests, func(t statusTest) bool {
		over := concerned(t)
		if over {
			r.Warn("SCCP: " + t.name(r.Own.Variant) + " is allowed again")
		}
		return over
	})
	if len(s.tests) < before {
		s.publish()
	}
}

// Audit sends the subsystem status tests that are due, to the point codes that
// a port reaches. A whole SCCP counts as back if its test brings no new DUPU
// (Q.714 5.3.4.2).
func (r *Receiver) Audit(now clock.Time, via Port, unavailable func(m3ua.PointCode) bool) {
	r.allow(func(t statusTest) bool { return t.last && t.due <= now })
	s := &r.subsystems
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range s.tests {
		t := &s.tests[i]
		if t.due > now || unavailable(t.pointCode) {
			continue
		}
		t.due, t.last = now.Add(testPeriod), t.ssn == sccp.ManagementSSN
		e := Envelope{Label: r.Own, Called: r.manager(t.pointCode), Calling: r.manager(r.Own.OPC)}
		e.Label.DPC = t.pointCode
		test, framer := sccp.Management{Type: sccp.SubsystemTest, SSN: t.ssn, PointCode: t.pointCode}, Framer{Type: sccp.UDT}
		via.Send(framer.Append(nil, via.Scope(), &e, test.Append(nil, r.Own.Variant)))
	}
}

// manager is the address of SCCP management at a node.
func (r *Receiver) manager(pc m3ua.PointCode) []byte {
	a := sccp.Address{Variant: r.Own.Variant, RouteOnSSN: true, SSN: sccp.ManagementSSN}
	a.PointCode = ber.Opt[m3ua.PointCode]{V: pc, Set: pc <= sccp.MaxPointCode || a.Variant != m3ua.ITU}
	return a.Append(nil)
}
