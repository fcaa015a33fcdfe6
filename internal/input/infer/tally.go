package infer

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/chance"
)

// maxDistinct bounds the values that a votes counts.
const maxDistinct = 1 << 16

// votes counts values, to find the usual one. Of those that tie, it is the first to come.
type votes[T comparable] struct {
	counts map[T]int
	order  []T
}

func (v *votes[T]) add(value T, n int) {
	if v.counts == nil {
		v.counts = map[T]int{}
	}
	if v.counts[value] == 0 {
		if len(v.order) == maxDistinct {
			return
		}
		v.order = append(v.order, value)
	}
	v.counts[value] += n
}

func (v *votes[T]) merge(other *votes[T]) {
	for _, value := range other.order {
		v.add(value, other.counts[value])
	}
}

func (v *votes[T]) best() (best T) {
	var most int
	for _, value := range v.order {
		if v.counts[value] > most {
			best, most = value, v.counts[value]
		}
	}
	return best
}

// times is a histogram with a sum for each bucket, so that its means are exact.
type times struct {
	buckets map[int]bucket
	count   int
}

type bucket struct {
	count int
	sum   float64
}

func (t *times) add(d time.Duration) {
	const resolution = 64 // buckets of about 1.6%
	d = min(max(0, d), chance.Longest)
	t.put(int(resolution*math.Log1p(float64(d/time.Millisecond))), bucket{1, float64(d)})
}

func (t *times) put(i int, b bucket) {
	if t.buckets == nil {
		t.buckets = map[int]bucket{}
	}
	t.buckets[i] = bucket{t.buckets[i].count + b.count, t.buckets[i].sum + b.sum}
	t.count += b.count
}

func (t *times) merge(other *times) {
	for i, b := range other.buckets {
		t.put(i, b)
	}
}

// parts divides the times, in order, into at most n parts of one size.
func (t *times) parts(n int) (parts []bucket) {
	size := (t.count + n - 1) / n
	for _, i := range slices.Sorted(maps.Keys(t.buckets)) {
		b := t.buckets[i]
		for left := b.count; left > 0; {
			if len(parts) == 0 || parts[len(parts)-1].count == size {
				parts = append(parts, bucket{})
			}
			part := &parts[len(parts)-1]
			taken := min(left, size-part.count)
			part.count, part.sum, left = part.count+taken, part.sum+b.sum*float64(taken)/float64(b.count), left-taken
		}
	}
	return parts
}

func (b bucket) mean() time.Duration {
	d := time.Duration(b.sum / float64(b.count))
	if d < time.Second {
		return d.Round(10 * time.Millisecond)
	}
	return d.Round(100 * time.Millisecond)
}

func (t *times) median() time.Duration {
	parts := t.parts(100)
	return parts[len(parts)/2].mean()
}

// describe makes a table of the mean of each tenth, which keeps the mean of the whole.
func (t *times) describe(into *chance.Distribution) {
	counts := map[time.Duration]int{}
	for _, part := range t.parts(10) {
		counts[part.mean()] += part.count
	}
	var rows []string
	for _, d := range slices.Sorted(maps.Keys(counts)) {
		*into, rows = chance.Fixed(d), append(rows, fmt.Sprintf("%s=%d", chance.FormatDuration(d), counts[d]))
	}
	if len(rows) > 1 {
		*into, _ = chance.Parse("table(" + strings.Join(rows, ", ") + ")") // just written
	}
}

func significant(v float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(v))-2)
	if unit >= 1 {
		return math.Round(v/unit) * unit
	}
	return math.Round(v/unit) / math.Round(1/unit)
}
