package gsmssf

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// This file is EventReportBCSM.

// meet reports a detection point if it is armed, and whether the leg now waits
// for instructions.
func (g *gsmSSF) meet(l *leg, d dp, cause number.CauseValue) (suspended bool) {
	if !(l.request | l.notify).has(d) {
		return false
	}
	if cause != 0 || d == dpAnswer && g.turn.Type().Version <= camel.V2 {
		suspended = g.sendReport(l, d, g.stockReport(l, d, cause))
	} else {
		g.describeEvent(g.newReport(), l, d, cause)
		suspended = g.report(l, d)
	}
	if suspended {
		g.suspend(l, d)
	}
	return suspended
}

// stockReport is a report that says nothing of its own call, and so is encoded once for many.
type stockReport struct {
	of      reportKind
	encoded camel.Encoded
}

type reportKind struct {
	version camel.Version
	event   camel.EventType
	leg     camel.Leg
	request bool
	cause   number.CauseValue
}

func (g *gsmSSF) stockReport(l *leg, d dp, cause number.CauseValue) *camel.Encoded {
	kind := reportKind{g.turn.Type().Version, g.eventType(l, d), l.id, l.request.has(d), cause}
	r := &g.stockReports[d][l.id%2]
	if r.of != kind {
		g.describeEvent(g.newReport(), l, d, cause)
		r.of, r.encoded = kind, g.completeReport(l, d).Append(r.encoded[:0], kind.version)
	}
	return &r.encoded
}

func (g *gsmSSF) newReport() *camel.EventReportBCSMArg {
	g.args.eventReport.Reset()
	return &g.args.eventReport
}

func (g *gsmSSF) completeReport(l *leg, d dp) *camel.EventReportBCSMArg {
	arg := &g.args.eventReport
	arg.Type, arg.LegID = g.eventType(l, d), ber.Some(camel.Receiving(l.id))
	arg.MiscCallInfo.Set = true
	if !l.request.has(d) {
		arg.MiscCallInfo.V.MessageType = camel.Notification
	}
	return arg
}

// report completes and sends the report begun by newReport.
func (g *gsmSSF) report(l *leg, d dp) (request bool) {
	return g.sendReport(l, d, g.completeReport(l, d))
}

// sendReport disarms the detection point too, and returns whether the report is a request.
func (g *gsmSSF) sendReport(l *leg, d dp, arg camel.Value) (request bool) {
	request = l.request.has(d)
	if !l.rearm.has(d) {
		l.disarm(d.bit())
	}
	g.tc.Invoke(camel.EventReportBCSM, arg)
	return request
}

// describeEvent adds what is specific to the detection point.
func (g *gsmSSF) describeEvent(arg *camel.EventReportBCSMArg, l *leg, d dp, value number.CauseValue) {
	cause := number.AppendCause(g.scratch[0][:0], value)
	switch event := g.eventType(l, d); event {
	case camel.RouteSelectFailure:
		arg.Info.Put().RouteSelectFailure.Put().FailureCause = cause
	case camel.OCalledPartyBusy:
		arg.Info.Put().OBusy.Put().BusyCause = cause
	case camel.TBusy:
		arg.Info.Put().TBusy.Put().BusyCause = cause
	case camel.ODisconnect:
		arg.Info.Put().ODisconnect.Put().ReleaseCause = cause
	case camel.TDisconnect:
		arg.Info.Put().TDisconnect.Put().ReleaseCause = cause
	case camel.OTermSeized:
		g.locate(arg.Info.Put().OTermSeized.Put().LocationInformation.Put(), 0)
	case camel.CallAccepted:
		g.locate(arg.Info.Put().CallAccepted.Put().LocationInformation.Put(), 0)
	case camel.OAnswer, camel.TAnswer:
		g.describeAnswer(arg, l, event)
	}
}

// describeAnswer gives the number that answered, which CAP v3 added.
func (g *gsmSSF) describeAnswer(arg *camel.EventReportBCSMArg, l *leg, event camel.EventType) {
	if g.turn.Type().Version <= camel.V2 {
		return
	}
	digits := g.destination(l)
	info := &arg.Info.Put().OAnswer
	if event == camel.TAnswer {
		info = &arg.Info.V.TAnswer
	}
	info.Put().DestinationAddress = number.AppendParty(g.scratch[0][:0], digits, number.InternationalE164, 0)
}

// locate says where the served subscriber is after some moves.
func (g *gsmSSF) locate(where *camel.LocationInformation, moves uint32) {
	id := g.turn.Switches().AppendCell(g.scratch[1][:0], g.turn.Call(), moves)
	where.AgeOfLocationInformation, where.Cell.Put().CellGlobalID = ber.Some[int32](0), id
	where.VLRNumber = number.AppendAddress(g.scratch[2][:0], g.turn.Switches().MSC(g.turn.Call().Switch), number.InternationalE164)
}
