package subscriber

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/delimited"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/wire/number"
)

// MaxRows bounds a file.
const MaxRows = 100_000_000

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
	return LoadColumns(path, Mapping{}, problems)
}

// LoadColumns is Load with the user's choice of columns.
func LoadColumns(path string, m Mapping, problems *textfile.Problems) (t *Table, warnings []string) {
	r := read(path, m.schema())
	if r.Problems.Len() > 0 && r.Guessed {
		schema := m.schema()
		for col := range columns {
			if !r.numeric[col] { // a column called Phone may hold the handset's make
				schema[col].Usual = nil
			}
		}
		if plain := read(path, schema); plain.Problems.Len() == 0 {
			first, _, _ := strings.Cut(r.Problems.Error(), "\n")
			r, warnings = plain, []string{first + "; that column has no numbers, so it is not used"}
		}
	}
	if r.Problems.Len() > 0 {
		problems.Include(&r.Problems)
		return nil, nil
	}
	return r.Table, append(warnings, r.warnings()...)
}

type reader struct {
	*Table
	*delimited.File
	layout
	schema  delimited.Schema
	numeric [columns]bool // a number has been seen in it, whole or damaged
}

func read(path string, schema delimited.Schema) *reader {
	r := &reader{Table: new(Table), File: &delimited.File{At: textfile.Place{Source: path}}, schema: schema}
	if err := r.readFile(path); err != nil {
		r.Problems.Add(r.At, "%v", err)
	}
	return r
}

func (r *reader) readFile(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return errors.New("is a folder")
	}
	f, err := os.Open(path)
	if err != nil {
		return errors.Unwrap(err)
	}
	defer f.Close()
	file, err := delimited.Open(path, f)
	if err != nil {
		return err
	}
	r.File = file
	r.layout, err = findLayout(r.schema, r.Head)
	if err != nil {
		r.At.Line = r.Skip
		return err
	}
	if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() {
		r.Guessed = false // a pipe cannot be read again without the guess
	}
	for col := range columns {
		r.present[col] = r.Has(int(col))
	}
	r.Random = r.random
	for row := range r.File.Rows(r.schema, &r.Layout) {
		if r.rows == MaxRows {
			return fmt.Errorf("a file may have at most %s rows", human.Count(MaxRows))
		}
		r.addRow(row)
	}
	switch {
	case r.rows > 0 || r.Problems.Len() > 0:
		return nil
	case r.Commented > 0:
		return errors.New("there are no subscribers below the header: a row that starts with # is a comment")
	}
	return errors.New("there are no subscribers below the header")
}

func (r *reader) addRow(row []string) {
	for col := range columns {
		if !r.present[col] {
			continue
		}
		c, err := r.parse(col, row[col])
		r.numeric[col] = r.numeric[col] || c != 0 || strings.HasPrefix(row[col], "#") || delimited.IsNumber(row[col])
		if err != nil {
			r.Problems.Add(r.At, "%s: %v", r.schema[col].Name, err)
		}
		*r.cells[col].Reach(slab.Slot(r.rows)) = c
	}
	r.rows++
}

func (r *reader) warnings() (warnings []string) {
	path, names := r.At.Source, []string{}
	for _, c := range r.schema {
		names = append(names, c.Name)
	}
	warn := func(format string, args ...any) {
		warnings = append(warnings, human.Text(fmt.Sprintf(format, args...)))
	}
	unknown := r.schema.Unknown(&r.Layout)
	for _, heading := range unknown[:min(len(unknown), textfile.MaxProblems)] {
		warn("%s: column %s is not used; %s", path, human.Excerpt(heading), human.Suggest(heading, names))
	}
	for _, col := range []column{msisdnColumn, imsiColumn} {
		c := r.schema[col]
		if !r.present[col] && c.Chosen == "" && (len(unknown) > 0 || col == msisdnColumn && r.present[callingColumn]) {
			warn("%s: no column is known as the %s, so each subscriber gets one made up from subscribers.%[2]s; set subscribers.columns.%[2]s to its heading, or to none", path, c.Name)
		}
	}
	if first := r.digits(msisdnColumn, 0); r.Headings == nil && r.schema[msisdnColumn].Chosen == "" && first.Len() == MaxIMSI {
		warn("%s: with no header the first column is read as the msisdn, but %s is as long as an IMSI; add a header, or give subscribers.columns", path, first)
	}
	if r.Commented > 0 {
		warn("%s: a line that starts with # is a comment, so this is left out with all like it, %s in all; remove the #, or the line", r.FirstCommented, human.Plural(r.Commented, "row"))
	}
	if n := r.repeats(); n > 0 {
		warn("%s: %s repeat an earlier subscriber, who may therefore be in two calls at once", path, human.Plural(n, "row"))
	}
	return warnings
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
	clean = strings.TrimSuffix(clean, ".0") // as from a column of floating-point numbers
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
	if clean[0] == '0' {
		r.Zeros.note(col, Zero{r.At.Line, clean})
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
