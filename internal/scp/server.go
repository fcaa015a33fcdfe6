package scp

import (
	"sync"
	"sync/atomic"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// Server is a Node on associations. Each association's reader runs the Node
// itself, a batch at a time under one lock, and writes the answers.
type Server struct {
	Links *link.Group

	receiver network.Receiver
	alarm    *clock.Alarm
	closed   atomic.Bool
	stopped  sync.WaitGroup

	mu      sync.Mutex
	node    *Node
	framer  network.Framer
	line    delayLine
	now     clock.Time
	alarmAt clock.Time
	out     [link.MaxAssociations][]byte
}

// Start runs an SCP on the associations that links describes.
func Start(config Config, links link.Config) (s *Server, err error) {
	s = &Server{alarmAt: clock.Never}
	s.framer = network.Framer{Type: sccp.UDT, Class: sccp.InSequence}
	s.receiver.SSNs, s.receiver.Warn = []sccp.SSN{camel.SSN, camel.INAPSSN, camel.MAPSSN}, func(text string) {
		if links.Log != nil {
			links.Log(link.Event{At: clock.Now(), Kind: link.Warning, Text: text})
		}
	}
	s.receiver.Own.Variant = links.ASP.Variant
	s.node = NewNode(config, s.output, clock.Now())
	links.NewReceiver = s.newReceiver
	if s.alarm, err = clock.NewAlarm(); err != nil {
		return nil, err
	}
	if s.Links, err = link.NewGroup(links); err != nil {
		s.alarm.Close()
		return nil, err
	}
	s.Links.Start()
	s.stopped.Go(func() { s.alarm.Run(s.keepTime) })
	return s, nil
}

// Counts returns the SCP's books so far.
func (s *Server) Counts() Counts {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.node.Counts()
}

// Close stops the SCP. Its books can still be read.
func (s *Server) Close() {
	s.Links.Close()
	s.closed.Store(true)
	s.alarm.Raise()
	s.stopped.Wait()
	s.alarm.Close()
}

func (s *Server) newReceiver(a *link.Association) link.Receiver {
	var in network.Indication
	return func(at clock.Time, batch []link.Delivery) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.release(at) // first, so that nothing overtakes an answer that is due
		for _, d := range batch {
			if s.receiver.Unwrap(&in, at, a, d.Message) {
				s.node.Receive(s.now, uint8(a.Index), &in)
			}
		}
		s.flush()
	}
}

func (s *Server) keepTime() (again bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.alarmAt = clock.Never
	s.release(clock.Now())
	s.node.Expire(s.now)
	s.flush()
	return !s.closed.Load()
}

// route returns the association for a link's answers.
func (s *Server) route(index uint8) *link.Association {
	a := s.Links.Associations()[index]
	if a.State() != link.Active {
		return s.Links.Alternate(a)
	}
	return a
}

func (s *Server) output(at clock.Time, index uint8, e *network.Envelope, message []byte) {
	if at <= s.now {
		a := s.route(index)
		s.out[a.Index] = s.framer.Append(s.out[a.Index], a.Scope(), e, message)
	} else if buffer := s.line.put(at, index); buffer != nil {
		*buffer = s.framer.Append(*buffer, s.Links.Associations()[index].Scope(), e, message)
	}
}

func (s *Server) release(now clock.Time) {
	s.now = max(s.now, now)
	for s.line.next() <= s.now {
		index, messages := s.line.take()
		a := s.route(index)
		if a.Index == int(index) {
			s.out[index] = append(s.out[index], messages...)
			continue
		}
		for m := range m3ua.All(messages) { // the other may have another routing context
			label, payload, _ := m.Data()
			b, mark := m3ua.OpenData(s.out[a.Index], a.Scope(), label)
			s.out[a.Index] = m3ua.CloseData(append(b, payload...), mark)
		}
	}
}

func (s *Server) flush() {
	for i, a := range s.Links.Associations() {
		if len(s.out[i]) > 0 {
			a.Send(s.out[i]) // a peer that has gone, or does not read, loses its answers
			s.out[i] = s.out[i][:0]
		}
	}
	if next := min(s.line.next(), s.node.Next()); next < s.alarmAt {
		s.alarmAt = next
		s.alarm.Set(next)
	}
}
