package node

import (
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
)

// This file is what an entity asks of TCAP's transaction sublayer. Most calls
// have one transaction. A GPRS dialogue has several in a row, and a call with an
// assisting node has two at once.

// Abort ends the dialogue at once.
func (tc TC) Abort(reason camel.AbortReason) { tc.abort(reason) }

// Purpose is what the dialogue's application context is for.
func (tc TC) Purpose() camel.Purpose { return tc.context.Purpose }

// UseContext gives the dialogue another context than its type's, until the call is next loaded.
func (tc TC) UseContext(p camel.Purpose) { tc.context = p.Context(tc.typ.Version) }

// SetUserInformation puts it into the next dialogue request or response.
func (tc TC) SetUserInformation(b []byte) { tc.writer.UserInformation = b }

// Idle reports whether the call is between transactions.
func (tc TC) Idle() bool { return tc.c.State == dialogue.Idle }

// Rest keeps the call, although the SCP has ended its transaction.
func (tc TC) Rest() { tc.c.State = dialogue.Idle }

// Close ends the call without a message.
func (tc TC) Close() { tc.c.State = dialogue.Closed }

// Reference is 31 bits by which the SCP can name a call in a later transaction.
// It stands for the id of the first, which is kept for as long as the call.
type Reference int32

// ID is that transaction id.
func (r Reference) ID() uint32 { return uint32(r) << 1 }

// NewReference gives one to a call that has yet to send anything.
func (tc TC) NewReference() Reference {
	tc.c.Local = tc.calls.MakeEven(tc.c.Local)
	return Reference(tc.c.Local >> 1)
}

// Renew gives the call, which has the reference, a new transaction id.
func (tc TC) Renew(r Reference) {
	if tc.c.Local != r.ID() {
		tc.calls.Forget(tc.c.Local)
	}
	tc.c.Local = tc.calls.Name(tc.slot)
}

// DropReference is for the end of the call.
func (tc TC) DropReference(r Reference) {
	if tc.c.Local != r.ID() {
		tc.calls.Forget(r.ID())
	}
}

// Recall takes in hand the call that has the id of a reference, if there is one and it is e's.
func (tc TC) Recall(e Entity, r Reference) bool {
	slot, c := tc.calls.Find(r.ID())
	if c == nil || c.flags&lingering != 0 || tc.entities[c.Type] != e {
		return false
	}
	tc.load(slot, c)
	return true
}

// Branch is a second dialogue of a call, beside its own. The zero value is none.
type Branch struct {
	dialogue dialogue.Dialogue
	peer     peerID
}

// NewBranch prepares one, towards the same SCP.
func (tc TC) NewBranch() Branch {
	return Branch{dialogue.Dialogue{Local: tc.calls.Name(tc.slot)}, tc.c.peer}
}

// aside is what waits while a branch is in hand.
type aside struct {
	branch  *Branch // nil unless one is; it then holds the call's own dialogue
	entity  Entity
	context *camel.Context
	writer  dialogue.Writer // its message may be half written
}

// Enter takes a branch in hand, with e to act for it, until Leave.
func (tc TC) Enter(b *Branch, e Entity, p camel.Purpose) {
	tc.aside.branch, tc.aside.entity, tc.aside.context = b, e, p.Context(tc.typ.Version)
	tc.swapBranch()
}

// Leave sends what that led to, and reports whether the branch is still open.
func (tc TC) Leave() (open bool) {
	tc.transmit()
	tc.writer.Discard()
	tc.swapBranch()
	b := tc.aside.branch
	tc.aside.branch = nil
	if b.dialogue.State == dialogue.Closed {
		tc.calls.Forget(b.dialogue.Local)
	}
	return b.dialogue.State != dialogue.Closed
}

func (m *core) swapBranch() {
	a, c := &m.aside, m.c
	c.Dialogue, a.branch.dialogue = a.branch.dialogue, c.Dialogue
	c.peer, a.branch.peer = a.branch.peer, c.peer
	m.entity, a.entity = a.entity, m.entity
	m.context, a.context = a.context, m.context
	m.writer, a.writer = a.writer, m.writer
}
