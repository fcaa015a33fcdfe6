package ssf

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/chance"
	"github.com/capload/capload/internal/clock"
	"github.com/capload/capload/internal/measure"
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
	ends    clock.Time // 0 while it is queued
	length  time.Duration
	keyed   number.Digits
	invoke  tcap.InvokeID
	segment camel.CallSegmentID

	prompt, improper              bool
	notifyStarted, notifyComplete bool
	disconnect                    bool // from the resource, afterwards
}

// interactions is a gsmSRF's queue. Each segment plays its own in order.
type interactions struct {
	queue   [MaxInteractions]interaction
	n       int
	askedAt clock.Time // when the last was reported, if the SCP has yet to react
}

func (q *interactions) all() []interaction { return q.queue[:q.n] }

func (q *interactions) deadline() clock.Time {
	t := clock.Never
	for i := range q.all() {
		t = clock.Earlier(t, q.queue[i].ends)
	}
	return t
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
func (m *Machine) interactionInstructed(timedOut bool) {
	if x := m.extra(); x != nil {
		m.answered(measure.UserInteraction, &x.interactions.askedAt, timedOut)
	}
}

func (g *gsmSSF) playAnnouncement() {
	arg := &g.args.announcement
	if g.parse(arg) {
		g.enqueue(arg.CallSegmentID, ber.Some(arg.InformationToSend), interaction{
			notifyStarted: arg.NotifyStarted.V, notifyComplete: arg.NotifyComplete.Or(true),
			disconnect: !arg.DisconnectFromIPForbidden.Or(true),
		})
	}
}

func (g *gsmSSF) promptAndCollect() {
	arg := &g.args.prompt
	if !g.parse(arg) {
		return
	}
	asked := &arg.CollectedInfo.CollectedDigits.V
	rule := promptRule(asked)
	if rule.min < 1 || rule.max < rule.min || rule.max > number.MaxDigits {
		g.refuse(camel.ParameterOutOfRange)
		return
	}
	item := interaction{prompt: true, notifyStarted: arg.NotifyStarted.V, disconnect: !arg.DisconnectFromIPForbidden.Or(true)}
	item.keyed, item.length, item.improper = rule.collect(g.nextKeys(rule))
	if item.improper && asked.ErrorTreatment.V != camel.StdErrorAndInfo { // a second try, which goes the same way
		item.length *= 2
	}
	g.enqueue(arg.CallSegmentID, arg.InformationToSend, item)
}

func (g *gsmSSF) enqueue(id ber.Opt[camel.CallSegmentID], info ber.Opt[camel.InformationToSend], item interaction) {
	s := g.namedSegment(id)
	if s == nil {
		return
	}
	q := &g.needExtra().interactions
	item.invoke, item.segment = g.component.ID.V, s.id
	switch {
	case s.state != interacting:
		g.refuse(camel.UnexpectedComponentSequence)
	case q.find(int32(item.invoke)) >= 0:
		g.reject(tcap.DuplicateInvokeID, fault{cause: measure.ProtocolError, what: "duplicate invoke id"})
	case q.n == MaxInteractions:
		g.refuse(camel.TaskRefused)
	default:
		if info.Set {
			g.noteAnnounced(&info.V)
			item.length += g.playingTime(&info.V, item.prompt && !item.improper)
		}
		g.interactionInstructed(false)
		q.queue[q.n] = item
		q.n++
		g.playNext(q, s.id)
	}
}

// playingTime is how long an announcement or tone lasts. One that a caller
// answers is heard at most once.
func (g *gsmSSF) playingTime(info *camel.InformationToSend, answered bool) time.Duration {
	seconds := func(n int32) time.Duration { return min(time.Duration(max(0, n))*time.Second, endless) }
	once, inband := g.typ.Announcement.Draw(g.draw(forAnnouncement, g.c.prompts)), &info.InbandInfo.V
	limit, total := inband.Duration, once
	if info.Tone.Set {
		limit = info.Tone.V.Duration
	}
	if n := time.Duration(min(max(inband.NumberOfRepetitions.V, 1), 127)); inband.NumberOfRepetitions.Set {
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
	i := slices.IndexFunc(q.all(), func(item interaction) bool { return item.segment == segment })
	if i >= 0 && q.queue[i].ends == 0 {
		q.queue[i].ends = g.now.Add(q.queue[i].length)
		if q.queue[i].notifyStarted && g.typ.Version >= camel.V4 {
			g.reportResource(q.queue[i].invoke, camel.SpecializedResourceReportArg{FirstAnnouncementStarted: true})
		}
	}
	return i >= 0
}

func (g *gsmSSF) reportResource(linked tcap.InvokeID, report camel.SpecializedResourceReportArg) {
	g.args.resourceReport = report
	g.writer.InvokeLinked(&g.c.Dialogue, g.typ.Version, linked, camel.SpecializedResourceReport, &g.args.resourceReport)
}

func (g *gsmSSF) finishInteraction(q *interactions) {
	t := q.deadline()
	item := q.remove(slices.IndexFunc(q.all(), func(item interaction) bool { return item.ends == t }))
	switch {
	case item.improper:
		g.writer.Error(g.typ.Version, item.invoke, camel.ImproperCallerResponse, nil)
	case item.prompt:
		g.args.received.DigitsResponse = number.AppendKeyed(g.scratch[0][:0], item.keyed)
		g.writer.Result(g.typ.Version, item.invoke, camel.PromptAndCollectUserInformation, &g.args.received)
	case item.notifyComplete:
		g.reportResource(item.invoke, camel.SpecializedResourceReportArg{Complete: true, AllAnnouncementsComplete: true})
	}
	s := g.findSegment(item.segment)
	if item.disconnect {
		g.disconnectResource(s)
	}
	if !g.playNext(q, item.segment) && (item.prompt || item.notifyComplete) && s.state != monitoring {
		q.askedAt = g.due()
	}
}

// cancelInteraction is Cancel for one operation (GSM 09.78 9.9.3). Failing is
// nobody's fault: the announcement may just have ended.
func (g *gsmSSF) cancelInteraction(id int32) {
	q := &g.needExtra().interactions
	i := q.find(id)
	if i < 0 {
		g.args.cancelFailed = camel.CancelFailedParameter{Problem: camel.UnknownOperation, Operation: int32(tcap.InvokeID(id))}
		g.writer.Error(g.typ.Version, g.component.ID.V, camel.CancelFailed, &g.args.cancelFailed)
		return
	}
	item := q.remove(i)
	g.writer.Error(g.typ.Version, item.invoke, camel.Canceled, nil)
	g.playNext(q, item.segment)
}
