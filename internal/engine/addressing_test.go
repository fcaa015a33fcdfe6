package engine_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// farEnd is a peer that only listens. A test speaks for it.
type farEnd struct {
	*engine.Simulation
	heard []heardMessage
}

type heardMessage struct {
	label           m3ua.Label
	called, calling []byte
	tcap            tcap.Message
}

func (f *farEnd) Receive(_ clock.Time, _ uint8, in *network.Indication) {
	m := heardMessage{label: in.Label, called: append([]byte{}, in.Called...), calling: append([]byte{}, in.Calling...)}
	_ = m.tcap.Parse(append([]byte{}, in.Data...))
	f.heard = append(f.heard, m)
}

func (*farEnd) Expire(clock.Time) {}
func (*farEnd) Next() clock.Time  { return clock.Never }

func newFarEnd(t *testing.T, text string, overrides ...string) *farEnd {
	f := &farEnd{Simulation: engine.Simulate(sim.Check(t, sim.Read(t, text, overrides...), engine.Whole).Plan, engine.Options{})}
	f.Peer = f
	f.Start(f.Now)
	return f
}

func (f *farEnd) wait(d time.Duration) { f.RunUntil(f.Now.Add(d)) }

func (f *farEnd) last() *heardMessage { return &f.heard[len(f.heard)-1] }

// say sends a message to the first switch, as relayed by a point code.
func (f *farEnd) say(relay m3ua.PointCode, calling []byte, m tcap.Message) {
	label := m3ua.Label{OPC: relay, DPC: 1, SI: m3ua.ServiceSCCP, NI: 2}
	f.Deliver(f.Now, 0, &network.Envelope{Label: label, Called: title("99910000001"), Calling: calling}, m.Append(nil))
	f.wait(10 * time.Millisecond)
}

func title(digits string) []byte {
	a := sccp.Address{SSN: camel.SSN, GT: sccp.GlobalTitle{Form: sccp.GTFull, Format: number.InternationalE164, Digits: number.Must(digits)}}
	return a.Append(nil)
}

func (m *heardMessage) to() string { return fmt.Sprintf("%d %x", m.label.DPC, m.called) }

// activityTest is an invoke that is always answered.
var activityTest = testkit.Hex("a106 020101 020137")

func TestTheFirstMessageGoesToTheSubscribersOwnNumberAndTheRestToTheResponder(t *testing.T) {
	for by, want := range map[string]string{"msisdn": "12 92 00 12 04 997900000000", "imsi": "12 92 00 61 04 0001010000000000"} {
		f := newFarEnd(t, "prepaid", "load.calls=1", "calls.*.route_by="+by)
		f.wait(time.Second)
		testkit.Equal(t, by, f.last().to(), "2 "+strings.ReplaceAll(want, " ", ""))
		f.say(2, title("99900000001"), tcap.Message{Type: tcap.Continue, OTID: tcap.FullTID(9), DTID: f.last().tcap.OTID, Components: activityTest})
		testkit.Equal(t, "then", f.last().to(), fmt.Sprintf("2 %x", title("99900000001")))
	}
}

func TestAnSCPThatAnswersAsEachSubscriberLeavesRoomForOtherAddresses(t *testing.T) {
	s := sim.New(t, "hlr", "load.cps=2000", "load.calls=6000", "load.workers=1", "calls.*.route_by=msisdn").Go()
	testkit.Equal(t, "completed", s.Calls.Completed, 6000)
}

// Q.714 2.7.5.1: when an address routes on its subsystem, its point code is
// the origin's, whereas the label has that of the last relay.
func TestAnswersToADialogueThatTheSCPOpensGoToItsCallingAddress(t *testing.T) {
	onSSN := func(pc ber.Opt[m3ua.PointCode]) []byte {
		return (&sccp.Address{RouteOnSSN: true, PointCode: pc, SSN: camel.SSN}).Append(nil)
	}
	for _, c := range []struct {
		calling []byte
		want    m3ua.PointCode
	}{{onSSN(ber.Some[m3ua.PointCode](55)), 55}, {onSSN(ber.Opt[m3ua.PointCode]{}), 7}, {title("99900000001"), 7}} {
		for what, m := range map[string]tcap.Message{
			"accepted": {Type: tcap.Begin, Dialogue: tcap.Dialogue{Kind: tcap.DialogueRequest, Context: camel.ForSCFCall.Context(camel.V4).OID}, Components: activityTest},
			"refused":  {Type: tcap.Begin, Dialogue: tcap.Dialogue{Kind: tcap.DialogueRequest, Context: []byte{4, 0, 0, 9}}},
			"unknown":  {Type: tcap.Continue, DTID: tcap.FullTID(12345)},
		} {
			f := newFarEnd(t, "prepaid", "load.cps=0.1")
			f.wait(time.Second)
			m.OTID = tcap.FullTID(9)
			f.say(7, c.calling, m)
			testkit.Equal(t, what, f.last().to(), fmt.Sprintf("%d %x", c.want, c.calling))
		}
	}
}

func TestRoutingByTheSubscriberAllocatesNothing(t *testing.T) {
	sim.Long(t)
	_, alone := allocations(t, "prepaid", "calls.*.route_by=imsi")
	testkit.Equal(t, "allocations", alone, 0)
}
