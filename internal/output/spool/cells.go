package spool

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/wire/number"
)

// This file spells cells. The Append functions are on the path of every row.

// guarded is how a cell starts that a spreadsheet would take for a formula, and the apostrophe that prevents it.
const guarded = "=+-@'"

// Text makes a cell that stays text, and on one line.
func Text(s string) string {
	s = strings.TrimSpace(human.Text(s))
	if s != "" && strings.Contains(guarded, s[:1]) {
		s = "'" + s
	}
	if strings.ContainsAny(s, `,;"`) {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// ReadText undoes Text, for a cell that a CSV reader has unquoted.
func ReadText(cell string) string {
	if len(cell) > 1 && cell[0] == '\'' && strings.Contains(guarded, cell[1:2]) {
		return cell[1:]
	}
	return cell
}

// Two characters for each octet, as a little-endian word.
var digitPairs, hexPairs, decimalPairs = func() (tbcd, hex, decimal [256]uint16) {
	const hexDigits = "0123456789abcdef"
	for i := range 256 {
		tbcd[i] = uint16(number.TBCD[i&15]) | uint16(number.TBCD[i>>4])<<8
		hex[i] = uint16(hexDigits[i>>4]) | uint16(hexDigits[i&15])<<8
		decimal[i] = uint16('0'+i/10%10) | uint16('0'+i%10)<<8
	}
	return tbcd, hex, decimal
}()

func spellFour(pairs *[256]uint16, a, b, c, d byte) uint64 {
	return uint64(pairs[a]) | uint64(pairs[b])<<16 | uint64(pairs[c])<<32 | uint64(pairs[d])<<48
}

// AppendDigits appends a telephone number or an IMSI.
func AppendDigits(b []byte, d number.Digits) []byte {
	if d.Len() > 16 {
		for i := range d.Len() {
			b = append(b, number.TBCD[d.At(i)])
		}
		return b
	}
	end, w := len(b)+d.Len(), d.Word()
	b = binary.LittleEndian.AppendUint64(b, spellFour(&digitPairs, byte(w), byte(w>>8), byte(w>>16), byte(w>>24)))
	b = binary.LittleEndian.AppendUint64(b, spellFour(&digitPairs, byte(w>>32), byte(w>>40), byte(w>>48), byte(w>>56)))
	return b[:end]
}

// AppendHex appends the last octets of v, up to eight.
func AppendHex(b []byte, v uint64, octets int) []byte {
	end, w := len(b)+2*octets, v<<(64-8*octets)
	b = binary.LittleEndian.AppendUint64(b, spellFour(&hexPairs, byte(w>>56), byte(w>>48), byte(w>>40), byte(w>>32)))
	b = binary.LittleEndian.AppendUint64(b, spellFour(&hexPairs, byte(w>>24), byte(w>>16), byte(w>>8), byte(w)))
	return b[:end]
}

// AppendThousandths appends n/1000, with three decimals.
func AppendThousandths(b []byte, n int64) []byte {
	whole, part := uint64(max(0, n))/1000, uint64(max(0, n))%1000
	switch {
	case whole < 10:
		b = append(b, byte('0'+whole))
	case whole < 100:
		b = binary.LittleEndian.AppendUint16(b, decimalPairs[whole])
	case whole < 1000:
		b = binary.LittleEndian.AppendUint16(append(b, byte('0'+whole/100)), decimalPairs[whole%100])
	default:
		b = strconv.AppendUint(b, whole, 10)
	}
	return binary.LittleEndian.AppendUint32(b, '.'|uint32('0'+part/100)<<8|uint32(decimalPairs[part%100])<<16)
}

// Calendar spells times in UTC, as RFC 3339 with milliseconds. It remembers the last hour that it met.
type Calendar struct {
	hour    uint64 // since 1970, plus one
	spelled [len(timeLayout)]byte
}

const timeLayout = "2006-01-02T15:04:05.000Z"

// Append appends a time that is given in nanoseconds since 1970.
func (c *Calendar) Append(b []byte, unixNano int64) []byte {
	const msPerHour = 3_600_000
	ms := uint64(max(0, unixNano)) / 1e6
	if hour := ms/msPerHour + 1; hour != c.hour {
		c.hour = hour
		var room [2 * len(timeLayout)]byte
		copy(c.spelled[:], time.UnixMilli(int64(ms)).UTC().AppendFormat(room[:0], timeLayout))
	}
	start, within := len(b), uint32(ms%msPerHour)
	b = slices.Grow(b, len(timeLayout))[:start+len(timeLayout)]
	cell := (*[len(timeLayout)]byte)(b[start:])
	*cell = c.spelled
	binary.LittleEndian.PutUint16(cell[14:], decimalPairs[within/60_000])
	binary.LittleEndian.PutUint16(cell[17:], decimalPairs[within/1000%60])
	cell[20] = byte('0' + within/100%10)
	binary.LittleEndian.PutUint16(cell[21:], decimalPairs[within%100])
	return b
}
