package link

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

const (
	tickPeriod   = 100 * time.Millisecond
	leaveTimeout = time.Second
)

// Association is one M3UA association. It keeps its identity across
// reconnections. Its methods are safe for concurrent use and never wait for
// the peer.
type Association struct {
	Index int // in the Group

	target int // in Config.Targets; 0 for an accepted association
	group  *Group
	sender sender
	state  atomic.Uint32
	losses atomic.Uint32
	scope  atomic.Pointer[m3ua.Scope]
	routes atomic.Pointer[PointCodes]
	heard  atomic.Int64
	taken  atomic.Bool // by an accepted connection

	received atomic.Uint64

	// These are guarded by the Group's mutex.
	asp    asp
	name   string
	cutOff []m3ua.PointCode // the destinations that have been logged as lost
}

// State returns how far the association has come.
func (a *Association) State() State { return State(a.state.Load()) }

// Route is the same for associations that lead to the same target.
func (a *Association) Route() int { return a.target }

// DPC is the point code that its target has for itself, if any.
func (a *Association) DPC() (pc ber.Opt[m3ua.PointCode]) { return a.own().DPC }

func (a *Association) own() Own {
	if c := &a.group.config; a.Index < c.PerTarget*len(c.Targets) {
		return c.Targets[a.target].Own
	}
	return Own{}
}

// Unavailable is the point codes that the peer has said it cannot reach.
func (a *Association) Unavailable() PointCodes { return *a.routes.Load() }

// Losses counts how often the association has stopped being Active.
func (a *Association) Losses() uint32 { return a.losses.Load() }

// Backlog is the bytes that wait for the socket.
func (a *Association) Backlog() int { return int(a.sender.backlog.Load()) }

// Scope is what must open each DATA message.
func (a *Association) Scope() m3ua.Scope { return *a.scope.Load() }

// Send takes whole messages, one after another. It reports false if they were
// lost, because there is no connection or the backlog is at MaxBacklog.
func (a *Association) Send(b []byte) bool {
	if tap := a.group.config.Tap; tap != nil {
		now := clock.Now()
		for m := range m3ua.All(b) {
			tap(a.Index, Sent, now, m)
		}
	}
	return a.sender.send(b)
}

// Status describes an association for people.
type Status struct {
	Name     string
	State    State
	Problem  string // why it is not active, and what to check
	Losses   uint32
	Received uint64 // DATA messages
	Backlog  int
	Blocked  time.Duration
}

func (a *Association) status() Status {
	a.group.mu.Lock()
	defer a.group.mu.Unlock()
	h := a.asp.standing()
	s := Status{a.name, h.state, h.problem, a.Losses(), a.received.Load(), a.Backlog(), a.sender.blockedTime()}
	if s.State == Active && len(a.cutOff) > 0 {
		s.Problem = a.asp.routes.problem
	}
	return s
}

// serve runs one connection until it fails or ctx ends, and reports whether it
// was ever active.
func (a *Association) serve(ctx context.Context, c conn, client bool) (wasActive bool) {
	fresh := asp{ASPConfig: a.group.config.ASP, client: client}
	a.own().apply(&fresh.ASPConfig)
	fresh.Identifier.V += uint32(a.Index)
	if !client {
		fresh.siblings = a.group.acceptedASPs
	}
	c.watch(func(kind EventKind, text string) { a.manage(func(*asp) { a.log(kind, text) }) })
	a.sender.attach(c)
	a.heard.Store(int64(clock.Now()))
	losses := a.Losses()
	a.manage(func(s *asp) {
		*s = fresh
		s.start(clock.Now())
	})

	var readErr error
	var running sync.WaitGroup
	closed := make(chan struct{})
	running.Go(func() { a.sender.flush(c, closed) })
	running.Go(func() {
		readErr = a.read(c)
		close(closed)
	})
	how := a.supervise(ctx, closed)
	if how == silent || how == unanswered || how == broken && !errors.Is(readErr, io.EOF) || a.Backlog() > 0 {
		c.abort()
	}
	c.close()
	running.Wait()
	a.sender.attach(nil)

	a.manage(func(s *asp) {
		s.lost = whyLost(s, how, readErr)
		s.deactivate(half{state: Connected})
		s.connected, s.remote.keys = false, nil
	})
	return a.Losses() != losses
}

// ending is how a connection came to its end.
type ending uint8

const (
	broken     ending = iota // the peer closed it, or it failed
	silent                   // no heartbeat was answered
	unanswered               // we left, and the peer did not see us off
	left
)

func whyLost(s *asp, how ending, readErr error) string {
	switch h := s.standing(); {
	case how == silent:
		return "M3UA: the peer answered no heartbeat"
	case errors.Is(readErr, m3ua.ErrHeader):
		return "M3UA: the peer sent something that is not M3UA; check the port"
	case h.state < Unreachable && s.leaving: // keep the reason why it never came up
		return h.problem
	case h.state < Unreachable:
		return h.problem + " (then the connection closed)"
	case errors.Is(readErr, io.EOF):
		return "the peer closed the connection"
	}
	return "connection lost: " + readErr.Error()
}

// supervise runs the timers, until the connection is to be closed.
func (a *Association) supervise(ctx context.Context, closed <-chan struct{}) ending {
	ticker := time.NewTicker(tickPeriod)
	defer ticker.Stop()
	for alive := true; alive; {
		select {
		case <-closed:
			return broken
		case <-ctx.Done():
			return a.leave(closed)
		case <-ticker.C:
			now := clock.Now()
			a.manage(func(s *asp) { alive = s.tick(now, clock.Time(a.heard.Load())) })
			if tick := a.group.config.Tick; tick != nil && a.State() >= Unreachable {
				tick(now, a)
			}
		}
	}
	return silent
}

// leave lets the last messages reach the peer: the ASP Down Ack shows that it
// has read them.
func (a *Association) leave(closed <-chan struct{}) ending {
	a.manage((*asp).leave)
	for end := clock.Now().Add(leaveTimeout); clock.Now() < end; {
		if a.group.abandoned.Load() || a.State() == Connected && a.Backlog() == 0 {
			return left
		}
		select {
		case <-closed:
			return left
		case <-time.After(time.Millisecond):
		}
	}
	return unanswered
}
