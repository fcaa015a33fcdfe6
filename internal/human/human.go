// Package human writes numbers and foreign text for people to read.
package human

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rivo/uniseg"
)

// Count writes 1234567 as 1,234,567.
func Count[T ~int | ~int64 | ~uint32 | ~uint64](n T) string {
	s := fmt.Sprint(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Plural writes a count and its noun.
func Plural[T ~int | ~uint32 | ~uint64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Number writes v to three significant digits, or whole if it is larger.
func Number(v float64) string {
	if math.Abs(v) >= 99.95 {
		return Count(int64(math.Round(v)))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// Short writes 17500000 as 17.5 M.
func Short(v float64) string {
	switch {
	case v >= 999.5e6:
		return Number(v/1e9) + " G"
	case v >= 999.5e3:
		return Number(v/1e6) + " M"
	case v >= 9999.5:
		return Number(v/1e3) + " k"
	}
	return Number(v)
}

// Ms writes a latency that is given in milliseconds.
func Ms(ms float64) string {
	if ms >= 999.5 {
		return Number(ms/1000) + " s"
	}
	return Number(ms) + " ms"
}

// Percent writes part as a share of whole. Only all of it reads 100%.
func Percent[T ~uint64 | ~float64](part, whole T) string {
	if whole == 0 {
		return "0%"
	}
	s := Number(100 * float64(part) / float64(whole))
	if s == "100" && part < whole {
		s = ">99.9"
	}
	return s + "%"
}

// Bytes writes a size in binary units.
func Bytes(n uint64) string {
	v, unit := float64(n), 0
	for ; v >= 1024 && unit < 4; unit++ {
		v /= 1024
	}
	return Number(v) + " " + [...]string{"B", "KiB", "MiB", "GiB", "TiB"}[unit]
}

// Clock writes a time into a run as m:ss or h:mm:ss.
func Clock(d time.Duration) string {
	s := int(max(0, d.Round(time.Second)) / time.Second)
	if s < 3600 {
		return fmt.Sprintf("%d:%02d", s/60, s%60)
	}
	return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
}

// Seconds converts seconds to a Duration.
func Seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// Text makes a string from a file or a peer safe for a terminal: on one line,
// and with no control or direction characters.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsPrint(r):
			return '?'
		}
		return r
	}, strings.ToValidUTF8(s, "?"))
}

// Lines is Text for a message of several lines.
func Lines(s string) string {
	lines := strings.Split(s, "\n")
	for i := range lines {
		lines[i] = Text(lines[i])
	}
	return strings.Join(lines, "\n")
}

// Excerpt quotes the start of a string that may be long.
func Excerpt(s string) string {
	if r := []rune(s[:min(len(s), 400)]); len(r) > 60 {
		s = string(r[:60]) + "..."
	}
	return strconv.Quote(s)
}

// Or joins choices as "a, b or c".
func Or[T ~string](choices []T) string {
	var b strings.Builder
	for i, c := range choices {
		switch {
		case i == 0:
		case i == len(choices)-1:
			b.WriteString(" or ")
		default:
			b.WriteString(", ")
		}
		b.WriteString(string(c))
	}
	return b.String()
}

// Width is the columns that text takes in a terminal.
func Width(text string) int { return uniseg.StringWidth(text) }

// Fold breaks text into lines at its spaces. A word that is too long gets a line of its own.
func Fold(text string, width int) []string {
	lines := []string{""}
	for word := range strings.FieldsSeq(text) {
		if last := &lines[len(lines)-1]; *last == "" {
			*last = word
		} else if Width(*last)+1+Width(word) <= width {
			*last += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
