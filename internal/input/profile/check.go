package profile

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/sccp"
)

// Checked is a profile that is ready to run.
type Checked struct {
	Document *Document
	Plan     *engine.Plan
	Rules    measure.Rules
	Estimate Estimate
	Warnings []string
}

// Estimate is what a run will take, if the SCP is an ordinary prepaid one.
type Estimate struct {
	PeakRate        float64
	Length          time.Duration // of the offering; schedule.Forever if it has no end
	Calls           float64
	Life            time.Duration // of a dialogue, on average
	Open            float64       // dialogues, at the peak
	MessagesPerCall float64
	Memory          uint64
}

// Memory, as measured by `capload bench engine`.
const (
	baseMemory        = 44 << 20
	memoryPerDialogue = 280
	memoryPerSwitch   = 100
	memoryPerType     = 4 << 20
)

type checker struct {
	*Document
	problems textfile.Problems
	warnings []string
}

func (c *checker) complain(path, format string, args ...any) {
	complain(&c.problems, c.place(path), path, format, args...)
}

// Check finds every mistake, and makes the plan for a share of the run. The
// error is a *textfile.Problems.
func (d *Document) Check(shard engine.Shard) (*Checked, error) {
	c := &checker{Document: d}
	d.listFaults(&c.problems)
	c.incomplete(reflect.ValueOf(d).Elem(), "")
	l := &d.Load
	p := &engine.Plan{
		Schedule: c.schedule(), Poisson: l.Arrivals == "poisson", Calls: l.Calls, WarmUp: l.WarmUp, Drain: l.Drain,
		Shard: shard, MaxOpen: l.MaxOpen,
	}
	if end := p.OfferingEnd(p.Schedule); l.WarmUp > 0 && l.WarmUp >= end && d.fromFile("load.warm_up") && d.overridden("load.duration", "load.calls") {
		c.warnings = append(c.warnings, fmt.Sprintf("the run is no longer than the profile's warm-up of %s, so it has none", chance.FormatDuration(l.WarmUp)))
		l.WarmUp, p.WarmUp = 0, 0
		p.Schedule = (&checker{Document: d}).schedule()
	}
	zone, _ := d.SSFs.Timezone.location()
	p.SSF = node.Config{
		Dice: chance.Dice(0).For(d.Seed), Timers: node.Timers{Tssf: d.SSFs.Tssf, TssfUI: d.SSFs.TssfUI, Tccd: d.SSFs.Tccd}, BasicEnd: d.SSFs.End == "basic",
		Wall:          func(t clock.Time) time.Time { return t.Wall().In(zone) },
		HLR:           node.HLR{SSN: sccp.SSN(d.HLR.SSN), Delay: d.HLR.Delay},
		ReferenceSalt: uint32(time.Now().UnixMilli() / 100),
	}
	c.network(p)
	c.mix(p)
	p.SSF.Subscribers = c.subscribers()
	c.warnOfNatures()
	out := &Checked{Document: d, Plan: p, Rules: c.rules()}
	if c.problems.Len() == 0 {
		c.size(out)
	}
	out.Warnings = d.warningsWith(c.warnings)
	return out, c.problems.Err()
}

// size works out what the run needs, and whether it has it.
func (c *checker) size(out *Checked) {
	p, e := out.Plan, &out.Estimate
	e.Length = p.OfferingEnd(p.Schedule)
	e.PeakRate, e.Calls = p.Schedule.Peak(e.Length), math.Ceil(p.Schedule.Expected(e.Length)-1e-6)
	for i := range p.Mix {
		life, messages := p.SSF.Types[i].Typical()
		e.Life += time.Duration(p.Mix.Share(i) * float64(life))
		e.MessagesPerCall += p.Mix.Share(i) * messages
	}
	e.Open = math.Ceil(mostOpen(p.Schedule, e.Life, e.Length) - 1e-6)
	pool, switches := p.SSF.Subscribers, p.SSF.Switches.Len()
	e.Memory = baseMemory + uint64(e.Open*memoryPerDialogue)/uint64(p.Shard.Count) + uint64(switches*memoryPerSwitch+len(p.Mix)*memoryPerType) + pool.Memory()

	need := fmt.Sprintf("at %s calls/s lasting %s, about %s are open at once", human.Number(e.PeakRate), chance.FormatDuration(e.Life.Round(time.Millisecond)), human.Number(e.Open))
	if !pool.Concurrent && e.Open > float64(pool.Size) {
		c.complain(c.poolPath(), "the pool of %s is too small: %s; add subscribers, lower the rate, or set subscribers.concurrent", human.Plural(pool.Size, "subscriber"), need)
	} else if !pool.Concurrent && e.Open > 0.8*float64(pool.Size) && e.Calls > float64(pool.Size) {
		c.warnings = append(c.warnings, fmt.Sprintf("the pool of %s is tight: %s", human.Plural(pool.Size, "subscriber"), need))
	}
	if e.Open > float64(p.MaxOpen) {
		c.warnings = append(c.warnings, fmt.Sprintf("calls will be dropped at the ceiling of %s open dialogues: %s", human.Count(p.MaxOpen), need))
	}
	if p.WarmUp >= e.Length {
		c.complain("load.warm_up", "the warm-up takes the whole run, which lasts %s", chance.FormatDuration(e.Length))
	}
	inUse := int(min(uint64(switches), pool.Size))
	if inUse < p.Shard.Count {
		c.complain("ssfs.count", "%d shards need at least as many gsmSSFs, and subscribers", p.Shard.Count)
	}
	p.Workers = c.Load.Workers
	if p.Workers == 0 {
		p.Workers = WorkersFor(e.PeakRate / float64(p.Shard.Count))
	}
	p.Workers, p.ExpectedOpen = max(1, min(p.Workers, inUse/p.Shard.Count)), int(min(e.Open, float64(p.MaxOpen)))
	if e.Length >= schedule.Forever {
		e.Calls = math.Inf(1)
	}
}

func (c *checker) poolPath() string {
	if c.Subscribers.File != "" && c.Subscribers.Count == nil {
		return "subscribers.file"
	}
	return "subscribers.count"
}

// numberRange makes a range of count numbers, if they fit in the digits of the first.
func (c *checker) numberRange(path string, first Digits, count uint64) subscriber.Range {
	value, err := strconv.ParseUint(string(first), 10, 64)
	r := subscriber.Range{First: value, Width: len(first)}
	switch {
	case err != nil || r.Width > subscriber.MaxWidth:
		c.complain(path, "%s starts a range, so it must be up to %d plain digits", human.Excerpt(string(first)), subscriber.MaxWidth)
		return subscriber.Range{Width: 1}
	case count > r.Room():
		c.complain(path, "only %s follow %s before the digits run out, and %s are needed", human.Count(r.Room()), first, human.Count(count))
	}
	return r
}
