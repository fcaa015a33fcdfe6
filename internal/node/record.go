package node

import (
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
)

// This file is what the Host asks about a call that has failed.

// Opening makes the Begin of the call in hand again, for the record of one that
// failed while it was not being recorded. Whole reports that, apart from a
// message being received now, the call has exchanged nothing else. The result is
// valid until the Machine next sends.
func (m *Machine) Opening() (e *network.Envelope, begin []byte, whole bool) {
	c := m.c
	if c.Unsolicited() || c.messages == 0 {
		return nil, nil, c.messages == 0
	}
	var w dialogue.Writer
	d := dialogue.Dialogue{Local: c.firstID}
	m.writeOpening(m.entities[c.Type], &w, &d)
	m.address(c, m.peers.home[c.Type])
	return &m.envelope, w.Send(&d, m.typ.context.OID), c.messages == 1
}

// Describe names a call's subscriber, for people.
func (m *Machine) Describe(c *Call) (msisdn, imsi string) {
	if c.Unsolicited() {
		return "", ""
	}
	var p Parties
	m.cfg.Subscribers.Lookup(c.Subscriber, &p.Served)
	return p.Served.MSISDN.String(), p.Served.IMSI.String()
}
