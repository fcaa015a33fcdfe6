//go:build !linux

package link

import "context"

// HaveSCTP reports whether this host can open SCTP sockets.
func HaveSCTP() bool { return false }

func (*sockets) dialSCTP(context.Context, *Address, Address) (conn, error) {
	return nil, ErrNoSCTP
}

func (*sockets) listenSCTP(Address) (listener, error) { return nil, ErrNoSCTP }
