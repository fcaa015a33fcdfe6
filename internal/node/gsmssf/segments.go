package gsmssf

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// segmentState is the state of the gsmSSF for one call segment (TS 23.078 4.5.7).
type segmentState uint8

const (
	monitoring  segmentState = iota
	waiting                  // for instructions
	interacting              // waiting for end of user interaction
	assisted                 // waiting for end of temporary connection
)

type segment struct {
	tssf       clock.Time // when it expires; 0 while monitoring
	resetTimer uint32     // the value that ResetTimer gave, in seconds, plus one
	id         camel.CallSegmentID
	state      segmentState
	held       bool // by call party handling, until the SCP resumes it
	midCall    bool // on a resource that was connected while monitoring
}

func (s *segment) onResource() bool { return s.state >= interacting }

func (g *gsmSSF) findSegment(id camel.CallSegmentID) *segment {
	for i := range g.segments {
		if g.segments[i].id == id {
			return &g.segments[i]
		}
	}
	return nil
}

// soleSegment returns the segment that an operation without a segment id means:
// the only one, or else the initial one. It may be nil.
func (g *gsmSSF) soleSegment() (sole *segment) {
	for i := range g.segments {
		if s := &g.segments[i]; s.id != 0 {
			if sole != nil {
				return g.findSegment(camel.InitialSegment)
			}
			sole = s
		}
	}
	return sole
}

// namedSegment returns the segment that an operation is for, or refuses it.
func (g *gsmSSF) namedSegment(id ber.Opt[camel.CallSegmentID]) (s *segment) {
	if !id.Set {
		if s = g.soleSegment(); s == nil {
			g.tc.Refuse(camel.UnexpectedComponentSequence)
		}
	} else if s = g.findSegment(id.V); s == nil || id.V == 0 {
		g.tc.Refuse(camel.UnknownCSID)
		return nil
	}
	return s
}

func (g *gsmSSF) segmentIndex(s *segment) (i int) {
	for &g.segments[i] != s {
		i++
	}
	return i
}

// enter changes a segment's state, which gives Tssf its default value again.
func (g *gsmSSF) enter(s *segment, state segmentState) {
	s.state, s.resetTimer, s.tssf = state, 0, 0
	if state != monitoring {
		g.restartTssf(s)
	}
}

func (g *gsmSSF) restartTssf(s *segment) {
	switch {
	case s.resetTimer > 0:
		s.tssf = g.turn.After(time.Duration(s.resetTimer-1) * time.Second)
	case s.onResource():
		s.tssf = g.turn.After(g.turn.Timers().TssfUI)
	default:
		s.tssf = g.turn.After(g.turn.Timers().Tssf)
	}
}

// suspend stops a leg at a detection point, to wait for instructions.
func (g *gsmSSF) suspend(l *leg, at dp) {
	g.instructed(l, node.AsMoot) // an earlier request, which this one overtakes
	l.stop = at
	l.requests++
	if at != dpCreated {
		l.asked = g.books.Ask()
	}
	if s := g.findSegment(l.segment); !s.onResource() {
		g.enter(s, waiting)
	}
}

// instructed records the latency of a leg's request.
func (g *gsmSSF) instructed(l *leg, how node.Resolution) {
	op := measure.EventReport
	if l.stop == dpTrigger {
		op = measure.InitialDP
	}
	g.books.Resolve(op, &l.asked, how)
}

// segmentInstructed records the latency of every request in a segment.
func (g *gsmSSF) segmentInstructed(s *segment, how node.Resolution) {
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == s.id {
			g.instructed(l, how)
		}
	}
	g.interactionInstructed(how)
	if how == node.ByAnswer {
		g.forgetOwed()
	}
}

// resume lets the call go on, once every request in the segment has had its
// answer (TS 29.078 11.11.2.1).
func (g *gsmSSF) resume(s *segment) {
	for i := range g.legs {
		if l := &g.legs[i]; s.held || l.segment == s.id && l.requests > 0 {
			return
		}
	}
	g.enter(s, monitoring)
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == s.id && l.next != 0 {
			l.next = max(l.next, g.turn.Now())
		}
	}
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == s.id && l.stop != dpNone {
			g.proceed(l)
		}
	}
	switch {
	case s.id == 0 || s.state != monitoring:
	case g.partiesIn(s.id) == 0:
		g.releaseSegment(s, number.NormalClearing)
	default:
		g.ensureEnd(s)
	}
}

// proceed takes a leg on from the detection point where it stopped.
func (g *gsmSSF) proceed(l *leg) {
	at := l.stop
	l.stop = dpNone
	switch {
	case (at == dpTrigger || at == dpDialled || at == dpConnected) && g.isINAP() && g.analyse(l, at):
	case at == dpTrigger || at == dpDialled || at == dpAnalysed:
		if g.caller(l.segment) != nil {
			g.books.NoteRouted(number.Digits{})
			g.route(l)
		}
	case at == dpCreated || at == dpConnected:
		if g.partiesIn(l.segment) > 0 {
			g.route(l)
		}
	case at == dpAnswer:
		g.talk(l)
	case !l.hasParty():
		g.afterDeparture(l, detectionPoints[at].cause)
	}
}

// releaseSegment releases every leg in a segment, and sends their reports.
func (g *gsmSSF) releaseSegment(s *segment, cause number.CauseValue) {
	g.leaveResource(s)
	g.reportMetersIn(s)
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == s.id {
			g.releaseLeg(l, cause)
		}
	}
	if x := g.extra(); x != nil {
		x.configuredAt[g.segmentIndex(s)] = 0
	}
	*s = segment{}
}

// tssfExpired gives up on the SCP (GSM 09.78 8.2.1).
func (g *gsmSSF) tssfExpired(s *segment) {
	if g.hearsEndless(s) { // the SCP owes nothing, and the caller's patience is ours to choose
		g.stopListening(s)
		return
	}
	waitingFor := "no instruction"
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == s.id && l.asked.Pending() {
			waitingFor = "no instruction after eventReportBCSM"
			if l.stop == dpTrigger {
				waitingFor = "no instruction after initialDP"
				break
			}
		}
	}
	if s.onResource() {
		waitingFor = "no end of user interaction"
		if g.hearsNothing(s) {
			waitingFor = "no instruction during user interaction"
		}
	}
	g.books.TimeOut(waitingFor)
	g.segmentInstructed(s, node.ByTimeOut)
	g.lose(s)
}

// lose releases a segment after an error. The dialogue is kept only if there
// are others (TS 29.078 11.16).
func (g *gsmSSF) lose(s *segment) {
	others := false
	for i := range g.segments {
		others = others || s != nil && g.segments[i].id != 0 && g.segments[i].id != s.id
	}
	if !others || s.id == 0 {
		g.tc.Abort(camel.ApplicationTimerExpired)
		return
	}
	arg := &g.args.entityReleased
	arg.Reset()
	*arg.CallSegmentFailure.Put() = camel.CallSegmentFailure{
		CallSegmentID: ber.Some(s.id), Cause: number.AppendCause(g.scratch[3][:0], number.TimerExpiry),
	}
	g.releaseSegment(s, number.TimerExpiry)
	g.tc.Invoke(camel.EntityReleased, arg)
}

// endedWhileWaiting handles an End that leaves a segment without instructions.
// That is a fair answer to the news that a party has gone; otherwise it is an
// error (GSM 09.78 10.2).
func (g *gsmSSF) endedWhileWaiting(s *segment) {
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == s.id && l.awaitsLeave() {
			g.segmentInstructed(s, node.ByAnswer)
			return
		}
	}
	if s.onResource() { // the announcement plays on, and then the call is released
		g.segmentInstructed(s, node.ByAnswer)
		g.books.EndBySCP(measure.NoCause)
		return
	}
	g.books.EndedTooSoon()
}
