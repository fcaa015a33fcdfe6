//go:build !linux

package clock

import "time"

// Alarm raises a Signal at a set time, as exactly as Go's timers allow.
type Alarm struct{ timer *time.Timer }

// NewAlarm returns an alarm that is not set. It may also raise s early.
func NewAlarm(s Signal) (*Alarm, error) { return &Alarm{time.AfterFunc(0, s.Raise)}, nil }

// Set replaces the alarm's time.
func (a *Alarm) Set(t Time) { a.timer.Reset(t.Sub(Now())) }

// Close stops the alarm for good.
func (a *Alarm) Close() { a.timer.Stop() }
