package scp

import (
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// A GPRS dialogue is one session, through all its TCAP dialogues (TS 29.078
// 14.1.4). They share one even transaction id, and half of that is our reference.

func (s *session) isGPRS() bool  { return s.purpose == camel.ForGPRS || s.purpose == camel.ForSCFGPRS }
func (s *session) resting() bool { return s.isGPRS() && s.State == dialogue.Idle }

// ended takes the peer's End.
func (s *session) ended() {
	s.State = dialogue.Closed
	if s.isGPRS() && s.step < over {
		s.State = dialogue.Idle
	}
}

func (n *Node) startGPRS(theirs camel.GPRSReference) {
	n.s.Local, n.s.partner = n.sessions.MakeEven(n.s.Local), uint32(theirs.Origination.V)
	n.sendReference()
}

func (n *Node) sendReference() {
	r := camel.GPRSReference{Destination: ber.Some(int32(n.s.partner)), Origination: ber.Some(int32(n.s.Local >> 1))}
	n.writer.UserInformation = r.AppendUserInformation(n.args.reference[:0])
}

// reopen prepares a TCAP dialogue of our own, for a session that is resting.
func (n *Node) reopen() {
	n.s.purpose = camel.ForSCFGPRS
	n.sendReference()
}

// resumeGPRS takes a further TCAP dialogue. If it crossed one of ours, it wins.
func (n *Node) resumeGPRS(link uint8, in *network.Indication, begin *tcap.Message, r camel.GPRSReference) {
	n.slot, n.s = n.sessions.Find(uint32(r.Destination.V) << 1)
	s := n.s
	if !r.Destination.Set || s == nil || !s.isGPRS() || int32(s.partner) != r.Origination.V {
		var d dialogue.Dialogue
		d.Accept(begin)
		n.reply(link, in, n.writer.Abort(&d, camel.InvalidReference))
		return
	}
	if s.State == dialogue.Sent && s.step == lettingGo {
		s.step, s.wakeAt = 0, n.now.Add(policyDelay)
	}
	s.Accept(begin)
	s.purpose, s.heard, s.tested, s.link = camel.ForGPRS, n.now, false, link
	n.serve(begin)
	n.settle(false)
}

// overlapped reports whether an abort is only of a TCAP dialogue that crossed the peer's.
func overlapped(abort *tcap.Message) bool {
	reason, _ := camel.ParseAbortReason(abort.Dialogue.UserInformation)
	return reason == camel.OverlappingDialogue
}
