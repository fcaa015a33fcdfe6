package gsmssf

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

// MaxInteractions bounds the announcements and prompts queued in one call.
const MaxInteractions = 8

// endless is the length of an announcement that plays until it is cancelled.
const endless = chance.Longest

// interaction is an announcement or a prompt (GSM 09.78 9.21, 9.22).
type interaction struct {
	ends    clock.Time // 0 while it is queued; if it is endless, when the caller has had enough
	length  time.Duration
	keyed   number.Digits
	invoke  tcap.InvokeID
	segment camel.CallSegmentID

	prompt, improper              bool
	notifyStarted, notifyComplete bool
	disconnect                    bool // from the resource, afterwards
}

func (i *interaction) endless() bool { return i.length >= endless }

// interactions is a gsmSRF's queue. Each segment plays its own in order.
type interactions struct {
	queue [MaxInteractions]interaction
	n     int
	asked node.Request // the report of the last, if the SCP has yet to react
}

func (q *interactions) all() []interaction { return q.queue[:q.n] }

func (q *interactions) deadline() clock.Time {
	t := clock.Never
	for i := range q.all() {
		t = clock.Earlier(t, q.queue[i].ends)
	}
	return t
}

// first returns the one that a segment plays before its others, or nil.
func (q *interactions) first(segment camel.CallSegmentID) *interaction {
	for i := range q.all() {
		if q.queue[i].segment == segment {
			return &q.queue[i]
		}
	}
	return nil
}

// due returns the index of the one that ends first.
func (q *interactions) due() int {
	t := q.deadline()
	return slices.IndexFunc(q.all(), func(item interaction) bool { return item.ends == t })
}

func (q *interactions) remove(i int) interaction {
	item := q.queue[i]
	q.n = len(slices.Delete(q.all(), i, i+1))
	return item
}

func (q *interactions) dropSegment(id camel.CallSegmentID) {
	q.n = len(slices.DeleteFunc(q.all(), func(item interaction) bool { return item.segment == id }))
}

func (q *interactions) find(id int32) int {
	return slices.IndexFunc(q.all(), func(item interaction) bool { return item.invoke == tcap.InvokeID(id) })
}

// interactionInstructed records how long the SCP took to react to the last
// announcement or prompt.
func (g *gsmSSF) interactionInstructed(how node.Resolution) {
	if x := g.extra(); x != nil {
		g.books.Resolve(measure.UserInteraction, &x.interactions.asked, how)
	}
}

// order is an interaction as the SCP asked for it.
type order struct {
	interaction
	at   ber.Opt[camel.CallSegmentID]
	info ber.Opt[camel.InformationToSend]
}

// readOrder decodes PlayAnnouncement or PromptAndCollectUserInformation, or refuses it.
func (g *gsmSSF) readOrder(op camel.Op) (o order, ok bool) {
	if op == camel.PlayAnnouncement {
		arg := &g.args.announcement
		ok = g.tc.Parse(arg)
		o.notifyStarted, o.notifyComplete, o.disconnect = arg.NotifyStarted.V, arg.NotifyComplete.Or(true), !arg.DisconnectFromIPForbidden.Or(true)
		o.at, o.info = arg.CallSegmentID, ber.Some(arg.InformationToSend)
		return o, ok
	}
	arg := &g.args.prompt
	if !g.tc.Parse(arg) {
		return o, false
	}
	if !arg.CollectedInfo.CollectedDigits.Set { // a telephone keys only digits
		g.tc.Refuse(camel.UnavailableResource)
		return o, false
	}
	asked := &arg.CollectedInfo.CollectedDigits.V
	rule := promptRule(asked)
	if rule.min < 1 || rule.max < rule.min || rule.max > number.MaxDigits {
		g.tc.Refuse(camel.ParameterOutOfRange)
		return o, false
	}
	o.prompt, o.notifyStarted, o.disconnect = true, arg.NotifyStarted.V, !arg.DisconnectFromIPForbidden.Or(true)
	o.at, o.info = arg.CallSegmentID, arg.InformationToSend
	o.keyed, o.length, o.improper = rule.collect(g.nextKeys(rule))
	if o.improper && asked.ErrorTreatment.V != camel.StdErrorAndInfo { // a second try, which goes the same way
		o.length *= 2
	}
	return o, true
}

// interact takes an order for the switch's own gsmSRF.
func (g *gsmSSF) interact(op camel.Op) {
	if o, ok := g.readOrder(op); ok {
		if s := g.namedSegment(o.at); s != nil {
			o.segment = s.id
			g.enqueue(&g.needExtra().interactions, s.state == interacting, &o)
			if !g.tc.Refused() { // what the caller now hears is not the SCP's time
				g.segmentInstructed(s, node.ByAnswer)
			}
		}
	}
}

func (g *gsmSSF) enqueue(q *interactions, connected bool, o *order) {
	switch o.invoke = g.tc.InvokeID(); {
	case !connected:
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	case q.find(int32(o.invoke)) >= 0:
		g.tc.Reject(tcap.DuplicateInvokeID, node.Fault{Cause: measure.ProtocolError, What: "duplicate invoke id"})
	case q.n == MaxInteractions:
		g.tc.Refuse(camel.TaskRefused)
	default:
		if o.info.Set {
			g.books.NoteAnnounced(&o.info.V)
			o.length += g.playingTime(&o.info.V, o.prompt && !o.improper)
		}
		g.books.Resolve(measure.UserInteraction, &q.asked, node.ByAnswer)
		q.queue[q.n] = o.interaction
		q.n++
		g.playNext(q, o.segment)
	}
}

// playingTime is how long an announcement or tone lasts. One that a caller
// answers is heard at most once.
func (g *gsmSSF) playingTime(info *camel.InformationToSend, answered bool) time.Duration {
	seconds := func(n int32) time.Duration { return min(time.Duration(max(0, n))*time.Second, endless) }
	once, inband := g.turn.Type().Announcement.Draw(g.turn.Draw(node.ForAnnouncement, g.c.prompts)), &info.InbandInfo.V
	limit, total := inband.Duration, once
	if info.Tone.Set {
		limit = info.Tone.V.Duration
	}
	n := time.Duration(min(max(inband.NumberOfRepetitions.V, 1), 127))
	if inband.NumberOfRepetitions.Set {
		total = n*once + (n-1)*seconds(inband.Interval.V)
	} else if limit.Set {
		total = endless
	}
	if limit.V > 0 {
		total = min(total, seconds(limit.V))
	}
	if answered {
		return min(total, once)
	}
	return total
}

// playNext starts a segment's first interaction, unless it is playing.
func (g *gsmSSF) playNext(q *interactions, segment camel.CallSegmentID) (playing bool) {
	item := q.first(segment)
	if item == nil || item.ends != 0 {
		return item != nil
	}
	item.ends = g.turn.Now().Add(item.length)
	if item.endless() {
		item.ends = g.turn.Now().Add(g.turn.Type().Patience)
	}
	if item.notifyStarted && g.turn.Type().Version >= camel.V4 {
		g.reportResource(item.invoke, camel.SpecializedResourceReportArg{FirstAnnouncementStarted: true})
	}
	return true
}

func (g *gsmSSF) reportResource(linked tcap.InvokeID, report camel.SpecializedResourceReportArg) {
	g.args.resourceReport = report
	g.tc.InvokeLinked(linked, camel.SpecializedResourceReport, &g.args.resourceReport)
}

// finishInteraction reports the one that has ended.
func (g *gsmSSF) finishInteraction(q *interactions) interaction {
	item := q.remove(q.due())
	switch {
	case item.improper:
		g.tc.Error(item.invoke, camel.ImproperCallerResponse, nil)
	case item.prompt:
		g.args.received.DigitsResponse = number.AppendKeyed(g.scratch[0][:0], item.keyed)
		g.tc.Result(item.invoke, camel.PromptAndCollectUserInformation, &g.args.received)
	case item.notifyComplete:
		g.reportResource(item.invoke, camel.SpecializedResourceReportArg{Complete: true, AllAnnouncementsComplete: true})
	}
	return item
}

// goOnAfter plays what follows an interaction or, with nothing to follow, starts
// to time the SCP's reaction.
func (g *gsmSSF) goOnAfter(q *interactions, item *interaction, suspended bool) {
	if !g.playNext(q, item.segment) && (item.prompt || item.notifyComplete) && suspended {
		g.books.Resolve(measure.UserInteraction, &q.asked, node.AsMoot) // another segment's
		q.asked = g.books.Ask()
	}
}

func (g *gsmSSF) interactionOver(q *interactions) {
	if item := &q.queue[q.due()]; item.endless() {
		g.losePatience(g.findSegment(item.segment), item)
		return
	}
	item := g.finishInteraction(q)
	s := g.findSegment(item.segment)
	if item.disconnect {
		g.disconnectResource(s)
	}
	g.goOnAfter(q, &item, s.state != monitoring)
}

// cancelInteraction is Cancel for one operation (GSM 09.78 9.9.3). Failing is
// nobody's fault: the announcement may just have ended.
func (g *gsmSSF) cancelInteraction(q *interactions, id int32) {
	i := q.find(id)
	if i < 0 {
		g.args.cancelFailed = camel.CancelFailedParameter{Problem: camel.UnknownOperation, Operation: int32(tcap.InvokeID(id))}
		g.tc.Decline(camel.CancelFailed, &g.args.cancelFailed)
		return
	}
	item := q.remove(i)
	g.tc.Error(item.invoke, camel.Canceled, nil)
	g.playNext(q, item.segment)
}
