package link

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

// ErrNoSCTP means that this host cannot open SCTP sockets.
var ErrNoSCTP = errors.New("this host has no SCTP. On Linux, load it with `sudo modprobe sctp` " +
	"(on the host, if this is a container; Red Hat ships it in kernel-modules-extra). " +
	"Elsewhere, or if the peer takes M3UA over TCP, use tcp://")

// SCTPConfig is the protocol parameters of RFC 9260 16. What is zero is left to the kernel.
type SCTPConfig struct {
	Streams                    uint16 // outbound; 0 asks for one for management and one for each link selector
	RTOInitial, RTOMin, RTOMax time.Duration
	Heartbeat                  time.Duration
	SACKDelay                  time.Duration
	PathMaxRetrans, MaxRetrans uint16
	NoBundling                 bool // send each message at once, in a packet of its own if the windows allow
}

// conn is a connected transport. Its writes take whole messages, one after
// another, and may take only the first n bytes of them.
type conn interface {
	// read appends messages to into. They are valid until the next read. It
	// waits for input, unless the Group has a Poller.
	read(into []Delivery) ([]Delivery, error)
	// drained reports whether the last read took all that there was.
	drained() bool
	socket() socket
	// tryWrite never waits. It is not called while a write is under way.
	tryWrite(b []byte) (n int, err error)
	// write waits until it has written something.
	write(b []byte) (n int, err error)
	peer() string
	// watch has report take the transport's own news, during reads.
	watch(report func(EventKind, string))
	// abort makes close drop the connection at once. An orderly close waits for
	// the peer, and would keep a fixed local port from being used again.
	abort()
	close()
}

type listener interface {
	accept() (conn, error)
	port() int
	close()
}

// systemCalls counts the reads and writes that a Group's sockets have made.
type systemCalls struct{ reads, writes atomic.Uint64 }

// sockets is how a Group's sockets are made.
type sockets struct {
	sctp   SCTPConfig
	polled bool
	calls  systemCalls
}

func (s *sockets) dial(ctx context.Context, local *Address, remote Address) (conn, error) {
	if remote.Transport == SCTP {
		return s.dialSCTP(ctx, local, remote)
	}
	return s.dialTCP(ctx, local, remote)
}

func (s *sockets) listen(a Address) (listener, error) {
	if a.Transport == SCTP {
		return s.listenSCTP(a)
	}
	return s.listenTCP(a)
}
