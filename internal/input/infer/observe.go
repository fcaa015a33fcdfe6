// Package infer makes a profile from a capture of real traffic.
package infer

import (
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/tcap"
)

// Bounds on what is kept of a capture.
const (
	maxFollowed = 1 << 20 // dialogues at a time; later ones only count towards the mix
	maxDistinct = 1 << 16 // values that are counted
	maxTimes    = 10_000  // a fair sample of each kind of time
	maxShapes   = 64      // InitialDPs of each type
)

// votes counts values, to find the usual one.
type votes[T comparable] struct {
	counts map[T]int
	best   T
}

func (v *votes[T]) add(value T) {
	if v.counts == nil {
		v.counts = map[T]int{}
	}
	if v.counts[value] > 0 || len(v.counts) < maxDistinct {
		if v.counts[value]++; v.counts[value] > v.counts[v.best] {
			v.best = value
		}
	}
}

// times is a reservoir sample.
type times struct {
	kept []time.Duration
	seen uint64
}

func (t *times) add(d time.Duration) {
	if t.seen++; len(t.kept) < maxTimes {
		t.kept = append(t.kept, max(0, d))
	} else if i := chance.Dice(0).For(t.seen).Below(t.seen); i < maxTimes {
		t.kept[i] = max(0, d)
	}
}

// typeKey is what makes a call type.
type typeKey struct {
	kind       node.Kind
	version    camel.Version
	serviceKey camel.ServiceKey
	scp        string
	dpc        m3ua.PointCode
}

// observedType is what its calls did.
type observedType struct {
	typeKey
	calls, routed, released int
	initialDPs              []*camel.InitialDPArg
	outcomes                [measure.Outcomes]int
	hangUps                 [2]int // by the caller, by the called party
	ring, hold, noAnswer    times
}

// followed is one dialogue.
type followed struct {
	typ              *observedType
	routed, answered time.Time
	charged          time.Duration
	decided          bool // how it went
}

type dialogueKey struct {
	id        tcap.TID
	pointCode m3ua.PointCode
}

type observer struct {
	types       map[typeKey]*observedType
	open        map[dialogueKey]*followed
	first, last time.Time
	calls       int
	others      int // dialogues of other kinds
	addressing  votes[addressing]
	titles      votes[string]
}

func (o *observer) message(m *trace.Message) {
	if m.Problem() != nil || m.SCCP.Type.IsReturn() || m.TCAP.Type == 0 {
		return
	}
	if m.TCAP.Type == tcap.Begin {
		o.begin(m)
		return
	}
	key, fromSCP := dialogueKey{m.TCAP.DTID, m.Label.V.DPC}, true
	call := o.open[key]
	if own := (dialogueKey{m.TCAP.OTID, m.Label.V.OPC}); call == nil || o.open[own] != nil && o.open[own] != call {
		key, call, fromSCP = own, o.open[own], false
	}
	if call == nil {
		return
	}
	if fromSCP && m.TCAP.Type == tcap.Continue && len(o.open) < maxFollowed { // the switch's End names only the SCP's id
		o.open[dialogueKey{m.TCAP.OTID, m.Label.V.OPC}] = call
	}
	for i := range m.Components {
		if c := &m.Components[i]; c.Kind == tcap.Invoke {
			call.operation(m.At, camel.ForCall.Op(c.Code), c.Value)
		}
	}
	if m.TCAP.Type != tcap.Continue {
		call.end()
		delete(o.open, key)
	}
}

func (o *observer) begin(m *trace.Message) {
	var arg *camel.InitialDPArg
	if len(m.Components) > 0 && m.Context != nil {
		arg, _ = m.Components[0].Value.(*camel.InitialDPArg)
	}
	key := dialogueKey{m.TCAP.OTID, m.Label.V.OPC}
	if arg == nil {
		o.others++
		return
	}
	kind := node.Originating
	if arg.EventTypeBCSM.V == camel.TermAttemptAuthorized {
		kind = node.Terminating
	} else if arg.RedirectingPartyID != nil || arg.RedirectionInformation != nil {
		kind = node.Forwarded
	}
	tk := typeKey{kind, m.Context.Version, arg.ServiceKey, m.Called.GT.Digits.String(), m.Label.V.DPC}
	t := o.types[tk]
	if t == nil && len(o.types) < maxDistinct {
		t = &observedType{typeKey: tk}
		o.types[tk] = t
	} else if t == nil {
		return
	}
	if t.calls++; len(t.initialDPs) < maxShapes {
		t.initialDPs = append(t.initialDPs, arg)
	}
	if o.calls++; o.calls == 1 || m.At.Before(o.first) {
		o.first = m.At
	}
	if m.At.After(o.last) {
		o.last = m.At
	}
	o.addressing.add(addressingOf(m))
	o.titles.add(m.Calling.GT.Digits.String())
	if len(o.open) < maxFollowed {
		o.open[key] = &followed{typ: t}
	}
}

func (f *followed) operation(at time.Time, op camel.Op, argument camel.Value) {
	switch arg := argument.(type) {
	case *camel.EventReportBCSMArg:
		f.event(at, arg)
	case *camel.ApplyChargingReportArg:
		used := &arg.Result().TimeInformation
		f.charged = max(f.charged, (used.TimeIfNoTariffSwitch.V + used.TimeIfTariffSwitch.V.TimeSinceTariffSwitch + used.TimeIfTariffSwitch.V.TariffSwitchInterval.V).Duration())
	}
	switch {
	case !f.routed.IsZero():
	case op == camel.Continue || op == camel.ContinueWithArgument || op == camel.Connect:
		f.routed = at
		f.typ.routed++
	case op == camel.ReleaseCall:
		f.typ.released++
	}
}

func (f *followed) decide(o measure.Outcome) bool {
	first := !f.decided && !f.routed.IsZero()
	if first {
		f.decided = true
		f.typ.outcomes[o]++
	}
	return first
}

func (f *followed) event(at time.Time, arg *camel.EventReportBCSMArg) {
	t := f.typ
	switch arg.Type {
	case camel.OAnswer, camel.TAnswer:
		if f.answered = at; f.decide(measure.Answered) {
			t.ring.add(at.Sub(f.routed))
		}
	case camel.OCalledPartyBusy, camel.TBusy:
		f.decide(measure.Busy)
	case camel.RouteSelectFailure:
		f.decide(measure.Unroutable)
	case camel.ONoAnswer, camel.TNoAnswer:
		if f.decide(measure.NoAnswer) {
			t.noAnswer.add(at.Sub(f.routed))
		}
	case camel.OAbandon, camel.TAbandon:
		f.decide(measure.Abandoned)
	case camel.ODisconnect, camel.TDisconnect:
		if f.answered.IsZero() && f.decide(measure.Answered) && f.charged > 0 { // answer was not armed
			f.answered = at.Add(-f.charged)
			t.ring.add(f.answered.Sub(f.routed))
		}
		if !f.answered.IsZero() {
			t.hold.add(at.Sub(f.answered))
			t.hangUps[min(max(arg.LegID.V.Or(camel.Leg1), 1), 2)-1]++
			f.answered, f.charged = time.Time{}, 0
		}
	}
}

// end takes the charged time of a call whose disconnect was not reported.
func (f *followed) end() {
	if f.charged > 0 {
		f.decide(measure.Answered)
		f.typ.hold.add(f.charged)
	}
	f.answered, f.charged = time.Time{}, 0
}
