//go:build !unix

package link

import (
	"net"
	"syscall"
)

// directWriter takes nothing where there is no write that never waits, so
// every batch goes through the association's queue.
type directWriter struct{}

func newDirectWriter(*net.TCPConn) (*directWriter, error) { return new(directWriter), nil }

func (*directWriter) write([]byte) (int, error) { return 0, nil }

func reuseAddress(_, _ string, _ syscall.RawConn) error { return nil }
