package gprsssf

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/camel"
)

// timed is whose time goes into the call record: a session's, unless the SCP's first grant of time is for its context.
func (x *gprsSSF) timed(a *node.Account) scope {
	if x.turn.Type().Kind == node.GPRS {
		return theContext
	}
	return scope(a.Timed)
}

func (x *gprsSSF) Observe(a *node.Account) {
	s, of := x.s, x.timed(a)
	x.account(a, s.since[of], x.turn.Now(), s.exists[of])
	if s.exists[theContext] || a.Flowing {
		a.Used.Octets, a.Flowing = int64(x.usage(contextVolume, x.turn.Now())), s.exists[theContext]
	}
}

// account counts the time of something that became active at since, if it has.
func (x *gprsSSF) account(a *node.Account, since, now clock.Time, exists bool) {
	if a.Answered != since {
		a.Meter(now, false)
		a.Answered, a.Used.Time = since, 0
		a.Meter(since, since != 0)
	}
	a.Meter(now, exists && since != 0)
}

// Foresee takes the subscriber through the detection points that are left.
func (x *gprsSSF) Foresee(a *node.Account) {
	s := x.s
	for s.nextAt != 0 {
		now, of := s.nextAt, theContext
		s.at, s.nextAt = s.next, 0
		if s.at == camel.Detached {
			of = theSession
		}
		if s.at == camel.Disconnect {
			a.Used.Octets = int64(x.usage(contextVolume, now))
		}
		s.exists[of] = s.at != camel.Disconnect && s.at != camel.Detached
		x.pass()
		if s.at == camel.ContextAcknowledgement {
			s.since[theContext] = now
		}
		if s.nextAt != 0 { // pass has planned from the present
			s.nextAt = now.Add(s.nextAt.Sub(x.turn.Now()))
		}
		x.account(a, s.since[x.timed(a)], now, s.exists[x.timed(a)])
		a.Ended = now
	}
}

func (x *gprsSSF) noteGrant(g gauge, grant camel.Usage) {
	a := x.books.Account()
	if a != nil && g != contextVolume && a.Granted.Time == 0 {
		a.Timed = uint8(g.scope())
	}
	switch {
	case a == nil:
	case g == contextVolume:
		a.Granted.Octets += int64(grant)
	case g.scope() == x.timed(a):
		a.Granted.Time += time.Duration(grant) * time.Second
	}
}

// noteReport takes a reading, which counts from the start.
func (x *gprsSSF) noteReport(g gauge, reading camel.Usage) {
	switch a := x.books.Account(); {
	case a == nil:
	case g == contextVolume:
		a.Reported.Octets = int64(reading)
	case g.scope() == x.timed(a):
		a.Reported.Time = time.Duration(reading) * time.Second
	}
}
