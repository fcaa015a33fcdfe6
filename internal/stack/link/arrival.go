package link

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/m3ua"
)

// Arrival is when a message reached this host, which may be long before it is
// read. SCTP stamps each message, so the two times are the same. TCP gives all
// that has queued up the time of its last segment, so of the messages before
// that it is only known that they came after the socket was last found empty.
type Arrival struct{ Earliest, Latest clock.Time }

// Delivery is a message that has been read.
type Delivery struct {
	Message m3ua.Message
	Arrival
}

// arrivalClock follows one socket's reads, to date what they give.
type arrivalClock struct {
	emptyAt clock.Time // whatever is unread came after this
	triedAt clock.Time // just before the latest system call
	date    time.Time  // the same moment, by the wall clock
	doneAt  clock.Time // after it, if that has been needed
}

// trying is called before each system call that reads.
func (c *arrivalClock) trying() { c.triedAt, c.date = clock.NowAndDate() }

// emptied notes that the latest one left nothing to read.
func (c *arrivalClock) emptied() { c.emptyAt = c.triedAt }

// stamped dates what the latest one read, from the kernel's timestamp in Unix
// nanoseconds, or 0 if there was none. The stamp is by the wall clock, which may
// have been stepped, so it is kept within what the steady clock allows.
func (c *arrivalClock) stamped(stamp int64) Arrival {
	if stamp == 0 {
		return Arrival{c.emptyAt, c.triedAt}
	}
	at := c.triedAt.Add(time.Duration(stamp - c.date.UnixNano()))
	if at > c.triedAt {
		if c.doneAt <= c.triedAt {
			c.doneAt = clock.Now()
		}
		at = min(at, c.doneAt)
	}
	at = max(at, c.emptyAt)
	return Arrival{at, at}
}
