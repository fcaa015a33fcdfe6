// Package clock is the steady time that all measurement uses, with a timer
// wheel for many deadlines and a precise alarm for the nearest one.
package clock

import (
	"math"
	"time"
)

// Time is nanoseconds on the monotonic clock, which a step of the wall clock
// does not move. Real times are positive, so zero can mean "not set". Tests
// make up their own.
type Time int64

// Never is later than any deadline.
const Never Time = math.MaxInt64

// origin is on a whole second of the wall clock, so that a made-up Time is at the
// same point of its second in every process, and a simulation rounds alike.
var origin = func() time.Time {
	now := time.Now()
	return now.Add(-time.Second - time.Duration(now.Nanosecond()))
}()

// Now reads the clock.
func Now() Time { return Time(time.Since(origin)) }

// NowAndDate reads the clock and the wall clock together, to turn the kernel's
// timestamps into Times.
func NowAndDate() (Time, time.Time) {
	date := time.Now()
	return Time(date.Sub(origin)), date
}

// Add returns t+d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns t-u.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// Wall returns the date of t, for labels. It counts from the wall clock at
// process start.
func (t Time) Wall() time.Time { return origin.Round(0).Add(time.Duration(t)) }

// At returns the Time at which the wall clock, as it is set now, shows date.
func At(date time.Time) Time { return Now().Add(time.Until(date)) }

// Earlier returns the earlier of a deadline and a time that may be unset.
func Earlier(deadline, t Time) Time {
	if t != 0 && t < deadline {
		return t
	}
	return deadline
}

// Signal wakes one goroutine. Raising it never blocks, and is not lost.
type Signal chan struct{}

// NewSignal returns a lowered Signal.
func NewSignal() Signal { return make(Signal, 1) }

// Raise wakes the goroutine that receives from s.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
