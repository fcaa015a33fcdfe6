package reconcile

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Rounding is how a tariff rounds a call up: to a first period, and beyond that by steps. The zero value does not.
type Rounding struct{ First, Step time.Duration }

// ParseRounding reads none, second, minute, a step such as 6s, or a first period and a step such as 60/1.
func ParseRounding(text string) (Rounding, error) {
	text = strings.TrimLeft(strings.TrimPrefix(strings.ToLower(text), "per"), "- ")
	if text == "none" {
		return Rounding{}, nil
	}
	first, step, both := strings.Cut(text, "/")
	if !both {
		step = first
	}
	var r Rounding
	var firstErr, stepErr error
	r.First, firstErr = ParseUnit(first)
	r.Step, stepErr = ParseUnit(step)
	if firstErr != nil || stepErr != nil {
		return r, errors.New("write none, second, minute, a step such as 6s, or a first period and a step such as 60/1")
	}
	return r, nil
}

// ParseUnit reads a unit's name, a duration such as 10ms, or a number of seconds.
func ParseUnit(text string) (time.Duration, error) {
	text = strings.ToLower(text)
	for _, u := range timeUnits {
		for _, name := range u.names {
			if text == name || len(text) > 2 && text+"s" == name {
				return u.size, nil
			}
		}
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < time.Millisecond || d > 24*time.Hour {
		return 0, errors.New("write ms, tenths, seconds, minutes, or a duration such as 10ms")
	}
	return d, nil
}

func (r Rounding) String() string {
	if r.Step == 0 {
		return "none"
	}
	return fmt.Sprintf("%g/%g", r.First.Seconds(), r.Step.Seconds())
}

func (r Rounding) up(m millis) millis {
	first, step := toMillis(r.First), toMillis(r.Step)
	if m <= 0 || step == 0 {
		return max(0, m)
	}
	return first + (max(0, m-first)+step-1)/step*step
}

// ParseZone reads a name such as Europe/Berlin, or an offset such as +02:00.
func ParseZone(text string) (*time.Location, error) {
	offset := strings.TrimPrefix(strings.TrimPrefix(strings.ToUpper(text), "UTC"), "GMT")
	switch {
	case offset == "" || offset == "Z":
		return time.UTC, nil
	case offset == "LOCAL":
		return time.Local, nil
	case offset[0] == '+' || offset[0] == '-':
		var s stamp
		if s.split(offset) && s.n >= 1 && s.n <= 2 && strings.Trim(offset[1:], "0123456789:") == "" && abs(eastOfUTC(s.all[:s.n])) <= 14*60*minute {
			return time.FixedZone(offset, int(eastOfUTC(s.all[:s.n])/second)), nil
		}
	}
	zone, err := time.LoadLocation(text)
	if err != nil {
		return nil, errors.New("write a zone such as Europe/Berlin, an offset such as +02:00, UTC or local")
	}
	return zone, nil
}
