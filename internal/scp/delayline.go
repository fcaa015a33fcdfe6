package scp

import (
	"container/heap"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
)

// MaxDelayed bounds the answers that wait for their time. More are dropped.
const MaxDelayed = 2_000_000

type delayed struct {
	at       clock.Time
	sequence uint64 // keeps equal times in order
	buffer   slab.Slot
	link     uint8
}

type delayHeap []delayed

func (h delayHeap) Len() int      { return len(h) }
func (h delayHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h delayHeap) Less(i, j int) bool {
	return h[i].at < h[j].at || h[i].at == h[j].at && h[i].sequence < h[j].sequence
}

// Push and Pop are not used: they would allocate to box each entry.
func (*delayHeap) Push(any) {}
func (*delayHeap) Pop() any { return nil }

// delayLine holds framed answers until their time. It is exact to the
// nanosecond, where the timer wheel would add up to a tick to a known delay.
type delayLine struct {
	entries  delayHeap
	buffers  slab.Pool[[]byte]
	sequence uint64
}

// put returns an empty buffer to frame the answer into, or nil if the line is full.
func (d *delayLine) put(at clock.Time, link uint8) *[]byte {
	if len(d.entries) >= MaxDelayed {
		return nil
	}
	slot, buffer := d.buffers.Take()
	d.sequence++
	d.entries = append(d.entries, delayed{at, d.sequence, slot, link})
	heap.Fix(&d.entries, len(d.entries)-1)
	*buffer = (*buffer)[:0]
	return buffer
}

func (d *delayLine) next() clock.Time {
	if len(d.entries) == 0 {
		return clock.Never
	}
	return d.entries[0].at
}

// take removes the first answer, which is valid until the next put.
func (d *delayLine) take() (link uint8, messages []byte) {
	first, last := d.entries[0], len(d.entries)-1
	d.entries[0] = d.entries[last]
	d.entries = d.entries[:last]
	if last > 0 {
		heap.Fix(&d.entries, 0)
	}
	d.buffers.Free(first.buffer)
	return first.link, *d.buffers.At(first.buffer)
}
