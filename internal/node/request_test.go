package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/camel"
)

func TestAGrantThatComesAfterTheHangUpIsStillTimed(t *testing.T) {
	for _, mode := range []camel.MonitorMode{ask, tell} {
		r, scp := talking(t, "hold: 2s", mode, time.Second)
		r.wait(time.Second)
		r.expect("Continue: applyChargingReport", "legActive true")
		r.wait(3 * time.Second)
		r.expect("Continue: eventReportBCSM", "oDisconnect")
		scp.send(grant(time.Second))
		r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 2s", "legActive false")
		scp.finish()
		r.done("answered")
		testkit.Equal(t, "its sample", r.latencies[1], "apply_charging_report 3s")
	}
}

func TestAReportThatTheHangUpMadeMootGivesTheTimeItHadWaited(t *testing.T) {
	r, _ := talking(t, "hold: 3s", tell, time.Second)
	r.wait(11 * time.Second)
	r.expect("Continue: applyChargingReport")
	r.expect("Continue: eventReportBCSM")
	r.done("answered")
	r.sampled("initial_dp 0s", "apply_charging_report 2s")
}

func TestAGrantIsStillOwedIfTheSCPWasNotToldOfTheHangUp(t *testing.T) {
	r := newRig(t, "hold: 3s")
	r.call().send(grant(time.Second), goOn)
	r.wait(13 * time.Second)
	r.expect("Continue: applyChargingReport")
	r.expect("Abort: user, application-timer-expired")
	r.done("tssf_timeout: no applyCharging within Tccd")
}

func TestARequestThatIsAbortedOrCutGivesItsSample(t *testing.T) {
	r := newRig(t, "")
	scp := r.call()
	r.call()
	r.wait(time.Second)
	scp.deliver(scp.writer.Abort(&scp.Dialogue, camel.Congestion))
	r.wait(time.Second)
	r.machine.Cut(r.now)
	r.sampled("initial_dp 1s", "initial_dp 2s")
}

func TestARequestThatNoLinkTookGivesNone(t *testing.T) {
	r := newRig(t, "")
	r.refusal = "no link is up"
	r.offer(0)
	r.done("link_down: no link is up")
	r.sampled()
}

func TestTwoRequestsOfOneLegGiveTwoSamples(t *testing.T) {
	r := newRig(t, "cap: 4, hold: 4s, mid_call: {keys_every: 3s}")
	scp := r.call()
	scp.send(arm(on(camel.OMidCall, ask, 1), on(camel.ODisconnect, ask, 1)), goOn)
	r.wait(8 * time.Second)
	r.expect("Continue: eventReportBCSM", "oMidCall")
	r.expect("Continue: eventReportBCSM", "oDisconnect")
	scp.send(goOn)
	r.wait(time.Second)
	scp.finish(goOn)
	r.done("answered")
	r.sampled("initial_dp 0s", "event_report 1s", "event_report 3s")
}

func TestOurOwnRingTimeIsNotTheSCPs(t *testing.T) {
	r := newRig(t, "cap: 4")
	scp := r.call()
	r.wait(50 * time.Millisecond)
	scp.send(callOut(3, 2), arm(on(camel.OAnswer, ask, 3)), resumeLeg(3))
	r.wait(2 * time.Second)
	scp.send(op(camel.MoveLeg, &camel.MoveLegArg{LegIDToMove: camel.Sending(3)}))
	r.sampled("initial_dp 50ms", "event_report 0s")
}

func TestOurOwnHLRsTimeIsNotTheSCPs(t *testing.T) {
	r := newRig(t, "", "hlr.delay=200ms")
	scp := r.call()
	r.wait(20 * time.Millisecond)
	r.open(camel.ForInterrogation).send(op(camel.AnyTimeInterrogation, &camel.AnyTimeInterrogationArg{
		Subscriber: camel.SubscriberIdentity{MSISDN: address("999700000000")}, GSMSCFAddress: address("1"),
	}))
	r.wait(230 * time.Millisecond)
	scp.finish(goOn)
	r.sampled("initial_dp 50ms")
}

// endingContext returns the TCAP dialogue of a PDP context's last two reports.
func endingContext(t *testing.T) (*rig, *end) {
	r := newRig(t, "kind: gprs")
	scp, _ := r.startGPRS()
	scp.send(armGPRS(tell, camel.Disconnect), grantTime(100, noSwitch), continueGPRS)
	r.expect("End")
	r.wait(7 * time.Second)
	return r, r.accept("Begin: applyChargingReportGPRS, eventReportGPRS")
}

func TestEachGPRSReportIsTimedUntilItsOwnResult(t *testing.T) {
	r, scp := endingContext(t)
	r.wait(100 * time.Millisecond)
	scp.send(confirm)
	r.wait(time.Second)
	scp.send(confirm)
	r.expect("End")
	r.done("established")
	r.sampled("initial_dp_gprs 0s", "charging_report_gprs 100ms", "event_report_gprs 1.1s")
}

func TestOnlyItsOwnResultConfirmsAGPRSReport(t *testing.T) {
	r, scp := endingContext(t)
	scp.finish()
	r.done("protocol_error: dialogue ended with no result for a GPRS report")

	r, scp = endingContext(t)
	scp.finish(confirm, result(camel.InitialDPGPRS, nil))
	r.done("protocol_error: a result that nothing asked for")
}
