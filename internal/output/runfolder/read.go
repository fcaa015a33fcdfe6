package runfolder

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// Result is a run that has been read back.
type Result struct {
	Dirs    []string
	Record  *measure.Record
	Summary *stats.Summary
	Profile string // resolved

	// Measured is the sum of the calls after the warm-up.
	Measured *measure.Tally
}

// Read loads one run folder, or merges those of a run's shards.
func Read(dirs ...string) (*Result, error) {
	result := &Result{Dirs: dirs}
	from := map[int]string{} // by shard
	var commands []string
	for _, dir := range dirs {
		r, err := readRecord(dir)
		if err != nil {
			return nil, err
		}
		if first := result.Record; first != nil && (first.Run.ID != r.Run.ID || len(r.Run.Shards) == 0) {
			return nil, fmt.Errorf("%s and %s are not shards of one run: they must have the same profile, seed, number of shards and --start-at; "+
				"to set two runs side by side, use `capload compare`", dirs[0], dir)
		}
		for _, shard := range r.Run.Shards {
			if other, twice := from[shard.Index]; twice {
				return nil, fmt.Errorf("%s and %s both hold shard %d/%d", other, dir, shard.Index, shard.Of)
			}
			from[shard.Index] = dir
		}
		commands = append(commands, Command(r, dir))
		result.add(dir, r)
	}
	result.Record.Run.Command = strings.Join(commands, " & ")
	noteMissing(result.Record, from)
	var z measure.Summarizer
	result.Summary, result.Measured = z.Summary(result.Record, false), &z.Measured
	return result, nil
}

// apart is how far the starts of shards may lie from each other without a note.
const apart = time.Second

func (result *Result) add(dir string, r *measure.Record) {
	if !r.Ended {
		r.Note(fmt.Sprintf("%s did not end in order: its figures reach to %s, and the calls then open count as cut", dir, human.Clock(r.Elapsed)))
	}
	if result.Record == nil {
		profile, _ := os.ReadFile(filepath.Join(dir, ProfileFile)) // a report can do without
		result.Record, result.Profile = r, string(profile)
		if strings.HasPrefix(result.Profile, headingStart) {
			_, result.Profile, _ = strings.Cut(result.Profile, "\n")
		}
		return
	}
	if gap := r.Run.Started.Sub(result.Record.Run.Started).Abs(); gap > apart {
		r.Note(fmt.Sprintf("%s started %s apart from %s, so their rates did not add up all the time; use --start-at", dir, human.Clock(gap), result.Dirs[0]))
	}
	result.Record.Merge(r)
}

func noteMissing(r *measure.Record, have map[int]string) {
	if len(r.Run.Shards) == 0 {
		return
	}
	slices.SortFunc(r.Run.Shards, func(a, b stats.Shard) int { return a.Index - b.Index })
	var missing []string
	for i, of := 1, min(r.Run.Shards[0].Of, 1000); i <= of; i++ {
		if have[i] == "" {
			missing = append(missing, strconv.Itoa(i)+"/"+strconv.Itoa(of))
		}
	}
	if len(missing) > 0 {
		r.Missing = "missing shard " + strings.Join(missing, ", ") + ": these figures are only part of the run"
	}
}

func readRecord(dir string) (*measure.Record, error) {
	s := state{Record: new(measure.Record)}
	err := readJSON(filepath.Join(dir, StateFile), &s, &s.Format)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a run folder: it has no %s", dir, StateFile)
	}
	if err != nil {
		return nil, err
	}
	r := s.Record
	r.Total.Groups = slices.DeleteFunc(r.Total.Groups, func(g *measure.Group) bool { return g == nil })
	var h history
	if err := readJSON(filepath.Join(dir, HistoryFile), &h, &h.Format); err != nil {
		r.Note("there are no charts: " + err.Error())
	}
	r.History, r.Samples = h.History, h.Samples
	return r, nil
}

func readJSON[T any](path string, into *T, format *int) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	err = json.Unmarshal(data, into)
	switch {
	case *format > Format:
		return fmt.Errorf("%s has format %d, and this capload reads up to %d; use a later one", path, *format, Format)
	case err != nil:
		return fmt.Errorf("%s is damaged: %w", path, err)
	case *format < 1:
		return fmt.Errorf("%s was not written by capload", path)
	}
	return nil
}

// Save writes the result as a run folder of its own, which can be reported on
// and compared. The series stay in the folders that it came from.
func (result *Result) Save(dir string) error {
	f, err := Reserve(dir, "")
	if err != nil {
		return err
	}
	r := result.Record
	r.Run.Command = Command(r, dir)
	result.Summary.Run.Command = r.Run.Command
	return cmp.Or(
		os.WriteFile(f.file(ProfileFile), []byte(Heading(r)+result.Profile), 0o666),
		WriteJSON(f.file(StateFile), state{Format, r}, ""),
		WriteJSON(f.file(HistoryFile), history{Format, r.History, r.Samples}, ""),
		WriteJSON(f.file(SummaryFile), result.Summary, "  "))
}
