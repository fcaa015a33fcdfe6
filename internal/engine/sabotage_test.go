package engine_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/stats"
)

// flows lists a call type for every reference service, in every kind and version that it has.
func flows() (all []string) {
	kinds := map[camel.Op][]string{
		camel.InitialDP: {"originating", "terminating"}, camel.InitialDPSMS: {"sms", "sms-terminating"},
		camel.InitialDPGPRS: {"gprs", "gprs-attach"}, camel.ProcessUSSDRequest: {"ussd"},
	}
	for _, service := range scp.Services {
		rest := map[string]string{
			"barring": "expect: routed", "call-back": "expect: {released_with: 16}", "televote": "expect: {released_with: 16}", "hunting": "outcomes: busy", "sms-charging": "network_fails: 100%",
		}[service.Name]
		for _, kind := range kinds[service.Opener] {
			for _, v := range service.Versions(node.KindNamed(kind).Since()) {
				all = append(all, fmt.Sprintf("{name: %s, kind: %s, %s, service_key: %d, hold: 5s, ussd: '*1#', mid_call: {keys_every: 3s}, %s}", service.Name, kind, sim.Protocol(v), service.Key, rest))
			}
		}
	}
	return all
}

// debt is a message of the SCP's that capload was waiting for, as seen on the wire.
type debt struct {
	message  int // among the SCP's, from 0
	dialogue tcap.TID
	invoke   tcap.InvokeID
	callOver bool // so that a release, or an empty End, is a right answer
}

// requestsIn counts the operations that wait for the SCP, by what the standards say of each.
func requestsIn(m *trace.Message) (n int, callOver bool) {
	for _, c := range m.Components {
		switch v := c.Value.(type) {
		case *camel.EventReportBCSMArg:
			if v.MiscCallInfo.V.MessageType == camel.Request {
				n++
				callOver = slices.Contains([]camel.EventType{camel.ODisconnect, camel.TDisconnect, camel.OCalledPartyBusy, camel.TBusy}, v.Type)
			}
		case *camel.EventReportSMSArg:
			if v.MiscCallInfo.V.MessageType == camel.Request {
				n, callOver = n+1, true
			}
		case *camel.ApplyChargingReportArg:
			if v.Opaque != nil { // the default, which is CAP's
				_ = v.Parse(c.Parameter, camel.V2)
			}
			if v.Result().LegActive.Or(true) {
				n++
			}
		case *camel.InitialDPArg, *camel.InitialDPSMSArg, *camel.InitialDPGPRSArg, *camel.AssistRequestInstructionsArg, *camel.USSD,
			*camel.SpecializedResourceReportArg, *camel.ReceivedInformationArg,
			*camel.EventReportGPRSArg, *camel.ApplyChargingReportGPRSArg, *camel.GPRSReleaseArg:
			n++
		case nil:
			if c.Kind == tcap.ReturnResult && m.Context.Purpose == camel.ForUSSD { // a notice has been read
				n++
			}
		}
	}
	return n, callOver
}

// oneCall is a run of one call, with the requests that were sent and the SCP's messages that they waited for.
type oneCall struct {
	*sim.Run
	requests int
	debts    []debt
}

func newOneCall(t *testing.T, flow string, thresholds []string) *oneCall {
	text := fmt.Sprintf("{load: {calls: 1, drain: 20s}, ssfs: {count: 1}, subscribers: {count: 10}, calls: [%s], thresholds: [%s]}", flow, strings.Join(thresholds, ", "))
	c := &oneCall{Run: sim.New(t, text)}
	c.SCP.Delay, c.SCP.Grant = chance.Fixed(10*time.Millisecond), 2*time.Second
	var owed []debt
	var heard int
	c.Listen(func(d link.Direction, _ time.Duration, m *trace.Message) {
		if d == link.Sent {
			if n, over := requestsIn(m); n > 0 {
				c.requests += n
				owed = append(owed, debt{dialogue: m.TCAP.OTID, invoke: m.Components[0].ID.V, callOver: over})
			}
			return
		}
		if i := slices.IndexFunc(owed, func(o debt) bool { return o.dialogue == m.TCAP.DTID }); i >= 0 {
			owed[i].message = heard
			c.debts, owed = append(c.debts, owed[i]), slices.Delete(owed, i, i+1)
		}
		heard++
	})
	return c
}

// run checks the three books.
func (c *oneCall) run(t *testing.T) *stats.Summary {
	t.Helper()
	s := c.Go()
	sim.Balanced(t, s)
	var samples uint64
	for _, g := range []*stats.Group{&s.Group, cmp.Or(s.SCPInitiated, new(stats.Group))} {
		for _, l := range g.Latency {
			samples += l.Count
		}
	}
	testkit.Equal(t, "samples, against requests on the wire", int(samples), c.requests)
	testkit.Equal(t, "calls cut", s.Calls.Cut, 0)
	return s
}

// A sabotage makes the message that takes the place of one which was owed. After it the SCP is silent.
type sabotage func(w *dialogue.Writer, d *dialogue.Dialogue, context *camel.Context, owed debt) []byte

var sabotages = map[string]sabotage{
	"silence": func(*dialogue.Writer, *dialogue.Dialogue, *camel.Context, debt) []byte { return nil },
	"an empty End": func(w *dialogue.Writer, d *dialogue.Dialogue, context *camel.Context, _ debt) []byte {
		return w.End(d, context.OID)
	},
	"a release": func(w *dialogue.Writer, d *dialogue.Dialogue, context *camel.Context, _ debt) []byte {
		switch context.Purpose {
		case camel.ForSMS:
			w.Invoke(d, context.Version, camel.ReleaseSMS, &camel.ReleaseSMSArg{Cause: ber.Some[camel.RPCause](41)})
		case camel.ForGPRS:
			w.Invoke(d, context.Version, camel.ReleaseGPRS, &camel.GPRSReleaseArg{Cause: 199})
		default:
			w.Invoke(d, context.Version, camel.ReleaseCall, &camel.ReleaseCallArg{AllCallSegments: number.AppendCause(nil, 41)})
		}
		return w.End(d, context.OID)
	},
	"an abort": func(w *dialogue.Writer, d *dialogue.Dialogue, _ *camel.Context, _ debt) []byte {
		return w.Abort(d, camel.AbnormalProcessing)
	},
	"an error": func(w *dialogue.Writer, d *dialogue.Dialogue, context *camel.Context, owed debt) []byte {
		w.Error(context.Version, owed.invoke, camel.UnexpectedDataValue, nil)
		return w.End(d, context.OID)
	},
}

// sabotage has the SCP do that in place of a message.
func (c *oneCall) sabotage(owed debt, do sabotage) {
	contexts := map[tcap.TID]*camel.Context{}
	c.Listen(func(d link.Direction, _ time.Duration, m *trace.Message) {
		if d == link.Sent {
			contexts[m.TCAP.OTID] = m.Context
		}
	})
	c.intercept(func(i int, at clock.Time, message []byte) (clock.Time, []byte) {
		var m tcap.Message
		switch {
		case i < owed.message:
			return at, message
		case i > owed.message || m.Parse(message) != nil:
			return at, nil
		}
		var d dialogue.Dialogue
		d.Accept(&tcap.Message{Type: tcap.Continue, OTID: m.DTID})
		return at, do(new(dialogue.Writer), &d, contexts[m.DTID], owed)
	})
}

func (c *oneCall) intercept(change func(i int, at clock.Time, message []byte) (clock.Time, []byte)) {
	var sent int
	c.Intercept = func(deliver scp.Output) scp.Output {
		return func(at clock.Time, l uint8, e *network.Envelope, message []byte) {
			at, message = change(sent, at, message)
			sent++
			if message != nil {
				deliver(at, l, e, message)
			}
		}
	}
}

// delay holds back a message, and those behind it.
func (c *oneCall) delay(owed debt, by time.Duration) {
	var notBefore clock.Time
	c.intercept(func(i int, at clock.Time, message []byte) (clock.Time, []byte) {
		if i == owed.message {
			notBefore = at.Add(by)
		}
		return max(at, notBefore), message
	})
}

func TestNoSabotagedSCPPasses(t *testing.T) {
	sim.Long(t)
	var runs int
	for _, flow := range flows() {
		healthy := newOneCall(t, flow, nil)
		s := healthy.run(t)
		testkit.Equal(t, flow, fmt.Sprint(s.Verdict, s.Reasons), "pass[]")
		var quick []string
		for op, l := range s.Latency {
			if l.Count > 0 {
				quick = append(quick, op+".max<500ms")
			}
		}
		testkit.Equal(t, flow, newOneCall(t, flow, quick).run(t).Verdict, stats.Pass)
		for i, owed := range healthy.debts {
			fails := func(name string, c *oneCall) {
				runs++
				t.Run(fmt.Sprintf("%s %s for answer %d", flow, name, i+1), func(t *testing.T) {
					testkit.Equal(t, "verdict", c.run(t).Verdict, stats.Fail)
				})
			}
			ownCall := strings.Contains(flow, "call-back") && i > 0 // the SCP may end it when it likes, and no threshold is about its latency
			for name, do := range sabotages {
				if ends := name == "an empty End" || name == "a release"; !ends || !owed.callOver && !ownCall {
					c := newOneCall(t, flow, nil)
					c.sabotage(owed, do)
					fails(name, c)
				}
			}
			late := newOneCall(t, flow, quick)
			if !ownCall {
				late.delay(owed, time.Second)
				fails("lateness", late)
			}
		}
	}
	t.Logf("%d sabotaged runs of %d flows", runs, len(flows()))
}

func TestCallsThatTheSCPCutsOrLeavesInMidCallAreCountedAsItCountsThem(t *testing.T) {
	r := sim.New(t, `
load: {cps: 500, calls: 3000, drain: 1m}
calls:
  - {name: call, weight: 4}
  - {name: data, kind: gprs, service_key: 400}
  - {name: menu, kind: ussd, ussd: "*1#"}
`)
	r.SCP.Delay, r.SCP.Grant = chance.Fixed(5*time.Millisecond), 2*time.Second
	r.SCP.Faults[scp.CutFault], r.SCP.Faults[scp.SilenceFault] = 0.05, 0.03
	s := r.Go()
	sim.Balanced(t, s)
	truth := r.Node.Counts()
	testkit.Between(t, "cut by the SCP", truth.Cut, 120, 180)
	testkit.Between(t, "left by the SCP", truth.Silenced, 60, 120)
	testkit.Equal(t, "failures", fmt.Sprint(s.Verdict, sim.Failed(s, "unexpected"), sim.Failed(s, "tssf_timeout"), s.Calls.Failed),
		fmt.Sprint(stats.Fail, truth.Cut, truth.Silenced, truth.Cut+truth.Silenced))
	testkit.Equal(t, "endings", fmt.Sprint(s.Endings["scp"], s.Endings["fault"], s.Types["call"].EndedBySCP["31"]), fmt.Sprint(truth.Cut, truth.Silenced, s.Types["call"].Endings["scp"]))
}
