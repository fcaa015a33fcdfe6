package engine_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/peer"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// offerTo offers calls of the given types, for as long as the test lasts.
func offerTo(t *testing.T, calls string, targets []string, overrides ...string) {
	d := sim.Read(t, "load: {cps: 500, duration: 2m, workers: 1}\nssfs: {tssf: 5m}\nnetwork: {connect_timeout: 1m}\ncalls: "+calls, overrides...)
	d.Set("--target", "network.targets", targets...)
	e := testkit.Must(engine.New(sim.Check(t, d, engine.Whole).Plan, engine.Options{}))
	t.Cleanup(e.Close)
	if err := e.Connect(t.Context()); err != nil {
		t.Fatal(err)
	}
	e.Start(clock.Now())
}

// carries waits until a long run of the latest messages goes to just these point codes and subsystems.
func carries(t *testing.T, p *peer.Peer, want string) {
	t.Helper()
	const run = 60
	before := len(p.Heard(m3ua.DATA))
	testkit.Eventually(t, "only "+want, func() bool {
		var seen []string
		all := p.Heard(m3ua.DATA)[before:]
		for _, m := range all[max(0, len(all)-run):] {
			label, s := peer.Unitdata(m)
			seen = append(seen, fmt.Sprintf("%d/%d", label.DPC, sccp.SubsystemOf(m3ua.ITU, s.Called)))
		}
		slices.Sort(seen)
		return len(seen) == run && fmt.Sprint(slices.Compact(seen)) == want
	})
}

func TestDUNAAndSSPStopOnlyTheCallsThatTheyAreAbout(t *testing.T) {
	stp := peer.Listen(t, nil)
	offerTo(t, "[{name: a}, {name: b, dpc: 3}, {kind: ussd}]", []string{stp.URL})
	carries(t, stp, "[2/146 2/147 3/146]")
	stp.Send(peer.About(m3ua.DUNA, 2))
	carries(t, stp, "[3/146]")
	stp.Send(slices.Concat(peer.About(m3ua.DAVA, 2), peer.About(m3ua.DUNA, 3)))
	carries(t, stp, "[2/146 2/147]")
	stp.Send(slices.Concat(peer.About(m3ua.DAVA, 3), peer.Management("02 92 0200 00")))
	carries(t, stp, "[2/147 3/146]")
	stp.Send(peer.Management("01 92 0200 00"))
	carries(t, stp, "[2/146 2/147 3/146]")
}

// RFC 4666 4.5.2.2.
func TestEachSTPOfAPairHasItsOwnSettingsAndTakesOverTheOthersCalls(t *testing.T) {
	one, two := peer.Listen(t, nil), peer.Listen(t, nil)
	offerTo(t, "[{name: a}, {name: b, dpc: 3}]", []string{one.URL + ",rc=101,dpc=7", two.URL + "?rc=201&dpc=8"})
	carries(t, one, "[3/146 7/146]")
	carries(t, two, "[3/146 8/146]")
	one.Send(peer.About(m3ua.DUNA, 7))
	carries(t, one, "[3/146]")

	var begin tcap.Message
	all := one.Heard(m3ua.DATA)
	label, s := peer.Unitdata(all[slices.IndexFunc(all, func(m m3ua.Message) bool { l, _ := peer.Unitdata(m); return l.DPC == 7 })])
	_ = begin.Parse(s.Data)
	reply := tcap.Message{Type: tcap.Continue, OTID: tcap.FullTID(0xabcdef), DTID: begin.OTID, Components: activityTest}
	one.Send(peer.Data(label.Reversed(), sccp.Message{Type: sccp.UDT, Called: s.Calling, Calling: s.Called, Data: reply.Append(nil)}))
	testkit.Eventually(t, "the open call goes on through the mate", func() bool {
		return slices.ContainsFunc(two.Heard(m3ua.DATA), func(m m3ua.Message) bool {
			label, s := peer.Unitdata(m)
			context, _ := m.Uint(m3ua.TagRoutingContext)
			return tcap.Destination(s.Data) == reply.OTID && label.DPC == 8 && context == 201
		})
	})
}

func TestATargetsPointCodeIsAlsoPutInTheCalledAddress(t *testing.T) {
	scp := peer.Listen(t, nil)
	offerTo(t, "[{name: a}]", []string{scp.URL + ",dpc=7"}, "network.route_on=ssn")
	carries(t, scp, "[7/146]")
	_, s := peer.Unitdata(scp.Heard(m3ua.DATA)[0])
	testkit.Equal(t, "called", fmt.Sprintf("%x", s.Called), "43070092")
}

// The octets are from Q.713 3.4.
func TestTheCalledAndTheCallingAddressHaveFormsOfTheirOwn(t *testing.T) {
	for network, want := range map[string]string{
		"called_address: {route_on: ssn}":                                            "43020092 1292001104991900000001",
		"route_on: ssn, calling_address: {parts: ssn}":                               "43020092 4292",
		"called_address: {parts: gt+pc+ssn, translation_type: 10}":                   "130200920a1104990900000001 1292001104991900000001",
		"called_address: {parts: gt, gt_form: 2}, calling_address: {route_on: ssn}":  "0800990900000001 43010092",
		"route_on: ssn, called_address: {point_code: 9, parts: gt+pc+ssn}":           "53090092001104990900000001 43010092",
		"calling_address: {gt_nature: national, gt_plan: e214, translation_type: 1}": "1292001104990900000001 1292017103991900000001",
	} {
		f := newFarEnd(t, "load: {calls: 1}\nnetwork: {"+network+"}")
		f.wait(time.Second)
		testkit.Equal(t, network, fmt.Sprintf("%x %x", f.last().called, f.last().calling), want)
	}
	f := newFarEnd(t, "load: {calls: 1}\ncalls: [{kind: ussd}]\nnetwork: {calling_address: {parts: gt}}")
	f.wait(time.Second)
	testkit.Equal(t, "the HLR always names its subsystem", fmt.Sprintf("%x", f.last().calling), "1206001104991900000001")
}

func TestACallThatWaitsForASubsystemWhichHasGoneIsNoTimeOutOfTheSCPs(t *testing.T) {
	stp := peer.Listen(t, nil)
	d := sim.Read(t, "load: {calls: 1}\nssfs: {tssf: 4s}\nnetwork: {connect_timeout: 1m}", "network.targets="+stp.URL)
	e := testkit.Must(engine.New(sim.Check(t, d, engine.Whole).Plan, engine.Options{}))
	defer e.Close()
	testkit.Equal(t, "connecting", e.Connect(t.Context()), nil)
	e.Start(clock.Now())
	testkit.Eventually(t, "the Begin", func() bool { return len(stp.Heard(m3ua.DATA)) > 0 })
	stp.Send(peer.Management("02 92 0200 00"))
	<-e.Done()
	samples := e.Collect().Samples
	testkit.Equal(t, "samples", len(samples), 1)
	testkit.Contains(t, samples[0].Failure.String(), "link_down", "prohibited")
}
