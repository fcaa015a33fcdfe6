package engine

import (
	"slices"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// routing says which associations a message may take, and to which point code.
type routing struct {
	// selective is false while any association will do for any message, as it is.
	selective bool

	plan       *Plan
	receiver   *network.Receiver
	prohibited network.Prohibited
	targetDPCs []m3ua.PointCode // of the targets that have their own
	called     [network.MaxAddressLen]byte
}

func newRouting(p *Plan, receiver *network.Receiver) routing {
	r := routing{plan: p, receiver: receiver}
	for _, target := range p.Links.Targets {
		if target.Own.DPC.Set {
			r.targetDPCs = append(r.targetDPCs, target.Own.DPC.V)
		}
	}
	return r
}

func (r *routing) refresh() {
	r.prohibited = r.receiver.Prohibited()
	r.selective = len(r.prohibited) > 0 || len(r.targetDPCs) > 0
}

// admit reports whether a message may take an outlet, and if so addresses it for that.
func (r *routing) admit(out *outlet, c *node.Call, e *network.Envelope) bool {
	return !r.selective || r.readdress(out, c, e)
}

func (r *routing) readdress(out *outlet, c *node.Call, e *network.Envelope) bool {
	if r.obstacle(out, c, e) != "" {
		return false
	}
	r.redirect(out, c, e)
	return true
}

func (r *routing) redirect(out *outlet, c *node.Call, e *network.Envelope) {
	if dpc := r.pointCode(out, c, e); dpc != e.Label.DPC {
		e.Called = sccp.AppendWithPointCode(r.called[:0], e.Label.Variant, e.Called, e.Label.DPC, dpc)
		e.Label.DPC = dpc
	}
}

// pointCode is where a message goes on an outlet. A target's own point code
// stands in for the general one, until a responder has named its own. Either STP
// of a pair can translate a title, also that of an SCP which opened the dialogue.
func (r *routing) pointCode(out *outlet, c *node.Call, e *network.Envelope) m3ua.PointCode {
	dpc := e.Label.DPC
	switch {
	case !out.dpc.Set || !c.Unsent() && !sccp.RoutesOnTitle(e.Called):
	case c.Unsolicited():
		if slices.Contains(r.targetDPCs, dpc) {
			return out.dpc.V
		}
	default:
		if d := &r.plan.SSF.Types[c.Type].Destination; !d.Pinned && d.PointCode == dpc {
			return out.dpc.V
		}
	}
	return dpc
}

// obstacle says why a message may not take an outlet, or is empty.
func (r *routing) obstacle(out *outlet, c *node.Call, e *network.Envelope) string {
	dpc := r.pointCode(out, c, e)
	switch {
	case c.Unsent() && out.dpc.Set && out.dpc.V != dpc && slices.Contains(r.targetDPCs, dpc): // its type names another target
		return noLink
	case out.unavailable.Has(dpc):
		return unreachable
	}
	return r.prohibited.Refusal(dpc, sccp.SubsystemOf(e.Label.Variant, e.Called))
}
