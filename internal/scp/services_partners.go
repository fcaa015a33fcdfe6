package scp

import (
	"bytes"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Each of these services runs a call and a second dialogue, whose partner the call is.

// releasePartner and its like are followUps.
func releasePartner(n *Node) {
	if n.takePartner() {
		n.release(normalUnspecified)
		n.settle(false)
	}
}

func continuePartner(n *Node) {
	if n.takePartner() {
		n.letGo()
		n.settle(false)
	}
}

// assist is scenarios 2 and 4 of TS 29.078 4.1.2. The correlation id is the
// call's transaction id, in decimal.
func assist(n *Node, e event) {
	const welcome, menu, idDigits = 40, 41, 10
	s := n.s
	switch {
	case e.is(camel.InitialDP):
		n.arm(nil, watch{camel.OAbandon, tell, camel.Leg1})
		n.invoke(camel.EstablishTemporaryConnection, &camel.EstablishTemporaryConnectionArg{
			AssistingSSPIPRoutingAddress: number.AppendGeneric(nil, extension(9), number.InternationalE164),
			CorrelationID:                number.AppendKeyed(nil, number.Decimal(uint64(s.Local), idDigits)),
		})
	case e.is(camel.AssistRequestInstructions):
		s.partner = uint32(n.args.assist.CorrelationID.Party().Digits().Value())
		if _, call := n.sessions.Find(s.partner); call == nil {
			n.fail(camel.MissingCustomerRecord)
			return
		}
		if s.purpose == camel.ForAssist {
			n.connectToResource(anySegment)
		}
		n.announce(welcome, anySegment)
	case e.is(camel.SpecializedResourceReport):
		n.promptForDigit(menu)
	case e.is(camel.PromptAndCollectUserInformation):
		s.step = uint8(n.args.digits.DigitsResponse.Digits().Value() % 10)
		fallthrough
	case e.kind == noDigits:
		n.ending, n.followUp = true, connectPartner
	case n.reported(e, camel.OAbandon):
		n.ending = true
	}
}

func connectPartner(n *Node) {
	if n.takePartner() {
		n.invoke(camel.DisconnectForwardConnection, nil)
		n.connect(extension(uint64(n.earlier.step)))
		n.ending = true
		n.settle(false)
	}
}

var ownAddress = number.AppendAddress(nil, number.Must("99900000001"), number.InternationalE164)

// homeZone is locationReportReq and statusReportReq (TR 29.998 11.1, 10.1).
func homeZone(n *Node, e event) {
	s := n.s
	switch {
	case e.is(camel.InitialDP):
		copy(s.cell[:], n.args.initialDP.LocationInformation.V.Cell.V.CellGlobalID)
		n.followUp = func(n *Node) {
			n.askHLR(camel.AnyTimeInterrogation, &camel.AnyTimeInterrogationArg{
				Subscriber: camel.SubscriberIdentity{IMSI: n.args.initialDP.IMSI}, GSMSCFAddress: ownAddress,
				Requested: camel.RequestedInfo{LocationInformation: true, SubscriberState: true},
			})
		}
	case e.is(camel.AnyTimeInterrogation):
		n.followUp = releasePartner
		if bytes.Equal(n.args.located.Info.LocationInformation.V.Cell.V.CellGlobalID, s.cell[:]) {
			n.followUp = continuePartner
		}
	}
}

func selfBarring(n *Node, e event) {
	const allOutgoingCalls, provisionedAndActive = 0x92, 0x05
	switch {
	case e.is(camel.InitialDP):
		n.followUp = func(n *Node) {
			n.askHLR(camel.AnyTimeModification, &camel.AnyTimeModificationArg{
				Subscriber: camel.SubscriberIdentity{IMSI: n.args.initialDP.IMSI}, GSMSCFAddress: ownAddress,
				Barring: ber.Some(camel.BarringRequest{SSCode: []byte{allOutgoingCalls}, SSStatus: []byte{provisionedAndActive}}),
			})
		}
	case e.is(camel.AnyTimeModification):
		n.followUp = continuePartner
	}
}

func (n *Node) askHLR(op camel.Op, argument camel.Value) {
	operation, _ := op.Lookup()
	if n.args.initialDP.IMSI == nil {
		n.earlier.partner = n.earlier.Local
		releasePartner(n)
	} else if n.initiate(operation.Purpose) {
		n.invoke(op, argument)
		n.settle(true)
	}
}
