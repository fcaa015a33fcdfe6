package scp

import (
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// MaxContexts bounds Config.Contexts.
const MaxContexts = 255

// findContext returns the one that a Begin names, or nil. Own is its place among
// the vendors', plus one.
func (n *Node) findContext(begin *tcap.Message) (context *camel.Context, own uint8) {
	for i, c := range n.Contexts[:min(len(n.Contexts), MaxContexts)] {
		if string(c.OID) == string(begin.Dialogue.Context) {
			return c, uint8(i + 1)
		}
	}
	return camel.FindContext(begin.Dialogue.Context), 0
}

// refuseVersion refuses a context above LastCAP, and proposes its own. It reports whether it did.
func (n *Node) refuseVersion(link uint8, in *network.Indication, begin *tcap.Message, context *camel.Context) bool {
	if n.LastCAP == 0 || context.Version <= n.LastCAP || context.Purpose.IsMAP() {
		return false
	}
	proposal := *begin
	proposal.Dialogue.Context = context.Purpose.Context(n.LastCAP).OID
	n.counts.Dialogues++
	n.reply(link, in, n.writer.Refuse(&proposal))
	return true
}

func (n *Node) context() *camel.Context {
	if own := n.s.ownContext; own != 0 {
		return n.Contexts[own-1]
	}
	return n.s.purpose.Context(n.s.version)
}

// endInSilence is a pre-arranged end.
func (n *Node) endInSilence() { n.s.State = dialogue.Closed }

// abort gives its reason in the versions that have one.
func (n *Node) abort(reason camel.AbortReason) {
	if n.s.version < camel.V2 {
		reason = camel.Unstated
	}
	n.send(n.writer.Abort(&n.s.Dialogue, reason))
}
