package capture

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"
)

// window is how many messages one may come late by, and be put right in memory.
const window = 1 << 13

// ReadInOrder is Read in order of time, however the file was merged. A file
// that is further out of order than the window, or that cannot be read twice to
// find that out, is sorted through a temporary file.
func ReadInOrder(r io.Reader, visit func(*Unit)) (Report, error) {
	nearly, err := isNearlyInOrder(r)
	if err != nil {
		return Report{}, err
	}
	s := sorter{visit: visit, inMemory: nearly}
	defer s.removeFile()
	report, err := Read(r, s.add)
	s.finish()
	if s.err != nil {
		return report, fmt.Errorf("%w: %w", ErrSorting, s.err)
	}
	report.Late = s.late
	return report, err
}

// ErrSorting means that the temporary file failed, so that any part of the capture may be missing.
var ErrSorting = errors.New("sorting it by time needs room in the temporary folder (TMPDIR)")

// isNearlyInOrder reads a file through, if it can then go back.
func isNearlyInOrder(r io.Reader) (bool, error) {
	file, canSeek := r.(io.Seeker)
	if !canSeek {
		return false, nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return false, nil //nolint:nilerr // a pipe
	}
	var newest time.Time
	before, n, nearly := make([]time.Time, window), 0, true
	_, _ = Read(r, func(u *Unit) { // the second reading reports any damage
		nearly = nearly && (n < window || !u.At.Before(before[n%window]))
		if u.At.After(newest) {
			newest = u.At
		}
		before[n%window] = newest
		n++
	})
	_, err = file.Seek(start, io.SeekStart)
	return nearly, err
}

type sorter struct {
	visit    func(*Unit)
	inMemory bool
	held     []*Unit
	newest   time.Time
	late     int

	file *os.File
	ends []int64 // of the sorted runs in it
	err  error
}

func (s *sorter) add(u *Unit) {
	if u.At.Before(s.newest) {
		s.late++
	} else {
		s.newest = u.At
	}
	kept := *u
	kept.SCCP = bytes.Clone(u.SCCP)
	s.held = append(s.held, &kept)
	switch {
	case s.inMemory && len(s.held) == 2*window:
		s.release(window)
	case len(s.held) == 8*window:
		s.writeRun()
	}
}

func (s *sorter) sort() {
	slices.SortStableFunc(s.held, func(a, b *Unit) int { return a.At.Compare(b.At) })
}

func (s *sorter) release(n int) {
	s.sort()
	for _, u := range s.held[:n] {
		s.visit(u)
	}
	s.held = slices.Delete(s.held, 0, n)
}

func (s *sorter) finish() {
	if s.file == nil && s.err == nil {
		s.release(len(s.held))
		return
	}
	s.writeRun()
	if s.err == nil {
		s.err = s.merge()
	}
}

func (s *sorter) writeRun() {
	if s.err == nil {
		s.err = s.write()
	}
	s.held = slices.Delete(s.held, 0, len(s.held))
}

func (s *sorter) write() (err error) {
	if s.file == nil {
		s.file, err = os.CreateTemp("", "capload-sort-")
		if err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where the system allows it, so that not even a kill leaves subscribers' data behind
	}
	s.sort()
	out := bufio.NewWriter(s.file)
	encoder := gob.NewEncoder(out)
	for _, u := range s.held {
		if err := encoder.Encode(u); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.ends = append(s.ends, end)
	return err
}

func (s *sorter) removeFile() {
	if s.file != nil {
		s.file.Close()
		_ = os.Remove(s.file.Name()) // it is already gone, except on Windows
	}
}

func (s *sorter) merge() error {
	var all runs
	var start int64
	for i, end := range s.ends {
		r := &run{number: i, decoder: gob.NewDecoder(io.NewSectionReader(s.file, start, end-start))}
		if end > start {
			if err := r.decoder.Decode(&r.next); err != nil {
				return err
			}
			heap.Push(&all, r)
		}
		start = end
	}
	for len(all) > 0 {
		r := all[0]
		s.visit(&r.next)
		r.next = Unit{}
		switch err := r.decoder.Decode(&r.next); {
		case errors.Is(err, io.EOF):
			heap.Pop(&all)
		case err != nil:
			return err
		default:
			heap.Fix(&all, 0)
		}
	}
	return nil
}

// run is a sorted part of the temporary file.
type run struct {
	number  int
	decoder *gob.Decoder
	next    Unit
}

// runs is a heap, with the earliest message first.
type runs []*run

func (h runs) Len() int      { return len(h) }
func (h runs) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *runs) Push(r any)   { *h = append(*h, r.(*run)) }

func (h runs) Less(i, j int) bool {
	return cmp.Or(h[i].next.At.Compare(h[j].next.At), h[i].number-h[j].number) < 0
}

func (h *runs) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
