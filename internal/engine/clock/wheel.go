package clock

import (
	"cmp"
	"math/bits"

	"github.com/capload/capload/internal/engine/slab"
)

const (
	tickBits   = 18
	bucketBits = 18
	buckets    = 1 << bucketBits

	// Tick is the wheel's resolution, about a quarter of a millisecond.
	Tick Time = 1 << tickBits

	// maxTicks keeps 32-bit tick numbers comparable. A deadline further off,
	// about three days, fires then, and its owner sets it again.
	maxTicks = 1 << 30
)

// ref points into a list: nothing, a slot plus one, or a bucket's head.
type ref uint32

const (
	headRef ref = 1 << 31
	firing      = buckets // the extra bucket that Pop is emptying
)

type timer struct {
	next, prev ref
	tick       uint32
}

// Wheel holds one deadline for each slot of a slab.
//
// It has a single level, which turns once in 69 s; a later deadline is passed
// over once a turn. A hierarchy would instead move hundreds of thousands of
// timers at once, and that pause would show as send lag.
type Wheel struct {
	cursor   int64 // the first tick not yet fired
	timers   slab.Array[timer]
	heads    [buckets + 1]ref
	occupied [buckets/64 + 1]uint64
	summary  [buckets/64/64 + 1]uint64 // which words of occupied are not zero
}

// NewWheel returns an empty wheel that starts at now.
func NewWheel(now Time) *Wheel { return &Wheel{cursor: int64(now >> tickBits)} }

// Set replaces the slot's deadline. Never clears it.
func (w *Wheel) Set(slot slab.Slot, at Time) {
	t := w.timers.Reach(slot)
	if at == Never {
		w.unlink(t)
		return
	}
	tick := uint32(min(max(int64((at+Tick-1)>>tickBits), w.cursor), w.cursor+maxTicks))
	if t.prev != 0 && t.tick == tick {
		return
	}
	w.unlink(t)
	t.tick = tick
	w.link(slot, t)
}

func (w *Wheel) link(slot slab.Slot, t *timer) {
	bucket := t.tick % buckets
	t.next, t.prev = w.heads[bucket], headRef|ref(bucket)
	w.heads[bucket] = ref(slot + 1)
	if t.next != 0 {
		w.timers.At(slab.Slot(t.next - 1)).prev = ref(slot + 1)
		return
	}
	w.occupied[bucket/64] |= 1 << (bucket % 64)
	w.summary[bucket/4096] |= 1 << (bucket / 64 % 64)
}

func (w *Wheel) unlink(t *timer) {
	if t.prev == 0 {
		return
	}
	if t.next != 0 {
		w.timers.At(slab.Slot(t.next - 1)).prev = t.prev
	}
	if t.prev&headRef == 0 {
		w.timers.At(slab.Slot(t.prev - 1)).next = t.next
	} else {
		w.heads[t.prev&^headRef] = t.next
		if t.next == 0 {
			w.vacate(uint32(t.prev &^ headRef))
		}
	}
	t.prev = 0
}

func (w *Wheel) vacate(bucket uint32) {
	w.occupied[bucket/64] &^= 1 << (bucket % 64)
	if w.occupied[bucket/64] == 0 {
		w.summary[bucket/4096] &^= 1 << (bucket / 64 % 64)
	}
}

// Next returns when Pop should next be called, or Never.
func (w *Wheel) Next() Time {
	if w.heads[firing] != 0 {
		return Time(w.cursor-1) << tickBits
	}
	from := int(w.cursor % buckets)
	bucket := w.firstOccupied(from)
	if bucket < 0 {
		if bucket = w.firstOccupied(0); bucket < 0 {
			return Never
		}
		bucket += buckets
	}
	return Time(w.cursor+int64(bucket-from)) << tickBits
}

func (w *Wheel) firstOccupied(from int) int {
	if rest := w.occupied[from/64] >> (from % 64); rest != 0 {
		return from + bits.TrailingZeros64(rest)
	}
	for word := from/64 + 1; word < buckets/64; word = word | 63 + 1 {
		if rest := w.summary[word/64] >> (word % 64); rest != 0 {
			word += bits.TrailingZeros64(rest)
			return word*64 + bits.TrailingZeros64(w.occupied[word])
		}
	}
	return -1
}

// Pop removes a deadline that has come by now. It returns the tick on which
// that was due: at most a Tick after the deadline, and never before it.
func (w *Wheel) Pop(now Time) (slot slab.Slot, due Time, ok bool) {
	for {
		for w.heads[firing] != 0 {
			slot := slab.Slot(w.heads[firing] - 1)
			t := w.timers.At(slot)
			w.unlink(t)
			if int32(t.tick-uint32(w.cursor)) < 0 {
				return slot, Time(w.cursor-1) << tickBits, true
			}
			w.link(slot, t) // due on a later turn
		}
		next := w.Next()
		if next > now {
			w.cursor = max(w.cursor, int64(now>>tickBits)+1)
			return 0, 0, false
		}
		w.cursor = int64(next>>tickBits) + 1
		bucket := uint32((w.cursor - 1) % buckets)
		w.heads[firing], w.heads[bucket] = w.heads[bucket], 0
		w.timers.At(slab.Slot(w.heads[firing] - 1)).prev = headRef | firing
		w.vacate(bucket)
	}
}

// Upcoming returns the slots that the next two Pops are likely to, if they are
// known, and starts to fetch the timer of the second.
func (w *Wheel) Upcoming() (first, second slab.Slot, ok bool) {
	head := w.heads[firing]
	if head == 0 {
		return 0, 0, false
	}
	first = slab.Slot(head - 1)
	second = slab.Slot(cmp.Or(w.timers.At(first).next, head) - 1)
	w.Expect(second)
	return first, second, true
}

// Expect prepares for a change to a deadline that has been set before.
func (w *Wheel) Expect(slot slab.Slot) { slab.Prefetch(w.timers.At(slot)) }
