// Package gsmssf is call control (GSM 09.78 clause 9, TS 29.078 clause 11), with
// the switch's own gsmSRF and the assisting nodes. It is also the SSF of INAP,
// whose call model CAP took over.
//
//	call ─┬─ segments ── Tssf, and what is playing
//	      ├─ legs ────── detection points, and the person behind each
//	      ├─ meters ──── ApplyCharging
//	      └─ extra ───── what few calls need: more legs, announcements, an assist
//
// A call of any version before CAP v4 is simply one that never has more than two legs, one
// segment and one meter.
package gsmssf

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// Role joins the gsmSSF to a machine.
var Role = node.Role{
	Purposes: []camel.Purpose{camel.ForCall, camel.ForSCFCall, camel.ForTrafficManagement, camel.ForServiceManagement},
	New: func(t node.Turn) node.Entity {
		g := &gsmSSF{turn: t, tc: t.TC, books: t.Books}
		g.assistant.gsmSSF, g.management.gsmSSF = g, g
		return g
	},
}

type gsmSSF struct {
	turn  node.Turn
	tc    node.TC
	books node.Books

	// The call in hand, and views of its own arrays or of its multiparty.
	c        *call
	legs     []leg
	segments []segment
	meters   []meter
	deadline clock.Time // as last given
	progress bool       // the message being received restarts Tssf
	resumed  bool       // it lets the call go on

	multiparties  slab.Pool[multiparty]
	gaps          gapTables
	calls         node.Slots[call]
	extras        slab.Pool[extra]
	assistant     assistant
	management    ssme
	args          arguments
	stockReports  [dps][2]stockReport // the latest, for odd and even legs
	grants        node.Recent[camel.ApplyChargingArg]
	eventRequests node.Recent[eventRequest]
	scratch       [4][24]byte // for the strings in an argument being built
}

// arguments is one of each, reused for every call.
type arguments struct {
	chargingEvents     camel.RequestNotificationChargingEventArg
	encoded            camel.Encoded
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
	resetTimer         camel.ResetTimerArg
	sendCharging       camel.SendChargingInformationArg
	resourceReport     camel.SpecializedResourceReportArg
	splitLeg           camel.SplitLegArg
}

func (g *gsmSSF) Start() {
	if g.turn.Type().Kind != node.Originating {
		g.turn.OnHook()
	}
	g.segments[0].id = camel.InitialSegment
	g.legs[0] = leg{id: camel.Leg1, segment: camel.InitialSegment, phase: legSetup}
	g.legs[1] = leg{id: camel.Leg2, segment: camel.InitialSegment, phase: legEmpty}
	g.suspend(&g.legs[1], dpTrigger)
}

func (g *gsmSSF) Opening() (camel.Op, camel.Value, []byte) {
	return camel.InitialDP, g.turn.InitialDP(), nil
}

func (*gsmSSF) Returned() bool { return false }

func (g *gsmSSF) Perform(op camel.Op) {
	switch op {
	case camel.ActivityTest:
		g.tc.Succeed(nil)
		return
	case camel.CallGap:
		if g.turn.Unsolicited() {
			g.outOfPlace(op)
		} else {
			g.callGap(ber.Some(g.turn.Call().Switch))
		}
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
	case camel.RequestNotificationChargingEvent:
		g.requestChargingEvents()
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
		g.tc.Unrecognized()
		return
	}
	g.progress = true
}

func (g *gsmSSF) Heard(ended bool) {
	for i := range g.segments {
		switch s := &g.segments[i]; {
		case s.id == 0 || s.state == monitoring:
		case ended:
			g.endedWhileWaiting(s)
		case g.progress && !g.turn.Closing():
			g.restartTssf(s)
		}
	}
	if ended {
		if g.supervised() {
			g.books.EndBySCP(measure.NoCause)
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

func (g *gsmSSF) ResolveAll() {
	for i := range g.legs {
		g.instructed(&g.legs[i], node.AsMoot)
	}
	for i := range g.meters {
		g.books.Resolve(measure.ApplyChargingReport, &g.meters[i].asked, node.AsMoot)
	}
	if x := g.extra(); x != nil {
		g.books.Resolve(measure.UserInteraction, &x.interactions.asked, node.AsMoot)
		g.assistant.resolveOwn(&x.assistance, node.AsMoot)
	}
}

func (g *gsmSSF) Standing() node.Standing {
	for i := range g.segments {
		if s := &g.segments[i]; s.id != 0 && s.state != monitoring {
			return node.Ongoing
		}
	}
	for i := range g.legs {
		if l := &g.legs[i]; l.phase >= legSetup && (l.request|l.notify != 0 || l.information != 0) {
			return node.Ongoing
		}
	}
	for i := range g.meters {
		if g.meters[i].state != meterUnused {
			return node.Ongoing
		}
	}
	return g.ending()
}

// ending says how a relationship that is over ends. A release that nothing was
// armed for must still be told: before CAP v3, with an abort (GSM 09.78 10.2.2).
func (g *gsmSSF) ending() node.Standing {
	s, v2 := node.Over, g.turn.Type().Version <= camel.V2
	if g.c.flags&partyLeft != 0 && !g.tc.Pending() {
		if v2 {
			return node.Aborted
		}
		s = node.Ended
	}
	if v2 { // GSM 09.78 10.1.1.1
		s |= node.EmptyEnd
	}
	if g.c.flags&charged != 0 {
		s |= node.Reported
	}
	return s
}

func (g *gsmSSF) Deadline() clock.Time {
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
	g.deadline = t
	return t
}

// Expire handles the earliest timer. People go first, so a call that is hung
// up just as its period ends makes one report and not two.
func (g *gsmSSF) Expire() {
	t := g.deadline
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
		if t == x.assistance.Tssf {
			g.stopListening(s)
		} else {
			g.losePatience(s, g.playing(s))
		}
	case t == x.assistance.deadline():
		g.EnterBranch()
		g.assistant.Expire()
		g.LeaveBranch()
	default:
		g.midCallEvent(&x.midCall)
	}
}
