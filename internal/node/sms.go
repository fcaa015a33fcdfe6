package node

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// smsSSF is the control of short messages (TS 29.078 clause 12). A message waits
// for instructions, is on its way for the ring time, and then arrives or fails.
type smsSSF struct {
	*Machine
	s       *shortMessage
	states  states[shortMessage]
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
	wait
	armed
	arrives  clock.Time
	reported bool // an event
}

func (x *smsSSF) load()          { x.s = x.states.of(x.c) }
func (x *smsSSF) free()          { x.states.free(x.c) }
func (x *smsSSF) start()         { x.await(&x.s.wait, measure.InitialDPSMS) }
func (x *smsSSF) resolveAll()    { x.resolve(x.s.op, &x.s.asked, asMoot) }
func (x *smsSSF) returned() bool { return false }

func (x *smsSSF) opening(w *dialogue.Writer, d *dialogue.Dialogue) {
	arg := &x.initialDPs[x.c.Type]
	arg.fillSMS(x.Machine, x.c, &x.parties)
	w.Invoke(d, x.typ.Version, camel.InitialDPSMS, arg)
}

// atTrigger reports whether the message is still held where it began.
func (x *smsSSF) atTrigger() bool { return x.s.waiting() && x.s.op == measure.InitialDPSMS }

func (x *smsSSF) perform(op camel.Op) {
	switch s, args := x.s, &x.args; op {
	case camel.ContinueSMS: // of class 4: out of place, it has no error
		x.goOn(number.Digits{})
	case camel.ConnectSMS:
		if x.parse(&args.connect) && x.allowed(x.atTrigger()) {
			x.goOn(args.connect.DestinationSubscriberNumber.Digits())
		}
	case camel.ReleaseSMS:
		if x.parse(&args.release) && s.waiting() {
			if x.atTrigger() {
				x.noteReleased(number.CauseValue(args.release.Cause.V))
			}
			x.proceedFrom(&s.wait)
			s.armed = armed{}
		}
	case camel.RequestReportSMSEvent:
		if x.parse(&args.request) && x.allowed(s.waiting()) {
			x.arm()
		}
	case camel.FurnishChargingInformationSMS:
		if x.parse(&args.furnish) {
			x.allowed(s.waiting())
		}
	case camel.ResetTimerSMS:
		if x.parse(&args.reset) {
			x.resetTssf(&s.wait, args.reset.Seconds)
		}
	default:
		x.unrecognized()
		return
	}
	x.prolong(&x.s.wait)
}

// events returns the two ways in which the message can end.
func (x *smsSSF) events() (success, failure camel.SMSEventType) {
	if x.typ.Kind == TerminatingSMS {
		return camel.TSMSDelivery, camel.TSMSFailure
	}
	return camel.OSMSSubmission, camel.OSMSFailure
}

func (x *smsSSF) arm() {
	success, failure := x.events()
	next := x.s.armed
	for _, e := range x.args.request.Events {
		if !next.set(uint8(e.Type), e.Mode, 1<<success|1<<failure) {
			x.refuse(camel.UnexpectedDataValue)
			return
		}
	}
	if x.atTrigger() { // afterwards, neither can be met
		x.s.armed = next
	}
}

func (x *smsSSF) goOn(to number.Digits) {
	if x.atTrigger() {
		x.noteRouted(to)
		x.s.arrives, x.c.outcome = x.now.Add(x.typ.Ring.Draw(x.draw(forRing, 0))), measure.Submitted
		if x.networkFails() {
			x.c.outcome = measure.Undelivered
		} else if x.typ.Kind == TerminatingSMS {
			x.c.outcome = measure.Delivered
		}
	}
	x.proceedFrom(&x.s.wait)
	x.resumed = true
}

func (x *smsSSF) heard(ended bool) {
	switch s := x.s; {
	case !ended:
	case x.atTrigger():
		x.endedTooSoon()
	case s.request != 0 && !x.resumed:
		x.endBySCP(measure.NoCause)
	default: // a fair answer to the last report
		x.proceedFrom(&s.wait)
	}
	x.resumed = false
}

func (x *smsSSF) deadline() clock.Time {
	return clock.Earlier(clock.Earlier(clock.Never, x.s.arrives), x.s.tssf)
}

func (x *smsSSF) expire() {
	s, report := x.s, &x.args.report
	if s.waiting() {
		x.giveUp(&s.wait)
		return
	}
	const deliveryFailure, memoryFull = 3, 22
	success, failure := x.events()
	report.Reset()
	report.Type = success
	x.endBy(measure.BySubscriber)
	switch {
	case x.c.outcome == measure.Submitted:
		report.Info.Put().OSubmission = ber.Raw{}
	case x.c.outcome == measure.Delivered:
		report.Info.Put().TDelivery = ber.Raw{}
	case failure == camel.OSMSFailure:
		report.Type, report.Info.Put().OFailure.Put().FailureCause = failure, ber.Some(camel.Enum(deliveryFailure))
	default:
		report.Type, report.Info.Put().TFailure.Put().FailureCause = failure, ber.Some(camel.RPCause(memoryFull))
	}
	bit := uint16(1) << report.Type
	report.MiscCallInfo, s.reported = s.messageType(bit), s.all()&bit != 0
	if s.reported {
		x.invoke(camel.EventReportSMS, report)
	} else {
		x.c.flags |= partyLeft
	}
	if s.request&bit != 0 {
		x.await(&s.wait, measure.EventReportSMS)
	}
	s.armed, s.arrives = armed{}, 0
}

func (x *smsSSF) hangUp() { x.s.arrives = min(x.s.arrives, x.now) }

func (x *smsSSF) standing() standing {
	switch s := x.s; {
	case s.waiting() || s.all() != 0:
		return ongoing
	case !s.reported && x.typ.Version >= camel.V4: // TS 29.078 14.1.2.1.3
		return ended
	}
	return over
}
