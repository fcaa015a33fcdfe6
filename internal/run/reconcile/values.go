package reconcile

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/capload/capload/internal/input/textfile"
)

// This file reads cells. Each error goes after the cell's text.

var (
	errRounded  = errors.New("was rounded by a spreadsheet, and its digits are lost; import the column as text")
	errNumber   = errors.New("is not a number")
	errDuration = errors.New("is not a duration such as 83, 83.5 or 0:01:23")
)

// bare takes off the spaces, and the quotes that make a spreadsheet keep a cell as text.
func bare(text string) string {
	if text == "" || isDigit(text[0]) && isDigit(text[len(text)-1]) {
		return text
	}
	return strings.Trim(strings.TrimPrefix(textfile.Trim(text), "="), `'"`)
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// isNull reports whether a cell is how a database writes nothing.
func isNull(text string) bool {
	if text == "" || isDigit(text[0]) {
		return text == ""
	}
	switch strings.ToLower(text) {
	case "-", "null", "(null)", `\n`, "n/a", "na", "none", "nan":
		return true
	}
	return false
}

// parseSubscriber reads a number without its leading zeros, which covers 00 and the national 0.
func parseSubscriber(text string) (uint64, error) {
	if n, err := strconv.ParseUint(text, 10, 60); err == nil {
		return n, nil
	}
	text = strings.ReplaceAll(bare(text), "(0)", "")
	if isNull(text) {
		return 0, nil
	}
	text, _, _ = strings.Cut(strings.TrimPrefix(strings.TrimPrefix(text, "tel:"), "sip:"), "@")
	clean, err := textfile.CleanNumber(text)
	if err != nil {
		return 0, errRounded
	}
	for _, zeros := range []string{".0", ".00", ",0", ",00"} { // it has been a float
		clean = strings.TrimSuffix(clean, zeros)
	}
	n, err := strconv.ParseUint(strings.TrimRight(separators.Replace(clean), "fF"), 10, 60) // F is TBCD's filler
	if err != nil {
		return 0, errNumber
	}
	return n, nil
}

var (
	separators    = strings.NewReplacer(".", "", ",", "", "/", "", "'", "")
	hexDecoration = strings.NewReplacer("0x", "", "0X", "", "H'", "", "'H", "", "'", "", ":", "", " ", "", "-", "")
)

// parseReference reads hexadecimal, or a decimal that is too long to be that.
// Anything else is the SCP's own name for the call, and of no use.
func parseReference(text string) (uint64, bool) {
	const hexDigits = 16
	if text == "" {
		return 0, false
	}
	if n, err := strconv.ParseUint(text, 16, 64); err == nil && len(text) <= hexDigits {
		return n, true
	}
	text, base := hexDecoration.Replace(strings.Trim(strings.TrimPrefix(textfile.Trim(text), "="), `"`)), 16
	if len(text) > hexDigits && text[0] != '0' {
		base = 10
	}
	n, err := strconv.ParseUint(text, base, 64)
	if err != nil {
		return 0, false
	}
	return n, true
}

func isReference(text string) bool {
	_, ok := parseReference(text)
	return ok
}

// parseDecimal reads a number with a decimal point or comma. A lone mark before
// three digits is the decimal one, unless marksThousands.
func parseDecimal(text string, marksThousands bool) (float64, error) {
	text = bare(text)
	if isNull(text) {
		return 0, nil
	}
	if !marksThousands || !strings.Contains(text, ".") {
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			return v, checkSize(v)
		}
	}
	text = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '\'' || r == '’' {
			return -1
		}
		return r
	}, text)
	if mark := strings.LastIndexAny(text, ".,"); mark >= 0 {
		whole, part := text[:mark], text[mark+1:]
		repeated, lone := strings.Contains(whole, text[mark:mark+1]), !strings.ContainsAny(whole, ".,")
		text = separators.Replace(whole) + "." + part
		switch {
		case repeated && len(part) != 3:
			return 0, errNumber
		case repeated, lone && marksThousands && len(part) == 3 && len(whole) <= 3 && whole != "0":
			text = separators.Replace(whole) + part
		}
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, errNumber
	}
	return v, checkSize(v)
}

// checkSize keeps sums from overflowing.
func checkSize(v float64) error {
	if math.IsNaN(v) || math.Abs(v) > 1e13 {
		return errNumber
	}
	return nil
}

// parseLength reads a number of units, h:mm:ss, m:ss, or a duration that names its own units.
func parseLength(text string, unit time.Duration, separator rune) (millis, error) {
	const longest = 366 * 24 * time.Hour
	text = bare(text)
	var nanoseconds float64
	var err error
	switch {
	case isNull(text):
	case strings.Contains(text, ":"):
		nanoseconds, err = parseClock(text)
	case !isDigit(text[len(text)-1]):
		var d time.Duration
		d, err = time.ParseDuration(unitWords.Replace(strings.ToLower(text)))
		nanoseconds = float64(d)
	default:
		// Where commas part the cells, one inside a cell is no decimal mark.
		nanoseconds, err = parseDecimal(text, unit < time.Second || separator == ',' && strings.Contains(text, ","))
		nanoseconds *= float64(unit)
	}
	if err != nil || math.Abs(nanoseconds) > float64(longest) {
		return 0, errDuration
	}
	return millis(math.Round(nanoseconds / 1e6)), nil
}

var unitWords = strings.NewReplacer("pt", "", " ", "", ",", ".", "seconds", "s", "secs", "s", "sec", "s", "minutes", "m", "mins", "m", "min", "m")

func parseClock(text string) (nanoseconds float64, err error) {
	if strings.Count(text, ":") > 2 {
		return 0, errDuration
	}
	for part := range strings.SplitSeq(text, ":") {
		v, err := parseDecimal(part, false)
		if err != nil || part == "" || part[0] == '-' {
			return 0, errDuration
		}
		nanoseconds = 60*nanoseconds + v*1e9
	}
	return nanoseconds, nil
}
