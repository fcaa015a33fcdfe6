//go:build !linux

package clock

import "time"

// Alarm calls an event loop at a set time, as exactly as Go's timers allow, or
// when it is raised.
type Alarm struct {
	Signal
	timer *time.Timer
}

// NewAlarm returns an alarm that is not set.
func NewAlarm() (*Alarm, error) {
	s := NewSignal()
	return &Alarm{s, time.AfterFunc(0, s.Raise)}, nil
}

// Run calls ring at once, and then each time that the alarm rings, until it
// returns false. The alarm may also ring for no reason.
func (a *Alarm) Run(ring func() (again bool)) {
	for ring() {
		<-a.Signal
	}
}

// Set replaces the alarm's time.
func (a *Alarm) Set(t Time) { a.timer.Reset(t.Sub(Now())) }

// Nap sleeps until t, whatever rings meanwhile.
func (*Alarm) Nap(t Time) { time.Sleep(t.Sub(Now())) }

// Close frees the alarm, once Run has returned.
func (a *Alarm) Close() { a.timer.Stop() }
