package chance

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Longest bounds a draw, so that no tail overflows a timer.
const Longest = 30 * 24 * time.Hour

type shape uint8

const (
	fixed shape = iota
	uniform
	exponential
	logNormal
	table
)

// Distribution is a random length of time. The zero value is always zero.
type Distribution struct {
	shape     shape
	a, b      time.Duration // fixed: a; uniform: from, to; otherwise mean and deviation
	mu, sigma float64
	values    []time.Duration
	weights   Weights
	text      string
}

// Fixed is always d.
func Fixed(d time.Duration) Distribution { return Distribution{a: d} }

// Draw returns a length of time.
func (t *Distribution) Draw(d Dice) time.Duration {
	if t.shape == fixed {
		return t.a
	}
	return t.draw(d)
}

func (t *Distribution) draw(d Dice) time.Duration {
	var ns float64
	switch t.shape {
	case uniform:
		ns = float64(t.a) + d.Unit()*float64(t.b-t.a)
	case exponential:
		ns = -math.Log(d.Unit()) * float64(t.a)
	case logNormal:
		ns = math.Exp(t.mu + t.sigma*math.Sqrt2*math.Erfinv(2*d.Unit()-1))
	default:
		return t.values[t.weights.Pick(d)]
	}
	return time.Duration(min(ns, float64(Longest)))
}

// Mean is the average draw.
func (t *Distribution) Mean() time.Duration {
	switch t.shape {
	case uniform:
		return (t.a + t.b) / 2
	case table:
		var mean float64
		for i, v := range t.values {
			mean += float64(v) * t.weights.Share(i)
		}
		return time.Duration(mean)
	}
	return t.a
}

// Syntax lists the ways to write a Distribution.
const Syntax = "90s, uniform(2s, 8s), exponential(90s), lognormal(90s, 60s) or table(10s=3, 2m=1)"

var call = regexp.MustCompile(`^([A-Za-z-]+)\s*\((.*)\)$`)

// Parse reads a Distribution; see Syntax. The arguments of lognormal are its
// mean and standard deviation, and those of table are values with weights.
func Parse(s string) (Distribution, error) { return parse(s, ParseDuration) }

// unit reads one of a distribution's values.
type unit func(string) (time.Duration, error)

func parse(s string, value unit) (t Distribution, err error) {
	m := call.FindStringSubmatch(strings.TrimSpace(s))
	if m == nil {
		t.a, err = value(s)
		return t, err
	}
	t.text = m[0]
	args := strings.Split(m[2], ",")
	name := strings.ToLower(strings.ReplaceAll(m[1], "-", ""))
	if name == "table" {
		return t, t.parseTable(args, value)
	}
	var known bool
	t.shape, known = map[string]shape{"fixed1": fixed, "uniform2": uniform, "exponential1": exponential, "exp1": exponential, "lognormal2": logNormal}[name+strconv.Itoa(len(args))]
	if !known {
		return t, fmt.Errorf("%q is not a distribution: write one of %s", s, Syntax)
	}
	t.a, err = value(args[0])
	if err == nil && len(args) == 2 {
		t.b, err = value(args[1])
	}
	switch {
	case err != nil:
	case t.shape == uniform && t.b < t.a:
		err = fmt.Errorf("%q ends before it starts", s)
	case t.shape == logNormal && t.a == 0:
		err = fmt.Errorf("%q needs a mean above zero", s)
	case t.shape == logNormal:
		ratio := float64(t.b) / float64(t.a)
		t.sigma = math.Sqrt(math.Log1p(ratio * ratio))
		t.mu = math.Log(float64(t.a)) - t.sigma*t.sigma/2
	}
	return t, err
}

func (t *Distribution) parseTable(rows []string, parseValue unit) error {
	var weights []float64
	for _, row := range rows {
		value, weight, _ := strings.Cut(strings.Replace(row, ":", "=", 1), "=")
		d, err := parseValue(value)
		if err != nil {
			return err
		}
		w, err := strconv.ParseFloat(strings.Trim(weight, " %"), 64)
		if err != nil || !(w > 0) || math.IsInf(w, 0) {
			return fmt.Errorf("%q needs a weight above zero, as in 10s=3", strings.TrimSpace(row))
		}
		t.values, weights = append(t.values, d), append(weights, w)
	}
	t.shape, t.weights = table, NewWeights(weights...)
	return nil
}

func (t Distribution) String() string {
	if t.text != "" {
		return t.text
	}
	return FormatDuration(t.a)
}

var days = regexp.MustCompile(`^(\d+(?:\.\d+)?)d(.*)$`)

// unitWords has each word before those that it starts with: "mins" must not become "ms".
var unitWords = strings.NewReplacer(" ", "", "minutes", "m", "minute", "m", "mins", "m", "min", "m",
	"seconds", "s", "second", "s", "secs", "s", "sec", "s", "hours", "h", "hour", "h", "hrs", "h", "hr", "h", "days", "d", "day", "d")

// ParseDuration reads a time as Go does, and also takes days, units in words, and spaces.
func ParseDuration(s string) (time.Duration, error) {
	text := unitWords.Replace(s)
	var whole float64
	if m := days.FindStringSubmatch(text); m != nil {
		whole, _ = strconv.ParseFloat(m[1], 64) // the pattern admits only numbers
		text = "0s" + m[2]
	}
	d, err := time.ParseDuration(text)
	if _, isNumber := strconv.ParseFloat(text, 64); err != nil && isNumber == nil {
		return 0, fmt.Errorf("%q needs a unit, as in %ss", s, text)
	}
	switch {
	case err != nil:
		return 0, fmt.Errorf("%q is not a time such as 250ms, 90s, 5m or 72h", s)
	case d < 0:
		return 0, fmt.Errorf("%q is negative", s)
	case whole+d.Hours()/24 > 3650:
		return 0, errors.New("a time is at most ten years")
	}
	return d + time.Duration(whole*24*float64(time.Hour)), nil
}

// FormatDuration writes d without trailing zero units: 5m, not 5m0s.
func FormatDuration(d time.Duration) string {
	s := d.String()
	if strings.HasSuffix(s, "m0s") {
		s = s[:len(s)-2]
	}
	if strings.HasSuffix(s, "h0m") {
		s = s[:len(s)-2]
	}
	return strings.Replace(s, "µ", "u", 1)
}
