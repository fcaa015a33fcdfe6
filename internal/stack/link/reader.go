package link

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/m3ua"
)

// reader hands one connection's DATA to its Receiver, and the rest to the ASP.
type reader struct {
	association *Association
	conn        conn
	receiver    Receiver
	batch       []Delivery
}

// read delivers the connection's messages until it fails.
func (a *Association) read(c conn) (err error) {
	config := &a.group.config
	r := &reader{association: a, conn: c, receiver: config.NewReceiver(a)}
	if config.Poller != nil {
		return config.Poller.serve(r)
	}
	for err == nil {
		err = r.once()
	}
	return err
}

func (r *reader) once() (err error) {
	r.batch, err = r.conn.read(r.batch[:0])
	if len(r.batch) == 0 {
		return err
	}
	a, now := r.association, clock.Now()
	a.heard.Store(int64(now))
	tap, data := a.group.config.Tap, r.batch[:0]
	for i := range r.batch {
		m := r.batch[i].Message
		if tap != nil {
			tap(a.Index, Received, now, m)
		}
		if m.Kind() == m3ua.DATA {
			data = data[:len(data)+1]
			if len(data) <= i { // something else came before it
				data[len(data)-1] = r.batch[i]
			}
			continue
		}
		a.manage(func(s *asp) {
			a.note(m)
			s.receive(now, m)
		})
	}
	if len(data) > 0 {
		a.received.Add(uint64(len(data)))
		r.receiver(now, data)
	}
	return err
}
