package node_test

import (
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

func TestTssfAbortsOnlyLocallyBeforeTheFirstReply(t *testing.T) {
	r := newRig(t, "")
	scp := r.call()
	r.wait(10 * time.Second)
	r.done("tssf_timeout: no instruction after initialDP")
	testkit.Equal(t, "latency", r.latencies[0], "initial_dp 10s timed out")
	scp.send(goOn)
	r.expect("Abort: provider, unrecognizedTransactionID")
}

func TestTssfAbortsWithItsReasonAfterTheFirstReply(t *testing.T) {
	r := newRig(t, "")
	r.call().send(arm(on(camel.OAnswer, tell, 2)))
	r.wait(10 * time.Second)
	r.expect("Abort: user, application-timer-expired")
	r.done("tssf_timeout: no instruction after initialDP")
}

func TestBadOperationsGetRejectsAndErrors(t *testing.T) {
	for want, parts := range map[string][]part{
		"reject unrecognizedOperation":            {op(camel.MoveLeg, &camel.MoveLegArg{LegIDToMove: camel.Sending(3)})}, // not in v2
		"reject mistypedParameter":                {op(camel.Connect, &camel.Encoded{0x30, 0})},
		"reject returnResultUnexpected":           {result(camel.InitialDP, nil)},
		"returnError unexpectedComponentSequence": {announce(1)},
		"returnError unknownLegID":                {arm(on(camel.ODisconnect, ask, 9))},
		"returnError unexpectedDataValue":         {arm(on(camel.TAnswer, ask, 2))},
		"returnError missingParameter":            {arm(camel.BCSMEvent{Type: camel.ODisconnect})},
		"returnError parameterOutOfRange":         {grant(0)},
		"returnError taskRefused":                 {grant(time.Minute), grant(time.Minute)},
	} {
		t.Run(want, func(t *testing.T) {
			r := newRig(t, "")
			bad, good := r.call(), r.call()
			bad.send(parts...)
			r.expect("Continue: " + want)
			bad.finish(release(number.NormalUnspecified))
			good.finish(goOn)
			testkit.Equal(t, "the other call", r.results[1], "answered")
			if !strings.Contains(r.results[0], "_error: ") {
				t.Errorf("the call ended as %q", r.results[0])
			}
		})
	}
}

func TestEachWayOfFailingHasItsCause(t *testing.T) {
	for want, fail := range map[string]func(*end){
		"user_abort: congestion":                        func(e *end) { e.deliver(e.writer.Abort(&e.Dialogue, camel.Congestion)) },
		"user_abort: application context not supported": func(e *end) { e.deliver(e.writer.Refuse(&e.last.TCAP)) },
		"provider_abort: resourceLimitation":            func(e *end) { e.deliver(e.writer.ProviderAbort(e.Remote(), tcap.ResourceLimitation)) },
		"return_error: missingCustomerRecord":           func(e *end) { e.finish(func(e *end) { e.writer.Error(camel.V2, 1, camel.MissingCustomerRecord, nil) }) },
		"reject: mistypedParameter": func(e *end) {
			e.finish(func(e *end) { e.writer.Reject(ber.Some[tcap.InvokeID](1), tcap.MistypedParameter) })
		},
		"protocol_error: dialogue ended with the call still waiting for instructions": func(e *end) { e.finish() },
		"protocol_error: answered in another application context":                     func(e *end) { e.context = camel.ForCall.Context(camel.V4); e.finish(goOn) },
		"decode_error: TCAP: transaction portion: element is cut short or has a bad tag or length": func(e *end) {
			e.deliver(append(testkit.Hex("64 7f 4904"), testkit.Hex(e.Remote().String())...))
		},
		"sccp_return: no translation for this address": func(e *end) {
			e.machine.Receive(e.now, e.now, 0, &network.Indication{Returned: ber.Some(sccp.NoTranslationForAddress), Data: e.last.Encoded[:20]})
		},
	} {
		r := newRig(t, "")
		fail(r.call())
		r.done(want)
	}
}

func TestACallWithNoLinkFailsAtOnce(t *testing.T) {
	r := newRig(t, "")
	r.refusal = "no link is up"
	testkit.Equal(t, "admission", r.offer(0), node.Started)
	r.done("link_down: no link is up")
}

func TestLaterMessagesGoToTheResponder(t *testing.T) {
	r := newRig(t, "")
	scp := r.call("to GT 99900000001")
	scp.back.Calling = testkit.Hex("1292 001104 990900000007")
	scp.send(arm(on(camel.OAnswer, tell, 2)), goOn)
	selector := r.last.Label.V.SLS
	r.wait(2 * time.Second)
	r.expect("Continue: eventReportBCSM", "to GT 99900000007")
	testkit.Equal(t, "SLS", r.last.Label.V.SLS, selector)
}

func TestADialogueInAnUnknownContextIsRefused(t *testing.T) {
	r := newRig(t, "")
	r.open(camel.ForCall).send(goOn)
	r.expect("Abort: application context not supported")
	r.done()
}
