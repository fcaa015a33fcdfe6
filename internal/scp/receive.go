package scp

import (
	"errors"

	"github.com/capload/capload/internal/clock"
	"github.com/capload/capload/internal/dialogue"
	"github.com/capload/capload/internal/network"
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
	case in.Returned.Set || msg.Type == tcap.Abort:
		n.counts.PeerAborts++
		s.State = dialogue.Closed
	case err != nil:
		n.counts.PeerErrors++
		n.send(n.writer.Abort(&s.Dialogue, camel.AbnormalProcessing))
	default:
		if s.State == dialogue.Sent {
			s.Accept(&msg)
		}
		s.heard, s.tested, s.link = now, false, link
		if n.serve(&msg); msg.Type == tcap.End {
			s.State = dialogue.Closed
		}
	}
	n.settle(false)
}

func (n *Node) reply(link uint8, to *network.Indication, message []byte) {
	n.envelope = to.Reply()
	n.output(n.now, link, &n.envelope, message)
}

func (n *Node) begin(link uint8, in *network.Indication, msg *tcap.Message) {
	n.counts.Dialogues++
	context := camel.FindContext(msg.Dialogue.Context)
	switch {
	case context == nil || context != camel.CallContext(context.Version):
		n.reply(link, in, n.writer.Refuse(msg))
		return
	case n.sessions.Full():
		n.reply(link, in, n.writer.ProviderAbort(msg.OTID, tcap.ResourceLimitation))
		return
	}
	back := in.Reply()
	s := n.open(link, &back)
	s.version = context.Version
	s.Accept(msg)
	if n.takeInitialDP(msg) && n.admit(in) && !n.injectFault() {
		s.terminating = n.args.initialDP.EventTypeBCSM.V == camel.TermAttemptAuthorized
		s.service = n.serviceFor(n.args.initialDP.ServiceKey)
		if service := Services[s.service]; s.version < service.Since {
			n.fail(camel.MissingCustomerRecord)
		} else {
			service.handle(n, event{invoked, camel.InitialDP})
		}
	}
	n.settle(true)
}

// takeInitialDP decodes the operation that must open a dialogue.
func (n *Node) takeInitialDP(msg *tcap.Message) bool {
	c := &n.component
	_, err := c.Parse(msg.Components)
	problem, malformed := errors.AsType[tcap.Problem](err)
	switch {
	case malformed:
	case c.Kind != tcap.Invoke || camel.OpOf(c.Code) != camel.InitialDP:
		problem = tcap.UnrecognizedOperation
	case n.args.initialDP.Parse(c.Parameter, n.s.version) != nil:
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
		if e, ok := n.decode(c); ok && !n.ending {
			Services[n.s.service].handle(n, e)
		}
	}
}

// decode fills in the argument of a component, and reports whether it is for
// the service.
func (n *Node) decode(c *tcap.Component) (event, bool) {
	e := event{invoked, camel.OpOf(c.Code)}
	switch {
	case c.Kind == tcap.ReturnError && camel.ErrorCode(c.Code) == camel.ImproperCallerResponse:
		return event{kind: noDigits}, true
	case c.Kind == tcap.ReturnError || c.Kind == tcap.Reject:
		n.counts.PeerErrors++
		n.release(normalUnspecified)
		return e, false
	case c.Kind != tcap.Invoke && len(c.Parameter) == 0:
		return event{kind: acknowledged}, true
	case c.Kind != tcap.Invoke:
		e.kind = returned
	}
	argument := n.args.of(e)
	switch {
	case argument == nil:
		n.reject(tcap.UnrecognizedOperation)
	case argument.Parse(c.Parameter, n.s.version) != nil:
		n.reject(tcap.MistypedParameter)
	case e.op == camel.ApplyChargingReport:
		n.noteCharge()
		fallthrough
	default:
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
