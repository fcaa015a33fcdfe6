package link

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"syscall"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/capload/capload/internal/wire/m3ua"
)

const (
	sctpBatch    = 256     // messages to a system call
	sctpPieceLen = 1 << 10 // a longer message arrives in pieces
)

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	header unix.Msghdr
	n      uint32
}

// sendInfo is the control message that gives a stream and a payload protocol.
type sendInfo struct {
	header unix.Cmsghdr
	info   sctp.SndRcvInfo
}

// batch is the arguments and result of one sendmmsg or recvmmsg.
type batch struct {
	headers [sctpBatch]mmsghdr
	vectors [sctpBatch]unix.Iovec
	count   int
	done    int
	errno   syscall.Errno
}

// call makes the system call for the messages from done up to end, and reports
// false if it would have had to wait. It is a raw one for the reason given at rawIO.
func (b *batch) call(trap, fd uintptr, end int, flags uintptr) bool {
	for {
		n, _, errno := unix.RawSyscall6(trap, fd, uintptr(unsafe.Pointer(&b.headers[b.done])), uintptr(end-b.done), unix.MSG_NOSIGNAL|flags, 0, 0)
		switch errno {
		case unix.EINTR:
			continue
		case unix.EAGAIN:
			return false
		case 0:
			b.done += int(n)
		default:
			b.errno = errno
		}
		return true
	}
}

func (b *batch) reset() { b.done, b.errno = 0, 0 }

func (b *batch) err(wait error) error {
	if b.errno != 0 {
		return b.errno
	}
	return wait
}

// sctpConn is a one-to-one SCTP association, read and written in batches.
type sctpConn struct {
	raw     socket
	name    string
	streams uint16 // outbound, as negotiated
	bundles bool
	room    int // of the send buffer, at the least
	calls   *systemCalls

	in, out batch
	pieces  [sctpBatch][sctpPieceLen]byte
	joined  []byte // messages of this read that came in pieces
	partial int    // how much of the end of joined is still unfinished
	infos   [sctpBatch]sendInfo
	stamps  [sctpBatch]timestamp
	clock   arrivalClock
	report  func(EventKind, string)

	// Made once, so that reads and writes allocate nothing.
	receive, send, trySend func(fd uintptr) bool
}

func (s *sockets) newSCTPConn(file *os.File) (conn, error) {
	raw, err := newSocket(file, s.polled)
	if err != nil {
		return nil, err
	}
	c := &sctpConn{raw: raw, bundles: !s.sctp.NoBundling, calls: &s.calls}
	if err := c.inspect(); err != nil {
		c.close()
		return nil, fmt.Errorf("association status: %w", err)
	}
	var ppid [4]byte
	binary.BigEndian.PutUint32(ppid[:], m3ua.PPID)
	for i := range sctpBatch {
		c.in.vectors[i].Base = &c.pieces[i][0]
		c.in.vectors[i].SetLen(sctpPieceLen)
		c.in.headers[i].header = unix.Msghdr{Iov: &c.in.vectors[i], Iovlen: 1}

		c.stamps[i].offer(&c.in.headers[i].header)

		info := &c.infos[i]
		info.header = unix.Cmsghdr{Level: unix.IPPROTO_SCTP, Type: sctp.SCTP_CMSG_SNDRCV}
		info.header.SetLen(unix.CmsgLen(int(unsafe.Sizeof(info.info))))
		info.info.PPID = binary.NativeEndian.Uint32(ppid[:])
		c.out.headers[i].header = unix.Msghdr{Iov: &c.out.vectors[i], Iovlen: 1, Control: (*byte)(unsafe.Pointer(info))}
		c.out.headers[i].header.SetControllen(int(unsafe.Sizeof(*info)))
	}
	c.receive = func(fd uintptr) bool {
		c.calls.reads.Add(1)
		c.clock.trying()
		return c.in.call(unix.SYS_RECVMMSG, fd, sctpBatch, 0)
	}
	c.send = c.sendBatch
	c.trySend = func(fd uintptr) bool { c.send(fd); return true }
	return c, nil
}

// inspect sets the last options, and learns the peer's addresses and the number of streams.
func (c *sctpConn) inspect() (err error) {
	control := c.raw.Control(func(fd uintptr) {
		_ = enableTimestamps(int(fd))          // without them, arrivals are only less exact
		_ = widenBuffer(int(fd))               // it has worked before
		view := sctp.NewSCTPConn(int(fd), nil) // borrowed: not to be closed
		var status *sctp.Status
		if status, err = view.GetStatus(); err == nil {
			c.streams, c.name = status.Ostreams, fmt.Sprint(view.RemoteAddr())
			_ = limitPackets(int(fd), status) // without it, bursts are only slower
		}
	})
	return cmp.Or(control, err)
}

func (c *sctpConn) read(into []Delivery) ([]Delivery, error) {
	c.in.reset()
	if err := c.in.err(c.raw.Read(c.receive)); err != nil {
		return into, err
	}
	c.joined = c.joined[:copy(c.joined, c.joined[len(c.joined)-c.partial:])]
	for i := range c.in.done {
		h := &c.in.headers[i]
		if h.n == 0 {
			return into, io.EOF
		}
		b, arrival := c.pieces[i][:h.n], c.clock.stamped(c.stamps[i].unixNano())
		c.stamps[i].offer(&h.header)
		if h.header.Flags&sctp.MSG_NOTIFICATION != 0 {
			if err := c.notified(b); err != nil {
				return into, err
			}
			continue
		}
		if last := h.header.Flags&unix.MSG_EOR != 0; !last || c.partial > 0 {
			c.joined, c.partial = append(c.joined, b...), c.partial+len(b)
			if c.partial > m3ua.MaxLen {
				return into, m3ua.ErrHeader
			}
			if !last {
				continue
			}
			b, c.partial = c.joined[len(c.joined)-c.partial:], 0
		}
		// SCTP keeps message boundaries, so a bad message costs only itself.
		if m, _ := m3ua.Split(b); m != nil {
			into = append(into, Delivery{m, arrival})
		}
	}
	if c.drained() {
		c.clock.emptied()
	}
	return into, nil
}

func (c *sctpConn) peer() string   { return c.name }
func (c *sctpConn) close()         { _ = c.raw.Close() }
func (c *sctpConn) socket() socket { return c.raw }
func (c *sctpConn) drained() bool  { return c.in.done < sctpBatch }
