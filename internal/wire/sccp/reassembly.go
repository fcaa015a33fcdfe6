package sccp

import (
	"container/list"
	"time"
)

// Bounds on reassembly. When the table is full, the oldest message gives way.
const (
	MaxPartialMessages = 4096
	ReassemblyTimeout  = 10 * time.Second // T(reass), Q.714 4.1.1.2
)

type partialKey struct {
	origin    uint32
	calling   string
	reference uint32
}

type partial struct {
	key       partialKey
	started   time.Duration
	remaining uint8
	data      []byte
}

// Reassembler joins segmented messages. The zero value is ready for use.
type Reassembler struct {
	byKey map[partialKey]*list.Element
	byAge list.List

	// Lost counts the messages given up: too slow, too long, out of order or
	// pushed out.
	Lost uint64
}

// Add takes a segment from the point code origin, at a time on any steady
// clock. It returns the whole data once the last segment has come.
func (r *Reassembler) Add(now time.Duration, origin uint32, m *Message) (data []byte, whole bool) {
	s := m.Segment.V
	if s.First && s.Remaining == 0 {
		return m.Data, true
	}
	for e := r.byAge.Front(); e != nil && now-e.Value.(*partial).started > ReassemblyTimeout; e = r.byAge.Front() {
		r.giveUp(e)
	}
	key := partialKey{origin, string(m.Calling), s.Reference}
	e := r.byKey[key]
	if s.First {
		r.start(e, &partial{key, now, s.Remaining, append([]byte(nil), m.Data...)})
		return nil, false
	}
	if e == nil {
		return nil, false
	}
	p := e.Value.(*partial)
	if s.Remaining != p.remaining-1 || len(p.data)+len(m.Data) > MaxData {
		r.giveUp(e)
		return nil, false
	}
	p.remaining, p.data = s.Remaining, append(p.data, m.Data...)
	if p.remaining > 0 {
		return nil, false
	}
	r.remove(e)
	return p.data, true
}

func (r *Reassembler) start(replaced *list.Element, p *partial) {
	switch {
	case r.byKey == nil:
		r.byKey = map[partialKey]*list.Element{}
	case replaced != nil:
		r.giveUp(replaced)
	case len(r.byKey) == MaxPartialMessages:
		r.giveUp(r.byAge.Front())
	}
	r.byKey[p.key] = r.byAge.PushBack(p)
}

func (r *Reassembler) giveUp(e *list.Element) {
	r.Lost++
	r.remove(e)
}

func (r *Reassembler) remove(e *list.Element) { delete(r.byKey, r.byAge.Remove(e).(*partial).key) }
