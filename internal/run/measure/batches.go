package measure

import (
	"slices"
	"time"
)

// A batch starts as shortestBatch of time. When there are over MaxBatches, each becomes twice as long.
const (
	shortestBatch = time.Second / 16
	MaxBatches    = 48
)

// Batches is one operation's latencies, divided by when they ended. How much the
// batches differ shows how far latencies close in time go together.
type Batches struct {
	Doublings uint8   `json:"doublings"`
	List      []Batch `json:"list"` // in order, with no empty ones
}

// Batch is the latencies of one stretch of time.
type Batch struct {
	Index int64 `json:"index"`
	Sketch
}

// Record adds a latency that ended at a time into the run.
func (b *Batches) Record(at, latency time.Duration) {
	b.find(int64(at/shortestBatch) >> b.Doublings).Record(latency)
	b.bound()
}

// find makes the batch if need be, in the memory of one that is out of use.
func (b *Batches) find(index int64) *Batch {
	i := len(b.List)
	for i > 0 && b.List[i-1].Index > index {
		i--
	}
	if i > 0 && b.List[i-1].Index == index {
		return &b.List[i-1]
	}
	b.List = slices.Grow(b.List, 1)[:len(b.List)+1]
	spare := b.List[len(b.List)-1].Sketch
	clear(spare.Counts)
	copy(b.List[i+1:], b.List[i:])
	b.List[i] = Batch{index, spare}
	return &b.List[i]
}

func (b *Batches) bound() {
	for len(b.List) > MaxBatches {
		b.double()
	}
}

func (b *Batches) double() {
	kept := 0
	for i := range b.List {
		b.List[i].Index >>= 1
		if kept > 0 && b.List[kept-1].Index == b.List[i].Index {
			b.List[kept-1].Add(b.List[i].Sketch)
			continue
		}
		b.List[kept], b.List[i] = b.List[i], b.List[kept]
		kept++
	}
	b.List = b.List[:kept]
	b.Doublings++
}

// Add adds other to b.
func (b *Batches) Add(other *Batches) {
	for b.Doublings < other.Doublings {
		b.double()
	}
	for _, batch := range other.List {
		b.find(batch.Index >> (b.Doublings - other.Doublings)).Add(batch.Sketch)
		b.bound()
	}
}

// Reset empties b and keeps its memory.
func (b *Batches) Reset() { b.Doublings, b.List = 0, b.List[:0] }
