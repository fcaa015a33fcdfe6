package profile

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/run/measure"
)

// Values that can be read, but in more ways than one.

var (
	dottedThousands = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)
	spacedThousands = regexp.MustCompile(`^\d{1,3}([ _]\d{3})+(\.\d+)?$`)
	figure          = regexp.MustCompile(`(\d(?:[\d.,]|[ _]+\d)*)( ?[A-Za-z%]*)`) // and its unit
	clockFraction   = regexp.MustCompile(`^(\d+)\.(15|[1-5]0|45)$`)
	tableWeight     = regexp.MustCompile(`[=:]\s*([\d.]+)\s*(%?)`)
)

// doubt says why a value that has been read may not be the one meant, and
// gives a spelling of what was read that leaves no doubt.
func doubt(t reflect.Type, text, path string) (plain, why string) {
	switch t {
	case reflect.TypeFor[Digits](), reflect.TypeFor[Pattern]():
		return text, doubtNumber(text)
	case reflect.TypeFor[Share]():
		if v, _ := ParseShare(text); v == 1 && !strings.HasSuffix(text, "%") && !strings.Contains(path, ".hours.") {
			return text, fmt.Sprintf("%s is read as 100%%; write 100%% or 1%%", text)
		}
	case reflect.TypeFor[Weight]():
		if strings.HasSuffix(text, "0") { // 33.333 is no thousand
			return doubtFigures(text)
		}
	case reflect.TypeFor[Amount](), reflect.TypeFor[Rate](), reflect.TypeFor[Span](), reflect.TypeFor[time.Duration]():
		return doubtFigures(text)
	case reflect.TypeFor[chance.Distribution](), reflect.TypeFor[chance.DataRate]():
		return doubtDistribution(text)
	case reflect.TypeFor[measure.Threshold]():
		limit := strings.LastIndexAny(text, "<>=") + 1
		plain, why = doubtFigures(text[limit:])
		return text[:limit] + plain, why
	}
	if parsers[t] == nil && t.Kind() != reflect.String && !strings.HasPrefix(text, "0x") { // a whole number
		return doubtFigures(text)
	}
	return text, ""
}

func doubtDistribution(text string) (plain, why string) {
	arguments := strings.Split(text, ",")
	for i, argument := range arguments {
		value, weight := argument, ""
		if at := strings.IndexAny(argument, "=:"); at >= 0 {
			value, weight = argument[:at], argument[at:]
		}
		value, reason := doubtFigures(value)
		arguments[i], why = value+weight, cmp.Or(why, reason)
	}
	plain = strings.Join(arguments, ",")
	var percent, others float64
	for _, m := range tableWeight.FindAllStringSubmatch(plain, -1) {
		weight, _ := strconv.ParseFloat(m[1], 64) // the table has been read
		if m[2] == "" {
			others += weight
		} else {
			percent += weight
		}
	}
	if percent > 0 && (others > 0 || math.Abs(percent-100) > roundingSlack) {
		plain = strings.ReplaceAll(plain, "%", "")
		why = fmt.Sprintf("the percentages are not a whole, so they are read as weights out of %s; write percentages that add up to 100%%, or %s", human.Number(percent+others), plain)
	}
	return plain, why
}

// doubtFigures looks at each figure of a count, a rate or a time.
func doubtFigures(text string) (plain, why string) {
	plain = figure.ReplaceAllStringFunc(text, func(written string) string {
		m := figure.FindStringSubmatch(written)
		digits, unit := m[1], m[2]
		read, other := readings(digits, strings.TrimSpace(unit))
		if other != "" && why == "" {
			why = fmt.Sprintf("%s is read as %s; write that, or %s", written, read+unit, other)
		}
		return read + unit
	})
	return plain, why
}

// readings gives a figure as it is read and, if there is one, what else may have been meant.
func readings(digits, unit string) (read, other string) {
	isCount := unit == "" || slices.Contains([]string{"bhca", "cps", "calls"}, strings.ToLower(unit))
	isScale := unit == "k" || unit == "K" || unit == "M"
	switch clock := clockFraction.FindStringSubmatch(digits); {
	case strings.ContainsAny(digits, " _") && !spacedThousands.MatchString(digits):
		return strings.NewReplacer(" ", "", "_", "").Replace(digits), "the one figure that you mean"
	case isScale && strings.Count(digits, ",") == 1 && !strings.Contains(digits, "."):
		return strings.ReplaceAll(digits, ",", ""), strings.ReplaceAll(digits, ",", ".") + unit
	case dottedThousands.MatchString(digits) && (isCount || strings.HasSuffix(digits, "0") && !isScale && unit != "%"):
		return respell(digits), strings.ReplaceAll(digits, ".", "") + unit
	case clock != nil && (unit == "m" || strings.HasPrefix(unit, "min")):
		return respell(digits), clock[1] + "m" + clock[2] + "s"
	case clock != nil && strings.HasPrefix(unit, "h"):
		return respell(digits), clock[1] + "h" + clock[2] + "m"
	}
	return digits, ""
}

// respell gives a fraction a number of decimals that is neither thousands nor the minutes of a clock.
func respell(digits string) string {
	digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	for dottedThousands.MatchString(digits) || clockFraction.MatchString(digits) {
		digits += "0"
	}
	return digits
}

var (
	twoNumbers  = regexp.MustCompile(`^\+?(\d{3,})\s*(\p{Pd}|\.\.+|to|/|\s)\s*\+?(\d{2,})$`)
	manyNumbers = regexp.MustCompile(`^\+?\d{7,}([\s,;]+\+?\d{7,})+$`)
)

// numberSpan reads first-last, where both are written out and start alike.
// In 0800-1234 or 7700-900123 the dash is decoration.
func numberSpan(text string) (first string, count uint64, ok bool) {
	m := twoNumbers.FindStringSubmatch(text)
	if m == nil || strings.Trim(m[2], " \t/") == "" || len(m[1]) != len(m[3]) || len(m[1]) < 5 || m[1][:2] != m[3][:2] {
		return "", 0, false
	}
	from, err := strconv.ParseUint(m[1], 10, 63)
	to, errTo := strconv.ParseUint(m[3], 10, 63)
	return m[1], to - from + 1, err == nil && errTo == nil && from < to && len(m[1]) <= subscriber.MaxWidth
}

// doubtNumber finds a range or a list where one number is taken.
func doubtNumber(text string) (why string) {
	advice := adviceOnNumbers(text)
	if advice == "" {
		return ""
	}
	clean, _ := textfile.CleanNumber(text) // it has been read
	return fmt.Sprintf("%s is read as one number of %d digits, %s%s", human.Excerpt(text), len(clean), clean, advice)
}

func adviceOnNumbers(text string) string {
	if first, count, ok := numberSpan(text); ok {
		return fmt.Sprintf("; a range is written as its first number, %q, and count: %d", first, count)
	}
	if manyNumbers.MatchString(text) {
		return "; write several numbers as a list in brackets, or repeat the flag"
	}
	m := twoNumbers.FindStringSubmatch(text)
	if m == nil || strings.TrimSpace(m[2]) == "" {
		return ""
	}
	isShortened := len(m[1]) >= 7 && len(m[3]) < len(m[1]) && strings.HasSuffix(m[1], "0") && strings.HasSuffix(m[3], "9") // 0800100-199
	isRound := len(m[1]) == len(m[3]) && m[1] < m[3] && (len(m[1]) >= 7 || strings.HasSuffix(m[1], "00") && strings.HasSuffix(m[3], "99"))
	if isShortened || isRound {
		return fmt.Sprintf("; a range is written as its first number, %q, and a count", m[1])
	}
	return ""
}

// hintForValue adds to the complaint about a value that could not be read.
func hintForValue(t reflect.Type, text string) string {
	switch {
	case t == reflect.TypeFor[Digits]():
		return adviceOnNumbers(text)
	case decimalComma.MatchString(text) && t.Kind() != reflect.String:
		return "; decimals follow a point, not a comma"
	}
	return ""
}

var decimalComma = regexp.MustCompile(`^[^(]*\d,\d{1,2}(\D|$)`)

// rangeOrList turns first-last, where it is all that is given for Numbers, into a range.
func (d *Document) rangeOrList(n *yamlNode, path string) *yamlNode {
	first, count, ok := numberSpan(n.text)
	if !ok {
		return n
	}
	d.remark(n.at, path, "%s is read as a range; write {first: %q, count: %d}, or one number without the dash", human.Excerpt(n.text), first, count)
	return &yamlNode{kind: mapNode, at: n.at, children: []*yamlNode{
		{kind: scalarNode, at: n.at, key: "first", text: first},
		{kind: scalarNode, at: n.at, key: "count", text: strconv.FormatUint(count, 10)},
	}}
}
