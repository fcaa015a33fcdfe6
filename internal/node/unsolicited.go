package node

import (
	"slices"

	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// unsolicitedContexts is the dialogues that the SCP may open for themselves.
var unsolicitedContexts = []*camel.Context{
	camel.ForSCFCall.Context(camel.V4), camel.ForInterrogation.Context(camel.V4), camel.ForModification.Context(camel.V4), camel.ForUSSD.Context(camel.V4),
	camel.ForTrafficManagement.Context(camel.CS1), camel.ForTrafficManagement.Context(camel.CS2),
	camel.ForServiceManagement.Context(camel.CS1), camel.ForServiceManagement.Context(camel.CS2),
}

// UnsolicitedTypes returns the types of the dialogues that the SCP opens. Their
// people behave like those of the mix's first call, or first USSD session.
func UnsolicitedTypes(mix []Type) (types []Type) {
	for _, context := range unsolicitedContexts {
		t, kind := NewType(Originating, camel.V4), query
		switch context.Purpose {
		case camel.ForSCFCall:
			kind = Originating
		case camel.ForUSSD:
			kind = USSD
		}
		if i := slices.IndexFunc(mix, func(t Type) bool { return t.Kind == kind || kind != USSD && t.Kind.IsCall() }); i >= 0 {
			t = mix[i]
		}
		t.Name, t.Kind, t.Version, t.Expect, t.context = "scp-initiated", kind, context.Version, Expect{}, context
		t.lower, t.SSN = nil, 0
		t.Expect.MayCut.AddAll() // they are the SCP's own to end
		t.Expect.MayAbort = slices.ContainsFunc(mix, func(t Type) bool { return t.Expect.MayAbort })
		types = append(types, t)
	}
	return types
}

// Addressee says which Machine a message is for.
func (roles Roles) Addressee(cfg *Config, in *network.Indication) Addressee {
	tid := tcap.Destination(in.Data)
	if tid.Len > 0 && !in.Returned.Set {
		return Addressee{ID: ber.Opt[uint32]{V: tid.Value, Set: tid.Len == 4}}
	}
	var msg tcap.Message
	var first tcap.Component
	_ = msg.Parse(in.Data) // whoever handles it reports the error
	_, _ = first.Parse(msg.Components)
	if in.Returned.Set {
		return Addressee{ID: ber.Opt[uint32]{V: msg.OTID.Value, Set: msg.OTID.Len == 4}}
	}
	if context := camel.FindContext(msg.Dialogue.Context); context != nil {
		if i := roles.find(context.Purpose); i >= 0 && roles[i].Addressee != nil {
			return roles[i].Addressee(cfg, context, msg.Dialogue.UserInformation, first.Parameter)
		}
	}
	return Addressee{Switch: cfg.Switches.Named(in.Called)}
}

// receiveUnknown handles a message for no open transaction (Q.774 table 7).
func (m *Machine) receiveUnknown(from Link, in *network.Indication, msg *tcap.Message, err error) {
	var answer []byte
	switch {
	case in.Returned.Set:
	case err == nil && msg.Type == tcap.End: // after our pre-arranged end
		return
	case msg.OTID.Len == 0 || msg.Type == tcap.End || msg.Type == tcap.Abort:
	case err != nil:
		answer = m.writer.ProviderAbort(msg.OTID, abortCause(err))
	case msg.Type != tcap.Begin:
		answer = m.writer.ProviderAbort(msg.OTID, tcap.UnrecognizedTransactionID)
	default:
		if answer = m.accept(from, in, msg); answer == nil {
			return
		}
	}
	m.host.Stray()
	if answer != nil {
		m.envelope = in.Reply()
		m.host.Reply(from, &m.envelope, answer)
	}
}

// accept takes a dialogue that the SCP opens, or returns the refusal.
func (m *Machine) accept(from Link, in *network.Indication, begin *tcap.Message) (refusal []byte) {
	context := camel.FindContext(begin.Dialogue.Context)
	switch {
	case context == nil:
		return m.writer.Refuse(begin)
	case slices.Contains(unsolicitedContexts, context):
		if !m.openUnsolicited(from, in, begin, context) {
			return m.writer.ProviderAbort(begin.OTID, tcap.ResourceLimitation)
		}
	case m.resumer(context.Purpose) == nil:
		return m.writer.Refuse(begin)
	default:
		if reason, resumed := m.resumer(context.Purpose).Resume(begin.Dialogue.UserInformation); !resumed {
			var d dialogue.Dialogue
			d.Accept(begin)
			return m.writer.Abort(&d, reason)
		}
	}
	m.c.Accept(begin)
	m.handle(in, begin, nil)
	m.settle()
	return nil
}

// resumer returns the entity whose calls the SCP addresses with a purpose, or nil.
func (m *Machine) resumer(p camel.Purpose) Resumer {
	i := slices.IndexFunc(m.roles, func(r Role) bool { return slices.Contains(r.ResumedBy, p) })
	if i < 0 {
		return nil
	}
	return m.byRole[i].(Resumer)
}

// openUnsolicited reports false if there is no room. The HLR answers to the
// last, since an open call may be waiting for it.
func (m *Machine) openUnsolicited(from Link, in *network.Indication, begin *tcap.Message, context *camel.Context) bool {
	typ := TypeID(len(m.cfg.Types) - len(unsolicitedContexts) + slices.Index(unsolicitedContexts, context))
	peer, peerKnown := m.peers.opener(in)
	own, ownKnown := peerID(0), true
	if !context.Purpose.IsMAP() { // an HLR may be called by any subscriber's number, and answers with its own
		own, ownKnown = m.peers.intern(in.Label.DPC, in.Called)
	}
	if m.full() || !peerKnown || !ownKnown || m.Refusing && m.cfg.Types[typ].Kind != query {
		return false
	}
	c := m.open(&Arrival{Due: m.now, Number: uint64(begin.OTID.Value), Switch: m.home, Type: typ})
	c.flags, c.peer, c.own, c.Link = unsolicited, peer, own, from
	m.load(m.slot, c)
	m.host.Opened(c)
	return true
}
