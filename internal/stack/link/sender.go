package link

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/clock"
)

// MaxBacklog bounds the bytes that wait for one association's socket.
const MaxBacklog = 16 << 20

// sender writes to an association's socket without making its callers wait.
// What the socket will not take at once is queued for flush.
type sender struct {
	mu      sync.Mutex
	conn    conn // nil while there is no connection
	queue   []byte
	queued  clock.Signal
	since   clock.Time    // when the backlog began
	blocked time.Duration // in earlier backlogs
	backlog atomic.Int64  // the queue, and what flush has taken from it
}

// send takes whole messages, and reports whether it could.
func (s *sender) send(b []byte) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	backlog := s.backlog.Load()
	if s.conn == nil || backlog >= MaxBacklog {
		return false
	}
	if backlog == 0 {
		n, err := s.conn.tryWrite(b)
		if err != nil {
			s.conn.close() // the reader notices, and reports it
			return false
		}
		b = b[n:]
		if len(b) == 0 {
			return true
		}
		s.since = clock.Now()
	}
	s.queue = append(s.queue, b...)
	s.backlog.Add(int64(len(b)))
	s.queued.Raise()
	return true
}

// flush writes the queue to c until stop is closed or c fails.
func (s *sender) flush(c conn, stop <-chan struct{}) {
	var taken []byte
	for {
		select {
		case <-stop:
			return
		case <-s.queued:
		}
		s.mu.Lock()
		taken, s.queue = s.queue, taken[:0]
		s.mu.Unlock()
		for b := taken; len(b) > 0; {
			n, err := c.write(b)
			if err != nil {
				c.close()
				return
			}
			b = b[n:]
			s.mu.Lock()
			s.release(int64(n))
			s.mu.Unlock()
		}
	}
}

func (s *sender) release(n int64) {
	if n > 0 && s.backlog.Add(-n) == 0 {
		s.blocked += clock.Now().Sub(s.since)
	}
}

// attach switches to c, which may be nil, and discards the queue. No flush may
// be running.
func (s *sender) attach(c conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conn, s.queue = c, nil
	s.release(s.backlog.Load())
}

// blockedTime is how long the socket has been full, in all.
func (s *sender) blockedTime() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.backlog.Load() > 0 {
		return s.blocked + clock.Now().Sub(s.since)
	}
	return s.blocked
}
