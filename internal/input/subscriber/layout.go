package subscriber

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/delimited"
	"github.com/capload/capload/internal/input/textfile"
)

// Mapping is the user's choice of columns: a heading, a place counted from 1,
// or "none". Where it is empty the header decides.
type Mapping struct{ MSISDN, IMSI, Called, Calling, ServiceKey string }

// howToMap ends a message about a column.
const howToMap = "name it in subscribers.columns, as in --set 'subscribers.columns.msisdn=HEADING'"

// schema has the A-number as the subscriber's own, unless another column is.
func (m Mapping) schema() delimited.Schema {
	return delimited.Schema{
		msisdnColumn: {Name: "msisdn", Chosen: m.MSISDN, Key: true, Usual: []string{
			"msisdns", "msisdn number", "msisdn no", "served msisdn", "subscriber msisdn", "subscriber number", "mobile number", "mobile no",
			"mobile phone number", "mobile phone", "mobile", "mdn", "phone number", "phone no", "telephone number", "phone", "telephone",
			"cell number", "cell phone", "calling msisdn", "a msisdn", "a number", "a num", "a no", "a party", "a party number", "cli", "ani",
		}},
		imsiColumn: {Name: "imsi", Chosen: m.IMSI, Key: true, Usual: []string{"imsis", "imsi number", "imsi no", "served imsi", "subscriber imsi", "sim imsi", "a imsi"}},
		calledColumn: {
			Name: "called", Chosen: m.Called, Synonyms: []string{"called number", "called party", "called party number", "b number"},
			Usual: []string{
				"called party bcd number", "called msisdn", "called no", "b num", "b no", "b party", "b party number", "b msisdn", "dialled number",
				"dialed number", "dialled digits", "dialed digits", "dialled", "dialed", "destination number", "destination", "callee", "dnis",
			},
		},
		callingColumn: {
			Name: "calling", Chosen: m.Calling, Synonyms: []string{"calling number", "calling party", "calling party number"},
			Usual: []string{"calling no", "caller", "caller number", "caller id", "a number", "a num", "a no", "a party", "a party number", "cli", "ani"},
		},
		serviceKeyColumn: {Name: "service_key", Chosen: m.ServiceKey, Usual: []string{"sk", "skey", "svc key", "camel service key"}},
	}
}

// sippOrder is the meaning of the fields of an injection file with no header.
var sippOrder = []int{int(msisdnColumn), int(imsiColumn), int(calledColumn), int(serviceKeyColumn)}

var sippMode = regexp.MustCompile(`(?i)^"?(SEQUENTIAL|RANDOM|USER)\b[";,\s]*(PRINTF)?`)

// layout is how a file is arranged.
type layout struct {
	delimited.Layout
	sipp, random bool
}

// findLayout looks at the first lines of a file. An error is about line l.Skip.
func findLayout(schema delimited.Schema, head []string) (l layout, err error) {
	data, err := l.findData(schema, head)
	if err != nil {
		return l, err
	}
	above := head[:min(data+1, len(head))]
	header, found, err := schema.FindHeader(above)
	if _, named, _ := withoutGuesses(schema).FindHeader(above); found && (named || !l.sipp || !strings.HasPrefix(head[header.Skip-1], "#")) {
		l.Layout, l.Open = header, l.sipp
		return l, err
	}
	if data == len(head) {
		l.Skip = 1
		return l, errors.New("no subscribers found: the file needs a header such as msisdn,imsi,called, and rows below it; if a column has another heading, " + howToMap)
	}
	fields, separator := delimited.Split(head[data])
	_, placed := schema.KeyPlace()
	switch {
	case l.sipp:
		if len(fields) == 1 || strings.Contains(head[data], ";") { // or else a spreadsheet has saved it with its own
			separator = ';'
		}
		l.Separator, l.Fields = separator, slices.Concat(sippOrder, slices.Repeat([]int{delimited.Unused}, max(0, len(fields)-len(sippOrder))))
	case placed:
		l.Separator, l.Fields = separator, slices.Repeat([]int{delimited.Unused}, len(fields))
	case textfile.Trim(strings.Join(fields[1:], "")) == "" && strings.TrimSpace(strings.Join(head[:data], "")) == "":
		l.Separator, l.Fields = separator, []int{int(msisdnColumn)}
	default:
		l.Skip = data + 1
		return l, fmt.Errorf("no header above %s names msisdn or imsi; add one such as msisdn,imsi,called, or %s", human.Excerpt(head[data]), howToMap)
	}
	l.Skip, l.Open = data, l.sipp
	if err := schema.Place(&l.Layout); err != nil {
		return l, err
	}
	if !l.Has(int(msisdnColumn)) && !l.Has(int(imsiColumn)) {
		return l, errors.New("no column is left for msisdn or imsi")
	}
	return l, nil
}

// findData returns the index of the first line that is plainly a row, or len(head). It notes SIPp's mode on the way.
func (l *layout) findData(schema delimited.Schema, head []string) (int, error) {
	key, _ := schema.KeyPlace()
	for i, line := range head {
		line = textfile.Trim(line)
		if m := sippMode.FindStringSubmatch(line); m != nil && (m[0] == line || m[2] != "") {
			if m[2] != "" {
				l.Skip = i + 1
				return 0, errors.New("SIPp's PRINTF files are not read; give a range in the profile instead")
			}
			l.sipp, l.random = true, strings.EqualFold(m[1], "RANDOM")
			continue
		}
		fields, _ := delimited.Split(line)
		switch {
		case textfile.Trim(strings.Join(fields, "")) == "" || delimited.IsComment(fields):
		case l.sipp && key == 0, key < len(fields) && (delimited.IsNumber(fields[key]) || strings.HasPrefix(fields[key], "#")):
			return i, nil
		}
	}
	return len(head), nil
}

func withoutGuesses(schema delimited.Schema) delimited.Schema {
	schema = slices.Clone(schema)
	for i := range schema {
		schema[i].Usual = nil
	}
	return schema
}
