//go:build !linux

package link

import "context"

// HaveSCTP reports whether this host can open SCTP sockets.
func HaveSCTP() bool { return false }

func dialSCTP(context.Context, *Address, Address, *systemCalls) (conn, error) { return nil, ErrNoSCTP }

func listenSCTP(Address, *systemCalls) (listener, error) { return nil, ErrNoSCTP }
