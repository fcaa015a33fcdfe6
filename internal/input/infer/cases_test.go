package infer_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/input/infer"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
	"github.com/capload/capload/stats"
)

const people = `subscribers: {msisdn: "447700912345", imsi: "234159876543210", count: 50000}` + "\n"

// calls is one call for each outcome, 100 s apart.
func calls(t *testing.T, settings string, outcomes ...string) (all traffic) {
	for i, outcome := range outcomes {
		one := observe(t, "load: {calls: 1, drain: 1m}\nssfs: 1\n"+people+"calls: [{ring: 5s, hold: 30s, outcomes: "+outcome+settings+"}]",
			fmt.Sprint("subscribers.msisdn=", 447700912345+i), fmt.Sprint("subscribers.imsi=", 234159876543210+i))
		all = append(all, one.each(func(s *sighting) { s.at += time.Duration(i) * 100 * time.Second })...)
	}
	return all
}

func TestDialoguesAreFollowedWhereverTheyWereCaptured(t *testing.T) {
	all := calls(t, "", "answered", "busy", "busy", "busy") // every one has the same ids
	for name, c := range map[string]struct {
		traffic
		said string
	}{
		"ids reused":       {all, "used 4 dialogues"},
		"both legs":        {all.bothLegs(0), "had been seen already"},
		"translated":       {all.bothLegs(1), "had been seen already"},
		"mated STPs":       {all.matedSTPs(rand.New(rand.NewPCG(1, 1))), "used 4 dialogues"},
		"one direction":    {all.only(false), "warning: No reply from the SCP was seen"},
		"a file each way":  {slices.Concat(all.only(false), all.only(true)), "back in order of time"},
		"a probe is ahead": {all.each(func(s *sighting) { s.at -= map[bool]time.Duration{true: 30 * time.Millisecond}[s.fromSCP] }).sorted(), "used 4 dialogues"},
	} {
		got := c.profile(t)
		d := sim.Read(t, got.text)
		call := d.Calls[0]
		testkit.Equal(t, name, fmt.Sprint(len(d.Calls), *d.Load.CPS, call.Weight, call.Ring, call.Hold, call.Expect), "1 0.01 4 5s 30s <nil>")
		testkit.Equal(t, name, call.Outcomes, profile.Outcomes{Answered: 1, Busy: 3})
		testkit.Contains(t, got.text, c.said)
	}
}

func TestADialogueWhoseBeginIsMissingIsCountedAndNotMistakenForAnother(t *testing.T) {
	other := calls(t, "", "busy")[2:].each(func(s *sighting) { // the same ids, between other nodes
		s.at += time.Second
		s.Called.GT.Digits.Push(7)
		s.Calling.GT.Digits.Push(7)
	})
	got := slices.Concat(calls(t, "", "answered"), other).sorted().profile(t)
	testkit.Equal(t, "outcomes", sim.Read(t, got.text).Calls[0].Outcomes, profile.Outcomes{Answered: 1})
	testkit.Contains(t, got.notes, "skipped 1 dialogue whose Begin is not in the capture", "used 1 dialogue")
}

func TestNoSubscriberReachesTheProfileByAGlobalTitle(t *testing.T) {
	for name, c := range map[string]struct {
		first    int
		plan     number.Plan
		settings string
		want     string
	}{
		"MSISDN":               {447700912345, 1, "", "msisdn"},
		"national":             {7700912345, 1, "", "msisdn"},
		"after a prefix":       {1234447700912345, 1, "", "msisdn"},
		"IMSI":                 {234159876543210, 6, "", "imsi"},
		"IMSI as E.164":        {234159876543210, 1, "", "imsi"},
		"USSD":                 {234159876543210, 1, ", kind: ussd", "imsi"},
		"mobile global title":  {447789876543210, 7, "", "imsi"},
		"not in the InitialDP": {447700912345, 1, ", initial_dp: {callingPartyNumber: omit}", "scp_gt"},
	} {
		for _, echo := range []bool{false, true} {
			all := calls(t, c.settings, "answered", "busy", "answered").each(func(s *sighting) {
				title := &s.Called.GT
				if s.fromSCP {
					title = &s.Calling.GT
				}
				if echo || s.TCAP[0] == byte(tcap.Begin) {
					title.Digits, title.Format.Plan = number.Must(fmt.Sprint(c.first+int(s.at/(100*time.Second)))), c.plan
				}
			})
			got := all.profile(t)
			d := sim.Read(t, got.text)
			testkit.Equal(t, name, fmt.Sprintln(len(d.Calls), d.Calls[0].RouteBy, d.Calls[0].Weight), "1 "+c.want+" 3\n")
			testkit.Equal(t, name+" leaks", strings.Contains(got.text, "77009") || strings.Contains(got.text, "98765"), false)
			testkit.Equal(t, name+" warns", got.warnings != "", c.want == "scp_gt")
		}
	}
}

func TestTheNetworkAppearanceAndARestrictedNumberAreKept(t *testing.T) {
	all := calls(t, ", initial_dp: {callingPartyNumber: {indicators: 7}}", "answered")
	got := all.each(func(s *sighting) { s.Scope = m3ua.NewScope([]byte{0, 0, 0, 8}, nil) }).profile(t)
	testkit.Contains(t, got.settings, "na: 8")
	r := sim.New(t, got.text, "load.calls=1")
	var begin string
	r.Listen(func(_ link.Direction, _ time.Duration, m *trace.Message) { begin += fmt.Sprintf("%x", m.Encoded) })
	r.Go()
	testkit.Contains(t, begin, "830804179979") // callingPartyNumber: international, restricted
}

func TestReleasesNeverWeakenTheExpectationUnsaid(t *testing.T) {
	const barring = "load: {calls: 20}\n" + people + "calls: [{service_key: 203, expect: anything, called: [%s]}]"
	some := observe(t, fmt.Sprintf(barring, `"99990", "12345"`)).profile(t)
	testkit.Equal(t, "expect", sim.Read(t, some.text).Calls[0].Expect, nil)
	testkit.Contains(t, some.warnings, "of 20 calls (cause 21)", "still expects each to be routed")
	all := observe(t, fmt.Sprintf(barring, `"99990"`)).profile(t)
	testkit.Contains(t, all.settings, "routed: false", "released_with: 21")
	testkit.Contains(t, all.warnings, "released 20 calls (cause 21) and routed none")
}

func TestSMSGPRSAndUSSDAreImitated(t *testing.T) {
	got := observe(t, "load: {cps: 10, calls: 1200, drain: 5m}\n"+people+`calls:
  - {weight: 6, kind: sms, service_key: 300, network_fails: 25%, ring: 1s, called: "447700800123", initial_dp: {tPDataCodingScheme: 8}}
  - {weight: 1, kind: sms-terminating, service_key: 300, calling: "447700700123"}
  - {weight: 4, kind: gprs, service_key: 400, network_fails: 20%, ring: 1s, hold: 70s, data_rate: 64kbit, initial_dp: {accessPointName: fleet.example, endUserAddress.pDPAddress: "0x0a4d0007"}}
  - {weight: 2, kind: gprs-attach, service_key: 400, hold: 40s}
  - {weight: 3, kind: ussd, ussd: {dial: "*123*447700812345*2#", replies: ["2"]}, ring: 3s}
`).profile(t)
	for _, private := range []string{"7700", "23415", "0a4d"} {
		testkit.Equal(t, "it has "+private, strings.Contains(got.text, private), false)
	}
	testkit.Equal(t, "warnings", got.warnings, "")
	c := sim.Read(t, got.text).Calls
	testkit.Equal(t, "kinds", fmt.Sprintln(len(c), c[0].Kind, c[1].Kind, c[2].Kind, c[3].Kind, c[4].Kind), "5 sms gprs ussd gprs-attach sms-terminating\n")
	testkit.Between(t, "SMS failures", float64(c[0].NetworkFails), .19, .31)
	testkit.Between(t, "GPRS failures", float64(c[1].NetworkFails), .14, .26)
	testkit.Equal(t, "times", fmt.Sprint(c[0].Ring, c[1].Ring, c[1].Hold, c[1].DataRate, c[2].Ring, c[3].Hold), "1s 1s 1m10s 64kbit 3s 40s")
	testkit.Equal(t, "USSD", fmt.Sprint(c[2].USSD), "{*123*999999999999*2# [2] gsm7}")
	testkit.Contains(t, got.settings, `tPDataCodingScheme: "0x08"`, "accessPointName: fleet.example")
	testkit.Equal(t, "verdict", sim.New(t, got.text, "load.calls=200", "load.drain=5m").Go().Verdict, stats.Pass)
}

func TestACaptureWithOnlyRepliesSaysSo(t *testing.T) {
	books, err := infer.Profile(new(strings.Builder), bytes.NewReader(calls(t, "", "answered").only(true).file()), infer.Assumed{})
	testkit.Contains(t, fmt.Sprint(books, err), "skipped 1 dialogue whose Begin is not in the capture", "holds no InitialDP")
}
