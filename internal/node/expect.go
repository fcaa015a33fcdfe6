package node

import (
	"bytes"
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

func (m *core) unexpected(f Fault) {
	f.Cause = measure.Unexpected
	m.fail(f)
}

// Unexpected fails the call for something that is legal, but not what the profile expects.
func (b Books) Unexpected(f Fault) { b.unexpected(f) }

// Routed reports whether the call has been let through.
func (b Books) Routed() bool { return b.c.flags&routed != 0 }

// NoteJoined is told that the caller has been joined to a party whom the SCP has called.
func (b Books) NoteJoined() { b.c.flags |= routed }

// NoteVolume is told of each grant that is not of time.
func (b Books) NoteVolume() { b.c.met |= metGrant }

// NoteText is told of each USSD text, and reports whether the expected one has come.
func (b Books) NoteText(text []byte) bool {
	if bytes.Contains(text, []byte(b.typ.Expect.Text)) {
		b.c.met |= metText
	}
	return b.c.met&metText != 0
}

// NoteRouted is told of each routing, with the number if it was by Connect.
func (b Books) NoteRouted(to number.Digits) {
	e := &b.typ.Expect
	b.c.flags |= routed
	switch {
	case e.Routed.Set && !e.Routed.V:
		b.unexpected(Fault{What: "routed"})
	case e.ConnectedTo == "" || b.c.met&metConnect != 0:
	case to.Len() == 0:
		b.unexpected(Fault{What: "continued, not connected to", Why: string(e.ConnectedTo)})
	case !e.ConnectedTo.Matches(to):
		b.unexpected(Fault{What: "connected to", digits: to})
	}
	b.c.met |= metConnect
}

// NoteReleased is told of each release.
func (b Books) NoteReleased(cause number.CauseValue) {
	e := &b.typ.Expect
	b.c.met |= metRelease
	wantsRoute := (e.Routed.V || e.ConnectedTo != "") && b.c.flags&(routed|hasEnding) == 0
	b.EndBySCP(measure.ReleaseCause(cause))
	if wantsRoute || e.ReleasedWith.Set && e.ReleasedWith.V != cause && b.c.ending != measure.ByDrain {
		f := Fault{What: "released with", Why: cause.String()}
		if !b.typ.Kind.IsCall() { // the names are ISUP's
			f = Fault{What: "released with cause", code: ber.Some(int32(cause))}
		}
		b.unexpected(f)
	}
}

// NoteGranted is told of each grant of time.
func (b Books) NoteGranted(period camel.Tenths) {
	if b.c.met&metGrant == 0 && period < b.typ.Expect.Granted && !camel.IsINAP(b.typ.Version) {
		b.unexpected(Fault{What: "granted only", tenths: period})
	}
	b.c.met |= metGrant
}

// NoteAnnounced is told of each announcement or prompt.
func (b Books) NoteAnnounced(info *camel.InformationToSend) {
	want, id := b.typ.Expect.Announcement.V, &info.InbandInfo.V.MessageID
	found := want == AnyAnnouncement || id.ElementaryMessageID == ber.Some(want) ||
		id.VariableMessage.Set && id.VariableMessage.V.ElementaryMessageID == want
	for _, part := range id.ElementaryMessageIDs {
		found = found || part == want
	}
	b.c.met |= metOtherAnnouncement
	if found {
		b.c.met |= metAnnouncement
	}
}

func (m *core) checkCut() {
	e, cause := &m.typ.Expect, m.c.releaseCause
	switch {
	case e.MayCut.has(cause) || e.ReleasedWith.Set && measure.ReleaseCause(e.ReleasedWith.V) == cause:
	case cause == measure.NoCause:
		m.unexpected(Fault{What: "cut short by the end of the dialogue"})
	default:
		m.unexpected(Fault{What: "cut short by a release with cause", code: ber.Some(int32(cause))})
	}
}

// checkExpectations fails a call that the SCP has cut short, or that has ended
// without something it should have had. One that the drain ended may not have come to that.
func (m *core) checkExpectations() {
	e, met := &m.typ.Expect, m.c.met
	if m.c.flags&cutShort != 0 {
		m.checkCut()
	}
	switch {
	case m.c.flags&drainedEarly != 0:
	case m.c.ending == measure.ByDrain && (e.ReleasedWith.Set || e.Announcement.Set):
	case (e.Routed.V || e.ConnectedTo != "") && m.c.flags&routed == 0:
		m.unexpected(Fault{What: "never routed"})
	case e.ReleasedWith.Set && met&metRelease == 0:
		m.unexpected(Fault{What: "not released"})
	case e.Granted > 0 && met&metGrant == 0:
		m.unexpected(Fault{What: "no time granted"})
	case e.Text != "" && met&metText == 0:
		m.unexpected(Fault{What: "not the expected text"})
	case !e.Announcement.Set || met&metAnnouncement != 0:
	case met&metOtherAnnouncement != 0:
		m.unexpected(Fault{What: "a different announcement"})
	default:
		m.unexpected(Fault{What: "no announcement"})
	}
}
