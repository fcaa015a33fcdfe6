// Package spool writes the rows of a CSV file for goroutines that must not wait for a disk.
//
//	Queue.Put ─► ring ─┐
//	Queue.Put ─► ring ─┴─► one goroutine: format, gzip ─► File
//
// A row that finds its ring full, or that the disk refuses, is counted as lost.
// Each write is of whole rows and, if compressed, a whole gzip member (RFC 1952
// 2.2), so the file is sound whenever the process is killed.
package spool

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/clock"
)

const (
	// QueueRows is how many rows a Queue holds for a disk that is slow.
	QueueRows = 1 << 16
	// batchBytes is the size at which rows are written before their time.
	batchBytes = 256 << 10
	// flushEvery bounds how long a row waits in memory.
	flushEvery = 500 * time.Millisecond
	// wakeEvery is how many rows of one Queue wake the writer.
	wakeEvery = 2048
)

// errSlow stands for the error of a disk that gave none.
var errSlow = errors.New("the disk did not keep up")

// Counts is what became of the rows.
type Counts struct {
	Written, Lost uint64
	Why           error // of the loss
}

// Spool is a goroutine that empties queues into a File.
type Spool struct {
	// Patience is how long Stop waits for a disk that takes nothing.
	Patience time.Duration

	file       *File
	wake       clock.Signal
	stop, done chan struct{}
	stopOnce   sync.Once

	mu     sync.Mutex
	queues []source
	counts Counts
	closed bool // the counts are final

	batch []byte
	rows  uint64 // in batch
}

// source is a Queue of any type.
type source interface {
	drain(*Spool)
	totals() (accepted, refused uint64)
}

// Start begins to write. The first time, it replaces what the file held.
func (f *File) Start() *Spool {
	s := &Spool{Patience: 5 * time.Second, file: f, wake: clock.NewSignal(), stop: make(chan struct{}), done: make(chan struct{})}
	s.batch = make([]byte, 0, batchBytes+batchBytes/8)
	f.started.Store(true)
	go s.run()
	return s
}

func (s *Spool) run() {
	defer close(s.done)
	ticker := time.NewTicker(flushEvery)
	defer ticker.Stop()
	s.flush() // the header
	for {
		select {
		case <-s.wake:
			s.drain()
		case <-ticker.C:
			s.drain()
			s.flush()
		case <-s.stop:
			s.drain()
			s.flush()
			return
		}
	}
}

func (s *Spool) drain() {
	s.mu.Lock()
	queues := s.queues
	s.mu.Unlock()
	for _, q := range queues {
		q.drain(s)
	}
}

func (s *Spool) flush() {
	err := s.file.write(s.batch)
	s.mu.Lock()
	switch {
	case s.closed:
	case err == nil:
		s.counts.Written += s.rows
	default:
		s.counts.Lost += s.rows
		s.counts.Why = err
	}
	s.mu.Unlock()
	s.batch, s.rows = s.batch[:0], 0
}

// Counts leaves out the rows that are still on their way.
func (s *Spool) Counts() Counts {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.counts
	if s.closed {
		c.Lost = -c.Written
	}
	for _, q := range s.queues {
		accepted, refused := q.totals()
		c.Lost += refused
		if s.closed {
			c.Lost += accepted
		}
	}
	if c.Lost > 0 && c.Why == nil {
		c.Why = errSlow
	}
	return c
}

// Stop writes what is queued. Rows that the disk will not take in time are lost.
func (s *Spool) Stop() Counts {
	s.stopOnce.Do(func() {
		close(s.stop)
		s.await()
		s.mu.Lock()
		defer s.mu.Unlock()
		s.closed = true
	})
	return s.Counts()
}

func (s *Spool) await() {
	const mostWaits = 6
	for range mostWaits {
		before := s.Counts().Written
		select {
		case <-s.done:
			return
		case <-time.After(s.Patience):
		}
		if s.Counts().Written == before {
			return
		}
	}
}

// Queue takes the rows of one goroutine at a time.
type Queue[Row any] struct {
	ring   *[QueueRows]Row
	format func([]byte, *Row) []byte
	wake   clock.Signal

	_            [64]byte // the two sides do not share a cache line
	put, refused atomic.Uint64
	_            [64]byte
	taken        atomic.Uint64
}

// NewQueue adds a queue. Format appends a row and its line end, on the Spool's goroutine.
func NewQueue[Row any](s *Spool, format func([]byte, *Row) []byte) *Queue[Row] {
	q := &Queue[Row]{ring: new([QueueRows]Row), format: format, wake: s.wake}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queues = append(s.queues, q)
	return q
}

// Put copies a row. It neither waits nor allocates.
func (q *Queue[Row]) Put(row *Row) {
	n := q.put.Load()
	if n-q.taken.Load() == QueueRows {
		q.refused.Add(1)
		return
	}
	q.ring[n%QueueRows] = *row
	q.put.Store(n + 1)
	if n%wakeEvery == wakeEvery-1 {
		q.wake.Raise()
	}
}

func (q *Queue[Row]) totals() (accepted, refused uint64) { return q.put.Load(), q.refused.Load() }

func (q *Queue[Row]) drain(s *Spool) {
	end := q.put.Load()
	for n := q.taken.Load(); n < end; n++ {
		s.batch = q.format(s.batch, &q.ring[n%QueueRows])
		s.rows++
		if len(s.batch) >= batchBytes {
			q.taken.Store(n + 1)
			s.flush()
		}
	}
	q.taken.Store(end)
}
