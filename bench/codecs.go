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
	all, err := benchmarks(o.Capture)
	if o.Time <= 0 {
		o.Time = 100 * time.Millisecond
	}
	for _, b := range all {
		if o.Filter != nil && !o.Filter.MatchString(b.name) {
			continue
		}
		if report(b.measure(1, o.Time)); runtime.GOMAXPROCS(0) > 1 {
			report(b.measure(runtime.GOMAXPROCS(0), o.Time))
		}
	}
	return err
}

// measure raises the count until a run takes long enough. The shorter runs
// before it warm the buffers.
func (b *benchmark) measure(cores int, atLeast time.Duration) Result {
	runs := make([]func(int), cores)
	for i := range runs {
		runs[i] = b.start()
		runs[i](maxSamples / 8)
	}
	var before, after runtime.MemStats
	for n := variants; ; {
		var running sync.WaitGroup
		runtime.ReadMemStats(&before)
		start := time.Now()
		for _, run := range runs {
			running.Go(func() { run(n) })
		}
		running.Wait()
		took := max(1, time.Since(start))
		runtime.ReadMemStats(&after)
		if total := n * cores; took >= atLeast {
			perSecond := float64(total) / took.Seconds()
			// Whole numbers, as `go test` gives them: starting the goroutines is not the codec's doing.
			return Result{b.name, cores, total, 1e9 / perSecond, perSecond, perSecond * b.bytes / 1e6,
				float64((after.Mallocs - before.Mallocs) / uint64(total)), float64((after.TotalAlloc - before.TotalAlloc) / uint64(total))}
		}
		n = int(float64(n) * min(100, 1.2*float64(atLeast)/float64(took)))
	}
}
