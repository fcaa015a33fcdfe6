// Package ssf emulates the switching side of CAMEL. Each call is a real state
// machine that obeys whatever the SCP arms, grants or orders; a Type says only
// how the people in the call behave.
//
// A Machine belongs to one worker and does no I/O. Its inputs all take the
// time, so an hour-long call is tested in microseconds:
//
//	Offer ───┐                  ┌─► Host.Send
//	Receive ─┼─► entity ─► settle ─► Host.Latency
//	Expire ──┤                  └─► Host.Finished
//	HangUp ──┘
//
// The Machine is the dialogue layer: transactions, timers, aborts and faults.
// An entity, such as gsmSSF, is the CAP behaviour on top of it.
package ssf

import (
	"time"

	"github.com/capload/capload/internal/chance"
	"github.com/capload/capload/internal/clock"
	"github.com/capload/capload/internal/dialogue"
	"github.com/capload/capload/internal/measure"
	"github.com/capload/capload/internal/network"
	"github.com/capload/capload/internal/slab"
	"github.com/capload/capload/internal/subscriber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// Config is what the machines of a run share. None of them changes it.
type Config struct {
	Types       []Type
	Switches    *Switches
	Subscribers *subscriber.Pool
	Dice        chance.Dice

	Tssf     time.Duration // waiting for instructions
	TssfUI   time.Duration // during user interaction or a temporary connection
	Tccd     time.Duration // waiting for the next ApplyCharging
	BasicEnd bool          // end dialogues with TC-END, where pre-arranged end would do

	Wall          func(clock.Time) time.Time // for the timestamps in messages
	ReferenceSalt uint32                     // keeps call references apart from those of other runs
}

// Link is an association's index.
type Link uint8

// Host is what a Machine acts through. Slices are valid only during the call.
type Host interface {
	// Send transmits a message of c's dialogue. If it cannot, it says why.
	Send(c *Call, e *network.Envelope, message []byte) (refusal string)
	// Reply transmits a message that belongs to no open call.
	Reply(l Link, e *network.Envelope, message []byte)
	// LinkLost reports whether c's link has gone down since c last sent on it.
	LinkLost(c *Call) bool

	// Opened announces a call, before its first message.
	Opened(c *Call)
	// Heard announces that the message being received belongs to c.
	Heard(c *Call)
	// Stray announces that it belongs to no call.
	Stray()
	Latency(c *Call, op measure.Operation, d time.Duration, timedOut bool)
	// Failing announces c's first fault; the call may go on for a while.
	Failing(c *Call, f measure.Failure)
	// Finished is the last that is heard of c. The failure is zero if it completed.
	Finished(c *Call, o measure.Outcome, f measure.Failure)
}

// entity is the behaviour of one kind of node, acting on the machine's current call.
type entity interface {
	// start sends the operation that opens the dialogue.
	start()
	// perform executes the SCP's operation.
	perform(op camel.Op, c *tcap.Component)
	// heard is called after the last component of a message.
	heard(ended bool)
	// deadline is when expire should next be called.
	deadline() clock.Time
	// expire handles one timer that has come.
	expire()
	// hangUp ends the call as its users would, if it is in a state to.
	hangUp()
	// idle reports whether the relationship with the SCP is over.
	idle() bool
}

// Machine runs one worker's calls.
type Machine struct {
	// Refusing turns away dialogues that the SCP opens, when the run is ending.
	Refusing bool

	cfg    *Config
	host   Host
	calls  *slab.Table[Call]
	wheel  *clock.Wheel
	extras slab.Pool[extra]
	faults faultTable
	peers  peerTable
	writer dialogue.Writer

	gsm gsmSSF

	// The call in hand.
	now    clock.Time // when its event was due
	actual clock.Time // the real time, which is later if the worker is behind
	slot   slab.Slot
	c      *Call
	typ    *Type
	entity entity

	component tcap.Component
	envelope  network.Envelope
	parties   parties
	stamp     stamp
}

// Sizing bounds a Machine and gives it its transaction ids.
type Sizing struct {
	IDs      slab.IDSpace
	FirstID  uint32
	Expected int // open dialogues
	Limit    int
}

// New returns a machine with no calls.
func New(cfg *Config, host Host, size Sizing, now clock.Time) *Machine {
	m := &Machine{
		cfg: cfg, host: host,
		calls: slab.NewTable[Call](size.IDs, size.FirstID, size.Expected, size.Limit),
		wheel: clock.NewWheel(now),
		peers: newPeerTable(cfg.Types),
	}
	m.gsm.init(m)
	return m
}

// Open is the number of open dialogues.
func (m *Machine) Open() int { return m.calls.Len() }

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
	passed, admitted := m.gsm.gaps.admit(a.Due, a.Switch, m.peers.home[a.Type], typ, &m.parties)
	switch {
	case !admitted:
		return Gapped
	case m.calls.Full():
		return NoRoom
	}
	c := m.open(a)
	c.passedGap, c.peer = passed, m.peers.home[a.Type]
	m.now, m.actual = a.Due, now
	m.load(m.slot, c)
	m.host.Opened(c)
	m.entity.start()
	m.settle()
	return Started
}

func (m *Machine) open(a *Arrival) *Call {
	id, slot, c := m.calls.Open()
	*c = Call{Arrival: *a, outcome: measure.Released}
	c.Local, m.slot = id, slot
	return c
}

// Expire handles one call whose timer has come, and reports false if there is
// none. It also takes those of the next half tick, which at a high rate spares
// the worker from waking for them; their requests count as due now.
func (m *Machine) Expire(now clock.Time) bool {
	slot, due, ok := m.wheel.Pop(now + clock.Tick/2)
	if ok {
		m.now, m.actual = due, now
		m.load(slot, m.calls.At(slot))
		m.run()
	}
	return ok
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
	m.fail(fault{cause: measure.TssfTimeout, what: "the SCP did not let the call end"})
	m.abort(camel.ApplicationTimerExpired)
	m.finish()
	return true
}

func (m *Machine) loadNext(now clock.Time, cursor *slab.Slot) bool {
	for *cursor < m.calls.Extent() {
		slot := *cursor
		*cursor++
		if c := m.calls.At(slot); c.State != dialogue.Closed {
			m.now, m.actual = now, now
			m.load(slot, c)
			return true
		}
	}
	return false
}

func (m *Machine) load(slot slab.Slot, c *Call) {
	m.slot, m.c, m.typ = slot, c, &m.cfg.Types[c.Type]
	m.entity = &m.gsm
	m.gsm.load()
}

// settle sends what the current event led to, and goes on to whatever else is due.
func (m *Machine) settle() {
	if m.flush() {
		m.run()
	}
}

// run handles the call's timers that have come, each in a message of its own.
func (m *Machine) run() {
	for {
		if m.c.flags&closing != 0 {
			if m.entity.hangUp(); !m.flush() {
				return
			}
		}
		if deadline := m.entity.deadline(); deadline > m.now {
			m.wheel.Set(m.slot, deadline)
			return
		}
		if m.entity.expire(); !m.flush() {
			return
		}
	}
}

// flush sends the collected components, ends the dialogue if the relationship
// is over, and reports whether the call is still open.
func (m *Machine) flush() (open bool) {
	c := m.c
	switch {
	case c.State == dialogue.Closed:
	case m.entity.idle():
		m.end()
	case m.writer.Pending() > 0 || c.State == dialogue.Received:
		m.send(m.writer.Send(&c.Dialogue, m.context().OID))
	}
	if c.State == dialogue.Closed {
		m.finish()
	}
	return c.State != dialogue.Closed
}

// end closes a dialogue whose relationship is over (GSM 09.78 10.1, 10.2).
func (m *Machine) end() {
	c := m.c
	unannounced := c.flags&partyLeft != 0 && m.writer.Pending() == 0
	switch {
	case unannounced && m.typ.Version == camel.V2:
		m.abort(camel.NoReasonGiven)
	case unannounced || m.cfg.BasicEnd || c.fault != 0 || c.State == dialogue.Received:
		m.send(m.writer.End(&c.Dialogue, m.context().OID))
	case m.writer.Pending() > 0: // pre-arranged: the SCP may still send its End
		m.send(m.writer.Send(&c.Dialogue, m.context().OID))
	}
	c.State = dialogue.Closed
}

func (m *Machine) abort(reason camel.AbortReason) { m.send(m.writer.Abort(&m.c.Dialogue, reason)) }

func (m *Machine) context() *camel.Context {
	if m.c.Unsolicited() {
		return camel.SCFCallContext
	}
	return m.typ.context
}

func (m *Machine) send(message []byte) {
	if message == nil {
		return
	}
	m.address(m.c, m.c.peer)
	if refusal := m.host.Send(m.c, &m.envelope, message); refusal != "" {
		m.fail(fault{cause: measure.LinkDown, what: refusal})
		m.c.State = dialogue.Closed
	}
	m.c.messages = min(m.c.messages+1, manyMessages)
}

func (m *Machine) finish() {
	c := m.c
	m.writer.Discard()
	if c.fault == 0 && c.flags&closing == 0 {
		m.checkExpectations()
	}
	m.host.Finished(c, c.outcome, m.faults.failure(c.fault))
	m.gsm.free()
	m.wheel.Set(m.slot, clock.Never)
	m.calls.Close(c.Local)
}

// after returns the deadline of a timer that guards a message to the SCP. It
// counts from the real time, so the worker's own lag cannot cause a time-out.
func (m *Machine) after(d time.Duration) clock.Time { return max(m.now, m.actual).Add(d) }

// due is when the message in hand counts as due, for its latency.
func (m *Machine) due() clock.Time { return min(m.now, m.actual) }

// invoke adds an operation to the next message.
func (m *Machine) invoke(op camel.Op, argument camel.Value) {
	m.writer.Invoke(&m.c.Dialogue, m.typ.Version, op, argument)
}

// answered records the latency of a request made at *asked, if there is one.
func (m *Machine) answered(op measure.Operation, asked *clock.Time, timedOut bool) {
	if *asked != 0 {
		m.host.Latency(m.c, op, max(0, m.now.Sub(*asked)), timedOut)
		*asked = 0
	}
}

// timeOut fails the call for want of an answer. If the link went down in the
// meantime, the SCP is not to blame.
func (m *Machine) timeOut(waitingFor string) {
	if m.host.LinkLost(m.c) {
		m.fail(fault{cause: measure.LinkDown, what: "link lost while waiting for the SCP"})
	} else {
		m.fail(fault{cause: measure.TssfTimeout, what: waitingFor})
	}
}
