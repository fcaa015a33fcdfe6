package node

import (
	"bytes"
	"strconv"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/internal/wire/ussd"
)

// handset is a USSD session as the HLR relays it (TS 29.002 11.9 to 11.11). The
// subscriber reads a menu for the ring time, and acknowledges a notice at once.
type handset struct {
	*Machine
	s       *ussdSession
	states  states[ussdSession]
	value   camel.USSD
	text    []byte
	scratch [4][64]byte
}

type ussdSession struct {
	wait
	repliesAt clock.Time
	menu      tcap.InvokeID
	done      bool
}

// openingInvoke is the invoke id of a dialogue's first operation.
const openingInvoke tcap.InvokeID = 1

// defaultReply chooses the first item.
var defaultReply, _ = ussd.Encode("1", ussd.GSM7)

func (h *handset) load()       { h.s = h.states.of(h.c) }
func (h *handset) free()       { h.states.free(h.c) }
func (h *handset) resolveAll() { h.resolve(h.s.op, &h.s.asked, asMoot) }
func (h *handset) start()      { h.await(&h.s.wait, measure.USSD) }

func (h *handset) opening(w *dialogue.Writer, d *dialogue.Dialogue) {
	const e212 = 6
	served := &h.parties.served
	var open camel.MAPDialogue
	*open.Open.Put() = camel.MAPOpen{
		DestinationReference: number.AppendAddress(h.scratch[0][:0], served.IMSI, number.Format{Nature: number.International, Plan: e212}),
		OriginationReference: number.AppendAddress(h.scratch[1][:0], h.cfg.Switches.MSC(h.c.Switch), number.InternationalE164),
	}
	w.UserInformation = open.AppendUserInformation(h.scratch[2][:0])
	h.value = camel.USSD{Text: h.typ.Dialled, MSISDN: number.AppendAddress(h.scratch[3][:0], served.MSISDN, number.InternationalE164)}
	w.Invoke(d, h.typ.Version, camel.ProcessUSSDRequest, &h.value)
}

// read takes the text in hand as the SCP's answer, and reports whether its alphabet is known.
func (h *handset) read() (known bool) {
	h.proceedFrom(&h.s.wait)
	h.noteRouted(number.Digits{})
	h.text, known = h.value.Text.AppendUTF8(h.text[:0])
	if bytes.Contains(h.text, []byte(h.typ.Expect.Text)) {
		h.c.met |= metText
	}
	h.c.outcome = measure.Served
	return known
}

func (h *handset) perform(op camel.Op) {
	switch s := h.s; {
	case op != camel.USSDRequest && op != camel.USSDNotify:
		h.unrecognized()
	case !h.parse(&h.value):
	case s.repliesAt != 0:
		h.refuse(camel.USSDBusy)
	case !h.read():
		h.refuse(camel.UnknownAlphabet)
	case op == camel.USSDNotify:
		h.succeed(nil)
	default:
		s.menu, s.repliesAt = h.component.ID.V, h.now.Add(h.typ.Ring.Draw(h.draw(forRing, h.c.prompts)))
	}
}

// returned takes the session's last text.
func (h *handset) returned() bool {
	if h.c.Unsolicited() || h.s.done || h.component.ID.V != openingInvoke {
		return false
	}
	h.s.done, h.value = true, camel.USSD{Text: ussd.Text{Scheme: ussd.GSM7}}
	if len(h.component.Parameter) > 0 && h.value.Parse(h.component.Parameter, h.typ.Version) != nil {
		h.fail(fault{cause: measure.DecodeError, op: camel.ProcessUSSDRequest.String(), what: "mistyped result"})
		return true
	}
	h.read()
	h.endBy(measure.BySubscriber)
	if h.c.met&metText == 0 {
		const most = 60
		h.unexpected(fault{what: "answered", why: strconv.Quote(string(h.text[:min(len(h.text), most)]))})
	}
	return true
}

func (h *handset) heard(ended bool) {
	switch s := h.s; {
	case ended:
		h.proceedFrom(&s.wait)
		if !h.c.Unsolicited() || s.repliesAt != 0 { // the subscriber was owed a last text, or had a menu
			h.endBySCP(measure.NoCause)
		}
	case s.repliesAt == 0 && !s.waiting() && !s.done:
		h.await(&s.wait, measure.USSDReply)
	}
}

func (h *handset) deadline() clock.Time {
	return clock.Earlier(clock.Earlier(clock.Never, h.s.repliesAt), h.s.tssf)
}

func (h *handset) expire() {
	s := h.s
	if s.waiting() {
		h.giveUp(&s.wait)
		return
	}
	turn := int(h.c.prompts)
	h.c.prompts, h.value = uint8(min(turn+1, 255)), camel.USSD{Text: defaultReply}
	if replies := h.typ.Replies; len(replies) > 0 {
		h.value.Text = replies[min(turn, len(replies)-1)]
	}
	h.writer.Result(h.typ.Version, s.menu, camel.USSDRequest, &h.value)
	s.repliesAt = 0
	h.await(&s.wait, measure.USSDReply)
}

// hangUp has the subscriber leave a menu unanswered.
func (h *handset) hangUp() {
	if h.s.repliesAt != 0 {
		h.s.done = true
		h.endByDrain(true)
	}
}

func (h *handset) standing() standing {
	if h.s.done {
		return ended
	}
	return ongoing
}
