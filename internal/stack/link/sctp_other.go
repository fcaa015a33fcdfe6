//go:build !linux

package link

import "context"

// HaveSCTP reports whether this host can open SCTP sockets.
func HaveSCTP() bool { return false }

func dialSCTP(context.Context, *Address, Address, *SCTPConfig, *systemCalls) (conn, error) {
	return nil, ErrNoSCTP
}

func listenSCTP(Address, *SCTPConfig, *systemCalls) (listener, error) { return nil, ErrNoSCTP }
