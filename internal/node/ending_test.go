package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/ussd"
)

// talking returns a prepaid call that has just been answered.
func talking(t *testing.T, call string, mode camel.MonitorMode, period time.Duration) (*rig, *end) {
	t.Helper()
	r := newRig(t, call)
	scp := r.call()
	scp.send(arm(on(camel.ODisconnect, mode, 1)), grant(period), goOn)
	r.wait(2 * time.Second)
	return r, scp
}

func TestACallThatTheSCPCutsShortFailsUnlessTheProfileAllowsIt(t *testing.T) {
	const byRelease, byEnd = "unexpected: cut short by a release with cause 31", "unexpected: cut short by the end of the dialogue"
	cut := []part{release(number.NormalUnspecified)}
	for _, c := range []struct {
		expect string
		last   []part
		want   string
	}{
		{"routed", cut, byRelease},
		{"routed", nil, byEnd},
		{"{granted: 1s}", cut, byRelease},
		{"{may_cut: 41}", cut, byRelease},
		{"{may_cut: [41, 31]}", cut, "answered"},
		{"{may_cut: 31}", nil, byEnd},
		{"{may_cut: none}", nil, "answered"},
		{"may_cut", cut, "answered"},
		{"{released_with: 31}", cut, "answered"},
		{"anything", nil, "answered"},
	} {
		r, scp := talking(t, "hold: 1m, expect: "+c.expect, ask, time.Minute)
		scp.finish(c.last...)
		r.done(c.want)
		r.endedBy("scp")
	}
}

func TestAllowingCutsStillExpectsTheCallToBeRouted(t *testing.T) {
	r := newRig(t, "expect: may_cut")
	r.call().finish(release(number.Congestion))
	r.done("unexpected: released with cause 42 (congestion)")
}

func TestAnSCPMayLetGoOfACallThatGoesOn(t *testing.T) {
	for name, c := range map[string]struct {
		mode camel.MonitorMode
		last []part
		want string
	}{
		"by continuing it":           {ask, []part{goOn}, "subscriber"},
		"by cancelling its requests": {ask, []part{op(camel.Cancel, &camel.CancelArg{AllRequests: true})}, "subscriber"},
		"if it was only watching":    {tell, nil, "subscriber"},
		"but not by just leaving it": {ask, nil, "scp"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "expect: may_cut")
			scp := r.call()
			scp.send(arm(on(camel.ODisconnect, c.mode, 1)), goOn)
			r.wait(3 * time.Second)
			scp.finish(c.last...)
			r.done("answered")
			r.endedBy(c.want)
		})
	}
}

func TestAReleaseAfterTheCallHasRunItsCourseIsNoCut(t *testing.T) {
	r := newRig(t, "outcomes: busy")
	scp := r.call()
	scp.send(arm(on(camel.OCalledPartyBusy, ask, 2)), goOn)
	r.wait(time.Second)
	r.expect("Continue: eventReportBCSM")
	scp.send(toResource, announce(1))
	r.wait(time.Second)
	r.expect("Continue: specializedResourceReport")
	scp.finish(release(number.UserBusy))
	r.done("busy")
	r.endedBy("subscriber")
}

func TestAFollowOnCallCanBeCutShort(t *testing.T) {
	r := newRig(t, "hold: 1s, hang_up: called")
	scp := r.call()
	scp.send(arm(on(camel.ODisconnect, ask, 2)), goOn)
	r.wait(3 * time.Second)
	r.expect("Continue: eventReportBCSM")
	scp.send(arm(on(camel.ODisconnect, ask, 2)), connect("2"))
	scp.finish(release(number.NormalClearing))
	r.done("unexpected: cut short by a release with cause 16")
}

func TestDisconnectingOneOfTwoPartiesCutsTheCall(t *testing.T) {
	r, scp := answeredCall(t)
	scp.finish(op(camel.DisconnectLeg, &camel.DisconnectLegArg{LegToBeReleased: camel.Sending(2)}), resumeFirstSegment)
	r.done("unexpected: cut short by a release with cause 31")
}

func TestOtherKindsOfCallCanBeCutShort(t *testing.T) {
	r := newRig(t, "kind: sms")
	scp := r.shortMessage()
	scp.send(armSMS(ask, camel.OSMSFailure), continueSMS)
	scp.finish()
	r.done("unexpected: cut short by the end of the dialogue")

	r = newRig(t, "kind: gprs, hold: 1h")
	scp, _ = r.startGPRS()
	scp.send(armGPRS(ask, camel.ContextAcknowledgement), continueGPRS)
	r.expect("End")
	r.wait(2 * time.Second)
	r.report("eventReportGPRS", "request", confirm, op(camel.ReleaseGPRS, &camel.GPRSReleaseArg{Cause: 199}))
	r.done("unexpected: cut short by a release with cause 199")

	r = newRig(t, "kind: ussd")
	r.offer(0)
	scp = r.accept("Begin: processUnstructuredSS-Request")
	scp.send(op(camel.USSDRequest, &camel.USSD{Text: testkit.Must(ussd.Encode("1 or 2?", ussd.GSM7))}))
	scp.finish()
	r.done("unexpected: cut short by the end of the dialogue")
}

func TestTheExpiryOfALastGrantIsAnEndingOfItsOwn(t *testing.T) {
	r := newRig(t, "hold: 1h")
	scp := r.call()
	scp.send(grant(time.Second, (*camel.TimeDurationCharging).ReleaseWithTone), goOn)
	r.wait(3 * time.Second)
	r.expect("Continue: applyChargingReport", "legActive false")
	scp.finish(release(number.NormalUnspecified))
	r.done("answered")
	r.endedBy("expiry")
}

func TestTheDrainDoesNotTurnAWaitIntoASuccess(t *testing.T) {
	t.Run("after a prompt", func(t *testing.T) {
		r := newRig(t, "")
		r.call().send(toResource, prompt(camel.CollectedDigits{MaximumNbOfDigits: 1}))
		r.wait(time.Second)
		r.expect("Continue: returnResult promptAndCollectUserInformation")
		r.hangUp()
		r.expectNothing()
		r.wait(10 * time.Second)
		r.expect("Abort: user, application-timer-expired")
		r.done("tssf_timeout: no instruction during user interaction")
		r.sampled("initial_dp 0s", "user_interaction 10.8s timed out")
	})
	t.Run("for a grant", func(t *testing.T) {
		r, _ := talking(t, "hold: 1h", tell, time.Second)
		r.wait(time.Second)
		r.expect("Continue: applyChargingReport")
		r.hangUp()
		r.wait(10 * time.Second)
		r.expect("Abort: user, application-timer-expired")
		r.done("tssf_timeout: no applyCharging within Tccd")
	})
}

// TS 29.078 14.1.1.1: the dialogue is kept for errors until the operation timer expires.
func TestTheSCPMayStillRefuseTheLastReport(t *testing.T) {
	refuse := func(e *end) {
		e.writer.Error(camel.V2, 2, camel.SystemFailure, &camel.ErrorReason{Reason: ber.Some(camel.Enum(0))})
	}
	abort := func(e *end) { e.deliver(e.writer.Abort(&e.Dialogue, camel.NoReasonGiven)) }
	for _, c := range []struct {
		expect string
		react  func(*end)
		want   string
	}{
		{"routed", func(e *end) { e.finish(refuse) }, "return_error: systemFailure"},
		{"routed", abort, "user_abort: no-reason-given after the call had ended"},
		{"may_abort", abort, "answered"},
		{"may_abort", func(e *end) { e.finish(refuse) }, "return_error: systemFailure"},
		{"routed", func(e *end) { e.finish() }, "answered"},
		{"routed", func(e *end) { e.send(release(number.NormalClearing)) }, "answered"},
		{"routed", func(*end) {}, "answered"},
	} {
		r, scp := talking(t, "expect: "+c.expect, tell, time.Minute)
		r.wait(5 * time.Second)
		r.expect("Continue: applyChargingReport, eventReportBCSM")
		testkit.Equal(t, "open calls and engaged subscribers", r.machine.Open()+len(r.engaged), 0)
		r.wait(9 * time.Second)
		c.react(scp)
		r.done(c.want)
	}
}

func TestAnAbortInMidCallIsNeverANormalEnd(t *testing.T) {
	r, scp := talking(t, "expect: may_abort", ask, time.Minute)
	scp.deliver(scp.writer.Abort(&scp.Dialogue, camel.NoReasonGiven))
	r.done("user_abort: no-reason-given")
	r.endedBy("fault")
}

func TestACallerHangsUpOnAnEndlessAnnouncement(t *testing.T) {
	endless := announce(1, func(a *camel.PlayAnnouncementArg) { a.InformationToSend.InbandInfo.V.Duration = ber.Some[int32](0) })
	for tssf, listens := range map[string]time.Duration{"5m": 30 * time.Second, "8s": 8 * time.Second} {
		for _, assisted := range []bool{false, true} {
			r := newRig(t, "cap: 3, expect: announcement", "ssfs.tssf_ui="+tssf)
			scp := r.call()
			if assisted {
				scp.send(arm(on(camel.OAbandon, tell, 1)), temporaryConnection(nil))
				r.accept("Begin: assistRequestInstructions").send(toResource, endless)
			} else {
				scp.send(arm(on(camel.OAbandon, tell, 1)), toResource, endless)
			}
			r.wait(listens - time.Second)
			r.expectNothing()
			r.wait(time.Second)
			r.expect("Continue: eventReportBCSM", "oAbandon")
			if assisted {
				r.expect("End")
			}
			r.done("abandoned")
		}
	}
}

// TS 29.078 14.1.1.2.
func TestOperationsAfterARefusedOneAreDiscarded(t *testing.T) {
	r := newRig(t, "cap: 3")
	scp := r.call()
	scp.send(arm(on(camel.ODisconnect, ask, 9)), grant(0), arm(on(camel.OAnswer, tell, 2)), goOn)
	r.expect("Continue: returnError unknownLegID")
	r.wait(5 * time.Second)
	r.expectNothing()
	scp.finish(release(number.NormalUnspecified))
	r.done("protocol_error: requestReportBCSMEvent: unknownLegID")
}

// TS 29.078 14.1.2.1.3.
func TestAnSMSSSFThatGoesIdleWithNothingReportedSaysSoInCAPv4(t *testing.T) {
	for _, version := range []string{"3", "4"} {
		r := newRig(t, "kind: sms, expect: anything, cap: "+version)
		for _, instruction := range []part{continueSMS, op(camel.ReleaseSMS, &camel.ReleaseSMSArg{Cause: ber.Some[camel.RPCause](21)})} {
			r.shortMessage().send(instruction)
			if version == "4" {
				r.expect("End")
			}
		}
		r.done("submitted", "released")
	}
}

func TestAnSMSSSFsBasicEndIsEmpty(t *testing.T) {
	r := newRig(t, "kind: sms, cap: 4", "ssfs.end=basic")
	r.shortMessage().send(armSMS(tell, camel.OSMSSubmission), continueSMS)
	r.wait(2 * time.Second)
	r.expect("Continue: eventReportSMS")
	r.expect("End")
	r.done("submitted")
}

func TestAMistakeIsExcusedOnlyWhileItCanHaveCrossedOurNews(t *testing.T) {
	mistake := arm(on(camel.ODisconnect, ask, 9))
	for want, before := range map[string][]part{
		"busy": nil,
		"protocol_error: requestReportBCSMEvent: unknownLegID": {toResource}, // the SCP has had the news
	} {
		r := newRig(t, "outcomes: busy")
		scp := r.call()
		scp.send(arm(on(camel.OCalledPartyBusy, ask, 2)), goOn)
		r.wait(time.Second)
		r.expect("Continue: eventReportBCSM")
		scp.send(append(before, mistake)...)
		r.expect("Continue: returnError unknownLegID")
		scp.finish(release(number.UserBusy))
		r.done(want)
	}
}

func TestAGPRSResultShowsThatTheSCPHasHadTheNews(t *testing.T) {
	r := newRig(t, "kind: gprs-attach, ring: 1s, hold: 1s")
	scp, _ := r.startGPRS()
	scp.send(armGPRS(ask, camel.Disconnect), continueGPRS)
	r.expect("End")
	r.wait(3 * time.Second)
	scp = r.accept("Begin: eventReportGPRS", "disconnect")
	scp.finish(confirm, op(camel.CancelGPRS, &camel.PDPContextArg{PDPID: ber.Some[camel.PDPID](7)}))
	r.done("protocol_error: cancelGPRS: unknownPDPID")
}
