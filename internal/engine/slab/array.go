// Package slab stores many small records without allocating for each.
package slab

import (
	"slices"
	"unsafe"
)

// Slot is a record's place.
type Slot uint32

const chunkLen = 1024

// Array grows by whole chunks, so records never move and growth never
// copies. The zero value is empty.
type Array[T any] struct {
	// Slices, because the nil check of a pointer to an array reads its first
	// byte, and that is one more cache miss.
	chunks [][]T
}

// maxBlock bounds the bytes of the chunks that are allocated together.
const maxBlock = 16 << 20

// At returns the record in a slot that has been reached before.
func (a *Array[T]) At(s Slot) *T { return &a.chunks[s/chunkLen][s%chunkLen] }

// Reach returns the record in a slot, growing the array if need be.
func (a *Array[T]) Reach(s Slot) *T {
	for int(s/chunkLen) >= len(a.chunks) {
		a.grow()
	}
	return a.At(s)
}

func (a *Array[T]) grow() {
	n := max(1, min(len(a.chunks), maxBlock/chunkLen/int(unsafe.Sizeof(a.chunks[0][0]))))
	a.chunks = slices.AppendSeq(a.chunks, slices.Chunk(Make[T](n*chunkLen), chunkLen))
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

// Next returns the slot that Take will, unless that is one never used before.
func (p *Pool[T]) Next() (s Slot, ok bool) {
	if len(p.free) == 0 {
		return 0, false
	}
	return p.free[len(p.free)-1], true
}

// Free gives a slot back.
func (p *Pool[T]) Free(s Slot) { p.free = append(p.free, s) }

// Len is the number of slots in use.
func (p *Pool[T]) Len() int { return int(p.used) - len(p.free) }

// Extent is one more than the highest slot ever used.
func (p *Pool[T]) Extent() Slot { return p.used }
