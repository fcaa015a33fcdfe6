package profile

import (
	"fmt"
	"math"
	"runtime"
	"strconv"
	"time"

	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
)

// Bounds on the pieces of a schedule: a staircase, and a daily curve, which
// then holds its rate. That is eleven years of real days.
const (
	maxSteps  = 1000
	maxPieces = 100_000
)

func (l *Load) rate() float64 {
	switch {
	case l.CPS != nil:
		return float64(*l.CPS)
	case l.BHCA != nil:
		return float64(*l.BHCA) / 3600
	}
	return defaultCPS
}

func steady(name string, rate float64, length time.Duration) schedule.Piece {
	return schedule.Piece{Name: name, Length: length, From: rate, To: rate, Phase: measure.Measured}
}

// stagesLength is how long the stages take by themselves.
func (d *Document) stagesLength() (total time.Duration) {
	for _, p := range (&checker{Document: d}).stages(0) {
		total = min(total+p.Length, schedule.Forever)
	}
	return total
}

// schedule lays out the load. A duration cuts the stages short, or carries the
// last one on; so does a number of calls, which without a duration is the end.
func (c *checker) schedule() *schedule.Schedule {
	l := &c.Load
	given := 0
	for _, is := range []bool{l.CPS != nil, l.BHCA != nil, len(l.Stages) > 0} {
		if is {
			given++
		}
	}
	if given > 1 {
		c.complain("load", "give only one of cps, bhca and stages")
	}
	var length time.Duration
	switch {
	case l.Duration != nil && *l.Duration > 0:
		length = time.Duration(*l.Duration)
	case l.Duration != nil || l.Calls > 0:
		length = schedule.Forever
	case len(l.Stages) == 0:
		length = defaultDuration
	}
	pieces := c.stages(length)
	if len(pieces) == 0 {
		pieces = append(pieces, steady("constant", l.rate(), schedule.Forever))
	} else if last := pieces[len(pieces)-1]; length > 0 && (last.To > 0 || length < schedule.Forever) {
		pieces = append(pieces, steady("constant", last.To, schedule.Forever))
	}
	if length > 0 {
		pieces = cutShort(pieces, length)
	}
	s := schedule.New(pieces, l.WarmUp)
	ratePath := map[bool]string{true: "load.bhca", false: "load.cps"}[l.BHCA != nil]
	switch {
	case l.rate() > schedule.MaxRate:
		c.complain(ratePath, "is above the limit of %s calls/s", human.Count(schedule.MaxRate))
	case s.Peak(s.End) == 0:
		c.complain(ratePath, "the rate must be above zero")
	case l.Calls > 0 && l.Duration == nil && s.Expected(s.End) < float64(l.Calls):
		c.complain("load.calls", "the stages end at a rate of zero, after only %s calls", human.Number(s.Expected(s.End)))
	}
	return s
}

// cutShort keeps the pieces up to a time. Schedule.Replace would forget the early ones of a long curve.
func cutShort(pieces []schedule.Piece, length time.Duration) []schedule.Piece {
	for i := range pieces {
		p := &pieces[i]
		if p.Length >= length {
			p.To, p.Length = p.From+(p.To-p.From)*float64(length)/float64(p.Length), length
			return pieces[:i+1]
		}
		length -= p.Length
	}
	return pieces
}

// stages returns their pieces. A last daily stage with no duration lasts until
// the end of the run, if that is known.
func (c *checker) stages(end time.Duration) (pieces []schedule.Piece) {
	var elapsed time.Duration
	var rate float64
	for i, stage := range c.Load.Stages {
		path := "load.stages." + strconv.Itoa(i)
		rest := time.Duration(0)
		if i == len(c.Load.Stages)-1 {
			rest = max(0, end-elapsed)
		}
		parts, err := stage.pieces(rate, rest)
		if err == nil && len(pieces)+len(parts) > 2*maxPieces {
			err = fmt.Errorf("the stages have more than %s parts in all", human.Count(2*maxPieces))
		}
		if err != nil {
			c.complain(path, "%v", err)
			return pieces
		}
		for _, p := range parts {
			pieces, elapsed, rate = append(pieces, p), min(elapsed+p.Length, schedule.Forever), p.To
		}
	}
	return pieces
}

func (s *Stage) pieces(before float64, rest time.Duration) (all []schedule.Piece, err error) {
	kinds := 0
	add := func(pieces ...schedule.Piece) { all, kinds = pieces, kinds+1 }
	if c := s.Constant; c != nil {
		add(steady("constant", float64(c.CPS), c.Duration))
	}
	if r := s.Ramp; r != nil {
		p := steady("ramp", float64(r.To), r.Duration)
		p.From = before
		if r.From != nil {
			p.From = float64(*r.From)
		}
		add(p)
	}
	if st := s.Steps; st != nil {
		if st.By == 0 || math.Abs(float64((st.To-st.From)/st.By)) > maxSteps {
			return nil, fmt.Errorf("'by' must be large enough to make at most %d steps", maxSteps)
		}
		add(st.pieces()...)
	}
	if sp := s.Spike; sp != nil {
		if sp.PeakFor > sp.Duration {
			return nil, fmt.Errorf("peak_for is longer than the spike's duration, %v", sp.Duration)
		}
		base := steady("base", float64(sp.Base), (sp.Duration-sp.PeakFor)/2)
		add(base, steady("spike", float64(sp.Peak), sp.PeakFor), base)
	}
	if s.Daily != nil {
		add(s.Daily.pieces(rest)...)
	}
	if kinds != 1 {
		return nil, fmt.Errorf("a stage is one of constant, ramp, steps, spike or daily; this has %d of them", kinds)
	}
	return all, nil
}

func (s *Steps) pieces() (pieces []schedule.Piece) {
	count := int(math.Ceil(math.Abs(float64((s.To-s.From)/s.By))-1e-9)) + 1
	for i := range count {
		rate := float64(s.From) + math.Copysign(float64(s.By), float64(s.To-s.From))*float64(i)
		if i == count-1 {
			rate = float64(s.To)
		}
		pieces = append(pieces, steady(fmt.Sprintf("step %d of %d", i+1, count), rate, s.Each))
	}
	return pieces
}

func (d *Daily) pieces(rest time.Duration) (pieces []schedule.Piece) {
	length, hour := d.Duration, max(time.Microsecond, d.Day/24)
	if length == 0 {
		length = rest
		if rest == 0 {
			length = d.Day
		}
	}
	for h := d.StartHour; length > 0 && len(pieces) < maxPieces; h, length = (h+1)%24, length-hour {
		from, to := float64(d.Peak)*float64(d.Hours[h]), float64(d.Peak)*float64(d.Hours[(h+1)%24])
		p := steady(hourNames[h], from, min(hour, length))
		p.To = from + (to-from)*float64(p.Length)/float64(hour)
		pieces = append(pieces, p)
	}
	return pieces
}

var hourNames = func() (names [24]string) {
	for h := range names {
		names[h] = fmt.Sprintf("daily, %02d:00", h)
	}
	return names
}()

// callsPerWorker is a rate at which a worker is still far from busy.
const callsPerWorker = 200_000

// WorkersFor is how many workers a rate gets. One core is left for the rest.
func WorkersFor(rate float64) int {
	return min(int(rate/callsPerWorker)+1, max(1, runtime.GOMAXPROCS(0)-1))
}

// mostOpen is the most dialogues expected to be open at once, if each lasts life.
func mostOpen(s *schedule.Schedule, life, end time.Duration) (most float64) {
	var t time.Duration
	for _, p := range s.From(0) {
		for _, at := range []time.Duration{min(t+life, end), min(t+p.Length, t+life+time.Hour, end), min(t+p.Length, end)} {
			if at < schedule.Forever {
				most = max(most, s.Expected(at)-s.Expected(at-life))
			}
		}
		t += p.Length
	}
	return most
}
