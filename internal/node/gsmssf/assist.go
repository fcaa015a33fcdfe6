package gsmssf

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// assistance is a temporary connection, and its dialogue.
type assistance struct {
	branch node.Branch
	node.Waiting
	queue       interactions
	actsAt      clock.Time // to open the dialogue, or to end it
	correlation number.Digits
	segment     camel.CallSegmentID // 0 with no connection
	connected   bool                // to the gsmSRF
	hungUp      bool                // by the initiating gsmSSF
	left        bool                // by the assisting node
}

func (s *assistance) deadline() clock.Time {
	return clock.Earlier(clock.Earlier(s.queue.deadline(), s.actsAt), s.Tssf)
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
}

// summon makes the connection. With no separate correlation id, the whole
// number that was called stands for it (TS 29.078 A.4).
func (a *assistant) summon(segment camel.CallSegmentID, arg *camel.EstablishTemporaryConnectionArg) {
	correlation := arg.AssistingSSPIPRoutingAddress.Party().Digits()
	if arg.CorrelationID != nil {
		correlation = number.Keyed(arg.CorrelationID).Digits()
	}
	a.dismiss()
	a.needExtra().assistance = assistance{
		branch: a.tc.NewBranch(), actsAt: a.turn.Now(), correlation: correlation, segment: segment, connected: a.turn.Type().Assist == node.AssistingSRF,
	}
}

// dismiss ends the dialogue now, if there is one.
func (a *assistant) dismiss() {
	if x := a.extra(); x != nil && x.assistance.segment != 0 {
		x.assistance.hungUp = true
		a.EnterBranch()
		a.LeaveBranch()
	}
}

// EnterBranch gives the assistant the turn.
func (g *gsmSSF) EnterBranch() {
	a, purpose := &g.assistant, camel.ForAssist
	if g.turn.Type().Assist == node.AssistingSRF {
		purpose = camel.ForSRF
	}
	a.s = &g.extra().assistance
	g.tc.Enter(&a.s.branch, a, purpose)
}

// LeaveBranch sends what the turn led to, and gives it back.
func (g *gsmSSF) LeaveBranch() {
	if !g.tc.Leave() {
		g.assistant.gone()
	}
}

// gone follows the end of the dialogue. An assisting node that goes, or fails, releases the connection.
func (a *assistant) gone() {
	s := a.s
	if a.tc.Receiving() { // the SCP has disconnected it, in the other dialogue
		a.resolveOwn(s, node.ByAnswer)
	}
	a.resolveOwn(s, node.AsMoot)
	id, releases := s.segment, !s.hungUp && (s.left || a.books.Failed())
	*s = assistance{}
	if releases {
		a.disconnectResource(a.findSegment(id))
	}
}

func (a *assistant) resolveOwn(s *assistance, how node.Resolution) {
	a.books.Resolve(s.Op, &s.Asked, how)
	a.books.Resolve(measure.UserInteraction, &s.queue.asked, how)
}

func (a *assistant) Perform(op camel.Op) {
	s, isSSF := a.s, a.turn.Type().Assist == node.AssistingSSF
	switch {
	case op == camel.ActivityTest:
		a.tc.Succeed(nil)
		return
	case op == camel.PlayAnnouncement || op == camel.PromptAndCollectUserInformation:
		if o, ok := a.readOrder(op); ok {
			a.enqueue(&s.queue, s.connected, &o)
			a.guided()
		}
	case op == camel.Cancel:
		if arg := &a.args.cancel; a.tc.Parse(arg) {
			a.cancelInteraction(&s.queue, arg.InvokeID.Or(arg.CallSegmentToCancel.V.InvokeID.V))
		}
	case op == camel.ResetTimer && isSSF:
		if arg := &a.args.resetTimer; a.tc.Parse(arg) {
			a.turn.ResetTssf(&s.Waiting, arg.Seconds)
		}
	case op == camel.ConnectToResource && isSSF:
		if a.tc.Parse(&a.args.connectToResource) {
			a.useResource(true)
		}
	case (op == camel.DisconnectForwardConnection || op == camel.DisconnectForwardConnectionWithArgument) && isSSF:
		a.useResource(false)
	default:
		a.tc.Unrecognized()
		return
	}
	a.turn.Prolong(&s.Waiting)
}

func (a *assistant) useResource(to bool) {
	if a.s.connected == to {
		a.tc.Refuse(camel.UnexpectedComponentSequence)
		return
	}
	a.books.Resolve(measure.UserInteraction, &a.s.queue.asked, node.ByAnswer)
	a.s.connected, a.s.queue = to, interactions{}
	a.guided()
}

// guided ends the first wait. From then on Tssf guards the user interaction.
func (a *assistant) guided() {
	a.books.Resolve(a.s.Op, &a.s.Asked, node.ByAnswer)
	a.s.Op, a.s.Length = measure.UserInteraction, a.turn.Timers().TssfUI
}

func (a *assistant) Heard(ended bool) {
	if ended {
		a.guided()
		a.books.Resolve(measure.UserInteraction, &a.s.queue.asked, node.ByAnswer)
	}
}

func (a *assistant) Expire() {
	switch s := a.s; s.deadline() {
	case s.actsAt:
		s.actsAt = 0
		if !s.hungUp {
			a.request.CorrelationID = number.AppendGeneric(a.scratch[0][:0], s.correlation, number.Format{Nature: number.Unknown, Plan: number.E164})
			a.request.IPSSPCapabilities = node.IPSSPCapabilities // INAP's is the operator's own, and is left out
			a.tc.Invoke(camel.AssistRequestInstructions, &a.request)
			a.turn.Await(&s.Waiting, measure.AssistRequest)
		}
	case s.Tssf:
		a.books.Resolve(measure.UserInteraction, &s.queue.asked, node.ByTimeOut)
		a.turn.GiveUp(&s.Waiting)
	default:
		item := a.finishInteraction(&s.queue)
		s.left = item.disconnect
		if !s.left {
			a.goOnAfter(&s.queue, &item, true)
		}
	}
}

func (a *assistant) Standing() node.Standing {
	switch {
	case !a.s.hungUp && !a.s.left:
		return node.Ongoing
	case a.turn.Type().Version <= camel.V2: // GSM 09.78 10.1.3
		return node.Ended | node.EmptyEnd
	}
	return node.Ended
}
