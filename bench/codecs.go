package bench

import (
	"io"
	"regexp"
	"slices"
	"time"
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

// Codecs times encoding and decoding, on one core and on all, and then calls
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
	all = slices.DeleteFunc(all, func(b benchmark) bool { return o.Filter != nil && !o.Filter.MatchString(b.name) })
	for _, t := range timeInTurns(all, o.Time) {
		for _, r := range t.best {
			report(r)
		}
	}
	return err
}
