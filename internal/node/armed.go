package node

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// Armed is the detection points of an smsSSF or a gprsSSF, a bit for each event type.
type Armed struct{ Request, notify uint16 }

// All is those that are armed in either mode.
func (a *Armed) All() uint16 { return a.Request | a.notify }

// Disarm disarms a set.
func (a *Armed) Disarm(set uint16) { a.Request, a.notify = a.Request&^set, a.notify&^set }

// Set arms or disarms an event, and reports whether it is among the allowed.
func (a *Armed) Set(event uint8, mode camel.MonitorMode, allowed uint16) bool {
	bit := uint16(1) << event
	a.Disarm(bit)
	switch mode {
	case camel.Interrupted:
		a.Request |= bit
	case camel.NotifyAndContinue:
		a.notify |= bit
	}
	return allowed&bit != 0 && mode <= camel.Transparent
}

// MessageType is how an armed event is reported.
func (a *Armed) MessageType(bit uint16) ber.Opt[camel.MiscCallInfo] {
	if a.Request&bit != 0 {
		return ber.Some(camel.MiscCallInfo{MessageType: camel.Request})
	}
	return ber.Some(camel.MiscCallInfo{MessageType: camel.Notification})
}
