package session

import (
	"fmt"
	"math"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
)

// control is what the user has done to the schedule.
type control struct {
	planned, current *schedule.Schedule
	manual           bool // rate replaces the planned one
	rate             float64
	paused, stopped  bool
}

// command runs f on the session's goroutine. With that many waiting already,
// the key is lost: whoever calls must never wait.
func (s *Session) command(f func()) {
	select {
	case s.commands <- f:
	default:
	}
}

// steer replaces the schedule from now on, and returns when that takes effect.
func (s *Session) steer(pieces []schedule.Piece) time.Duration {
	at := max(0, s.elapsed()+s.Lead)
	s.control.current = s.control.current.Replace(at, pieces)
	s.Source.Steer(at, pieces)
	return at
}

// adjust applies a change to the rate, unless that is not the user's to set.
func (s *Session) adjust(change func(c *control, rate float64) string) {
	s.command(func() {
		c, at := &s.control, max(0, s.elapsed()+s.Lead)
		if s.Search != nil || c.stopped || at >= c.current.End {
			return
		}
		rate := c.rate
		if !c.manual {
			_, rate = c.planned.At(at)
		}
		s.log(measure.Changed, change(c, rate))
		s.steer(c.pieces(at))
	})
}

// pieces keeps the planned end and warm-up, whatever the rate.
func (c *control) pieces(at time.Duration) (pieces []schedule.Piece) {
	for _, p := range c.planned.From(at) {
		switch last := len(pieces) - 1; {
		case !c.paused && !c.manual:
		case last >= 0 && pieces[last].Phase == p.Phase:
			pieces[last].Length += p.Length
			continue
		case c.paused:
			p.Name, p.From, p.To = "paused", 0, 0
		default:
			p.Name, p.From, p.To = "set by hand", c.rate, c.rate
		}
		pieces = append(pieces, p)
	}
	return pieces
}

func (c *control) set(rate float64) string {
	if math.IsNaN(rate) {
		rate = 0
	}
	c.manual, c.rate = true, min(max(rate, 0), schedule.MaxRate)
	return fmt.Sprintf("rate set to %s calls/s", human.Number(c.rate))
}

// SetRate holds the rate from now on, in place of the profile's.
func (s *Session) SetRate(rate float64) {
	s.adjust(func(c *control, _ float64) string { return c.set(rate) })
}

// AddRate is SetRate, relative to the present rate.
func (s *Session) AddRate(delta float64) {
	s.adjust(func(c *control, rate float64) string { return c.set(rate + delta) })
}

// FollowProfile undoes SetRate.
func (s *Session) FollowProfile() {
	s.adjust(func(c *control, _ float64) string {
		c.manual = false
		return "back to the profile's rate"
	})
}

// TogglePause stops or restarts new calls. Open calls and the clock go on.
func (s *Session) TogglePause() {
	s.adjust(func(c *control, _ float64) string { return c.pause(!c.paused) })
}

// SetPaused does one or the other.
func (s *Session) SetPaused(paused bool) {
	s.adjust(func(c *control, _ float64) string { return c.pause(paused) })
}

func (c *control) pause(paused bool) string {
	c.paused = paused
	if paused {
		return "paused"
	}
	return "resumed"
}

// Drain ends the offering. Open calls get their time, and are then hung up.
func (s *Session) Drain() {
	select {
	case s.commands <- func() { s.drain("stopped by the user") }:
	default:
		s.Source.Steer(0, nil)
	}
}

func (s *Session) drain(why string) {
	if s.control.stopped {
		return
	}
	s.control.stopped = true
	s.noteStop()
	if s.Search != nil {
		s.Search.Stop(&s.record)
	}
	s.log(measure.Changed, why)
	s.steer(nil)
}

// noteStop records when the offering was ended, unless it was over anyway.
func (s *Session) noteStop() {
	if state := s.record.Standing.State; s.record.StoppedAt == 0 && (state == measure.Waiting || state == measure.Offering) {
		s.record.StoppedAt = max(time.Millisecond, s.elapsed())
	}
}

// Quit ends the run at once. Open calls are cut.
func (s *Session) Quit() {
	s.quitting.Store(true)
	s.Source.Quit()
}
