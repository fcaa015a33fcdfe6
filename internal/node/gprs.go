package node

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

// gprsSSF is the control of packet data (TS 29.078 clause 13 and 14.1.4).
//
// Its Call is a GPRS dialogue, which has a TCAP dialogue only while something is
// being said. It is about one PDP context or, from an attach, about a session
// that has one. Nothing new is reported until the last report has its answers.
type gprsSSF struct {
	*Machine
	s      *packetSession
	states states[packetSession]
	args   struct {
		context camel.PDPContextArg
		connect camel.ConnectGPRSArg
		release camel.GPRSReleaseArg
		request camel.RequestReportGPRSEventArg
		report  camel.EventReportGPRSArg
		grant   camel.ApplyChargingGPRSArg
		usage   camel.ApplyChargingReportGPRSArg
		furnish camel.FurnishChargingInformationGPRSArg
		advice  camel.SendChargingInformationGPRSArg
		reset   camel.ResetTssfArg
	}
	scratch [2][32]byte
}

// ownPDPID is the id of a session's PDP context.
const ownPDPID camel.PDPID = 1

// scope is what an operation is about.
type scope uint8

const (
	theSession scope = iota
	theContext
	scopes
)

// packetSession is one GPRS dialogue.
type packetSession struct {
	wait
	armed
	lasting uint16 // the events armed for any PDP context, which stay armed
	meters  [gauges]packetMeter
	tariffs [scopes]clock.Time // the coming switches
	since   [scopes]clock.Time // when each became active

	id           uint32 // its first transaction id, which is even and gives its reference
	scfReference ber.Opt[int32]

	at, next camel.GPRSEventType // the last detection point met, and the coming one
	nextAt   clock.Time
	moves    uint32
	exists   [scopes]bool
	released [scopes]bool // by the message in hand
	bySCP    bool         // it opened the present TCAP dialogue

	resumed bool // by the message in hand

	reports  [maxReports]packetReport // those that await their results
	owed     uint8                    // how many
	resultBy clock.Time
}

// referenceID is the id that our half of a reference stands for.
func referenceID(r camel.GPRSReference) uint32 { return uint32(r.Destination.V) << 1 }

func (x *gprsSSF) load() {
	x.s = x.states.of(x.c)
	if x.s.bySCP {
		x.context = camel.ForSCFGPRS.Context(x.typ.Version)
	}
}

func (x *gprsSSF) free() {
	if x.s.id != x.c.Local {
		x.calls.Forget(x.s.id)
	}
	x.states.free(x.c)
}

func (x *gprsSSF) start() {
	s := x.s
	x.c.Local = x.calls.MakeEven(x.c.Local)
	s.id, s.at = x.c.Local, camel.Attach
	s.exists[theSession] = x.typ.Kind == Attach
	if x.typ.Kind == GPRS {
		s.exists[theContext], s.at = true, camel.ContextEstablishment
		if x.typ.InitialDP.GPRS.EventType == camel.ContextAcknowledgement {
			s.at = camel.ContextAcknowledgement
		}
	}
	x.await(&s.wait, measure.InitialDPGPRS)
}

func (x *gprsSSF) opening(w *dialogue.Writer, d *dialogue.Dialogue) {
	arg := &x.initialDPs[x.c.Type]
	arg.fillGPRS(x.Machine, x.c, &x.parties)
	whole := arg.GPRS
	switch a := &arg.GPRS; {
	case x.typ.Kind == Attach:
		a.AccessPointName, a.EndUserAddress.Set, a.QualityOfService.Set, a.PDPInitiationType.Set = nil, false, false, false
	case a.EventType == camel.ContextAcknowledgement:
		var known camel.AcknowledgementInfo
		x.describeContext(&known)
		a.ChargingID, a.EndUserAddress, a.QualityOfService, a.GGSNAddress = known.ChargingID, known.EndUserAddress, known.QualityOfService, known.GGSNAddress
	}
	d.Local, w.UserInformation = x.s.id, x.reference(ber.Opt[int32]{})
	w.Invoke(d, x.typ.Version, camel.InitialDPGPRS, arg)
	arg.GPRS = whole
}

func (x *gprsSSF) reference(scf ber.Opt[int32]) []byte {
	r := camel.GPRSReference{Destination: scf, Origination: ber.Some(int32(x.s.id >> 1))}
	return r.AppendUserInformation(x.scratch[0][:0])
}

// reopen prepares a new TCAP dialogue, with a transaction id of its own.
func (x *gprsSSF) reopen(bySCP bool) {
	if x.c.Local != x.s.id {
		x.calls.Forget(x.c.Local)
	}
	x.c.Local, x.s.bySCP, x.context = x.calls.Name(x.slot), bySCP, x.typ.context
	x.load()
}

// resume finds the GPRS dialogue that a Begin names, or says why it cannot.
func (x *gprsSSF) resume(begin *tcap.Message) (camel.AbortReason, bool) {
	r, err := camel.FindGPRSReference(begin.Dialogue.UserInformation)
	slot, c := x.calls.Find(referenceID(r))
	if err == nil && !r.Destination.Set {
		return camel.MissingReference, false
	}
	if err != nil || c == nil || x.cfg.Types[c.Type].Kind.Purpose() != camel.ForGPRS {
		return camel.InvalidReference, false
	}
	x.Machine.load(slot, c)
	switch {
	case x.s.id != referenceID(r):
		return camel.InvalidReference, false
	case c.State != dialogue.Idle:
		return camel.OverlappingDialogue, false
	}
	x.reopen(true)
	return 0, true
}

// pdpID names a scope in a report. A dialogue about one PDP context needs none.
func (x *gprsSSF) pdpID(of scope) ber.Opt[camel.PDPID] {
	if of == theContext && x.typ.Kind == Attach {
		return ber.Some(ownPDPID)
	}
	return ber.Opt[camel.PDPID]{}
}

// scopeOf finds what an operation is about, or refuses it.
func (x *gprsSSF) scopeOf(id ber.Opt[camel.PDPID]) (scope, bool) {
	switch {
	case x.typ.Kind == GPRS:
		return theContext, true
	case !id.Set:
		return theSession, true
	case id.V == ownPDPID && x.s.at != camel.Attach:
		return theContext, true
	}
	x.refuse(camel.UnknownPDPID)
	return 0, false
}

func (x *gprsSSF) perform(op camel.Op) {
	switch s, args := x.s, &x.args; op {
	case camel.ActivityTestGPRS:
		x.succeed(nil)
	case camel.ContinueGPRS:
		if len(x.component.Parameter) == 0 || x.parse(&args.context) && x.knows(args.context.PDPID) {
			x.goOn()
		}
	case camel.ConnectGPRS:
		if x.parse(&args.connect) && x.knows(args.connect.PDPID) && x.allowed(s.waiting() && s.at == camel.ContextEstablishment) {
			x.goOn()
		}
	case camel.ReleaseGPRS:
		x.release()
	case camel.RequestReportGPRSEvent:
		x.arm()
	case camel.CancelGPRS:
		x.cancel()
	case camel.ApplyChargingGPRS:
		x.applyCharging()
	case camel.FurnishChargingInformationGPRS:
		if x.parse(&args.furnish) {
			x.knows(args.furnish.Characteristics.V.Value.V.Sequence1.PDPID)
		}
	case camel.SendChargingInformationGPRS:
		if x.parse(&args.advice) {
			x.knows(args.advice.Characteristics.Value.V.PDPID)
		}
	case camel.ResetTimerGPRS:
		if x.parse(&args.reset) {
			x.resetTssf(&s.wait, args.reset.Seconds)
		}
	default:
		x.unrecognized()
		return
	}
	x.prolong(&x.s.wait)
}

func (x *gprsSSF) knows(id ber.Opt[camel.PDPID]) bool {
	_, known := x.scopeOf(id)
	return known
}

// release takes effect in heard, when it is known which dialogue the reports go in.
func (x *gprsSSF) release() {
	if arg := &x.args.release; x.parse(arg) {
		if of, ok := x.scopeOf(arg.PDPID); ok {
			x.noteReleased(number.CauseValue(arg.Cause))
			x.s.released[of] = true
		}
	}
}

func (x *gprsSSF) heard(ended bool) {
	s := x.s
	resumed := s.resumed
	s.resumed = false
	if !s.scfReference.Set && !x.takeReference() {
		return
	}
	if ended { // it should have been left to us, but need not end the GPRS dialogue
		x.writer.Discard()
		if s.owed > 0 {
			x.fail(fault{cause: measure.ProtocolError, what: "dialogue ended with no result for a GPRS report"})
		}
	}
	goesOn := !ended || s.scfReference.Set && x.c.fault == 0
	if ended && goesOn {
		x.c.State = dialogue.Idle
	}
	for of := range scopes {
		if s.released[of] && goesOn {
			x.tearDown(of)
		} else if s.released[of] {
			x.proceedFrom(&s.wait)
		}
	}
	s.released = [scopes]bool{}
	if !goesOn && (s.charging() || s.request != 0 && !resumed) {
		x.endBySCP(measure.NoCause)
	}
	if !ended || !s.waiting() || x.writer.Pending() > 0 {
		return
	}
	if s.at == camel.Disconnect || s.at == camel.Detached { // a fair answer to the news
		x.goOn()
		s.resumed = false
	} else {
		x.endedTooSoon()
		x.c.State = dialogue.Closed
	}
}

// takeReference learns the SCP's half of the reference from its first reply. If
// that cannot be read, neither side could find the GPRS dialogue again.
func (x *gprsSSF) takeReference() bool {
	r, err := camel.FindGPRSReference(x.userInformation)
	if err != nil {
		x.fail(fault{cause: measure.DecodeError, op: "GPRS reference number", what: err.Error()})
		x.abort(camel.InvalidReference)
		return false
	}
	x.s.scfReference = r.Origination
	return true
}

func (x *gprsSSF) standing() standing {
	switch s := x.s; {
	case s.waiting() || s.owed > 0:
		return ongoing
	case s.all() == 0 && !s.charging() || s.exists == [scopes]bool{}:
		return ended
	}
	return resting
}

func (x *gprsSSF) deadline() clock.Time {
	s := x.s
	if s.waiting() || s.owed > 0 {
		return clock.Earlier(clock.Earlier(clock.Never, s.tssf), s.resultBy)
	}
	t := clock.Earlier(x.nextMove(), s.nextAt)
	for i := range s.meters {
		t = clock.Earlier(t, s.meters[i].expires)
	}
	return t
}

func (x *gprsSSF) expire() {
	switch s, t := x.s, x.deadline(); {
	case t == s.tssf:
		x.giveUp(&s.wait)
	case t == s.resultBy:
		x.timeOut("no result for a GPRS report")
		x.resolveReports(byTimeOut)
		x.abort(camel.ApplicationTimerExpired)
	case s.nextAt != 0 && s.nextAt <= x.now:
		x.meet(s.next)
	case t == x.nextMove():
		x.move()
	default:
		x.reportUsedUp()
	}
}

func (x *gprsSSF) hangUp() {
	switch s := x.s; {
	case s.waiting():
	case s.exists[theContext]:
		x.endByDrain(s.since[theContext] == 0)
		s.next, s.nextAt = camel.Disconnect, x.now
	case s.exists[theSession]:
		x.endByDrain(true) // unless its context has come and gone
		s.next, s.nextAt = camel.Detached, x.now
	}
}
