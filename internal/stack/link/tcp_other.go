//go:build !linux

package link

import (
	"net"
	"syscall"
)

type socket = *net.TCPConn

// direct has no write that never waits here, so every batch goes through the
// association's queue.
type direct struct {
	raw      *net.TCPConn
	arrivals *arrivalClock
}

func newDirect(socket *net.TCPConn, _ bool, arrivals *arrivalClock) (*direct, error) {
	return &direct{socket, arrivals}, nil
}

// read has no timestamp to give.
func (d *direct) read(b []byte) (n int, stamp int64, err error) {
	n, err = d.raw.Read(b)
	d.arrivals.trying()
	return n, 0, err
}

func (*direct) tryWrite([]byte) (int, error)  { return 0, nil }
func (d *direct) write(b []byte) (int, error) { return d.raw.Write(b) }
func (d *direct) socket() socket              { return d.raw }
func (d *direct) abort()                      { _ = d.raw.SetLinger(0) }
func (d *direct) close()                      { _ = d.raw.Close() }

func reuseAddress(_, _ string, _ syscall.RawConn) error { return nil }
