// Package delimited reads tables as spreadsheets and other systems export them:
// in any encoding that textfile knows, with commas, semicolons, tabs or bars,
// titles above the header, and columns under their usual names. It holds one
// row at a time.
//
// Open a File, have a Schema find the Layout in its Head, and range over Rows.
package delimited

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

// Column is one that the caller wants. Case, spaces and punctuation make no difference to a heading.
type Column struct {
	Name     string
	Synonyms []string // headings that mean the same as Name
	Usual    []string // headings that probably do, best first; used if there is no other
	Chosen   string   // by the user: a heading, a place counted from 1, or "none"
	Key      bool     // a header has at least one such column
}

// Schema is the wanted columns. The rest of the package knows each by its index here.
type Schema []Column

// Unused stands in a Layout for a field that is not wanted.
const Unused = -1

// Layout is how a file is arranged.
type Layout struct {
	Skip      int // lines before the data
	Separator rune
	Fields    []int    // the column of each, or Unused
	Headings  []string // of each field, if there is a header
	Open      bool     // a row may have more fields than these
	Guessed   bool     // a column was taken by one of its usual names
}

// Has reports whether the file has a column.
func (l *Layout) Has(column int) bool { return slices.Contains(l.Fields, column) }

const separators = ",;\t|"

// Split divides a line at whichever separator gives the most fields.
func Split(line string) (fields []string, separator rune) {
	separator = ','
	for _, s := range separators {
		if f := splitAt(line, s); len(f) > len(fields) {
			fields, separator = f, s
		}
	}
	return fields, separator
}

func splitAt(line string, separator rune) []string {
	r := csv.NewReader(strings.NewReader(line))
	r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, true, separator != '\t'
	fields, _ := r.Read() // a line that does not parse is no header
	return fields
}

// FindHeader takes the line that names the most columns. An error is about line Skip.
func (s Schema) FindHeader(lines []string) (best Layout, found bool, err error) {
	most := 0
	for i, line := range lines {
		for _, separator := range separators {
			l := Layout{Skip: i + 1, Separator: separator, Headings: splitAt(line, separator)}
			score, mistake := s.match(&l)
			if score > most {
				most, best, err = score, l, mistake
			}
		}
	}
	if most == 0 {
		return best, false, nil
	}
	if err == nil {
		err = s.Place(&best)
	}
	return best, true, err
}

// match fills in the fields from the headings. The score is 0 if they are no header.
func (s Schema) match(l *Layout) (score int, err error) {
	l.Fields = slices.Repeat([]int{Unused}, len(l.Headings))
	keys := make([]string, len(l.Headings))
	for i, heading := range l.Headings {
		l.Headings[i], keys[i] = textfile.Trim(heading), textfile.Key(heading)
	}
	take := func(column int, names ...string) (taken int) {
		for i, key := range keys {
			if key != "" && l.Fields[i] == Unused && slices.ContainsFunc(names, func(name string) bool { return textfile.Key(name) == key }) {
				l.Fields[i] = column
				taken++
			}
		}
		if taken > 1 {
			err = fmt.Errorf("the header has two columns for %s", s[column].Name)
		}
		return taken
	}
	const sure, probable = 3, 2
	for i, c := range s {
		if c.place() == 0 && !c.isLeftOut() {
			score += sure * take(i, c.Chosen)
		}
	}
	for i, c := range s {
		if c.Chosen == "" {
			score += sure * take(i, append([]string{c.Name}, c.Synonyms...)...)
		}
	}
	for i, c := range s {
		for _, name := range c.Usual {
			if c.Chosen == "" && !l.Has(i) && take(i, name) > 0 {
				score, l.Guessed = score+probable, true
			}
		}
	}
	if !slices.ContainsFunc(l.Fields, func(column int) bool { return column != Unused && s[column].Key }) {
		return 0, nil
	}
	return score, err
}

func (c *Column) isLeftOut() bool { return strings.EqualFold(c.Chosen, "none") }

// place is the one that the user chose, from 1, or else 0.
func (c *Column) place() int {
	n, _ := strconv.ParseUint(c.Chosen, 10, 15)
	return int(n)
}

// KeyPlace is the field, from 0, that the user chose for a key column.
func (s Schema) KeyPlace() (field int, ok bool) {
	for _, c := range s {
		if c.Key && c.place() > 0 {
			return c.place() - 1, true
		}
	}
	return 0, false
}

// Place moves the columns to the places that the user chose, and makes sure of those chosen by heading.
func (s Schema) Place(l *Layout) error {
	for i, c := range s {
		if at := slices.Index(l.Fields, i); at >= 0 && (c.place() > 0 || c.isLeftOut()) {
			l.Fields[at] = Unused
		}
	}
	for i, c := range s {
		switch at := c.place() - 1; {
		case at >= len(l.Fields):
			return fmt.Errorf("column %s is chosen for %s, but there are only %d", c.Chosen, c.Name, len(l.Fields))
		case at >= 0 && l.Fields[at] != Unused && s[l.Fields[at]].Chosen != "":
			return fmt.Errorf("column %s is chosen for both %s and %s", c.Chosen, s[l.Fields[at]].Name, c.Name)
		case at >= 0:
			l.Fields[at] = i
		case c.Chosen == "" || c.isLeftOut() || l.Has(i):
		case len(l.Headings) == 0:
			return fmt.Errorf("no header has a column %s for %s; give its place, counted from 1", human.Excerpt(c.Chosen), c.Name)
		default:
			return fmt.Errorf("there is no column %s for %s; %s", human.Excerpt(c.Chosen), c.Name, human.Suggest(c.Chosen, l.Headings))
		}
	}
	return nil
}

// Unknown lists the headings that are not used, other than those that the user has set aside.
func (s Schema) Unknown(l *Layout) (headings []string) {
	for i, heading := range l.Headings {
		key := textfile.Key(heading)
		isSetAside := slices.ContainsFunc(s, func(c Column) bool {
			return c.isLeftOut() && slices.ContainsFunc(slices.Concat([]string{c.Name}, c.Synonyms, c.Usual), func(name string) bool { return textfile.Key(name) == key })
		})
		if l.Fields[i] == Unused && key != "" && !isSetAside {
			headings = append(headings, heading)
		}
	}
	return headings
}
