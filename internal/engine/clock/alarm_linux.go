package clock

import (
	"cmp"
	"os"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Alarm calls an event loop at a set time, when it is raised, or when a
// descriptor has input.
//
// Go's own timers round an idle wait up to a millisecond, and that lag would
// land in every latency. A timerfd is as exact as the kernel, and spins no core.
// The loop's goroutine itself waits in the netpoller, so the thread that the
// kernel wakes goes straight on to run it, and wakes no other.
type Alarm struct {
	file                *os.File // of epoll
	epoll, timer, event int
	napTimer            int // blocks, and is not watched
	raised              atomic.Bool

	mu     sync.Mutex // keeps Raise from a descriptor that has been closed
	closed bool
}

// NewAlarm returns an alarm that is not set.
func NewAlarm() (*Alarm, error) {
	epoll, epollErr := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	timer, timerErr := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	event, eventErr := unix.Eventfd(0, unix.EFD_NONBLOCK|unix.EFD_CLOEXEC)
	napTimer, napErr := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC)
	a := &Alarm{epoll: epoll, timer: timer, event: event, napTimer: napTimer}
	err := cmp.Or(epollErr, timerErr, eventErr, napErr, unix.SetNonblock(epoll, true), a.Watch(timer), a.Watch(event))
	a.file = os.NewFile(uintptr(epoll), "alarm")
	if err != nil {
		a.Close()
		return nil, os.NewSyscallError("creating a timer", err)
	}
	return a, nil
}

// Each expiry or write is an edge, so the descriptors never need reading.
const onInput = unix.EPOLLIN | unix.EPOLLET

// Watch has new input on a descriptor ring the alarm.
func (a *Alarm) Watch(fd int) error {
	return unix.EpollCtl(a.epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: onInput})
}

// Mute stops a watched descriptor from ringing the alarm, or lets it again.
func (a *Alarm) Mute(fd int, muted bool) {
	event := unix.EpollEvent{Events: onInput}
	if muted {
		event.Events = 0
	}
	_ = unix.EpollCtl(a.epoll, unix.EPOLL_CTL_MOD, fd, &event) // this cannot fail on one that is watched
}

// Run calls ring at once, and then each time that the alarm rings, until it
// returns false. The alarm may also ring for no reason.
func (a *Alarm) Run(ring func() (again bool)) {
	raw, err := a.file.SyscallConn()
	if err != nil {
		return
	}
	var taken [4]unix.EpollEvent
	// Within one Read the netpoller forgets no edge, not even one that comes during ring.
	_ = raw.Read(func(fd uintptr) bool {
		_, _, _ = unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, fd, uintptr(unsafe.Pointer(&taken)), uintptr(len(taken)), 0, 0, 0)
		a.raised.Store(false)
		return !ring()
	})
}

// Set replaces the alarm's time. It must not race with Close.
func (a *Alarm) Set(t Time) { setTimer(a.timer, t) }

func setTimer(fd int, t Time) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(max(1, int64(t-Now())))}
	// With a valid descriptor and value this cannot fail.
	_, _, _ = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, uintptr(fd), 0, uintptr(unsafe.Pointer(&spec)), 0, 0, 0)
}

// Nap sleeps until t, whatever rings meanwhile. It is for very short waits, since
// the scheduler is not told: the thread keeps its share of GOMAXPROCS, and a
// garbage collection may have to wait. That spares two trips through the netpoller.
func (a *Alarm) Nap(t Time) {
	setTimer(a.napTimer, t)
	var expiries uint64
	_, _, _ = unix.RawSyscall(unix.SYS_READ, uintptr(a.napTimer), uintptr(unsafe.Pointer(&expiries)), unsafe.Sizeof(expiries))
}

// Raise rings the alarm now. It never blocks, and is not lost.
func (a *Alarm) Raise() {
	if a.raised.Swap(true) {
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.closed {
		one := uint64(1)
		_, _, _ = unix.RawSyscall(unix.SYS_WRITE, uintptr(a.event), uintptr(unsafe.Pointer(&one)), unsafe.Sizeof(one))
	}
}

// Close frees the alarm, once Run has returned.
func (a *Alarm) Close() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.closed {
		a.closed = true
		_, _, _, _ = a.file.Close(), unix.Close(a.timer), unix.Close(a.event), unix.Close(a.napTimer)
	}
}
