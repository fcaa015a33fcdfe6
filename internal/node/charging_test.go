package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

var offResource = op(camel.DisconnectForwardConnection, nil)

func TestAGrantBelongsToTheConnectionThatItWasGivenFor(t *testing.T) {
	for name, c := range map[string]struct {
		disconnects bool
		next        []part
	}{
		"the SCP ends the announcement": {false, []part{offResource, grant(time.Minute), connect("1")}},
		"the grant follows the Connect": {false, []part{offResource, connect("1"), grant(time.Minute)}},
		"the gsmSRF disconnects itself": {true, []part{grant(time.Minute), connect("1")}},
		"and the call is continued":     {true, []part{grant(time.Minute), goOn}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "announcement: 3s")
			scp := r.call()
			scp.send(grant(2*time.Second), toResource, announce(1, func(a *camel.PlayAnnouncementArg) { a.DisconnectFromIPForbidden = ber.Some(!c.disconnects) }))
			r.wait(3 * time.Second)
			r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 2s", "legActive true")
			r.expect("Continue: specializedResourceReport")
			scp.send(c.next...)
			r.expectNothing()
			r.wait(7 * time.Second)
			r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 5s", "legActive false")
			r.done("answered")
		})
	}
}

func TestAFollowOnCallsGrantIsNotTakenForACrossingOne(t *testing.T) {
	for _, crossing := range []bool{false, true} {
		r := newRig(t, "hold: 3s, hang_up: called")
		scp := r.call()
		scp.send(arm(on(camel.ODisconnect, ask, 2)), grant(2*time.Second), goOn)
		r.wait(5 * time.Second)
		r.expect("Continue: applyChargingReport", "legActive true")
		r.expect("Continue: eventReportBCSM")
		if crossing {
			scp.send(grant(time.Minute), grant(time.Minute), connect("2"))
			r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 3s", "legActive false")
		} else {
			scp.send(grant(time.Minute), connect("2"))
		}
		r.expectNothing()
		r.wait(5 * time.Second)
		r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 3s", "legActive false")
		r.done("answered")
	}
}

// GSM 09.78 9.4.1.1, TS 29.078 11.3.1.1: the elapsed time since detection of answer.
func TestAGrantAfterAnswerIsReportedFromAnswer(t *testing.T) {
	for _, version := range []string{"2", "3", "4"} {
		r := newRig(t, "hold: 1m, cap: "+version)
		scp := r.call()
		scp.send(arm(on(camel.ODisconnect, tell, 1)), goOn)
		r.wait(5 * time.Second)
		scp.send(grant(10 * time.Second))
		r.wait(10 * time.Second)
		r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 13s", "legActive true")
	}
}

func TestAChangeOfConfigurationIsTakenAsAnswer(t *testing.T) {
	r, scp := answeredCall(t)
	scp.send(callOut(3, 2), resumeLeg(3))
	r.wait(4 * time.Second)
	scp.send(op(camel.MoveLeg, &camel.MoveLegArg{LegIDToMove: camel.Sending(3)}), resumeFirstSegment)
	r.wait(time.Second)
	r.sent = nil
	scp.send(grant(10 * time.Second))
	r.wait(10 * time.Second)
	r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 11s")
}

func TestAGrantForAResourceIsReportedFromItsConnection(t *testing.T) {
	r := newRig(t, "announcement: 1m")
	scp := r.call()
	scp.send(toResource, announce(1))
	r.wait(2 * time.Second)
	scp.send(grant(3 * time.Second))
	r.wait(3 * time.Second)
	r.expect("Continue: applyChargingReport", "timeIfNoTariffSwitch 5s")
}

func tariffSwitch(seconds int32) func(*camel.TimeDurationCharging) {
	return func(c *camel.TimeDurationCharging) { c.TariffSwitchInterval = ber.Some(seconds) }
}

func TestATariffSwitchBeforeAnswerCountsFromCAPv3(t *testing.T) {
	for version, want := range map[string]string{"2": "timeIfNoTariffSwitch 5s", "3": "timeIfTariffSwitch timeSinceTariffSwitch 5s,", "4": "timeIfTariffSwitch timeSinceTariffSwitch 5s,"} {
		r := newRig(t, "cap: "+version)
		r.call().send(grant(time.Minute, tariffSwitch(1)), goOn)
		r.wait(7 * time.Second)
		r.expect("Continue: applyChargingReport", want)
	}
}

func TestThePartsOfEveryPeriodAddUpToTheWhole(t *testing.T) {
	for _, ring := range []string{"30ms", "170ms", "999ms"} {
		r := newRig(t, "cap: 3, hold: 25s, ring: "+ring)
		scp := r.call()
		scp.send(grant(10*time.Second, tariffSwitch(4)), goOn)
		var before camel.Tenths
		for _, whole := range []camel.Tenths{100, 200, 250} {
			for len(r.sent) == 0 {
				r.wait(70 * time.Millisecond)
			}
			r.expect("Continue: applyChargingReport")
			split := r.last.Components[0].Value.(*camel.ApplyChargingReportArg).Result().TimeInformation.TimeIfTariffSwitch.V
			before += split.TariffSwitchInterval.V
			testkit.Equal(t, "time since answer", before+split.TimeSinceTariffSwitch, whole)
			scp.send(grant(10*time.Second, tariffSwitch(3)))
		}
	}
}

// GSM 09.78 9.8.1.1, TS 29.078 11.7.1.1.
func TestTheCallersTimesFollowEachVersionsWording(t *testing.T) {
	for version, want := range map[string][]string{"2": {"3", "5s"}, "3": {"0", "9s"}, "4": {"0", "9s"}} {
		r := newRig(t, "ring: 3s, cap: "+version)
		scp := r.call()
		r.wait(time.Second)
		scp.send(op(camel.CallInformationRequest, &camel.CallInformationRequestArg{
			Types: []camel.InformationType{camel.CallAttemptElapsedTime, camel.CallConnectedElapsedTime}, LegID: ber.Some(camel.Sending(1)),
		}), goOn)
		r.wait(8 * time.Second)
		r.expect("Continue: callInformationReport", "callAttemptElapsedTimeValue "+want[0], "callConnectedElapsedTimeValue "+want[1])
	}
}
