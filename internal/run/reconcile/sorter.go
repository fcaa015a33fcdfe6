package reconcile

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"unsafe"
)

const entryBytes = int(unsafe.Sizeof(entry{}))

// runEntries is how many a sorter holds in memory, as it fills and as it merges. Tests lower it.
var runEntries = 1 << 18

// sorter orders any number of entries by key and time. The zero value is empty.
type sorter struct {
	held   []entry
	sorted bool
	file   *os.File
	ends   []int // of the runs in the file, in entries
	count  int
	err    error
}

func compareEntries(a, b *entry) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	return cmp.Compare(a.at, b.at)
}

func bytesOf(entries []entry) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(entries))), len(entries)*entryBytes)
}

func (s *sorter) add(key uint64, e *entry) {
	if s.held == nil {
		s.held = make([]entry, 0, runEntries)
	}
	if len(s.held) == runEntries {
		s.spill()
	}
	s.held = append(s.held, *e)
	s.held[len(s.held)-1].key = key
	s.count++
	s.sorted = false
}

func (s *sorter) sort() {
	if !s.sorted {
		slices.SortFunc(s.held, func(a, b entry) int { return compareEntries(&a, &b) })
	}
	s.sorted = true
}

func (s *sorter) spill() {
	s.sort()
	if s.file == nil && s.err == nil {
		s.file, s.err = os.CreateTemp("", "capload-reconcile-")
		if s.err == nil {
			_ = os.Remove(s.file.Name()) // where the system allows it, nothing is left even after a kill
		}
	}
	if s.err == nil {
		_, s.err = s.file.Write(bytesOf(s.held))
	}
	s.ends = append(s.ends, s.count)
	s.held = s.held[:0]
}

// failure is the first error of the temporary file.
func (s *sorter) failure() error {
	if s.err == nil {
		return nil
	}
	return fmt.Errorf("%w; set TMPDIR to a folder with room for %d bytes a row", s.err, 3*entryBytes)
}

func (s *sorter) close() {
	if s.file != nil {
		s.file.Close()
		_ = os.Remove(s.file.Name()) // it has usually gone already
	}
	s.file, s.held, s.ends = nil, nil, nil
}

// run is a sorted stretch of the file.
type run struct {
	next, end int     // what is still in the file
	ready     []entry // in buffer
	buffer    []entry
}

// cursor reads a sorter in order. A new one ends those before it.
type cursor struct {
	sorter *sorter
	heap   []*run
}

func (s *sorter) cursor() *cursor {
	c := &cursor{sorter: s}
	if len(s.ends) == 0 {
		s.sort()
		if len(s.held) > 0 {
			c.heap = []*run{{ready: s.held}}
		}
		return c
	}
	if len(s.held) > 0 {
		s.spill()
	}
	share, start := max(1, cap(s.held)/len(s.ends)), 0
	room := slices.Grow(s.held, share*len(s.ends))
	for i, end := range s.ends {
		r := &run{next: start, end: end, buffer: room[i*share : (i+1)*share]}
		if c.refill(r) {
			c.heap = append(c.heap, r)
		}
		start = end
	}
	slices.SortFunc(c.heap, func(a, b *run) int { return compareEntries(&a.ready[0], &b.ready[0]) })
	return c
}

func (c *cursor) refill(r *run) bool {
	s := c.sorter
	if r.next == r.end || s.err != nil {
		return false
	}
	r.ready = r.buffer[:min(len(r.buffer), r.end-r.next)]
	_, s.err = s.file.ReadAt(bytesOf(r.ready), int64(r.next)*int64(entryBytes))
	r.next += len(r.ready)
	return s.err == nil
}

// peek returns the least entry, which is valid until advance, or nil at the end.
func (c *cursor) peek() *entry {
	if len(c.heap) == 0 {
		return nil
	}
	return &c.heap[0].ready[0]
}

func (c *cursor) advance() {
	top := c.heap[0]
	top.ready = top.ready[1:]
	if len(top.ready) == 0 && !c.refill(top) {
		last := len(c.heap) - 1
		c.heap[0] = c.heap[last]
		c.heap = c.heap[:last]
	}
	h := c.heap
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && compareEntries(&h[child+1].ready[0], &h[child].ready[0]) < 0 {
			child++
		}
		if compareEntries(&h[i].ready[0], &h[child].ready[0]) <= 0 {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

// maxGroup bounds the calls, and the CDRs, of one subscriber or one reference.
const maxGroup = 250_000

// group is the entries of both sides that have one key, in order of time.
type group struct {
	key         uint64
	calls, cdrs []entry
	known       bool // the run had such a call, even if it has been settled
	crowded     bool // there were more than maxGroup, and the rest are left out
}

func (g *group) take(c *cursor, into []entry) []entry {
	into = into[:0]
	for e := c.peek(); e != nil && e.key == g.key; e = c.peek() {
		switch {
		case e.is(presence):
			g.known = true
		case len(into) == maxGroup:
			g.crowded = true
		default:
			into = append(into, *e)
		}
		c.advance()
	}
	return into
}

// join visits each key of either side, until visit returns false.
func join(calls, cdrs *sorter, visit func(*group) bool) error {
	var g group
	left, right := calls.cursor(), cdrs.cursor()
	for more := true; more && (left.peek() != nil || right.peek() != nil); more = visit(&g) {
		next := left.peek()
		if other := right.peek(); next == nil || other != nil && other.key < next.key {
			next = other
		}
		g.key, g.known, g.crowded = next.key, false, false
		g.calls = g.take(left, g.calls)
		g.cdrs = g.take(right, g.cdrs)
		g.known = g.known || len(g.calls) > 0
	}
	return cmp.Or(calls.failure(), cdrs.failure())
}
