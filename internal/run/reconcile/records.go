package reconcile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/input/delimited"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/output/spool"
	"github.com/capload/capload/internal/run/measure"
)

// The columns of the records that are read. Those up to usedSeconds must be there.
const (
	recordMSISDN = iota
	recordStarted
	recordAnswered
	usedSeconds
	recordEnded
	recordIMSI
	recordReference
	recordType
	recordKind
	recordEnding
	recordFailure
	grantedSeconds
	usedOctets
	grantedOctets
	reportedSeconds
)

var recordsSchema = delimited.Schema{
	recordMSISDN: {Name: "msisdn", Key: true}, recordStarted: {Name: "started"}, recordAnswered: {Name: "answered"}, usedSeconds: {Name: "used_seconds"},
	recordEnded: {Name: "ended"}, recordIMSI: {Name: "imsi"}, recordReference: {Name: "call_reference"}, recordType: {Name: "type"},
	recordKind: {Name: "kind"}, recordEnding: {Name: "ending"}, recordFailure: {Name: "failure"}, grantedSeconds: {Name: "granted_seconds"},
	usedOctets: {Name: "used_octets"}, grantedOctets: {Name: "granted_octets"}, reportedSeconds: {Name: "reported_seconds"},
}

// maxTypes bounds the call types that are told apart. The rest count as the last.
const maxTypes = 256

// recordsSide is what capload says happened.
type recordsSide struct {
	*Options
	byIMSI bool

	entries     sorter // by reference
	rows        int
	types       []string
	starts      span[instant]
	lastEnd     instant // of the calls that the SCP followed
	longest     millis  // likewise
	drained     bool    // a call was hung up at the end of its run
	subscribers span[uint64]
	notes       []string
}

// read sends the time of the first call, as soon as it is known.
func (r *recordsSide) read(began chan<- instant) error {
	for _, path := range r.Records {
		t, err := openTable(path, recordsSchema)
		if err != nil {
			return err
		}
		err = r.readTable(t, began)
		t.close()
		if err != nil {
			return err
		}
	}
	return r.entries.failure()
}

func (r *recordsSide) readTable(t *table, began chan<- instant) (err error) {
	t.layout, _, err = t.schema.FindHeader(t.Head)
	if err != nil {
		return fmt.Errorf("%s:%d: %w", t.path, t.layout.Skip, err)
	}
	for column := range usedSeconds + 1 {
		if !t.has(column) {
			return fmt.Errorf("%s is not a file of call records: it has no column %s. Give the file from --records first, and the SCP's export second", t.path, t.schema[column].Name)
		}
	}
	p := recordParser{recordsSide: r, table: t, dates: dates{zone: time.UTC}, timesGrants: t.has(grantedSeconds)}
	notes, err := t.each(p.parse, func(e *entry) {
		if r.rows == 0 {
			began <- e.at
		}
		r.keep(e)
	})
	r.notes = append(r.notes, notes...)
	return err
}

func (r *recordsSide) keep(e *entry) {
	r.rows++
	r.starts.include(e.at)
	r.subscribers.include(e.subscriber)
	r.lastEnd = max(r.lastEnd, e.at)
	if e.is(granted) {
		r.lastEnd = max(r.lastEnd, e.when(End))
		r.longest = max(r.longest, millis(e.endedAfter))
	}
	r.entries.add(referenceKey(e, r.rows), e)
}

// stopShort reports whether the records end with calls still coming, as when capload was killed.
// A run that ends in order waits for its last calls, or hangs them up.
func (r *recordsSide) stopShort() bool {
	return !r.drained && 3*r.lastEnd.since(r.starts.last) < r.longest
}

// referenceKey spreads the entries that have no reference, so that they make no one great group.
func referenceKey(e *entry, row int) uint64 {
	if e.is(hasReference) {
		return e.reference
	}
	return uint64(row)
}

type recordParser struct {
	*recordsSide
	table       *table
	dates       dates
	timesGrants bool
}

func (p *recordParser) parse(row []string, e *entry) error {
	var firstErr error
	check := func(column int, err error) {
		if err != nil && firstErr == nil {
			firstErr = p.table.cellError(column, row, err)
		}
	}
	amount := func(column int, unit float64) int64 {
		v, err := parseDecimal(row[column], unit == 1)
		check(column, err)
		return int64(math.Round(v * unit))
	}
	after := func(column int) (ms uint32, given bool) {
		t, err := p.dates.parse(row[column])
		check(column, err)
		return uint32(min(max(0, t.since(e.at)), math.MaxUint32)), t != 0
	}
	var err error
	e.at, err = p.dates.parse(row[recordStarted])
	if err == nil && e.at == 0 {
		err = errors.New("is no time")
	}
	check(recordStarted, err)
	identity := recordMSISDN
	if p.byIMSI {
		identity = recordIMSI
	}
	e.subscriber, err = parseSubscriber(row[identity])
	check(identity, err)
	e.length, e.octets = millis(amount(usedSeconds, 1000)), amount(usedOctets, 1)
	var isAnswered bool
	e.answeredAfter, isAnswered = after(recordAnswered)
	e.endedAfter, _ = after(recordEnded)
	e.endedAfter = max(e.endedAfter, e.answeredAfter+uint32(e.length))
	e.setReference(row[recordReference], p.Method)
	e.mark(answered, isAnswered)
	// An ApplyCharging of INAP may ask for a report, and set no limit.
	e.mark(granted, !p.timesGrants || amount(grantedSeconds, 1000) > 0 || amount(grantedOctets, 1) > 0 || amount(reportedSeconds, 1000) > 0)
	e.mark(failed, textfile.Trim(row[recordFailure]) != "")
	e.mark(message, strings.HasPrefix(row[recordKind], "sms") || row[recordKind] == "ussd")
	e.mark(ussd, row[recordKind] == "ussd")
	e.mark(data, strings.HasPrefix(row[recordKind], "gprs"))
	p.drained = p.drained || row[recordEnding] == measure.ByDrain.String()
	e.typ = p.typeOf(spool.ReadText(row[recordType]))
	e.mark(excluded, len(p.Types) > 0 && !slices.Contains(p.Types, p.types[e.typ]))
	return firstErr
}

func (e *entry) mark(t traits, so bool) {
	if so {
		e.traits |= t
	}
}

func (e *entry) setReference(text string, m Method) {
	if m == Best || m == ByReference {
		var ok bool
		e.reference, ok = parseReference(text)
		e.mark(hasReference, ok)
	}
}

func (r *recordsSide) typeOf(name string) uint16 {
	i := slices.Index(r.types, name)
	if i < 0 && len(r.types) < maxTypes {
		r.types = append(r.types, strings.Clone(name))
	}
	if i < 0 {
		i = len(r.types) - 1
	}
	return uint16(i)
}
