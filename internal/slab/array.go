// Package slab stores many small records without allocating for each.
package slab

// Slot is a record's place.
type Slot uint32

const chunkLen = 1024

// Array grows a chunk at a time, so records never move and growth never
// copies. The zero value is empty.
type Array[T any] struct{ chunks []*[chunkLen]T }

// At returns the record in a slot that has been reached before.
func (a *Array[T]) At(s Slot) *T { return &a.chunks[s/chunkLen][s%chunkLen] }

// Reach returns the record in a slot, growing the array if need be.
func (a *Array[T]) Reach(s Slot) *T {
	for int(s/chunkLen) >= len(a.chunks) {
		a.chunks = append(a.chunks, new([chunkLen]T))
	}
	return a.At(s)
}

// Pool hands out slots, the most recently freed first: its record is the most
// likely to be in the cache. The zero value is empty.
type Pool[T any] struct {
	Array[T]
	free []Slot
	used Slot
}

// Take returns a record as its last user left it.
func (p *Pool[T]) Take() (Slot, *T) {
	if n := len(p.free); n > 0 {
		s := p.free[n-1]
		p.free = p.free[:n-1]
		return s, p.At(s)
	}
	p.used++
	return p.used - 1, p.Reach(p.used - 1)
}

// Free gives a slot back.
func (p *Pool[T]) Free(s Slot) { p.free = append(p.free, s) }

// Len is the number of slots in use.
func (p *Pool[T]) Len() int { return int(p.used) - len(p.free) }

// Extent is one more than the highest slot ever used.
func (p *Pool[T]) Extent() Slot { return p.used }
