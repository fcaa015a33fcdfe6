package node_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/node/entities"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// A machine reuses what it has decoded, armed and encoded. These tests set it
// beside one that has had no call before, and so has nothing to reuse.

// anew returns a rig at the same point, with a machine that remembers nothing.
func (r *rig) anew() *rig {
	fresh := &rig{t: r.t, cfg: r.cfg, now: r.now, offered: r.offered, engaged: r.engaged}
	fresh.machine = node.New(r.cfg, entities.All, fresh, node.Sizing{IDs: slab.AllIDs, Limit: 10}, r.now)
	return fresh
}

// transcript makes a call, answers it with the parts, and returns all that came of it.
func (r *rig) transcript(typ node.TypeID, parts ...part) string {
	r.sent, r.results = nil, nil
	r.offer(typ)
	r.takeUp(r.sent[0]).send(parts...)
	r.wait(5 * time.Minute)
	var text strings.Builder
	for _, m := range r.sent {
		fmt.Fprintf(&text, "%v %x\n", m.TCAP.Type, m.TCAP.Components)
	}
	return text.String() + fmt.Sprint(r.results)
}

func TestAnInitialDPOwesNothingToThoseBeforeIt(t *testing.T) {
	const subscribers, shapes = 100, 30 // more than a call type keeps
	rows := "msisdn,imsi,called,service_key\n"
	for i := range subscribers {
		shape := i % shapes
		rows += fmt.Sprintf("44%0*d,00101%0*d,%0*d,%d\n", 6+shape%5, i, 9+i%2, i, 3+shape/2, 7*i, 100+shape%3*100)
	}
	file := testkit.File(t, "subscribers.csv", rows)
	for _, call := range []string{
		"cap: 1", "cap: 2", "cap: 3, kind: forwarded", "cap: 4", "cap: 2, kind: terminating", "cap: 4, kind: terminating",
		"inap: cs1", "inap: cs2, kind: forwarded", "kind: sms", "kind: sms-terminating",
	} {
		r := newRig(t, call, "ssfs=7", "load.cps=1", "subscribers.file="+file)
		for range subscribers {
			fresh := r.anew()
			for _, each := range []*rig{fresh, r} {
				each.sent = nil
				each.machine.Offer(r.now, &node.Arrival{Due: r.now, Number: r.offered, Subscriber: subscriber.Index(r.offered), Switch: node.SwitchID(r.offered % 7)})
			}
			testkit.Equal(t, call, fmt.Sprintf("%x", r.sent[0].TCAP.Components), fmt.Sprintf("%x", fresh.sent[0].TCAP.Components))
			r.offered, r.now = r.offered+1, r.now+clock.Time(300*time.Millisecond)
		}
	}
}

func TestACallOwesNothingToThoseBeforeIt(t *testing.T) {
	const types = "name: a}, {name: b, kind: terminating}, {name: c, cap: 3, outcomes: {answered: 1, busy: 1, no_answer: 1, unroutable: 1}}, " +
		"{name: d, cap: 4, mid_call: {keys_every: 2s}}, {name: e, cap: 4, hang_up: called}, {name: f, cap: 4, kind: terminating, outcomes: {busy: 1, unroutable: 1}"
	noAnswer := on(camel.ONoAnswer, ask, 2)
	noAnswer.Criteria.Put().ApplicationTimer = ber.Some[int32](1)
	mistyped := camel.Encoded{0x30, 0x03, 0xa0, 0x01, 0xff}
	vocabulary := []part{
		arm(on(camel.OAnswer, tell, 2), on(camel.ODisconnect, ask, 1), on(camel.ODisconnect, tell, 2), on(camel.OCalledPartyBusy, ask, 2)),
		arm(on(camel.OAnswer, ask, 2), on(camel.ODisconnect, tell, 1), on(camel.RouteSelectFailure, tell, 2)),
		arm(on(camel.TAnswer, tell, 2), on(camel.TBusy, tell, 2), on(camel.TDisconnect, ask, 1)),
		arm(on(camel.OMidCall, tell, 1)), arm(on(camel.OTermSeized, tell, 2)), arm(noAnswer),
		arm(on(camel.ODisconnect, camel.Transparent, 1)), arm(on(camel.ODisconnect, tell, 3)),
		grant(time.Second), grant(time.Minute), grant(0), goOn, connect("123"),
		op(camel.RequestReportBCSMEvent, &mistyped), op(camel.ApplyCharging, &mistyped),
	}
	cfg := newRig(t, types).cfg
	rapid.Check(t, func(rt *rapid.T) {
		r := (&rig{t: t, cfg: cfg, now: clock.Time(time.Second), engaged: map[subscriber.Index]bool{}}).anew()
		words := rapid.SliceOfN(rapid.IntRange(0, len(vocabulary)-1), 2, 7).Draw(rt, "the SCP's operations")
		for range 40 {
			typ := node.TypeID(rapid.IntRange(0, 5).Draw(rt, "type"))
			var parts []part
			for _, word := range rapid.SliceOfN(rapid.SampledFrom(words), 1, 3).Draw(rt, "answer") {
				parts = append(parts, vocabulary[word])
			}
			parts = append(parts, goOn)
			if want, got := r.anew().transcript(typ, parts...), r.transcript(typ, parts...); got != want {
				rt.Fatalf("after other calls:\n%s\nby itself:\n%s", got, want)
			}
		}
	})
}
