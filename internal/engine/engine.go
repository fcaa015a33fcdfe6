// Package engine runs a plan: workers offer its calls on schedule, over its links.
//
//	socket ─► sorter ─► inbox ─► worker ─► outbox ─► association
//	                               │ owns: node.Machine, arrivals, statistics, traces
//	Collect ◄── swaps the statistics ───┘
//
// Workers share nothing that changes. Bytes cross goroutines and sockets in
// batches, and nothing is allocated for a call.
package engine

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/m3ua"
)

// Tap sees every M3UA message, on the goroutine that sends or reads it.
type Tap func(association int, d link.Direction, at clock.Time, m m3ua.Message)

// Taps returns a tap that calls both. The first may be nil.
func Taps(first, second Tap) Tap {
	if first == nil {
		return second
	}
	return func(association int, d link.Direction, at clock.Time, m m3ua.Message) {
		first(association, d, at, m)
		second(association, d, at, m)
	}
}

// Options is what is not part of a plan.
type Options struct {
	Tap       Tap
	Log       func(link.Event) // sees each event as it happens; it must not wait
	NoSamples bool             // record no failed dialogues
}

// Engine is a run. Its methods are safe for concurrent use, except that Collect
// has one caller.
type Engine struct {
	plan     *Plan
	now      func() clock.Time
	ids      slab.IDSpace
	firstID  uint32
	workers  []*worker
	fences   []slab.Fence // after each
	loops    []*loop      // none in a simulation
	links    *link.Group
	receiver network.Receiver
	log      eventLog

	stop        chan struct{}
	stopOnce    sync.Once
	done        chan struct{}
	closeOnce   sync.Once
	linksClosed chan struct{}
	looping     sync.WaitGroup

	mu       sync.Mutex
	origin   clock.Time
	schedule *schedule.Schedule

	collector collector
}

// New prepares a run, and binds its listener if it has one.
func New(p *Plan, options Options) (*Engine, error) {
	var e *Engine
	e = newEngine(p, options, clock.Now, func(i int) port {
		if all := e.links.Associations(); i < len(all) {
			return all[i]
		}
		return nil
	})
	config := p.Links
	config.Tap, config.Indicate = options.Tap, e.receiver.Indicate
	config.Log = func(event link.Event) {
		e.log.addLink(event)
		if options.Log != nil {
			options.Log(event)
		}
	}
	config.Tick = func(now clock.Time, a *link.Association) { e.receiver.Audit(now, a, a.Unavailable().Has) }
	config.NewReceiver = func(a *link.Association) link.Receiver { return e.newSorter(a, a.Index).receive }
	var err error
	e.loops, err = newLoops(e.workers)
	if err == nil {
		config.Poller = e.loops[0].poller
		e.links, err = link.NewGroup(config)
	}
	if err != nil {
		e.closeLoops()
	}
	return e, err
}

func newEngine(p *Plan, options Options, now func() clock.Time, ports func(int) port) *Engine {
	e := &Engine{
		plan: p, now: now, schedule: p.Schedule, stop: make(chan struct{}), done: make(chan struct{}), linksClosed: make(chan struct{}),
		ids: slab.AllIDs.Split(p.Shard.Index-1, p.Shard.Count),
		// An SCP may still hold the dialogues of a run that was killed.
		firstID: p.SSF.ReferenceSalt * 0x9e3779b1,
	}
	e.receiver.SSNs, e.receiver.Warn = p.subsystems(), func(text string) { e.log.add(now(), measure.Warning, "", text) }
	e.receiver.Own = p.SSF.Switches.Label
	for i := range p.Workers {
		w := e.newWorker(i, ports)
		w.callTraces.off, w.outbox.routing = options.NoSamples, newRouting(p, &e.receiver)
		e.workers, e.fences = append(e.workers, w), append(e.fences, slab.NewFence())
	}
	e.collector.init(len(e.workers))
	return e
}

// Links gives access to the associations.
func (e *Engine) Links() *link.Group { return e.links }

// Connect brings up the links and starts the workers, with no calls yet. If no
// link comes up, the error says why. Either way, Close must follow.
func (e *Engine) Connect(ctx context.Context) error {
	var running sync.WaitGroup
	running.Add(len(e.loops))
	for _, l := range e.loops {
		e.looping.Go(func() {
			l.run(e.stop)
			running.Done()
			l.readUntil(e.linksClosed)
		})
	}
	go func() { running.Wait(); close(e.done) }()
	e.links.Start()
	ctx, cancel := context.WithTimeout(ctx, e.plan.ConnectTimeout)
	defer cancel()
	return e.links.WaitActive(ctx)
}

// order changes all workers at one moment.
func (e *Engine) order(prepare func(), change func(*worker)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, w := range e.workers {
		w.mu.Lock()
	}
	prepare()
	for _, w := range e.workers {
		change(w)
		w.mu.Unlock()
		w.wake.Raise()
	}
}

// Start sets the time from which the schedule counts.
func (e *Engine) Start(at clock.Time) {
	e.order(func() { e.origin, e.collector.cpuBefore = at, CPUTime() }, func(w *worker) { w.origin = at })
}

// Steer replaces the schedule from the given time on, or from now if that has
// passed. With no pieces, it ends the offering and starts the drain.
func (e *Engine) Steer(at time.Duration, pieces []schedule.Piece) {
	e.order(func() {
		at = max(at, e.now().Sub(e.origin), 0)
		if at < e.schedule.End {
			e.schedule = e.schedule.Replace(at, pieces)
		}
	}, func(w *worker) { w.arrivals.follow(e.schedule) })
}

// Quit stops the workers at once. Open calls are cut.
func (e *Engine) Quit() {
	e.stopOnce.Do(func() { close(e.stop) })
	e.wakeLoops()
}

func (e *Engine) wakeLoops() {
	for _, l := range e.loops {
		l.alarm.Raise()
	}
}

// Done is closed when the workers have stopped.
func (e *Engine) Done() <-chan struct{} { return e.done }

// Close stops the workers, if they have not stopped, and takes the links down.
func (e *Engine) Close() {
	e.Quit()
	<-e.done
	if slices.ContainsFunc(e.workers, func(w *worker) bool { return w.machine.Open() > 0 }) {
		e.links.Abandon()
	}
	e.links.Close()
	e.closeLoops()
}

func (e *Engine) closeLoops() {
	e.closeOnce.Do(func() {
		close(e.linksClosed)
		e.wakeLoops()
		e.looping.Wait()
		for _, l := range e.loops {
			l.close()
		}
	})
}
