package node

import (
	"slices"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// Entity is the behaviour of one kind of node. Each method acts on the call in
// hand, through the Turn that the entity was made with.
type Entity interface {
	// Load takes the call in hand. The first time, it makes its state.
	Load()
	// Start begins an offered call.
	Start()
	// Opening returns the operation that opens it, and any user information.
	// It may be asked again, for the record of a call that has failed.
	Opening() (op camel.Op, argument camel.Value, userInformation []byte)
	// Perform executes the SCP's operation.
	Perform(op camel.Op)
	// Returned takes a result, and reports whether it was awaited.
	Returned() bool
	// Heard is called after the last component of a message.
	Heard(ended bool)
	// Deadline is when Expire should next be called.
	Deadline() clock.Time
	// Expire handles one timer that has come. Deadline has just been called.
	Expire()
	// HangUp ends the call as its users would, if it is in a state to.
	HangUp()
	// Standing says what becomes of the TCAP dialogue.
	Standing() Standing
	// ResolveAll takes every request that is still outstanding as moot.
	ResolveAll()
	// Free is the last that is done with the call.
	Free()
}

// Gate is an Entity that the SCP can tell to hold calls back.
type Gate interface {
	// Admit decides on a call before it is started, and says which control it passed.
	Admit(a *Arrival, t *Type, p *Parties) (camel.CGEncountered, bool)
}

// Brancher is an Entity whose calls may have a Branch.
type Brancher interface {
	// EnterBranch and LeaveBranch stand around the handling of a message for it.
	EnterBranch()
	LeaveBranch()
}

// Resumer is an Entity whose calls the SCP may address in a new transaction.
type Resumer interface {
	// Resume takes in hand the call that a Begin names, or says why it cannot.
	Resume(userInformation []byte) (camel.AbortReason, bool)
}

// Composite is an Entity that leaves some purposes to a part of itself.
type Composite interface{ EntityFor(camel.Purpose) Entity }

// Prefetcher is an Entity that keeps its state in Slots.
type Prefetcher interface{ Prefetch(slab.Slot) }

// Role is how an entity joins a Machine.
type Role struct {
	Purposes  []camel.Purpose // of the dialogues that start its calls
	ResumedBy []camel.Purpose // of those that the SCP opens for a call it has already; it is then a Resumer
	New       func(Turn) Entity
	// Addressee, which may be nil, says whose a Begin from the SCP is.
	Addressee func(cfg *Config, context *camel.Context, userInformation, argument []byte) Addressee
}

// Addressee names the Machine that a message is for: the one that has a
// transaction id, or the one that has a switch. With neither, any will do.
type Addressee struct {
	ID     ber.Opt[uint32]
	Switch ber.Opt[SwitchID]
}

// Roles is the entities of a run.
type Roles []Role

// find returns the index of the role for a purpose, or -1.
func (roles Roles) find(p camel.Purpose) int {
	return slices.IndexFunc(roles, func(r Role) bool { return slices.Contains(r.Purposes, p) || slices.Contains(r.ResumedBy, p) })
}

// Standing is how a relationship with the SCP stands.
type Standing uint8

// The standings, and two flags that can be added to those from Over on.
const (
	Ongoing Standing = iota
	Resting          // it goes on, but needs no TCAP dialogue for now
	Over             // a pre-arranged end will do
	Ended            // it needs a TC-END
	Aborted          // it needs a TC-U-ABORT
	Silent           // not even a Begin is answered

	EmptyEnd Standing = 1 << 3 // reports may not go in a TC-END
	Reported Standing = 1 << 4 // an earlier report may yet be refused
)
