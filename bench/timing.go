package bench

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/slab"
)

// roundsIn is how often a benchmark is timed: once for each millisecond that it
// has, within bounds. The fastest round counts, because whatever else the
// machine does can only add time.
func roundsIn(length time.Duration) int {
	const fewest, most = 3, 100
	return int(min(max(length/time.Millisecond, fewest), most))
}

// timing is a benchmark that is being measured.
type timing struct {
	benchmark
	runs   []func(int) // one for each core
	course course
	best   []Result // on one core, and on all
}

// course is a round: laps of so many messages. A lap goes through all of a
// benchmark's messages equally often, so that no lap is easier than another.
type course struct{ lap, laps int }

const (
	fewestLaps = 3
	mostLaps   = 256
)

// timeInTurns has all the benchmarks take turns, and within each one core and all.
// A disturbance that lasts for seconds then costs each a round, and none all of its rounds.
func timeInTurns(all []benchmark, length time.Duration) (timings []timing) {
	cores := slices.Compact([]int{1, runtime.GOMAXPROCS(0)})
	rounds, fences := roundsIn(length), []slab.Fence{slab.NewFence()}
	for _, b := range all {
		t := timing{benchmark: b, best: make([]Result, len(cores))}
		for range slices.Max(cores) {
			run := b.start()
			run(maxSamples) // warms the buffers, and grows the lists within the values
			t.runs, fences = append(t.runs, run), append(fences, slab.NewFence())
		}
		t.course = b.calibrate(t.runs[0], length/time.Duration(rounds))
		timings = append(timings, t)
	}
	for range rounds {
		for _, t := range timings {
			for i, count := range cores {
				if r := t.round(t.runs[:count], t.course); r.MessagesPerS > t.best[i].MessagesPerS {
					t.best[i] = r
				}
			}
		}
	}
	runtime.KeepAlive(fences)
	return timings
}

// calibrate returns a course that takes about the given time.
func (b *benchmark) calibrate(run func(int), length time.Duration) course {
	want := max(shortestLap(), length/mostLaps)
	c := course{lap: b.items, laps: fewestLaps}
	for {
		took := time.Duration(b.round([]func(int){run}, c).NsPerOp * float64(c.lap))
		if took >= want {
			c.laps = max(fewestLaps, int(length/took))
			return c
		}
		c.lap = b.items * (1 + int(float64(c.lap/b.items)*min(100, 1.1*float64(want)/float64(max(1, took)))))
	}
}

// together runs them all, from when each has a core until the first has done the course.
func together(runs []func(int), c course, times []lapTimes) {
	var (
		running sync.WaitGroup
		ready   atomic.Int64
		stop    atomic.Bool
		start   time.Time
	)
	for i, run := range runs {
		running.Go(func() {
			if ready.Add(1) == int64(len(runs)) {
				start = time.Now()
				ready.Add(1)
			}
			for ready.Load() <= int64(len(runs)) { //nolint:revive // yielding would let them share a core
			}
			own := times[i]
			for len(own) <= c.laps && !stop.Load() {
				run(c.lap)
				own = append(own, time.Since(start))
			}
			stop.Store(true)
			times[i] = own
		})
	}
	running.Wait()
}

func (b *benchmark) round(runs []func(int), c course) Result {
	times := make([]lapTimes, len(runs))
	for i := range times {
		times[i] = make(lapTimes, 1, c.laps+cacheLine) // the spare room keeps the cores' lists apart
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	together(runs, c, times)
	runtime.ReadMemStats(&after)
	var total uint64
	for _, t := range times {
		total += uint64(t.laps() * c.lap)
	}
	perSecond := lapsPerSecond(times) * float64(c.lap)
	// Whole numbers, as `go test` gives them: starting the goroutines is not the codec's doing.
	return Result{
		Name: b.name, Cores: len(runs), Messages: int(total), NsPerOp: 1e9 / perSecond, MessagesPerS: perSecond, MBPerS: perSecond * b.bytes / 1e6,
		AllocsPerOp: float64((after.Mallocs - before.Mallocs) / total), AllocBytesPerOp: float64((after.TotalAlloc - before.TotalAlloc) / total),
	}
}
