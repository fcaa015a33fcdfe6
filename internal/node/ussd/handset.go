// Package ussd is a handset's USSD session as the HLR relays it (TS 29.002 11.9 to 11.11).
// The subscriber reads a menu for the ring time, and acknowledges a notice at once.
package ussd

import (
	"strconv"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/internal/wire/ussd"
)

// Role joins the handset to a machine.
var Role = node.Role{
	Purposes: []camel.Purpose{camel.ForUSSD},
	New:      func(t node.Turn) node.Entity { return &handset{turn: t, tc: t.TC, books: t.Books} },
}

type handset struct {
	turn  node.Turn
	tc    node.TC
	books node.Books

	s        *ussdSession
	states   node.States[ussdSession]
	value    camel.USSD
	text     []byte
	expected bool // the session has had the text that the profile expects
	scratch  [4][64]byte
}

type ussdSession struct {
	node.Waiting
	repliesAt clock.Time
	menu      tcap.InvokeID
	replies   uint8
	done      bool
}

// openingInvoke is the invoke id of a dialogue's first operation.
const openingInvoke tcap.InvokeID = 1

// defaultReply chooses the first item.
var defaultReply, _ = ussd.Encode("1", ussd.GSM7)

func (h *handset) Load()       { h.s = h.states.Of(h.turn) }
func (h *handset) Free()       { h.states.Free(h.turn) }
func (h *handset) ResolveAll() { h.books.Resolve(h.s.Op, &h.s.Asked, node.AsMoot) }

func (h *handset) Start() {
	h.turn.OnHook()
	h.turn.Await(&h.s.Waiting, measure.USSD)
}

func (h *handset) Opening() (camel.Op, camel.Value, []byte) {
	const e212 = 6
	served := &h.turn.Parties().Served
	var open camel.MAPDialogue
	*open.Open.Put() = camel.MAPOpen{
		DestinationReference: number.AppendAddress(h.scratch[0][:0], served.IMSI, number.Format{Nature: number.International, Plan: e212}),
		OriginationReference: number.AppendAddress(h.scratch[1][:0], h.turn.Switches().MSC(h.turn.Call().Switch), number.InternationalE164),
	}
	h.value = camel.USSD{Text: h.turn.Type().Dialled, MSISDN: number.AppendAddress(h.scratch[3][:0], served.MSISDN, number.InternationalE164)}
	return camel.ProcessUSSDRequest, &h.value, open.AppendUserInformation(h.scratch[2][:0])
}

// read takes the text in hand as the SCP's answer, and reports whether its alphabet is known.
func (h *handset) read() (known bool) {
	h.turn.ProceedFrom(&h.s.Waiting)
	h.books.NoteRouted(number.Digits{})
	h.text, known = h.value.Text.AppendUTF8(h.text[:0])
	h.expected = h.books.NoteText(h.text)
	h.books.SetOutcome(measure.Served)
	return known
}

func (h *handset) Perform(op camel.Op) {
	switch s := h.s; {
	case op != camel.USSDRequest && op != camel.USSDNotify:
		h.tc.Unrecognized()
	case !h.tc.Parse(&h.value):
	case s.repliesAt != 0:
		h.tc.Refuse(camel.USSDBusy)
	case !h.read():
		h.tc.Refuse(camel.UnknownAlphabet)
	case op == camel.USSDNotify:
		h.tc.Succeed(nil)
	default:
		s.menu, s.repliesAt = h.tc.InvokeID(), h.turn.Now().Add(h.turn.Type().Ring.Draw(h.turn.Draw(node.ForRing, h.s.replies)))
	}
}

// Returned takes the session's last text.
func (h *handset) Returned() bool {
	if h.turn.Unsolicited() || h.s.done || h.tc.InvokeID() != openingInvoke {
		return false
	}
	h.s.done, h.value = true, camel.USSD{Text: ussd.Text{Scheme: ussd.GSM7}}
	if len(h.tc.Parameter()) > 0 && h.value.Parse(h.tc.Parameter(), h.turn.Type().Version) != nil {
		h.books.Fail(node.Fault{Cause: measure.DecodeError, Op: camel.ProcessUSSDRequest.String(), What: "mistyped result"})
		return true
	}
	h.read()
	h.books.EndBy(measure.BySubscriber)
	if !h.expected {
		const most = 60
		h.books.Unexpected(node.Fault{What: "answered", Why: strconv.Quote(string(h.text[:min(len(h.text), most)]))})
	}
	return true
}

func (h *handset) Heard(ended bool) {
	switch s := h.s; {
	case ended:
		h.turn.ProceedFrom(&s.Waiting)
		if !h.turn.Unsolicited() || s.repliesAt != 0 { // the subscriber was owed a last text, or had a menu
			h.books.EndBySCP(measure.NoCause)
		}
	case s.repliesAt == 0 && !s.Suspended() && !s.done:
		h.turn.Await(&s.Waiting, measure.USSDReply)
	}
}

func (h *handset) Deadline() clock.Time {
	return clock.Earlier(clock.Earlier(clock.Never, h.s.repliesAt), h.s.Tssf)
}

func (h *handset) Expire() {
	s := h.s
	if s.Suspended() {
		h.turn.GiveUp(&s.Waiting)
		return
	}
	turn := int(h.s.replies)
	h.s.replies, h.value = uint8(min(turn+1, 255)), camel.USSD{Text: defaultReply}
	if replies := h.turn.Type().Replies; len(replies) > 0 {
		h.value.Text = replies[min(turn, len(replies)-1)]
	}
	h.tc.Result(s.menu, camel.USSDRequest, &h.value)
	s.repliesAt = 0
	h.turn.Await(&s.Waiting, measure.USSDReply)
}

// HangUp has the subscriber leave a menu unanswered.
func (h *handset) HangUp() {
	if h.s.repliesAt != 0 {
		h.s.done = true
		h.books.EndByDrain(true)
	}
}

func (h *handset) Standing() node.Standing {
	if h.s.done {
		return node.Ended
	}
	return node.Ongoing
}
