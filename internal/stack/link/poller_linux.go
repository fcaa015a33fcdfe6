package link

import (
	"cmp"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/capload/capload/internal/engine/clock"
)

// Poller lets one event loop read a Group's associations itself, in place of a
// goroutine for each. That spares a wake-up for each batch and, while the loop
// turns often anyway, all of them: the kernel notes when each message arrived.
// Read, Listen and Mute belong to that loop, which must run until the Group is closed.
type Poller struct {
	alarm *clock.Alarm
	epoll int
	muted bool
	ready [socketsAtOnce]unix.EpollEvent

	mu      sync.Mutex // held while reading
	readers [MaxAssociations]*polledReader
	only    *polledReader // if there is just one
}

// socketsAtOnce bounds the reads of one Read. The kernel has the sockets take turns.
const socketsAtOnce = 16

type polledReader struct {
	*reader
	failed chan error
}

// NewPoller returns a Poller whose input rings the alarm, or nil on a system that has none.
func NewPoller(alarm *clock.Alarm) (*Poller, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("epoll_create1", err)
	}
	p := &Poller{alarm: alarm, epoll: epoll}
	if err := alarm.Watch(epoll); err != nil {
		p.Close()
		return nil, os.NewSyscallError("epoll_ctl", err)
	}
	return p, nil
}

// Close follows that of the Group.
func (p *Poller) Close() { _ = unix.Close(p.epoll) }

// readyNow never waits. It is a raw call for the reason given at rawIO.
func readyNow(epoll int, into []unix.EpollEvent) []unix.EpollEvent {
	n, _, _ := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(epoll), uintptr(unsafe.Pointer(&into[0])), uintptr(len(into)), 0, 0, 0)
	return into[:max(0, int(n))]
}

// Read reads once from sockets that have input, and hands what it gets to their
// Receivers. It never waits, and reports whether it may have left something.
func (p *Poller) Read() (more bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.only != nil { // asking first would cost as much as trying
		return p.read(p.only)
	}
	ready := readyNow(p.epoll, p.ready[:])
	for _, event := range ready {
		if r := p.readers[event.Fd]; r != nil && p.read(r) {
			more = true
		}
	}
	return more || len(ready) == socketsAtOnce
}

func (p *Poller) read(r *polledReader) (more bool) {
	if err := r.once(); err != nil {
		p.set(r.association, nil)
		r.failed <- err
		return false
	}
	return !r.conn.drained()
}

// Listen has input ring the alarm, even if it is there already.
func (p *Poller) Listen() {
	if p.muted {
		p.muted = false
		p.alarm.Mute(p.epoll, false)
	}
	if len(readyNow(p.epoll, p.ready[:1])) > 0 {
		p.alarm.Raise()
	}
}

// Mute leaves input until the loop next turns.
func (p *Poller) Mute() {
	if !p.muted {
		p.muted = true
		p.alarm.Mute(p.epoll, true)
	}
}

// set is called with the mutex held.
func (p *Poller) set(a *Association, r *polledReader) {
	p.readers[a.Index], p.only = r, nil
	count := 0
	for _, r := range p.readers {
		if r != nil {
			p.only = r
			count++
		}
	}
	if count > 1 {
		p.only = nil
	}
}

// serve has a connection read until it fails or is closed.
func (p *Poller) serve(r *reader) (err error) {
	s, polled := r.conn.socket().(*polledSocket), &polledReader{r, make(chan error, 1)}
	watch := func(op int) (err error) {
		control := s.Control(func(fd uintptr) {
			err = unix.EpollCtl(p.epoll, op, int(fd), &unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(r.association.Index)})
		})
		return cmp.Or(control, err)
	}
	replace := func(with *polledReader) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.set(r.association, with)
	}
	replace(polled)
	defer replace(nil)
	if err := watch(unix.EPOLL_CTL_ADD); err != nil {
		return err
	}
	select {
	case err = <-polled.failed:
		_ = watch(unix.EPOLL_CTL_DEL) // closing does the same
		return err
	case <-s.closed:
		return os.ErrClosed
	}
}
