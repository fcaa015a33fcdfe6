// Package runfolder writes a run's files as it goes, and reads them back.
//
// Files that are rewritten are replaced whole, and files that grow take whole
// entries, so a kill or a full disk leaves every one of them readable.
package runfolder

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// The files of a run.
const (
	ProfileFile    = "profile.yaml"
	SummaryFile    = "summary.json"
	StateFile      = "state.json"
	HistoryFile    = "history.json"
	TimeseriesFile = "timeseries.csv"
	LatencyFile    = "latency.hlog"
	EventsFile     = "events.log"
	FailuresFile   = "failures.pcap"
)

var files = []string{ProfileFile, SummaryFile, StateFile, HistoryFile, TimeseriesFile, LatencyFile, EventsFile, FailuresFile}

// Parent holds the folders of runs that were given none.
const Parent = "capload-runs"

// Format is the version of state.json and history.json.
const Format = 1

const (
	checkpointEvery = 2 * time.Second
	maxHistoryEvery = time.Minute
)

type state struct {
	Format int `json:"format"`
	*measure.Record
}

type history struct {
	Format  int              `json:"format"`
	History measure.History  `json:"history"`
	Samples []measure.Sample `json:"samples"`
}

// Folder is a run folder being written.
type Folder struct {
	Path string

	series     *series
	events     *growing
	failures   *failures
	checkpoint time.Duration
	historyAt  time.Duration
}

// CheckFree says whether a run could be written to path without harming another.
func CheckFree(path string) error {
	if path == "" {
		return nil
	}
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, not a folder", path)
	}
	for _, name := range files {
		if _, err := os.Lstat(filepath.Join(path, name)); err == nil {
			return fmt.Errorf("%s already has a %s, and a run is never overwritten; name another folder", path, name)
		}
	}
	return nil
}

// Reserve makes the folder at path or, if that is empty, a new dated one. Until
// Begin, it stays empty.
func Reserve(path, name string) (*Folder, error) {
	if path != "" {
		if err := CheckFree(path); err != nil {
			return nil, err
		}
		return &Folder{Path: path}, os.MkdirAll(path, 0o777)
	}
	if err := os.MkdirAll(Parent, 0o777); err != nil {
		return nil, err
	}
	stem := filepath.Join(Parent, time.Now().Format("2006-01-02_15-04-05_")+safeName(name))
	for i, path := 2, stem; ; i, path = i+1, fmt.Sprintf("%s_%d", stem, i) {
		if err := os.Mkdir(path, 0o777); !errors.Is(err, os.ErrExist) {
			return &Folder{Path: path}, err
		}
	}
}

// Abandon removes a dated folder in which no run began.
func (f *Folder) Abandon() {
	if filepath.Dir(f.Path) == Parent && f.series == nil {
		_ = os.Remove(f.Path) // only if it is empty
	}
}

func safeName(name string) string {
	safe := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' {
			return r
		}
		return '-'
	}, name)
	return safe[:min(len(safe), 40)]
}

// ErrTaken means that another run began in the folder first.
var ErrTaken = errors.New("another run has begun in this folder")

// Begin claims the folder by writing the resolved profile. After any error but
// ErrTaken, the folder can still be used: it may have room later.
func (f *Folder) Begin(profile string, started time.Time) error {
	file, err := os.OpenFile(filepath.Join(f.Path, ProfileFile), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s: %w", f.Path, ErrTaken)
	}
	if err == nil {
		_, err = file.WriteString(profile)
		err = cmp.Or(err, file.Close())
	}
	f.series, f.failures = newSeries(f.Path, started), newFailures(f.Path, started)
	f.events = &growing{path: filepath.Join(f.Path, EventsFile), limit: MaxEventBytes}
	return err
}

// MaxEventBytes bounds events.log.
const MaxEventBytes = 16 << 20

// Add writes what is due after a report. Sum is the report's offered calls.
func (f *Folder) Add(r *measure.Record, in *measure.Interval, sum *measure.Tally, final bool, summary func() *stats.Summary) error {
	var lines strings.Builder
	for _, e := range in.Events {
		fmt.Fprintf(&lines, "%s %10.3f %-13s %s\n", r.Run.Started.Add(e.At).Format("2006-01-02T15:04:05.000Z07:00"), e.At.Seconds(), e.Kind, e.Line())
	}
	err := cmp.Or(f.series.add(in, sum, final), f.events.add([]byte(lines.String())), f.failures.add(in.Samples))
	if final || f.checkpoint == 0 || r.Elapsed-f.checkpoint >= checkpointEvery-time.Second/2 {
		f.checkpoint = r.Elapsed
		err = cmp.Or(WriteJSON(f.file(StateFile), state{Format, r}, ""), WriteJSON(f.file(SummaryFile), summary(), "  "), err)
		if final || r.Elapsed-f.historyAt >= min(r.Elapsed/100, maxHistoryEvery) {
			f.historyAt = r.Elapsed
			err = cmp.Or(err, WriteJSON(f.file(HistoryFile), history{Format, r.History, r.Samples}, ""))
		}
	}
	return err
}

func (f *Folder) file(name string) string { return filepath.Join(f.Path, name) }

// EncodeJSON writes a value, leaving < and > as they are.
func EncodeJSON[T any](w io.Writer, value T, indent string) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	return encoder.Encode(value)
}

// WriteJSON replaces the file at path, or leaves it as it was.
func WriteJSON[T any](path string, value T, indent string) error {
	var text strings.Builder
	if err := EncodeJSON(&text, value, indent); err != nil {
		return err
	}
	temporary := path + ".tmp"
	err := os.WriteFile(temporary, []byte(text.String()), 0o666)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // to give the space back
	}
	return err
}
