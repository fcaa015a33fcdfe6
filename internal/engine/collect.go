package engine

import (
	"time"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
)

// collector is the state of Collect.
type collector struct {
	interval  measure.Interval
	spares    []*measure.Statistics // by worker
	cpuBefore time.Duration
}

func (c *collector) init(workers int) {
	for range workers {
		c.spares = append(c.spares, new(measure.Statistics))
	}
}

// Collect reports what has happened since it was last called. The result is
// valid until the next call. A worker is held up only while its statistics are swapped.
func (e *Engine) Collect() *measure.Interval {
	e.mu.Lock()
	origin, current, cpuBefore := e.origin, e.schedule, e.collector.cpuBefore
	e.mu.Unlock()

	in := &e.collector.interval
	in.Reset()
	in.End, in.Open, in.PeakOpen, in.Samples = max(0, e.now().Sub(origin)), 0, 0, nil
	in.Standing = measure.Standing{CPU: CPUTime() - cpuBefore, MaxRSS: maxRSS(), State: measure.Done}
	for i, w := range e.workers {
		w.mu.Lock()
		statistics := w.statistics
		w.statistics = e.collector.spares[i]
		in.Open, in.PeakOpen = in.Open+uint64(w.open), in.PeakOpen+uint64(w.peakOpen)
		in.Samples, w.callTraces.samples, w.peakOpen = append(in.Samples, w.callTraces.samples...), nil, w.open
		in.Standing.Merge(&measure.Standing{Overrun: w.overrun, GapsUntil: max(0, w.machine.GapsUntil().Sub(origin))})
		in.Standing.State = measure.EarlierState(in.Standing.State, w.ending.state)
		w.mu.Unlock()
		in.Add(statistics)
		statistics.Reset()
		e.collector.spares[i] = statistics
	}
	from, to := e.plan.WarmUp, min(in.End, e.plan.OfferingEnd(current))
	switch {
	case e.plan.Window > 0:
		to = in.End
	case e.plan.Poisson && e.plan.Calls > 0 && in.Standing.State != measure.Offering:
		to = min(current.End, e.lastDue())
	case !e.plan.Poisson:
		from, to = current.Slot(from), current.Slot(to)
	}
	in.Standing.Window = max(0, to-from)
	in.Standing.Links, in.Events = e.linkStatus(), e.log.take(origin)
	return in
}

// lastDue is when the call after the last would have been due.
func (e *Engine) lastDue() time.Duration {
	w := e.workers[0]
	w.mu.Lock()
	defer w.mu.Unlock()
	cursor := w.arrivals.cursor.Cursor()
	due, _ := cursor.Due(w.arrivals.position)
	return due
}

// Switches fills in the figures of the switches that this run owns, by id.
func (e *Engine) Switches(into []measure.SwitchCounts) {
	const atATime = 2048 // so that a worker is never held up for long
	for _, w := range e.workers {
		l := w.arrivals.partition
		for id := int(l.first); id < len(into); {
			w.mu.Lock()
			for i := 0; i < atATime && id < len(into); i, id = i+1, id+int(l.stride) {
				into[id] = *w.switchCounts(node.SwitchID(id))
			}
			w.mu.Unlock()
		}
	}
}
