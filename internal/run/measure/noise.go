package measure

import (
	"math"
	"slices"

	"github.com/capload/capload/stats"
)

// One stall slows many calls, so samples are not independent, and the binomial
// formulas are too sure of themselves. Here the variance of a share comes from
// how it differs between long stretches of the run (the method of batch means),
// and is never taken as less than the binomial one. A percentile's interval is
// that of the share beyond it, read back through the histogram (Woodruff's method).

const (
	// mostStretches keeps each long enough to be all but independent of the next.
	mostStretches = 12
	// Standard normal deviates: for an interval of 95%, and for a test that errs one time in 2,000.
	// A comparison makes about ten such tests.
	confident = 1.96
	certain   = 3.29
	// byChance is the inflation that independent samples show one time in 20.
	byChance  = 1.8
	widerTail = 4
)

// Share is a part of a whole, with what is known of its noise.
type Share struct {
	Part, Whole float64
	inflation   float64 // its variance, over that of independent samples; 0 if unknown
	stretches   int
}

// shareOf adds up the shares of stretches of time.
func shareOf(stretches []Share) (sum Share) {
	for _, s := range stretches {
		if s.Whole > 0 {
			sum.Part, sum.Whole, sum.stretches = sum.Part+s.Part, sum.Whole+s.Whole, sum.stretches+1
		}
	}
	if sum.stretches < 2 || sum.Part == 0 || sum.Part >= sum.Whole {
		return sum
	}
	var squares float64
	p, n := sum.Value(), float64(sum.stretches)
	for _, s := range stretches {
		squares += (s.Part - p*s.Whole) * (s.Part - p*s.Whole)
	}
	sum.inflation = squares * n / (n - 1) / (sum.Whole * p * (1 - p))
	return sum
}

// Value is the part over the whole.
func (s Share) Value() float64 { return s.Part / max(1, s.Whole) }

// student is the deviate of Student's t that is as rare as the normal z, nearly.
func student(z float64, stretches int) float64 {
	df := float64(max(2, stretches-1))
	return math.Sqrt(df * math.Expm1(z*z*(df-1.5)/((df-1)*(df-1))))
}

// deviate is how many binomial standard deviations are as rare as confident true ones.
func (s Share) deviate() float64 {
	if s.inflation < byChance {
		return confident * math.Sqrt(max(1, s.inflation))
	}
	return student(confident, s.stretches) * math.Sqrt(s.inflation)
}

// bounds is Wilson's interval.
func (s Share) bounds() (low, high float64) {
	z, p := s.deviate(), s.Value()
	middle, half := s.Part+z*z/2, z*math.Sqrt(s.Whole*p*max(0, 1-p)+z*z/4)
	return (middle - half) / (s.Whole + z*z), (middle + half) / (s.Whole + z*z)
}

// Exceeds reports whether s is above other by more than chance would make it.
func (s Share) Exceeds(other Share) bool {
	if s.Whole == 0 || other.Whole == 0 {
		return false
	}
	pooled := (s.Part + other.Part) / (s.Whole + other.Whole)
	independent := certain * math.Sqrt(pooled*(1-pooled)*(1/s.Whole+1/other.Whole))
	return s.Value()-other.Value() > max(independent, math.Hypot(s.margin(), other.margin()))
}

func (s Share) margin() float64 {
	return student(certain, s.stretches) * math.Sqrt(s.inflation*s.Value()*(1-s.Value())/s.Whole)
}

// Share gives a share of the measured calls, with its noise.
func (r *Record) Share(measured *Counts, count func(*Counts) (part, whole uint64)) Share {
	var stretches []Share
	for points := range slices.Chunk(r.History.Points, stretchLength(len(r.History.Points))) {
		var sum Counts
		for i := range points {
			sum.Add(&points[i].Counts)
		}
		part, whole := count(&sum)
		stretches = append(stretches, Share{Part: float64(part), Whole: float64(max(part, whole))})
	}
	s := shareOf(stretches)
	part, whole := count(measured)
	s.Part, s.Whole = float64(part), float64(whole)
	return s
}

func stretchLength(n int) int { return max(1, (n+mostStretches-1)/mostStretches) }

// Sampled is an operation's latencies, with what is known of their noise.
type Sampled struct {
	*Latency
	stretches []Sketch
	all       Sketch // their sum
}

// Sampled joins some latencies of an operation to the batches of all of them. A
// record that is older than batches has the history of first requests instead.
func (r *Record) Sampled(op Operation, l *Latency) *Sampled {
	var batches []Sketch
	for _, b := range r.Total.Batches[op].List {
		batches = append(batches, b.Sketch)
	}
	if len(batches) == 0 {
		for i := range r.History.Points {
			batches = append(batches, r.History.Points[i].Opening)
		}
	}
	s := &Sampled{Latency: l}
	for chunk := range slices.Chunk(batches, stretchLength(len(batches))) {
		var sum Sketch
		for _, batch := range chunk {
			sum.Add(batch)
		}
		s.all.Add(sum)
		s.stretches = append(s.stretches, sum)
	}
	return s
}

// slowest is the given share of the samples, from the top.
func (s *Sampled) slowest(share float64) Share {
	bucket := s.all.bucketAt(100 * (1 - share))
	var stretches []Share
	for _, stretch := range s.stretches {
		stretches = append(stretches, Share{Part: float64(stretch.above(bucket)), Whole: float64(stretch.Count())})
	}
	sum := shareOf(stretches)
	sum.Whole = float64(s.Times.Count())
	sum.Part = share * sum.Whole
	return sum
}

// Interval is where the percentile of an endless run lies, 19 times in 20.
func (s *Sampled) Interval(percentile float64) stats.Interval {
	tail, n := 1-percentile/100, float64(s.Times.Count())
	deviation := math.Sqrt(tail * (1 - tail) / n)
	bound := func(side float64) float64 {
		z := s.slowest(tail).deviate()
		// Further out, a stall may weigh more than at the percentile itself.
		z = max(z, s.slowest(min(max(tail-side*z*deviation, 0), 1)).deviate())
		// The far tail is a few episodes, which show too little of how they cluster. A wider one shows more.
		if wider := s.slowest(min(widerTail*tail, 0.5)); side > 0 && wider.inflation >= byChance {
			z = max(z, wider.deviate())
		}
		rank := n*(1-tail+side*z*deviation) + 0.5 + side/2
		ms := s.Times.Ms(100 * min(max(rank, 1), n) / n)
		if rank > n { // the run has met too few stalls to have met a bad one, so its tail is drawn on in a line
			ms += math.Round(1000*(ms-s.Times.Ms(percentile))*(rank-n)/(n*tail)) / 1000
		}
		return ms
	}
	const oneSided = 0.025
	var in stats.Interval
	if math.Pow(tail, n) < oneSided {
		in.LowMs = bound(-1)
	}
	// With few samples, it is no surprise if all of them are below the percentile.
	if math.Pow(1-tail, n) < oneSided {
		in.HighMs = new(bound(1))
	}
	return in
}

// SlowerThan reports whether a percentile is above that of other by more than
// chance would make it. It compares their shares beyond a time between the two,
// which allows for the stalls that only one of the runs happened to meet.
func (s *Sampled) SlowerThan(other *Sampled, percentile float64) bool {
	low, high := other.Sketch.bucketAt(percentile), s.Sketch.bucketAt(percentile)
	if low >= high { // too close for a sketch to tell apart
		limit := other.Interval(percentile).HighMs
		return limit != nil && s.Interval(percentile).LowMs > *limit
	}
	var both Sketch
	both.Add(s.Sketch)
	both.Add(other.Sketch)
	cut := min(max(both.bucketAt(percentile), low), high-1)
	return s.beyond(cut).Exceeds(other.beyond(cut))
}

func (s *Sampled) beyond(bucket int) Share {
	return s.slowest(float64(s.Sketch.above(bucket)) / float64(max(1, s.Sketch.Count())))
}
