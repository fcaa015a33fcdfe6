package delimited_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/capload/capload/internal/input/delimited"
	"github.com/capload/capload/internal/testkit"
)

var records = delimited.Schema{{Name: "caller", Usual: []string{"a number"}, Key: true}, {Name: "duration", Synonyms: []string{"seconds"}}}

func open(t *testing.T, r io.Reader) (*delimited.File, *delimited.Layout) {
	f := testkit.Must(delimited.Open("export", r))
	l, found, err := records.FindHeader(f.Head)
	testkit.Equal(t, "header", fmt.Sprint(found, err), "true <nil>")
	return f, &l
}

func TestRowsComeByColumnWithTheirLinesHoweverTheyWereSaved(t *testing.T) {
	const header = "Note;Seconds;A-Number\n"
	for name, text := range testkit.Savings("Export, May\n" + header + "\"a; b\";12,5;4477\n;;\n# joined\n" + header + "c;;4478\n") {
		f, l := open(t, strings.NewReader(text))
		var got string
		for row := range f.Rows(records, l) {
			got += fmt.Sprintf("%s %q ", f.At, row)
		}
		testkit.Equal(t, name, got, `export:3 ["4477" "12,5"] export:7 ["4478" ""] `)
		testkit.Equal(t, name, fmt.Sprint(records.Unknown(l), f.Problems.Err()), "[Note] <nil>")
	}
}

func TestRowsComeBeforeTheFileHasBeenRead(t *testing.T) {
	in := strings.NewReader("caller\n" + strings.Repeat("4477\n", 1<<20))
	f, l := open(t, in)
	for range f.Rows(records, l) {
		break
	}
	testkit.Between(t, "bytes read", in.Size()-int64(in.Len()), 1, 256<<10)
}
