package node

import "github.com/capload/capload/internal/engine/slab"

// States holds what an entity keeps for each of its calls.
type States[T any] struct{ pool slab.Pool[T] }

// Of returns the state of the call in hand, which starts as zero.
func (s *States[T]) Of(t Turn) *T {
	if t.c.state == 0 {
		slot, state := s.pool.Take()
		*state, t.c.state = *new(T), slot+1
		t.held++
	}
	return s.pool.At(t.c.state - 1)
}

// Free gives it up.
func (s *States[T]) Free(t Turn) {
	s.pool.Free(t.c.state - 1)
	t.held--
}

// Slots is States for an entity that may have millions of calls. Each is at the
// same place as its Call, so it can be fetched without waiting for that.
type Slots[T any] struct{ array slab.Array[T] }

// Of returns the state of the call in hand, which starts as zero.
func (s *Slots[T]) Of(t Turn) *T {
	if t.c.state == 0 {
		*s.array.Reach(t.slot), t.c.state = *new(T), t.slot+1
	}
	return s.array.At(t.slot)
}

// Prefetch starts to fetch a slot, which may be another entity's.
func (s *Slots[T]) Prefetch(slot slab.Slot) { slab.Prefetch(s.array.Reach(slot)) }
