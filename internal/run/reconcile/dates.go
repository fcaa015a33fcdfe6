package reconcile

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	errTime      = errors.New("is not a time such as 2026-01-31 22:00:05")
	errDateOnly  = errors.New("has no time of day")
	errDateOrder = errors.New("may have the day or the month first; write the year first")
)

// dates reads the times of one file.
type dates struct {
	zone *time.Location // of those that name none
	near instant        // a time in the run, which settles what 01/02/03 means

	// The last hour that was met in RFC 3339 and UTC, as records have it.
	hour      string
	hourBegan instant
}

// parse returns 0 for a cell that is empty.
func (d *dates) parse(text string) (instant, error) {
	if text == "" {
		return 0, nil
	}
	const hourLen, wholeLen = len("2006-01-02T15:"), len("2006-01-02T15:04:05.000Z")
	plain := len(text) == wholeLen && text[16] == ':' && text[19] == '.' && text[23] == 'Z'
	var within millis
	if plain {
		within, plain = withinHour(text[hourLen:])
	}
	if plain && text[:hourLen] == d.hour {
		return d.hourBegan.add(within), nil
	}
	t, err := d.parseAny(bare(text))
	if plain && err == nil {
		d.hour, d.hourBegan = text[:hourLen], t.add(-within)
	}
	return t, err
}

// withinHour reads 04:05.000.
func withinHour(text string) (ms millis, ok bool) {
	for i, worth := range [...]millis{10 * minute, minute, 0, 10 * second, second, 0, 100, 10, 1} {
		if worth != 0 && !isDigit(text[i]) {
			return 0, false
		}
		ms += worth * millis(text[i]-'0')
	}
	return ms, text[0] < '6' && text[3] < '6'
}

func isTimeOfDay(text string) bool {
	text = bare(text)
	colon := strings.IndexByte(text, ':')
	return colon == 1 || colon == 2 || len(text) == len("150405") && colon < 0
}

// token is a run of digits, and the character before it.
type token struct {
	value, digits int
	after         byte
}

// stamp is a time taken apart.
type stamp struct {
	all       [10]token
	n         int
	month     time.Month // if it is named
	meridiem  byte       // a or p
	universal bool
}

var months = []string{"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"}

func (s *stamp) split(text string) bool {
	isLetter := func(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }
	for i := 0; i < len(text); {
		start := i
		switch {
		case isDigit(text[i]):
			for i < len(text) && isDigit(text[i]) {
				i++
			}
			if !s.addDigits(text[start:i], text[max(0, start-1)]) {
				return false
			}
		case isLetter(text[i]):
			for i < len(text) && isLetter(text[i]) {
				i++
			}
			s.addWord(text[start:i])
		default:
			i++
		}
	}
	return true
}

// addDigits also takes 20060102150405 apart.
func (s *stamp) addDigits(digits string, after byte) bool {
	var widths []int
	switch {
	case s.n == 0 && len(digits) == 8:
		widths = []int{4, 2}
	case s.n == 0 && len(digits) == 12 && strings.HasPrefix(digits, "20"):
		widths = []int{4, 2, 2, 2}
	case s.n == 0 && len(digits) == 12: // as TS 32.298 has it, with two digits for the year
		widths = []int{2, 2, 2, 2, 2}
	case s.n == 0 && len(digits) == 14:
		widths = []int{4, 2, 2, 2, 2}
	case s.n == 0 && len(digits) == 17:
		widths = []int{4, 2, 2, 2, 2, 2}
	case s.n == 3 && len(digits) == 6:
		widths = []int{2, 2}
	}
	if s.n+len(widths) >= len(s.all) || len(digits) > 17 {
		return false
	}
	for _, width := range widths {
		s.add(digits[:width], after)
		digits, after = digits[width:], '.'
	}
	s.add(digits, after)
	return true
}

func (s *stamp) add(digits string, after byte) {
	value, _ := strconv.Atoi(digits) // they are digits, and few
	s.all[s.n] = token{value, len(digits), after}
	s.n++
}

// addWord passes over a weekday, and a zone's abbreviation, which does not say what its offset is.
func (s *stamp) addWord(word string) {
	if word == "T" {
		return
	}
	switch word = strings.ToLower(word); word {
	case "am", "pm":
		s.meridiem = word[0]
	case "z", "utc", "gmt":
		s.universal = true
	default:
		if i := slices.Index(months, word[:min(3, len(word))]); i >= 0 {
			s.month = time.Month(i + 1)
		}
	}
}

func (d *dates) parseAny(text string) (instant, error) {
	if isNull(text) {
		return 0, nil
	}
	if t, ok := d.parseCount(text); ok {
		return t, nil
	}
	var s stamp
	if !s.split(text) || s.n < 2 {
		return 0, errTime
	}
	tokens := s.all[:s.n]
	if s.month == 0 && tokens[1].after == ':' { // only a time of day
		return d.onNearestDay(&s, tokens)
	}
	parts := 3
	if s.month != 0 {
		parts = 2
	}
	if len(tokens) < parts {
		return 0, errTime
	}
	date, rest := tokens[:parts], tokens[parts:]
	if s.month != 0 && len(rest) > 2 && rest[0].after == ':' { // Mon Jan 2 15:04:05 2006
		date, rest = []token{tokens[0], tokens[s.n-1]}, tokens[1:s.n-1]
	}
	day, err := d.day(date, s.month)
	if err != nil {
		return 0, err
	}
	return d.onDay(day, &s, rest)
}

// parseCount reads Unix time in seconds or finer, or a spreadsheet's count of days.
func (d *dates) parseCount(text string) (instant, bool) {
	if len(text) > 4 && text[4] == '-' || strings.ContainsAny(text, "-/: Ee") {
		return 0, false
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil {
		return 0, false
	}
	const daysTo1970 = 25569
	if v > 36_000 && v < 70_000 && v != math.Trunc(v) {
		return d.inZone(time.UnixMilli(int64(math.Round((v - daysTo1970) * 86_400_000))).UTC()), true
	}
	for _, perSecond := range []float64{1, 1e3, 1e6, 1e9} {
		if seconds := v / perSecond; seconds > 1e9 && seconds < 4e9 {
			return instant(math.Round(seconds * 1000)), true
		}
	}
	return 0, false
}

// day returns midnight, as if in UTC. Of several readings it takes the nearest to the run.
func (d *dates) day(t []token, named time.Month) (time.Time, error) {
	var readings [][3]int // year, month, day
	a, b, c := t[0].value, t[1].value, t[len(t)-1].value
	switch {
	case named != 0 && t[0].digits == 4:
		readings = [][3]int{{a, int(named), b}}
	case named != 0:
		readings = [][3]int{{b, int(named), a}}
	case t[0].digits == 4:
		readings = [][3]int{{a, b, c}}
	case t[2].digits == 4:
		readings = [][3]int{{c, b, a}, {c, a, b}}
	default:
		readings = [][3]int{{c, b, a}, {c, a, b}, {a, b, c}}
	}
	var best time.Time
	for _, r := range readings {
		if r[0] < 100 {
			r[0] += 2000
		}
		day := time.Date(r[0], time.Month(r[1]), r[2], 0, 0, 0, 0, time.UTC)
		switch _, month, dayOfMonth := day.Date(); {
		case int(month) != r[1] || dayOfMonth != r[2] || r[0] > 9999:
		case !best.IsZero() && d.near == 0 && !day.Equal(best):
			return best, errDateOrder
		case best.IsZero() || day.Sub(d.near.time()).Abs() < best.Sub(d.near.time()).Abs():
			best = day
		}
	}
	if best.IsZero() {
		return best, errTime
	}
	return best, nil
}

func (d *dates) onNearestDay(s *stamp, t []token) (instant, error) {
	const day = 24 * 60 * minute
	at, err := d.onDay(d.near.time().Truncate(24*time.Hour), s, t)
	if err != nil || d.near == 0 || len(t) == 3 && t[2].after != ':' { // 04:05.6 is what a spreadsheet leaves of a whole time
		return 0, errTime
	}
	return at.add(day * millis(math.Round(float64(d.near.since(at))/float64(day)))), nil
}

// onDay adds hours and minutes, and then any of seconds, a fraction and an offset.
func (d *dates) onDay(day time.Time, s *stamp, t []token) (instant, error) {
	if len(t) == 0 {
		return 0, errDateOnly
	}
	clock, offset := t, t[len(t):]
	for i := len(t) - 1; i >= 2; i-- {
		if t[i].after == '+' || t[i].after == '-' && t[1].after != '-' {
			clock, offset = t[:i], t[i:]
		}
	}
	if len(clock) < 2 || len(clock) > 4 || len(offset) > 2 {
		return 0, errTime
	}
	var parts [4]token
	copy(parts[:], clock)
	hour := parts[0].value
	if hour > 23 || parts[1].value > 59 || parts[2].value > 60 {
		return 0, errTime
	}
	switch s.meridiem {
	case 'a':
		hour %= 12
	case 'p':
		hour = hour%12 + 12
	}
	fraction := time.Duration(float64(parts[3].value) * 1e9 / math.Pow10(parts[3].digits))
	at := day.Add(time.Duration(hour*3600+parts[1].value*60+parts[2].value)*time.Second + fraction)
	if len(offset) == 0 && !s.universal {
		return d.inZone(at), nil
	}
	return instant(at.UnixMilli()).add(-eastOfUTC(offset)), nil
}

// eastOfUTC reads +02, +0200 or +02:00.
func eastOfUTC(t []token) millis {
	if len(t) == 0 {
		return 0
	}
	minutes := 60 * t[0].value
	switch {
	case len(t) > 1:
		minutes += t[1].value
	case t[0].digits > 2:
		minutes = t[0].value/100*60 + t[0].value%100
	}
	if t[0].after == '-' {
		minutes = -minutes
	}
	return millis(minutes) * minute
}

// inZone takes a reading of the local clock that is written as if in UTC. The
// hour that comes twice in autumn is taken as the one nearer to the run.
func (d *dates) inZone(reading time.Time) instant {
	at := instant(reading.UnixMilli())
	if d.zone == time.UTC {
		return at
	}
	offsetAt := func(t instant) millis {
		_, seconds := t.time().In(d.zone).Zone()
		return millis(seconds) * second
	}
	offset := offsetAt(d.near)
	return at.add(-offsetAt(at.add(-offset)))
}
