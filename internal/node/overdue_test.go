package node_test

import (
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/camel"
)

func TestTimersThatAMessageLeavesDueWaitForProceed(t *testing.T) {
	r := newRig(t, "ring: 0s, hold: 0s")
	first, second := r.call(), r.call()
	r.batching = true
	first.send(arm(on(camel.OAnswer, tell, 2)), goOn)
	second.send(arm(on(camel.ODisconnect, tell, 1), on(camel.ODisconnect, tell, 2)), goOn)
	r.expectNothing()
	r.machine.Proceed()
	r.expect("Continue: eventReportBCSM", "oAnswer")
	r.expect("Continue: eventReportBCSM", "oDisconnect")
	r.done("answered", "answered")
}

func TestOverdueTimersComeBeforeTheCallsNextMessage(t *testing.T) {
	r := newRig(t, "ring: 0s, hold: 1m")
	r.batching = true
	scp := r.call()
	scp.send(arm(on(camel.OAnswer, tell, 2), on(camel.ODisconnect, tell, 1)), goOn)
	scp.finish(release(16))
	r.expect("Continue: eventReportBCSM", "oAnswer")
	r.machine.Proceed()
	r.done("unexpected: cut short by a release with cause 16")
}

func TestOverdueTimersComeBeforeABeginThatNamesTheCall(t *testing.T) {
	titles := func(batching bool) (all string) {
		r := newRig(t, "kind: gprs, ring: 0s, hold: 1m")
		r.batching = batching
		scp, reference := r.startGPRS()
		scp.finish(armGPRS(tell, camel.ContextAcknowledgement, camel.Disconnect), continueGPRS)
		again := r.open(camel.ForSCFGPRS)
		again.userInformation = reference
		again.send(grantTime(15, noSwitch))
		r.machine.Proceed()
		for _, m := range r.sent {
			all += m.Title() + "; "
		}
		return all
	}
	want := titles(false)
	testkit.Contains(t, want, "Begin: eventReportGPRS")
	testkit.Equal(t, "in one batch", titles(true), want)
}
