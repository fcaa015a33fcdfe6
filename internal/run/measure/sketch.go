package measure

import (
	"math"
	"math/bits"
	"time"
)

// A Sketch has 32 buckets to each doubling of the microseconds.
const (
	sketchBits    = 5
	sketchBuckets = (32 - sketchBits + 1) << sketchBits
)

// Sketch is a coarse histogram, good to 2%, for charts. It is small enough to
// keep one for every point in time, so thinning history and merging shards can
// add counts and never have to average percentiles.
type Sketch struct {
	First  int      `json:"first"` // the bucket of Counts[0]
	Counts []uint64 `json:"counts"`
}

func sketchBucket(d time.Duration) int {
	us := uint32(min(max(d, 0), Longest).Microseconds())
	shift := max(0, bits.Len32(us)-sketchBits-1)
	return shift<<sketchBits + int(us>>shift)
}

// BucketMs is the middle of a bucket, in milliseconds.
func BucketMs(bucket int) float64 {
	shift := max(0, bucket>>sketchBits-1)
	return (math.Ldexp(float64(bucket-shift<<sketchBits)+0.5, shift) - 0.5) / 1000
}

// Record adds a time.
func (s *Sketch) Record(d time.Duration) {
	if len(s.Counts) != sketchBuckets {
		s.cover(0, sketchBuckets)
	}
	s.Counts[sketchBucket(d)]++
}

// cover widens s to include the buckets from first up to end.
func (s *Sketch) cover(first, end int) {
	if len(s.Counts) == 0 {
		s.First = first
	}
	first, end = min(first, s.First), max(end, s.First+len(s.Counts))
	if end-first > len(s.Counts) {
		wider := make([]uint64, end-first)
		copy(wider[s.First-first:], s.Counts)
		s.First, s.Counts = first, wider
	}
}

// Add merges in another sketch.
func (s *Sketch) Add(other Sketch) {
	first, counts := other.First, other.Counts
	for len(counts) > 0 && counts[0] == 0 {
		first, counts = first+1, counts[1:]
	}
	for len(counts) > 0 && counts[len(counts)-1] == 0 {
		counts = counts[:len(counts)-1]
	}
	if len(counts) == 0 || first < 0 || first > sketchBuckets-len(counts) {
		return
	}
	s.cover(first, first+len(counts))
	for i, n := range counts {
		s.Counts[first-s.First+i] += n
	}
}

// Count is the number of times recorded.
func (s Sketch) Count() (total uint64) {
	for _, n := range s.Counts {
		total += n
	}
	return total
}

// Ms returns a percentile in milliseconds, or NaN if s is empty.
func (s Sketch) Ms(percentile float64) float64 {
	if s.Count() == 0 {
		return math.NaN()
	}
	return BucketMs(s.bucketAt(percentile))
}

func (s Sketch) bucketAt(percentile float64) int {
	const rounding = 1e-6
	rank, seen := max(1, uint64(math.Ceil(percentile/100*float64(s.Count())-rounding))), uint64(0)
	for i, n := range s.Counts {
		seen += n
		if seen >= rank {
			return s.First + i
		}
	}
	return s.First + len(s.Counts)
}

// above counts the times in later buckets.
func (s Sketch) above(bucket int) uint64 {
	return Sketch{Counts: s.Counts[min(max(bucket+1-s.First, 0), len(s.Counts)):]}.Count()
}
