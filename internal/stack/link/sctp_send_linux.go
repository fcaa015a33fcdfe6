package link

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/capload/capload/internal/wire/m3ua"
)

// stream keeps management on stream 0 and spreads data by link selector, so
// that one dialogue stays in order (RFC 4666 1.4.7).
func (c *sctpConn) stream(m m3ua.Message) uint16 {
	if m.Kind() != m3ua.DATA || c.streams < 2 {
		return 0
	}
	label, _, _ := m.Data()
	return 1 + uint16(label.SLS)%(c.streams-1)
}

// sendBatch sends until the socket is full, and reports false if it took nothing.
//
// Under SCTP_NODELAY each message would leave in a packet of its own. MSG_MORE
// has the kernel fill packets instead (RFC 9260 6.10), and the last message,
// sent without it, takes the rest along. So nothing waits for a later batch.
func (c *sctpConn) sendBatch(fd uintptr) bool {
	for out := &c.out; out.done < out.count; {
		end := out.count
		if c.bundles {
			end = c.bundleEnd(fd)
		}
		if c.bundles && end-out.done > 1 && !c.sendUpTo(fd, end-1, unix.MSG_MORE) || !c.sendUpTo(fd, end, 0) {
			break
		}
	}
	return c.out.done > 0 || c.out.errno != 0
}

// sendUpTo reports whether the socket took them all.
func (c *sctpConn) sendUpTo(fd uintptr, end int, flags uintptr) bool {
	c.calls.writes.Add(1)
	c.out.call(unix.SYS_SENDMMSG, fd, end, flags)
	return c.out.done == end
}

// bundleEnd takes as many messages as the socket is sure to accept. Were it to
// refuse the last, the others would stay in the kernel: on a path with a large
// MTU for good, as they alone can fill the send buffer.
func (c *sctpConn) bundleEnd(fd uintptr) int {
	rest := c.out.vectors[c.out.done:c.out.count]
	if len(rest) > 1 && c.room < charge(rest) {
		c.room = sendRoom(fd)
	}
	for i := range rest {
		c.room = max(0, c.room-charge(rest[i:i+1]))
		if c.room == 0 {
			return c.out.done + i + 1
		}
	}
	return c.out.count
}

// charge is the most that messages take of the send buffer. The kernel counts
// its bookkeeping, and rounds each allocation up to a power of two.
func charge(messages []unix.Iovec) (octets int) {
	for i := range messages {
		octets += 1280 + 2*int(messages[i].Len)
	}
	return octets
}

// sendRoom is what is free of a socket's send buffer, or 0 if the kernel does not say.
func sendRoom(fd uintptr) int {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	_, _, _ = unix.RawSyscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO, uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	return int(info[unix.SK_MEMINFO_SNDBUF]) - int(info[unix.SK_MEMINFO_WMEM_QUEUED])
}

func (c *sctpConn) writeBatch(b []byte, send func(uintptr) bool) (n int, err error) {
	c.out.count = 0
	for m := range m3ua.All(b) {
		i := c.out.count
		c.out.vectors[i].Base = &m[0]
		c.out.vectors[i].SetLen(len(m))
		c.infos[i].info.Stream = c.stream(m)
		c.out.count++
		if c.out.count == sctpBatch {
			break
		}
	}
	c.out.reset()
	err = c.out.err(c.raw.Write(send))
	for i := range c.out.done {
		n += int(c.out.vectors[i].Len)
	}
	return n, err
}

func (c *sctpConn) tryWrite(b []byte) (total int, err error) {
	for full := false; total < len(b) && !full && err == nil; full = c.out.done < c.out.count {
		var n int
		n, err = c.writeBatch(b[total:], c.trySend)
		total += n
	}
	return total, err
}

func (c *sctpConn) write(b []byte) (int, error) { return c.writeBatch(b, c.send) }
