package link

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// timestamp is room for the control message of SO_TIMESTAMPNS.
type timestamp struct {
	header unix.Cmsghdr
	time   unix.Timespec
}

func enableTimestamps(fd int) error {
	return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1)
}

// offer has the next read with h fill t in.
func (t *timestamp) offer(h *unix.Msghdr) {
	t.header.Type, h.Control = 0, (*byte)(unsafe.Pointer(t))
	h.SetControllen(int(unsafe.Sizeof(*t)))
}

// unixNano is 0 if the kernel gave no time.
func (t *timestamp) unixNano() int64 {
	if t.header.Level != unix.SOL_SOCKET || t.header.Type != unix.SCM_TIMESTAMPNS {
		return 0
	}
	return t.time.Nano()
}
