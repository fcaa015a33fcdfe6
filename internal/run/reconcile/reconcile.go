// Package reconcile sets capload's call records beside an SCP's CDR export.
//
//	records ─► sort by reference ─┐          ┌─► sort by subscriber ─┐
//	                              ├─► match ─┤      what is left     ├─► match by time, or totals
//	CDRs ────► sort by reference ─┘     │    └─► sort by subscriber ─┘     │
//	                                    └───────────► ledger ◄─────────────┘
//
// The sorts spill to temporary files, so memory does not grow with the input.
package reconcile

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/capload/capload/internal/human"
)

// Method is a way of matching.
type Method string

// The methods, best first.
const (
	Best        Method = "auto"
	ByReference Method = "reference"
	ByTime      Method = "time"
	ByTotals    Method = "totals"
)

// Columns is the user's choice among the export's: a heading, a place counted
// from 1, or "none". Where it is empty the header decides.
type Columns struct{ MSISDN, IMSI, Reference, Start, Date, Duration, Octets string }

// Options says what to compare, and how the export is to be read.
type Options struct {
	Records, CDRs []string // files
	Types         []string // the call types that the export covers; none is all
	Columns       Columns
	Method        Method

	Unit      time.Duration // of a duration; 0 goes by its heading, or else is a second
	OctetUnit int64         // likewise
	Zone      *time.Location
	Prefix    string // what the export's numbers lack, or have besides
	Rounding  Rounding

	Offset *time.Duration // how far the SCP's clock is ahead; nil finds it
	Window time.Duration  // how far a CDR's time may then be from its call's

	Tolerance   time.Duration // of one call
	MaxWrong    float64       // the share of calls that may be wrong
	AllAnswered bool          // a CDR is due even if the SCP granted nothing
	Examples    int           // of each finding
}

// Defaults returns the options for an export in seconds and UTC.
func Defaults() Options {
	return Options{Method: Best, Zone: time.UTC, Window: 5 * time.Second, Tolerance: time.Second, Examples: 5}
}

// job is one reconciliation.
type job struct {
	Options
	records recordsSide
	export  exportSide
	ledger  *ledger
	skew    skew

	// What references have not settled.
	calls, cdrs    sorter
	ourReferences  bool // the export has some
	listsFreeCalls bool // it has CDRs for calls that cost nothing
}

// Run compares the two sides. An error means that they could not be compared.
func Run(o Options) (*Result, error) {
	j := &job{Options: o}
	j.records.Options, j.export.Options = &j.Options, &j.Options
	defer j.close()
	if err := distinct(slices.Concat(o.Records, o.CDRs)); err != nil {
		return nil, err
	}
	if err := j.read(); err != nil {
		return nil, err
	}
	j.ledger = newLedger(j)
	if err := j.matchReferences(); err != nil {
		return nil, err
	}
	if err := j.matchSubscribers(); err != nil {
		return nil, err
	}
	r := j.result()
	if r.Checked.Calls == 0 {
		return nil, fmt.Errorf("nothing could be checked: of %s, %s failed, the SCP granted no time to %s (see --all-answered), and the rest needed no CDR",
			human.Plural(r.Records, "call"), human.Count(r.Failed.Calls), human.Count(r.NotGranted.Calls))
	}
	return r, nil
}

func (j *job) close() {
	for _, s := range []*sorter{&j.records.entries, &j.export.entries, &j.calls, &j.cdrs} {
		s.close()
	}
}

// distinct refuses a file that is named twice, which would double every call in it.
func distinct(paths []string) error {
	var seen []os.FileInfo
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			return fmt.Errorf("%s is given twice", path)
		}
		seen = append(seen, info)
	}
	return nil
}

// read takes both sides at once. The export's header says which identity to
// keep of the records, and their first date says how to read the export's.
func (j *job) read() error {
	first, err := j.export.open(j.CDRs[0])
	if err != nil {
		return err
	}
	j.export.byIMSI = !first.has(msisdnColumn) && first.has(imsiColumn)
	j.records.byIMSI = j.export.byIMSI
	began := make(chan instant, 1)
	var recordsErr error
	var reading sync.WaitGroup
	reading.Go(func() {
		defer close(began)
		recordsErr = j.records.read(began)
	})
	if near, ok := <-began; ok {
		err = j.export.read(first, near)
	}
	first.close()
	reading.Wait()
	switch {
	case recordsErr != nil || err != nil:
		return errors.Join(recordsErr, err)
	case j.records.rows == 0:
		return fmt.Errorf("%s has no calls", j.Records[0])
	}
	for _, name := range j.Types {
		if !slices.Contains(j.records.types, name) {
			return fmt.Errorf("--type: the records have no call of type %s; %s", human.Excerpt(name), human.Suggest(name, j.records.types))
		}
	}
	return nil
}
