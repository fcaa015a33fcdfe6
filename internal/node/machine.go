// Package node is the dialogue machine on which the switching side of CAMEL is
// emulated. Each call is a real state machine that obeys whatever the SCP arms,
// grants or orders; a Type says only how the people in the call behave.
//
// A Machine belongs to one worker and does no I/O. Its inputs all take the
// time, so an hour-long call is tested in microseconds:
//
//	Offer ───┐                  ┌─► Host.Send
//	Receive ─┼─► Entity ─► Turn ─► Host.Waited
//	Proceed ─┤                  └─► Host.Finished
//	Expire ──┤
//	HangUp ──┘
//
// The Machine has the transactions, timers, aborts and books. An Entity is the
// behaviour on top of it, in a package of its own beneath this one. It sees the
// call in hand through a Turn, and sees no other entity.
package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// Machine runs one worker's calls.
type Machine struct {
	// Refusing turns away dialogues that the SCP opens, when the run is ending.
	Refusing bool

	core
}

// core is the state behind both a Machine, which is the Host's view of it, and
// a Turn, which is an entity's. It exports nothing, so neither sees the other's methods.
type core struct {
	turn   Turn
	cfg    *Config
	host   Host
	home   SwitchID
	calls  *slab.Table[Call]
	wheel  *clock.Wheel
	faults faultTable
	peers  peerTable
	writer dialogue.Writer

	roles       Roles
	byRole      []Entity
	entities    []Entity // by call type
	gates       []Gate   // likewise; nil where there is none
	prefetchers []Prefetcher
	gapsUntil   clock.Time
	held        int              // by the entities' States
	initialDPs  []initialDP      // by call type
	onHook      *subscriber.Busy // engaged, but not in a call
	queries     *queryLog        // nil until the HLR is asked
	accounts    *accounts        // nil unless calls are recorded
	overdue     []overdueCall

	limit      int // on open dialogues
	requests   int // that are unresolved
	lingering  int
	lastLinger clock.Time
	slowest    time.Duration // of the SCP's answers

	// The call in hand.
	now       clock.Time // when its event was due
	actual    clock.Time // the real time, which is later if the worker is behind
	slot      slab.Slot
	c         *Call
	typ       *Type
	entity    Entity
	aside     aside
	drawn     bool // parties is its own
	context   *camel.Context
	unsent    bool   // no link took its last message
	receiving bool   // the SCP's operations are being performed
	refused   bool   // one of them has failed
	ahead     []byte // the components after the one in hand

	component       tcap.Component
	envelope        network.Envelope
	parties         Parties
	stamp           stamp
	wait            Wait
	last            measure.Result
	userInformation []byte // of the message being received
	ownAddress      [network.MaxAddressLen]byte
}

// Sizing bounds a Machine and gives it its transaction ids.
type Sizing struct {
	IDs      slab.IDSpace
	FirstID  uint32
	Expected int // open dialogues
	Limit    int
	Home     SwitchID // one of its own, whose address its HLR answers from
}

// New returns a machine with no calls. The roles must cover every call type.
func New(cfg *Config, roles Roles, host Host, size Sizing, now clock.Time) *Machine {
	m := &Machine{core: core{
		cfg: cfg, roles: roles, host: host, home: size.Home, limit: size.Limit,
		calls: slab.NewTable[Call](size.IDs, size.FirstID, size.Expected, size.Limit+MaxLingering),
		wheel: clock.NewWheel(now),
		peers: newPeerTable(cfg.Types),
	}}
	m.turn = Turn{&m.core, TC{&m.core}, Books{&m.core}}
	for _, role := range roles {
		e := role.New(m.turn)
		m.byRole = append(m.byRole, e)
		if p, ok := e.(Prefetcher); ok {
			m.prefetchers = append(m.prefetchers, p)
		}
	}
	for i := range cfg.Types {
		purpose := cfg.Types[i].context.Purpose
		e := m.byRole[roles.find(purpose)]
		if whole, ok := e.(Composite); ok {
			e = whole.EntityFor(purpose)
		}
		gate, _ := e.(Gate)
		m.entities, m.gates = append(m.entities, e), append(m.gates, gate)
		m.initialDPs = append(m.initialDPs, *newInitialDP(&cfg.Types[i]))
	}
	return m
}

// Open is the number of open dialogues.
func (m *Machine) Open() int { return m.calls.Len() - m.lingering }

// GapsUntil is when the last gap that the SCP has ordered will end.
func (m *Machine) GapsUntil() clock.Time { return m.gapsUntil }

func (m *Machine) full() bool { return m.Open() >= m.limit || m.calls.Full() }

// Next is when Expire next has work, or clock.Never.
func (m *Machine) Next() clock.Time { return m.wheel.Next() }

// Admission is what became of an offered call.
type Admission uint8

// The admissions.
const (
	Started Admission = iota
	Gapped            // held back by the SCP's CallGap
	NoRoom            // the table of dialogues is full
)

// Offer starts a call that was due at a.Due. A started call may finish before
// Offer returns.
func (m *Machine) Offer(now clock.Time, a *Arrival) Admission {
	typ := &m.cfg.Types[a.Type]
	m.parties.draw(m.cfg, typ, a)
	passed, admitted := camel.NoCGEncountered, true
	if gate := m.gates[a.Type]; gate != nil {
		passed, admitted = gate.Admit(a, typ, &m.parties)
	}
	switch {
	case !admitted:
		return Gapped
	case m.full():
		return NoRoom
	}
	c := m.open(a)
	if m.OutgrowsCache() {
		m.expectOffer()
	}
	c.passedGap, c.peer = passed, m.peers.home[a.Type]
	m.now, m.actual = a.Due, now
	m.load(m.slot, c)
	m.drawn = true
	m.host.Opened(c)
	m.entity.Start()
	c.firstID = c.Local
	m.writeOpening(m.entity, &m.writer, &c.Dialogue)
	m.settle()
	return Started
}

func (m *core) writeOpening(e Entity, w *dialogue.Writer, d *dialogue.Dialogue) {
	op, argument, userInformation := e.Opening()
	w.UserInformation = userInformation
	w.Invoke(d, m.typ.Version, op, argument)
}

func (m *core) open(a *Arrival) *Call {
	id, slot, c := m.calls.Open()
	*c = Call{}
	c.Arrival, c.outcome, c.Local, m.slot = *a, measure.Released, id, slot
	m.openAccount()
	return c
}

// Expire handles one call whose timer has come, and reports false if there is
// none. It also takes those of the next half tick, which at a high rate spares
// the worker from waking for them; their requests count as due now.
func (m *Machine) Expire(now clock.Time) bool {
	slot, due, ok := m.wheel.Pop(now + clock.Tick/2)
	if !ok {
		return false
	}
	m.now, m.actual = due, now
	if m.OutgrowsCache() {
		m.lookAhead()
	}
	m.load(slot, m.calls.At(slot))
	if m.c.flags&lingering != 0 {
		m.finish()
	} else {
		m.run()
	}
	return true
}

// HangUp finds the first open call from *cursor on, and has its users hang up
// as soon as the SCP is not being waited for. It reports false when there are
// no more.
func (m *Machine) HangUp(now clock.Time, cursor *slab.Slot) bool {
	if !m.loadNext(now, cursor) {
		return false
	}
	m.c.flags |= closing
	m.run()
	return true
}

// AbortNext is like HangUp, but aborts the dialogue and fails the call. It is
// for an SCP that will not let a call end.
func (m *Machine) AbortNext(now clock.Time, cursor *slab.Slot) bool {
	if !m.loadNext(now, cursor) {
		return false
	}
	m.fail(Fault{Cause: measure.TssfTimeout, What: "the SCP did not let the call end"})
	m.abort(camel.ApplicationTimerExpired)
	m.finish()
	return true
}

func (m *core) loadNext(now clock.Time, cursor *slab.Slot) bool {
	for *cursor < m.calls.Extent() {
		slot := *cursor
		*cursor++
		if c := m.calls.At(slot); c.State != dialogue.Closed && c.flags&lingering == 0 {
			m.now, m.actual = now, now
			m.load(slot, c)
			return true
		}
	}
	return false
}
