package gsmssf

import (
	"time"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// continueCall answers one outstanding request. With none it does nothing:
// Continue is of class 4, so it has no error, and SCPs commonly send one after
// a notification.
func (g *gsmSSF) continueCall() {
	if s := g.soleSegment(); s != nil && s.state == waiting {
		g.resumeOne(s, nil)
	}
}

// resumeOne answers a request of l or, if that is nil, the segment's oldest.
// A segment with no request is being held, and is let go.
func (g *gsmSSF) resumeOne(s *segment, l *leg) {
	if l == nil {
		l = g.oldestRequest(s)
	}
	if l != nil && l.requests > 0 {
		l.requests--
		if l.requests == 0 { // those before the latest were resolved when it overtook them
			g.instructed(l, node.ByAnswer)
		}
	} else {
		s.held = false
	}
	g.interactionInstructed(node.ByAnswer)
	g.forgetOwed()
	g.resume(s)
}

func (g *gsmSSF) oldestRequest(s *segment) (oldest *leg) {
	for i := range g.legs {
		if l := &g.legs[i]; l.segment == s.id && l.requests > 0 && (oldest == nil || l.asked.Due() < oldest.asked.Due()) {
			oldest = l
		}
	}
	return oldest
}

func (g *gsmSSF) continueWithArgument() {
	arg := &g.args.continueWith
	if !g.tc.Parse(arg) {
		return
	}
	target := &arg.Extension.V.LegOrCallSegment.V
	if g.isINAP() {
		target.LegID, target.CallSegmentID = arg.LegID, arg.CallSegmentID
		defer target.Reset()
	}
	l, s := g.namedPart(target)
	switch {
	case s == nil:
	case s.state != waiting:
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	case target.CallSegmentID.Set && s.held:
		s.held = false
		g.resume(s)
	case l != nil && l.requests == 0 && !s.held: // the trigger is on leg 2, but some SCPs name leg 1
		g.resumeOne(s, nil)
	default:
		g.resumeOne(s, l)
	}
}

// namedPart finds a leg and its segment, or only a segment. If the segment is
// nil, the operation has been refused.
func (g *gsmSSF) namedPart(target *camel.LegOrCallSegment) (*leg, *segment) {
	if target.LegID.Set {
		return g.namedLeg(target.LegID.V.Or(0))
	}
	return nil, g.namedSegment(target.CallSegmentID)
}

// namedLeg finds a leg and its segment, or refuses the operation.
func (g *gsmSSF) namedLeg(id camel.Leg) (*leg, *segment) {
	if l := g.findLeg(id); l != nil {
		if s := g.findSegment(l.segment); s != nil {
			return l, s
		}
	}
	g.tc.Refuse(camel.UnknownLegID)
	return nil, nil
}

// connect routes a leg that has no party: the first attempt, or a follow-on
// call after busy, no answer or disconnect (GSM 09.78 9.11).
func (g *gsmSSF) connect() {
	arg := &g.args.connect
	if !g.tc.Parse(arg) {
		return
	}
	l, s := g.namedLeg(arg.LegToBeConnected.V.Or(camel.Leg2))
	if l == nil {
		return
	}
	ownCall := l.id > camel.Leg2 || g.turn.Unsolicited()
	if s.state != waiting || l.id == camel.Leg1 || l.hasParty() && l.stop != dpCreated || !ownCall && g.partiesIn(s.id) == 0 {
		g.tc.Refuse(camel.UnexpectedComponentSequence)
		return
	}
	to := arg.DestinationRoutingAddress[0].Digits()
	if arg.CutAndPaste.Set {
		to = pasted(to, g.destination(l), arg.CutAndPaste.V)
	}
	g.instructed(l, node.ByAnswer)
	g.interactionInstructed(node.ByAnswer)
	g.forgetOwed()
	g.books.NoteRouted(to)
	g.setDestination(l, to)
	l.requests, l.stop, s.held = 0, dpConnected, false
	if ownCall {
		l.phase = legSetup
	}
	g.resume(s)
}

// setDestination remembers the number for the versions that report it.
func (g *gsmSSF) setDestination(l *leg, to number.Digits) {
	if g.turn.Type().Version > camel.V2 || g.isINAP() {
		g.needExtra().destinations[g.indexOf(l)] = to
	}
}

// destination is the number that a leg was routed to.
func (g *gsmSSF) destination(l *leg) number.Digits {
	if x := g.extra(); x != nil && x.destinations[g.indexOf(l)].Len() > 0 {
		return x.destinations[g.indexOf(l)]
	}
	return g.turn.Parties().Called
}

func (g *gsmSSF) indexOf(l *leg) (i int) {
	for &g.legs[i] != l {
		i++
	}
	return i
}

// releaseCall ends the whole call, after its pending reports (TS 29.078 11.26).
func (g *gsmSSF) releaseCall() {
	arg := &g.args.release
	if len(g.tc.Parameter()) == 0 && g.isINAP() { // some SCPs leave the cause to the switch
		arg.Reset()
	} else if !g.tc.Parse(arg) {
		return
	}
	g.books.NoteReleased(arg.Cause())
	g.closeMeters()
	for i := range g.segments {
		if s := &g.segments[i]; s.id != 0 {
			g.segmentInstructed(s, node.ByAnswer)
			g.releaseSegment(s, arg.Cause())
		}
	}
}

// dialPause is how long a caller takes over more digits.
const dialPause = 500 * time.Millisecond

// collectInformation has the caller dial on (TS 29.078 11.8A).
func (g *gsmSSF) collectInformation() {
	if len(g.tc.Parameter()) > 0 && !g.tc.Parse(&g.args.collect) {
		return
	}
	s, called := g.findSegment(camel.InitialSegment), g.findLeg(camel.Leg2)
	caller := g.caller(camel.InitialSegment)
	if caller == nil || s.state != waiting || !g.awaitsDigits(caller) || called.segment != s.id || called.stop != dpTrigger && called.stop != dpDialled && called.stop != dpAnalysed {
		g.tc.Refuse(camel.UnexpectedComponentSequence)
		return
	}
	g.instructed(called, node.ByAnswer)
	called.requests, called.stop = 0, dpNone
	caller.plan(dpDialled, g.turn.Now().Add(dialPause))
	g.resume(s)
}

// awaitsDigits reports whether CollectInformation is in place. INAP may just let the call go on.
func (g *gsmSSF) awaitsDigits(caller *leg) bool {
	return caller.request.has(dpDialled) || g.isINAP() && !g.terminating(caller)
}

// moreDialled reports the number with the new digits, and suspends the call as
// it was before.
func (g *gsmSSF) moreDialled(caller *leg) {
	called := g.findLeg(camel.Leg2)
	digits := g.destination(called)
	wanted := int32(max(1, int(g.c.digitsWanted)-digits.Len()))
	more := g.nextKeys(keyRule{min: wanted, max: wanted})
	for i := range more.Len() {
		digits.Push(more.At(i))
	}
	g.needExtra().destinations[g.indexOf(called)] = digits
	if (caller.request | caller.notify).has(dpDialled) {
		party := number.AppendParty(g.scratch[0][:0], digits, number.InternationalE164, 0)
		info := g.newReport().Info.Put()
		info.CollectedInfo.Put().CalledPartyNumber = party // each version sends its own
		alt := info.Alt.Put()
		alt.CollectedInfo.Put().CalledPartyNumber = party
		alt.Complete()
		if g.report(caller, dpDialled) {
			g.suspend(called, dpDialled)
			return
		}
	}
	called.stop = dpDialled
	g.proceed(called)
}

func (g *gsmSSF) resetTimer() {
	arg := &g.args.resetTimer
	if !g.tc.Parse(arg) {
		return
	}
	switch s := g.namedSegment(arg.CallSegmentID); {
	case s == nil:
	case s.state == monitoring:
		g.tc.Refuse(camel.UnexpectedComponentSequence)
	case arg.Seconds < 0:
		g.tc.Refuse(camel.ParameterOutOfRange)
	default:
		s.resetTimer = uint32(arg.Seconds) + 1 // heard restarts the timer
	}
}

func (g *gsmSSF) cancel() {
	arg := &g.args.cancel
	if !g.tc.Parse(arg) {
		return
	}
	switch one := &arg.CallSegmentToCancel; {
	case arg.InvokeID.Set:
		g.cancelInteraction(&g.needExtra().interactions, arg.InvokeID.V)
	case one.Set && !one.V.InvokeID.Set:
		g.tc.Refuse(camel.MissingParameter)
	case one.Set:
		if g.namedSegment(one.V.CallSegmentID) != nil {
			g.cancelInteraction(&g.needExtra().interactions, one.V.InvokeID.V)
		}
	default: // all requests (GSM 09.78 9.9.4)
		for i := range g.legs {
			g.legs[i].disarm(allDPs)
			g.legs[i].information = 0
		}
		g.closeMeters()
		clear(g.meters)
	}
}
