package delimited

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

// Bounds on a file.
const (
	maxRowBytes  = 256 << 10
	headBytes    = 64 << 10
	maxHeadLines = 30   // how far down a header is looked for
	giveUpAfter  = 1000 // mistakes
)

// File is a table that is being read.
type File struct {
	Head     []string          // the first lines
	At       textfile.Place    // of the row in hand
	Width    int               // how many fields it has
	Problems textfile.Problems // the caller adds its own

	// Commented counts the lines that were skipped as comments, and yet look like rows.
	Commented      int
	FirstCommented textfile.Place

	in *bufio.Reader
}

// Open reads the start of a file. The source names it in messages.
func Open(source string, r io.Reader) (*File, error) {
	f := &File{At: textfile.Place{Source: source}, in: bufio.NewReaderSize(textfile.Decode(r), headBytes)}
	peeked, err := f.in.Peek(headBytes)
	head := string(peeked)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case strings.HasPrefix(head, "PK\x03\x04"), strings.HasPrefix(head, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a spreadsheet workbook; save it as CSV")
	case strings.HasPrefix(head, "\x1f\x8b"):
		return nil, errors.New("this is compressed; unpack it with gunzip")
	}
	f.Head = strings.SplitN(head, "\n", maxHeadLines+1)
	f.Head = f.Head[:min(len(f.Head), maxHeadLines)]
	return f, nil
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

// Rows gives the text of each row by column, in a slice that is used again. It
// passes over blank rows, comments and a header that recurs, and stops after
// many mistakes. A file can be read once.
func (f *File) Rows(s Schema, l *Layout) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for range l.Skip {
			_, _ = f.in.ReadSlice('\n') // these lines are within the head
		}
		in, row := &rowLimit{Reader: f.in}, make([]string, len(s))
		records := csv.NewReader(in)
		records.Comma, records.FieldsPerRecord, records.ReuseRecord = l.Separator, -1, true
		records.LazyQuotes, records.TrimLeadingSpace = true, l.Separator != '\t'
		f.At.Line = l.Skip
		for f.Problems.Len() < giveUpAfter {
			in.left = maxRowBytes
			fields, err := records.Read()
			if err != nil {
				if !errors.Is(err, io.EOF) {
					f.At.Line++
					f.Problems.Add(f.At, "%v", err)
				}
				return
			}
			line, _ := records.FieldPos(0)
			f.At.Line = l.Skip + line
			if !f.isRow(s, l, fields) {
				continue
			}
			f.Width = len(fields)
			clear(row)
			for i, column := range l.Fields[:min(len(l.Fields), len(fields))] {
				if column != Unused {
					row[column] = fields[i]
				}
			}
			if !yield(row) {
				return
			}
		}
	}
}

func (f *File) isRow(s Schema, l *Layout, fields []string) bool {
	if IsComment(fields) {
		f.noteComment(l, fields)
		return false
	}
	blank, header, hasFigure := true, false, l.hasFigure(fields)
	for i, text := range fields {
		wanted := i < len(l.Fields) && l.Fields[i] != Unused
		if text == "" || (text[0] <= ' ' || text[0] >= 0x7f) && textfile.Trim(text) == "" {
			continue
		}
		blank = false
		if wanted && text[0] >= '0' && text[0] <= '9' {
			continue
		}
		header = header || wanted && !hasFigure && l.isHeading(s, i, text) // as where files were joined
		if i >= len(l.Fields) && !l.Open {
			f.Problems.Add(f.At, "%s is beyond the header's last column", human.Excerpt(text))
		} else if strings.Contains(text, "\n") && strings.Count(text, string(l.Separator)) >= max(1, len(l.Fields)-1) {
			f.Problems.Add(f.At, "a quote is left open, and takes in the rows below")
		}
	}
	return !blank && !header
}

// hasFigure reports whether a wanted field starts and ends with a digit, as no heading does.
func (l *Layout) hasFigure(fields []string) bool {
	isDigit := func(c byte) bool { return c >= '0' && c <= '9' }
	for i, text := range fields[:min(len(fields), len(l.Fields))] {
		if l.Fields[i] != Unused && text != "" && isDigit(text[0]) && isDigit(text[len(text)-1]) {
			return true
		}
	}
	return false
}

func (l *Layout) isHeading(s Schema, field int, text string) bool {
	key, c := textfile.Key(text), &s[l.Fields[field]]
	is := func(name string) bool { return textfile.Key(name) == key }
	return key != "" && !IsNumber(text) && (is(c.Name) || slices.ContainsFunc(c.Synonyms, is) || field < len(l.Headings) && is(l.Headings[field]))
}

var (
	// cellError is what a spreadsheet shows, in any language, for a value that it lacks: #N/A, #DIV/0! and so on.
	cellError = regexp.MustCompile(`^#(N[/.]?[AVDB]|[¡¿]?[\pL/0-9_.]+[!?]|GETTING_DATA)$`)
	// serviceCode is a dialled string such as #31#0800123.
	serviceCode = regexp.MustCompile(`^#\d{2,3}[#*][\d*#+ ]*$`)
)

// IsComment is false for a row that only starts like one, or that has taken in
// the rows below it, so that neither is lost without a word.
func IsComment(fields []string) bool {
	if len(fields) == 0 || !strings.HasPrefix(fields[0], "#") {
		return false
	}
	first := textfile.Trim(fields[0])
	tooNarrow := len(fields) > 1 && len(first) > 2 && strings.Trim(first, "#") == "" && IsNumber(fields[1])
	return !tooNarrow && !cellError.MatchString(first) && !serviceCode.MatchString(first) &&
		!slices.ContainsFunc(fields, func(text string) bool { return strings.Contains(text, "\n") })
}

// noteComment counts a comment that fills the columns, unless it is plainly a row that was put out of use.
func (f *File) noteComment(l *Layout, fields []string) {
	if len(fields) < len(l.Fields) && !l.Open || l.Fields[0] != Unused && IsNumber(strings.TrimLeft(fields[0], "#")) {
		return
	}
	if slices.ContainsFunc(fields[1:], IsNumber) || len(fields[0]) > 2 && len(l.Fields) == 1 && strings.Trim(fields[0], "#") == "" {
		f.Commented++
		if f.Commented == 1 {
			f.FirstCommented = f.At
		}
	}
}

// IsNumber reports whether text is a telephone number or an IMSI, or was one before a spreadsheet rounded it.
func IsNumber(text string) bool {
	clean, err := textfile.CleanNumber(text)
	return err != nil || len(clean) >= 5 && strings.Trim(clean, "0123456789") == ""
}
