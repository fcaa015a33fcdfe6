package gsmssf

import (
	"time"

	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// How fast people key, and how long a gsmSRF waits unless it is told.
const (
	keyTime                  = 200 * time.Millisecond
	defaultFirstDigitSeconds = 5
	defaultInterDigitSeconds = 3
)

// keyRule says which keys a gsmSRF is collecting (GSM 09.78 9.22.1.1).
type keyRule struct {
	min, max               int32
	start, end, cancel     number.Digits
	firstDigit, interDigit int32 // seconds
}

// keysOf reads a start, end or cancel digit: one or two keys, an octet each.
func keysOf(octets []byte) (d number.Digits) {
	for _, key := range octets[:min(2, len(octets))] {
		d.Push(key)
	}
	return d
}

func promptRule(c *camel.CollectedDigits) keyRule {
	return keyRule{
		c.MinimumNbOfDigits.Or(1), c.MaximumNbOfDigits, keysOf(c.StartDigit), keysOf(c.EndOfReplyDigit), keysOf(c.CancelDigit),
		c.FirstDigitTimeOut.Or(defaultFirstDigitSeconds), c.InterDigitTimeOut.Or(defaultInterDigitSeconds),
	}
}

// nextKeys is what the caller keys now: the profile's next entry, its last
// when they run out, or with none a shortest reply that fits the rule.
func (g *gsmSSF) nextKeys(r keyRule) number.Digits {
	turn := int(g.c.prompts)
	g.c.prompts = uint8(min(turn+1, 255))
	if keys := g.turn.Type().Keys; len(keys) > 0 {
		return keys[min(turn, len(keys)-1)]
	}
	keys := r.start
	for digit := byte(1); keys.Len() < min(int(r.min), number.MaxDigits); digit = (digit + 1) % 10 {
		if !startsWith(r.end, digit) && !startsWith(r.cancel, digit) {
			keys.Push(digit)
		}
	}
	for i := 0; i < r.end.Len() && keys.Len() < int(r.max); i++ {
		keys.Push(r.end.At(i))
	}
	return keys
}

func startsWith(d number.Digits, digit byte) bool { return d.Len() > 0 && d.At(0) == digit }

// collect plays keys against the rule. It returns what the gsmSRF gathers,
// with any start and end digits; how long that takes; and whether it is too little.
func (r keyRule) collect(keys number.Digits) (got number.Digits, took time.Duration, improper bool) {
	seconds := func(n int32) time.Duration { return time.Duration(min(max(n, 1), 127)) * time.Second }
	for ; keys.Len() > 0; keys = keys.Drop(1) {
		took += keyTime
		switch {
		case r.cancel.Len() > 0 && keys.HasPrefix(r.cancel):
			got, keys = number.Digits{}, keys.Drop(r.cancel.Len()-1)
		case got.Len() == 0 && !keys.HasPrefix(r.start): // not started yet
		case r.end.Len() > 0 && got.Len() >= r.start.Len() && keys.HasPrefix(r.end):
			for i := range r.end.Len() {
				got.Push(r.end.At(i))
			}
			return got, took, got.Len() < int(r.min)
		default:
			got.Push(keys.At(0))
			if got.Len() >= int(r.max) {
				return got, took, false
			}
		}
	}
	if got.Len() == 0 {
		return got, seconds(r.firstDigit), true
	}
	return got, took + seconds(r.interDigit), got.Len() < int(r.min)
}
