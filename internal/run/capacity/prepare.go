package capacity

import (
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

// Settings is how to search.
type Settings struct {
	From, To  float64
	Step      time.Duration // 0 follows from the length of a call
	Precision float64
}

// Defaults returns the usual settings.
func Defaults() Settings { return Settings{From: 100, To: 100_000, Precision: 0.02} }

// The thresholds that apply where none of their kind is given.
const (
	defaultLatency  = ".p99<100ms"
	defaultFailures = "<0.1%"
)

const (
	minDefaultStep = 10 * time.Second
	// livesPerStep makes the first half of a step last one and a half calls,
	// by when the number of open dialogues has all but levelled off.
	livesPerStep = 3
	// usablePool is the share of the subscribers that a step may keep busy.
	usablePool = 0.9
)

// Prepare checks a profile for a search, and returns the pilot that will fly
// it. The profile's own load is set aside.
func Prepare(d *profile.Document, s Settings) (*profile.Checked, *Pilot, error) {
	if s.From <= 0 || s.To < s.From {
		return nil, nil, errors.New("--from must be above zero, and --to no lower than --from")
	}
	d.Set("--from", "load.cps", strconv.FormatFloat(s.From, 'f', -1, 64))
	d.Set("--from", "load.duration", "forever")
	d.Load.Calls, d.Load.WarmUp = 0, 0
	if d.Load.Workers == 0 {
		d.Load.Workers = profile.WorkersFor(s.To)
	}
	addDefaultThresholds(d)
	checked, err := d.Check(engine.Whole)
	if err != nil {
		return nil, nil, err
	}
	checked.Plan.Schedule = Idle()

	life := checked.Estimate.Life
	p := &Pilot{rules: checked.Rules, life: life, tssf: d.SSFs.Tssf, step: s.Step, phase: measure.Measured}
	p.search = search{from: s.From, to: s.To, precision: s.Precision, toLimit: stats.LimitTo}
	if steady := (livesPerStep * life).Round(time.Second); p.step == 0 {
		p.step = max(minDefaultStep, steady)
	} else if p.step < steady {
		checked.Warnings = append(checked.Warnings, fmt.Sprintf("calls last %s, so steps shorter than %s do not reach steady state, and may flatter the SCP",
			chance.FormatDuration(life.Round(time.Second/10)), chance.FormatDuration(steady)))
	}
	if pool := checked.Plan.SSF.Subscribers; !pool.Concurrent && life > 0 {
		if most := max(s.From, round(usablePool*float64(pool.Size)/life.Seconds())); most < s.To {
			p.search.to, p.search.toLimit = most, stats.LimitSubscribers
			checked.Warnings = append(checked.Warnings, fmt.Sprintf("the pool of %s allows at most %s calls/s", human.Plural(pool.Size, "subscriber"), human.Number(most)))
		}
	}
	return checked, p, nil
}

// Idle is the schedule of a search before its first step.
func Idle() *schedule.Schedule { return schedule.New([]schedule.Piece{pause("starting")}, 0) }

// addDefaultThresholds makes sure that slow, failed and gapped calls all count.
// Gapped calls were not carried, so they get the allowance of failed ones.
func addDefaultThresholds(d *profile.Document) {
	find := func(metric string) int {
		return slices.IndexFunc(d.Thresholds, func(t measure.Threshold) bool { return t.Type == "" && t.Metric == metric })
	}
	add := func(expr string) {
		t, _ := measure.ParseThreshold(expr) // made of parts that have been parsed
		d.Thresholds = append(d.Thresholds, t)
	}
	if len(d.Thresholds) == 0 && !slices.ContainsFunc(d.Calls, func(c profile.Call) bool { return len(c.Thresholds) > 0 }) {
		for _, op := range d.OpeningOperations() {
			add(op.String() + defaultLatency)
		}
	}
	if find("failed") < 0 {
		add("failed" + defaultFailures)
	}
	if find("gapped") < 0 {
		add("gapped" + d.Thresholds[find("failed")].Expr[len("failed"):])
	}
}
