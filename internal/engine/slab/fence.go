package slab

// Fence is memory that only lies between other things. It must be kept as long as they are.
type Fence struct {
	plain    [][]byte
	pointers [][]*byte
}

// NewFence keeps what this goroutine has allocated off the cache lines of what
// it allocates next. Go lays small objects of one size side by side, so the
// buffers of workers that are made one after another would share lines, which
// their cores would then keep taking from each other.
func NewFence() (f Fence) {
	const (
		width   = 128 // processors fetch lines in pairs
		largest = 512 // the sizes above this are whole lines
		word    = 8
	)
	for size := word; size <= largest; size += word {
		for range (width + size - 1) / size {
			f.plain, f.pointers = append(f.plain, make([]byte, size)), append(f.pointers, make([]*byte, size/word))
		}
	}
	return f
}
