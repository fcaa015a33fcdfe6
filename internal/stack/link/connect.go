package link

import (
	"context"
	"errors"
	"slices"
	"syscall"
	"time"
)

const (
	dialTimeout = 5 * time.Second
	// firstTry is how long each address of a multi-homed peer gets at first, so
	// that a dead one does not use up the wait for the first link.
	firstTry = 1500 * time.Millisecond
)

const noAnswer = "no answer to the connection request; check the address and any firewall"

func (g *Group) keepConnected(ctx context.Context, a *Association) {
	var logged string
	for failures, backOff := 0, firstBackOff; ; backOff = min(2*backOff, maxBackOff) {
		c, problem := g.attempt(ctx, a, failures)
		switch {
		case c != nil:
			failures, logged = 0, ""
			if a.serve(ctx, c, true) {
				backOff = firstBackOff
			}
		case ctx.Err() == nil:
			a.manage(func(s *asp) {
				s.lost = problem
				if problem != logged {
					a.log(Warning, problem)
				}
			})
			failures, logged = failures+1, problem
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(backOff):
		}
	}
}

// attempt connects, or says why it could not. After each failure it starts
// with the peer's next address.
func (g *Group) attempt(ctx context.Context, a *Association, failures int) (c conn, problem string) {
	remote, limit := g.config.Targets[a.target], dialTimeout
	if n := len(remote.Hosts); n > 1 {
		remote.Hosts = slices.Concat(remote.Hosts[failures%n:], remote.Hosts[:failures%n])
		if failures < n {
			limit = firstTry
		}
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	local := g.config.LocalOf(a.Index)
	c, err := g.sockets.dial(ctx, local, remote)
	switch {
	case err == nil:
		return c, ""
	case ctx.Err() != nil:
		return nil, noAnswer
	case local != nil && (errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, syscall.EADDRNOTAVAIL) || errors.Is(err, syscall.EACCES)):
		return nil, err.Error() + "; check that " + local.HostPort() + " (--local) is this host's, and free"
	}
	return nil, err.Error() + "; check the address and port, and that the peer is running"
}

func (g *Group) accept(ctx context.Context, places []*Association) {
	for ctx.Err() == nil {
		c, err := g.listener.accept()
		if err != nil { // closed, or out of descriptors for now
			select {
			case <-ctx.Done():
			case <-time.After(firstBackOff):
			}
			continue
		}
		i := slices.IndexFunc(places, func(a *Association) bool { return a.taken.CompareAndSwap(false, true) })
		if i < 0 {
			c.close()
			continue
		}
		a := places[i]
		a.manage(func(*asp) { a.name = string(g.config.Listen.Transport) + "://" + c.peer() })
		g.inUse.Store(max(g.inUse.Load(), int32(a.Index+1)))
		g.running.Go(func() {
			a.serve(ctx, c, false)
			a.taken.Store(false)
		})
	}
}
