package slab

import "math/bits"

// IDSpace is the transaction ids that one table may use: Prefix, with any
// value in the low Bits.
type IDSpace struct {
	Prefix uint32
	Bits   int
}

// AllIDs is the whole space.
var AllIDs = IDSpace{Bits: 32}

// Split returns part i of n disjoint parts.
func (s IDSpace) Split(i, n int) IDSpace {
	s.Bits -= bits.Len(uint(n - 1))
	s.Prefix |= uint32(uint64(i) << s.Bits)
	return s
}

// Part returns which of n parts holds id. It may be n or more, for none.
func (s IDSpace) Part(id uint32, n int) int {
	width := bits.Len(uint(n - 1))
	return int(uint64(id) >> (s.Bits - width) & (1<<width - 1))
}

type entry struct {
	id   uint32
	slot Slot // plus one; zero is a free entry
}

// Table is a pool whose records are found by transaction id.
//
// Ids count upwards and wrap, skipping any whose place in the index is taken.
// A lookup is therefore one masked load, and an id comes round again only
// after the whole space, however soon its slot is reused: a late reply cannot
// reach another call. A record may have a second id.
type Table[T any] struct {
	Pool[T]
	index []entry // a power of two long, at most half full
	space IDSpace
	next  uint32
	named int // ids in use
	limit int
}

// NewTable returns a table of at most limit records, whose ids start from
// first. It is sized for expected records, to spare it from growing under load.
func NewTable[T any](space IDSpace, first uint32, expected, limit int) *Table[T] {
	limit = min(limit, 1<<(space.Bits-2))
	size := 1 << bits.Len(uint(2*max(1, min(expected, limit))-1))
	return &Table[T]{index: Make[entry](size), space: space, next: first, limit: limit}
}

// Names is the number of ids in use.
func (t *Table[T]) Names() int { return t.named }

// Full reports whether the table is at its limit.
func (t *Table[T]) Full() bool { return t.Len() >= t.limit }

// Open adds a record to a table that is not Full. The record is as its last
// user left it.
func (t *Table[T]) Open() (id uint32, s Slot, record *T) {
	s, record = t.Take()
	return t.Name(s), s, record
}

// Name gives an open record another id.
func (t *Table[T]) Name(s Slot) (id uint32) {
	t.named++
	if 2*t.named > len(t.index) {
		t.grow()
	}
	for {
		id = t.space.Prefix | t.next&uint32(1<<t.space.Bits-1)
		t.next++
		if e := t.entry(id); e.slot == 0 {
			*e = entry{id, s + 1}
			return id
		}
	}
}

// MakeEven exchanges an id for an even one, which can be told by its upper 31 bits.
func (t *Table[T]) MakeEven(id uint32) uint32 {
	for s := t.entry(id).slot - 1; id%2 == 1; id = t.Name(s) {
		t.Forget(id)
	}
	return id
}

// Forget takes an id away from its record.
func (t *Table[T]) Forget(id uint32) {
	t.entry(id).slot = 0
	t.named--
}

func (t *Table[T]) entry(id uint32) *entry { return &t.index[id&uint32(len(t.index)-1)] }

func (t *Table[T]) grow() {
	old := t.index
	t.index = Make[entry](2 * len(old))
	for _, e := range old {
		if e.slot != 0 {
			*t.entry(e.id) = e
		}
	}
}

// Expect prepares for a Find of id.
func (t *Table[T]) Expect(id uint32) { Prefetch(t.entry(id)) }

// Find returns the record with this id, or nil.
func (t *Table[T]) Find(id uint32) (Slot, *T) {
	if e := t.entry(id); e.id == id && e.slot != 0 {
		return e.slot - 1, t.At(e.slot - 1)
	}
	return 0, nil
}

// Close removes the open record whose only id this is.
func (t *Table[T]) Close(id uint32) {
	t.Free(t.entry(id).slot - 1)
	t.Forget(id)
}
