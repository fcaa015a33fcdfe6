package link

import (
	"encoding/hex"
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/peer"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// hears is one rung of a ladder: what comes in, then the state and what goes out.
func (a *asp) hears(t *testing.T, m m3ua.Message, want string) {
	t.Helper()
	testkit.Equal(t, "after "+m.String(), a.answerTo(m), want)
}

func (a *asp) after(t *testing.T, d time.Duration, want string) {
	t.Helper()
	a.Beat = 0
	a.tick(clock.Time(d), 1)
	testkit.Equal(t, "after "+d.String(), a.said(), want)
}

func msg(k m3ua.Kind, contexts ...uint32) m3ua.Message { return in(m3ua.New(k), contexts...) }

func in(m m3ua.Message, contexts ...uint32) m3ua.Message {
	return m.WithUints(m3ua.TagRoutingContext, contexts...)
}

func ntfy(s m3ua.Status, contexts ...uint32) m3ua.Message {
	return msg(m3ua.NTFY, contexts...).WithUint(m3ua.TagStatus, uint32(s))
}

func activeIn(mode m3ua.TrafficMode, contexts ...uint32) m3ua.Message {
	return msg(m3ua.ASPActive, contexts...).WithUint(m3ua.TagTrafficMode, uint32(mode))
}

func some(v uint32) ber.Opt[uint32] { return ber.Some(v) }

func started(client bool, c ASPConfig) *asp {
	a := &asp{client: client, ASPConfig: c}
	a.start(1)
	return a
}

// listeners returns connections of one listener, whose peers are up.
func listeners(t *testing.T, n int, c ASPConfig) (all []*asp) {
	for range n {
		a := started(false, c)
		a.siblings = func() []*asp { return all }
		a.hears(t, msg(m3ua.ASPUp), "inactive: ASP Up Ack")
		all = append(all, a)
	}
	return all
}

// RFC 4666 3.4.1, 3.8.2, 4.3.4.5.
func TestAMessageActsOnlyOnTheContextsAndTheNetworkThatItNames(t *testing.T) {
	a := activeASP(t)
	a.NetworkAppearance = some(4)
	a.hears(t, ntfy(m3ua.AlternateASPActive, 55), "active: ")
	a.hears(t, msg(m3ua.ASPInactiveAck, 55), "active: ")
	a.hears(t, msg(m3ua.ASPInactive, 55), "active: ERR (Invalid Routing Context, routing context 55)")
	a.hears(t, in(peer.About(m3ua.DUNA, 2), 55), "active: ")
	a.hears(t, peer.About(m3ua.DUNA, 2).WithUint(m3ua.TagNetworkAppearance, 5), "active: ")
	a.hears(t, in(peer.About(m3ua.DUNA, 9, 2), 55, 101), "unreachable: ")
	a.hears(t, in(peer.About(m3ua.DAVA, 2), 55), "unreachable: ")
	a.hears(t, peer.About(m3ua.DRST, 2), "active: ")
	a.hears(t, ntfy(m3ua.AlternateASPActive, 55, 101), "standby: ")
	a.hears(t, ntfy(m3ua.ASPending, 55), "standby: ")
	a.hears(t, ntfy(m3ua.ASPending, 55, 101), "inactive: ASP Active (override, routing context 101)")
	a.hears(t, msg(m3ua.ASPActiveAck, 55), "inactive: ")
	a.hears(t, msg(m3ua.ASPActiveAck, 55, 101), "active: ")
}

// RFC 4666 4.5.1.
func TestDUNACountsBeforeTheASPIsActive(t *testing.T) {
	a := started(true, ASPConfig{Destination: ber.Some[m3ua.PointCode](2)})
	a.hears(t, msg(m3ua.ASPUpAck), "inactive: ASP Up; ASP Active")
	a.hears(t, peer.About(m3ua.DUNA, 2), "inactive: ")
	a.hears(t, msg(m3ua.ASPActiveAck), "unreachable: ")
	a.hears(t, msg(m3ua.ASPInactiveAck), "inactive: ")
	a.hears(t, peer.About(m3ua.DAVA, 2), "inactive: ")
	a.hears(t, msg(m3ua.ASPActiveAck), "active: ")
}

func TestEachDestinationHasARouteOfItsOwn(t *testing.T) {
	a := activeASP(t)
	a.OtherDestinations = []m3ua.PointCode{3}
	a.hears(t, peer.About(m3ua.DUNA, 3), "active: ")
	a.after(t, 3*time.Second, "active: DAUD (point code 3, routing context 101)")
	a.hears(t, peer.About(m3ua.DUNA, 3<<24|5), "unreachable: ")
	a.hears(t, peer.About(m3ua.DAVA, 3), "active: ")
	testkit.Equal(t, "unavailable", fmt.Sprint(a.routes.unavailable), "[point codes 0 to 2 point codes 4 to 7]")
}

func TestTheUnavailablePointCodesAreThoseOfTheLatestMessageAboutEach(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		a, want := started(true, ASPConfig{}), [64]bool{}
		for range rapid.IntRange(1, 30).Draw(r, "messages") {
			kind := rapid.SampledFrom([]m3ua.Kind{m3ua.DUNA, m3ua.DAVA}).Draw(r, "kind")
			pc, mask := rapid.Uint32Range(0, 63).Draw(r, "pc"), rapid.Uint32Range(0, 5).Draw(r, "mask")
			a.receive(1, peer.About(kind, mask<<24|pc))
			for i := range uint32(len(want)) {
				if i>>mask == pc>>mask {
					want[i] = kind == m3ua.DUNA
				}
				if a.routes.unavailable.Has(m3ua.PointCode(i)) != want[i] {
					r.Fatalf("point code %d is wrong in %v", i, a.routes.unavailable)
				}
			}
		}
	})
}

func TestAFloodOfDUNAIsBoundedAndOurDestinationIsKept(t *testing.T) {
	a := activeASP(t)
	for pc := range uint32(2 * maxUnavailable) {
		a.receive(1, peer.About(m3ua.DUNA, 2+2*pc))
	}
	testkit.Equal(t, "state and size", fmt.Sprint(a.said(), len(a.routes.unavailable)), "unreachable: 1024")
}

// RFC 4666 5.6.1: either IPSP may end a single exchange.
func TestThePeersASPInactiveAndASPDownStopTheTraffic(t *testing.T) {
	a := activeASP(t)
	a.hears(t, msg(m3ua.ASPInactive, 101), "inactive: ASP Inactive Ack (routing context 101)")
	a.after(t, 10*time.Second, "inactive: ")
	a.hears(t, msg(m3ua.ASPActive, 101), "active: ASP Active Ack (routing context 101); NTFY (AS-ACTIVE, routing context 101)")
	a.hears(t, msg(m3ua.ASPDown), "connected: ASP Down Ack")
	a.after(t, 20*time.Second, "connected: ")
	a.hears(t, msg(m3ua.ASPUp), "inactive: ASP Up Ack; ASP Active (override, routing context 101)")
	a.hears(t, msg(m3ua.ASPActiveAck, 101), "active: ")
	a.hears(t, msg(m3ua.ASPInactive), "inactive: ASP Inactive Ack")
	a.after(t, 31*time.Second, "inactive: ASP Active (override, routing context 101)")
}

// RFC 4666 4.3.4.1.
func TestAnASPThatIsUpAgainIsInactive(t *testing.T) {
	activeASP(t).hears(t, msg(m3ua.ASPUpAck), "inactive: ERR (Unexpected Message); ASP Active (override, routing context 101)")
	l := listeners(t, 1, ASPConfig{})[0]
	l.hears(t, msg(m3ua.ASPActive), "active: ASP Active Ack; NTFY (AS-ACTIVE)")
	l.hears(t, msg(m3ua.ASPUp), "inactive: ASP Up Ack; ERR (Unexpected Message)")
}

// RFC 4666 4.3.4.3, 4.3.4.4.
func TestAListenerAnswersForEachContextOfAList(t *testing.T) {
	l := listeners(t, 1, ASPConfig{RoutingContext: some(7)})[0]
	l.hears(t, msg(m3ua.ASPActive, 5, 7),
		"active: ERR (Invalid Routing Context, routing context 5); ASP Active Ack (routing context 7); NTFY (AS-ACTIVE, routing context 7)")

	l = listeners(t, 1, ASPConfig{})[0]
	l.answerTo(msg(m3ua.ASPActive, 5, 7))
	l.hears(t, msg(m3ua.ASPInactive, 5), "active: ASP Inactive Ack (routing context 5)")
	testkit.Equal(t, "DATA carries", l.sendingContext(), some(7))
	l.hears(t, msg(m3ua.ASPInactive, 7), "inactive: ASP Inactive Ack (routing context 7)")
}

// RFC 4666 5.2.2, 5.2.1.
func TestInOverrideModeAListenerHasOneActiveASPForEachContext(t *testing.T) {
	l := listeners(t, 3, ASPConfig{})
	l[0].answerTo(activeIn(m3ua.Override, 7))
	l[2].answerTo(activeIn(m3ua.Override, 8))
	l[1].hears(t, activeIn(m3ua.Loadshare, 7), "inactive: ERR (Unsupported Traffic Mode Type, routing context 7)")
	l[1].hears(t, activeIn(m3ua.Override, 7), "active: ASP Active Ack (override, routing context 7); NTFY (AS-ACTIVE, routing context 7)")
	testkit.Equal(t, "the first", l[0].said(), "standby: NTFY (Alternate ASP Active, routing context 7)")
	l[1].answerTo(msg(m3ua.ASPInactive, 7))
	testkit.Equal(t, "the first, later", l[0].said(), "standby: NTFY (AS-PENDING, routing context 7)")
	testkit.Equal(t, "that of another server", l[2].said(), "active: ")
}

func TestAListenerSharesLoadButDoesNotBroadcast(t *testing.T) {
	for mode, want := range map[m3ua.TrafficMode]State{m3ua.Loadshare: Active, m3ua.Broadcast: Inactive, 9: Inactive} {
		l := listeners(t, 2, ASPConfig{})
		l[0].answerTo(activeIn(mode))
		l[1].answerTo(activeIn(mode))
		testkit.Equal(t, mode.String(), l[1].standing().state, want)
	}
	listeners(t, 1, ASPConfig{TrafficMode: m3ua.Loadshare})[0].hears(t, activeIn(m3ua.Override), "inactive: ERR (Unsupported Traffic Mode Type)")
}

// RFC 4666 5.6.2, where A activates RCa = 1, and B activates RCb = 2.
func TestADoubleExchangeNeedsBothDirectionsAndSendsInThePeersContext(t *testing.T) {
	a := started(false, ASPConfig{DoubleExchange: true, RoutingContext: some(1), PeerRoutingContext: some(2)})
	a.hears(t, msg(m3ua.ASPUp), "connected: ASP Up Ack; ASP Up")
	a.hears(t, msg(m3ua.ASPUpAck), "inactive: ASP Active (routing context 1)")
	a.hears(t, msg(m3ua.ASPActiveAck, 1), "inactive: ")
	a.hears(t, msg(m3ua.ASPActive, 1), "inactive: ERR (Invalid Routing Context, routing context 1)")
	testkit.Contains(t, a.standing().problem, "--peer-rc")
	a.hears(t, msg(m3ua.ASPActive, 2), "active: ASP Active Ack (routing context 2); NTFY (AS-ACTIVE, routing context 2)")
	testkit.Equal(t, "DATA from A carries", a.sendingContext(), some(2))
	a.hears(t, msg(m3ua.ASPInactive, 2), "inactive: ASP Inactive Ack (routing context 2)")
	a.hears(t, msg(m3ua.ASPDown), "connected: ASP Down Ack")

	b := started(true, ASPConfig{DoubleExchange: true, RoutingContext: some(2)}) // with one exchange of ASP Up
	b.hears(t, msg(m3ua.ASPUpAck), "inactive: ASP Up; ASP Active (routing context 2)")
	b.hears(t, msg(m3ua.ASPActiveAck, 2), "inactive: ")
	b.hears(t, msg(m3ua.ASPActive, 1), "active: ASP Active Ack (routing context 1); NTFY (AS-ACTIVE, routing context 1)")
	testkit.Equal(t, "DATA from B carries", b.sendingContext(), some(1))
}

func raw(octets string) m3ua.Message { return testkit.Hex(octets) }

// The octets are from the figures of RFC 4666 3.6.
func TestAnASPRegistersItsPointCodeAndDeregistersIt(t *testing.T) {
	a := started(true, ASPConfig{Register: ber.Some[m3ua.PointCode](0x1321), TrafficMode: m3ua.Loadshare})
	a.receive(1, msg(m3ua.ASPUpAck))
	testkit.Equal(t, "REG REQ", hex.EncodeToString(a.out[1]), hex.EncodeToString(raw("01000901 00000024 0207001c 020a0008 00000001 000b0008 00000002 020b0008 00001321")))
	a.said()
	a.hears(t, raw("01000902 00000024 0208001c 020a0008 00000001 02120008 00000005 00060008 00000000"), "inactive: ")
	testkit.Contains(t, a.standing().problem, "Permission Denied")
	a.after(t, 3*time.Second, "inactive: REG REQ (point code 4897, loadshare)")
	a.hears(t, raw("01000902 00000024 0208001c 020a0008 00000001 02120008 0000000c 00060008 00000009"), "inactive: ASP Active (loadshare, routing context 9)")
	a.hears(t, msg(m3ua.ASPActiveAck, 9), "active: ")
	testkit.Equal(t, "DATA carries", a.sendingContext(), some(9))
	a.leave()
	testkit.Equal(t, "leaving", a.said(), "active: ASP Inactive (routing context 9); DEREG REQ (routing context 9); ASP Down")
}

// RFC 4666 4.4.1, 4.4.2.
func TestAListenerGivesEachRoutingKeyItsOwnContext(t *testing.T) {
	l := listeners(t, 2, ASPConfig{RoutingContext: some(7)})
	key := raw("01000901 00000024 0207001c 020a0008 00000063 020b0008 00000002 020c0005 03000000")
	l[0].receive(1, key)
	testkit.Equal(t, "REG RSP", hex.EncodeToString(l[0].out[0]), hex.EncodeToString(raw("01000902 00000024 0208001c 020a0008 00000063 02120008 00000000 00060008 00000007")))
	l[0].said()
	l[0].hears(t, key, "inactive: REG RSP (Routing Key Already Registered, routing context 7)")
	l[1].hears(t, key, "inactive: REG RSP (Successfully Registered, routing context 7)")
	l[1].hears(t, raw("01000901 00000028 02070014 020a0008 00000001 020b0008 00000003 0207000c 020a0008 00000002"),
		"inactive: REG RSP (Successfully Registered, routing context 8, Invalid DPC, routing context 0)")
	l[1].hears(t, msg(m3ua.ASPActive, 8), "active: ASP Active Ack (routing context 8); NTFY (AS-ACTIVE, routing context 8)")
	l[1].hears(t, msg(m3ua.DeregReq, 7, 8, 9), "active: DEREG RSP (Successfully Deregistered, routing context 7, "+
		"ASP Currently Active for Routing Context, routing context 8, Not Registered, routing context 9)")
	started(false, ASPConfig{}).hears(t, key, "connected: ERR (Unexpected Message)")
}

// Whatever has gone before, two ends that are set up alike become active once they are left alone.
func TestTwoEndsRecoverFromAnyStrayManagement(t *testing.T) {
	kinds := []m3ua.Kind{m3ua.ASPUp, m3ua.ASPDown, m3ua.ASPActive, m3ua.ASPInactive}
	rapid.Check(t, func(r *rapid.T) {
		c := ASPConfig{DoubleExchange: rapid.Bool().Draw(r, "double")}
		server := started(false, c)
		c.Register = ber.Opt[m3ua.PointCode]{V: 1, Set: rapid.Bool().Draw(r, "register")}
		ends, now := [2]*asp{started(true, c), server}, clock.Time(1)
		settle := func() {
			for round := 0; len(ends[0].out)+len(ends[1].out) > 0; round++ {
				if round > 50 {
					r.Fatalf("they never stop: %s, %s", ends[0].said(), ends[1].said())
				}
				out := ends[round%2].out
				ends[round%2].out = nil
				for _, m := range out {
					ends[1-round%2].receive(now, m)
				}
			}
		}
		for _, kind := range rapid.SliceOfN(rapid.SampledFrom(kinds), 0, 6).Draw(r, "strays") {
			settle()
			ends[0].send(msg(kind))
		}
		for range 5 {
			settle()
			now = now.Add(holdOff)
			ends[0].tick(now, now)
			ends[1].tick(now, now)
		}
		settle()
		if got := ends[0].said() + ends[1].said(); got != "active: active: " {
			r.Fatal(got)
		}
	})
}
