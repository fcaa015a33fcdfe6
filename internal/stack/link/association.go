package link

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/clock"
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
	heard  atomic.Int64
	taken  atomic.Bool // by an accepted connection

	mu       sync.Mutex
	asp      asp
	name     string
	received atomic.Uint64
}

// State returns how far the association has come.
func (a *Association) State() State { return State(a.state.Load()) }

// Route is the same for associations that lead to the same target.
func (a *Association) Route() int { return a.target }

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
	a.mu.Lock()
	defer a.mu.Unlock()
	s := Status{a.name, a.asp.state, a.asp.problem, a.Losses(), a.received.Load(), a.Backlog(), a.sender.blockedTime()}
	if s.State == Active {
		s.Problem = ""
	}
	return s
}

// manage runs change on the ASP, then sends and publishes what it led to.
func (a *Association) manage(change func(*asp)) {
	a.mu.Lock()
	defer a.mu.Unlock()
	change(&a.asp)
	before, after := a.State(), a.asp.state
	if before != after {
		scope := m3ua.NewScope(param(a.asp.NetworkAppearance), param(a.asp.RoutingContext))
		a.scope.Store(&scope)
		a.state.Store(uint32(after))
	}
	for _, m := range a.asp.out {
		a.Send(m)
	}
	a.asp.out = a.asp.out[:0]
	switch {
	case before == after || a.asp.leaving:
	case after == Active:
		a.log(Restored, "active")
	case before == Active:
		a.losses.Add(1)
		a.log(Lost, a.asp.problem)
	case after == Connected && before == Down:
		a.log(Info, "connected")
	}
	if before != after {
		a.group.changed.Raise()
	}
}

// log is called with a.mu held.
func (a *Association) log(kind EventKind, text string) {
	if log := a.group.config.Log; log != nil {
		log(Event{clock.Now(), a.Index, a.name, kind, text})
	}
}

// serve runs one connection until it fails or ctx ends, and reports whether it
// was ever active.
func (a *Association) serve(ctx context.Context, c conn, client bool) (wasActive bool) {
	config := a.group.config.ASP
	if config.Identifier.Set {
		config.Identifier.V += uint32(a.Index)
	}
	a.sender.attach(c)
	a.heard.Store(int64(clock.Now()))
	losses := a.Losses()
	a.manage(func(s *asp) {
		*s = asp{ASPConfig: config, client: client}
		s.start(clock.Now())
	})

	var readErr error
	var running sync.WaitGroup
	closed := make(chan struct{})
	running.Go(func() { a.sender.flush(c, closed) })
	running.Go(func() { readErr = a.read(c); close(closed) })
	silent := a.supervise(ctx, closed)
	c.close()
	running.Wait()
	a.sender.attach(nil)

	a.manage(func(s *asp) {
		switch {
		case silent:
			s.problem = "M3UA: the peer answered no heartbeat"
		case errors.Is(readErr, m3ua.ErrHeader):
			s.problem = "M3UA: the peer sent something that is not M3UA; check the port"
		case s.state < Unreachable && s.leaving: // keep the reason why it never came up
		case s.state < Unreachable:
			s.problem += " (then the connection closed)"
		case errors.Is(readErr, io.EOF):
			s.problem = "the peer closed the connection"
		default:
			s.problem = "connection lost: " + readErr.Error()
		}
		s.state = Down
	})
	return a.Losses() != losses
}

// supervise runs the ASP's timers. It reports whether the peer fell silent.
func (a *Association) supervise(ctx context.Context, closed <-chan struct{}) (silent bool) {
	ticker := time.NewTicker(tickPeriod)
	defer ticker.Stop()
	for !silent {
		select {
		case <-closed:
			return false
		case <-ctx.Done():
			a.leave(closed)
			return false
		case <-ticker.C:
			a.manage(func(s *asp) { silent = !s.tick(clock.Now(), clock.Time(a.heard.Load())) })
		}
	}
	return true
}

// leave lets the last messages reach the peer: the ASP Down Ack shows that it
// has read them.
func (a *Association) leave(closed <-chan struct{}) {
	a.manage((*asp).leave)
	for end := clock.Now().Add(leaveTimeout); clock.Now() < end && !a.group.abandoned.Load(); {
		if a.State() == Connected && a.Backlog() == 0 {
			return
		}
		select {
		case <-closed:
			return
		case <-time.After(time.Millisecond):
		}
	}
}

// read delivers the connection's messages until it fails.
func (a *Association) read(c conn) (err error) {
	config := &a.group.config
	receiver := config.NewReceiver(a)
	var batch []Delivery
	for err == nil {
		batch, err = c.read(batch[:0])
		now := clock.Now()
		a.heard.Store(int64(now))
		data := batch[:0]
		for _, d := range batch {
			m := d.Message
			if config.Tap != nil {
				config.Tap(a.Index, Received, now, m)
			}
			if m.Kind() == m3ua.DATA {
				data = append(data, d)
			} else {
				a.manage(func(s *asp) { a.note(m); s.receive(now, m) })
			}
		}
		if len(data) > 0 {
			a.received.Add(uint64(len(data)))
			receiver(now, data)
		}
	}
	return err
}

// note logs the management messages that tell of the network's health.
func (a *Association) note(m m3ua.Message) {
	switch m.Kind() {
	case m3ua.ERR:
		code, _ := m.Uint(m3ua.TagErrorCode)
		a.log(Warning, m.String()+advice(m3ua.ErrorCode(code)))
	case m3ua.DUNA, m3ua.SCON, m3ua.DUPU, m3ua.DRST:
		a.log(Warning, m.String())
	case m3ua.NTFY, m3ua.DAVA:
		a.log(Info, m.String())
	}
}
