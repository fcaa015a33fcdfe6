package capture

import (
	"encoding/binary"
	"slices"

	"github.com/gopacket/gopacket"

	"github.com/capload/capload/internal/wire/m3ua"
)

// gopacket's TCP assemblers hold back everything after a gap, and all of a
// connection whose start was not captured, and then no longer know its frames.
// A SIGTRAN header can be found anywhere in a stream, so here each stretch is
// read as it comes, and stretches are joined when the gap between them fills.

// Bounds on a connection.
const (
	maxStretches = 64
	maxHead      = 8 << 10 // longer than any message that carries SCCP
)

// connectionKey is one direction of a connection.
type connectionKey struct {
	hosts gopacket.Flow
	ports uint32
}

type connection struct {
	stretches  []*stretch // in order
	latest     int64      // the last sequence number seen, unwrapped
	initial    uint32     // that of the SYN
	signalling bool       // a header has been found in it
	frames     int        // until then
}

// stretch is a part of a stream with no gap.
type stretch struct {
	start, end int64
	inStep     bool   // a header has been found
	head       []byte // what came before that
	tail       []byte // the start of the next message
}

func (u *Unwrapper) tcp(hosts gopacket.Flow, b []byte) {
	const header, synFlag = 20, 0x02
	if len(b) < header {
		u.pass()
		return
	}
	key := connectionKey{hosts, binary.BigEndian.Uint32(b)}
	sequence, data := binary.BigEndian.Uint32(b[4:]), after(b, max(header, 4*int(b[12]>>4)))
	if b[13]&synFlag != 0 {
		u.open(key, sequence)
		sequence++
	}
	if len(data) == 0 {
		u.pass()
		return
	}
	c := u.connection(key)
	c.latest += int64(int32(sequence - uint32(c.latest)))
	u.unit.Path = Path(hosts.FastHash()) ^ Path(key.ports)
	fresh := u.place(c, c.latest, data)
	switch {
	case !c.signalling:
		c.frames++
	case u.cut:
		u.skip(cutShort)
	case !fresh:
		u.skip(retransmission)
	}
}

func (u *Unwrapper) connection(key connectionKey) *connection {
	if len(u.connections) >= maxFlows || u.waiting.tcp >= maxPieces {
		u.dropConnections()
	}
	if u.connections[key] == nil {
		u.connections[key] = new(connection)
	}
	return u.connections[key]
}

// open starts afresh when the same ports are used again.
func (u *Unwrapper) open(key connectionKey, initial uint32) {
	if c := u.connection(key); c.initial != initial {
		u.dropConnection(c)
		*c = connection{initial: initial}
	}
}

func (u *Unwrapper) dropConnections() {
	for _, c := range u.connections {
		u.dropConnection(c)
	}
	clear(u.connections)
}

func (u *Unwrapper) dropConnection(c *connection) {
	u.waiting.tcp -= len(c.stretches)
	if !c.signalling {
		u.report.Skipped.Add(noSignalling, c.frames)
		return
	}
	gaps := len(c.stretches) - 1
	if len(c.stretches[0].head) > 0 {
		gaps++
	}
	if len(c.stretches[len(c.stretches)-1].tail) > 0 {
		gaps++
	}
	u.report.Skipped.Add(tcpIncomplete, gaps)
}

// place reads the parts of a segment that have not been seen, and reports whether there were any.
func (u *Unwrapper) place(c *connection, at int64, data []byte) (fresh bool) {
	for len(data) > 0 {
		i := slices.IndexFunc(c.stretches, func(s *stretch) bool { return s.end >= at })
		if i < 0 {
			i = len(c.stretches)
		}
		if i == len(c.stretches) || c.stretches[i].start > at {
			c.stretches = slices.Insert(c.stretches, i, &stretch{start: at, end: at})
			u.waiting.tcp++
		}
		s, n := c.stretches[i], int64(len(data))
		if s.end > at {
			n = min(n, s.end-at)
		} else {
			if i+1 < len(c.stretches) {
				n = min(n, c.stretches[i+1].start-at)
			}
			fresh = true
			s.end += n
			u.feed(c, s, data[:n])
		}
		if i+1 < len(c.stretches) && c.stretches[i+1].start == s.end {
			u.closeGap(c, i)
		}
		at, data = at+n, data[n:]
	}
	if len(c.stretches) > maxStretches {
		u.abandonGap(c)
	}
	return fresh
}

// closeGap joins a stretch to the next, which it has reached.
func (u *Unwrapper) closeGap(c *connection, i int) {
	s, next := c.stretches[i], c.stretches[i+1]
	u.feed(c, s, next.head)
	if next.inStep {
		if len(s.tail) > 0 {
			u.skip(malformed)
		}
		s.inStep, s.tail = true, next.tail
	}
	s.end = next.end
	c.stretches = slices.Delete(c.stretches, i+1, i+2)
	u.waiting.tcp--
}

// abandonGap stops waiting for the earliest gap to fill.
func (u *Unwrapper) abandonGap(c *connection) {
	c.stretches[1].start, c.stretches[1].head = c.stretches[0].start, c.stretches[0].head
	c.stretches = slices.Delete(c.stretches, 0, 1)
	u.waiting.tcp--
	if c.signalling {
		u.skip(tcpIncomplete)
	}
}

// feed reads the next octets of a stretch.
func (u *Unwrapper) feed(c *connection, s *stretch, data []byte) {
	if !s.inStep {
		searched := max(0, len(s.head)-m3ua.HeaderLen)
		s.head = append(s.head, data...)
		at := findHeader(s.head, searched)
		if at < 0 {
			s.head = s.head[max(0, len(s.head)-maxHead):]
			return
		}
		s.head, data = s.head[:at:at], s.head[at:]
		s.inStep, c.signalling = true, true
	}
	s.tail = append(s.tail, data...)
	rest := s.tail
	for {
		m, err := m3ua.Split(rest)
		if err != nil {
			u.skip(malformed)
			rest = resume(rest)
			continue
		}
		if m == nil {
			break
		}
		u.Adaptation(m)
		rest = rest[len(m):]
	}
	s.tail = append(s.tail[:0], rest...)
}

// resume returns what follows damage in a stream.
func resume(b []byte) []byte {
	if at := findHeader(b, 1); at >= 0 {
		return b[at:]
	}
	return nil
}

// findHeader returns where a message starts, or -1. Away from the start of b it
// trusts only a message with data, whose header is too long to occur by chance.
func findHeader(b []byte, from int) int {
	for i := from; i+m3ua.HeaderLen <= len(b); i++ {
		if b[i] != 1 || b[i+1] != 0 {
			continue
		}
		kind, length := m3ua.Message(b[i:]).Kind(), binary.BigEndian.Uint32(b[i+4:])
		switch {
		case length < m3ua.HeaderLen || length > maxHead:
		case CarriesData(kind):
			return i
		case i == 0 && isManagement(kind) && kind != m3ua.ERR && length%4 == 0:
			return i
		}
	}
	return -1
}
