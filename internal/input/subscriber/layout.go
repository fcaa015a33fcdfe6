package subscriber

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

const ignored = columns

var columnNames = [columns]string{"msisdn", "imsi", "called", "calling", "service_key"}

var headings = map[string]column{
	"msisdn": msisdnColumn, "imsi": imsiColumn,
	"called": calledColumn, "callednumber": calledColumn, "calledparty": calledColumn, "calledpartynumber": calledColumn, "bnumber": calledColumn,
	"calling": callingColumn, "callingnumber": callingColumn, "callingparty": callingColumn, "callingpartynumber": callingColumn,
	"servicekey": serviceKeyColumn,
}

// sippOrder is the meaning of the fields of an injection file with no header.
var sippOrder = []column{msisdnColumn, imsiColumn, calledColumn, serviceKeyColumn}

var sippMode = regexp.MustCompile(`(?i)^(SEQUENTIAL|RANDOM|USER)\b[;,\s]*(PRINTF)?`)

// maxTitleLines is how far down a header is looked for.
const maxTitleLines = 30

// layout is how a file is arranged.
type layout struct {
	skip      int // lines before the data
	separator rune
	fields    []column
	unknown   []string // headings
	sipp      bool
	random    bool
}

func split(line string, separator rune) []string {
	r := csv.NewReader(strings.NewReader(line))
	r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, true, separator != '\t'
	fields, _ := r.Read() // a line that does not parse is no header
	return fields
}

func isNumber(text string) bool {
	clean, err := textfile.CleanNumber(text)
	return err != nil || len(clean) >= 5 && strings.Trim(clean, "0123456789") == ""
}

// findLayout looks at the first lines of a file. An error is about line l.skip.
func findLayout(head string) (l layout, err error) {
	lines := strings.Split(head, "\n")
	for i, line := range lines[:min(len(lines), maxTitleLines)] {
		line, l.skip = textfile.Trim(line), i+1
		if m := sippMode.FindStringSubmatch(line); m != nil && (m[0] == line || m[2] != "") {
			if m[2] != "" {
				return l, errors.New("SIPp's PRINTF files are not read; give a range in the profile instead")
			}
			l.sipp, l.random = true, strings.EqualFold(m[1], "RANDOM")
			continue
		}
		if found, err := l.readHeader(lines[i]); found {
			return l, err
		}
		first := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(",;\t|", r) })
		switch {
		case len(first) == 0 || line[0] == '#' || !isNumber(first[0]) && !l.sipp: // blank, a comment or a title
		case l.sipp:
			l.skip, l.separator, l.fields = i, ';', sippOrder
			return l, nil
		case len(first) == 1 && strings.TrimSpace(strings.Join(lines[:i], "")) == "":
			l.skip, l.separator, l.fields = i, ',', sippOrder[:1]
			return l, nil
		default:
			return l, fmt.Errorf("no header above %s names msisdn or imsi; add one such as msisdn,imsi,called", human.Excerpt(line))
		}
	}
	l.skip = 1
	return l, errors.New("no subscribers found: the file needs a header such as msisdn,imsi,called, and rows below it")
}

func (l *layout) readHeader(line string) (found bool, err error) {
	best := 0
	for _, separator := range ",;\t|" {
		var fields []column
		var unknown []string
		known := 0
		for _, heading := range split(line, separator) {
			col, ok := headings[textfile.Key(heading)]
			if ok {
				known++
			} else if col = ignored; textfile.Key(heading) != "" {
				unknown = append(unknown, textfile.Trim(heading))
			}
			fields = append(fields, col)
		}
		if known > best && (slices.Contains(fields, msisdnColumn) || slices.Contains(fields, imsiColumn)) {
			best, l.separator, l.fields, l.unknown = known, separator, fields, unknown
		}
	}
	for i, col := range l.fields {
		if col != ignored && slices.Contains(l.fields[:i], col) {
			return true, fmt.Errorf("the header has two columns for %s", columnNames[col])
		}
	}
	return best > 0, nil
}
