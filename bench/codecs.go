package bench

import (
	"io"
	"regexp"
	"runtime"
	"sync"
	"time"
)

// Options is how to run the codec benchmarks. The zero value runs them all.
type Options struct {
	Capture io.Reader      // pcap, pcapng or hex, to use instead of the built-in messages
	Filter  *regexp.Regexp // on the names
	Time    time.Duration  // for each; by default 100 ms

	// Books, if set, is told before any result what was read of Capture, what is timed and what was skipped.
	Books func(notes, warnings []string)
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
		report(b.measure(1, o.Time))
		if runtime.GOMAXPROCS(0) > 1 {
			report(b.measure(runtime.GOMAXPROCS(0), o.Time))
		}
	}
	return err
}

// rounds is how often a benchmark is timed. The fastest counts, because
// whatever else the machine does can only add time.
const rounds = 10

func (b *benchmark) measure(cores int, length time.Duration) (best Result) {
	runs := make([]func(int), cores)
	for i := range runs {
		runs[i] = b.start()
		runs[i](maxSamples) // warms the buffers
	}
	n := variants
	for done := 0; done < rounds; {
		r := b.round(runs, n)
		if took := r.NsPerOp * float64(r.Messages); done == 0 && took < float64(length/rounds) {
			n = int(float64(n) * min(100, 1.2*float64(length/rounds)/took))
			continue
		}
		done++
		if done == 1 || r.NsPerOp < best.NsPerOp {
			best = r
		}
	}
	return best
}

func (b *benchmark) round(runs []func(int), n int) Result {
	var before, after runtime.MemStats
	var running sync.WaitGroup
	runtime.ReadMemStats(&before)
	start := time.Now()
	for _, run := range runs {
		running.Go(func() { run(n) })
	}
	running.Wait()
	total := uint64(n * len(runs))
	perSecond := float64(total) / max(1, time.Since(start)).Seconds()
	runtime.ReadMemStats(&after)
	// Whole numbers, as `go test` gives them: starting the goroutines is not the codec's doing.
	return Result{b.name, len(runs), int(total), 1e9 / perSecond, perSecond, perSecond * b.bytes / 1e6,
		float64((after.Mallocs - before.Mallocs) / total), float64((after.TotalAlloc - before.TotalAlloc) / total)}
}
