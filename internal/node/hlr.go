package node

import (
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// HLR is how the emulated HLR behaves. It shares the switches' global titles.
type HLR struct {
	SSN   sccp.SSN
	Delay chance.Distribution // before each answer
}

// hlr answers one AnyTimeInterrogation or AnyTimeModification in each dialogue
// (TS 29.002 8.11). It stores nothing: a modification is confirmed as asked.
type hlr struct {
	*Machine
	s      *enquiry
	states states[enquiry]

	interrogation camel.AnyTimeInterrogationArg
	modification  camel.AnyTimeModificationArg
	info          camel.AnyTimeInterrogationRes
	modified      camel.AnyTimeModificationRes
	scratch       [3][16]byte
}

// enquiry is an answer that waits for its time.
type enquiry struct {
	answerAt clock.Time
	result   camel.Encoded
	buffer   [96]byte // enough for any usual result
	invoke   tcap.InvokeID
	op       camel.Op
	about    subscriber.Index
	known    bool
}

func (cfg *Config) findSubscriber(id *camel.SubscriberIdentity) (subscriber.Index, bool) {
	if id.IMSI != nil {
		return cfg.Subscribers.FindIMSI(id.IMSI.Digits())
	}
	return cfg.Subscribers.FindMSISDN(id.MSISDN.Digits())
}

func (h *hlr) load()                                      { h.s = h.states.of(h.c) }
func (*hlr) start()                                       {} // only the SCP opens its dialogues
func (*hlr) opening(*dialogue.Writer, *dialogue.Dialogue) {}
func (*hlr) returned() bool                               { return false }
func (*hlr) heard(bool)                                   {}
func (*hlr) resolveAll()                                  {}
func (*hlr) hangUp()                                      {}
func (h *hlr) free()                                      { h.states.free(h.c) }
func (h *hlr) deadline() clock.Time                       { return h.s.answerAt }

func (h *hlr) perform(op camel.Op) {
	var result camel.Value
	switch operation, _ := op.Lookup(); {
	case operation.Purpose != h.context.Purpose || h.s.answerAt != 0:
		h.unrecognized()
		return
	case op == camel.AnyTimeInterrogation && h.parse(&h.interrogation):
		result = h.interrogate()
	case op == camel.AnyTimeModification && h.parse(&h.modification):
		result = h.modify()
	default:
		return
	}
	s := h.s
	s.answerAt, s.invoke, s.op = h.now.Add(h.cfg.HLR.Delay.Draw(h.draw(forRing, 0))), h.component.ID.V, op
	s.result = result.Append(s.buffer[:0], h.typ.Version)
}

// interrogate gives the location that the subscriber's InitialDP has.
func (h *hlr) interrogate() camel.Value {
	var who Call
	who.Type, h.info.Info = h.c.Type, camel.SubscriberInfo{}
	if h.s.about, h.s.known = h.cfg.findSubscriber(&h.interrogation.Subscriber); !h.s.known {
		return &h.info
	}
	who.Subscriber, who.Switch = h.s.about, h.cfg.Switches.Home(h.s.about)
	asked, info, d := &h.interrogation.Requested, &h.info.Info, &h.initialDPs[who.Type]
	if asked.RequestedDomain.V == camel.PSDomain {
		h.askSGSN(&who.Arrival)
		return &h.info
	}
	if asked.LocationInformation {
		if !d.Call.LocationInformation.Set { // the type sends none
			d.Template = defaultTemplate(Originating, camel.V4)
		}
		d.fillCall(h.Machine, &who, &h.parties)
		info.LocationInformation = d.Call.LocationInformation
	}
	if asked.SubscriberState {
		inCall := h.host.Engaged(who.Subscriber) && !h.onHook.Has(who.Subscriber)
		info.SubscriberState = ber.Some(camel.SubscriberState{AssumedIdle: ber.Null(!inCall), CamelBusy: ber.Null(inCall)})
	}
	return &h.info
}

// askSGSN is for the packet domain, where every subscriber is attached, in the same cell.
func (h *hlr) askSGSN(who *Arrival) {
	asked, info, switches := &h.interrogation.Requested, &h.info.Info, h.cfg.Switches
	if asked.LocationInformation {
		where := info.LocationGPRS.Put()
		where.Cell.Put().CellGlobalID = switches.appendCell(h.scratch[0][:0], who, 0)
		where.RouteingAreaIdentity = switches.appendRouteingArea(h.scratch[1][:0], who)
		where.SGSNNumber = number.AppendAddress(h.scratch[2][:0], switches.MSC(who.Switch), number.InternationalE164)
		where.AgeOfLocationInformation = ber.Some[int32](0)
	}
	if asked.SubscriberState {
		info.PSState.Put().AttachedReachable = true
	}
}

// putOnHook notes that the subscriber of the call in hand is not talking. It is
// this that is kept, so that an outgoing call costs nothing.
func (m *Machine) putOnHook() {
	if pool := m.cfg.Subscribers; m.onHook == nil {
		m.onHook = subscriber.NewBusy(pool.Size)
	}
	if m.onHook.Take(m.c.Subscriber) {
		m.c.flags |= onHook
	}
}

func (m *Machine) leaveHook() {
	if m.c.flags&onHook != 0 {
		m.c.flags &^= onHook
		m.onHook.Release(m.c.Subscriber)
	}
}

// provisionedAndActive is an SS-Status (TS 23.011 2.1.4).
var provisionedAndActive = []byte{0x07}

func (h *hlr) modify() camel.Value {
	feature := func(service *camel.BasicServiceCode, status []byte) camel.BarringFeature {
		if status == nil {
			status = provisionedAndActive
		}
		return camel.BarringFeature{BearerService: service.BearerService, Teleservice: service.Teleservice, SSStatus: status}
	}
	arg, result := &h.modification, &h.modified
	h.s.about, h.s.known = h.cfg.findSubscriber(&arg.Subscriber)
	result.Reset()
	switch {
	case arg.Forwarding.Set:
		asked, info := &arg.Forwarding.V, result.Info.Put().Forwarding.Put()
		info.SSCode, *ber.Grow(&info.Features) = asked.SSCode, camel.ForwardingFeature{
			BarringFeature: feature(&asked.BasicService.V, asked.SSStatus), ForwardedToNumber: asked.ForwardedToNumber, NoReplyConditionTime: asked.NoReplyConditionTime,
		}
	case arg.Barring.Set:
		asked, info := &arg.Barring.V, result.Info.Put().Barring.Put()
		info.SSCode, *ber.Grow(&info.Features) = asked.SSCode, feature(&asked.BasicService.V, asked.SSStatus)
	}
	return result
}

func (h *hlr) expire() {
	s := h.s
	s.answerAt, h.c.outcome = 0, measure.Served
	if s.known {
		h.noteQuery(s.about)
	}
	if s.known && len(s.result) <= maxAnswer {
		h.writer.Result(h.typ.Version, s.invoke, s.op, &s.result)
		return
	}
	code := camel.UnknownSubscriber
	if s.known {
		code = camel.MAPUnexpectedDataValue
	}
	h.unexpected(fault{op: s.op.String(), what: code.String()})
	h.writer.Error(h.typ.Version, s.invoke, code, nil)
}

func (h *hlr) standing() standing {
	if h.s.answerAt == 0 {
		return ended
	}
	return ongoing
}
