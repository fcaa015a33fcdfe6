package number

import (
	"fmt"
	"time"
)

// Timestamp is CAP's DateAndTime or, with an eighth octet, its TimeAndTimezone.
// INAP's DateAndTime has six, and no century.
type Timestamp []byte

// AppendDateAndTime appends t's local date and time.
func AppendDateAndTime(b []byte, t time.Time) Timestamp {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	return append(b, pairs[year/100%100], pairs[year%100], pairs[month], pairs[day], pairs[hour], pairs[minute], pairs[second])
}

// AppendTimeAndTimezone also appends t's zone, in quarters of an hour with the
// sign in bit 3 (TS 23.040 9.2.3.11).
func AppendTimeAndTimezone(b []byte, t time.Time) Timestamp {
	_, offset := t.Zone()
	var sign byte
	if offset < 0 {
		offset, sign = -offset, 0x08
	}
	return append(AppendDateAndTime(b, t), pairs[offset/900%80]|sign)
}

// WithoutCentury is a date and time as INAP has it.
func (t Timestamp) WithoutCentury() Timestamp { return t[1:7] }

// Time reads one of INAP's, as the date in near's zone that is within fifty years of near.
func (t Timestamp) Time(near time.Time) (time.Time, bool) {
	date, err := time.ParseInLocation("060102150405", Unpack(t, false).String(), near.Location())
	centuries := (near.Year() - date.Year() + 150) / 100
	return date.AddDate(100*(centuries-1), 0, 0), err == nil
}

func (t Timestamp) String() string {
	if len(t) == 6 {
		return append(Timestamp{0}, t...).String()[2:]
	}
	if len(t) < 7 {
		return fmt.Sprintf("%x", []byte(t))
	}
	d := Unpack(t[:7], false).String()
	s := fmt.Sprintf("%s-%s-%s %s:%s:%s", d[:4], d[4:6], d[6:8], d[8:10], d[10:12], d[12:])
	if len(t) > 7 {
		quarters := t[7]&7*10 + t[7]>>4
		s += fmt.Sprintf(" %c%02d:%02d", "+-"[t[7]>>3&1], quarters/4, quarters%4*15)
	}
	return s
}
