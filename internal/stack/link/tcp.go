package link

import (
	"context"
	"fmt"
	"net"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// tcpConn carries M3UA messages back to back, delimited by their length field.
type tcpConn struct {
	*direct
	name       string
	calls      *systemCalls
	clock      arrivalClock
	buffer     []byte
	start, end int // the bytes not yet returned by read
}

func (s *sockets) newTCPConn(socket *net.TCPConn) (conn, error) {
	c := &tcpConn{name: fmt.Sprint(socket.RemoteAddr()), calls: &s.calls, buffer: make([]byte, 2*m3ua.MaxLen)}
	var err error
	if c.direct, err = newDirect(socket, s.polled, &c.clock); err != nil {
		return nil, err
	}
	return c, nil
}

func (s *sockets) dialTCP(ctx context.Context, local *Address, remote Address) (conn, error) {
	var dialer net.Dialer
	if local != nil {
		from, err := net.ResolveTCPAddr("tcp", local.HostPort())
		if err != nil {
			return nil, err
		}
		dialer.LocalAddr, dialer.Control = from, reuseAddress
	}
	socket, err := dialer.DialContext(ctx, "tcp", remote.HostPort())
	if err != nil {
		return nil, err
	}
	return s.newTCPConn(socket.(*net.TCPConn))
}

func (c *tcpConn) read(into []Delivery) ([]Delivery, error) {
	c.start, c.end = 0, copy(c.buffer, c.buffer[c.start:c.end])
	n, stamp, err := c.direct.read(c.buffer[c.end:])
	c.calls.reads.Add(1)
	c.end += n
	if n == 0 {
		return into, err
	}
	last := c.clock.stamped(stamp)
	for err == nil {
		var m m3ua.Message
		if m, err = m3ua.Split(c.buffer[c.start:c.end]); m == nil {
			break
		}
		c.start += len(m)
		d := ber.Grow(&into)
		d.Message, d.Arrival = m, last
		if c.start < c.end || c.end == len(c.buffer) { // the stamp may be that of a later segment
			d.Earliest = c.clock.emptyAt
		}
	}
	if c.drained() {
		c.clock.emptied()
	}
	return into, err
}

func (c *tcpConn) tryWrite(b []byte) (int, error) {
	c.calls.writes.Add(1)
	return c.direct.tryWrite(b)
}

func (c *tcpConn) write(b []byte) (int, error) {
	c.calls.writes.Add(1)
	return c.direct.write(b[:min(len(b), m3ua.MaxLen)])
}

func (c *tcpConn) peer() string                { return c.name }
func (c *tcpConn) drained() bool               { return c.end < len(c.buffer) }
func (*tcpConn) watch(func(EventKind, string)) {}

type tcpListener struct {
	socket  *net.TCPListener
	sockets *sockets
}

func (s *sockets) listenTCP(a Address) (listener, error) {
	socket, err := net.Listen("tcp", a.HostPort())
	if err != nil {
		return nil, err
	}
	return tcpListener{socket.(*net.TCPListener), s}, nil
}

func (l tcpListener) accept() (conn, error) {
	socket, err := l.socket.AcceptTCP()
	if err != nil {
		return nil, err
	}
	return l.sockets.newTCPConn(socket)
}

func (l tcpListener) port() int { return l.socket.Addr().(*net.TCPAddr).Port }
func (l tcpListener) close()    { _ = l.socket.Close() }
