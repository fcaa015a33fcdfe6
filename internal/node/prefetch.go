package node

import "github.com/capload/capload/internal/engine/slab"

// With many calls open, each event finds its call, its timer, its index entry
// and its switch out of the cache. Asking for several at once lets the waits
// overlap. Nothing here changes what happens.

// OutgrowsCache reports whether more calls are open than a processor's cache holds.
func (m *Machine) OutgrowsCache() bool { return m.calls.Len() > 8192 }

func (m *core) prefetch(slot slab.Slot) {
	slab.Prefetch(m.calls.At(slot))
	for _, p := range m.prefetchers {
		p.Prefetch(slot)
	}
}

// lookAhead fetches what the next timers will need.
func (m *core) lookAhead() {
	if first, second, ok := m.wheel.Upcoming(); ok {
		m.prefetch(second)
		c := m.calls.At(first) // fetched the time before
		slab.Prefetch(&m.cfg.Switches.rows[c.Switch])
	}
}

// expectOffer fetches the room that the next new call will take.
func (m *core) expectOffer() {
	if slot, ok := m.calls.Next(); ok {
		m.prefetch(slot)
		m.wheel.Expect(slot)
	}
}

// Expect fetches what messages for these transaction ids will need.
func (m *Machine) Expect(ids []uint32, also func(*Call)) {
	for _, id := range ids {
		m.calls.Expect(id)
	}
	for _, id := range ids {
		if slot, c := m.calls.Find(id); c != nil {
			m.prefetch(slot)
			m.wheel.Expect(slot)
		}
	}
	for _, id := range ids {
		if _, c := m.calls.Find(id); c != nil {
			also(c)
		}
	}
}
