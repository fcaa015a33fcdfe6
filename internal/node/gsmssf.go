package node

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// gsmSSF is call control (GSM 09.78 clause 9, TS 29.078 clause 11).
//
// A call is legs, grouped in segments, timed by meters. A CAP v2 or v3 call is
// simply one that never has more than two legs, one segment and one meter.
type gsmSSF struct {
	*Machine

	// The call in hand: views of its own arrays, or of its crowd.
	legs     []leg
	segments []segment
	meters   []meter
	progress bool // the message being received restarts Tssf
	resumed  bool // it lets the call go on

	crowds    slab.Pool[crowd]
	gaps      gapTables
	gapsUntil clock.Time
	extras    states[extra]
	assistant assistant
	args      arguments
	scratch   [4][24]byte // for the strings in an argument being built
}

// arguments is one of each, reused for every call.
type arguments struct {
	applyCharging      camel.ApplyChargingArg
	chargingReport     camel.ApplyChargingReportArg
	callGap            camel.CallGapArg
	informationRequest camel.CallInformationRequestArg
	informationReport  camel.CallInformationReportArg
	cancel             camel.CancelArg
	cancelFailed       camel.CancelFailedParameter
	collect            camel.CollectInformationArg
	connect            camel.ConnectArg
	connectToResource  camel.ConnectToResourceArg
	continueWith       camel.ContinueWithArgumentArg
	disconnectForward  camel.DisconnectForwardConnectionArg
	disconnectLeg      camel.DisconnectLegArg
	entityReleased     camel.EntityReleasedArg
	temporary          camel.EstablishTemporaryConnectionArg
	eventReport        camel.EventReportBCSMArg
	furnish            camel.FurnishChargingInformationArg
	initiate           camel.InitiateCallAttemptArg
	initiated          camel.InitiateCallAttemptRes
	moveLeg            camel.MoveLegArg
	announcement       camel.PlayAnnouncementArg
	tone               camel.PlayToneArg
	prompt             camel.PromptAndCollectArg
	received           camel.ReceivedInformationArg
	release            camel.ReleaseCallArg
	requestReport      camel.RequestReportBCSMEventArg
	resetTimer         camel.ResetTimerArg
	sendCharging       camel.SendChargingInformationArg
	resourceReport     camel.SpecializedResourceReportArg
	splitLeg           camel.SplitLegArg
}

// MaxLegs bounds the legs of a call, and likewise its segments and its meters.
// TS 23.078 asks for six parties.
const MaxLegs = 8

// crowd holds a call that has outgrown its own arrays.
type crowd struct {
	legs     [MaxLegs]leg
	segments [MaxLegs]segment
	meters   [MaxLegs]meter
}

// extra is the state that few calls need.
type extra struct {
	crowd        slab.Slot              // plus one
	destinations [MaxLegs]number.Digits // where the SCP has sent each leg
	connectedAt  [MaxLegs]clock.Time    // when each segment was connected to a resource,
	configuredAt [MaxLegs]clock.Time    // and when legs last moved into or out of it
	interactions interactions
	midCall      midCall
	assistance   assistance
}

// extra returns the current call's extra, or nil if it has none.
func (g *gsmSSF) extra() *extra {
	if g.c.state == 0 {
		return nil
	}
	return g.extras.pool.At(g.c.state - 1)
}

// needExtra returns the current call's extra, making it if need be.
func (g *gsmSSF) needExtra() *extra { return g.extras.of(g.c) }

func (g *gsmSSF) free() {
	x := g.extra()
	if x == nil {
		return
	}
	g.assistant.dismiss()
	if x.crowd != 0 {
		g.crowds.Free(x.crowd - 1)
	}
	g.extras.free(g.c)
}

func (g *gsmSSF) load() {
	if x := g.extra(); x != nil && x.crowd != 0 {
		all := g.crowds.At(x.crowd - 1)
		g.legs, g.segments, g.meters = all.legs[:], all.segments[:], all.meters[:]
	} else {
		g.legs, g.segments, g.meters = g.c.legs[:], g.c.segments[:], g.c.meters[:]
	}
}

// enlarge moves the call into a crowd. Pointers to its legs, segments and
// meters do not survive this.
func (g *gsmSSF) enlarge() {
	x := g.needExtra()
	if x.crowd != 0 {
		return
	}
	slot, all := g.crowds.Take()
	*all, x.crowd = crowd{}, slot+1
	copy(all.legs[:], g.legs)
	copy(all.segments[:], g.segments)
	copy(all.meters[:], g.meters)
	g.load()
}

func (g *gsmSSF) start() {
	g.segments[0].id = camel.InitialSegment
	g.legs[0] = leg{id: camel.Leg1, segment: camel.InitialSegment, phase: legSetup}
	g.legs[1] = leg{id: camel.Leg2, segment: camel.InitialSegment, phase: legEmpty}
	g.suspend(&g.legs[1], dpTrigger)
}

func (g *gsmSSF) opening(w *dialogue.Writer, d *dialogue.Dialogue) {
	arg := &g.initialDPs[g.c.Type]
	arg.fillCall(g.Machine, g.c, &g.parties)
	w.Invoke(d, g.typ.Version, camel.InitialDP, arg)
}

func (*gsmSSF) returned() bool { return false }

func (g *gsmSSF) perform(op camel.Op) {
	switch op {
	case camel.ActivityTest:
		g.succeed(nil)
		return
	case camel.CallGap:
		g.callGap()
		return
	case camel.RequestReportBCSMEvent:
		g.requestReport()
	case camel.ApplyCharging:
		g.applyCharging()
	case camel.Continue:
		g.resumed = true
		g.continueCall()
	case camel.ContinueWithArgument:
		g.resumed = true
		g.continueWithArgument()
	case camel.Connect:
		g.resumed = true
		g.connect()
	case camel.ReleaseCall:
		g.releaseCall()
	case camel.CollectInformation:
		g.collectInformation()
	case camel.ResetTimer:
		g.resetTimer()
	case camel.Cancel:
		g.cancel()
	case camel.CallInformationRequest:
		g.requestInformation()
	case camel.FurnishChargingInformation:
		g.furnishChargingInformation()
	case camel.SendChargingInformation:
		g.sendChargingInformation()
	case camel.ConnectToResource:
		g.connectToResource()
	case camel.EstablishTemporaryConnection:
		g.establishTemporaryConnection()
	case camel.DisconnectForwardConnection:
		g.disconnectForward(g.soleSegment())
	case camel.DisconnectForwardConnectionWithArgument:
		g.disconnectForwardWithArgument()
	case camel.PlayAnnouncement, camel.PromptAndCollectUserInformation:
		g.interact(op)
	case camel.PlayTone:
		g.playTone()
	case camel.InitiateCallAttempt:
		g.initiateCallAttempt()
	case camel.SplitLeg:
		g.splitLeg()
	case camel.MoveLeg:
		g.moveLeg()
	case camel.DisconnectLeg:
		g.disconnectLeg()
	default: // one that only a gsmSSF may send
		g.unrecognized()
		return
	}
	g.progress = true
}

func (g *gsmSSF) heard(ended bool) {
	for i := range g.segments {
		switch s := &g.segments[i]; {
		case s.id == 0 || s.state == monitoring:
		case ended:
			g.endedWhileWaiting(s)
		case g.progress && g.c.flags&closing == 0:
			g.restartTssf(s)
		}
	}
	if ended {
		if g.supervised() {
			g.endBySCP(measure.NoCause)
		}
		g.closeMeters()
	}
	g.progress, g.resumed = false, false
	for i := range g.legs {
		if g.legs[i].awaitsLeave() {
			return
		}
	}
	g.c.flags &^= partyLeft
}

// supervised reports whether the call cannot go on without the dialogue, so that
// a switch would fall back on default call handling (TS 29.078 14.1.1.2). An SCP
// that ends it with Continue or Connect has withdrawn its requests, but not its grant.
func (g *gsmSSF) supervised() bool {
	for i := range g.meters {
		if g.meters[i].state >= meterReady {
			return true
		}
	}
	for i := range g.legs {
		if l := &g.legs[i]; l.hasParty() && l.request != 0 && !g.resumed {
			return true
		}
	}
	return false
}

func (g *gsmSSF) resolveAll() {
	for i := range g.legs {
		g.instructed(&g.legs[i], asMoot)
	}
	for i := range g.meters {
		g.resolve(measure.ApplyChargingReport, &g.meters[i].asked, asMoot)
	}
	if x := g.extra(); x != nil {
		g.resolve(measure.UserInteraction, &x.interactions.asked, asMoot)
		g.assistant.resolveOwn(&x.assistance, asMoot)
	}
}

func (g *gsmSSF) standing() standing {
	for i := range g.segments {
		if s := &g.segments[i]; s.id != 0 && s.state != monitoring {
			return ongoing
		}
	}
	for i := range g.legs {
		if l := &g.legs[i]; l.phase >= legSetup && (l.request|l.notify != 0 || l.information != 0) {
			return ongoing
		}
	}
	for i := range g.meters {
		if g.meters[i].state != meterUnused {
			return ongoing
		}
	}
	return over
}

func (g *gsmSSF) deadline() clock.Time {
	t := clock.Never
	for i := range g.legs {
		t = clock.Earlier(t, g.nextAction(&g.legs[i]))
	}
	for i := range g.meters {
		t = clock.Earlier(t, g.meters[i].expires)
	}
	for i := range g.segments {
		t = clock.Earlier(t, g.segments[i].tssf)
	}
	if x := g.extra(); x != nil {
		t = min(t, x.interactions.deadline(), g.nextMidCall(&x.midCall), x.assistance.deadline())
	}
	return t
}

// expire handles the earliest timer. People go first, so a call that is hung
// up just as its period ends makes one report and not two.
func (g *gsmSSF) expire() {
	t := g.deadline()
	for i := range g.legs {
		if l := &g.legs[i]; g.nextAction(l) == t {
			g.act(l)
			return
		}
	}
	for i := range g.meters {
		if mt := &g.meters[i]; mt.expires == t {
			g.meterExpired(mt)
			return
		}
	}
	for i := range g.segments {
		if s := &g.segments[i]; s.tssf == t {
			g.tssfExpired(s)
			return
		}
	}
	switch x := g.extra(); {
	case t == x.interactions.deadline():
		g.interactionOver(&x.interactions)
	case t == x.assistance.deadline() && !x.assistance.hungUp && g.hearsEndless(g.findSegment(x.assistance.segment)):
		s := g.findSegment(x.assistance.segment)
		if t == x.assistance.tssf {
			g.stopListening(s)
		} else {
			g.losePatience(s, g.playing(s))
		}
	case t == x.assistance.deadline():
		g.assistant.enter()
		g.assistant.expire()
		g.assistant.leave()
	default:
		g.midCallEvent(&x.midCall)
	}
}
