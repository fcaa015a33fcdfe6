package scp

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// extension returns one of the numbers that the services connect to.
func extension(last uint64) number.Digits { return number.Decimal(99960_0000000+last%1_0000000, 12) }

// translation is routeReq with no events (TR 29.998 6.2.1).
func translation(n *Node, _ event) {
	n.connect(extension(n.dialled().Value()))
	n.ending = true
}

var barredPrefix = number.Must("9999")

// barring is release or deassignCall (TR 29.998 6.2.4, 6.2.5).
func barring(n *Node, _ event) {
	if n.dialled().HasPrefix(barredPrefix) {
		n.release(number.CallRejected)
	} else {
		n.letGo()
	}
}

// hunting is routeReq again after each routeRes (TR 29.998 6.2.2).
func hunting(n *Node, e event) {
	const numbers, ringSeconds = 3, 4
	switch {
	case n.reported(e, camel.OAnswer):
		n.invoke(camel.Cancel, &camel.CancelArg{AllRequests: true})
		n.ending = true
	case n.reported(e, camel.OAbandon):
		n.ending = true
	case n.asked(e) && n.s.tries == numbers:
		n.release(number.NoAnswer)
	case n.asked(e) || e.is(camel.InitialDP):
		n.s.tries++
		n.arm(func(e *camel.BCSMEvent) {
			if e.Type == camel.ONoAnswer || e.Type == camel.TNoAnswer {
				e.Criteria.Put().ApplicationTimer = ber.Some[int32](ringSeconds)
			}
		}, watch{camel.RouteSelectFailure, ask, camel.Leg2}, watch{camel.OCalledPartyBusy, ask, camel.Leg2},
			watch{camel.ONoAnswer, ask, camel.Leg2}, watch{camel.OAnswer, tell, camel.Leg2}, watch{camel.OAbandon, tell, camel.Leg1})
		n.requestInformation()
		n.connect(extension(uint64(n.s.tries)))
	}
}

// voiceMenu is sendInfoAndCollectReq, then sendInfoReq (TR 29.998 7.1.13, 7.1.10).
func voiceMenu(n *Node, e event) {
	const menu, confirmation, tries, tssfSeconds = 10, 11, 2, 60
	switch {
	case e.is(camel.InitialDP):
		n.arm(nil, watch{camel.OAbandon, tell, camel.Leg1})
		n.connectToResource(anySegment)
		n.invoke(camel.ResetTimer, &camel.ResetTimerArg{Seconds: tssfSeconds})
		fallthrough
	case e.kind == noDigits && n.s.tries < tries:
		n.s.tries++
		n.promptForDigit(menu)
	case e.kind == noDigits:
		n.invoke(camel.DisconnectForwardConnection, nil)
		n.release(normalUnspecified)
	case e.is(camel.PromptAndCollectUserInformation):
		n.s.step = uint8(n.args.digits.DigitsResponse.Digits().Value() % 10)
		n.announce(confirmation, anySegment)
	case e.is(camel.SpecializedResourceReport):
		n.invoke(camel.DisconnectForwardConnection, nil)
		n.connect(extension(uint64(n.s.step)))
		n.ending = true
	case n.reported(e, camel.OAbandon):
		n.ending = true
	}
}

// overlap collects more digits before it lets the call go.
func overlap(n *Node, e event) {
	switch {
	case e.is(camel.InitialDP) && !n.s.terminating:
		n.arm(nil, watch{camel.CollectedInfo, ask, camel.Leg1})
		n.invoke(camel.CollectInformation, new(camel.CollectInformationArg))
	case e.is(camel.InitialDP) || n.asked(e):
		n.letGo()
	}
}

// tracking follows everything that the served subscriber does.
func tracking(n *Node, e event) {
	served := camel.Leg1
	if n.s.terminating {
		served = camel.Leg2
	}
	switch {
	case e.is(camel.InitialDP):
		n.armPrepaid()
		n.arm(func(e *camel.BCSMEvent) {
			e.AutomaticRearm = e.Type != camel.OTermSeized && e.Type != camel.CallAccepted
		},
			watch{camel.OTermSeized, tell, camel.Leg2}, watch{camel.OMidCall, ask, served},
			watch{camel.OChangeOfPosition, tell, served}, watch{camel.OServiceChange, tell, served})
		n.resumeLeg(camel.Leg2)
	case n.reported(e, camel.OMidCall):
		n.resumeLeg(served)
	default:
		n.endPrepaid(e)
	}
}
