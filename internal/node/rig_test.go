package node_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/node/entities"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// rig is a Machine whose SCP is the test.
type rig struct {
	t       *testing.T
	cfg     *node.Config
	machine *node.Machine
	now     clock.Time
	offered uint64
	decoder trace.Decoder
	writer  dialogue.Writer

	sent      []*trace.Message // not yet expected
	last      *trace.Message   // expected
	opened    int
	results   []string
	endings   []string
	latencies []string
	engaged   map[subscriber.Index]bool
	refusal   string
	batching  bool // messages are not followed by Proceed, until another input comes
	records   []node.CallRecord
}

// newRig takes the settings of one call type, and overrides for the rest of the profile.
func newRig(t *testing.T, call string, overrides ...string) *rig {
	t.Helper()
	r := &rig{t: t, now: clock.Time(time.Second), engaged: map[subscriber.Index]bool{}}
	r.cfg = &sim.Check(t, sim.Read(t, "ssfs: 1\ncalls: [{"+call+"}]", overrides...), engine.Whole).Plan.SSF
	r.machine = node.New(r.cfg, entities.All, r, node.Sizing{IDs: slab.AllIDs, FirstID: 1<<32 - 3, Limit: 1000}, r.now)
	r.machine.Record(r)
	return r
}

func (r *rig) Put(record *node.CallRecord) { r.records = append(r.records, *record) }

func (r *rig) Send(_ *node.Call, e *network.Envelope, message []byte) string {
	if r.refusal == "" {
		r.Reply(0, e, message)
	}
	return r.refusal
}

func (r *rig) Reply(_ node.Link, e *network.Envelope, message []byte) {
	framer := network.Framer{Type: sccp.LUDT}
	m := r.decoder.M3UA(framer.Append(nil, nil, e, message))
	if err := m.Problem(); err != nil || m.TCAP.Type == tcap.Begin && m.TCAP.DTID.Len > 0 {
		r.t.Fatalf("it sent %x: %v", message, err)
	}
	r.sent = append(r.sent, m)
}

func (r *rig) RouteLost(*node.Call, *network.Envelope) string { return "" }
func (r *rig) Engaged(i subscriber.Index) bool                { return r.engaged[i] }
func (r *rig) Heard(*node.Call)                               {}
func (r *rig) Expect(*node.Call)                              {}

func (r *rig) Stray() {}

func (r *rig) Opened(c *node.Call) {
	r.opened++
	if !c.Unsolicited() {
		r.engaged[c.Subscriber] = true
	}
}

// Failing asks for the Begin again, as a worker does.
func (r *rig) Failing(*node.Call, measure.Failure) { r.machine.Opening() }

func (r *rig) Waited(_ *node.Call, w *node.Wait) {
	d := w.Until.Sub(w.Due) - w.Elsewhere
	r.latencies = append(r.latencies, fmt.Sprintf("%v %v%s", w.Op, d.Round(10*time.Millisecond), map[bool]string{true: " timed out"}[w.TimedOut]))
}

func (r *rig) Over(c *node.Call) {
	if !c.Unsolicited() {
		delete(r.engaged, c.Subscriber)
	}
}

func (r *rig) Finished(_ *node.Call, result *measure.Result) {
	r.results = append(r.results, cmp.Or(result.Failure.String(), result.Outcome.String()))
	r.endings = append(r.endings, result.Ending.String())
}

func (r *rig) offer(typ node.TypeID) node.Admission {
	r.machine.Proceed()
	r.offered++
	return r.machine.Offer(r.now, &node.Arrival{Due: r.now, Number: r.offered - 1, Subscriber: subscriber.Index(r.offered - 1), Type: typ})
}

// wait lets time pass, and two ticks more, so that what is due by then has happened.
func (r *rig) wait(d time.Duration) {
	r.machine.Proceed()
	for end := r.now.Add(d) + 2*clock.Tick; r.now < end; {
		r.now = max(r.now, min(r.machine.Next(), end))
		for more := true; more; {
			more = r.machine.Expire(r.now)
		}
	}
}

// expect takes the next message, which must have a title and some details.
func (r *rig) expect(title string, details ...string) {
	r.t.Helper()
	if len(r.sent) == 0 {
		r.t.Fatalf("nothing was sent, and not %q; the results are %q", title, r.results)
	}
	if r.last, r.sent = r.sent[0], r.sent[1:]; r.last.Title() != title {
		r.t.Fatalf("want %q, got %s", title, r.last.Text(200))
	}
	testkit.Contains(r.t, r.last.Text(2000), details...)
}

func (r *rig) expectNothing() {
	r.t.Helper()
	if len(r.sent) > 0 {
		r.t.Fatalf("it sent %s", r.sent[0].Text(200))
	}
}

// done checks that everything is over, and how.
func (r *rig) done(results ...string) {
	r.t.Helper()
	if r.machine.Open() == 0 && r.machine.LingerUntil() != 0 {
		r.wait(r.cfg.Tssf)
	}
	r.expectNothing()
	testkit.Equal(r.t, "results", strings.Join(r.results, "; "), strings.Join(results, "; "))
	testkit.Equal(r.t, "dialogues, leftovers and timers", fmt.Sprint(r.machine.Open(), r.machine.Leftovers(), r.machine.Next() == clock.Never), "0 0 true")
}

func (r *rig) endedBy(endings ...string) {
	r.t.Helper()
	testkit.Equal(r.t, "endings", strings.Join(r.endings, "; "), strings.Join(endings, "; "))
}

func (r *rig) sampled(latencies ...string) {
	r.t.Helper()
	testkit.Equal(r.t, "latencies", strings.Join(r.latencies, "; "), strings.Join(latencies, "; "))
}

func (r *rig) hangUp() {
	r.machine.Proceed()
	for cursor, more := slab.Slot(0), true; more; {
		more = r.machine.HangUp(r.now, &cursor)
	}
}

// end is the SCP's end of a TCAP dialogue.
type end struct {
	*rig
	dialogue.Dialogue
	context         *camel.Context
	back            network.Envelope
	userInformation []byte
	confirmed       int // GPRS reports
}

var scpAddress, switchAddress = testkit.Hex("1292 001104 990900000001"), testkit.Hex("1292 001104 991900000001")

// takeUp answers to a Begin.
func (r *rig) takeUp(begin *trace.Message) *end {
	e := &end{rig: r, context: begin.Context, back: network.Envelope{Label: begin.Label.V.Reversed(), Called: begin.SCCP.Calling, Calling: begin.SCCP.Called}}
	e.Local = ^begin.TCAP.OTID.Value
	e.Accept(&begin.TCAP)
	return e
}

// accept expects a Begin, and takes it up.
func (r *rig) accept(title string, details ...string) *end {
	r.t.Helper()
	r.expect(title, details...)
	return r.takeUp(r.last)
}

// call offers a call, and takes up its InitialDP.
func (r *rig) call(details ...string) *end {
	r.t.Helper()
	r.offer(0)
	return r.accept("Begin: initialDP", details...)
}

// open prepares a dialogue of the SCP's own.
func (r *rig) open(p camel.Purpose) *end {
	e := &end{rig: r, context: p.Context(camel.V4), back: network.Envelope{Label: m3ua.Label{OPC: 2, DPC: 1, SI: m3ua.ServiceSCCP}, Called: switchAddress, Calling: scpAddress}}
	e.Local = uint32(0x5c900000 + r.opened)
	return e
}

// hear is expect, and learns the transaction id from a first answer.
func (e *end) hear(title string, details ...string) {
	e.t.Helper()
	e.expect(title, details...)
	if e.State == dialogue.Sent {
		e.Accept(&e.last.TCAP)
	}
}

// part writes a component.
type part func(*end)

func op(code camel.Op, argument camel.Value) part {
	return func(e *end) { e.writer.Invoke(&e.Dialogue, e.context.Version, code, argument) }
}

func result(code camel.Op, value camel.Value) part {
	return func(e *end) { e.writer.Result(e.context.Version, 1, code, value) }
}

func (e *end) write(parts []part) {
	for _, p := range parts {
		p(e)
	}
	e.writer.UserInformation = e.userInformation
}

func (e *end) send(parts ...part) {
	e.write(parts)
	e.deliver(e.writer.Send(&e.Dialogue, e.context.OID))
}

func (e *end) finish(parts ...part) {
	e.write(parts)
	e.deliver(e.writer.End(&e.Dialogue, e.context.OID))
}

func (e *end) deliver(message []byte) {
	e.machine.Receive(e.now, e.now, 0, &network.Indication{Envelope: e.back, Data: message})
	if !e.batching {
		e.machine.Proceed()
	}
}

// The SCP's vocabulary.

const (
	ask  = camel.Interrupted
	tell = camel.NotifyAndContinue
)

var goOn = op(camel.Continue, nil)

func on(event camel.EventType, mode camel.MonitorMode, leg camel.Leg) camel.BCSMEvent {
	return camel.BCSMEvent{Type: event, Mode: mode, LegID: ber.Some(camel.Sending(leg))}
}

func arm(events ...camel.BCSMEvent) part {
	return op(camel.RequestReportBCSMEvent, &camel.RequestReportBCSMEventArg{Events: events})
}

func grant(period time.Duration, adjust ...func(*camel.TimeDurationCharging)) part {
	arg := new(camel.ApplyChargingArg)
	arg.Characteristics.TimeDurationCharging.Put().MaxCallPeriodDuration = camel.ToTenths(period)
	for _, f := range adjust {
		f(&arg.Characteristics.TimeDurationCharging.V)
	}
	return op(camel.ApplyCharging, arg)
}

func parties(digits string) []number.Party {
	return []number.Party{number.AppendParty(nil, number.Must(digits), number.InternationalE164, 0)}
}

func connect(digits string) part {
	return op(camel.Connect, &camel.ConnectArg{DestinationRoutingAddress: parties(digits)})
}

func release(cause number.CauseValue) part {
	return op(camel.ReleaseCall, &camel.ReleaseCallArg{AllCallSegments: number.AppendCause(nil, cause)})
}

var toResource = op(camel.ConnectToResource, &camel.ConnectToResourceArg{None: true})

func announce(id int32, adjust ...func(*camel.PlayAnnouncementArg)) part {
	arg := new(camel.PlayAnnouncementArg)
	arg.InformationToSend.InbandInfo.Put().MessageID.ElementaryMessageID = ber.Some(id)
	for _, f := range adjust {
		f(arg)
	}
	return op(camel.PlayAnnouncement, arg)
}

func prompt(digits camel.CollectedDigits) part {
	return op(camel.PromptAndCollectUserInformation, &camel.PromptAndCollectArg{CollectedInfo: camel.InfoToCollect{CollectedDigits: ber.Some(digits)}})
}
