package engine

import (
	"slices"
	"sort"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// Peer is the other end of a Simulation, such as an scp.Node.
type Peer interface {
	Receive(now clock.Time, link uint8, in *network.Indication)
	Expire(now clock.Time)
	Next() clock.Time
}

// Simulation is an Engine on a made-up clock, joined to a Peer in memory. It
// runs on its caller's goroutine, and three days take seconds.
type Simulation struct {
	*Engine
	Peer Peer
	Now  clock.Time
	Link SimulatedLink

	receiver network.Receiver // the peer's
	framer   network.Framer
	sorter   *sorter
	in       network.Indication
	inFlight []flight // by time

	// Memory is reused, so that a test can show that a call allocates none.
	array  []flight // under inFlight
	spare  [][]byte
	framed []byte

	wakes []wakeTime // by worker
}

// wakeTime is when a worker next steps.
type wakeTime struct {
	at     clock.Time
	raised atomic.Bool // an order may come from any goroutine
}

func (t *wakeTime) Raise() { t.raised.Store(true) }

type flight struct {
	at       clock.Time
	arrival  link.Arrival
	messages []byte
}

// Simulate returns a simulation that has not been started, and has no Peer yet.
func Simulate(p *Plan, options Options) *Simulation {
	s := &Simulation{Now: clock.Time(1e9), framer: network.Framer{Type: sccp.UDT}, wakes: make([]wakeTime, p.Workers)}
	s.Link, s.receiver.Warn = SimulatedLink{Is: link.Active, s: s, tap: options.Tap}, func(string) {}
	s.Engine = newEngine(p, options, func() clock.Time { return s.Now }, func(i int) port {
		if i == 0 {
			return &s.Link
		}
		return nil
	})
	s.receiver.Own.Variant = p.SSF.Switches.Label.Variant
	for i, w := range s.workers {
		w.wake = &s.wakes[i]
	}
	s.sorter = s.newSorter(&s.Link, 0)
	return s
}

// Quit ends the run where it stands.
func (s *Simulation) Quit() {
	s.stopOnce.Do(func() {
		for _, w := range s.workers {
			w.quit(s.Now)
		}
		close(s.stop)
		close(s.done)
	})
}

// Pause holds capload up for a time, as SIGSTOP would, while the peer goes on.
// What arrives meanwhile is read at the end, dated as the transport would date it.
func (s *Simulation) Pause(d time.Duration, transport link.Transport) {
	from, until := s.Now, s.Now.Add(d)
	for s.Peer.Next() <= until {
		s.Now = max(s.Now, s.Peer.Next())
		s.Peer.Expire(s.Now)
	}
	s.Now = until
	n := sort.Search(len(s.inFlight), func(i int) bool { return s.inFlight[i].at > until })
	for i := 0; transport == link.TCP && i < n-1; i++ {
		s.inFlight[i].arrival = link.Arrival{Earliest: from, Latest: s.inFlight[n-1].at}
	}
}

// Deliver takes the peer's message, to arrive at the given time. It is an scp.Output.
func (s *Simulation) Deliver(at clock.Time, _ uint8, e *network.Envelope, message []byte) {
	s.framed = s.framer.Append(s.framed[:0], nil, e, message)
	s.Inject(at, s.framed)
}

// Inject is Deliver for whole M3UA messages.
func (s *Simulation) Inject(at clock.Time, messages []byte) {
	i := sort.Search(len(s.inFlight), func(i int) bool { return s.inFlight[i].at > at })
	var buffer []byte
	if n := len(s.spare); n > 0 {
		buffer, s.spare = s.spare[n-1], s.spare[:n-1]
	}
	if len(s.inFlight) == cap(s.inFlight) { // move back to the front of the array, or to a larger one
		s.array = append(slices.Grow(s.array[:0], 2*len(s.inFlight)+1), s.inFlight...)
		s.inFlight = s.array
	}
	s.inFlight = slices.Insert(s.inFlight, i, flight{at, link.Arrival{Earliest: at, Latest: at}, append(buffer[:0], messages...)})
}

// RunUntil advances the clock to end, or until the run is over, and reports whether it is.
func (s *Simulation) RunUntil(end clock.Time) (over bool) {
	for {
		select {
		case <-s.stop:
			return true
		default:
		}
		s.arrive()
		s.Peer.Expire(s.Now)
		next, running := s.Peer.Next(), false
		for i, w := range s.workers {
			if raised := s.wakes[i].raised.Swap(false); raised || s.wakes[i].at <= s.Now {
				s.wakes[i].at = w.step(s.Now)
			}
			next, running = min(next, s.wakes[i].at, s.Peer.Next()), running || !w.done()
		}
		if !running {
			s.Quit()
			return true
		}
		if len(s.inFlight) > 0 {
			next = min(next, s.inFlight[0].at)
		}
		s.Now = max(s.Now, min(next, end))
		if next > end || next == clock.Never {
			return false
		}
	}
}

func (s *Simulation) arrive() {
	for len(s.inFlight) > 0 && s.inFlight[0].at <= s.Now {
		messages, arrival := s.inFlight[0].messages, s.inFlight[0].arrival
		s.inFlight = s.inFlight[1:]
		if s.Link.Is != link.Active {
			continue
		}
		for m := range m3ua.All(messages) {
			if s.Link.tap != nil {
				s.Link.tap(0, link.Received, s.Now, m)
			}
			s.sorter.receive(s.Now, []link.Delivery{{Message: m, Arrival: arrival}})
		}
		s.spare = append(s.spare, messages)
		for i, w := range s.workers { // there is no other goroutine to empty a full inbox
			if w.inbox.halfFull() {
				s.wakes[i].at = w.step(s.Now)
			}
		}
	}
}
