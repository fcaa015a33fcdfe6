// Package infer makes a profile from a capture of real traffic.
//
// observe.go sorts dialogues into types by their opening, call.go and gprs.go
// follow each to its end, and profile.go writes the types down. Nothing is
// copied that is not known to be harmless: see opening.go, types.go and shape.go.
package infer

import (
	"fmt"
	"time"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/trace/follow"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// maxEarly bounds the messages of a dialogue that wait for its Begin.
const maxEarly = 4

// The reasons for which a dialogue is not used.
var (
	noBegin     = capture.Reason{Noun: "dialogue", Why: "whose Begin is not in the capture"}
	undecodable = capture.Reason{Noun: "message", Why: "that could not be decoded; `capload decode` says why", Loss: true}
	returned    = capture.Reason{Noun: "message", Why: "that the network returned undelivered"}
	tooVaried   = capture.Reason{Noun: "dialogue", Why: "beyond the limit on types", Loss: true}
	toHLR       = capture.Reason{Noun: "dialogue", Why: "of USSD on its way to the HLR, and not to an SCP"}
	noSession   = capture.Reason{Noun: "dialogue", Why: "of a GPRS session whose start is not in the capture"}
)

type observer struct {
	types       map[typeKey]*observedType
	open        map[*follow.Dialogue]*call
	early       map[*follow.Dialogue][]*trace.Message // replies that a probe's clock put before their Begin
	earlyOrder  []*follow.Dialogue
	sessions    map[sessionKey]*call
	swept       time.Time
	first, last time.Time
	calls       int
	resumed     int // further TCAP dialogues of GPRS sessions
	strays      [strayClasses]observedType
	skipped     capture.Tally
	network     [2]networkVotes // of CAP, and of USSD
}

func newObserver() *observer {
	return &observer{
		types: map[typeKey]*observedType{}, open: map[*follow.Dialogue]*call{},
		early: map[*follow.Dialogue][]*trace.Message{}, sessions: map[sessionKey]*call{},
	}
}

func (o *observer) message(m *trace.Message) {
	o.dropEarly(m.At)
	switch {
	case m.Copy:
		return
	case m.SCCP.Type.IsReturn():
		o.skipped.Add(returned, 1)
	case m.Problem() != nil:
		o.skipped.Add(undecodable, 1)
	}
	switch d := m.Dialogue; {
	case d == nil:
	case m.TCAP.Type == tcap.Begin:
		o.begin(m)
		for _, reply := range o.early[d] {
			o.follow(reply)
		}
		delete(o.early, d)
	case d.HasBegin:
		o.follow(m)
	case m.TCAP.Dialogue.Kind == tcap.DialogueResponse && o.early[d] == nil:
		o.early[d], o.earlyOrder = []*trace.Message{m}, append(o.earlyOrder, d)
	case m.TCAP.Type == tcap.End && o.early[d] == nil:
		o.stray(m)
	case o.early[d] != nil && len(o.early[d]) < maxEarly:
		o.early[d] = append(o.early[d], m)
	}
}

// dropEarly gives up on replies whose Begin can no longer come.
func (o *observer) dropEarly(now time.Time) {
	for len(o.earlyOrder) > 0 {
		d := o.earlyOrder[0]
		if waiting := o.early[d]; waiting != nil && now.Sub(waiting[0].At) <= follow.Skew && len(o.earlyOrder) < maxDistinct {
			return
		}
		delete(o.early, d)
		o.earlyOrder = o.earlyOrder[1:]
	}
}

func (o *observer) begin(m *trace.Message) {
	first, ok := openingOf(m)
	switch {
	case ok && first.kind == node.USSD && m.Called.SSN == camel.HLRSSN && m.Calling.SSN != camel.HLRSSN:
		o.skipped.Add(toHLR, 1)
	case ok:
		o.start(m, &first)
	case m.Context != nil && (m.Context.Purpose == camel.ForGPRS || m.Context.Purpose == camel.ForSCFGPRS):
		o.resume(m)
	case m.Protocol() != "CAP" && m.Protocol() != "INAP":
		o.skipped.Add(capture.Reason{Noun: "dialogue", Why: "of " + m.Protocol() + ", which from-pcap does not imitate", Loss: m.Protocol() != "MAP"}, 1)
	case m.Problem() != nil || len(m.Components) == 0:
		o.skipped.Add(capture.Reason{Noun: "dialogue", Why: "whose Begin has no operation that could be decoded", Loss: true}, 1)
	case m.Context == nil:
		o.skipped.Add(capture.Reason{Noun: "dialogue", Why: "with no application context; if it is INAP, say so with --inap", Loss: true}, 1)
	default:
		o.skipped.Add(capture.Reason{Noun: "dialogue", Why: fmt.Sprintf("opened with %s, which the SCP brings about", m.Components[0].Name)}, 1)
	}
}

func (o *observer) start(m *trace.Message, first *opening) {
	t := o.typeFor(m, first)
	if t == nil {
		o.skipped.Add(tooVaried, 1)
		return
	}
	t.add(m, first)
	o.calls++
	if o.calls == 1 || m.At.Before(o.first) {
		o.first = m.At
	}
	if m.At.After(o.last) {
		o.last = m.At
	}
	if first.kind == node.USSD {
		o.network[1].add(m, first)
	} else {
		o.network[0].add(m, first)
	}
	c := &call{typ: t, began: m.At, dialogues: 1, called: m.Called.GT.Digits}
	if t.route != byNode || t.subscribers < enoughSubscribers {
		c.people = new(first.people)
	}
	o.open[m.Dialogue] = c
	if first.kind.Purpose() == camel.ForGPRS {
		o.startSession(m, c)
	}
}

func (o *observer) follow(m *trace.Message) {
	c := o.open[m.Dialogue]
	if c == nil {
		return
	}
	if m.Dialogue.Replied && !c.replied {
		c.replied = true
		c.firstReply(m)
	}
	c.ended, c.aborted = m.Dialogue.Ended, c.aborted || m.TCAP.Type == tcap.Abort
	for i := range m.Components {
		c.component(m, &m.Components[i])
	}
}

// firstReply learns the SCP's own title, where the Begin went to someone's number.
func (c *call) firstReply(m *trace.Message) {
	title, people := m.Calling.GT, c.people
	c.people = nil
	switch {
	case people == nil || !isDecimal(title.Digits) || people.routeOf(title) != byNode:
	case resemble(title.Digits, c.called):
		c.typ.repliedAsCalled = true
	default:
		c.typ.repliers.add(title.Digits, 1)
	}
}

// forgotten closes the books on a dialogue.
func (o *observer) forgotten(d *follow.Dialogue) {
	if !d.HasBegin {
		o.skipped.Add(noBegin, 1)
	}
	c := o.open[d]
	if c == nil {
		return
	}
	delete(o.open, d)
	c.dialogues--
	if c.session != nil {
		o.restSession(c)
	} else {
		c.finish()
	}
}
