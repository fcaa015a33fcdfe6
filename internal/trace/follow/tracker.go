// Package follow finds the dialogue that each captured TCAP message belongs to.
//
// A transaction id is unique only at the node that gave it, and only while its
// transaction lasts (Q.774 3.3). So a message is matched by its ids and its SCCP
// addresses, and never by the point codes alone, which may be any STP's.
package follow

import (
	"container/list"
	"hash/crc32"
	"slices"
	"time"

	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// Bounds on a Tracker. Beyond each, the oldest gives way.
const (
	MaxOpen   = 1 << 21
	maxEnding = 1 << 16
	maxSameID = 1 << 12 // dialogues that one id can find
	maxMarks  = 16      // recent messages of a dialogue
)

// Skew is how far apart the copies of a message may be, and how much earlier
// than its Begin a reply may seem to be, in files merged from several probes.
const Skew = 5 * time.Second

// repeatWindow is how soon the same octets on the same hop are a mirror port's doing.
const repeatWindow = 100 * time.Millisecond

// Sighting is one appearance of a message.
type Sighting struct {
	At       time.Time
	Hop      uint32 // the same for messages that took the same link with the same addresses
	From, To Node
	TCAP     *tcap.Message
	Encoded  []byte
}

// Dialogue is one TCAP dialogue.
type Dialogue struct {
	Context  *camel.Context // for the caller to keep
	HasBegin bool
	Replied  bool // a message of the responder was seen
	Ended    bool // by an End or an Abort

	ends        [2]end
	marks       []mark
	last        time.Time
	endedBy     int
	awaitsBegin bool // it was first seen in what can only be the first reply
	call        callState
	stage       stage
	element     *list.Element
}

// The indexes of a dialogue's ends. Where there is no Begin, the receiver of
// the first message is taken for the initiator.
const (
	initiator = 0
	responder = 1
)

type end struct {
	id tcap.TID
	aliases
}

type mark struct {
	sum, hop uint32
	at       int64
	sender   int
}

// Tracker follows dialogues. The zero value is ready for use.
type Tracker struct {
	// Forgotten, if set, is called for a dialogue of which no more is expected.
	Forgotten func(*Dialogue)

	Begun, Unbegun int // dialogues with a Begin, and without
	Evicted        int // open ones that gave way

	byID    [2]map[tcap.TID][]*Dialogue // for each end, the latest last
	byStage [stages]list.List           // the longest silent first
}

// Add finds or starts a message's dialogue, and says whether the message is a
// copy of one seen before.
func (t *Tracker) Add(s *Sighting) (d *Dialogue, isCopy bool) {
	t.expire(s.At)
	seen := mark{crc32.ChecksumIEEE(s.Encoded), s.Hop, s.At.UnixNano(), initiator}
	from := initiator
	if s.TCAP.Type == tcap.Begin {
		d = t.begin(s, seen)
	} else {
		d, from = t.find(s, seen)
	}
	seen.sender = from
	isCopy = d.hasSeen(seen)
	d.marks = slices.DeleteFunc(d.marks, func(m mark) bool { return apart(m, seen) > Skew })
	d.marks = append(d.marks[max(0, len(d.marks)+1-maxMarks):], seen)
	t.learn(d, from, s.TCAP.OTID, s.From)
	t.learn(d, 1-from, s.TCAP.DTID, s.To)
	d.last, d.Replied = s.At, d.Replied || from == responder
	if s.TCAP.Type == tcap.End || s.TCAP.Type == tcap.Abort {
		d.Ended, d.endedBy = true, from
	}
	t.file(d)
	return d, isCopy
}

func apart(a, b mark) time.Duration { return time.Duration(a.at - b.at).Abs() }

// hasSeen reports whether the same octets lately took another hop, or have just taken this one.
func (d *Dialogue) hasSeen(seen mark) (elsewhere bool) {
	for i, m := range slices.Backward(d.marks) {
		switch {
		case m.sum != seen.sum || m.sender != seen.sender || apart(m, seen) > Skew:
		case m.hop == seen.hop:
			return !slices.ContainsFunc(d.marks[i:], func(later mark) bool { return later.sum != seen.sum }) && apart(m, seen) <= repeatWindow
		default:
			elsewhere = true
		}
	}
	return elsewhere
}

func (t *Tracker) learn(d *Dialogue, side int, id tcap.TID, n Node) {
	e := &d.ends[side]
	e.add(n)
	if e.id.Len > 0 || id.Len == 0 {
		return
	}
	if t.byID[side] == nil {
		t.byID[side] = map[tcap.TID][]*Dialogue{}
	}
	others := t.byID[side][id]
	e.id, t.byID[side][id] = id, append(others[max(0, len(others)+1-maxSameID):], d)
}

// begin ends whatever dialogue the same node had under the same id.
func (t *Tracker) begin(s *Sighting, seen mark) *Dialogue {
	var earlier *Dialogue
	for _, d := range t.byID[initiator][s.TCAP.OTID] {
		switch like := d.ends[initiator].compare(s.From); {
		case d.hasSeen(seen):
			return d
		case d.awaitsBegin && like != different && s.At.Sub(d.last).Abs() <= Skew:
			d.HasBegin, d.awaitsBegin = true, false
			t.Begun++
			t.Unbegun--
			if earlier != nil {
				t.forget(earlier)
			}
			return d
		case like == same:
			earlier = d
		}
	}
	if earlier != nil {
		t.forget(earlier)
	}
	t.Begun++
	return &Dialogue{HasBegin: true}
}

// find returns the dialogue that fits best, and the end that sent the message.
// Of those that fit alike, the latest has the id now.
func (t *Tracker) find(s *Sighting, seen mark) (best *Dialogue, from int) {
	var top int
	try := func(candidates []*Dialogue, sender int) {
		for _, d := range candidates {
			if score := d.fit(s, seen, sender); score > 0 && score >= top {
				best, from, top = d, sender, score
			}
		}
	}
	if s.TCAP.Type == tcap.Continue {
		try(t.byID[initiator][s.TCAP.OTID], initiator)
	} else {
		try(t.byID[responder][s.TCAP.DTID], initiator)
	}
	try(t.byID[initiator][s.TCAP.DTID], responder)
	if best != nil {
		return best, from
	}
	t.Unbegun++
	return &Dialogue{awaitsBegin: s.TCAP.Dialogue.Kind == tcap.DialogueResponse}, responder
}

// fit scores a message as one that an end of the dialogue sent. Zero rules it out.
func (d *Dialogue) fit(s *Sighting, seen mark, sender int) int {
	nodes, responderID := [2]Node{s.From, s.To}, s.TCAP.DTID
	if sender == responder {
		nodes, responderID = [2]Node{s.To, s.From}, s.TCAP.OTID
	}
	bothIDs := s.TCAP.Type == tcap.Continue && d.ends[responder].id.Len > 0
	if bothIDs && d.ends[responder].id != responderID {
		return 0
	}
	first, second := d.ends[initiator].compare(nodes[initiator]), d.ends[responder].compare(nodes[responder])
	seen.sender = sender
	isFirstReply := s.TCAP.Dialogue.Kind == tcap.DialogueResponse
	// A Begin's copies have shown each form of the initiator's address. Those of the responder's come only now.
	knownSender := [2]bool{first != different, second != different || d.HasBegin}[sender]
	switch {
	case s.TCAP.Type == tcap.Continue && d.Ended && (isFirstReply || !d.HasBegin && !d.awaitsBegin && !bothIDs): // the same id, given again
		return 0
	case knownSender && d.hasSeen(seen):
		if first != different {
			first = same
		}
	case d.Ended && s.TCAP.Type == tcap.End && d.endedBy == sender:
		return 0
	case s.TCAP.Type == tcap.End && len(s.TCAP.Components) > 0 && sender == initiator && !d.Replied && d.call.stage != open:
		return 0 // the responder ended this one out of sight, and gave its id again
	case isFirstReply && (d.Replied || sender == initiator):
		return 0
	case first == different && (!bothIDs || second == different):
		return 0
	case first != same && d.ends[initiator].compare(nodes[responder]) == same: // it goes the other way
		return 0
	case second == different && sender == initiator && s.TCAP.Type != tcap.Continue: // another responder gave the same id
		return 0
	}
	// The initiator's address counts for most, since a Begin's called address is often translated.
	const weight = int(same) + 1
	score := 1 + weight*int(first) + int(second)
	if bothIDs {
		score += weight
	}
	if d.HasBegin {
		score++
	}
	return score
}
