package node

import (
	"strings"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Expect is what the SCP should do with a call. Whatever is unset is not checked.
type Expect struct {
	Routed       ber.Opt[bool]
	ConnectedTo  Pattern // by the first Connect
	ReleasedWith ber.Opt[number.CauseValue]
	Granted      camel.Tenths   // the least that the first grant may be
	Announcement ber.Opt[int32] // a message id, or AnyAnnouncement
	Text         string         // part of a USSD text

	// What is otherwise held against the SCP.
	MayCut   Causes // ending a call that its subscribers had not finished
	MayAbort bool   // aborting the dialogue once the call has ended
}

// Causes is a set of release causes, which may have measure.NoCause.
type Causes [257]bool

// Add adds one.
func (s *Causes) Add(c measure.ReleaseCause) { s[c-measure.NoCause] = true }

// AddAll adds every one.
func (s *Causes) AddAll() {
	for i := range s {
		s[i] = true
	}
}

func (s *Causes) has(c measure.ReleaseCause) bool { return s[c-measure.NoCause] }

// AnyAnnouncement is met by any announcement, tone or prompt.
const AnyAnnouncement = -1

// Pattern is digits in which X stands for any one, and a final * for any more.
type Pattern string

// Matches reports whether d fits the pattern.
func (p Pattern) Matches(d number.Digits) bool {
	fixed, open := strings.CutSuffix(string(p), "*")
	if d.Len() < len(fixed) || d.Len() > len(fixed) && !open {
		return false
	}
	for i := range len(fixed) {
		if fixed[i] != 'X' && fixed[i] != number.ISUP[d.At(i)] {
			return false
		}
	}
	return true
}

// expectations is the set of those that have been met.
type expectations uint8

const (
	metConnect expectations = 1 << iota
	metRelease
	metGrant
	metAnnouncement
	metOtherAnnouncement
	metText
)

func (m *Machine) unexpected(f fault) {
	f.cause = measure.Unexpected
	m.fail(f)
}

// noteRouted is told of each routing, with the number if it was by Connect.
func (m *Machine) noteRouted(to number.Digits) {
	e := &m.typ.Expect
	m.c.flags |= routed
	switch {
	case e.Routed.Set && !e.Routed.V:
		m.unexpected(fault{what: "routed"})
	case e.ConnectedTo == "" || m.c.met&metConnect != 0:
	case to.Len() == 0:
		m.unexpected(fault{what: "continued, not connected to", why: string(e.ConnectedTo)})
	case !e.ConnectedTo.Matches(to):
		m.unexpected(fault{what: "connected to", digits: to})
	}
	m.c.met |= metConnect
}

func (m *Machine) noteReleased(cause number.CauseValue) {
	e := &m.typ.Expect
	m.c.met |= metRelease
	wantsRoute := (e.Routed.V || e.ConnectedTo != "") && m.c.flags&(routed|hasEnding) == 0
	m.endBySCP(measure.ReleaseCause(cause))
	if wantsRoute || e.ReleasedWith.Set && e.ReleasedWith.V != cause && m.c.ending != measure.ByDrain {
		f := fault{what: "released with", why: cause.String()}
		if !m.typ.Kind.IsCall() { // the names are ISUP's
			f = fault{what: "released with cause", code: ber.Some(int32(cause))}
		}
		m.unexpected(f)
	}
}

func (m *Machine) noteGranted(period camel.Tenths) {
	if m.c.met&metGrant == 0 && period < m.typ.Expect.Granted {
		m.unexpected(fault{what: "granted only", tenths: period})
	}
	m.c.met |= metGrant
}

func (m *Machine) noteAnnounced(info *camel.InformationToSend) {
	want, id := m.typ.Expect.Announcement.V, &info.InbandInfo.V.MessageID
	found := want == AnyAnnouncement || id.ElementaryMessageID == ber.Some(want) ||
		id.VariableMessage.Set && id.VariableMessage.V.ElementaryMessageID == want
	for _, part := range id.ElementaryMessageIDs {
		found = found || part == want
	}
	m.c.met |= metOtherAnnouncement
	if found {
		m.c.met |= metAnnouncement
	}
}

func (m *Machine) checkCut() {
	e, cause := &m.typ.Expect, m.c.releaseCause
	switch {
	case e.MayCut.has(cause) || e.ReleasedWith.Set && measure.ReleaseCause(e.ReleasedWith.V) == cause:
	case cause == measure.NoCause:
		m.unexpected(fault{what: "cut short by the end of the dialogue"})
	default:
		m.unexpected(fault{what: "cut short by a release with cause", code: ber.Some(int32(cause))})
	}
}

// checkExpectations fails a call that the SCP has cut short, or that has ended
// without something it should have had. One that the drain ended may not have come to that.
func (m *Machine) checkExpectations() {
	e, met := &m.typ.Expect, m.c.met
	if m.c.flags&cutShort != 0 {
		m.checkCut()
	}
	switch {
	case m.c.flags&drainedEarly != 0:
	case m.c.ending == measure.ByDrain && (e.ReleasedWith.Set || e.Announcement.Set):
	case (e.Routed.V || e.ConnectedTo != "") && m.c.flags&routed == 0:
		m.unexpected(fault{what: "never routed"})
	case e.ReleasedWith.Set && met&metRelease == 0:
		m.unexpected(fault{what: "not released"})
	case e.Granted > 0 && met&metGrant == 0:
		m.unexpected(fault{what: "no time granted"})
	case e.Text != "" && met&metText == 0:
		m.unexpected(fault{what: "not the expected text"})
	case !e.Announcement.Set || met&metAnnouncement != 0:
	case met&metOtherAnnouncement != 0:
		m.unexpected(fault{what: "a different announcement"})
	default:
		m.unexpected(fault{what: "no announcement"})
	}
}
