package reconcile

import "time"

// instant is milliseconds since 1970. Zero is unknown.
type instant int64

func (t instant) time() time.Time { return time.UnixMilli(int64(t)).UTC() }

// millis is a length of time.
type millis int64

const (
	tenth  millis = 100
	second millis = 1000
	minute        = 60 * second
)

func toMillis(d time.Duration) millis    { return millis(d.Milliseconds()) }
func (m millis) seconds() float64        { return float64(m) / 1000 }
func (t instant) add(m millis) instant   { return t + instant(m) }
func (t instant) since(u instant) millis { return millis(t - u) }

func abs[T ~int64](v T) T { return max(v, -v) }

// entry is a call or a CDR. It holds no pointer, so that it can be spilled as it is.
type entry struct {
	key        uint64 // what it is being sorted by
	at         instant
	reference  uint64
	subscriber uint64 // 0 is unknown
	length     millis // used, or charged
	octets     int64

	// These are a call's. The times count from at.
	answeredAfter, endedAfter uint32
	typ                       uint16

	traits traits
}

type traits uint16

const (
	hasReference traits = 1 << iota
	answered
	granted // the SCP gave it time or volume
	failed
	message // charged by the piece
	ussd    // a message too
	data
	excluded // of a type that the export does not cover

	presence // stands only to show that its subscriber is one of the run's
	stray    // a CDR whose reference is like ours, but is of no call
	metered  // a CDR from a file that has octets
)

func (e *entry) is(t traits) bool { return e.traits&t != 0 }

// hasShortReference is true of a charging id, which is only a serial number, and so may be anybody's.
func (e *entry) hasShortReference() bool { return e.reference < 1<<32 }

// charges reports whether a CDR is for any time or volume.
func (e *entry) charges() bool { return e.length != 0 || e.octets != 0 }

// Moment is a point in a call that an export may give the time of.
type Moment string

// The moments.
const (
	Start  Moment = "start"
	Answer Moment = "answer"
	End    Moment = "end"
)

func (e *entry) when(m Moment) instant {
	switch m {
	case Answer:
		return e.at + instant(e.answeredAfter)
	case End:
		return e.at + instant(e.endedAfter)
	}
	return e.at
}

// span is the earliest and the latest of some values.
type span[T ~int64 | ~uint64] struct{ first, last T }

// include passes over zero, which is unknown.
func (s *span[T]) include(v T) {
	if v != 0 && (s.first == 0 || v < s.first) {
		s.first = v
	}
	s.last = max(s.last, v)
}
