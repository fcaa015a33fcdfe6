package reconcile

import (
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/input/delimited"
	"github.com/capload/capload/internal/input/textfile"
)

// The columns of an export.
const (
	msisdnColumn = iota
	imsiColumn
	referenceColumn
	startColumn
	dateColumn // if the start is only a time of day
	durationColumn
	octetsColumn
)

// unit is the ways in which a heading may end to name it.
type unit[T any] struct {
	size  T
	names []string
}

// Longer endings come before those that they end with.
var (
	timeUnits = []unit[time.Duration]{
		{time.Millisecond, []string{"ms", "msec", "msecs", "millis", "milliseconds"}},
		{100 * time.Millisecond, []string{"tenths", "deciseconds", "ds"}},
		{time.Minute, []string{"min", "mins", "minutes"}},
		{time.Second, []string{"s", "sec", "secs", "seconds"}},
	}
	octetUnits = []unit[int64]{{1 << 10, []string{"kib"}}, {1 << 20, []string{"mib"}}, {1, []string{"bytes", "octets"}}}
)

// withUnits returns the headings, alone and with each unit.
func withUnits[T any](units []unit[T], headings ...string) (all []string) {
	for _, heading := range headings {
		all = append(all, heading)
		for _, u := range units {
			for _, name := range u.names {
				all = append(all, heading+" "+name, heading+" in "+name)
			}
		}
	}
	return all
}

// unitOf finds the unit that a heading ends in. One of two letters must stand apart, or "Seconds" would be in ds.
func unitOf[T any](units []unit[T], heading string, otherwise T) T {
	heading = strings.TrimRight(heading, ")]. ")
	for _, u := range units {
		for _, name := range u.names {
			if !strings.HasSuffix(textfile.Key(heading), name) || len(heading) < len(name) {
				continue
			}
			before := strings.ToLower(heading[:len(heading)-len(name)])
			if len(name) > 2 || textfile.Key(before[max(0, len(before)-1):]) == "" || slices.ContainsFunc([]string{"duration", "time", "dur"}, func(word string) bool { return strings.HasSuffix(before, word) }) {
				return u.size
			}
		}
	}
	return otherwise
}

var (
	// What was charged for comes before what the call lasted.
	durationHeadings = withUnits(timeUnits,
		"charged duration", "chargeable duration", "billed duration", "billable duration", "rated duration", "billsec", "duration", "call duration",
		"charged time", "talk time", "conversation time", "total duration", "session duration", "cc time", "used time", "call length", "dur")
	loneUnits = []string{
		"charged seconds", "billed seconds", "billable seconds", "charged secs", "billed secs", "charged tenths", "charged minutes", "billed minutes",
		"total seconds", "seconds", "secs", "total minutes", "minutes",
	}
	startHeadings = withUnits([]unit[bool]{{names: []string{"utc", "gmt", "local"}}},
		"start time", "call start time", "start date time", "call start", "start", "started", "started at", "start timestamp", "setup time", "seizure time",
		"record opening time", "answer time", "answered", "answer", "connect time", "event time", "event timestamp", "timestamp", "date time", "call time", "time",
		"begin time", "end time", "stop time", "release time", "disconnect time", "ended", "end")
)

func (c *Columns) schema() delimited.Schema {
	return delimited.Schema{
		msisdnColumn: {Name: "msisdn", Chosen: c.MSISDN, Key: true, Usual: []string{
			"served msisdn", "charged msisdn", "subscriber msisdn", "charged party", "charged number", "served party", "subscriber number", "subscriber",
			"msisdn number", "mobile number", "mobile no", "mobile", "mdn", "phone number", "phone", "subscription id", "subscriber id", "calling msisdn", "a msisdn",
			"calling number", "calling party number", "calling party", "calling", "caller", "a number", "a num", "a no", "a party", "a party number", "cli", "ani", "src",
		}},
		imsiColumn: {Name: "imsi", Chosen: c.IMSI, Key: true, Usual: []string{"served imsi", "subscriber imsi", "charged imsi", "a imsi"}},
		referenceColumn: {Name: "call reference", Chosen: c.Reference, Key: true, Usual: []string{
			"call reference number", "call ref", "call ref no", "call ref number", "call ref num", "call reference no", "network call reference", "call reference hex",
			"msc call reference", "reference", "reference number", "ref", "crn", "sms reference number", "charging id", "call id",
		}},
		startColumn:    {Name: "start time", Chosen: c.Start, Usual: startHeadings},
		dateColumn:     {Name: "start date", Chosen: c.Date, Usual: []string{"call start date", "call date", "event date", "date"}},
		durationColumn: {Name: "charged duration", Chosen: c.Duration, Key: true, Usual: slices.Concat(durationHeadings, loneUnits)},
		octetsColumn: {Name: "octets", Chosen: c.Octets, Usual: slices.Concat(
			[]string{"total octets", "charged octets", "cc total octets", "bytes", "total bytes"}, withUnits(octetUnits, "volume", "data volume", "total volume"),
		)},
	}
}
