// Package smsssf is the control of short messages (TS 29.078 clause 12). A message
// waits for instructions, is on its way for the ring time, and then arrives or fails.
package smsssf

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Role joins the smsSSF to a machine.
var Role = node.Role{
	Purposes: []camel.Purpose{camel.ForSMS},
	New:      func(t node.Turn) node.Entity { return &smsSSF{turn: t, tc: t.TC, books: t.Books} },
}

type smsSSF struct {
	turn  node.Turn
	tc    node.TC
	books node.Books

	s       *shortMessage
	states  node.States[shortMessage]
	resumed bool // by the message being received
	args    struct {
		connect camel.ConnectSMSArg
		release camel.ReleaseSMSArg
		request camel.RequestReportSMSEventArg
		report  camel.EventReportSMSArg
		furnish camel.FurnishChargingInformationSMSArg
		reset   camel.ResetTssfArg
	}
}

type shortMessage struct {
	node.Waiting
	node.Armed
	arrives  clock.Time
	arrived  bool
	reported bool // that it has
}

func (x *smsSSF) Load()          { x.s = x.states.Of(x.turn) }
func (x *smsSSF) Free()          { x.states.Free(x.turn) }
func (x *smsSSF) ResolveAll()    { x.books.Resolve(x.s.Op, &x.s.Asked, node.AsMoot) }
func (x *smsSSF) Returned() bool { return false }

func (x *smsSSF) Start() {
	x.turn.OnHook()
	x.turn.Await(&x.s.Waiting, measure.InitialDPSMS)
}

func (x *smsSSF) Opening() (camel.Op, camel.Value, []byte) {
	return camel.InitialDPSMS, x.turn.InitialDPSMS(), nil
}

// atTrigger reports whether the message is still held where it began.
func (x *smsSSF) atTrigger() bool { return x.s.Suspended() && x.s.Op == measure.InitialDPSMS }

func (x *smsSSF) Perform(op camel.Op) {
	s, args := x.s, &x.args
	switch op {
	case camel.ContinueSMS: // of class 4: out of place, it has no error
		x.goOn(number.Digits{})
	case camel.ConnectSMS:
		if x.tc.Parse(&args.connect) && x.tc.Allowed(x.atTrigger()) {
			x.goOn(args.connect.DestinationSubscriberNumber.Digits())
		}
	case camel.ReleaseSMS:
		if x.tc.Parse(&args.release) && s.Suspended() {
			if x.atTrigger() {
				x.books.NoteReleased(number.CauseValue(args.release.Cause.V))
			}
			x.turn.ProceedFrom(&s.Waiting)
			s.Armed = node.Armed{}
		}
	case camel.RequestReportSMSEvent:
		if x.tc.Parse(&args.request) && x.tc.Allowed(s.Suspended()) {
			x.arm()
		}
	case camel.FurnishChargingInformationSMS:
		if x.tc.Parse(&args.furnish) {
			x.tc.Allowed(s.Suspended())
		}
	case camel.ResetTimerSMS:
		if x.tc.Parse(&args.reset) {
			x.turn.ResetTssf(&s.Waiting, args.reset.Seconds)
		}
	default:
		x.tc.Unrecognized()
		return
	}
	x.turn.Prolong(&x.s.Waiting)
}

// events returns the two ways in which the message can end.
func (x *smsSSF) events() (success, failure camel.SMSEventType) {
	if x.turn.Type().Kind == node.TerminatingSMS {
		return camel.TSMSDelivery, camel.TSMSFailure
	}
	return camel.OSMSSubmission, camel.OSMSFailure
}

func (x *smsSSF) arm() {
	success, failure := x.events()
	next := x.s.Armed
	for _, e := range x.args.request.Events {
		if !next.Set(uint8(e.Type), e.Mode, 1<<success|1<<failure) {
			x.tc.Refuse(camel.UnexpectedDataValue)
			return
		}
	}
	if x.atTrigger() { // afterwards, neither can be met
		x.s.Armed = next
	}
}

func (x *smsSSF) goOn(to number.Digits) {
	if x.atTrigger() {
		x.books.NoteRouted(to)
		x.s.arrives = x.turn.Now().Add(x.turn.Type().Ring.Draw(x.turn.Draw(node.ForRing, 0)))
		x.books.SetOutcome(measure.Submitted)
		if x.turn.NetworkFails() {
			x.books.SetOutcome(measure.Undelivered)
		} else if x.turn.Type().Kind == node.TerminatingSMS {
			x.books.SetOutcome(measure.Delivered)
		}
	}
	x.turn.ProceedFrom(&x.s.Waiting)
	x.resumed = true
}

func (x *smsSSF) Heard(ended bool) {
	switch s := x.s; {
	case !ended:
	case x.atTrigger():
		x.books.EndedTooSoon()
	case s.Request != 0 && !x.resumed:
		x.books.EndBySCP(measure.NoCause)
	default: // a fair answer to the last report
		x.turn.ProceedFrom(&s.Waiting)
	}
	x.resumed = false
}

func (x *smsSSF) Deadline() clock.Time {
	return clock.Earlier(clock.Earlier(clock.Never, x.s.arrives), x.s.Tssf)
}

func (x *smsSSF) Expire() {
	s, report := x.s, &x.args.report
	if s.Suspended() {
		x.turn.GiveUp(&s.Waiting)
		return
	}
	const deliveryFailure, memoryFull = 3, 22
	success, failure := x.events()
	report.Reset()
	report.Type = success
	x.books.EndBy(measure.BySubscriber)
	switch {
	case x.books.Outcome() == measure.Submitted:
		report.Info.Put().OSubmission = ber.Raw{}
	case x.books.Outcome() == measure.Delivered:
		report.Info.Put().TDelivery = ber.Raw{}
	case failure == camel.OSMSFailure:
		report.Type, report.Info.Put().OFailure.Put().FailureCause = failure, ber.Some(camel.Enum(deliveryFailure))
	default:
		report.Type, report.Info.Put().TFailure.Put().FailureCause = failure, ber.Some(camel.RPCause(memoryFull))
	}
	bit := uint16(1) << report.Type
	report.MiscCallInfo, s.reported = s.MessageType(bit), s.All()&bit != 0
	if s.reported {
		x.tc.Invoke(camel.EventReportSMS, report)
	}
	if s.Request&bit != 0 {
		x.turn.Await(&s.Waiting, measure.EventReportSMS)
	}
	s.Armed, s.arrives, s.arrived = node.Armed{}, 0, true
}

func (x *smsSSF) HangUp() { x.s.arrives = min(x.s.arrives, x.turn.Now()) }

// Standing follows TS 29.078 14.1.2.1.3. An SCP that is told of no event is
// owed an End: in CAP v4 always, and before that if it was waiting for one.
func (x *smsSSF) Standing() node.Standing {
	switch s := x.s; {
	case s.Suspended() || s.All() != 0:
		return node.Ongoing
	case !s.reported && (s.arrived || x.turn.Type().Version >= camel.V4):
		return node.Ended | node.EmptyEnd
	}
	return node.Over | node.EmptyEnd
}
