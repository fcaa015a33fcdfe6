package node_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

func TestAPrepaidCallIsChargedPeriodByPeriod(t *testing.T) {
	for _, version := range []string{"2", "3", "4"} {
		r := newRig(t, "hold: 1h, cap: "+version)
		scp := r.call("CAP v"+version+" call", "serviceKey 100", "callingPartyNumber 999700000000", "iMSI 001010000000000", "mscAddress 99910000001", "collectedInfo")
		r.wait(20 * time.Millisecond)
		scp.send(arm(on(camel.OAnswer, tell, 2), on(camel.ODisconnect, ask, 1)), grant(25*time.Minute), goOn)
		r.wait(2 * time.Second)
		r.expect("Continue: eventReportBCSM", "oAnswer", "notification")
		for _, used := range []string{"25m0s", "50m0s"} { // since answer; the wait for a grant is taken off it
			r.wait(25*time.Minute - 3*time.Second*time.Duration(len(r.latencies)-1))
			r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch "+used, "legActive true")
			r.wait(3 * time.Second)
			scp.send(grant(25 * time.Minute))
		}
		r.wait(10*time.Minute - 3*time.Second)
		r.expect("Continue: applyChargingReport, eventReportBCSM", "timeIfNoTariffSwitch 1h0m0s", "legActive false", "oDisconnect", "legID 1", "request")
		scp.finish(release(number.NormalClearing))
		r.done("answered")
		testkit.Contains(t, fmt.Sprint(r.latencies), "initial_dp 20ms apply_charging_report 3s", "event_report")
	}
}

func TestEachFateMeetsItsDetectionPoint(t *testing.T) {
	for _, c := range []struct {
		call            string
		event           camel.EventType
		leg             camel.Leg
		after           time.Duration
		detail, outcome string
	}{
		{"outcomes: busy", camel.OCalledPartyBusy, 2, time.Second, "user busy", "busy"},
		{"outcomes: unroutable", camel.RouteSelectFailure, 2, time.Second, "no route", "unroutable"},
		{"outcomes: no_answer", camel.ONoAnswer, 2, 30 * time.Second, "", "no_answer"},
		{"outcomes: abandoned", camel.OAbandon, 1, 2 * time.Second, "", "abandoned"},
		{"hang_up: called", camel.ODisconnect, 2, 7 * time.Second, "normal clearing", "answered"},
		{"kind: forwarded", camel.ODisconnect, 1, 7 * time.Second, "", "answered"},
		{"kind: terminating", camel.TDisconnect, 1, 7 * time.Second, "", "answered"},
		{"kind: terminating, outcomes: busy", camel.TBusy, 2, time.Second, "user busy", "busy"},
		{"kind: terminating, outcomes: unroutable", camel.TBusy, 2, time.Second, "no route", "unroutable"},
		{"kind: terminating, outcomes: no_answer", camel.TNoAnswer, 2, 30 * time.Second, "", "no_answer"},
		{"kind: terminating, outcomes: abandoned", camel.TAbandon, 1, 2 * time.Second, "", "abandoned"},
	} {
		t.Run(c.call, func(t *testing.T) {
			r := newRig(t, c.call)
			r.call().send(arm(on(c.event, tell, c.leg)), goOn)
			r.wait(c.after - 10*time.Millisecond)
			r.expectNothing()
			r.wait(10 * time.Millisecond)
			r.expect("Continue: eventReportBCSM", c.event.String(), c.detail)
			r.done(c.outcome)
		})
	}
}

func TestAnswerDisarmsWhatCanNoLongerHappen(t *testing.T) {
	r := newRig(t, "")
	r.call().send(arm(on(camel.OCalledPartyBusy, ask, 2), on(camel.ONoAnswer, ask, 2), on(camel.OAbandon, tell, 1)), goOn)
	r.wait(2 * time.Second)
	r.done("answered") // by pre-arranged end
}

func TestBasicEndIsAnOption(t *testing.T) {
	for version, messages := range map[string][]string{"2": {"Continue: eventReportBCSM", "End"}, "3": {"End: eventReportBCSM"}} {
		r := newRig(t, "cap: "+version, "ssfs.end=basic")
		r.call().send(arm(on(camel.OAnswer, tell, 2)), goOn)
		r.wait(2 * time.Second)
		for _, title := range messages { // GSM 09.78 10.1 allows only an empty End
			r.expect(title)
		}
		r.done("answered")
	}
}

func TestAnEndAfterAPrearrangedEndIsNoFailure(t *testing.T) {
	r := newRig(t, "")
	scp := r.call()
	scp.send(goOn)
	scp.finish()
	r.done("answered")
}

func TestTheApplicationTimerLeadsToAFollowOnCall(t *testing.T) {
	r := newRig(t, "cap: 3, ring: 8s")
	noAnswer := on(camel.ONoAnswer, ask, 2)
	noAnswer.Criteria.Put().ApplicationTimer = ber.Some[int32](5)
	scp := r.call()
	scp.send(arm(noAnswer, on(camel.OAnswer, tell, 2)), connect("111"))
	r.wait(5 * time.Second)
	r.expect("Continue: eventReportBCSM", "oNoAnswer", "request")
	scp.send(arm(on(camel.OAnswer, tell, 2)), connect("222"))
	r.wait(8 * time.Second)
	r.expect("Continue: eventReportBCSM", "oAnswer", "destinationAddress 222")
	r.done("answered")
}

func TestEachRequestWaitsForItsAnswer(t *testing.T) {
	r := newRig(t, "hold: 1s")
	scp := r.call()
	scp.send(arm(on(camel.OAnswer, ask, 2), on(camel.ODisconnect, ask, 1)), goOn)
	r.wait(2 * time.Second)
	r.expect("Continue: eventReportBCSM", "oAnswer")
	scp.send(goOn)
	r.wait(time.Second)
	r.expect("Continue: eventReportBCSM", "oDisconnect")
	scp.send(goOn)
	r.done("answered")
}

func TestATariffSwitchSplitsTheReport(t *testing.T) {
	r := newRig(t, "")
	r.call().send(grant(time.Minute, func(c *camel.TimeDurationCharging) { c.TariffSwitchInterval = ber.Some[int32](5) }), goOn)
	r.wait(7 * time.Second)
	r.expect("Continue: applyChargingReport", "timeSinceTariffSwitch 2.1s", "tariffSwitchInterval 2.9s") // 5 s in all
	r.done("answered")
}

func TestTheLastPeriodReleasesTheCall(t *testing.T) {
	r := newRig(t, "cap: 3, hold: 1h")
	r.call().send(arm(on(camel.ODisconnect, ask, 1)), grant(time.Minute, (*camel.TimeDurationCharging).ReleaseWithTone), goOn)
	r.wait(62 * time.Second)
	r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 1m0s", "legActive false", "callLegReleasedAtTcpExpiry")
	r.done("answered")
}

func TestTccdGivesUpOnTheNextGrant(t *testing.T) {
	r := newRig(t, "hold: 1h")
	r.call().send(grant(time.Second), goOn)
	r.wait(3 * time.Second)
	r.expect("Continue: applyChargingReport")
	r.wait(10 * time.Second)
	r.expect("Abort: user, application-timer-expired")
	r.done("tssf_timeout: no applyCharging within Tccd")
}

func TestCallInformationIsReportedWhenTheLegEnds(t *testing.T) {
	r := newRig(t, "ring: 3s")
	r.call().send(op(camel.CallInformationRequest, &camel.CallInformationRequestArg{Types: []camel.InformationType{
		camel.CallAttemptElapsedTime, camel.CallConnectedElapsedTime, camel.CallStopTime, camel.ReleaseCause,
	}}), goOn)
	r.wait(8 * time.Second)
	r.expect("Continue: callInformationReport", "callAttemptElapsedTimeValue 3", "callConnectedElapsedTimeValue 5s", "callStopTimeValue 20", "normal clearing")
	r.done("answered")
}

func TestResetTimerActivityTestAndCancel(t *testing.T) {
	r := newRig(t, "")
	scp := r.call()
	scp.send(op(camel.ResetTimer, &camel.ResetTimerArg{Seconds: 60}))
	r.wait(59 * time.Second)
	scp.send(arm(on(camel.ODisconnect, ask, 1)), grant(time.Minute), goOn)
	scp.send(op(camel.ActivityTest, nil))
	r.expect("Continue: returnResult")
	scp.send(op(camel.Cancel, &camel.CancelArg{AllRequests: true}))
	r.done("answered")
	testkit.Equal(t, "latency, to the instruction and not to the first reply", r.latencies[0], "initial_dp 59s")
}

func TestHangingUpAtTheEndOfARunTellsTheSCP(t *testing.T) {
	r := newRig(t, "hold: 1h")
	scp := r.call()
	r.hangUp() // waits for the instruction
	r.expectNothing()
	scp.send(arm(on(camel.OAbandon, tell, 1)), grant(time.Minute), goOn)
	r.expect("Continue: applyChargingReport, eventReportBCSM", "oAbandon")
	r.done("drained")
	r.endedBy("drain")
}

func TestExpectationsSayWhatCameInstead(t *testing.T) {
	for _, c := range []struct {
		expect string
		answer []part
		want   string
	}{
		{"routed", []part{release(number.Congestion)}, "unexpected: released with cause 42 (congestion)"},
		{"{routed: false, released_with: 21}", []part{release(number.CallRejected)}, "released"},
		{"{routed: false}", []part{goOn}, "unexpected: routed"},
		{`{connected_to: "12X*"}`, []part{connect("12345")}, "answered"},
		{`{connected_to: "12X"}`, []part{connect("12345")}, "unexpected: connected to 12345"},
		{"{granted: 1m}", []part{grant(time.Second), goOn}, "unexpected: granted only 1s"},
		{"{announcement: 7}", []part{toResource, announce(8)}, "unexpected: a different announcement"},
		{"announcement", []part{goOn}, "unexpected: no announcement"},
	} {
		r := newRig(t, "expect: "+c.expect)
		r.call().finish(c.answer...)
		r.done(c.want)
	}
}

func TestInvokeIDsWrapInALongCall(t *testing.T) {
	r := newRig(t, "ring: 0s, hold: 1h")
	scp, ids := r.call(), map[tcap.InvokeID]bool{}
	scp.send(grant(10*time.Second), goOn)
	for range 300 {
		r.wait(10 * time.Second)
		r.expect("Continue: applyChargingReport", "legActive true")
		ids[r.last.Components[0].ID.V] = true
		scp.send(grant(10 * time.Second))
	}
	testkit.Equal(t, "different ids", len(ids), 256)
}
