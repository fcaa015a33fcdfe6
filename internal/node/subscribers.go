package node

import (
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/sccp"
)

// This file is what the HLR knows of the subscribers, and what the other entities tell it.

// HLR is how the emulated HLR behaves. It shares the switches' global titles.
type HLR struct {
	SSN   sccp.SSN
	Delay chance.Distribution // before each answer
}

// HLR is the run's settings for it.
func (t Turn) HLR() *HLR { return &t.cfg.HLR }

// Find looks a subscriber up in the pool.
func (cfg *Config) Find(id *camel.SubscriberIdentity) (subscriber.Index, bool) {
	if id.IMSI != nil {
		return cfg.Subscribers.FindIMSI(id.IMSI.Digits())
	}
	return cfg.Subscribers.FindMSISDN(id.MSISDN.Digits())
}

// Find is Config.Find.
func (t Turn) Find(id *camel.SubscriberIdentity) (subscriber.Index, bool) { return t.cfg.Find(id) }

// InCall reports whether a subscriber is known to be talking, or dialling.
func (t Turn) InCall(i subscriber.Index) bool { return t.host.Engaged(i) && !t.onHook.Has(i) }

// OnHook notes that the subscriber of the call in hand is not. It is this that
// is kept, so that an outgoing call costs nothing.
func (t Turn) OnHook() {
	if t.onHook == nil {
		t.onHook = subscriber.NewBusy(t.cfg.Subscribers.Size)
	}
	if t.onHook.Take(t.c.Subscriber) {
		t.c.flags |= onHook
	}
}

// OffHook undoes that.
func (t Turn) OffHook() { t.offHook() }

func (m *core) offHook() {
	if m.c.flags&onHook != 0 {
		m.c.flags &^= onHook
		m.onHook.Release(m.c.Subscriber)
	}
}

// Locate gives the location that a subscriber's InitialDP has, if they make a call of the type in hand.
func (t Turn) Locate(who *Arrival) ber.Opt[camel.LocationInformation] {
	d, c := &t.initialDPs[t.c.Type], Call{Arrival: *who}
	if !d.Call.LocationInformation.Set { // the type sends none
		d.Template = defaultTemplate(Originating, camel.V4)
	}
	d.fillCall(t.core, &c, &t.parties)
	return d.Call.LocationInformation
}
