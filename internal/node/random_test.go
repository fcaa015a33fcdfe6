package node_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

const everyKind = `cap: 2, outcomes: &fates {answered: 6, busy: 1, no_answer: 1, abandoned: 1, unroutable: 1}, hang_up: &who {caller: 1, called: 1}},
	{cap: 3, kind: terminating, outcomes: *fates, hang_up: *who, assist: srf}, {cap: 3, kind: forwarded, digits: ["1", none]},
	{cap: 4, outcomes: *fates, hang_up: *who, mid_call: &busy {keys_every: 1s, move_every: 1.5s, service_change_every: 2s}},
	{cap: 4, kind: terminating, hold: 1m, mid_call: *busy}, {cap: 1, outcomes: *fates}, {cap: 4, fall_back_to: 1},
	{inap: cs1, outcomes: *fates, hang_up: *who, charging: {period: 1s}, mid_call: *busy, service_key: 1}, {inap: cs2, kind: terminating, mid_call: *busy, assist: srf},
	{inap: cs2, outcomes: *fates, charging: {period: 2s, renewed: true, report: "0x01"}, initial_dp: {eventTypeBCSM: collectedInfo}, service_key: 2}, {kind: sms, network_fails: 30%}, {kind: sms-terminating},
	{kind: gprs, network_fails: 20%, data_rate: 8bit, mid_call: *busy}, {kind: gprs-attach, data_rate: 16bit, mid_call: *busy}, {kind: ussd`

// randomSCP says anything at any time: mostly what could be right for the
// dialogue, but also what is out of place, broken or meant for nobody.
type randomSCP struct {
	*rig
	*testkit.Filler
	ends       []*end
	references [][]byte
}

// likely is weighted towards the operations that let a call get somewhere.
var likely = slices.Concat(camel.Ops(camel.V4), camel.Ops(camel.CS1), slices.Repeat([]camel.Op{
	camel.Continue, camel.RequestReportBCSMEvent, camel.RequestReportBCSMEvent, camel.ApplyCharging, camel.ContinueWithArgument, camel.InitiateCallAttempt,
	camel.PlayAnnouncement, camel.ContinueSMS, camel.RequestReportSMSEvent, camel.ContinueGPRS, camel.RequestReportGPRSEvent, camel.ApplyChargingGPRS,
}, 4))

func (s *randomSCP) chance(p float64) bool { return s.Float64() < p }

func (s *randomSCP) part(e *end) {
	usual := map[camel.Purpose]camel.Purpose{camel.ForSCFCall: camel.ForCall, camel.ForAssist: camel.ForCall, camel.ForSRF: camel.ForCall, camel.ForSCFGPRS: camel.ForGPRS,
		camel.ForTrafficManagement: camel.ForCall, camel.ForFilteringResponse: camel.ForServiceManagement}
	purpose, isOther := usual[e.context.Purpose]
	if !isOther {
		purpose = e.context.Purpose
	}
	s.Version, s.Density = e.context.Version, s.Float64()*s.Float64()
	switch {
	case s.chance(0.005):
		e.writer.Error(s.Version, 1, camel.SystemFailure, nil)
		return
	case s.chance(0.02) || purpose == camel.ForGPRS && s.chance(0.4):
		e.writer.Result(e.context.Version, tcap.InvokeID(1+s.IntN(4)), camel.EventReportGPRS, nil)
		return
	}
	for {
		code := likely[s.IntN(len(likely))]
		if o, _ := code.Lookup(); o.Purpose == purpose && code.In(s.Version) && (code != camel.ReleaseCall && code != camel.CallGap || s.chance(0.2)) || s.chance(0.002) {
			var argument camel.Value
			if o.NewArgument != nil {
				for !code.In(s.Version) { // an operation out of place has an argument of its own version
					s.Version = []camel.Version{camel.V2, camel.V3, camel.V4, camel.CS1, camel.CS2}[s.IntN(5)]
				}
				argument = s.Fill(o.NewArgument())
			}
			op(code, argument)(e)
			return
		}
	}
}

func (s *randomSCP) speak(e *end) {
	parts := 1 + s.IntN(4)
	if e.context.Purpose == camel.ForServiceManagement {
		parts = 1 + s.IntN(5)/4
	}
	e.write(slices.Repeat([]part{s.part}, parts))
	var message []byte
	kept := *e
	switch {
	case s.chance(0.01):
		message = e.writer.Abort(&kept.Dialogue, camel.Congestion)
	case s.chance(0.02):
		message = e.writer.Refuse(&tcap.Message{OTID: e.Remote(), Dialogue: tcap.Dialogue{Context: camel.ForCall.Context(camel.Versions[s.IntN(6)]).OID}})
	case s.chance(0.03):
		message = e.writer.End(&kept.Dialogue, e.context.OID)
	default:
		message = e.writer.Send(&e.Dialogue, e.context.OID)
	}
	for len(message) > 0 && s.chance(0.03) {
		message[s.IntN(len(message))] = byte(s.Uint32())
	}
	e.deliver(message)
}

// listen takes up the dialogues that have been opened, and forgets most that have ended.
func (s *randomSCP) listen() {
	for _, m := range s.sent {
		i := slices.IndexFunc(s.ends, func(e *end) bool { return e.Local == m.TCAP.DTID.Value })
		switch {
		case m.TCAP.Type == tcap.Begin:
			e, theirs := s.takeUp(m), m.GPRSReference()
			s.ends = append(s.ends, e)
			if theirs.Origination.Set {
				e.userInformation = (&camel.GPRSReference{Destination: theirs.Origination, Origination: ber.Some[int32](1)}).AppendUserInformation(nil)
				s.references = append(s.references, e.userInformation)
			}
		case i < 0:
		case m.TCAP.Type == tcap.Continue:
			s.ends[i].Accept(&m.TCAP)
		case s.chance(0.8):
			s.ends = slices.Delete(s.ends, i, i+1)
		}
	}
	s.sent = nil
}

func (s *randomSCP) step() {
	s.listen()
	switch {
	case len(s.ends) == 0 || s.chance(0.02):
		s.offer(node.TypeID(s.IntN(len(s.cfg.Types) - len(node.UnsolicitedTypes(nil)))))
	case s.chance(0.02):
		e := s.open([]camel.Purpose{camel.ForSCFCall, camel.ForSCFGPRS, camel.ForSCFGPRS, camel.ForInterrogation, camel.ForModification, camel.ForUSSD,
			camel.ForTrafficManagement, camel.ForServiceManagement}[s.IntN(8)])
		if len(s.references) > 0 {
			e.userInformation = s.references[len(s.references)-1]
		}
		s.ends = append(s.ends, e)
		s.speak(e)
	case s.chance(0.3):
		s.wait(time.Duration(s.ExpFloat64() * float64(time.Second)))
	case s.chance(0.002):
		s.hangUp()
	default:
		s.speak(s.ends[s.IntN(len(s.ends))])
	}
	s.refusal = ""
	if s.chance(0.005) {
		s.refusal = "no link is up"
	}
}

func runRandomSCP(t *testing.T, seed uint64, steps int) {
	defer func() {
		if t.Failed() {
			t.Log("seed", seed)
		}
	}()
	s := &randomSCP{rig: newRig(t, strings.ReplaceAll(everyKind, "\t", " ")), Filler: testkit.NewFiller(seed, camel.V4, 0)}
	s.batching = seed%2 == 1
	for range steps {
		s.step()
	}
	// The SCP falls silent, and the run ends as the engine would end it.
	s.hangUp()
	s.wait(time.Minute)
	for cursor, more := slab.Slot(0), true; more; {
		more = s.machine.AbortNext(s.now, &cursor)
	}
	s.sent = nil
	s.done(s.results...)
	testkit.Equal(t, "calls finished", len(s.results), s.opened)
	testkit.Equal(t, "subscribers engaged", len(s.engaged), 0)
	for _, r := range s.records {
		if r.Ended < r.Due || r.Used.Time < 0 || r.Used.Time > r.Ended.Sub(r.Due) || r.Used.Time > 0 && r.Answered == 0 || r.Used.Octets < 0 {
			t.Errorf("a record that cannot be: %+v", r)
		}
	}
}

func TestARandomSCPNeverCausesALeakOrUnbalancesTheBooks(t *testing.T) {
	for seed := uint64(0); seed < 20 && !t.Failed(); seed++ {
		runRandomSCP(t, seed, 3000)
	}
}

func FuzzRandomSCP(f *testing.F) {
	f.Add(uint64(1000))
	f.Fuzz(func(t *testing.T, seed uint64) { runRandomSCP(t, seed, 3000) })
}
