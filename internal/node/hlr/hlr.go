// Package hlr answers one AnyTimeInterrogation or AnyTimeModification in each dialogue
// (TS 29.002 8.11). It stores nothing: a modification is confirmed as asked.
package hlr

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

// Role joins the HLR to a machine.
var Role = node.Role{
	Purposes:  []camel.Purpose{camel.ForInterrogation, camel.ForModification},
	New:       func(t node.Turn) node.Entity { return &hlr{turn: t, tc: t.TC, books: t.Books} },
	Addressee: addressee,
}

// addressee is the machine that has the subscriber's calls, and so knows their state.
func addressee(cfg *node.Config, context *camel.Context, _, argument []byte) (to node.Addressee) {
	var interrogation camel.AnyTimeInterrogationArg
	var modification camel.AnyTimeModificationArg
	who := &interrogation.Subscriber
	if context.Purpose == camel.ForModification {
		who = &modification.Subscriber
		_ = modification.Parse(argument, context.Version) // whoever handles it reports the error
	} else {
		_ = interrogation.Parse(argument, context.Version)
	}
	if i, known := cfg.Find(who); known {
		to.Switch = ber.Some(cfg.Switches.Home(i))
	}
	return to
}

// maxResult bounds an answer, so that it fits SCCP.
const maxResult = 2048

type hlr struct {
	turn  node.Turn
	tc    node.TC
	books node.Books

	s      *enquiry
	states node.States[enquiry]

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

func (h *hlr) Load()                                  { h.s = h.states.Of(h.turn) }
func (*hlr) Start()                                   {} // only the SCP opens its dialogues
func (*hlr) Opening() (camel.Op, camel.Value, []byte) { return 0, nil, nil }
func (*hlr) Returned() bool                           { return false }
func (*hlr) Heard(bool)                               {}
func (*hlr) ResolveAll()                              {}
func (*hlr) HangUp()                                  {}
func (h *hlr) Free()                                  { h.states.Free(h.turn) }
func (h *hlr) Deadline() clock.Time                   { return h.s.answerAt }

func (h *hlr) Perform(op camel.Op) {
	var result camel.Value
	switch operation, _ := op.Lookup(); {
	case operation.Purpose != h.tc.Purpose() || h.s.answerAt != 0:
		h.tc.Unrecognized()
		return
	case op == camel.AnyTimeInterrogation && h.tc.Parse(&h.interrogation):
		result = h.interrogate()
	case op == camel.AnyTimeModification && h.tc.Parse(&h.modification):
		result = h.modify()
	default:
		return
	}
	s := h.s
	s.answerAt, s.invoke, s.op = h.turn.Now().Add(h.turn.HLR().Delay.Draw(h.turn.Draw(node.ForRing, 0))), h.tc.InvokeID(), op
	s.result = result.Append(s.buffer[:0], h.turn.Type().Version)
}

// interrogate gives the location that the subscriber's InitialDP has.
func (h *hlr) interrogate() camel.Value {
	who := node.Arrival{Type: h.turn.Call().Type}
	h.info.Info = camel.SubscriberInfo{}
	if h.s.about, h.s.known = h.turn.Find(&h.interrogation.Subscriber); !h.s.known {
		return &h.info
	}
	who.Subscriber, who.Switch = h.s.about, h.turn.Switches().Home(h.s.about)
	asked, info := &h.interrogation.Requested, &h.info.Info
	if asked.RequestedDomain.V == camel.PSDomain {
		h.askSGSN(&who)
		return &h.info
	}
	if asked.LocationInformation {
		info.LocationInformation = h.turn.Locate(&who)
	}
	if asked.SubscriberState {
		inCall := h.turn.InCall(who.Subscriber)
		info.SubscriberState = ber.Some(camel.SubscriberState{AssumedIdle: ber.Null(!inCall), CamelBusy: ber.Null(inCall)})
	}
	return &h.info
}

// askSGSN is for the packet domain, where every subscriber is attached, in the same cell.
func (h *hlr) askSGSN(who *node.Arrival) {
	asked, info, switches := &h.interrogation.Requested, &h.info.Info, h.turn.Switches()
	if asked.LocationInformation {
		where := info.LocationGPRS.Put()
		where.Cell.Put().CellGlobalID = switches.AppendCell(h.scratch[0][:0], who, 0)
		where.RouteingAreaIdentity = switches.AppendRouteingArea(h.scratch[1][:0], who)
		where.SGSNNumber = number.AppendAddress(h.scratch[2][:0], switches.MSC(who.Switch), number.InternationalE164)
		where.AgeOfLocationInformation = ber.Some[int32](0)
	}
	if asked.SubscriberState {
		info.PSState.Put().AttachedReachable = true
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
	h.s.about, h.s.known = h.turn.Find(&arg.Subscriber)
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

func (h *hlr) Expire() {
	s := h.s
	s.answerAt = 0
	h.books.SetOutcome(measure.Served)
	if s.known {
		h.books.NoteQuery(s.about)
	}
	if s.known && len(s.result) <= maxResult {
		h.tc.Result(s.invoke, s.op, &s.result)
		return
	}
	code := camel.UnknownSubscriber
	if s.known {
		code = camel.MAPUnexpectedDataValue
	}
	h.books.Unexpected(node.Fault{Op: s.op.String(), What: code.String()})
	h.tc.Error(s.invoke, code, nil)
}

func (h *hlr) Standing() node.Standing {
	if h.s.answerAt == 0 {
		return node.Ended
	}
	return node.Ongoing
}
