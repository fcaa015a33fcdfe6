package gprsssf

import (
	"encoding/binary"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// The detection points that can be armed.
const (
	sessionEvents    uint16 = 1<<camel.AttachChangeOfPosition | 1<<camel.Detached
	contextEvents    uint16 = 1<<camel.ContextAcknowledgement | 1<<camel.Disconnect | 1<<camel.ContextChangeOfPosition
	anyContextEvents        = contextEvents | 1<<camel.ContextEstablishment
	moveEvents       uint16 = 1<<camel.AttachChangeOfPosition | 1<<camel.ContextChangeOfPosition
)

// arm arms all of the events, or none (TS 29.078 13.12).
func (x *gprsSSF) arm() {
	s, arg := x.s, &x.args.request
	if !x.tc.Parse(arg) {
		return
	}
	of, known := x.scopeOf(arg.PDPID)
	if !known {
		return
	}
	next, named, allowed := s.Armed, uint16(0), [scopes]uint16{sessionEvents | anyContextEvents, contextEvents}[of]
	for _, e := range arg.Events {
		named |= 1 << e.Type
		if !next.Set(uint8(e.Type), e.Mode, allowed) {
			x.tc.Refuse(camel.UnexpectedDataValue)
			return
		}
		if !x.tc.Allowed(e.Mode != camel.Interrupted || s.Suspended()) {
			return
		}
	}
	if s.exists[of] {
		s.Armed, s.lasting = next, s.lasting&^named
	}
	if of == theSession {
		s.lasting |= named & anyContextEvents
	}
	s.moves = x.movesBy(x.turn.Now())
}

func (x *gprsSSF) cancel() {
	x.args.context.Reset()
	if len(x.tc.Parameter()) > 0 && !x.tc.Parse(&x.args.context) {
		return
	}
	switch of, known := x.scopeOf(x.args.context.PDPID); {
	case !known:
	case of == theSession:
		x.s.Armed, x.s.meters = node.Armed{}, [gauges]packetMeter{}
	default:
		x.s.Disarm(contextEvents)
		clear(x.s.meters[contextTime:])
	}
}

// goOn lets processing continue from the detection point last met.
func (x *gprsSSF) goOn() {
	x.s.resumed = true
	if s := x.s; s.Suspended() {
		if s.Op == measure.InitialDPGPRS {
			x.books.NoteRouted(number.Digits{})
		}
		x.turn.ProceedFrom(&s.Waiting)
		x.pass()
	}
}

// pass plans what the subscriber does after that point. The outcome stands if
// the SCP lets go before it is known.
func (x *gprsSSF) pass() {
	s := x.s
	plan := func(next camel.GPRSEventType, after time.Duration) { s.next, s.nextAt = next, x.turn.Now().Add(after) }
	ring := x.turn.Type().Ring.Draw(x.turn.Draw(node.ForRing, uint8(s.at)))
	switch s.at {
	case camel.Attach:
		x.activate(theSession)
		plan(camel.ContextEstablishment, ring)
		x.books.SetOutcome(measure.Established)
	case camel.ContextEstablishment:
		plan(camel.ContextAcknowledgement, ring)
		x.books.SetOutcome(measure.Established)
		if x.turn.NetworkFails() {
			s.next = camel.Disconnect
			x.books.SetOutcome(measure.Refused)
		}
	case camel.ContextAcknowledgement:
		x.activate(theContext)
		plan(camel.Disconnect, x.turn.Type().Hold.Draw(x.turn.Draw(node.ForHold, 0)))
		x.books.SetOutcome(measure.Established)
	case camel.Disconnect:
		if s.exists[theSession] {
			plan(camel.Detached, 0)
		}
	}
}

// meet comes to a detection point. An end that is not armed is reported all the
// same, with EntityReleasedGPRS (13.7).
func (x *gprsSSF) meet(event camel.GPRSEventType) {
	s, of := x.s, theContext
	s.at, s.nextAt = event, 0
	if event == camel.Detached {
		of = theSession
	}
	ends := event == camel.Disconnect || event == camel.Detached
	s.exists[of] = !ends
	if ends {
		x.books.NoteNews()
		x.books.EndBy(measure.BySubscriber)
		x.stopMeters(of)
	}
	if !x.report(event, of) && ends {
		const byHandset = 128 // request accepted
		x.args.release = camel.GPRSReleaseArg{Cause: byHandset, PDPID: x.pdpID(of)}
		x.tell(camel.EntityReleasedGPRS, &x.args.release, true)
	}
	if ends {
		s.Disarm(contextEvents &^ s.lasting)
	}
	if !s.Suspended() {
		x.pass()
	}
}

// tearDown is ReleaseGPRS: charging is reported, and no detection point is met (13.11).
func (x *gprsSSF) tearDown(of scope) {
	s := x.s
	if s.since[theContext] == 0 && x.books.Outcome() != measure.Refused {
		x.books.SetOutcome(measure.Released)
	}
	if of == theSession || s.at != camel.Detached {
		x.turn.ProceedFrom(&s.Waiting)
	}
	x.stopMeters(theContext)
	s.Disarm(contextEvents &^ s.lasting)
	s.exists[theContext] = false
	if of == theSession {
		x.stopMeters(theSession)
		s.exists[theSession], s.nextAt = false, 0
	} else if s.at != camel.Detached {
		s.at, s.nextAt = camel.Disconnect, 0
		x.pass()
	}
}

// movesBy is how often the subscriber has changed cell, at a steady interval.
func (x *gprsSSF) movesBy(t clock.Time) uint32 {
	if x.turn.Type().MoveEvery == 0 {
		return 0
	}
	return uint32(max(0, t.Sub(x.turn.Call().Due)) / x.turn.Type().MoveEvery)
}

// watchedMoves is those of the two changes of position that would be reported now.
func (s *packetSession) watchedMoves() uint16 {
	if !s.exists[theContext] || s.since[theContext] == 0 {
		return s.All() & moveEvents & sessionEvents
	}
	return s.All() & moveEvents
}

func (x *gprsSSF) nextMove() clock.Time {
	if x.turn.Type().MoveEvery == 0 || x.s.watchedMoves() == 0 {
		return clock.Never
	}
	return x.turn.Call().Due.Add(time.Duration(x.s.moves+1) * x.turn.Type().MoveEvery)
}

// move reports one change of position: the session's, if both are armed.
func (x *gprsSSF) move() {
	s, event, of := x.s, camel.ContextChangeOfPosition, theContext
	if s.watchedMoves()&sessionEvents != 0 {
		event, of = camel.AttachChangeOfPosition, theSession
	}
	s.moves, s.at = x.movesBy(x.turn.Now()), event
	x.report(event, of)
}

// report sends an event if it is armed, and reports whether it was.
func (x *gprsSSF) report(event camel.GPRSEventType, of scope) bool {
	s, arg, bit := x.s, &x.args.report, uint16(1)<<event
	if s.All()&bit == 0 {
		return false
	}
	arg.Reset()
	arg.Type, arg.MiscGPRSInfo, arg.PDPID = event, s.MessageType(bit), x.pdpID(of)
	x.describeEvent(arg.Info.Put(), event)
	asks := s.Request&bit != 0
	x.tell(camel.EventReportGPRS, arg, !asks)
	if asks {
		x.turn.Await(&s.Waiting, measure.EventReportGPRS)
	}
	s.Disarm(bit &^ s.lasting)
	return true
}

func (x *gprsSSF) describeEvent(info *camel.GPRSEventInformation, event camel.GPRSEventType) {
	const byHandset, byGGSN = 0, 3
	var c camel.AcknowledgementInfo
	x.describeContext(&c)
	asked := &x.turn.Type().InitialDP.GPRS
	switch event {
	case camel.Detached:
		info.Detach.Put().InitiatingEntity = ber.Some(camel.Enum(byHandset))
	case camel.Disconnect:
		info.Disconnect.Put().InitiatingEntity = ber.Some(camel.Enum(byHandset))
		if x.books.Outcome() == measure.Refused {
			info.Disconnect.V.InitiatingEntity.V = byGGSN
		}
	case camel.AttachChangeOfPosition:
		info.AttachMoved.Put().Location = c.Location
	case camel.ContextEstablishment:
		*info.Establishment.Put() = camel.EstablishmentInfo{
			AccessPointName: c.AccessPointName, EndUserAddress: asked.EndUserAddress, QualityOfService: asked.QualityOfService,
			Location: c.Location, TimeAndTimezone: c.TimeAndTimezone, PDPInitiationType: asked.PDPInitiationType,
		}
	case camel.ContextAcknowledgement:
		*info.Acknowledgement.Put() = c
	default:
		*info.ContextMoved.Put() = camel.ContextMoveInfo{
			AccessPointName: c.AccessPointName, ChargingID: c.ChargingID, Location: c.Location, EndUserAddress: c.EndUserAddress,
			QualityOfService: c.QualityOfService, TimeAndTimezone: c.TimeAndTimezone, GGSNAddress: c.GGSNAddress,
		}
	}
}

// testGGSN is 192.0.2.1, after its type and length (TS 23.003 5.1).
var testGGSN = []byte{0x04, 192, 0, 2, 1}

// describeContext gives the PDP context as the GGSN has completed it: with a
// charging id, an address from 10.0.0.0/8, and the quality that was asked for.
func (x *gprsSSF) describeContext(c *camel.AcknowledgementInfo) {
	asked := &x.turn.Type().InitialDP.GPRS
	*c = camel.AcknowledgementInfo{
		AccessPointName: asked.AccessPointName, ChargingID: asked.ChargingID, EndUserAddress: asked.EndUserAddress, QualityOfService: asked.QualityOfService,
		Location: x.turn.LocateGPRS(x.s.moves), TimeAndTimezone: x.turn.Timestamp(), GGSNAddress: asked.GGSNAddress,
	}
	if c.ChargingID == nil {
		c.ChargingID = x.turn.ChargingID()
	}
	if c.GGSNAddress == nil {
		c.GGSNAddress = testGGSN
	}
	if address := &c.EndUserAddress.V.Address; c.EndUserAddress.Set && *address == nil {
		*address = binary.BigEndian.AppendUint32(x.scratch[1][:0], 10<<24|uint32(x.turn.Call().Subscriber)&(1<<24-1))
	}
	if q := &c.QualityOfService.V; !q.Negotiated.Set {
		q.Negotiated = q.Requested
	}
}
