// Package peer is the far end of an M3UA association over TCP, for tests to
// script. It shares no procedure with package link.
package peer

import (
	"encoding/binary"
	"io"
	"net"
	"slices"
	"sync"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// Peer acknowledges ASP Up, Active and Down, and records all that it reads.
type Peer struct {
	URL string

	mu    sync.Mutex
	conn  net.Conn // the latest
	heard []m3ua.Message
}

// Listen starts one on loopback. React, which may be nil, sees each message before it is acknowledged.
func Listen(t testing.TB, react func(*Peer, m3ua.Message)) *Peer {
	l := testkit.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	p := &Peer{URL: "tcp://" + l.Addr().String()}
	t.Cleanup(func() {
		l.Close()
		p.Drop()
	})
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			p.mu.Lock()
			p.conn = conn
			p.mu.Unlock()
			p.serve(conn, react)
		}
	}()
	return p
}

var acks = map[m3ua.Kind]m3ua.Kind{m3ua.ASPUp: m3ua.ASPUpAck, m3ua.ASPActive: m3ua.ASPActiveAck, m3ua.ASPDown: m3ua.ASPDownAck}

func (p *Peer) serve(conn net.Conn, react func(*Peer, m3ua.Message)) {
	defer conn.Close()
	for {
		m := make(m3ua.Message, m3ua.HeaderLen)
		if _, err := io.ReadFull(conn, m); err != nil {
			return
		}
		m = append(m, make([]byte, binary.BigEndian.Uint32(m[4:])-m3ua.HeaderLen)...)
		if _, err := io.ReadFull(conn, m[m3ua.HeaderLen:]); err != nil {
			return
		}
		p.mu.Lock()
		p.heard = append(p.heard, m)
		p.mu.Unlock()
		if react != nil {
			react(p, m)
		}
		if ack, ok := acks[m.Kind()]; ok {
			p.Send(m3ua.New(ack).With(m3ua.TagRoutingContext, m.Param(m3ua.TagRoutingContext)))
		}
	}
}

// Send writes to the latest connection.
func (p *Peer) Send(m []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, _ = p.conn.Write(m) // the test sees what is missing
}

// Drop closes it.
func (p *Peer) Drop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.conn != nil {
		p.conn.Close()
	}
}

// Heard returns the messages of a kind so far.
func (p *Peer) Heard(kind m3ua.Kind) []m3ua.Message {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.heard), func(m m3ua.Message) bool { return m.Kind() != kind })
}

// Unitdata opens a DATA message.
func Unitdata(m m3ua.Message) (label m3ua.Label, s sccp.Message) {
	label, payload, _ := m.Data()
	_ = s.Parse(payload) // left empty, which the test sees
	return label, s
}

// Data makes one.
func Data(label m3ua.Label, s sccp.Message) m3ua.Message {
	b, mark := m3ua.OpenData(nil, nil, label)
	return m3ua.CloseData(s.Append(b), mark)
}

// Management is an SCMG message from point code 2 to 1, given in hex.
func Management(octets string) m3ua.Message {
	manager := testkit.Hex("4201")
	return Data(m3ua.Label{OPC: 2, DPC: 1, SI: m3ua.ServiceSCCP}, sccp.Message{Type: sccp.UDT, Called: manager, Calling: manager, Data: testkit.Hex(octets)})
}

// About is a message such as DUNA, for some point codes.
func About(kind m3ua.Kind, pointCodes ...uint32) m3ua.Message {
	return m3ua.New(kind).WithUints(m3ua.TagAffectedPointCode, pointCodes...)
}
