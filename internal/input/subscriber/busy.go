package subscriber

const pageLen = 4096

type page struct {
	bits  [pageLen / 64]uint64
	count int
}

// Busy is the set of subscribers who are in a call. It is a bitmap whose empty
// pages are recycled, so its size follows the open calls and not the pool.
type Busy struct {
	pages []*page
	spare []*page
}

// NewBusy returns an empty set for a pool of the given size.
func NewBusy(size uint64) *Busy { return &Busy{pages: make([]*page, size/pageLen+1)} }

// Take adds i, and reports false if it was there already.
func (b *Busy) Take(i Index) bool {
	p := b.pages[i/pageLen]
	if p == nil {
		if n := len(b.spare); n > 0 {
			p, b.spare = b.spare[n-1], b.spare[:n-1]
		} else {
			p = new(page)
		}
		b.pages[i/pageLen] = p
	}
	word, bit := &p.bits[i%pageLen/64], uint64(1)<<(i%64)
	if *word&bit != 0 {
		return false
	}
	*word |= bit
	p.count++
	return true
}

// Release removes a subscriber who was taken.
func (b *Busy) Release(i Index) {
	p := b.pages[i/pageLen]
	p.bits[i%pageLen/64] &^= 1 << (i % 64)
	p.count--
	if p.count == 0 {
		b.pages[i/pageLen], b.spare = nil, append(b.spare, p)
	}
}

// Has reports whether i is in the set. A nil set is empty.
func (b *Busy) Has(i Index) bool {
	return b != nil && b.pages[i/pageLen] != nil && b.pages[i/pageLen].bits[i%pageLen/64]&(1<<(i%64)) != 0
}
