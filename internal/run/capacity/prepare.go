package capacity

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// Settings is how to search. Whatever is zero takes its default.
type Settings struct {
	From, To  float64
	Step      time.Duration // the full length of one; by default it follows from the length of a call
	Precision float64
	Beyond    bool // go on to overload the SCP, and see it recover
}

// The defaults. A rate that is given moves the other one out of its way.
const (
	DefaultFrom      = 100
	DefaultTo        = 100_000
	DefaultPrecision = 0.02
)

const (
	// defaultLatency applies where no threshold is given.
	defaultLatency  = ".p99<100ms"
	finestPrecision = 0.005
	minDefaultStep  = 10 * time.Second
	// livesPerStep makes the first half of a step last one and a half calls,
	// by when the number of open dialogues has all but levelled off.
	livesPerStep = 3
	// usablePool is the share of the subscribers that a step may keep busy.
	usablePool = 0.9
)

func (s *Settings) complete() error {
	s.To = cmp.Or(s.To, max(DefaultTo, 10*s.From))
	s.From = cmp.Or(s.From, min(DefaultFrom, s.To))
	s.Precision = cmp.Or(s.Precision, DefaultPrecision)
	switch {
	case !(s.From > 0 && s.To >= s.From):
		return errors.New("--from must be above zero, and --to no lower than --from")
	case !(s.Precision >= finestPrecision && s.Precision <= 1):
		return errors.New("--precision: the finest is 0.5%, and the coarsest 100%")
	case s.Step < 0:
		return errors.New("--step-duration must be above zero")
	}
	s.To = max(s.From, min(s.To, schedule.MaxRate))
	return nil
}

// Prepare checks a profile for a search, and returns the search, which is to
// steer the run. The profile's own load is set aside.
func Prepare(d *profile.Document, s Settings) (*profile.Checked, *Search, error) {
	if err := s.complete(); err != nil {
		return nil, nil, err
	}
	d.Set("--from", "load.cps", decimal(s.From))
	d.Set("--from", "load.duration", "forever")
	d.Load.Calls, d.Load.WarmUp = 0, 0
	if d.Load.Workers == 0 {
		d.Load.Workers = profile.WorkersFor(s.To)
	}
	addDefaultLatency(d)
	checked, err := d.Check(engine.Whole)
	if err != nil {
		return nil, nil, err
	}
	checked.Plan.Schedule = Idle()
	checked.Rules.LimitGaps()

	life := checked.Estimate.Life
	steady := (livesPerStep * life).Round(time.Second)
	s.Step = cmp.Or(s.Step, max(minDefaultStep, steady))
	if s.Step < steady {
		checked.Warnings = append(checked.Warnings, fmt.Sprintf("calls last %s, so steps shorter than %s do not reach steady state, and may flatter the SCP",
			chance.FormatDuration(life.Round(time.Second/10)), chance.FormatDuration(steady)))
	}
	search := &Search{settings: s, judge: newJudge(checked.Rules), life: life, tssf: d.SSFs.Tssf, phase: measure.Measured + 1}
	search.bracket = bracket{Settings: s, toLimit: stats.LimitTo}
	if pool := checked.Plan.SSF.Subscribers; !pool.Concurrent && life > 0 {
		if most := max(s.From, round(usablePool*float64(pool.Size)/life.Seconds())); most < s.To {
			search.bracket.To, search.bracket.toLimit = most, stats.LimitSubscribers
			checked.Warnings = append(checked.Warnings, fmt.Sprintf("the pool of %s allows at most %s calls/s", human.Plural(pool.Size, "subscriber"), human.Number(most)))
		}
	}
	return checked, search, nil
}

// Repeat is the command and flags that, with the resolved profile, make the same search.
func (s *Search) Repeat() []string {
	set := &s.settings
	words := []string{"capacity", "--from", decimal(set.From), "--to", decimal(set.To), "--step-duration", chance.FormatDuration(set.Step),
		"--precision", strconv.FormatFloat(100*set.Precision, 'f', -1, 32) + "%"}
	if set.Beyond {
		words = append(words, "--beyond")
	}
	return words
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// Idle is the schedule of a search before it starts.
func Idle() *schedule.Schedule { return schedule.New([]schedule.Piece{pause("starting")}, 0) }

// addDefaultLatency also makes the limit on failures the one that applies beside other thresholds.
func addDefaultLatency(d *profile.Document) {
	if len(d.Thresholds) > 0 || slices.ContainsFunc(d.Calls, func(c profile.Call) bool { return len(c.Thresholds) > 0 }) {
		return
	}
	for _, op := range d.OpeningOperations() {
		t, _ := measure.ParseThreshold(op.String() + defaultLatency) // made of constants
		d.Thresholds = append(d.Thresholds, t)
	}
}
