//go:build !linux

package link

import (
	"net"
	"syscall"
)

// direct has no write that never waits here, so every batch goes through the
// association's queue.
type direct struct{ socket *net.TCPConn }

func newDirect(socket *net.TCPConn) (direct, error) { return direct{socket}, nil }

func (d direct) read(b []byte) (int, error) { return d.socket.Read(b) }

func (direct) tryWrite([]byte) (int, error) { return 0, nil }

func reuseAddress(_, _ string, _ syscall.RawConn) error { return nil }
