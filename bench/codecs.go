package bench

import (
	"io"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/slab"
)

// Options is how to run the codec benchmarks. The zero value runs them all.
type Options struct {
	Capture io.Reader      // pcap, pcapng or hex, to use instead of the built-in messages
	Filter  *regexp.Regexp // on the names
	Time    time.Duration  // for each; by default 100 ms

	// Books, if set, is told before any result what was read of Capture, what is timed and what was skipped.
	Books Books
}

// Result is one benchmark on some cores.
type Result struct {
	Name            string  `json:"name"`
	Cores           int     `json:"cores"`
	Messages        int     `json:"messages"`
	NsPerOp         float64 `json:"ns_per_op"` // elapsed time for each message, over all the cores
	MessagesPerS    float64 `json:"messages_per_s"`
	MBPerS          float64 `json:"mb_per_s"`
	AllocsPerOp     float64 `json:"allocs_per_op"`
	AllocBytesPerOp float64 `json:"alloc_bytes_per_op"`
}

// Codecs times encoding and decoding, on one core and then on all, and calls
// report with each result.
func Codecs(o Options, report func(Result)) error {
	var all []benchmark
	var err error
	if o.Capture != nil {
		all, err = captureBenchmarks(&o)
	} else {
		all, err = benchmarks()
	}
	if o.Time <= 0 {
		o.Time = 100 * time.Millisecond
	}
	for _, b := range all {
		if o.Filter != nil && !o.Filter.MatchString(b.name) {
			continue
		}
		for _, r := range b.measure(o.Time) {
			report(r)
		}
	}
	return err
}

// rounds is how often a benchmark is timed. The fastest counts, because
// whatever else the machine does can only add time.
const rounds = 10

// measure times one core and all in turns, so that noise hits both alike.
func (b *benchmark) measure(length time.Duration) (best []Result) {
	runs := make([]func(int), runtime.GOMAXPROCS(0))
	fences := []slab.Fence{slab.NewFence()}
	for i := range runs {
		runs[i] = b.start()
		runs[i](maxSamples) // warms the buffers, and grows the lists within the values
		fences = append(fences, slab.NewFence())
	}
	defer runtime.KeepAlive(fences)
	n := b.calibrate(runs[:1], length/rounds)
	cores := slices.Compact([]int{1, len(runs)})
	best = make([]Result, len(cores))
	for range rounds {
		for i, count := range cores {
			if r := b.round(runs[:count], n); r.MessagesPerS > best[i].MessagesPerS {
				best[i] = r
			}
		}
	}
	return best
}

// calibrate returns how many messages take the given time.
func (b *benchmark) calibrate(runs []func(int), length time.Duration) int {
	for n := variants; ; {
		took := b.round(runs, n).NsPerOp * float64(n)
		if took >= float64(length) {
			return n
		}
		n = int(float64(n) * min(100, 1.2*float64(length)/took))
	}
}

// together returns how long the runs take, from when all of them have a core.
func together(runs []func(int), n int) time.Duration {
	var running sync.WaitGroup
	var ready atomic.Int64
	var start time.Time
	ends := make([]time.Time, len(runs))
	for i, run := range runs {
		running.Go(func() {
			if ready.Add(1) == int64(len(runs)) {
				start = time.Now()
				ready.Add(1)
			}
			for ready.Load() <= int64(len(runs)) { //nolint:revive // yielding would let them share a core
			}
			run(n)
			ends[i] = time.Now()
		})
	}
	running.Wait()
	return slices.MaxFunc(ends, time.Time.Compare).Sub(start)
}

func (b *benchmark) round(runs []func(int), n int) Result {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	total := uint64(n * len(runs))
	perSecond := float64(total) / max(1, together(runs, n)).Seconds()
	runtime.ReadMemStats(&after)
	// Whole numbers, as `go test` gives them: starting the goroutines is not the codec's doing.
	return Result{b.name, len(runs), int(total), 1e9 / perSecond, perSecond, perSecond * b.bytes / 1e6,
		float64((after.Mallocs - before.Mallocs) / total), float64((after.TotalAlloc - before.TotalAlloc) / total)}
}
