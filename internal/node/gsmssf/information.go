package gsmssf

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// informationSet has a bit for each of informationTypes that was asked for.
type informationSet uint8

var informationTypes = []camel.InformationType{
	camel.CallAttemptElapsedTime, camel.CallStopTime, camel.CallConnectedElapsedTime, camel.CalledAddress, camel.ReleaseCause,
}

// requestInformation is CallInformationRequest (GSM 09.78 9.8).
func (g *gsmSSF) requestInformation() {
	arg := &g.args.informationRequest
	if !g.tc.Parse(arg) {
		return
	}
	l, s := g.namedLeg(arg.LegID.V.Or(camel.Leg2))
	if l == nil {
		return
	}
	var set informationSet
	for _, t := range arg.Types {
		i := slices.Index(informationTypes, t)
		if i < 0 || t == camel.CalledAddress && !g.isINAP() {
			g.tc.Refuse(camel.UnexpectedDataValue)
			return
		}
		set |= 1 << i
	}
	if s.state != waiting {
		g.tc.Refuse(camel.UnexpectedComponentSequence)
		return
	}
	l.information = set
}

// reportInformation sends a leg's CallInformationReport, if one is pending.
func (g *gsmSSF) reportInformation(l *leg, cause number.CauseValue) {
	if l.information == 0 {
		return
	}
	attempt, connected := g.elapsed(l)
	arg := &g.args.informationReport
	arg.Reset()
	arg.LegID = ber.Some(camel.Receiving(l.id))
	for i, t := range informationTypes {
		if l.information&(1<<i) == 0 {
			continue
		}
		item := ber.Grow(&arg.Items)
		*item = camel.RequestedInformation{Type: t}
		switch t {
		case camel.CallAttemptElapsedTime:
			item.Value.AttemptSeconds = ber.Some(int32(min(attempt/time.Second, 255)))
		case camel.CallStopTime:
			item.Value.StopTime = g.turn.Timestamp()[:7]
			if g.isINAP() {
				item.Value.StopTime = item.Value.StopTime.WithoutCentury()
			}
		case camel.CalledAddress:
			item.Value.CalledAddress = number.AppendGeneric(g.scratch[1][:0], g.destination(g.findLeg(camel.Leg2)), number.InternationalE164)
		case camel.CallConnectedElapsedTime:
			item.Value.Connected = ber.Some(camel.ToTenths(connected))
		case camel.ReleaseCause:
			item.Value.ReleaseCause = number.AppendCause(g.scratch[0][:0], cause)
		}
	}
	l.information = 0
	g.tc.Invoke(camel.CallInformationReport, arg)
}

// elapsed gives a leg's two times. From CAP v3 on, the caller's attempt takes
// no time, and they are connected from the InitialDP (TS 29.078 11.7.1.1). In
// GSM 09.78 9.8.1.1 both times are the called party's, whichever leg is asked about.
func (g *gsmSSF) elapsed(l *leg) (attempt, connected time.Duration) {
	if l.id == camel.Leg1 && g.turn.Type().Version > camel.V2 {
		return 0, max(0, g.turn.Now().Sub(g.turn.Call().Due))
	}
	if l.answeredAt != 0 {
		connected = max(0, g.turn.Now().Sub(l.answeredAt))
	}
	if l.routedAt != 0 {
		attempt = max(0, g.turn.Now().Sub(l.routedAt)-connected)
	}
	return attempt, connected
}
