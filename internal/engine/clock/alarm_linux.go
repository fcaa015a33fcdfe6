package clock

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Alarm raises a Signal at a set time.
//
// Go's own timers round an idle wait up to a millisecond, and that lag would
// land in every latency. A timerfd in the netpoller is as exact as the kernel,
// and spins no core.
type Alarm struct {
	file *os.File
	fd   uintptr
}

// NewAlarm returns an alarm that is not set. It may also raise s early.
func NewAlarm(s Signal) (*Alarm, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("timerfd_create", err)
	}
	a := &Alarm{os.NewFile(uintptr(fd), "timerfd"), uintptr(fd)}
	raw, err := a.file.SyscallConn()
	if err != nil {
		return nil, err
	}
	// The netpoller is edge-triggered and every expiry is an edge, so the
	// descriptor never needs reading. Read returns when the file is closed.
	go func() { _ = raw.Read(func(uintptr) bool { s.Raise(); return false }) }()
	return a, nil
}

// Set replaces the alarm's time. It must not race with Close.
func (a *Alarm) Set(t Time) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(max(1, int64(t-Now())))}
	// With a valid descriptor and value this cannot fail.
	_, _, _ = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, a.fd, 0, uintptr(unsafe.Pointer(&spec)), 0, 0, 0)
}

// Close stops the alarm for good.
func (a *Alarm) Close() { _ = a.file.Close() }
