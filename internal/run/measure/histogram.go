package measure

import (
	"iter"
	"math"
	"math/bits"
	"time"
)

// Longest is the top of a histogram's range. Longer times are recorded as this.
const Longest = time.Hour

// The buckets are those of an HdrHistogram of three digits, from a microsecond to Longest.
const (
	unitBits         = 9  // the narrowest is 512 ns
	histogramBits    = 10 // there are 1,024 to each doubling
	histogramBuckets = 24 << histogramBits
)

// Histogram holds times to a microsecond or three significant digits. The zero
// value is empty.
//
// It is an HdrHistogram, but not the library's, whose merging and encoding take
// each second's report long enough to make calls late.
type Histogram struct {
	counts []uint64 // up to the last bucket that is not empty
	total  uint64
}

func histogramBucket(d time.Duration) int {
	units := uint64(min(max(d, 0), Longest)) >> unitBits
	shift := uint(bits.Len64(units >> (histogramBits + 1)))
	return int(shift<<histogramBits) + int(units>>shift)
}

// bucketStart is the shortest time in a bucket.
func bucketStart(bucket int) time.Duration {
	shift := max(0, bucket>>histogramBits-1)
	return time.Duration(bucket-shift<<histogramBits) << (shift + unitBits)
}

// bucketTop is the longest.
func bucketTop(bucket int) time.Duration { return bucketStart(bucket+1) - 1 }

func wholeMicrosecondsInMs(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

// Record adds a time.
func (h *Histogram) Record(d time.Duration) {
	bucket := histogramBucket(d)
	if bucket >= len(h.counts) {
		h.cover(bucket + 1)
	}
	h.counts[bucket]++
	h.total++
}

// cover takes all 190 KB at once, so that a slow answer allocates nothing.
func (h *Histogram) cover(buckets int) {
	if h.counts == nil {
		h.counts = make([]uint64, 0, histogramBuckets)
	}
	h.counts = h.counts[:max(len(h.counts), buckets)]
}

// Count is the number of times recorded.
func (h *Histogram) Count() uint64 { return h.total }

// Add merges in another histogram, exactly.
func (h *Histogram) Add(other *Histogram) {
	if other.total == 0 {
		return
	}
	h.cover(len(other.counts))
	for bucket, n := range other.counts {
		h.counts[bucket] += n
	}
	h.total += other.total
}

// Reset empties h and keeps its memory.
func (h *Histogram) Reset() {
	clear(h.counts)
	h.counts, h.total = h.counts[:0], 0
}

// All yields the longest time and the count of each bucket that is not empty.
func (h *Histogram) All() iter.Seq2[time.Duration, uint64] {
	return func(yield func(time.Duration, uint64) bool) {
		for bucket, n := range h.counts {
			if n > 0 && !yield(bucketTop(bucket), n) {
				return
			}
		}
	}
}

// Ms returns a percentile in milliseconds, or 0 if h is empty. 100 is the maximum.
func (h *Histogram) Ms(percentile float64) float64 {
	if h.total == 0 {
		return 0
	}
	// The nearest rank, as HdrHistogram takes it, found from the top, where most are wanted.
	rank := min(max(1, uint64(percentile/100*float64(h.total)+0.5)), h.total)
	bucket := len(h.counts) - 1
	for below := h.total - h.counts[bucket]; below >= rank; below -= h.counts[bucket] {
		bucket--
	}
	return wholeMicrosecondsInMs(bucketTop(bucket))
}

// Above counts the times beyond a limit in milliseconds.
func (h *Histogram) Above(ms float64) (above uint64) {
	for top, n := range h.All() {
		if wholeMicrosecondsInMs(top) > ms {
			above += n
		}
	}
	return above
}

// MeanMs returns the mean in milliseconds.
func (h *Histogram) MeanMs() float64 {
	var sum float64
	for bucket, n := range h.counts {
		if n > 0 {
			sum += float64(n) * float64(bucketStart(bucket)+bucketStart(bucket+1)) / 2
		}
	}
	return math.Round(sum/float64(max(1, h.total))/1000) / 1000
}
