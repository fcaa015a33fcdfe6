// Package node emulates the switching side of CAMEL. Each call is a real state
// machine that obeys whatever the SCP arms, grants or orders; a Type says only
// how the people in the call behave.
//
// A Machine belongs to one worker and does no I/O. Its inputs all take the
// time, so an hour-long call is tested in microseconds:
//
//	Offer ───┐                  ┌─► Host.Send
//	Receive ─┼─► entity ─► settle ─► Host.Waited
//	Expire ──┤                  └─► Host.Finished
//	HangUp ──┘
//
// The Machine is the dialogue layer: transactions, timers, aborts and faults.
// An entity is the behaviour on top of it: gsmSSF, its assistant, smsSSF,
// gprsSSF, hlr or handset. Each of their relationships with the SCP is a Call.
package node

import (
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// Config is what the machines of a run share. None of them changes it.
type Config struct {
	Types       []Type // the mix, and then those from UnsolicitedTypes
	Switches    *Switches
	Subscribers *subscriber.Pool
	Dice        chance.Dice

	Tssf     time.Duration // waiting for instructions
	TssfUI   time.Duration // during user interaction or a temporary connection
	Tccd     time.Duration // waiting for the next ApplyCharging
	BasicEnd bool          // end dialogues with TC-END, where pre-arranged end would do

	HLR HLR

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
	// Engaged reports whether a subscriber is known to have an open Call.
	Engaged(subscriber.Index) bool

	// Opened announces a call, before its first message.
	Opened(c *Call)
	// Heard announces that the message being received belongs to c.
	Heard(c *Call)
	// Stray announces that it belongs to no call.
	Stray()
	// Waited gives the latency sample of one request.
	Waited(c *Call, w *Wait)
	// Failing announces c's first fault; the call may go on for a while.
	Failing(c *Call, f measure.Failure)
	// Over announces that c is no longer open, and that its subscriber is free.
	Over(c *Call)
	// Finished follows that, and is the last that is heard of c.
	Finished(c *Call, r *measure.Result)
}

// Machine runs one worker's calls.
type Machine struct {
	// Refusing turns away dialogues that the SCP opens, when the run is ending.
	Refusing bool

	cfg    *Config
	host   Host
	home   SwitchID
	calls  *slab.Table[Call]
	wheel  *clock.Wheel
	faults faultTable
	peers  peerTable
	writer dialogue.Writer

	gsm        gsmSSF
	sms        smsSSF
	gprs       gprsSSF
	hlr        hlr
	handset    handset
	entities   [kinds]entity
	initialDPs []initialDP      // by call type
	onHook     *subscriber.Busy // engaged, but not in a call
	queries    *queryLog        // nil until the HLR is asked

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
	entity    entity
	context   *camel.Context
	unsent    bool   // no link took its last message
	receiving bool   // the SCP's operations are being performed
	refused   bool   // one of them has failed
	ahead     []byte // the components after the one in hand

	component       tcap.Component
	envelope        network.Envelope
	parties         parties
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

// New returns a machine with no calls.
func New(cfg *Config, host Host, size Sizing, now clock.Time) *Machine {
	m := &Machine{
		cfg: cfg, host: host, home: size.Home, limit: size.Limit,
		calls: slab.NewTable[Call](size.IDs, size.FirstID, size.Expected, size.Limit+MaxLingering),
		wheel: clock.NewWheel(now),
		peers: newPeerTable(cfg.Types),
	}
	m.gsm.Machine, m.gsm.assistant.gsmSSF, m.sms.Machine, m.gprs.Machine, m.hlr.Machine, m.handset.Machine = m, &m.gsm, m, m, m, m
	m.entities = [kinds]entity{
		Originating: &m.gsm, Terminating: &m.gsm, Forwarded: &m.gsm, SMS: &m.sms, TerminatingSMS: &m.sms,
		GPRS: &m.gprs, Attach: &m.gprs, USSD: &m.handset, query: &m.hlr,
	}
	for i := range cfg.Types {
		m.initialDPs = append(m.initialDPs, initialDP{Template: cfg.Types[i].InitialDP})
	}
	return m
}

// Open is the number of open dialogues.
func (m *Machine) Open() int { return m.calls.Len() - m.lingering }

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
	passed, admitted := m.gsm.gaps.admit(a.Due, a.Switch, m.peers.home[a.Type], typ, &m.parties)
	switch {
	case !admitted:
		return Gapped
	case m.full():
		return NoRoom
	}
	c := m.open(a)
	c.passedGap, c.peer = passed, m.peers.home[a.Type]
	m.now, m.actual = a.Due, now
	m.load(m.slot, c)
	m.host.Opened(c)
	if typ.Kind != Originating {
		m.putOnHook()
	}
	m.entity.start()
	m.entity.opening(&m.writer, &c.Dialogue)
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
	if !ok {
		return false
	}
	m.now, m.actual = due, now
	if m.Crowded() {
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
	m.fail(fault{cause: measure.TssfTimeout, what: "the SCP did not let the call end"})
	m.abort(camel.ApplicationTimerExpired)
	m.finish()
	return true
}

func (m *Machine) loadNext(now clock.Time, cursor *slab.Slot) bool {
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

func (m *Machine) load(slot slab.Slot, c *Call) {
	m.slot, m.c, m.typ = slot, c, &m.cfg.Types[c.Type]
	m.entity, m.context = m.entities[m.typ.Kind], m.typ.context
	m.unsent = false
	if c.flags&lingering == 0 {
		m.entity.load()
	}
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
			m.entity.hangUp()
			if !m.flush() {
				return
			}
		}
		if deadline := m.entity.deadline(); deadline > m.now {
			m.wheel.Set(m.slot, deadline)
			return
		}
		m.entity.expire()
		if !m.flush() {
			return
		}
	}
}

// flush is transmit, and reports whether the call is still open.
func (m *Machine) flush() (open bool) {
	m.transmit()
	if m.c.State == dialogue.Closed {
		m.finish()
		return false
	}
	return m.c.flags&lingering == 0
}

// transmit sends the collected components, and ends the dialogue if it has served its purpose.
func (m *Machine) transmit() {
	c := m.c
	if c.State == dialogue.Closed {
		return
	}
	if c.flags&lingering != 0 {
		if m.writer.Pending() > 0 { // a Reject
			m.end(true)
		}
		return
	}
	switch standing := m.entity.standing(); {
	case standing >= over:
		m.end(standing == ended)
	case standing == resting:
		if m.send(m.writer.End(&c.Dialogue, m.context.OID)) {
			c.State = dialogue.Idle
		}
	case m.writer.Pending() > 0 || c.State == dialogue.Received && !m.context.Purpose.IsMAP(): // MAP accepts with its answer
		m.send(m.writer.Send(&c.Dialogue, m.context.OID))
	}
}

// end closes a dialogue whose relationship is over (GSM 09.78 10.1, 10.2; TS 29.078 14.1.2).
func (m *Machine) end(basic bool) {
	c := m.c
	hasNews := m.writer.Pending() > 0
	unannounced := !basic && c.flags&partyLeft != 0 && !hasNews
	switch {
	case unannounced && m.typ.Version == camel.V2:
		m.abort(camel.NoReasonGiven)
	case c.fault != 0 || c.State == dialogue.Received: // an error may go in an End
		m.send(m.writer.End(&c.Dialogue, m.context.OID))
	case basic || unannounced || m.cfg.BasicEnd:
		if !hasNews || !m.endsEmpty() || m.send(m.writer.Send(&c.Dialogue, m.context.OID)) {
			m.send(m.writer.End(&c.Dialogue, m.context.OID))
		}
	case hasNews:
		if m.send(m.writer.Send(&c.Dialogue, m.context.OID)) {
			m.linger()
		}
	case c.flags&charged != 0:
		m.linger()
	default:
		c.State = dialogue.Closed
	}
}

// endsEmpty reports whether reports may not go in an End: GSM 09.78 10.1.1.1,
// and TS 29.078 14.1.2.1.3 for short messages.
func (m *Machine) endsEmpty() bool {
	return m.context.Purpose == camel.ForSMS || m.typ.Version == camel.V2 && !m.context.Purpose.IsMAP()
}

func (m *Machine) abort(reason camel.AbortReason) {
	if m.context.Purpose.IsMAP() {
		reason = camel.MAPUserReason
	}
	m.send(m.writer.Abort(&m.c.Dialogue, reason))
}

// send reports false if no link would take the message, which closes the dialogue.
func (m *Machine) send(message []byte) bool {
	if message == nil {
		return true
	}
	m.address(m.c, m.c.peer)
	refusal := m.host.Send(m.c, &m.envelope, message)
	if refusal != "" {
		m.fail(fault{cause: measure.LinkDown, what: refusal})
		m.c.State, m.unsent = dialogue.Closed, true
	}
	if m.actual.Sub(m.now) > measure.DelayedAfter {
		m.c.flags |= delayed
	}
	m.c.messages = min(m.c.messages+1, manyMessages)
	return refusal == ""
}

// callOver is the last that the entity has to do with the call.
func (m *Machine) callOver() {
	m.entity.resolveAll()
	m.entity.free()
	m.leaveHook()
	m.host.Over(m.c)
}

func (m *Machine) finish() {
	c := m.c
	m.writer.Discard()
	c.State = dialogue.Closed
	if c.flags&lingering != 0 {
		m.lingering--
	} else {
		m.callOver()
	}
	m.last = m.result()
	m.host.Finished(c, &m.last)
	m.wheel.Set(m.slot, clock.Never)
	m.calls.Close(c.Local)
}

// after returns the deadline of a timer that guards a message to the SCP. It
// counts from the real time, so the worker's own lag cannot cause a time-out.
func (m *Machine) after(d time.Duration) clock.Time { return max(m.now, m.actual).Add(d) }

// invoke adds an operation to the next message.
func (m *Machine) invoke(op camel.Op, argument camel.Value) tcap.InvokeID {
	return m.writer.Invoke(&m.c.Dialogue, m.typ.Version, op, argument)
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
