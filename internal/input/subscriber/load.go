package subscriber

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/wire/number"
)

// Bounds on a file.
const (
	MaxRows     = 100_000_000
	maxRowBytes = 256 << 10
	headBytes   = 64 << 10
	giveUpAfter = 1000 // mistakes
)

// Lengths of identities (E.164, E.212). An IMSI that is shorter has, in
// practice, lost its leading zeros.
const (
	MaxMSISDN = 15
	MinIMSI   = 14
	MaxIMSI   = 15
)

// Load reads a CSV or SIPp injection file. It adds its mistakes to problems,
// and returns what else the user should know.
func Load(path string, problems *textfile.Problems) (t *Table, warnings []string) {
	f, err := os.Open(path)
	if err != nil {
		problems.Add(textfile.Place{Source: path}, "%v", errors.Unwrap(err))
		return nil, nil
	}
	defer f.Close()
	r := reader{Table: new(Table), at: textfile.Place{Source: path}}
	if r.read(f); r.problems.Len() > 0 {
		problems.Include(&r.problems)
		return nil, nil
	}
	for _, heading := range r.unknown {
		warnings = append(warnings, fmt.Sprintf("%s: column %s is not used; %s", path, human.Excerpt(heading), human.Suggest(heading, columnNames[:])))
	}
	if n := r.repeats(); n > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %s repeat an earlier subscriber, who may therefore be in two calls at once", path, human.Plural(n, "row")))
	}
	return r.Table, warnings
}

type reader struct {
	*Table
	layout
	at       textfile.Place
	problems textfile.Problems
}

var errLongRow = errors.New("a row is too long; is a quote left open?")

// rowLimit stops an open quote from swallowing the whole file.
type rowLimit struct {
	io.Reader
	left int
}

func (l *rowLimit) Read(b []byte) (int, error) {
	if l.left <= 0 {
		return 0, errLongRow
	}
	n, err := l.Reader.Read(b)
	l.left -= n
	return n, err
}

func (r *reader) read(file io.Reader) {
	in := bufio.NewReaderSize(textfile.Decode(file), headBytes)
	head, err := in.Peek(headBytes)
	if err == nil || errors.Is(err, io.EOF) {
		r.layout, err = findLayout(string(head))
	}
	if strings.HasPrefix(string(head), "PK\x03\x04") || strings.HasPrefix(string(head), "\xd0\xcf\x11\xe0") {
		r.skip, err = 0, errors.New("this is a spreadsheet workbook; save it as CSV")
	}
	if r.at.Line = r.skip; err != nil {
		r.problems.Add(r.at, "%v", err)
		return
	}
	for range r.skip {
		_, _ = in.ReadSlice('\n') // these lines are within head
	}
	for _, col := range r.fields {
		if col != ignored {
			r.present[col] = true
		}
	}
	r.Random = r.random
	r.readRows(&rowLimit{in, maxRowBytes})
	if r.rows == 0 && r.problems.Len() == 0 {
		r.problems.Add(r.at, "there are no subscribers below the header")
	}
}

func (r *reader) readRows(in *rowLimit) {
	rows := csv.NewReader(in)
	rows.Comma, rows.FieldsPerRecord, rows.ReuseRecord = r.separator, -1, true
	rows.LazyQuotes, rows.TrimLeadingSpace = true, r.separator != '\t'
	for r.problems.Len() < giveUpAfter {
		fields, err := rows.Read()
		switch in.left = maxRowBytes; {
		case errors.Is(err, io.EOF):
			return
		case err == nil && r.rows == MaxRows:
			err = fmt.Errorf("a file may have at most %s rows", human.Count(MaxRows))
			fallthrough
		case err != nil:
			r.at.Line++
			r.problems.Add(r.at, "%v", err)
			return
		}
		line, _ := rows.FieldPos(0)
		r.at.Line = r.skip + line
		if !isComment(fields) {
			r.addRow(fields)
		}
	}
}

// cellError is what a spreadsheet shows for a value that it lacks: #N/A, #REF! and so on.
var cellError = regexp.MustCompile(`^#(N/?[AVD]|[\pL/0-9]+[!?])$`)

// isComment is false for a row that only looks like one, or that has taken in
// the rows below it, so that neither is lost without a word.
func isComment(fields []string) bool {
	first := fields[0]
	if !strings.HasPrefix(first, "#") || slices.ContainsFunc(fields, func(text string) bool { return strings.Contains(text, "\n") }) {
		return false
	}
	tooNarrow := len(fields) > 1 && len(first) > 2 && strings.Trim(first, "#") == "" && isNumber(fields[1])
	return !tooNarrow && !cellError.MatchString(first)
}

func (r *reader) addRow(fields []string) {
	blank, header := true, false
	for i, text := range fields {
		if text == "" || text[0] >= '0' && text[0] <= '9' && i < len(r.fields) && r.fields[i] != ignored {
			blank = blank && text == ""
			continue
		}
		col, known := headings[textfile.Key(text)]
		header = header || known && i < len(r.fields) && r.fields[i] == col
		if textfile.Trim(text) == "" {
			continue
		}
		if blank = false; i >= len(r.fields) && !r.sipp {
			r.problems.Add(r.at, "%s is beyond the header's last column", human.Excerpt(text))
		} else if strings.Count(text, "\n") > 0 && strings.Count(text, string(r.separator)) >= max(1, len(r.fields)-1) {
			r.problems.Add(r.at, "a quote is left open, and takes in the rows below")
		}
	}
	if blank || header { // a header recurs where files were joined
		return
	}
	for i, col := range r.fields {
		var text string
		if i < len(fields) {
			text = fields[i]
		}
		if col == ignored {
			continue
		}
		c, err := r.parse(col, text)
		if err != nil {
			r.problems.Add(r.at, "%s: %v", columnNames[col], err)
		}
		*r.cells[col].Reach(slab.Slot(r.rows)) = c
	}
	r.rows++
}

func (r *reader) parse(col column, text string) (cell, error) {
	if col == serviceKeyColumn {
		text = strings.TrimSuffix(textfile.Trim(text), ".0")
		key, err := strconv.ParseUint(text, 10, 31)
		if text == "" {
			return 0, nil
		} else if err != nil {
			return 0, fmt.Errorf("%s is not a whole number from 0 to 2147483647", human.Excerpt(text))
		}
		return cell(key + 1), nil
	}
	clean, err := textfile.CleanNumber(text)
	switch {
	case err != nil:
		return 0, err
	case clean == "" && (col == msisdnColumn || col == imsiColumn && !r.sipp):
		return 0, errors.New("is empty")
	case clean == "":
		return 0, nil
	case col == imsiColumn:
		err = CheckIMSI(clean)
	case col == msisdnColumn:
		err = CheckMSISDN(clean)
	}
	if err != nil {
		return 0, err
	}
	digits, err := number.TBCD.Parse(clean)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", human.Excerpt(text), err)
	}
	return r.pack(digits), nil
}

func checkDecimal(digits string) error {
	if strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return fmt.Errorf("%s must be digits only", human.Excerpt(digits))
	}
	return nil
}

// CheckMSISDN says what is wrong with a cleaned number, if anything.
func CheckMSISDN(digits string) error {
	if err := checkDecimal(digits); err != nil || len(digits) <= MaxMSISDN {
		return err
	}
	return fmt.Errorf("%s has more than %d digits", human.Excerpt(digits), MaxMSISDN)
}

// CheckIMSI says what is wrong with a cleaned IMSI, if anything.
func CheckIMSI(digits string) error {
	switch err := checkDecimal(digits); {
	case err != nil:
		return err
	case len(digits) < MinIMSI:
		return fmt.Errorf("%q has only %d digits, and an IMSI has %d or %d; did a spreadsheet drop its leading zeros?", digits, len(digits), MinIMSI, MaxIMSI)
	case len(digits) > MaxIMSI:
		return fmt.Errorf("%s has more than %d digits", human.Excerpt(digits), MaxIMSI)
	}
	return nil
}

// repeats counts the rows whose identity has been seen before.
func (t *Table) repeats() uint64 {
	col := msisdnColumn
	if !t.present[col] {
		col = imsiColumn
	}
	seen := make([]cell, t.rows)
	for i := range seen {
		seen[i] = t.cell(col, Index(i))
	}
	slices.Sort(seen)
	return t.rows - uint64(len(slices.Compact(seen)))
}
