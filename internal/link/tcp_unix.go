//go:build unix

package link

import (
	"cmp"
	"errors"
	"net"
	"syscall"
)

// directWriter writes from the caller's goroutine without ever waiting, which
// saves a hand-off for every batch while the socket has room.
type directWriter struct {
	raw     syscall.RawConn
	attempt func(fd uintptr) bool // made once, so that a write allocates nothing
	data    []byte
	n       int
	err     error
}

func newDirectWriter(socket *net.TCPConn) (w *directWriter, err error) {
	w = new(directWriter)
	w.attempt = func(fd uintptr) bool {
		w.n, w.err = syscall.Write(int(fd), w.data)
		return true
	}
	w.raw, err = socket.SyscallConn()
	return w, err
}

func (w *directWriter) write(b []byte) (int, error) {
	w.data, w.n, w.err = b, 0, nil
	err := w.raw.Write(w.attempt)
	if errors.Is(w.err, syscall.EAGAIN) || errors.Is(w.err, syscall.EINTR) {
		return 0, nil
	}
	return max(w.n, 0), cmp.Or(err, w.err)
}

// reuseAddress lets a fixed local port be bound again straight after a reconnection.
func reuseAddress(_, _ string, raw syscall.RawConn) error {
	var err error
	control := raw.Control(func(fd uintptr) { err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1) })
	return cmp.Or(control, err)
}
