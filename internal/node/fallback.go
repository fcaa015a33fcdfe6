package node

import (
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// A type may have others of lower versions behind it. When the SCP refuses the
// application context, the call starts again in the next of them, or in the one
// that the refusal proposes (Q.775 3.3.2). It stays a call of its first type, and
// its latency runs from its first try.

// fallenShift is where flags keep how many versions a call has gone down.
const fallenShift = 14

// FallBackTo puts the same call in a lower version behind t, after any that are there.
func (t *Type) FallBackTo(version camel.Version, initialDP Template) {
	for t.lower != nil {
		t = t.lower
	}
	lower := *t
	lower.Version, lower.InitialDP, lower.context = version, initialDP, t.Kind.Purpose().Context(version)
	t.lower = &lower
}

// fallen returns the type that the call in hand has come down to, and its InitialDP.
func (m *core) fallen() (*Type, *initialDP) {
	t, d := &m.cfg.Types[m.c.Type], &m.initialDPs[m.c.Type]
	for range m.c.flags >> fallenShift {
		t, d = t.lower, d.lower
	}
	return t, d
}

// fallBack reports whether it has started the call again, after a refusal.
func (m *core) fallBack(refusal *tcap.Dialogue) bool {
	c := m.c
	if m.typ.lower == nil || !refusal.Refused || refusal.FromProvider || refusal.Diagnostic != tcap.ContextNotSupported ||
		c.State != dialogue.Sent || m.aside.branch != nil {
		return false
	}
	steps := flags(1)
	for t, n := m.typ.lower, steps; t != nil; t, n = t.lower, n+1 {
		if string(t.context.OID) == string(refusal.Context) {
			steps = n
		}
	}
	c.flags += steps << fallenShift
	m.typ, _ = m.fallen()
	m.context = m.typ.context
	m.calls.Forget(c.Local)
	c.Dialogue = dialogue.Dialogue{Local: m.calls.Name(m.slot)}
	m.writeOpening(m.entity, &m.writer, &c.Dialogue)
	return true
}
