package reconcile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/delimited"
	"github.com/capload/capload/internal/input/textfile"
)

// exportSide is what the SCP says it charged.
type exportSide struct {
	*Options
	byIMSI bool

	entries     sorter // by reference
	rows        int
	references  int // rows that have one
	times       int // likewise
	subscribers span[uint64]
	timeStep    millis // what all of its times are multiples of, up to a minute
	lengthStep  millis // and all of its durations
	octetUnit   int64
	columns     []ColumnUse // of the first file
	notes       []string
}

// open reads as far as the header.
func (x *exportSide) open(path string) (*table, error) {
	t, err := openTable(path, x.Columns.schema())
	if err != nil {
		return nil, err
	}
	if err := x.findLayout(t); err != nil {
		t.close()
		return nil, fmt.Errorf("%s: %w", textfile.Place{Source: path, Line: t.layout.Skip}, err)
	}
	return t, nil
}

func (x *exportSide) findLayout(t *table) error {
	layout, found, err := t.schema.FindHeader(t.Head)
	_, placed := t.schema.KeyPlace()
	if !found && placed {
		layout = unnamedLayout(t.Head)
		err = t.schema.Place(&layout)
	}
	t.layout = layout
	headings := "its columns are " + human.Excerpt(strings.Join(layout.Headings, ", "))
	switch {
	case err != nil:
		return err
	case strings.TrimSpace(strings.Join(t.Head, "")) == "":
		return errors.New("the file is empty")
	case !found && !placed:
		return errors.New("no header names a subscriber, a call reference or a duration; give their headings or places, as in --msisdn-column 2 --duration-column 5")
	case slices.Contains(layout.Headings, "used_seconds") && !t.has(durationColumn):
		return errors.New("this is a file of call records; give the records first, and the SCP's export second")
	case !t.has(durationColumn):
		return fmt.Errorf("no column is known to be the duration; name it with --duration-column (%s)", headings)
	case !t.has(msisdnColumn) && !t.has(imsiColumn) && !t.has(referenceColumn):
		return fmt.Errorf("no column is known to be the subscriber or the call reference; name one with --msisdn-column, --imsi-column or --reference-column (%s)", headings)
	case x.Method == ByReference && !t.has(referenceColumn):
		return fmt.Errorf("--match reference: no column is known to be the call reference; name it with --reference-column (%s)", headings)
	case x.Method == ByTime && !t.has(startColumn) && !t.has(dateColumn):
		return fmt.Errorf("--match time: no column is known to be the time; name it with --start-column (%s)", headings)
	case (x.Method == ByTime || x.Method == ByTotals) && !t.has(msisdnColumn) && !t.has(imsiColumn):
		return fmt.Errorf("--match %s: no column is known to be the subscriber; name it with --msisdn-column (%s)", x.Method, headings)
	}
	return nil
}

// unnamedLayout is for a file whose columns are given by place. Its rows start at the first line that has a long number.
func unnamedLayout(head []string) delimited.Layout {
	for i, line := range head {
		fields, separator := delimited.Split(line)
		if len(fields) > 1 && slices.ContainsFunc(fields, func(text string) bool { return delimited.IsNumber(text) || len(text) == 16 && isReference(text) }) {
			return delimited.Layout{Skip: i, Separator: separator, Fields: slices.Repeat([]int{delimited.Unused}, len(fields)), Open: true}
		}
	}
	return delimited.Layout{Separator: ','}
}

// read takes the files. Near is a time in the run.
func (x *exportSide) read(first *table, near instant) error {
	x.timeStep, x.lengthStep = minute, minute
	err := x.readTable(first, near)
	for _, path := range x.CDRs[1:] {
		if err != nil {
			return err
		}
		var t *table
		t, err = x.open(path)
		if err == nil {
			err = x.readTable(t, near)
			t.close()
		}
	}
	return cmp.Or(err, x.entries.failure())
}

func (x *exportSide) readTable(t *table, near instant) error {
	p := cdrParser{
		exportSide: x, table: t, identity: msisdnColumn, dates: dates{zone: x.Zone, near: near}, hasOctets: t.has(octetsColumn),
		unit:   cmp.Or(x.Unit, unitOf(timeUnits, t.heading(durationColumn), time.Second)),
		octets: cmp.Or(x.OctetUnit, unitOf(octetUnits, t.heading(octetsColumn), 1)),
	}
	if x.byIMSI {
		p.identity = imsiColumn
	}
	if !t.has(p.identity) && !t.has(referenceColumn) {
		return fmt.Errorf("%s has no column for the %s, which %s has", t.path, t.schema[p.identity].Name, x.CDRs[0])
	}
	x.octetUnit = max(x.octetUnit, p.octets)
	if x.columns == nil {
		x.columns = p.describe()
	}
	notes, err := t.each(p.parse, x.keep)
	x.notes = append(x.notes, notes...)
	return err
}

func (x *exportSide) keep(e *entry) {
	x.rows++
	if e.is(hasReference) {
		x.references++
	}
	if e.at != 0 {
		x.times++
	}
	x.subscribers.include(e.subscriber)
	x.timeStep, x.lengthStep = commonStep(x.timeStep, millis(e.at)), commonStep(x.lengthStep, e.length)
	x.entries.add(referenceKey(e, x.rows), e)
}

// commonStep lowers a step from a minute to a second, and to a tenth, until it divides v.
func commonStep(step, v millis) millis {
	switch {
	case step == tenth || v%step == 0:
		return step
	case v%second == 0:
		return second
	}
	return tenth
}

type cdrParser struct {
	*exportSide
	table     *table
	identity  int
	dates     dates
	unit      time.Duration
	octets    int64
	hasOctets bool
}

func (p *cdrParser) describe() (columns []ColumnUse) {
	add := func(column int, as string) {
		if p.table.has(column) {
			columns = append(columns, ColumnUse{Heading: p.table.heading(column), As: as})
		}
	}
	add(p.identity, strings.ToUpper(p.table.schema[p.identity].Name))
	add(referenceColumn, "call reference")
	add(dateColumn, "date")
	add(startColumn, "time")
	add(durationColumn, "duration in "+cmp.Or(map[time.Duration]string{time.Second: "seconds", time.Minute: "minutes", time.Millisecond: "ms"}[p.unit], "units of "+p.unit.String()))
	add(octetsColumn, "volume")
	return columns
}

func (p *cdrParser) parse(row []string, e *entry) (err error) {
	e.setReference(row[referenceColumn], p.Method)
	e.subscriber, err = parseSubscriber(row[p.identity])
	switch {
	case e.is(hasReference): // which is enough
	case errors.Is(err, errRounded):
		return p.table.cellError(p.identity, row, err)
	case e.subscriber == 0:
		return errNoCall
	}
	e.length, err = parseLength(row[durationColumn], p.unit, p.table.layout.Separator)
	if err != nil {
		return p.table.cellError(durationColumn, row, err)
	}
	volume, err := parseDecimal(row[octetsColumn], p.octets == 1)
	if err != nil {
		return p.table.cellError(octetsColumn, row, err)
	}
	e.octets = int64(math.Round(volume * float64(p.octets)))
	e.mark(metered, p.hasOctets)
	return p.parseTime(row, e)
}

func (p *cdrParser) parseTime(row []string, e *entry) (err error) {
	column, text := startColumn, row[startColumn]
	switch date := row[dateColumn]; {
	case date == "":
	case text == "":
		column, text = dateColumn, date
	case isTimeOfDay(text):
		text = date + " " + text
	}
	e.at, err = p.dates.parse(text)
	if err != nil && !errors.Is(err, errDateOnly) {
		return fmt.Errorf("%w; to do without, give --%s-column none", p.table.cellError(column, row, err), map[int]string{startColumn: "start", dateColumn: "date"}[column])
	}
	return nil
}
