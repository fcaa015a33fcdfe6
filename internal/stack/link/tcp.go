package link

import (
	"context"
	"net"

	"github.com/capload/capload/internal/wire/m3ua"
)

// tcpConn carries M3UA messages back to back, delimited by their length field.
type tcpConn struct {
	socket     *net.TCPConn
	calls      *systemCalls
	direct     *direct
	clock      arrivalClock
	buffer     []byte
	start, end int // the bytes not yet returned by read
}

func newTCPConn(socket *net.TCPConn, calls *systemCalls) (conn, error) {
	c := &tcpConn{socket: socket, calls: calls, buffer: make([]byte, 2*m3ua.MaxLen)}
	var err error
	if c.direct, err = newDirect(socket, &c.clock); err != nil {
		_ = socket.Close()
		return nil, err
	}
	return c, nil
}

func dialTCP(ctx context.Context, local *Address, remote Address, calls *systemCalls) (conn, error) {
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
	return newTCPConn(socket.(*net.TCPConn), calls)
}

func (c *tcpConn) read(into []Delivery) ([]Delivery, error) {
	c.start, c.end = 0, copy(c.buffer, c.buffer[c.start:c.end])
	n, stamp, err := c.direct.read(c.buffer[c.end:])
	c.calls.reads.Add(1)
	c.end += n
	last := c.clock.stamped(stamp)
	for err == nil {
		var m m3ua.Message
		if m, err = m3ua.Split(c.buffer[c.start:c.end]); m == nil {
			break
		}
		c.start += len(m)
		d := Delivery{m, last}
		if c.start < c.end || c.end == len(c.buffer) { // the stamp may be that of a later segment
			d.Earliest = c.clock.emptyAt
		}
		into = append(into, d)
	}
	if c.end < len(c.buffer) {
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
	return c.socket.Write(b[:min(len(b), m3ua.MaxLen)])
}

func (c *tcpConn) peer() string                { return c.socket.RemoteAddr().String() }
func (*tcpConn) watch(func(EventKind, string)) {}
func (c *tcpConn) abort()                      { _ = c.socket.SetLinger(0) }
func (c *tcpConn) close()                      { _ = c.socket.Close() }

type tcpListener struct {
	socket *net.TCPListener
	calls  *systemCalls
}

func listenTCP(a Address, calls *systemCalls) (listener, error) {
	socket, err := net.Listen("tcp", a.HostPort())
	if err != nil {
		return nil, err
	}
	return tcpListener{socket.(*net.TCPListener), calls}, nil
}

func (l tcpListener) accept() (conn, error) {
	socket, err := l.socket.AcceptTCP()
	if err != nil {
		return nil, err
	}
	return newTCPConn(socket, l.calls)
}

func (l tcpListener) port() int { return l.socket.Addr().(*net.TCPAddr).Port }
func (l tcpListener) close()    { _ = l.socket.Close() }
