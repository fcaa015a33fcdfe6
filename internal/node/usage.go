package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/run/measure"
)

// This file follows what each call uses, for the call records. It is kept in a
// table beside the calls, which exists only if there are records to write.

// Amount is time and volume.
type Amount struct {
	Time   time.Duration
	Octets int64
}

// Usage is what a call's subscriber used, and what was said of that.
type Usage struct {
	Answered, Ended         clock.Time // 0 if it has not been
	Used, Granted, Reported Amount
	FirstLatency            time.Duration // negative if the SCP was never asked
}

// CallRecord is a call that has finished.
type CallRecord struct {
	Arrival
	Usage
	measure.Result
}

// Recorder takes the offered calls of one Machine as they finish. It must not wait.
type Recorder interface{ Put(*CallRecord) }

// Account is the Usage of a call that is open.
type Account struct {
	Usage
	since    clock.Time // the last look at the call, if it was then in use
	reported clock.Time // how far the reports reach

	// These are the entity's own.
	Timed   uint8
	Flowing bool
}

// Consumer is an Entity whose calls use something.
type Consumer interface {
	// Observe brings the account of the call in hand up to now. It is called after each event.
	Observe(*Account)
	// Foresee adds what the subscriber goes on to do, in a call that the SCP has let go.
	Foresee(*Account)
}

// InUse reports what Meter was last told.
func (a *Account) InUse() bool { return a.since != 0 }

// Meter counts the time up to now, and says whether that which follows counts.
func (a *Account) Meter(now clock.Time, inUse bool) {
	if a.InUse() {
		a.Used.Time += now.Sub(a.since)
		a.since, a.Ended = 0, now
	}
	if inUse {
		a.since, a.Ended = now, 0
	}
	if inUse && a.Answered == 0 {
		a.Answered = now
	}
}

// Report counts a report of the time since an answer. Reports are cumulative,
// so only what lies beyond the earlier ones is new.
func (a *Account) Report(answer clock.Time, reading time.Duration) {
	if until := answer.Add(reading); until > a.reported {
		a.Reported.Time += until.Sub(max(answer, a.reported))
		a.reported = until
	}
}

// accounts is the table, and where its rows go.
type accounts struct {
	slab.Array[Account]
	consumers []Consumer // by call type; nil where there is none
	recorder  Recorder
	record    CallRecord
}

// Record has the calls that are offered from now on given to r.
func (m *Machine) Record(r Recorder) {
	m.accounts = &accounts{recorder: r}
	for _, e := range m.entities {
		consumer, _ := e.(Consumer)
		m.accounts.consumers = append(m.accounts.consumers, consumer)
	}
}

// Account is that of the call in hand, or nil if it is not being recorded.
func (b Books) Account() *Account { return b.account() }

func (m *core) account() *Account {
	if m.accounts == nil || m.c.Unsolicited() {
		return nil
	}
	return m.accounts.At(m.slot)
}

func (m *core) openAccount() {
	if m.accounts != nil {
		*m.accounts.Reach(m.slot) = Account{Usage: Usage{FirstLatency: -1}}
	}
}

// observe follows an event.
func (m *core) observe(a *Account) {
	if m.c.flags&lingering != 0 || m.c.Unsent() {
		return
	}
	if consumer := m.accounts.consumers[m.c.Type]; consumer != nil {
		consumer.Observe(a)
	}
	switch {
	case m.c.flags&hasEnding == 0: // which a follow-on call undoes
		a.Ended = 0
	case a.Ended == 0:
		a.Ended = m.now
	}
}

// closeAccount is called while the entity still has the call's state.
func (m *core) closeAccount(a *Account) {
	m.observe(a)
	a.Meter(m.now, a.InUse())
	letGo := m.c.flags&(hasEnding|routed) == routed && (m.c.fault == 0 || m.faults.failure(m.c.fault).Cause == measure.Unexpected)
	if consumer := m.accounts.consumers[m.c.Type]; letGo && consumer != nil {
		consumer.Foresee(a)
	}
	if a.Ended == 0 {
		a.Ended = m.now
	}
}

func (a *Account) noteLatency(w *Wait) {
	if a.FirstLatency < 0 && w.Op.Opens() {
		a.FirstLatency = max(0, w.Until.Sub(w.Due)-w.Elsewhere)
	}
}

func (m *core) putRecord(a *Account) {
	r := &m.accounts.record
	r.Arrival, r.Usage, r.Result = m.c.Arrival, a.Usage, m.last
	m.accounts.recorder.Put(r)
}

// Parties finds who takes part in a call. Any goroutine may ask.
func (cfg *Config) Parties(a *Arrival, into *Parties) { into.draw(cfg, &cfg.Types[a.Type], a) }

// Reference is the call reference that a call was given, and its length in octets.
// That of packet data is its charging id. It has none if its type sends none, or a fixed one.
func (cfg *Config) Reference(a *Arrival) (reference uint64, octets int) {
	switch t := &cfg.Types[a.Type]; {
	case t.Kind == GPRS || t.Kind == Attach:
		octets = 4
		if t.InitialDP.GPRS.ChargingID != nil && !t.InitialDP.Fills[CallReference].On {
			octets = 0
		}
	case t.Kind != USSD && t.InitialDP.Fills[CallReference].On:
		octets = 8
	}
	return cfg.reference(a.Number), octets
}

// reference is unique to the call: 24 bits for the run, and 40 for the call.
func (cfg *Config) reference(call uint64) uint64 {
	return uint64(cfg.ReferenceSalt)<<40 | call&(1<<40-1)
}
