package link

import (
	"cmp"
	"os"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// socket is a connected descriptor. Its Read and Write call a function until it
// reports that it did not have to wait.
type socket interface {
	syscall.RawConn
	Close() error
}

// closer is a socket as the standard library gives it.
type closer interface {
	syscall.Conn
	Close() error
}

// newSocket takes over an open socket, and closes it if that fails.
func newSocket(open closer, polled bool) (socket, error) {
	raw, err := open.SyscallConn()
	if err == nil && !polled {
		return netpolled{raw, open}, nil
	}
	defer func() { _ = open.Close() }()
	if err != nil {
		return nil, err
	}
	s := &polledSocket{closed: make(chan struct{})}
	control := raw.Control(func(fd uintptr) { s.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err := cmp.Or(control, err); err != nil {
		return nil, err
	}
	if err := s.prepareRoom(); err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

// netpolled is a socket for which Go's netpoller waits.
type netpolled struct {
	syscall.RawConn
	closer
}

// polledSocket is a socket that a Poller reads. It is kept out of the netpoller,
// which would wake a thread for each packet even with no goroutine waiting.
type polledSocket struct {
	mu     sync.RWMutex // held for writing only to close
	fd     int          // -1 once closed
	closed chan struct{}

	// room is an epoll instance in the netpoller, through which a write waits.
	room    *os.File
	roomRaw syscall.RawConn
	// These belong to the one goroutine that may be in Write.
	attempt func(fd uintptr) bool
	retry   func(epoll uintptr) bool
}

func (s *polledSocket) prepareRoom() error {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return os.NewSyscallError("epoll_create1", err)
	}
	err = cmp.Or(unix.SetNonblock(epoll, true), unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, s.fd, &unix.EpollEvent{Events: unix.EPOLLONESHOT}))
	s.room, s.retry = os.NewFile(uintptr(epoll), "epoll"), s.tryOrArm
	if err == nil {
		s.roomRaw, err = s.room.SyscallConn()
	}
	return err
}

// try reports true if f does, or if the socket is closed.
func (s *polledSocket) try(f func(fd uintptr) bool) (done bool, err error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.fd < 0 {
		return true, os.ErrClosed
	}
	return f(uintptr(s.fd)), nil
}

func (s *polledSocket) Control(f func(fd uintptr)) error {
	return s.Read(func(fd uintptr) bool { f(fd); return true })
}

// Read calls f once, and does not wait.
func (s *polledSocket) Read(f func(fd uintptr) bool) error {
	_, err := s.try(f)
	return err
}

func (s *polledSocket) Write(f func(fd uintptr) bool) error {
	if done, err := s.try(f); done {
		return err
	}
	s.attempt = f
	return s.roomRaw.Read(s.retry)
}

// tryOrArm makes the write that is waiting or, if the socket is still full, asks to hear when it is not.
func (s *polledSocket) tryOrArm(epoll uintptr) bool {
	var taken [1]unix.EpollEvent
	readyNow(int(epoll), taken[:])
	done, err := s.try(func(fd uintptr) bool {
		if s.attempt(fd) {
			return true
		}
		_ = unix.EpollCtl(int(epoll), unix.EPOLL_CTL_MOD, int(fd), &unix.EpollEvent{Events: unix.EPOLLOUT | unix.EPOLLONESHOT}) // it was added
		return false
	})
	return done && err == nil // closing ends the wait, with an error
}

func (s *polledSocket) Close() error {
	s.mu.Lock()
	fd := s.fd
	s.fd = -1
	s.mu.Unlock()
	if fd < 0 {
		return os.ErrClosed
	}
	close(s.closed)
	_ = s.room.Close()
	return unix.Close(fd)
}

func resetOnClose(s socket) {
	_ = s.Control(func(fd uintptr) {
		_ = unix.SetsockoptLinger(int(fd), unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1}) // it may be closed already
	})
}
