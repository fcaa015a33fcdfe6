//go:build !linux

package link

import (
	"net"
	"syscall"
)

// direct has no write that never waits here, so every batch goes through the
// association's queue.
type direct struct {
	socket   *net.TCPConn
	arrivals *arrivalClock
}

func newDirect(socket *net.TCPConn, arrivals *arrivalClock) (*direct, error) {
	return &direct{socket, arrivals}, nil
}

// read has no timestamp to give.
func (d *direct) read(b []byte) (n int, stamp int64, err error) {
	n, err = d.socket.Read(b)
	d.arrivals.trying()
	return n, 0, err
}

func (*direct) tryWrite([]byte) (int, error) { return 0, nil }

func reuseAddress(_, _ string, _ syscall.RawConn) error { return nil }
