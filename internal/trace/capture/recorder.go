package capture

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"sync"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/m3ua"
)

// Bounds on a Recorder: the bytes that wait for the disk, and the messages in the file.
const (
	maxQueued   = 32 << 20
	MaxRecorded = 2 << 30
)

type recorded struct {
	at          clock.Time
	association int
	received    bool
	end         int // in the queue's bytes
}

type queue struct {
	entries []recorded
	bytes   []byte
}

// Recorder writes a run's messages to a file. It never holds up the traffic:
// what the disk cannot take in time is left out, and counted.
type Recorder struct {
	file   *os.File
	queued clock.Signal
	done   chan error

	mu      sync.Mutex
	queue   queue
	total   int64
	omitted int
	closed  bool
}

// NewRecorder creates the file.
func NewRecorder(path string) (*Recorder, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	r := &Recorder{file: file, queued: clock.NewSignal(), done: make(chan error, 1)}
	go func() { r.done <- r.write() }()
	return r, nil
}

// Tap takes a message.
func (r *Recorder) Tap(association int, d link.Direction, at clock.Time, m m3ua.Message) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.queue.bytes) > maxQueued || r.total > MaxRecorded {
		r.omitted++
		return
	}
	r.total += int64(len(m))
	r.queue.bytes = append(r.queue.bytes, m...)
	r.queue.entries = append(r.queue.entries, recorded{at, association, d == link.Received, len(r.queue.bytes)})
	r.queued.Raise()
}

func (r *Recorder) write() error {
	out := bufio.NewWriterSize(r.file, 256<<10)
	w, err := NewWriter(out)
	var taken queue
	for closed := false; !closed && err == nil; {
		<-r.queued
		r.mu.Lock()
		taken, r.queue, closed = r.queue, queue{taken.entries[:0], taken.bytes[:0]}, r.closed
		r.mu.Unlock()
		start := 0
		for _, e := range taken.entries {
			err = cmp.Or(err, w.Write(e.at.Wall(), e.association, e.received, taken.bytes[start:e.end]))
			start = e.end
		}
		err = cmp.Or(err, out.Flush())
	}
	return err
}

// Close finishes the file, and reports anything that is missing from it.
func (r *Recorder) Close() error {
	r.mu.Lock()
	r.closed = true
	omitted := r.omitted
	r.mu.Unlock()
	r.queued.Raise()
	if err := cmp.Or(<-r.done, r.file.Close()); err != nil {
		return fmt.Errorf("the capture is incomplete: %w", err)
	}
	if omitted > 0 {
		return fmt.Errorf("%s lacks %s: the disk was too slow, or the file reached %s", r.file.Name(), human.Plural(omitted, "message"), human.Bytes(MaxRecorded))
	}
	return nil
}
