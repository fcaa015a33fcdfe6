package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// The sctp package resolves addresses, binds and connects. Its own sockets
// block and allocate, so each descriptor is duplicated, and used
// without it.

// wantedStreams is one for management and one for each ITU link selector.
const wantedStreams = 17

// socketBuffer is asked for each way; the kernel caps it at net.core.[rw]mem_max.
const socketBuffer = 4 << 20

// narrowWindow has new associations advertise a window that closes before the
// receive buffer is full. Linux makes the window half the buffer, but charges
// the buffer some 230 octets more for each message. So with messages as short as
// ours, a reader that fell behind would lose some, and each loss can stall the
// association for a retransmission time-out. The window keeps its size when
// widenBuffer follows, once the association is up.
func narrowWindow(fd int) error {
	const least = 160 << 10 // for a window that holds the longest packet
	if err := widenBuffer(fd); err != nil {
		return err
	}
	granted, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF)
	return cmp.Or(err, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, max(granted/3, least)/2)) // the kernel doubles it
}

func widenBuffer(fd int) error {
	return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer)
}

// HaveSCTP reports whether this host can open SCTP sockets.
func HaveSCTP() bool {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	if err == nil {
		_ = unix.Close(fd)
	}
	return !errors.Is(err, unix.EPROTONOSUPPORT) && !errors.Is(err, unix.ESOCKTNOSUPPORT)
}

// adopting returns a configuration that sets a new socket's options and leaves
// a non-blocking duplicate of it in *file.
func adopting(file **os.File, config *SCTPConfig) *sctp.SocketConfig {
	adopt := func(fd int) error {
		err := cmp.Or(
			unix.SetsockoptInt(fd, unix.IPPROTO_SCTP, sctp.SCTP_NODELAY, 1),
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
			narrowWindow(fd),
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, socketBuffer),
			config.apply(fd),
			subscribe(fd),
			unix.SetNonblock(fd, true))
		if err != nil {
			return err
		}
		duplicate, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
		if err == nil {
			*file = os.NewFile(uintptr(duplicate), "sctp")
		}
		return err
	}
	return &sctp.SocketConfig{
		InitMsg: sctp.InitMsg{NumOstreams: cmp.Or(config.Streams, wantedStreams)},
		Control: func(_, _ string, raw syscall.RawConn) (err error) {
			control := raw.Control(func(fd uintptr) { err = adopt(int(fd)) })
			return cmp.Or(control, err)
		},
	}
}

func resolveSCTP(a *Address) (*sctp.SCTPAddr, error) {
	if a == nil {
		return nil, nil
	}
	if !HaveSCTP() {
		return nil, ErrNoSCTP
	}
	return sctp.ResolveSCTPAddr("sctp", a.HostPort())
}

func (s *sockets) dialSCTP(ctx context.Context, local *Address, remote Address) (conn, error) {
	to, err := resolveSCTP(&remote)
	if err != nil {
		return nil, err
	}
	from, err := resolveSCTP(local)
	if err != nil {
		return nil, err
	}
	var file *os.File
	original, err := adopting(&file, &s.sctp).Dial("sctp", from, to)
	switch {
	case err == nil: // SCTPConn.Close would shut the association down
		if raw, err := original.SyscallConn(); err == nil {
			_ = raw.Control(func(fd uintptr) { _ = unix.Close(int(fd)) })
		}
	case errors.Is(err, unix.EINPROGRESS):
		err = awaitAssociation(ctx, file)
	}
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("connect: %w", err)
	}
	return s.newSCTPConn(file)
}

func awaitAssociation(ctx context.Context, file *os.File) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	wait := raw.Write(func(fd uintptr) bool {
		if errno, _ := unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_ERROR); errno != 0 {
			err = syscall.Errno(errno)
			return true
		}
		ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLOUT}}, 0)
		return ready > 0
	})
	return cmp.Or(ctx.Err(), wait, err)
}

type sctpListener struct {
	original *sctp.SCTPListener
	file     *os.File
	sockets  *sockets
}

func (s *sockets) listenSCTP(a Address) (listener, error) {
	local, err := resolveSCTP(&a)
	if err != nil {
		return nil, err
	}
	l := &sctpListener{sockets: s}
	if l.original, err = adopting(&l.file, &s.sctp).Listen("sctp", local); err != nil {
		_ = l.file.Close()
		return nil, fmt.Errorf("listen on %s: %w", a, err)
	}
	return l, nil
}

func (l *sctpListener) accept() (conn, error) {
	raw, err := l.file.SyscallConn()
	if err != nil {
		return nil, err
	}
	var accepted int
	wait := raw.Read(func(fd uintptr) bool {
		accepted, _, err = unix.Accept4(int(fd), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
		return !errors.Is(err, unix.EAGAIN)
	})
	if err := cmp.Or(wait, err); err != nil {
		return nil, err
	}
	return l.sockets.newSCTPConn(os.NewFile(uintptr(accepted), "sctp")) // options are inherited
}

func (l *sctpListener) port() int {
	if a, ok := l.original.Addr().(*sctp.SCTPAddr); ok {
		return a.Port
	}
	return 0
}

func (l *sctpListener) close() {
	_ = l.file.Close()
	_ = l.original.Close()
}
