package ussd

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
)

// Observe counts a session from its first text.
func (h *handset) Observe(a *node.Account) {
	a.Meter(h.turn.Now(), h.books.Outcome() == measure.Served)
}

// Foresee has nothing to add: no session outlives its dialogue.
func (*handset) Foresee(*node.Account) {}
