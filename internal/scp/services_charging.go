package scp

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

var prepaidWatches = []watch{
	{camel.RouteSelectFailure, ask, camel.Leg2},
	{camel.OCalledPartyBusy, ask, camel.Leg2},
	{camel.ONoAnswer, ask, camel.Leg2},
	{camel.OAnswer, tell, camel.Leg2},
	{camel.ODisconnect, ask, camel.Leg1},
	{camel.ODisconnect, ask, camel.Leg2},
	{camel.OAbandon, tell, camel.Leg1},
}

// prepaidRequests is encoded once, for originating and for terminating calls:
// the reference SCP must cost no more than the generator that it is to test.
var prepaidRequests = func() (both [2]camel.Encoded) {
	var arg camel.RequestReportBCSMEventArg
	for i := range both {
		watchList(&arg, i == 1, prepaidWatches)
		both[i] = arg.Append(nil, camel.V2)
	}
	return both
}()

func (n *Node) armPrepaid() {
	if n.s.terminating {
		n.invoke(camel.RequestReportBCSMEvent, &prepaidRequests[1])
	} else {
		n.invoke(camel.RequestReportBCSMEvent, &prepaidRequests[0])
	}
}

// prepaid is superviseCallReq (TR 29.998 6.2.9).
func prepaid(n *Node, e event) {
	switch {
	case e.is(camel.InitialDP) && n.s.version == camel.V1: // it can only watch
		n.arm(nil, watch{camel.OAnswer, tell, camel.Leg2}, watch{camel.ODisconnect, ask, camel.Leg1}, watch{camel.ODisconnect, ask, camel.Leg2})
		n.invoke(camel.Continue, nil)
	case e.is(camel.InitialDP):
		n.armPrepaid()
		n.grantFromCredit()
		n.invoke(camel.Continue, nil)
	case e.is(camel.ApplyChargingReport) && n.args.chargingReport.Result().LegActive.Or(true):
		n.grantFromCredit()
	default:
		n.endPrepaid(e)
	}
}

func (n *Node) grantFromCredit() {
	period, left := camel.ToTenths(n.Grant), camel.ToTenths(n.Credit)-n.s.granted
	last := n.Credit > 0 && left <= period && !camel.IsINAP(n.s.version)
	if last {
		period, n.s.step = left, onLastPeriod
	}
	n.s.granted += period
	n.grant(period, last, nil)
}

const onLastPeriod = 1

// endPrepaid ends the dialogue on the call's last word. After a release at the
// end of the last period, that is the charging report itself.
func (n *Node) endPrepaid(e event) {
	switch {
	case n.asked(e):
		n.release(number.NormalClearing)
	case n.reported(e, camel.OAbandon):
		n.ending = true
	case e.is(camel.ApplyChargingReport) && n.s.step == onLastPeriod:
		n.ending = !n.more
	}
}

// lowBalance is prepaid after sendInfoReq (TR 29.998 7.1.10).
func lowBalance(n *Node, e event) {
	const warning, tariffSwitchSeconds = 1, 3
	switch {
	case e.is(camel.InitialDP):
		n.armPrepaid()
		n.connectToResource(anySegment)
		n.announce(warning, anySegment)
	case e.is(camel.SpecializedResourceReport):
		n.invoke(camel.DisconnectForwardConnection, nil)
		n.s.step = onLastPeriod
		n.grant(camel.ToTenths(n.Grant), true, func(c *camel.TimeDurationCharging) { c.TariffSwitchInterval = ber.Some[int32](tariffSwitchSeconds) })
		n.invoke(camel.Continue, nil)
	default:
		n.endPrepaid(e)
	}
}

var tariff = camel.ChargeAdvice{E1: ber.Some[int32](10), E2: ber.Some[int32](60), E3: ber.Some[int32](100)}

// adviceOfCharge is setAdviceOfCharge, setCallChargePlan and getCallInfoReq
// (TR 29.998 6.2.12, 6.2.13, 6.2.6).
func adviceOfCharge(n *Node, e event) {
	advice := camel.SendChargingInformationArg{PartyToCharge: camel.Sending(camel.Leg1)}
	switch {
	case e.is(camel.InitialDP):
		n.arm(nil, watch{camel.OAnswer, ask, camel.Leg2})
		advice.Characteristics.AOCBeforeAnswer.Put().AOCInitial = tariff
		n.invoke(camel.SendChargingInformation, &advice)
		var record camel.FurnishChargingInformationArg
		record.Characteristics.Put().Sequence1.Put().FreeFormatData = []byte("capload")
		n.invoke(camel.FurnishChargingInformation, &record)
		n.requestInformation()
		n.invoke(camel.Continue, nil)
	case n.asked(e):
		advice.Characteristics.AOCAfterAnswer.Put().Advice = tariff
		n.invoke(camel.SendChargingInformation, &advice)
		n.invoke(camel.Continue, nil)
	case e.is(camel.CallInformationReport):
		n.ending = true
	}
}

var allInformation = camel.CallInformationRequestArg{Types: []camel.InformationType{
	camel.CallAttemptElapsedTime, camel.CallStopTime, camel.CallConnectedElapsedTime, camel.ReleaseCause,
}}

func (n *Node) requestInformation() { n.invoke(camel.CallInformationRequest, &allInformation) }
