// Package scp is the reference SCP: services on capload's own codecs, with a
// delay, a capacity and faults that are known exactly, so that the generator
// can be checked against the truth.
//
// A Node is the logic, and does no I/O. A Server connects one to associations.
package scp

import (
	"errors"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// MaxDialogues bounds the open dialogues. A Begin beyond it is aborted.
const MaxDialogues = 8_000_000

// Config is how the SCP behaves.
type Config struct {
	Service *Service      // for calls whose service key names none
	Grant   time.Duration // a charging period
	Credit  time.Duration // a call's total, or a PDP context's; 0 is unlimited
	Volume  camel.Usage   // a grant of packet data, in octets

	LastCAP  camel.Version    // any later one is refused; 0 refuses none
	Contexts []*camel.Context // vendors' own, served beside the standard ones

	Delay    chance.Distribution // added to every answer
	Capacity float64             // new dialogues per second; 0 is unlimited
	Overload Overload
	MaxQueue time.Duration // the longest wait; a dialogue that would wait longer is dropped

	// A stall, counted from the first message, holds back every answer.
	StallAt, StallFor time.Duration

	// A cold start, from the first message, adds a delay and takes away capacity. Both fade evenly.
	ColdFor, ColdDelay time.Duration

	// Pauses are stalls at random. PauseEvery is the mean time between them; 0 is never.
	PauseEvery time.Duration
	PauseFor   chance.Distribution

	Faults [FaultKinds]float64 // the share of new dialogues that get each
	Seed   uint64

	IdleTest time.Duration // silence after which a dialogue gets an ActivityTest

	CDR CDRConfig
}

// Defaults returns a prepaid SCP that answers at once and never fails.
func Defaults() Config {
	return Config{
		Service: Services[0], Grant: 5 * time.Minute, Volume: 10_000_000, MaxQueue: 30 * time.Second, Seed: 1, IdleTest: 10 * time.Minute,
		ColdDelay: 150 * time.Millisecond, PauseFor: chance.Fixed(400 * time.Millisecond),
	}
}

// Check finds settings that cannot work.
func (c *Config) Check() error {
	var faulty float64
	for _, share := range c.Faults {
		faulty += share
	}
	switch longest := camel.MaxCallPeriod.Duration(); {
	case faulty > 1+1e-9:
		return errors.New("the shares of the faults add up to more than 100%")
	case c.Grant < camel.Tenth || c.Grant > longest || c.Credit > longest || c.Credit != 0 && c.Credit < camel.Tenth:
		return errors.New("the grant and the credit must be from 100ms to 24h")
	case c.Volume < 1 || c.Volume > camel.MaxVolume:
		return errors.New("the volume must be from 1 to 4294967295 octets")
	case c.PauseEvery != 0 && c.PauseEvery < camel.Tenth:
		return errors.New("the mean time between pauses must be at least 100ms")
	case c.IdleTest < camel.Tenth:
		return errors.New("the silence before an activity test must be at least 100ms")
	}
	return c.CDR.check()
}

// Counts is the SCP's own books.
type Counts struct {
	Dialogues uint64 `json:"dialogues"` // Begins received
	Open      uint64 `json:"open"`

	// Injected faults.
	Dropped  uint64 `json:"dropped"`
	Aborted  uint64 `json:"aborted"`
	Errors   uint64 `json:"errors"`
	Rejected uint64 `json:"rejected"`
	Released uint64 `json:"released"`
	Cut      uint64 `json:"cut"`      // released in mid-call
	Silenced uint64 `json:"silenced"` // left without an answer in mid-call

	Shed          uint64 `json:"shed"` // dropped or released for overload
	GapsOrdered   uint64 `json:"gaps_ordered"`
	Filtered      uint64 `json:"filtered"`       // calls that switches say they have counted
	Initiated     uint64 `json:"initiated"`      // dialogues that it opened
	PeerAborts    uint64 `json:"peer_aborts"`    // dialogues that the peer aborted, or the network returned
	PeerErrors    uint64 `json:"peer_errors"`    // errors and rejects of its operations, and messages it could not read
	Expired       uint64 `json:"expired"`        // dialogues that failed an ActivityTest
	ChargedTenths uint64 `json:"charged_tenths"` // the sum of the final charging reports

	CDRs CDRCounts `json:"cdrs,omitzero"`
}

// Output takes a message for an association, to be sent at the given time.
// Slices are valid only during the call.
type Output func(at clock.Time, link uint8, e *network.Envelope, message []byte)

// session is one dialogue.
type session struct {
	dialogue.Dialogue
	label           m3ua.Label // towards the peer
	called, calling address
	heard           clock.Time
	lastAnswer      clock.Time
	wakeAt          clock.Time // the service's timer
	granted         camel.Tenths
	partner         uint32  // the call that this dialogue serves; or the gprsSSF's reference
	cell            [7]byte // of the InitialDP
	purpose         camel.Purpose
	service         uint8 // in Services
	version         camel.Version
	ownContext      uint8 // in Config.Contexts, plus one
	link            uint8
	step            uint8 // the service's own
	tries           uint8
	fault           Fault // CutFault or SilenceFault, if it is to get one
	silent          bool
	terminating     bool
	tested          bool // an ActivityTest is unanswered
}

type address struct {
	octets [network.MaxAddressLen]byte
	n      uint8
}

func (a *address) set(b []byte)  { a.n = uint8(copy(a.octets[:], b)) }
func (a *address) bytes() []byte { return a.octets[:a.n] }

func (a *address) setSubsystem(v m3ua.Variant, ssn sccp.SSN) {
	if sccp.SubsystemOf(v, a.bytes()) != 0 {
		sccp.AppendWithSubsystem(a.octets[:0], v, a.bytes(), ssn)
	}
}

// Node is the SCP's logic.
type Node struct {
	Config
	counts   Counts
	output   Output
	sessions *slab.Table[session]
	wheel    *clock.Wheel
	writer   dialogue.Writer
	load     load
	args     arguments
	lastEnd  clock.Time // when the last delayed End goes out
	billing  *billing   // nil unless CDRs are written

	// The dialogue in hand.
	now       clock.Time
	s         *session
	slot      slab.Slot
	ending    bool
	more      bool        // components follow the one in hand
	followUp  func(*Node) // runs after the answer is sent
	earlier   session     // for followUp: the dialogue that was in hand
	component tcap.Component
	envelope  network.Envelope
}

// NewNode returns an SCP with no dialogues.
func NewNode(config Config, output Output, now clock.Time) *Node {
	first := uint32(chance.Dice(config.Seed).For(uint64(now)))
	return &Node{
		Config: config, output: output, wheel: clock.NewWheel(now),
		sessions: slab.NewTable[session](slab.AllIDs, first, 1<<12, MaxDialogues),
	}
}

// Counts returns the books so far.
func (n *Node) Counts() Counts {
	n.counts.Open = uint64(n.sessions.Len())
	return n.counts
}

// Next is when Expire next has work, or clock.Never.
func (n *Node) Next() clock.Time { return n.wheel.Next() }

// activityTimeout is how long an ActivityTest may go unanswered.
const activityTimeout = 10 * time.Second

// Expire handles the timers that have come.
func (n *Node) Expire(now clock.Time) {
	for slot, _, ok := n.wheel.Pop(now); ok; slot, _, ok = n.wheel.Pop(now) {
		s := n.sessions.At(slot)
		n.now, n.s, n.slot = now, s, slot
		switch {
		case s.wakeAt != 0 && s.wakeAt <= now:
			s.wakeAt = 0
			Services[s.service].handle(n, event{kind: woken})
		case n.silenceEnds() > now: // it has been heard from since the timer was set
		case s.tested || s.State != dialogue.Active && !s.resting():
			n.counts.Expired++
			n.abort(camel.ApplicationTimerExpired)
		default:
			s.tested = true
			n.testActivity()
		}
		n.settle(true)
	}
}

func (n *Node) testActivity() {
	switch s := n.s; {
	case s.resting():
		n.reopen()
		n.invoke(camel.ActivityTestGPRS, nil)
	case s.purpose <= camel.ForSRF: // the others have no such operation, and just expire
		n.invoke(camel.ActivityTest, nil)
	}
}

func (n *Node) silenceEnds() clock.Time {
	if n.s.tested {
		return n.s.heard.Add(n.IdleTest + activityTimeout)
	}
	return n.s.heard.Add(n.IdleTest)
}

// settle sends what the service has decided. The idle timer is not moved for
// every message, only when it fires.
func (n *Node) settle(setTimer bool) {
	s := n.s
	switch {
	case s.State == dialogue.Closed:
	case n.ending:
		n.send(n.writer.End(&s.Dialogue, n.context().OID))
	case n.writer.Pending() > 0:
		n.send(n.writer.Send(&s.Dialogue, n.context().OID))
	}
	n.ending = false
	n.writer.Discard()
	switch {
	case s.State == dialogue.Closed:
		n.closeBill()
		n.wheel.Set(n.slot, clock.Never)
		n.sessions.Close(s.Local)
	case setTimer || s.wakeAt != 0:
		n.wheel.Set(n.slot, clock.Earlier(n.silenceEnds(), s.wakeAt))
	}
	if next := n.followUp; next != nil {
		n.followUp, n.earlier = nil, *s
		next(n)
	}
}

// send passes a message on for when the queue, any stall and the delay allow.
// One dialogue's messages never overtake each other.
func (n *Node) send(message []byte) {
	if message == nil {
		return
	}
	s := n.s
	s.lastAnswer = max(s.lastAnswer, n.answerTime())
	if s.State == dialogue.Closed {
		n.lastEnd = max(n.lastEnd, s.lastAnswer)
	}
	n.envelope = network.Envelope{Label: s.label, Called: s.called.bytes(), Calling: s.calling.bytes()}
	n.output(s.lastAnswer, s.link, &n.envelope, message)
}

// open starts a dialogue, which becomes the one in hand.
func (n *Node) open(link uint8, to *network.Envelope) *session {
	id, slot, s := n.sessions.Open()
	*s = session{label: to.Label, link: link, heard: n.now}
	s.Local = id
	s.called.set(to.Called)
	s.calling.set(to.Calling)
	n.s, n.slot = s, slot
	n.openBill()
	return s
}

// initiate opens a dialogue towards the switch of the earlier one, for the same
// service. It reports false if there is no room.
func (n *Node) initiate(purpose camel.Purpose) bool {
	if n.sessions.Full() {
		return false
	}
	n.counts.Initiated++
	e := &n.earlier
	s := n.open(e.link, &network.Envelope{Label: e.label, Called: e.called.bytes(), Calling: e.calling.bytes()})
	s.purpose, s.version, s.service, s.partner, s.cell = purpose, camel.V4, e.service, e.Local, e.cell
	if purpose.IsMAP() {
		s.called.setSubsystem(e.label.Variant, camel.HLRSSN)
		s.calling.setSubsystem(e.label.Variant, camel.MAPSSN)
	}
	return true
}

// takePartner takes in hand the call that the earlier dialogue served, if it is still there.
func (n *Node) takePartner() bool {
	n.slot, n.s = n.sessions.Find(n.earlier.partner)
	return n.s != nil && n.s.service == n.earlier.service && n.s.purpose == camel.ForCall
}
