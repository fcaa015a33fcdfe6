package reconcile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/delimited"
	"github.com/capload/capload/internal/input/textfile"
)

// table is a file of either side.
type table struct {
	*delimited.File
	path   string
	schema delimited.Schema
	layout delimited.Layout
	file   *os.File
	end    ending
}

// ending reads a file, and notes how it ends.
type ending struct {
	io.Reader
	cut      bool // its gzip stream stops short
	openLine bool // no line end follows the last row
}

func (e *ending) Read(b []byte) (int, error) {
	n, err := e.Reader.Read(b)
	for i := n - 1; i >= 0; i-- {
		if b[i] != 0 { // which UTF-16 puts after a line end
			e.openLine = b[i] != '\n' && b[i] != '\r'
			break
		}
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		e.cut, err = true, io.EOF
	}
	return n, err
}

// openTable unpacks a file that is compressed, whatever its name.
func openTable(path string, schema delimited.Schema) (*table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	in := bufio.NewReaderSize(file, 64<<10)
	t := &table{path: path, schema: schema, file: file, end: ending{Reader: in}}
	if magic, _ := in.Peek(2); string(magic) == "\x1f\x8b" {
		t.end.Reader, err = gzip.NewReader(in)
	}
	if err == nil {
		t.File, err = delimited.Open(path, &t.end)
	}
	if err != nil {
		t.close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

func (t *table) close() { t.file.Close() }

func (t *table) has(column int) bool { return t.layout.Has(column) }

// heading is what the file calls a column, or "" if it has none.
func (t *table) heading(column int) string {
	for i, c := range t.layout.Fields {
		switch {
		case c != column:
		case i < len(t.layout.Headings):
			return t.layout.Headings[i]
		default:
			return fmt.Sprint("column ", i+1)
		}
	}
	return ""
}

// errNoCall is for a row that names nobody, as a line of totals does.
var errNoCall = errors.New("the row has neither a subscriber's number nor a call reference")

// maxFooter is how many such rows may close a file.
const maxFooter = 5

// each parses every row, and keeps it once it is known not to have been cut
// short by the end of the file. It returns what the user should know.
func (t *table) each(parse func([]string, *entry) error, keep func(*entry)) (notes []string, err error) {
	var last struct {
		entry
		at    textfile.Place
		err   error
		short bool
	}
	var footer []textfile.Place
	settle := func() {
		switch {
		case last.at.Line == 0:
		case errors.Is(last.err, errNoCall) && len(footer) < maxFooter:
			footer = append(footer, last.at)
		case last.err != nil:
			t.Problems.Add(last.at, "%v", last.err)
		default:
			for _, at := range footer {
				t.Problems.Add(at, "%v", errNoCall)
			}
			footer = nil
			keep(&last.entry)
		}
	}
	for row := range t.Rows(t.schema, &t.layout) {
		settle()
		last.entry, last.at, last.short = entry{}, t.At, t.Width < len(t.layout.Fields)
		last.err = parse(row, &last.entry)
	}
	switch {
	case t.end.openLine && (t.end.cut || last.short) && last.at.Line > 0:
		notes = append(notes, fmt.Sprintf("%s: the file stops in the middle of this row, which is left out", last.at))
	case t.end.cut:
		notes = append(notes, fmt.Sprintf("%s is cut short, and was read as far as it goes", t.path))
		settle()
	default:
		settle()
	}
	if len(footer) > 0 {
		notes = append(notes, fmt.Sprintf("%s: taken for a footer, and left out: %s", footer[0], human.Plural(len(footer), "row")))
	}
	if t.Commented > 0 {
		notes = append(notes, fmt.Sprintf("%s: taken for comments, and left out: %s", t.FirstCommented, human.Plural(t.Commented, "row")))
	}
	return notes, t.Problems.Err()
}

// cellError says which cell could not be read.
func (t *table) cellError(column int, row []string, err error) error {
	return fmt.Errorf("%s: %s %w", t.heading(column), human.Excerpt(row[column]), err)
}
