package link

import (
	"cmp"
	"io"
	"net"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// rawIO is one direction of a socket, with system calls that the scheduler is
// not told of. They cannot block, and telling it wakes its monitor thread,
// which at moderate rates costs more than the calls themselves.
type rawIO struct {
	attempt func(fd uintptr) bool // made once, so that nothing is allocated later
	header  unix.Msghdr
	vector  unix.Iovec
	n       int
	errno   syscall.Errno
	blocked bool
}

func (r *rawIO) prepare(b []byte) {
	r.n, r.header.Iov, r.header.Iovlen, r.vector.Base = 0, &r.vector, 1, unsafe.SliceData(b)
	r.vector.SetLen(len(b))
}

// call reports false if it would have had to wait.
func (r *rawIO) call(trap, fd uintptr) bool {
	n, _, errno := unix.RawSyscall(trap, fd, uintptr(unsafe.Pointer(&r.header)), unix.MSG_NOSIGNAL)
	r.n, r.errno, r.blocked = max(0, int(n)), errno, errno == syscall.EAGAIN
	if r.blocked {
		r.errno = 0
	}
	return !r.blocked
}

func (r *rawIO) result(waited error) (int, error) {
	if r.errno != 0 {
		return 0, r.errno
	}
	return r.n, waited
}

// direct reads a socket, and writes it from the caller's goroutine without ever
// waiting, which saves a hand-off for every batch while the socket has room.
type direct struct {
	raw     socket
	in, out rawIO
	waiting func(fd uintptr) bool // a write that waits
	stamp   timestamp
}

func newDirect(open *net.TCPConn, polled bool, arrivals *arrivalClock) (*direct, error) {
	raw, err := newSocket(open, polled)
	if err != nil {
		return nil, err
	}
	_ = raw.Control(func(fd uintptr) { _ = enableTimestamps(int(fd)) }) // without them, arrivals are only less exact
	d := &direct{raw: raw}
	d.in.attempt = func(fd uintptr) bool {
		d.stamp.offer(&d.in.header)
		arrivals.trying()
		done := d.in.call(unix.SYS_RECVMSG, fd)
		if !done {
			arrivals.emptied()
		}
		return done
	}
	d.waiting = func(fd uintptr) bool { return d.out.call(unix.SYS_SENDMSG, fd) }
	d.out.attempt = func(fd uintptr) bool {
		d.waiting(fd)
		return true
	}
	return d, nil
}

func (d *direct) read(b []byte) (n int, stamp int64, err error) {
	d.in.prepare(b)
	n, err = d.in.result(d.raw.Read(d.in.attempt))
	if n == 0 && err == nil && !d.in.blocked {
		err = io.EOF
	}
	return n, d.stamp.unixNano(), err
}

func (d *direct) tryWrite(b []byte) (int, error) {
	d.out.prepare(b)
	return d.out.result(d.raw.Write(d.out.attempt))
}

func (d *direct) write(b []byte) (int, error) {
	d.out.prepare(b)
	return d.out.result(d.raw.Write(d.waiting))
}

func (d *direct) socket() socket { return d.raw }
func (d *direct) abort()         { resetOnClose(d.raw) }
func (d *direct) close()         { _ = d.raw.Close() }

// reuseAddress lets a fixed local port be bound again straight after a reconnection.
func reuseAddress(_, _ string, raw syscall.RawConn) error {
	var err error
	control := raw.Control(func(fd uintptr) { err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1) })
	return cmp.Or(control, err)
}
