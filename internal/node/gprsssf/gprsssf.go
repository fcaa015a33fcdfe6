// Package gprsssf is the control of packet data (TS 29.078 clause 13 and 14.1.4).
//
// Its call is a GPRS dialogue, which has a TCAP dialogue only while something is
// being said. It is about one PDP context or, from an attach, about a session
// that has one. Nothing new is reported until the last report has its answers.
package gprsssf

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Role joins the gprsSSF to a machine.
var Role = node.Role{
	Purposes:  []camel.Purpose{camel.ForGPRS},
	New:       func(t node.Turn) node.Entity { return &gprsSSF{turn: t, tc: t.TC, books: t.Books} },
	ResumedBy: []camel.Purpose{camel.ForSCFGPRS},
	Addressee: func(_ *node.Config, _ *camel.Context, userInformation, _ []byte) node.Addressee {
		r, _ := camel.FindGPRSReference(userInformation) // whoever handles it reports the error
		return node.Addressee{ID: ber.Some(node.Reference(r.Destination.V).ID())}
	},
}

type gprsSSF struct {
	turn  node.Turn
	tc    node.TC
	books node.Books

	s      *packetSession
	states node.States[packetSession]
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
	node.Waiting
	node.Armed
	lasting uint16 // the events armed for any PDP context, which stay armed
	meters  [gauges]packetMeter
	tariffs [scopes]clock.Time // the coming switches
	since   [scopes]clock.Time // when each became active

	reference    node.Reference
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

func (x *gprsSSF) Load() {
	x.s = x.states.Of(x.turn)
	if x.s.bySCP {
		x.tc.UseContext(camel.ForSCFGPRS)
	}
}

func (x *gprsSSF) Free() {
	x.tc.DropReference(x.s.reference)
	x.states.Free(x.turn)
}

func (x *gprsSSF) Start() {
	s := x.s
	x.turn.OnHook()
	s.reference, s.at = x.tc.NewReference(), camel.Attach
	s.exists[theSession] = x.turn.Type().Kind == node.Attach
	if x.turn.Type().Kind == node.GPRS {
		s.exists[theContext], s.at = true, camel.ContextEstablishment
		if x.turn.Type().InitialDP.GPRS.EventType == camel.ContextAcknowledgement {
			s.at = camel.ContextAcknowledgement
		}
	}
	x.turn.Await(&s.Waiting, measure.InitialDPGPRS)
}

func (x *gprsSSF) Opening() (camel.Op, camel.Value, []byte) {
	whole, a := x.turn.InitialDPGPRS()
	switch {
	case x.turn.Type().Kind == node.Attach:
		a.AccessPointName, a.EndUserAddress.Set, a.QualityOfService.Set, a.PDPInitiationType.Set = nil, false, false, false
	case a.EventType == camel.ContextAcknowledgement:
		var known camel.AcknowledgementInfo
		x.describeContext(&known)
		a.ChargingID, a.EndUserAddress, a.QualityOfService, a.GGSNAddress = known.ChargingID, known.EndUserAddress, known.QualityOfService, known.GGSNAddress
	}
	return camel.InitialDPGPRS, whole, x.references(ber.Opt[int32]{})
}

// references is the user information of a Begin.
func (x *gprsSSF) references(scf ber.Opt[int32]) []byte {
	r := camel.GPRSReference{Destination: scf, Origination: ber.Some(int32(x.s.reference))}
	return r.AppendUserInformation(x.scratch[0][:0])
}

// reopen prepares a new TCAP dialogue, with a transaction id of its own.
func (x *gprsSSF) reopen(bySCP bool) {
	x.tc.Renew(x.s.reference)
	x.s.bySCP = bySCP
	x.tc.UseContext(camel.ForGPRS)
	x.Load()
}

// Resume finds the GPRS dialogue that a Begin names, or says why it cannot.
func (x *gprsSSF) Resume(userInformation []byte) (camel.AbortReason, bool) {
	r, err := camel.FindGPRSReference(userInformation)
	switch ours := node.Reference(r.Destination.V); {
	case err == nil && !r.Destination.Set:
		return camel.MissingReference, false
	case err != nil || !x.tc.Recall(x, ours) || x.s.reference != ours:
		return camel.InvalidReference, false
	case !x.tc.Idle():
		return camel.OverlappingDialogue, false
	}
	x.reopen(true)
	return 0, true
}

// pdpID names a scope in a report. A dialogue about one PDP context needs none.
func (x *gprsSSF) pdpID(of scope) ber.Opt[camel.PDPID] {
	if of == theContext && x.turn.Type().Kind == node.Attach {
		return ber.Some(ownPDPID)
	}
	return ber.Opt[camel.PDPID]{}
}

// scopeOf finds what an operation is about, or refuses it.
func (x *gprsSSF) scopeOf(id ber.Opt[camel.PDPID]) (scope, bool) {
	switch {
	case x.turn.Type().Kind == node.GPRS:
		return theContext, true
	case !id.Set:
		return theSession, true
	case id.V == ownPDPID && x.s.at != camel.Attach:
		return theContext, true
	}
	x.tc.Refuse(camel.UnknownPDPID)
	return 0, false
}

func (x *gprsSSF) Perform(op camel.Op) {
	s, args := x.s, &x.args
	switch op {
	case camel.ActivityTestGPRS:
		x.tc.Succeed(nil)
	case camel.ContinueGPRS:
		if len(x.tc.Parameter()) == 0 || x.tc.Parse(&args.context) && x.knows(args.context.PDPID) {
			x.goOn()
		}
	case camel.ConnectGPRS:
		if x.tc.Parse(&args.connect) && x.knows(args.connect.PDPID) && x.tc.Allowed(s.Suspended() && s.at == camel.ContextEstablishment) {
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
		if x.tc.Parse(&args.furnish) {
			x.knows(args.furnish.Characteristics.V.Value.V.Sequence1.PDPID)
		}
	case camel.SendChargingInformationGPRS:
		if x.tc.Parse(&args.advice) {
			x.knows(args.advice.Characteristics.Value.V.PDPID)
		}
	case camel.ResetTimerGPRS:
		if x.tc.Parse(&args.reset) {
			x.turn.ResetTssf(&s.Waiting, args.reset.Seconds)
		}
	default:
		x.tc.Unrecognized()
		return
	}
	x.turn.Prolong(&x.s.Waiting)
}

func (x *gprsSSF) knows(id ber.Opt[camel.PDPID]) bool {
	_, known := x.scopeOf(id)
	return known
}

// release takes effect in heard, when it is known which dialogue the reports go in.
func (x *gprsSSF) release() {
	if arg := &x.args.release; x.tc.Parse(arg) {
		if of, ok := x.scopeOf(arg.PDPID); ok {
			x.books.NoteReleased(number.CauseValue(arg.Cause))
			x.s.released[of] = true
		}
	}
}

func (x *gprsSSF) Heard(ended bool) {
	s := x.s
	resumed := s.resumed
	s.resumed = false
	if !s.scfReference.Set && !x.takeReference() {
		return
	}
	if ended { // it should have been left to us, but need not end the GPRS dialogue
		x.tc.Discard()
		if s.owed > 0 {
			x.books.Fail(node.Fault{Cause: measure.ProtocolError, What: "dialogue ended with no result for a GPRS report"})
		}
	}
	goesOn := !ended || s.scfReference.Set && !x.books.Failed()
	if ended && goesOn {
		x.tc.Rest()
	}
	for of := range scopes {
		if s.released[of] && goesOn {
			x.tearDown(of)
		} else if s.released[of] {
			x.turn.ProceedFrom(&s.Waiting)
		}
	}
	s.released = [scopes]bool{}
	if !goesOn && (s.charging() || s.Request != 0 && !resumed) {
		x.books.EndBySCP(measure.NoCause)
	}
	if !ended || !s.Suspended() || x.tc.Pending() {
		return
	}
	if s.at == camel.Disconnect || s.at == camel.Detached { // a fair answer to the news
		x.goOn()
		s.resumed = false
	} else {
		x.books.EndedTooSoon()
		x.tc.Close()
	}
}

// takeReference learns the SCP's half of the reference from its first reply. If
// that cannot be read, neither side could find the GPRS dialogue again.
func (x *gprsSSF) takeReference() bool {
	r, err := camel.FindGPRSReference(x.tc.UserInformation())
	if err != nil {
		x.books.Fail(node.Fault{Cause: measure.DecodeError, Op: "GPRS reference number", What: err.Error()})
		x.tc.Abort(camel.InvalidReference)
		return false
	}
	x.s.scfReference = r.Origination
	return true
}

func (x *gprsSSF) Standing() node.Standing {
	switch s := x.s; {
	case s.Suspended() || s.owed > 0:
		return node.Ongoing
	case s.All() == 0 && !s.charging() || s.exists == [scopes]bool{}:
		return node.Ended
	}
	return node.Resting
}

func (x *gprsSSF) Deadline() clock.Time {
	s := x.s
	if s.Suspended() || s.owed > 0 {
		return clock.Earlier(clock.Earlier(clock.Never, s.Tssf), s.resultBy)
	}
	t := clock.Earlier(x.nextMove(), s.nextAt)
	for i := range s.meters {
		t = clock.Earlier(t, s.meters[i].expires)
	}
	return t
}

func (x *gprsSSF) Expire() {
	switch s, t := x.s, x.Deadline(); {
	case t == s.Tssf:
		x.turn.GiveUp(&s.Waiting)
	case t == s.resultBy:
		x.books.TimeOut("no result for a GPRS report")
		x.resolveReports(node.ByTimeOut)
		x.tc.Abort(camel.ApplicationTimerExpired)
	case s.nextAt != 0 && s.nextAt <= x.turn.Now():
		x.meet(s.next)
	case t == x.nextMove():
		x.move()
	default:
		x.reportUsedUp()
	}
}

func (x *gprsSSF) HangUp() {
	switch s := x.s; {
	case s.Suspended():
	case s.exists[theContext]:
		x.books.EndByDrain(s.since[theContext] == 0)
		s.next, s.nextAt = camel.Disconnect, x.turn.Now()
	case s.exists[theSession]:
		x.books.EndByDrain(true) // unless its context has come and gone
		s.next, s.nextAt = camel.Detached, x.turn.Now()
	}
}
