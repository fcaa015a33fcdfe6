package link

import (
	"cmp"
	"io"
	"net"
	"syscall"
	"unsafe"
)

// rawIO is one direction of a socket, with system calls that the scheduler is
// not told of. They cannot block, and telling it wakes its monitor thread,
// which at moderate rates costs more than the calls themselves.
type rawIO struct {
	raw     syscall.RawConn
	attempt func(fd uintptr) bool // made once, so that nothing is allocated later
	data    []byte
	n       int
	errno   syscall.Errno
}

func newRawIO(raw syscall.RawConn, trap uintptr, wait bool) *rawIO {
	r := &rawIO{raw: raw}
	r.attempt = func(fd uintptr) bool {
		n, _, errno := syscall.RawSyscall(trap, fd, uintptr(unsafe.Pointer(unsafe.SliceData(r.data))), uintptr(len(r.data)))
		if r.n, r.errno = max(0, int(n)), errno; errno == syscall.EAGAIN {
			r.errno = 0
			return !wait
		}
		return true
	}
	return r
}

func (r *rawIO) result(waited error) (int, error) {
	if r.errno != 0 {
		return 0, r.errno
	}
	return r.n, waited
}

// direct reads a socket, and writes it from the caller's goroutine without ever
// waiting, which saves a hand-off for every batch while the socket has room.
type direct struct{ in, out *rawIO }

func newDirect(socket *net.TCPConn) (direct, error) {
	raw, err := socket.SyscallConn()
	return direct{newRawIO(raw, syscall.SYS_READ, true), newRawIO(raw, syscall.SYS_WRITE, false)}, err
}

func (d direct) read(b []byte) (int, error) {
	d.in.data, d.in.n = b, 0
	n, err := d.in.result(d.in.raw.Read(d.in.attempt))
	if n == 0 && err == nil {
		err = io.EOF
	}
	return n, err
}

func (d direct) tryWrite(b []byte) (int, error) {
	d.out.data, d.out.n = b, 0
	return d.out.result(d.out.raw.Write(d.out.attempt))
}

// reuseAddress lets a fixed local port be bound again straight after a reconnection.
func reuseAddress(_, _ string, raw syscall.RawConn) error {
	var err error
	control := raw.Control(func(fd uintptr) { err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1) })
	return cmp.Or(control, err)
}
