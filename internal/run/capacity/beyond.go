package capacity

import (
	"fmt"
	"math"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

// The rates after the search, as percentages of its result.
var overloadPercents = []float64{120, 150, 200}

const (
	recoveryPercent = 80
	longestStage    = time.Minute
	longestRecovery = 5 * time.Minute
	// wellFor is for how many reports in a row the SCP must serve well to have recovered.
	wellFor = 3
	// collapsedAfter is the silence that ends the overload early, so that the SCP has a chance before it counts as dead.
	collapsedAfter = 10 * time.Second
)

// overload offers rising rates past the capacity with no rest between, and then one below it.
type overload struct {
	stages   []stage
	released float64 // the share of calls that the SCP releases at any rate

	dropAt   time.Duration
	phase    measure.Phase // of the recovery
	recovery stats.Recovery
	well     int
	previous time.Duration // the end of the last report
}

type stage struct {
	percent, rate float64
	phase         measure.Phase
	from, until   time.Duration
}

func (s *Search) stageLength() time.Duration { return min(s.settings.Step, longestStage) }

func (s *Search) startOverload(r *report, capacity float64) activity {
	o := &overload{recovery: stats.Recovery{CPS: round(capacity * recoveryPercent / 100)}, released: s.health.released, phase: s.takePhases(1)}
	var pieces []schedule.Piece
	for _, percent := range overloadPercents {
		rate := round(capacity * percent / 100)
		if rate > s.bracket.To {
			r.Note(fmt.Sprintf("--beyond left out %v%%: the search may not go above %s calls/s", percent, human.Number(s.bracket.To)))
			continue
		}
		st := stage{percent: percent, rate: rate, phase: s.takePhases(1)}
		o.stages, pieces = append(o.stages, st), append(pieces, steady(fmt.Sprintf("overload, %v%%", percent), rate, s.stageLength(), st.phase))
	}
	if len(pieces) == 0 {
		return end(r)
	}
	o.dropAt = r.steer(append(pieces, o.recovering()))
	for i := range o.stages {
		o.stages[i].from, o.stages[i].until = o.dropAt, o.dropAt+s.stageLength()
		o.dropAt += s.stageLength()
	}
	s.overload = o
	return o
}

func (o *overload) recovering() schedule.Piece {
	return steady("recovering", o.recovery.CPS, schedule.Forever, o.phase)
}

func (o *overload) expectedEnd() time.Duration {
	return o.dropAt + o.stages[0].until - o.stages[0].from
}

func (o *overload) observe(s *Search, r *report) activity {
	began := o.previous
	o.previous = r.Elapsed
	if r.Elapsed <= o.dropAt {
		o.press(s, r)
		return o
	}
	if o.well == 0 {
		o.recovery.Seconds = math.Round(max(0, began-o.dropAt).Seconds())
	}
	o.well++
	if !o.servesWell(s, r) {
		o.well = 0
	}
	overloaded := r.soFar(func(p measure.Phase) bool { return p > o.phase })
	waited := r.Elapsed - o.dropAt
	o.recovery.Recovered = o.well >= wellFor
	if o.recovery.Recovered && (overloaded.unanswered() == 0 || waited > s.tssf) || waited > longestRecovery {
		return end(r)
	}
	return o
}

// press watches the stages, and ends them if the SCP collapses.
func (o *overload) press(s *Search, r *report) {
	if s.health.silence(r) >= collapsedAfter {
		o.dropAt = min(o.dropAt, r.steer([]schedule.Piece{o.recovering()}))
		return
	}
	for _, st := range o.stages {
		if st.from < r.Elapsed && s.health.silence(r) == 0 {
			s.lastRate = st.rate
		}
	}
}

// servesWell looks at the latest report. Its time-outs are of calls from Tssf before.
func (o *overload) servesWell(s *Search, r *report) bool {
	t := &s.judge.tally
	t.Reset()
	r.latest.Sum(t, func(g *measure.Group) bool { return g.Phase == o.phase && r.Rules.Offered(g) })
	books := o.account(t, s.judge.slowMs)
	answered := less(t.Opening().Count(), books.Slow+books.Released+books.Failed+timeouts(t))
	const inFlight = 1
	return answered > 0 && books.Gapped == 0 && float64(answered+inFlight) >= wellServed*s.health.easyShare*float64(books.Offered)
}

func timeouts(t *measure.Tally) uint64 {
	var s sample
	s.addTally(t)
	return s.timeouts
}

// account says what became of some calls. Served still includes Slow.
func (o *overload) account(t *measure.Tally, slowMs float64) stats.Overload {
	books := stats.Overload{Offered: t.Offered(), Gapped: t.Gapped, Dropped: t.Dropped()}
	for f, n := range t.Failures {
		switch f.Cause {
		case measure.TssfTimeout:
			books.TimedOut += n
		case measure.Unexpected:
			books.Released += n
		default:
			books.Failed += n
		}
	}
	books.Released += less(t.Outcomes[measure.Released], uint64(o.released*float64(t.Started))) // where the profile allows it
	var calls sample
	calls.addTally(t)
	for op := range measure.Operations {
		if op.Opens() {
			books.Slow += t.Latency[op].Responses.Above(slowMs)
		}
	}
	books.Slow = less(books.Slow, calls.timeouts)
	books.Served = less(t.Started, calls.unanswered()+books.TimedOut+books.Released+books.Failed)
	return books
}

// result is worked out afresh each time, since a stage's calls may fail long after it.
func (o *overload) result(s *Search, r *measure.Record) *stats.Beyond {
	beyond := &stats.Beyond{Stages: []stats.Overload{}}
	for _, st := range o.stages {
		length := min(st.until, o.dropAt, r.Elapsed) - st.from
		if length < min(time.Second, st.until-st.from)/2 {
			break
		}
		s.judge.sum(r, only(st.phase))
		books := o.account(&s.judge.tally, s.judge.slowMs)
		books.Slow = min(books.Slow, books.Served)
		books.Served -= books.Slow
		books.Percent, books.CPS, books.FromSeconds, books.DurationSeconds = st.percent, st.rate, seconds(st.from), seconds(length)
		books.ServedCPS = float64(books.Served) / length.Seconds()
		beyond.Stages = append(beyond.Stages, books)
	}
	if o.previous > o.dropAt {
		recovery := o.recovery
		if !recovery.Recovered {
			recovery.Seconds = math.Round((o.previous - o.dropAt).Seconds())
		}
		beyond.Recovery = &recovery
	}
	return beyond
}
