package scp

import (
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// callOut creates a leg in a new segment, arms it and lets it ring.
func (n *Node) callOut(to number.Digits, l camel.Leg, segment camel.CallSegmentID, failure camel.MonitorMode) {
	n.invoke(camel.InitiateCallAttempt, &camel.InitiateCallAttemptArg{
		DestinationRoutingAddress: []number.Party{party(to)}, LegToBeCreated: ber.Some(camel.Sending(l)), NewCallSegment: ber.Some(segment),
	})
	n.arm(nil, watch{camel.RouteSelectFailure, failure, l}, watch{camel.OCalledPartyBusy, failure, l},
		watch{camel.ONoAnswer, failure, l}, watch{camel.OAnswer, ask, l}, watch{camel.ODisconnect, failure, l})
	n.resumeLeg(l)
}

// The steps of a conference. The last two are also a GPRS dialogue's.
const (
	joining = iota + onLastPeriod + 1
	joined
	splitting
	aside
	over
	lettingGo
)

func conference(n *Node, e event) {
	const (
		guest           camel.Leg           = 3
		lobby, sideRoom camel.CallSegmentID = 2, 3
		goodbye                             = 20
	)
	s := n.s
	switch {
	case e.is(camel.InitialDP):
		n.armPrepaid()
		n.arm(nil, watch{camel.OAnswer, ask, camel.Leg2})
		n.invoke(camel.Continue, nil)
	case n.reported(e, camel.OAnswer) && n.reportedLeg() == camel.Leg2:
		n.resumeLeg(camel.Leg2)
		n.callOut(extension(uint64(guest)), guest, lobby, tell)
	case n.reported(e, camel.OAnswer):
		s.step = joining
		n.invoke(camel.MoveLeg, &camel.MoveLegArg{LegIDToMove: camel.Sending(guest)})
	case e.is(camel.EventReportBCSM) && n.reportedLeg() == guest: // the guest has gone
		s.step, s.wakeAt = over, 0
	case e.kind == acknowledged && s.step == joining:
		s.step = joined
		n.invoke(camel.PlayTone, &camel.PlayToneArg{LegOrCallSegment: camel.LegOrCallSegment{CallSegmentID: ber.Some(camel.InitialSegment)}})
		n.resumeLeg(guest)
		n.resumeSegment(camel.InitialSegment)
		n.wakeAfter(500 * time.Millisecond)
	case e.kind == woken:
		s.step = splitting
		n.invoke(camel.SplitLeg, &camel.SplitLegArg{LegToBeSplit: camel.Sending(guest), NewCallSegment: ber.Some(sideRoom)})
	case e.kind == acknowledged && s.step == splitting:
		s.step = aside
		n.resumeSegment(camel.InitialSegment)
		n.connectToResource(ber.Some(sideRoom))
		n.announce(goodbye, ber.Some(sideRoom))
	case e.is(camel.SpecializedResourceReport):
		s.step = over
		n.invoke(camel.DisconnectForwardConnectionWithArgument, &camel.DisconnectForwardConnectionArg{CallSegmentID: ber.Some(sideRoom)})
		n.invoke(camel.DisconnectLeg, &camel.DisconnectLegArg{LegToBeReleased: camel.Sending(guest)})
	default:
		n.endPrepaid(e)
	}
}

// callBack runs both the caller's dialogue and the one that it then opens.
func callBack(n *Node, e event) {
	const greeting = 30
	switch {
	case e.is(camel.InitialDP):
		n.release(number.NormalClearing)
		n.followUp = func(n *Node) {
			if n.initiate(camel.ForSCFCall) {
				n.callOut(n.args.initialDP.CallingPartyNumber.Digits(), camel.Leg2, camel.InitialSegment, ask)
				n.settle(true)
			}
		}
	case n.reported(e, camel.OAnswer):
		n.connectToResource(anySegment)
		n.announce(greeting, anySegment)
	case n.asked(e) || e.is(camel.SpecializedResourceReport):
		n.release(number.NormalClearing)
	}
}
