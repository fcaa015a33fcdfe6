package bench

import (
	"cmp"
	"io"
	"os"
	"slices"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/m3ua"
)

const haveRawSockets = true

// rawSocket is a blocking socket on loopback, with nothing of Go's or of
// capload's between it and the kernel. Over SCTP it moves a batch of messages
// in one system call, and has the kernel bundle them.
type rawSocket struct {
	fd      int
	sctp    bool
	headers [bareBatch]struct {
		unix.Msghdr
		n uint32
	}
	vectors [bareBatch]unix.Iovec
	scratch [bareBatch << 9]byte
}

func newRawSocket(transport link.Transport) (*rawSocket, error) {
	const sctpNoDelay = 3
	protocol, noDelay := unix.IPPROTO_TCP, unix.TCP_NODELAY
	if transport == link.SCTP {
		protocol, noDelay = unix.IPPROTO_SCTP, sctpNoDelay
	}
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, protocol)
	if err != nil {
		return nil, os.NewSyscallError("socket", err)
	}
	return &rawSocket{fd: fd, sctp: transport == link.SCTP}, unix.SetsockoptInt(fd, protocol, noDelay, 1)
}

func loopback(port int) *unix.SockaddrInet4 {
	return &unix.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}
}

func listenRaw(transport link.Transport) (port int, accept func() (io.ReadWriter, error), err error) {
	s, err := newRawSocket(transport)
	if err != nil {
		return 0, nil, err
	}
	if err := cmp.Or(unix.Bind(s.fd, loopback(0)), unix.Listen(s.fd, 1)); err != nil {
		return 0, nil, os.NewSyscallError("listen", err)
	}
	name, err := unix.Getsockname(s.fd)
	if err != nil {
		return 0, nil, err
	}
	return name.(*unix.SockaddrInet4).Port, func() (io.ReadWriter, error) {
		fd, _, err := unix.Accept(s.fd)
		return &rawSocket{fd: fd, sctp: s.sctp}, err
	}, nil
}

func dialRaw(transport link.Transport, port int) (*rawSocket, error) {
	s, err := newRawSocket(transport)
	if err != nil {
		return nil, err
	}
	return s, os.NewSyscallError("connect", unix.Connect(s.fd, loopback(port)))
}

func (s *rawSocket) Close() error { return unix.Close(s.fd) }

func (s *rawSocket) point(i int, b []byte) {
	s.vectors[i].Base = &b[0]
	s.vectors[i].SetLen(len(b))
	s.headers[i].Msghdr = unix.Msghdr{Iov: &s.vectors[i], Iovlen: 1}
}

// call makes one sendmmsg or recvmmsg, and returns the messages and octets that it moved.
func (s *rawSocket) call(trap uintptr, from, to, flags int) (messages, octets int, err error) {
	for {
		n, _, errno := unix.RawSyscall6(trap, uintptr(s.fd), uintptr(unsafe.Pointer(&s.headers[from])), uintptr(to-from), uintptr(flags), 0, 0)
		switch errno {
		case unix.EINTR:
			continue
		case unix.EAGAIN:
			return 0, 0, nil
		case 0:
			for i := range int(n) {
				octets += int(s.headers[from+i].n)
			}
			if octets == 0 {
				err = io.EOF
			}
			return int(n), octets, err
		}
		return 0, 0, errno
	}
}

// Write takes up to bareBatch whole messages.
func (s *rawSocket) Write(b []byte) (n int, err error) {
	count := 1
	s.point(0, b)
	if s.sctp {
		count = 0
		for m := range m3ua.All(b) {
			s.point(count, m)
			count++
		}
	}
	for sent := 0; sent < count && err == nil; {
		end, flags := count-1, unix.MSG_MORE
		if sent == end {
			end, flags = count, 0
		}
		var messages, octets int
		messages, octets, err = s.call(unix.SYS_SENDMMSG, sent, end, flags|unix.MSG_NOSIGNAL)
		sent, n = sent+messages, n+octets
	}
	return n, err
}

// Read waits for some of the messages that b holds, and leaves b as it is.
func (s *rawSocket) Read(b []byte) (int, error) {
	if !s.sctp {
		return s.receive(1, min(len(b), len(s.scratch)), 0)
	}
	count := 0
	for range m3ua.All(b) {
		count++
	}
	return s.receive(count, len(s.scratch)/bareBatch, unix.MSG_WAITFORONE)
}

// discard reads what has come, without waiting.
func (s *rawSocket) discard() (err error) {
	if s.sctp {
		_, err = s.receive(bareBatch, len(s.scratch)/bareBatch, unix.MSG_DONTWAIT)
	} else {
		_, err = s.receive(1, len(s.scratch), unix.MSG_DONTWAIT)
	}
	return err
}

func (s *rawSocket) receive(count, size, flags int) (octets int, err error) {
	for i := range count {
		s.point(i, s.scratch[i*size:][:size])
	}
	_, octets, err = s.call(unix.SYS_RECVMMSG, 0, count, flags)
	return octets, err
}

// tickingClient sleeps until each call is due, reads what has come, and writes the call's messages.
func tickingClient(s *scenario, port int) (r Run, err error) {
	messages, err := bareBatches(1)
	if err != nil {
		return r, err
	}
	socket, err := dialRaw(s.Transport, port)
	if err != nil {
		return r, err
	}
	defer func() { _ = socket.Close() }()
	var due unix.Timespec
	err = unix.ClockGettime(unix.CLOCK_MONOTONIC, &due)
	requests, period := slices.Concat(messages[0], messages[2], messages[3]), time.Duration(float64(time.Second)/s.Rate)
	start, before := time.Now(), engine.CPUTime()
	for ; err == nil && time.Since(start) < s.Measure; r.Calls++ {
		due = unix.NsecToTimespec(due.Nano() + int64(period))
		_, _, _ = unix.RawSyscall6(unix.SYS_CLOCK_NANOSLEEP, unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, uintptr(unsafe.Pointer(&due)), 0, 0, 0) // a signal only makes one call early
		err = socket.discard()
		if err == nil {
			_, err = socket.Write(requests)
		}
	}
	r.setCost(time.Since(start), engine.CPUTime()-before)
	return r, err
}
