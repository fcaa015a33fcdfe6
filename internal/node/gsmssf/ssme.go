package gsmssf

import (
	"slices"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/camel"
)

// ssme is the SSF management entity of INAP: it takes CallGap and
// ActivateServiceFiltering in dialogues that the SCP opens for them
// (EN 301 140-1 11.4). A filter lives on in its dialogue's call, which rests
// between the transactions that carry its responses.
type ssme struct {
	*gsmSSF
	states  node.States[filter]
	f       *filter // of the dialogue in hand
	filters []*filter

	activate camel.ActivateServiceFilteringArg
	response camel.ServiceFilteringResponseArg
}

// EntityFor gives the SSME the dialogues that are its own.
func (g *gsmSSF) EntityFor(p camel.Purpose) node.Entity {
	if p == camel.ForTrafficManagement || p == camel.ForServiceManagement {
		return &g.management
	}
	return g
}

func (m *ssme) Load() { m.f = m.states.Of(m.turn) }

func (m *ssme) Perform(op camel.Op) {
	switch purpose := m.tc.Purpose(); {
	case op == camel.CallGap && purpose == camel.ForTrafficManagement:
		m.callGap(m.turn.Addressed())
	case op == camel.ActivateServiceFiltering && purpose == camel.ForServiceManagement:
		m.activateFiltering()
	default:
		m.tc.Unrecognized()
	}
}

func (*ssme) Heard(bool) {}

func (*ssme) ResolveAll() {}

func (m *ssme) Standing() node.Standing {
	switch f := m.f; {
	case f.state == responded && m.tc.Pending(): // a response opens a transaction
		return node.Ongoing
	case f.state == filtering || f.state == responded:
		return node.Resting
	case m.tc.Purpose() == camel.ForTrafficManagement && !m.tc.Pending(): // CallGap has a pre-arranged end
		return node.Silent
	}
	return node.Over
}

func (m *ssme) Deadline() clock.Time {
	if f := m.f; f.state == filtering && !f.due {
		return f.until
	}
	return m.turn.Now()
}

func (m *ssme) Expire() {
	f := m.f
	switch {
	case f.state == responded: // that transaction has a pre-arranged end too
		f.state = filtering
		m.tc.Rest()
	case f.until <= m.turn.Now():
		f.state = stopped
		m.respond(camel.LastResponse)
	default:
		f.state = responded
		m.respond(camel.IntermediateResponse)
	}
}

// HangUp stops a filter, which sends its last counts.
func (m *ssme) HangUp() { m.f.until = min(m.f.until, m.turn.Now()) }

func (m *ssme) Free() {
	if m.f.state != unused {
		m.tc.DropReference(m.f.reference)
	}
	m.filters = slices.DeleteFunc(m.filters, func(f *filter) bool { return f == m.f })
	m.states.Free(m.turn)
}
