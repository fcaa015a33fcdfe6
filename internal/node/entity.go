package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// entity is the behaviour of one kind of node, acting on the machine's current call.
type entity interface {
	// load takes the call in hand. The first time, it makes its state.
	load()
	// start begins an offered call.
	start()
	// opening writes the operation that opens it.
	opening(w *dialogue.Writer, d *dialogue.Dialogue)
	// perform executes the SCP's operation.
	perform(op camel.Op)
	// returned takes a result, and reports whether one was awaited.
	returned() bool
	// heard is called after the last component of a message.
	heard(ended bool)
	// deadline is when expire should next be called.
	deadline() clock.Time
	// expire handles one timer that has come.
	expire()
	// hangUp ends the call as its users would, if it is in a state to.
	hangUp()
	// standing says what becomes of the TCAP dialogue.
	standing() standing
	// resolveAll takes every request that is still outstanding as moot.
	resolveAll()
	// free is the last that is done with the call.
	free()
}

// standing is how a relationship with the SCP stands.
type standing uint8

const (
	ongoing standing = iota
	resting          // it goes on, but needs no TCAP dialogue for now
	over             // a pre-arranged end will do
	ended            // it needs a TC-END
)

// states holds what an entity keeps for each of its calls.
type states[T any] struct{ pool slab.Pool[T] }

// of returns a call's state, which starts as zero.
func (s *states[T]) of(c *Call) *T {
	if c.state == 0 {
		slot, state := s.pool.Take()
		*state, c.state = *new(T), slot+1
	}
	return s.pool.At(c.state - 1)
}

func (s *states[T]) free(c *Call) { s.pool.Free(c.state - 1) }

// wait is the state "waiting for instructions", for an entity that has one
// request outstanding at a time.
type wait struct {
	asked  request
	tssf   clock.Time // 0 unless waiting
	length time.Duration
	op     measure.Operation
}

func (w *wait) waiting() bool { return w.tssf != 0 }

func (m *Machine) await(w *wait, op measure.Operation) {
	*w = wait{m.ask(), m.after(m.cfg.Tssf), m.cfg.Tssf, op}
}

// prolong restarts Tssf, as any operation from the SCP does.
func (m *Machine) prolong(w *wait) {
	if w.waiting() && m.c.flags&closing == 0 {
		w.tssf = m.after(w.length)
	}
}

func (m *Machine) proceedFrom(w *wait) {
	m.resolve(w.op, &w.asked, byAnswer)
	w.tssf = 0
}

// resetTssf is ResetTimer. The timer restarts at prolong.
func (m *Machine) resetTssf(w *wait, seconds int32) {
	switch {
	case !w.waiting():
		m.refuse(camel.UnexpectedComponentSequence)
	case seconds < 0:
		m.refuse(camel.ParameterOutOfRange)
	default:
		w.length = time.Duration(seconds) * time.Second
	}
}

var silences = [measure.Operations]string{
	measure.AssistRequest: "no instruction after assistRequestInstructions", measure.UserInteraction: "no end of user interaction",
	measure.InitialDPSMS: "no instruction after initialDPSMS", measure.EventReportSMS: "no instruction after eventReportSMS",
	measure.InitialDPGPRS: "no instruction after initialDPGPRS", measure.EventReportGPRS: "no instruction after eventReportGPRS",
	measure.USSD: "no answer to processUnstructuredSS-Request", measure.USSDReply: "no answer to a USSD reply",
}

// giveUp handles the expiry of Tssf.
func (m *Machine) giveUp(w *wait) {
	m.timeOut(silences[w.op])
	m.resolve(w.op, &w.asked, byTimeOut)
	m.abort(camel.ApplicationTimerExpired)
}

func (m *Machine) endedTooSoon() {
	m.fail(fault{cause: measure.ProtocolError, what: "dialogue ended with the call still waiting for instructions"})
}

// armed is the detection points of an smsSSF or a gprsSSF, a bit for each event type.
type armed struct{ request, notify uint16 }

func (a *armed) all() uint16 { return a.request | a.notify }

func (a *armed) disarm(set uint16) { a.request, a.notify = a.request&^set, a.notify&^set }

// set arms or disarms an event, and reports whether it is among the allowed.
func (a *armed) set(event uint8, mode camel.MonitorMode, allowed uint16) bool {
	bit := uint16(1) << event
	a.disarm(bit)
	switch mode {
	case camel.Interrupted:
		a.request |= bit
	case camel.NotifyAndContinue:
		a.notify |= bit
	}
	return allowed&bit != 0 && mode <= camel.Transparent
}

// messageType is how an armed event is reported.
func (a *armed) messageType(bit uint16) ber.Opt[camel.MiscCallInfo] {
	if a.request&bit != 0 {
		return ber.Some(camel.MiscCallInfo{MessageType: camel.Request})
	}
	return ber.Some(camel.MiscCallInfo{MessageType: camel.Notification})
}

// allowed refuses the operation in hand unless the state is right for it.
func (m *Machine) allowed(right bool) bool {
	if !right {
		m.refuse(camel.UnexpectedComponentSequence)
	}
	return right
}

func (m *Machine) networkFails() bool { return m.draw(forFate, 0).Unit() < m.typ.NetworkFails }
