package cluster

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/stats"
)

const (
	pollTimeout = 700 * time.Millisecond // a report that takes longer is asked for again
	heartbeat   = time.Second
	// maxOrdered bounds the pieces in one order, to fit a NATS message. Only an
	// endless daily curve has more, and this is over a year of it.
	maxOrdered = 10_000
)

// Controller is the agents of a run, as one generator.
type Controller struct {
	// Warnings names the settings that were given to the controller in vain.
	Warnings []string

	conn     *Conn
	run      string
	members  []*member
	notes    []string // how each agent sends
	origin   clock.Time
	interval measure.Interval
	couriers sync.WaitGroup
	closing  chan struct{}
	done     chan struct{}
	doneOnce sync.Once
}

// member is one agent. Its courier delivers orders; Collect fetches reports.
type member struct {
	hello
	shard    engine.Shard
	offset   time.Duration // its clock minus ours
	workers  int
	profile  *profile.Document // as it runs it
	idleFile bool
	wake     clock.Signal

	mu       sync.Mutex
	orders   []order // not yet acknowledged
	numbered uint64
	heard    time.Time
	lost     bool

	// These belong to Collect.
	reports  uint64
	standing measure.Standing
	open     uint64
	over     bool
	fault    string
}

func (c *Controller) newMember(h hello, shard engine.Shard) *member {
	m := &member{hello: h, shard: shard, wake: clock.NewSignal()}
	m.Name = fmt.Sprintf("%s/%d", m.Name, shard.Index) // agents may share a host, and so a name
	c.members = append(c.members, m)
	return m
}

func (c *Controller) order(write func(*member) order) {
	for _, m := range c.members {
		m.mu.Lock()
		o := write(m)
		if !m.lost {
			m.numbered++
			o.Number = m.numbered
			m.orders = append(m.orders, o)
		}
		m.mu.Unlock()
		m.wake.Raise()
	}
}

// poll sends the orders that are outstanding, and asks for a report if its number is not 0.
func (c *Controller) poll(m *member, report uint64) (reply polled) {
	m.mu.Lock()
	request, lost := poll{c.run, slices.Clone(m.orders), report}, m.lost
	m.mu.Unlock()
	if lost {
		return polled{}
	}
	reply, err := ask[polled](context.Background(), c, m, "poll", request, pollTimeout)
	if err != nil {
		return polled{}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.orders = slices.DeleteFunc(m.orders, func(o order) bool { return o.Number <= reply.Obeyed })
	if reply.Interval != nil { // an agent whose reports never arrive is as good as lost
		m.heard = time.Now()
	}
	return reply
}

// deliver sends orders as they come, and a heartbeat when there are none.
func (c *Controller) deliver(m *member) {
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-c.closing:
			c.poll(m, 0)
			return
		case <-m.wake:
		case <-ticker.C:
		}
		c.poll(m, 0)
	}
}

// Start has all agents start at one moment, whatever their clocks say.
func (c *Controller) Start(at clock.Time) {
	c.origin = at
	date := time.Now().Add(at.Sub(clock.Now()))
	c.order(func(m *member) order {
		m.heard = date
		return order{Start: date.Add(m.offset).UTC()}
	})
}

// Steer replaces every agent's schedule. Each takes its share of the rate by itself.
func (c *Controller) Steer(at time.Duration, pieces []schedule.Piece) {
	c.order(func(*member) order { return order{Steer: true, At: at, Pieces: pieces[:min(len(pieces), maxOrdered)]} })
}

// Quit stops the agents at once. The last Collect still fetches their figures.
func (c *Controller) Quit() {
	c.order(func(*member) order { return order{Quit: true} })
	c.finish()
}

func (c *Controller) finish() { c.doneOnce.Do(func() { close(c.done) }) }

// Done is closed when every agent has finished or is lost.
func (c *Controller) Done() <-chan struct{} { return c.done }

// Close frees the agents for other work.
func (c *Controller) Close() {
	c.order(func(*member) order { return order{Release: true} })
	close(c.closing)
	c.couriers.Wait()
}

// Collect merges the agents' reports, by adding their histograms.
func (c *Controller) Collect() *measure.Interval {
	in := &c.interval
	in.Reset()
	in.End, in.Open, in.PeakOpen, in.Samples, in.Events = max(0, clock.Now().Sub(c.origin)), 0, 0, nil, nil
	in.Standing = measure.Standing{State: measure.Done}
	replies := make([]polled, len(c.members))
	var polling sync.WaitGroup
	for i, m := range c.members {
		if !m.over {
			polling.Go(func() { replies[i] = c.poll(m, m.reports+1) })
		}
	}
	polling.Wait()
	for i, m := range c.members {
		m.take(&replies[i], in)
		in.Open += m.open
		in.Standing.Merge(&m.standing)
		if !m.over {
			in.Standing.State = measure.EarlierState(in.Standing.State, m.standing.State)
		}
	}
	if !slices.ContainsFunc(c.members, func(m *member) bool { return !m.over }) {
		c.finish()
	}
	return in
}

// take adds an agent's report to in, or notes its silence.
func (m *member) take(reply *polled, in *measure.Interval) {
	report := reply.Interval
	if report == nil {
		in.PeakOpen += m.open
		m.mu.Lock()
		defer m.mu.Unlock()
		if !m.over && time.Since(m.heard) > silence {
			m.lost, m.over, m.open = true, true, 0
			m.fault = fmt.Sprintf("agent %s was lost at %s; its figures until then are kept", m.Name, human.Clock(in.End-time.Since(m.heard)))
			in.Events = append(in.Events, measure.Event{At: in.End, Kind: measure.Warning, Text: m.fault})
			for i := range m.standing.Links {
				m.standing.Links[i].State, m.standing.Links[i].Problem = "lost", "the agent does not answer"
			}
		}
		return
	}
	m.reports++
	m.standing, m.open, m.over = report.Standing, report.Open, reply.Over
	if reply.Stopped {
		m.fault = fmt.Sprintf("agent %s was stopped where it runs, so part of the load is missing", m.Name)
	}
	for i := range m.standing.Links {
		m.standing.Links[i].Name = m.Name + " " + m.standing.Links[i].Name
	}
	for _, e := range report.Events {
		e.Source = m.Name + " " + e.Source
		in.Events = append(in.Events, e)
	}
	in.Add(&report.Statistics)
	in.PeakOpen, in.Samples = in.PeakOpen+report.PeakOpen, append(in.Samples, report.Samples...)
}

// Amend adds the agents to the record.
func (c *Controller) Amend(r *measure.Record) {
	r.Run.Shards, r.Run.Targets, r.Run.Workers, r.Faults = nil, nil, 0, nil
	for _, m := range c.members {
		fault := m.fault
		if r.Ended && !m.over {
			fault = fmt.Sprintf("agent %s did not send its last report", m.Name)
		}
		r.Run.Shards = append(r.Run.Shards, stats.Shard{
			Index: m.shard.Index, Of: m.shard.Count, Agent: m.Name, ClockOffsetMs: float64(m.offset.Microseconds()) / 1000, Lost: fault != "",
		})
		r.Run.Targets, r.Run.Workers = append(r.Run.Targets, m.Targets...), r.Run.Workers+m.workers
		if fault != "" {
			r.Faults = append(r.Faults, fault)
		}
	}
	for _, note := range c.notes {
		r.Note(note)
	}
	slices.Sort(r.Run.Targets)
	r.Run.Targets = slices.Compact(r.Run.Targets)
}

// Switches fetches each switch's figures from the agent that has it.
func (c *Controller) Switches(into []measure.SwitchCounts) {
	var fetching sync.WaitGroup
	for _, m := range c.members {
		fetching.Go(func() {
			for from := 0; from < len(into); from += switchPage {
				page, err := ask[[]measure.SwitchCounts](context.Background(), c, m, "switches", switchesRequest{c.run, from}, pollTimeout)
				if err != nil {
					return
				}
				for i := range min(len(page), len(into)-from) {
					if (from+i)%m.shard.Count == m.shard.Index-1 {
						into[from+i] = page[i]
					}
				}
			}
		})
	}
	fetching.Wait()
}
