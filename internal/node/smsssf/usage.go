package smsssf

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
)

// Observe takes a message's arrival as its answer.
func (x *smsSSF) Observe(a *node.Account) {
	if x.s.arrived && a.Answered == 0 && x.books.Outcome() != measure.Undelivered {
		a.Answered = x.turn.Now()
	}
}

func (x *smsSSF) Foresee(a *node.Account) {
	a.Ended = x.s.arrives
	if x.books.Outcome() != measure.Undelivered {
		a.Answered = x.s.arrives
	}
}
