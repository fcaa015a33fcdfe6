package node

import (
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/ussd"
)

// Kind is the case that a call type covers.
type Kind uint8

// The kinds.
const (
	Originating Kind = iota
	Terminating
	Forwarded
	SMS
	TerminatingSMS
	GPRS   // a PDP context
	Attach // a GPRS session, with one PDP context
	USSD
	query // of the HLR, or an order to a switch as a whole
	kinds
)

var kindTraits = [kinds]struct {
	name    string
	purpose camel.Purpose
	since   camel.Version
	opening measure.Operation
}{
	Originating:    {"originating", camel.ForCall, camel.CS1, measure.InitialDP},
	Terminating:    {"terminating", camel.ForCall, camel.CS1, measure.InitialDP},
	Forwarded:      {"forwarded", camel.ForCall, camel.CS1, measure.InitialDP},
	SMS:            {"sms", camel.ForSMS, camel.V3, measure.InitialDPSMS},
	TerminatingSMS: {"sms-terminating", camel.ForSMS, camel.V4, measure.InitialDPSMS},
	GPRS:           {"gprs", camel.ForGPRS, camel.V3, measure.InitialDPGPRS},
	Attach:         {"gprs-attach", camel.ForGPRS, camel.V3, measure.InitialDPGPRS},
	USSD:           {"ussd", camel.ForUSSD, camel.V2, measure.USSD},
}

func (k Kind) String() string { return kindTraits[k].name }

// KindNamed is the inverse of String, for a name that is known to be one.
func KindNamed(name string) (k Kind) {
	for k.String() != name {
		k++
	}
	return k
}

// IsCall reports whether it is a gsmSSF's.
func (k Kind) IsCall() bool { return k <= Forwarded }

// Terminates reports whether the subscriber is the called party.
func (k Kind) Terminates() bool { return k == Terminating || k == TerminatingSMS }

// Purpose is what its dialogue is for.
func (k Kind) Purpose() camel.Purpose { return kindTraits[k].purpose }

// Since is the first version that has it.
func (k Kind) Since() camel.Version { return kindTraits[k].since }

// Usual is the version that it has if none is given.
func (k Kind) Usual() camel.Version { return max(k.Since(), camel.V2) }

// Opening is the operation that opens its dialogue.
func (k Kind) Opening() measure.Operation { return kindTraits[k].opening }

// Assist is the node that a temporary connection reaches (TS 29.078 4.1.2).
type Assist uint8

// The assisting nodes.
const (
	AssistingSSF Assist = iota // waits for ConnectToResource
	AssistingSRF               // is connected at once
	NoAssist                   // some real node, which is not emulated
)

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
	Patience      time.Duration       // with one that does not end
	Keys          []number.Digits     // for each prompt in turn, in the ISUP alphabet; none keys whatever fits

	// How often the served subscriber does these during a call; zero is never.
	PressKeysEvery, MoveEvery, ChangeServiceEvery time.Duration

	Assist       Assist
	NetworkFails float64 // the share of short messages, or of PDP contexts
	DataRate     chance.DataRate
	Dialled      ussd.Text   // opens a USSD session
	Replies      []ussd.Text // to each menu in turn

	Expect Expect

	Charging OwnCharging
	SSN      sccp.SSN // of its calling address, if not the switches' own

	context *camel.Context
	lower   *Type // see FallBackTo
}

// OwnCharging stands in for what an INAP ApplyCharging says, which only the operator can read.
type OwnCharging struct {
	Period             time.Duration // between reports; with 0 there is only the last
	Renewed            bool          // each but the last is answered by another ApplyCharging
	Report, LastReport []byte        // callResult
}

// Context is the application context of its dialogues.
func (t *Type) Context() *camel.Context { return t.context }

// SetContext gives it a vendor's own name for that.
func (t *Type) SetContext(oid ber.OID) { t.context = t.context.Renamed(oid) }

// NewType returns a type whose calls are all answered at once and hung up at
// once by the caller, with the InitialDP that a real MSC sends.
func NewType(kind Kind, version camel.Version) Type {
	return Type{
		Kind: kind, Version: version, InitialDP: defaultTemplate(kind, version),
		Fates: chance.NewWeights(1), CallerHangsUp: 1, context: kind.Purpose().Context(version),
	}
}

// MaxSetupTime is how soon a busy or unroutable number is found to be so.
const MaxSetupTime = time.Second

// Typical is how long a dialogue lasts on average, and how many messages it
// has, with an SCP that follows each call to its end in one charging period.
func (t *Type) Typical() (life time.Duration, messages float64) {
	if t.Expect.Routed == ber.Some(false) {
		return 0, 2
	}
	ring := t.Ring.Mean()
	switch t.Kind {
	case SMS, TerminatingSMS:
		return ring, 4
	case GPRS:
		return ring + t.Hold.Mean(), 9
	case Attach:
		return 2*ring + t.Hold.Mean(), 15
	case USSD:
		return time.Duration(len(t.Replies)) * ring, float64(2 + 2*len(t.Replies))
	}
	lives := [...]time.Duration{
		measure.Answered: ring + t.Hold.Mean(), measure.Busy: min(ring, MaxSetupTime), measure.NoAnswer: t.NoAnswer,
		measure.Abandoned: ring, measure.Unroutable: min(ring, MaxSetupTime),
	}
	for fate := range t.Fates {
		life += time.Duration(t.Fates.Share(fate) * float64(lives[fate]))
	}
	return life, 4 + t.Fates.Share(int(measure.Answered))
}

// Parties is who takes part in a call, and the service that they ask for.
type Parties struct {
	Served          subscriber.Subscriber
	Called, Calling number.Digits
	ServiceKey      camel.ServiceKey
}

func (p *Parties) draw(cfg *Config, t *Type, a *Arrival) {
	cfg.Subscribers.Lookup(a.Subscriber, &p.Served)
	p.ServiceKey = p.Served.ServiceKey.Or(t.ServiceKey)
	p.Called = p.Served.Called
	switch {
	case t.Kind.Terminates():
		p.Called = p.Served.MSISDN
	case p.Called.Len() == 0:
		p.Called = t.Called.Draw(cfg.Draw(a.Number, forCalled, 0))
	}
	p.Calling = p.Served.Calling
	switch {
	case !t.Kind.Terminates() && t.Kind != Forwarded:
		p.Calling = p.Served.MSISDN
	case p.Calling.Len() == 0:
		p.Calling = t.Calling.Draw(cfg.Draw(a.Number, forCalling, 0))
	}
}
