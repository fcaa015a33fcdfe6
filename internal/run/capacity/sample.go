package capacity

import (
	"time"

	"github.com/capload/capload/internal/run/measure"
)

// sample is what some calls did in one report, or in several.
type sample struct {
	measure.Counts
	opening  measure.Sketch // the latencies of first requests
	timeouts uint64         // among those
}

type phases = func(measure.Phase) bool

func only(phase measure.Phase) phases { return func(p measure.Phase) bool { return p == phase } }

func sampleOf(rules *measure.Rules, statistics *measure.Statistics, in phases) (s sample) {
	for _, g := range statistics.Groups {
		if in(g.Phase) && rules.Offered(g) {
			s.addTally(&g.Tally)
		}
	}
	return s
}

func (r *report) sample(in phases) sample { return sampleOf(&r.Rules, &r.latest.Statistics, in) }
func (r *report) soFar(in phases) sample  { return sampleOf(&r.Rules, &r.Total, in) }

func (s *sample) addTally(t *measure.Tally) {
	s.Add(&t.Counts)
	for op := range measure.Operations {
		if op.Opens() {
			s.opening.Add(t.Latency[op].Sketch)
			s.timeouts += t.Latency[op].Timeouts
		}
	}
}

func sum(samples ...sample) (all sample) {
	for i := range samples {
		all.Add(&samples[i].Counts)
		all.opening.Add(samples[i].opening)
		all.timeouts += samples[i].timeouts
	}
	return all
}

func less(a, b uint64) uint64 { return a - min(a, b) }

// unanswered is how many calls wait for their first instruction. Every request
// that is sent gives one latency, however it ends.
func (s *sample) unanswered() uint64 { return less(s.Sent(), s.opening.Count()) }

// served is how many calls had their first instruction, less those that failed.
func (s *sample) served() uint64 { return less(s.opening.Count(), less(s.Failed, s.Unsent)) }

// servedShare is of the calls that capload did not drop.
func (s *sample) servedShare() float64 {
	return min(1, float64(s.served())/float64(max(1, s.Started+s.Gapped)))
}

// A queue is growing if the median latency rises in each third of some time: by
// leastRiseMs, at the pace of an overload of 0.2%, and by leastGrowth in all.
const (
	leastRiseMs      = 5
	leastMsPerSecond = 2
	leastGrowth      = 1.3
	leastThird       = 10 // samples
)

// growing takes reports of a second each. A latency that one of the stalls accounts for is no sign of a queue.
func growing(reports []sample, stalls *measure.Stalls) bool {
	third := len(reports) / 3
	reports = reports[len(reports)-3*third:]
	var medians [3]float64
	for i := range medians {
		part := sum(reports[i*third : (i+1)*third]...)
		if part.opening.Count() < leastThird {
			return false
		}
		medians[i] = part.opening.Ms(50)
	}
	rise := max(leastRiseMs, leastMsPerSecond*float64(third))
	return medians[1]-medians[0] >= rise && medians[2]-medians[1] >= rise && medians[2] >= leastGrowth*max(medians[0], ms(stalls.Longest()))
}

// endsGrowing is growing, for a queue that may have begun to at any time.
func endsGrowing(reports []sample, stalls *measure.Stalls) bool {
	for n := 3; n < len(reports); n *= 2 {
		if growing(reports[len(reports)-n:], stalls) {
			return true
		}
	}
	return growing(reports, stalls)
}

// lastingLoss reports whether calls were failed or gapped for longer than some stalls can account for.
func lastingLoss(reports []sample, stalls *measure.Stalls) bool {
	lossy := 0
	for i := range reports {
		if reports[i].Failed+reports[i].Gapped > 0 {
			lossy++
		}
	}
	for _, stall := range stalls.List {
		lossy -= 2 + int(stall.Length()/time.Second)
	}
	const leastSeconds = 3
	return lossy >= leastSeconds
}
