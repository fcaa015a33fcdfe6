package scp

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// The services of a fixed network.

// ownTariff is what the reference SCP puts where an operator has contents of its own.
var ownTariff = []byte{0x01}

// freephone has the called party pay, and routes by all but the first digits dialled.
func freephone(n *Node, _ event) {
	const serviceDigits = 3
	n.invoke(camel.FurnishChargingInformation, &camel.FurnishChargingInformationArg{Opaque: ownTariff})
	arg := &n.args.connect
	arg.Reset()
	arg.CutAndPaste = ber.Some[int32](serviceDigits)
	*ber.Grow(&arg.DestinationRoutingAddress) = number.AppendParty(n.args.scratch[:0], freephonePrefix, number.InternationalE164, 0)
	n.invoke(camel.Connect, arg)
	n.ending = true
}

var (
	freephonePrefix = number.Must("99960")
	chargingEvents  = camel.RequestNotificationChargingEventArg{Events: []camel.ChargingEvent{{Type: ownTariff, Mode: tell}}}
	callDetails     = camel.CallInformationRequestArg{Types: append([]camel.InformationType{camel.CalledAddress}, allInformation.Types...)}
)

// monitoredCall is prepaid with call information and the other charging operations.
func monitoredCall(n *Node, e event) {
	if e.is(camel.InitialDP) {
		n.invoke(camel.CallInformationRequest, &callDetails)
		n.invoke(camel.RequestNotificationChargingEvent, &chargingEvents)
		n.invoke(camel.SendChargingInformation, &camel.SendChargingInformationArg{Opaque: ownTariff, PartyToCharge: camel.Sending(camel.Leg1)})
	}
	prepaid(n, e)
}

// televote takes a vote, and has the switch count the next nine by itself.
func televote(n *Node, e event) {
	switch {
	case e.is(camel.InitialDP):
		n.release(number.NormalClearing)
		n.followUp = filterVotes
	case e.is(camel.ServiceFilteringResponse):
		for _, counter := range n.args.filtered.Counters {
			n.counts.Filtered += uint64(max(0, counter.Value))
		}
		n.endInSilence()
	}
}

func filterVotes(n *Node) {
	const everyTenth, seconds = 10, 5
	if !n.initiate(camel.ForServiceManagement) {
		return
	}
	n.s.version = n.earlier.version
	var arg camel.ActivateServiceFilteringArg
	arg.Treatment.Charging, arg.Treatment.InformationToSend = ownTariff, ber.Some(message(1))
	arg.Characteristics.NumberOfCalls, arg.TimeOut.Duration = ber.Some[int32](everyTenth), ber.Some[int32](seconds)
	arg.Criteria.ServiceKey = ber.Some(n.args.initialDP.ServiceKey)
	n.invoke(camel.ActivateServiceFiltering, &arg)
	n.settle(true)
}

// readOwnReport understands the callResult of CAP v2, and takes any other as one that needs no answer.
func (n *Node) readOwnReport() {
	arg := &n.args.chargingReport
	if arg.Parse(n.component.Parameter, camel.V2) != nil {
		arg.Reset()
		arg.Result().LegActive = ber.Some(false)
	}
}
