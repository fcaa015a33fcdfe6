package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

const scfReference = 77

// startGPRS takes up InitialDPGPRS, and returns the reference as the SCP sends it.
func (r *rig) startGPRS(details ...string) (*end, []byte) {
	r.t.Helper()
	r.offer(0)
	e := r.accept("Begin: initialDPGPRS", details...)
	ours := camel.GPRSReference{Destination: r.last.GPRSReference().Origination, Origination: ber.Some[int32](scfReference)}
	e.userInformation = ours.AppendUserInformation(nil)
	return e, e.userInformation
}

func armGPRS(mode camel.MonitorMode, events ...camel.GPRSEventType) part {
	arg := new(camel.RequestReportGPRSEventArg)
	for _, e := range events {
		arg.Events = append(arg.Events, camel.GPRSEvent{Type: e, Mode: mode})
	}
	return op(camel.RequestReportGPRSEvent, arg)
}

func grantVolume(octets camel.Usage) part {
	return op(camel.ApplyChargingGPRS, &camel.ApplyChargingGPRSArg{Characteristics: camel.GPRSGrant{MaxTransferredVolume: ber.Some(octets)}})
}

func grantTime(seconds camel.Usage, tariffSwitch ber.Opt[int32]) part {
	return op(camel.ApplyChargingGPRS, &camel.ApplyChargingGPRSArg{Characteristics: camel.GPRSGrant{MaxElapsedTime: ber.Some(seconds)}, TariffSwitchInterval: tariffSwitch})
}

var (
	continueGPRS = op(camel.ContinueGPRS, new(camel.PDPContextArg))
	noSwitch     ber.Opt[int32]
)

// confirm is the result for the next operation of the last message.
func confirm(e *end) {
	e.writer.Result(e.context.Version, e.last.Components[e.confirmed].ID.V, camel.EventReportGPRS, nil)
	e.confirmed++
}

// report expects a further TCAP dialogue, answers it, and expects its end.
func (r *rig) report(title, detail string, answer ...part) {
	r.t.Helper()
	r.accept("Begin: "+title, "destinationReference 77", detail).send(answer...)
	r.expect("End")
}

func TestAPDPContextSpansSeveralTCAPDialogues(t *testing.T) {
	r := newRig(t, "kind: gprs, hold: 20s, data_rate: 8Mbit, initial_dp: {accessPointName: a.example}")
	scp, _ := r.startGPRS("pdp-ContextEstablishment", "accessPointName a.example", "mSISDN 999700000000")
	scp.send(armGPRS(ask, camel.ContextAcknowledgement), armGPRS(tell, camel.Disconnect), continueGPRS)
	r.expect("End")
	r.wait(2 * time.Second)
	r.report("eventReportGPRS", "pDPAddress 0a000000", confirm, grantVolume(8_000_000), grantTime(15, noSwitch), continueGPRS)
	r.wait(8 * time.Second)
	r.report("applyChargingReportGPRS", "volumeIfNoTariffSwitch 8000000", confirm, grantVolume(100_000_000))
	r.wait(7 * time.Second)
	r.report("applyChargingReportGPRS", "timeGPRSIfNoTariffSwitch 15", confirm, grantTime(15, noSwitch))
	r.wait(5 * time.Second)
	r.report("applyChargingReportGPRS, applyChargingReportGPRS, eventReportGPRS", "volumeIfNoTariffSwitch 20000", confirm, confirm, confirm)
	r.done("established")
}

func TestASessionReportsItsContextAndItsDetach(t *testing.T) {
	r := newRig(t, "kind: gprs-attach, hold: 10s, mid_call: {move_every: 9s}")
	scp, _ := r.startGPRS("gPRSEventType attach")
	scp.send(armGPRS(ask, camel.ContextEstablishment), armGPRS(tell, camel.AttachChangeOfPosition), grantTime(100, ber.Some[int32](5)), continueGPRS)
	r.expect("End")
	r.wait(2 * time.Second)
	r.report("eventReportGPRS", "pDPID 1", confirm, op(camel.ConnectGPRS, &camel.ConnectGPRSArg{AccessPointName: testkit.Must(number.ParseAPN("b")), PDPID: ber.Some[camel.PDPID](1)}))
	r.wait(7 * time.Second)
	r.report("eventReportGPRS", "00f11000010002", confirm)
	r.wait(5 * time.Second)
	r.accept("Begin: entityReleasedGPRS", "pDPID 1").send(confirm) // the disconnect was not armed
	r.expect("End")
	r.report("applyChargingReportGPRS, entityReleasedGPRS", "timeGPRSSinceLastTariffSwitch 9, timeGPRSTariffSwitchInterval 5", confirm, confirm)
	r.done("established")
}

func TestVolumeAndTimeRollOver(t *testing.T) {
	r := newRig(t, "kind: gprs, ring: 0s, hold: 50h, data_rate: 400kbit")
	scp, _ := r.startGPRS()
	scp.send(grantVolume(camel.MaxVolume), armGPRS(tell, camel.Disconnect), continueGPRS)
	r.expect("End")
	r.wait(85900 * time.Second)
	r.report("applyChargingReportGPRS", "volumeIfNoTariffSwitch 4294967295", confirm, grantVolume(camel.MaxVolume), grantTime(86400, noSwitch))
	r.wait(85900 * time.Second)
	r.report("applyChargingReportGPRS", "volumeIfNoTariffSwitch 4294967294, active true, chargingRollOver transferredVolumeRollOver rO-VolumeIfNoTariffSwitch 1", confirm)
	r.wait(500 * time.Second)
	r.report("applyChargingReportGPRS", "timeGPRSIfNoTariffSwitch 85900, active true, chargingRollOver elapsedTimeRollOver rO-TimeGPRSIfNoTariffSwitch 1", confirm)
}

func TestTheSCPMayOpenATCAPDialogueByReference(t *testing.T) {
	r := newRig(t, "kind: gprs, hold: 1h, expect: anything")
	first, reference := r.startGPRS()
	speak := func(reference []byte, parts ...part) *end {
		e := r.open(camel.ForSCFGPRS)
		e.userInformation = reference
		e.send(parts...)
		return e
	}
	test := op(camel.ActivityTestGPRS, nil)
	speak(reference, test)
	r.expect("Abort: user, overlapping-dialogue")
	first.send(grantTime(3000, noSwitch), continueGPRS)
	r.expect("End")
	speak(nil, test)
	r.expect("Abort: user, missing-reference")
	speak((&camel.GPRSReference{Destination: ber.Some[int32](5)}).AppendUserInformation(nil), test)
	r.expect("Abort: user, invalid-reference")
	speak(reference, test)
	r.expect("End: returnResult", "from the gsmSCF")
	r.wait(62 * time.Second)
	last := speak(reference, op(camel.ReleaseGPRS, &camel.GPRSReleaseArg{Cause: 199}))
	last.hear("Continue: applyChargingReportGPRS", "timeGPRSIfNoTariffSwitch 60", "active false")
	last.send(confirm)
	r.expect("End")
	r.done("established")
}

func TestAReportWithNoResultFailsTheSession(t *testing.T) {
	r := newRig(t, "kind: gprs, network_fails: 100%")
	scp, _ := r.startGPRS()
	scp.send(armGPRS(tell, camel.Disconnect), continueGPRS)
	r.expect("End")
	r.wait(12 * time.Second)
	r.expect("Begin: eventReportGPRS", "disconnect", "initiatingEntity 3")
	r.done("tssf_timeout: no result for a GPRS report")
}

func TestAReferenceThatCannotBeReadFailsTheSession(t *testing.T) {
	r := newRig(t, "kind: gprs")
	scp, reference := r.startGPRS()
	reference[len(reference)-3] = 0x04 // an octet string, for an integer
	scp.send(armGPRS(tell, camel.Disconnect), continueGPRS)
	r.expect("Abort: user, invalid-reference")
	r.done("decode_error: GPRS reference number: not a sequence of two integers")
}
