package node

import (
	"bytes"

	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// SwitchID is an index into the emulated switches.
type SwitchID uint32

// Switches is the emulated switches: each is only a row of data.
type Switches struct {
	Label m3ua.Label // our point code, network indicator and variant
	PLMN  [3]byte    // as in a cell global identity

	rows       []switchRow
	firstTitle number.Digits
}

type switchRow struct {
	msc        number.Digits
	address    [23]byte // the encoded SCCP address
	addressLen uint8
}

// Fill makes count switches. Each has the address of model with the next
// global title, and the next MSC number.
func (s *Switches) Fill(count int, model sccp.Address, titles, mscs subscriber.Range) {
	s.rows, s.firstTitle = slab.Make[switchRow](count), titles.At(0)
	for i := range s.rows {
		row := &s.rows[i]
		model.GT.Digits, row.msc = titles.At(uint64(i)), mscs.At(uint64(i))
		row.addressLen = uint8(len(model.Append(row.address[:0])))
	}
}

// Len is the number of switches.
func (s *Switches) Len() int { return len(s.rows) }

// MSC returns a switch's MSC address.
func (s *Switches) MSC(id SwitchID) number.Digits { return s.rows[id].msc }

// Home returns the switch that serves a subscriber.
func (s *Switches) Home(i subscriber.Index) SwitchID {
	return SwitchID(uint32(i) % uint32(len(s.rows)))
}

// cellsPerSwitch is the size of a switch's one location area.
const cellsPerSwitch = 256

// CellID is a cell global identity (TS 23.003 4.3.1).
type CellID [7]byte

// Cell returns where a subscriber is after some moves.
func (s *Switches) Cell(a *Arrival, moves uint32) (id CellID) {
	s.AppendCell(id[:0], a, moves)
	return id
}

// AppendCell is for a message.
func (s *Switches) AppendCell(b []byte, a *Arrival, moves uint32) []byte {
	area, id := 1+a.Switch%0xfffd, 1+(uint32(a.Subscriber)/uint32(len(s.rows))+moves)%cellsPerSwitch
	return append(b, s.PLMN[0], s.PLMN[1], s.PLMN[2], byte(area>>8), byte(area), byte(id>>8), byte(id))
}

// AppendRouteingArea appends the one that a switch has (TS 23.003 4.2).
func (s *Switches) AppendRouteingArea(b []byte, a *Arrival) []byte {
	const locationArea, code = 5, 1
	return append(s.AppendCell(b, a, 0)[:len(b)+locationArea], code)
}

// RouteBy says whose global title a call's first message is sent to.
type RouteBy uint8

// The choices.
const (
	BySCP RouteBy = iota
	ByMSISDN
	ByIMSI
)

// Destination is an SCP's point code and encoded SCCP address. Unless it is
// BySCP, the digits of that address give way to the subscriber's.
type Destination struct {
	PointCode m3ua.PointCode
	Address   string
	By        RouteBy
	Pinned    bool // the point code is the call type's own, which no target's replaces
}

type peerID uint16

// maxPeers bounds the responder addresses that a worker remembers. Beyond it,
// a dialogue keeps to the address that it was opened with.
const maxPeers = 4096

type peer struct {
	pointCode m3ua.PointCode
	address   []byte
	by        RouteBy
}

// peerTable interns addresses, so that a call holds only an index.
type peerTable struct {
	peers []peer
	index map[peerKey]peerID
	home  []peerID // by call type

	titles *subscriberTitles // nil until a call is routed by its subscriber
}

type peerKey struct {
	pointCode m3ua.PointCode
	by        RouteBy
	length    uint8
	address   [network.MaxAddressLen]byte
}

func newPeerTable(types []Type) peerTable {
	t := peerTable{index: map[peerKey]peerID{}}
	for i := range types {
		d := &types[i].Destination
		id, _ := t.add(peer{d.PointCode, []byte(d.Address), d.By})
		t.home = append(t.home, id)
	}
	return t
}

func (t *peerTable) intern(pc m3ua.PointCode, address []byte) (peerID, bool) {
	return t.add(peer{pc, address, BySCP})
}

func (t *peerTable) add(p peer) (peerID, bool) {
	key := peerKey{pointCode: p.pointCode, by: p.by, length: uint8(len(p.address))}
	copy(key.address[:], p.address)
	id, known := t.index[key]
	if !known && len(t.peers) < maxPeers {
		id, known = peerID(len(t.peers)), true
		t.peers, t.index[key] = append(t.peers, peer{p.pointCode, bytes.Clone(p.address), p.by}), id
	}
	return id, known
}

// follow returns where later messages go, given the first reply (Q.774
// 3.2.1.2). A global title is left to the STP that the Begin went to; an
// address routed on its subsystem names a point code itself, or by the label.
func (t *peerTable) follow(current peerID, in *network.Indication) peerID {
	p := &t.peers[current]
	pc := p.pointCode
	switch {
	case p.by == BySCP && pc == in.Label.OPC && bytes.Equal(p.address, in.Calling):
		return current
	case p.by != BySCP && bytes.Equal(t.titles.inHand(p), in.Calling): // or the table would fill with subscribers
		return current
	}
	var a sccp.Address
	if a.ParseAs(in.Label.Variant, in.Calling) != nil || !a.RouteOnSSN && a.GT.Form == sccp.NoGT || a.RouteOnSSN && a.SSN == 0 {
		return current
	}
	if a.RouteOnSSN {
		pc = a.PointCode.Or(in.Label.OPC)
	}
	if id, ok := t.intern(pc, in.Calling); ok {
		return id
	}
	return current
}

// opener returns where the answers go in a dialogue that the SCP opens. It is
// as for follow, except that a global title goes back to the node that relayed it.
func (t *peerTable) opener(in *network.Indication) (peerID, bool) {
	return t.intern(in.Reply().Label.DPC, in.Calling)
}

// address fills in the envelope for a message of c. One call keeps one link
// selector, and so one stream.
func (m *core) address(c *Call, to peerID) {
	const golden = 0x9e3779b97f4a7c15 // spreads any run of call numbers evenly
	p, row, e := &m.peers.peers[to], &m.cfg.Switches.rows[c.Switch], &m.envelope
	e.Label, e.Called, e.Calling = m.cfg.Switches.Label, p.address, row.address[:row.addressLen]
	e.Label.DPC, e.Label.SLS = p.pointCode, uint8(c.Number*golden>>56)>>(8-e.Label.Variant.SLSBits())
	if p.by != BySCP {
		if m.peers.titles == nil {
			m.peers.titles = &subscriberTitles{machine: m}
		}
		e.Called = m.peers.titles.of(c, p)
	}
	switch {
	case m.context.Purpose.IsMAP():
		e.Calling = sccp.AppendWithSubsystem(m.ownAddress[:0], e.Label.Variant, e.Calling, m.cfg.HLR.SSN)
	case c.Unsolicited():
		e.Calling = m.peers.peers[c.own].address
	case m.typ.SSN != 0 && sccp.SubsystemOf(e.Label.Variant, e.Calling) != 0:
		e.Calling = sccp.AppendWithSubsystem(m.ownAddress[:0], e.Label.Variant, e.Calling, m.typ.SSN)
	}
}

// subscriberTitles makes called addresses from subscribers' own numbers.
type subscriberTitles struct {
	machine *core
	served  subscriber.Subscriber
	encoded [network.MaxAddressLen]byte
}

// of returns p's address with the number of c's subscriber. It is valid until the next call.
func (s *subscriberTitles) of(c *Call, p *peer) []byte {
	var a sccp.Address
	_ = a.ParseAs(s.machine.cfg.Switches.Label.Variant, p.address) // our own encoding
	s.machine.cfg.Subscribers.Lookup(c.Subscriber, &s.served)
	a.GT.Digits = s.served.MSISDN
	if p.by == ByIMSI {
		a.GT.Digits = s.served.IMSI
	}
	return a.Append(s.encoded[:0])
}

func (s *subscriberTitles) inHand(p *peer) []byte { return s.of(s.machine.c, p) }
