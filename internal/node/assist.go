package node

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Assist is the node that a temporary connection reaches (TS 29.078 4.1.2).
type Assist uint8

// The assisting nodes.
const (
	AssistingSSF Assist = iota // waits for ConnectToResource
	AssistingSRF               // is connected at once
	NoAssist                   // some real node, which is not emulated
)

// assistance is a temporary connection, and its dialogue.
type assistance struct {
	dialogue.Dialogue // while the assistant has the turn, that of the call
	wait
	queue       interactions
	actsAt      clock.Time // to open the dialogue, or to end it
	correlation number.Digits
	peer        peerID
	segment     camel.CallSegmentID // 0 with no connection
	connected   bool                // to the gsmSRF
	hungUp      bool                // by the initiating gsmSSF
	left        bool                // by the assisting node
}

func (s *assistance) deadline() clock.Time {
	return clock.Earlier(clock.Earlier(s.queue.deadline(), s.actsAt), s.tssf)
}

func (s *assistance) disconnect(segment camel.CallSegmentID, now clock.Time) {
	if s.segment == segment {
		s.hungUp, s.actsAt = true, now
	}
}

// assistant is the assisting node. Its dialogue is part of the Call: it has a
// second transaction id for it, and takes turns with the gsmSSF.
type assistant struct {
	*gsmSSF
	s       *assistance
	request camel.AssistRequestInstructionsArg
	spare   dialogue.Writer
}

// summon makes the connection. With no separate correlation id, the whole
// number that was called stands for it (TS 29.078 A.4).
func (a *assistant) summon(segment camel.CallSegmentID, arg *camel.EstablishTemporaryConnectionArg) {
	correlation := arg.AssistingSSPIPRoutingAddress.Party().Digits()
	if arg.CorrelationID != nil {
		correlation = number.Keyed(arg.CorrelationID).Digits()
	}
	a.writer, a.spare = a.spare, a.writer // the gsmSSF's message is half written
	a.dismiss()
	a.writer, a.spare = a.spare, a.writer
	s := &a.needExtra().assistance
	*s = assistance{actsAt: a.now, correlation: correlation, peer: a.c.peer, segment: segment, connected: a.typ.Assist == AssistingSRF}
	s.Local = a.calls.Name(a.slot)
}

// dismiss ends the dialogue now, if there is one.
func (a *assistant) dismiss() {
	if x := a.extra(); x != nil && x.assistance.segment != 0 {
		x.assistance.hungUp = true
		a.enter()
		a.leave()
	}
}

// enter gives the assistant the turn.
func (a *assistant) enter() {
	a.s = &a.extra().assistance
	a.swap()
	a.entity, a.context = a, camel.ForAssist.Context(a.typ.Version)
	if a.typ.Assist == AssistingSRF {
		a.context = camel.ForSRF.Context(a.typ.Version)
	}
}

func (a *assistant) swap() {
	a.c.Dialogue, a.s.Dialogue = a.s.Dialogue, a.c.Dialogue
	a.c.peer, a.s.peer = a.s.peer, a.c.peer
}

// leave sends what the turn led to, and gives it back. An assisting node that
// goes, or fails, releases the connection.
func (a *assistant) leave() {
	s := a.s
	a.transmit()
	a.writer.Discard()
	a.swap()
	a.entity, a.context = a.gsmSSF, a.typ.context
	if s.State != dialogue.Closed {
		return
	}
	a.calls.Forget(s.Local)
	if a.receiving { // the SCP has disconnected it, in the other dialogue
		a.resolveOwn(s, byAnswer)
	}
	a.resolveOwn(s, asMoot)
	id, releases := s.segment, !s.hungUp && (s.left || a.c.fault != 0)
	*s = assistance{}
	if releases {
		a.disconnectResource(a.findSegment(id))
	}
}

func (a *assistant) resolveOwn(s *assistance, how resolution) {
	a.resolve(s.op, &s.asked, how)
	a.resolve(measure.UserInteraction, &s.queue.asked, how)
}

func (a *assistant) opening(w *dialogue.Writer, d *dialogue.Dialogue) {
	d.Local = a.s.Local
	a.gsmSSF.opening(w, d)
}

func (a *assistant) perform(op camel.Op) {
	s, isSSF := a.s, a.typ.Assist == AssistingSSF
	switch {
	case op == camel.ActivityTest:
		a.succeed(nil)
		return
	case op == camel.PlayAnnouncement || op == camel.PromptAndCollectUserInformation:
		if o, ok := a.readOrder(op); ok {
			a.enqueue(&s.queue, s.connected, &o)
			a.guided()
		}
	case op == camel.Cancel:
		if arg := &a.args.cancel; a.parse(arg) {
			a.cancelInteraction(&s.queue, arg.InvokeID.Or(arg.CallSegmentToCancel.V.InvokeID.V))
		}
	case op == camel.ResetTimer && isSSF:
		if arg := &a.args.resetTimer; a.parse(arg) {
			a.resetTssf(&s.wait, arg.Seconds)
		}
	case op == camel.ConnectToResource && isSSF:
		if a.parse(&a.args.connectToResource) {
			a.useResource(true)
		}
	case (op == camel.DisconnectForwardConnection || op == camel.DisconnectForwardConnectionWithArgument) && isSSF:
		a.useResource(false)
	default:
		a.unrecognized()
		return
	}
	a.prolong(&s.wait)
}

func (a *assistant) useResource(to bool) {
	if a.s.connected == to {
		a.refuse(camel.UnexpectedComponentSequence)
		return
	}
	a.resolve(measure.UserInteraction, &a.s.queue.asked, byAnswer)
	a.s.connected, a.s.queue = to, interactions{}
	a.guided()
}

// guided ends the first wait. From then on Tssf guards the user interaction.
func (a *assistant) guided() {
	a.resolve(a.s.op, &a.s.asked, byAnswer)
	a.s.op, a.s.length = measure.UserInteraction, a.cfg.TssfUI
}

func (a *assistant) heard(ended bool) {
	if ended {
		a.guided()
		a.resolve(measure.UserInteraction, &a.s.queue.asked, byAnswer)
	}
}

func (a *assistant) expire() {
	switch s := a.s; s.deadline() {
	case s.actsAt:
		s.actsAt = 0
		if !s.hungUp {
			a.request.CorrelationID = number.AppendGeneric(a.scratch[0][:0], s.correlation, number.Format{Nature: number.Unknown, Plan: number.E164})
			a.request.IPSSPCapabilities = ipSSPCapabilities
			a.invoke(camel.AssistRequestInstructions, &a.request)
			a.await(&s.wait, measure.AssistRequest)
		}
	case s.tssf:
		a.resolve(measure.UserInteraction, &s.queue.asked, byTimeOut)
		a.giveUp(&s.wait)
	default:
		item := a.finishInteraction(&s.queue)
		s.left = item.disconnect
		if !s.left {
			a.goOnAfter(&s.queue, &item, true)
		}
	}
}

func (a *assistant) standing() standing {
	if a.s.hungUp || a.s.left {
		return ended
	}
	return ongoing
}
