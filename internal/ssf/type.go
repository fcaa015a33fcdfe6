package ssf

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/chance"
	"github.com/capload/capload/internal/measure"
	"github.com/capload/capload/internal/subscriber"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Kind is the case that a call type covers.
type Kind uint8

// The kinds.
const (
	Originating Kind = iota
	Terminating
	Forwarded
)

var kindNames = [...]string{"originating", "terminating", "forwarded"}

func (k Kind) String() string { return kindNames[k] }

// KindNamed is the inverse of String, for a name that is known to be one.
func KindNamed(name string) Kind { return Kind(slices.Index(kindNames[:], name)) }

// Opening is the operation that opens its dialogue.
func (k Kind) Opening() measure.Operation { return measure.InitialDP }

// TypeID is an index into Config.Types.
type TypeID uint8

// MaxTypes bounds the call types of a run.
const MaxTypes = 64

// Type is one kind of call in the mix: what the switch sends, how the people
// behave, and what the SCP is expected to do.
type Type struct {
	Name        string
	Kind        Kind
	Version     camel.Version
	ServiceKey  camel.ServiceKey
	Destination Destination
	InitialDP   Template

	// Called is dialled, or forwarded to. Calling is the caller of a
	// terminating or forwarded call.
	Called, Calling subscriber.Numbers

	Fates         chance.Weights // by measure.Outcome, drawn for each routed leg
	CallerHangsUp float64        // the share of answered calls
	Ring, Hold    chance.Distribution
	NoAnswer      time.Duration       // how long the network lets a phone ring
	Announcement  chance.Distribution // how long one takes to play
	Keys          []number.Digits     // for each prompt in turn, in the ISUP alphabet; none keys whatever fits

	// How often the served subscriber does these during a call; zero is never.
	PressKeysEvery, MoveEvery, ChangeServiceEvery time.Duration

	Expect Expect

	context *camel.Context
}

// NewType returns a type whose calls are all answered at once and hung up at
// once by the caller, with the InitialDP that a real MSC sends.
func NewType(kind Kind, version camel.Version) Type {
	return Type{
		Kind: kind, Version: version, InitialDP: defaultTemplate(kind, version),
		Fates: chance.NewWeights(1), CallerHangsUp: 1, context: camel.CallContext(version),
	}
}

// UnsolicitedType returns the type for calls that the SCP sets up, whose
// called parties behave like those of model. It must come last in Config.Types.
func UnsolicitedType(model Type) Type {
	model.Name, model.Kind, model.Version, model.Expect = "scp-initiated", Originating, camel.V4, Expect{}
	return model
}

// Typical is how long a dialogue lasts on average, and how many messages it
// has, with an SCP that follows each call to its end in one charging period.
func (t *Type) Typical() (life time.Duration, messages float64) {
	if t.Expect.Routed == ber.Some(false) {
		return 0, 2
	}
	ring := t.Ring.Mean()
	lives := [...]time.Duration{
		measure.Answered: ring + t.Hold.Mean(), measure.Busy: min(ring, maxSetupTime), measure.NoAnswer: t.NoAnswer,
		measure.Abandoned: ring, measure.Unroutable: min(ring, maxSetupTime),
	}
	for fate := range t.Fates {
		life += time.Duration(t.Fates.Share(fate) * float64(lives[fate]))
	}
	return life, 4 + t.Fates.Share(int(measure.Answered))
}

// parties is who takes part in a call.
type parties struct {
	served          subscriber.Subscriber
	called, calling number.Digits
	serviceKey      camel.ServiceKey
}

func (p *parties) draw(cfg *Config, t *Type, a *Arrival) {
	cfg.Subscribers.Lookup(a.Subscriber, &p.served)
	p.serviceKey = p.served.ServiceKey.Or(t.ServiceKey)
	switch p.called = p.served.Called; {
	case t.Kind == Terminating:
		p.called = p.served.MSISDN
	case p.called.Len() == 0:
		p.called = t.Called.Draw(cfg.Draw(a.Number, forCalled, 0))
	}
	switch p.calling = p.served.Calling; {
	case t.Kind == Originating:
		p.calling = p.served.MSISDN
	case p.calling.Len() == 0:
		p.calling = t.Calling.Draw(cfg.Draw(a.Number, forCalling, 0))
	}
}
