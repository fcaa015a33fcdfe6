package scp

import (
	"errors"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// maxComponents bounds how many of one message are acted on, and so the size
// of the answer.
const maxComponents = 16

// Receive handles a message that was read from a link at the given time.
func (n *Node) Receive(now clock.Time, link uint8, in *network.Indication) {
	n.now = now
	n.load.noteStart(now)
	var msg tcap.Message
	err := msg.Parse(in.Data)
	tid := msg.DTID
	if in.Returned.Set {
		tid = msg.OTID
	} else if err == nil && msg.Type == tcap.Begin {
		n.begin(link, in, &msg)
		return
	}
	n.slot, n.s = n.sessions.Find(tid.Value)
	s := n.s
	switch {
	case s == nil || tid.Len != 4:
		if msg.Type == tcap.Continue && msg.OTID.Len > 0 && !in.Returned.Set {
			n.reply(link, in, n.writer.ProviderAbort(msg.OTID, tcap.UnrecognizedTransactionID))
		}
		return
	case msg.Type == tcap.Abort && overlapped(&msg):
	case in.Returned.Set || msg.Type == tcap.Abort:
		n.counts.PeerAborts++
		s.State = dialogue.Closed
	case err != nil:
		n.counts.PeerErrors++
		n.abort(camel.AbnormalProcessing)
	default:
		if s.State == dialogue.Sent {
			s.Accept(&msg)
		}
		s.heard, s.tested, s.link = now, false, link
		n.serve(&msg)
		if msg.Type == tcap.End {
			s.ended()
		}
	}
	n.settle(false)
}

// reply answers a message that has no dialogue. It may be one whose End is still
// delayed, which the answer must not overtake.
func (n *Node) reply(link uint8, to *network.Indication, message []byte) {
	n.envelope = to.Reply()
	n.output(max(n.now, n.lastEnd), link, &n.envelope, message)
}

// openers is the operation that opens each kind of dialogue that is served.
var openers = [camel.ForUSSD + 1]ber.Opt[camel.Op]{
	camel.ForCall: ber.Some(camel.InitialDP), camel.ForAssist: ber.Some(camel.AssistRequestInstructions), camel.ForSRF: ber.Some(camel.AssistRequestInstructions),
	camel.ForFilteringResponse: ber.Some(camel.ServiceFilteringResponse),
	camel.ForSMS:               ber.Some(camel.InitialDPSMS), camel.ForGPRS: ber.Some(camel.InitialDPGPRS), camel.ForUSSD: ber.Some(camel.ProcessUSSDRequest),
}

func (n *Node) begin(link uint8, in *network.Indication, msg *tcap.Message) {
	context, own := n.findContext(msg)
	var reference camel.GPRSReference
	if context != nil && context.Purpose == camel.ForGPRS {
		var err error
		if reference, err = camel.FindGPRSReference(msg.Dialogue.UserInformation); err != nil || reference.Destination.Set {
			n.resumeGPRS(link, in, msg, reference)
			return
		}
	}
	switch {
	case context == nil || !openers[context.Purpose].Set:
		n.counts.Dialogues++
		n.reply(link, in, n.writer.Refuse(msg))
		return
	case n.refuseVersion(link, in, msg, context):
		return
	case n.sessions.Full():
		n.counts.Dialogues++
		n.reply(link, in, n.writer.ProviderAbort(msg.OTID, tcap.ResourceLimitation))
		return
	}
	back := in.Reply()
	s := n.open(link, &back)
	s.purpose, s.version, s.ownContext = context.Purpose, context.Version, own
	s.Accept(msg)
	if s.purpose == camel.ForGPRS {
		n.startGPRS(reference)
	}
	n.trigger(in, msg, event{invoked, openers[s.purpose].V})
	n.settle(true)
}

// trigger starts the service that a new dialogue asks for. An assisting node's
// is part of a call that has been counted and admitted already, and
// a filter's response is no call.
func (n *Node) trigger(in *network.Indication, msg *tcap.Message, e event) {
	s := n.s
	isCall := e.op != camel.AssistRequestInstructions && e.op != camel.ServiceFilteringResponse
	if isCall {
		n.counts.Dialogues++
	}
	if !n.takeOpener(msg, e) || isCall && (!n.admit(in) || n.injectFault()) {
		return
	}
	s.service = n.serviceFor(e.op)
	if !Services[s.service].In.Has(s.version) {
		n.fail(camel.MissingCustomerRecord)
		return
	}
	s.terminating = e.op == camel.InitialDP && n.args.initialDP.EventTypeBCSM.V == camel.TermAttemptAuthorized
	n.charge(e)
	Services[s.service].handle(n, e)
}

// takeOpener decodes the operation that must open a dialogue.
func (n *Node) takeOpener(msg *tcap.Message, e event) bool {
	c := &n.component
	_, err := c.Parse(msg.Components)
	problem, malformed := errors.AsType[tcap.Problem](err)
	switch {
	case malformed:
	case c.Kind != tcap.Invoke || n.s.purpose.Op(c.Code) != e.op:
		problem = tcap.UnrecognizedOperation
	case n.args.of(e).Parse(c.Parameter, n.s.version) != nil:
		problem = tcap.MistypedParameter
	default:
		return true
	}
	n.reject(problem)
	return false
}

// reject and fail end the dialogue, as an SCP must (GSM 09.78 10.2.1).
func (n *Node) reject(problem tcap.Problem) {
	n.counts.PeerErrors++
	n.writer.Reject(n.component.ID, problem)
	n.ending = true
}

func (n *Node) fail(code camel.ErrorCode) {
	if n.s.purpose.IsMAP() {
		code = camel.MAPUnexpectedDataValue
	}
	n.writer.Error(n.s.version, n.component.ID.V, code, nil)
	n.ending = true
}

// serve gives each component to the dialogue's service.
func (n *Node) serve(msg *tcap.Message) {
	c, rest := &n.component, msg.Components
	for i := 0; len(rest) > 0 && i < maxComponents; i++ {
		var err error
		if rest, err = c.Parse(rest); err != nil {
			n.reject(tcap.BadlyStructuredComponent)
			return
		}
		n.more = len(rest) > 0
		if e, ok := n.decode(c); ok && !n.ending && !n.injectMidCall(e) {
			Services[n.s.service].handle(n, e)
		}
	}
}

// decode fills in the argument of a component, and reports whether it is for
// the service.
func (n *Node) decode(c *tcap.Component) (event, bool) {
	e := event{invoked, n.s.purpose.Op(c.Code)}
	switch {
	case c.Kind == tcap.ReturnError && n.s.purpose.ErrorCode(c.Code) == camel.ImproperCallerResponse:
		return event{kind: noDigits}, true
	case c.Kind == tcap.ReturnError || c.Kind == tcap.Reject:
		n.counts.PeerErrors++
		n.release(normalUnspecified)
		if n.s.partner != 0 && !n.s.isGPRS() {
			n.followUp = releasePartner
		}
		return e, false
	case c.Kind != tcap.Invoke && len(c.Parameter) == 0:
		return event{kind: acknowledged}, true
	case c.Kind != tcap.Invoke:
		e.kind = returned
	}
	argument := n.args.of(e)
	switch {
	case argument == nil || e == event{invoked, openers[n.s.purpose].V}:
		n.reject(tcap.UnrecognizedOperation)
	case argument.Parse(c.Parameter, n.s.version) != nil:
		n.reject(tcap.MistypedParameter)
	case e.op == camel.ApplyChargingReport:
		if camel.IsINAP(n.s.version) {
			n.readOwnReport()
		}
		n.noteCharge()
		fallthrough
	default:
		n.charge(e)
		return e, true
	}
	return e, false
}

func (n *Node) noteCharge() {
	if r := n.args.chargingReport.Result(); !r.LegActive.Or(true) {
		split := &r.TimeInformation.TimeIfTariffSwitch.V
		n.counts.ChargedTenths += uint64(max(0, r.TimeInformation.TimeIfNoTariffSwitch.V+split.TimeSinceTariffSwitch+split.TariffSwitchInterval.V))
	}
}
