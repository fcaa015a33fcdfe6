package profile_test

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

// settingsOf gives the resolved values as lines of path=text.
func settingsOf(d *profile.Document) (text string) {
	for _, s := range d.Settings() {
		text += "\n" + s[0] + "=" + s[1]
	}
	return text + "\n"
}

func warningsOf(t *testing.T, d *profile.Document) string {
	t.Helper()
	return strings.Join(sim.Check(t, d, engine.Whole).Warnings, "\n")
}

// has checks resolved values, given as path=text with | between them.
func has(t *testing.T, d *profile.Document, values string) {
	t.Helper()
	for value := range strings.SplitSeq(values, "|") {
		testkit.Contains(t, settingsOf(d), "\n"+value+"\n")
	}
}

func readsBackQuietly(t *testing.T, d *profile.Document) {
	t.Helper()
	again := sim.Read(t, d.Resolved())
	testkit.Equal(t, "warnings from the resolved profile", warningsOf(t, again), "")
	testkit.Equal(t, "resolved again", again.Resolved(), d.Resolved())
}

func TestADoubtfulValueIsNamedWithItsLineAndTheWayToWriteIt(t *testing.T) {
	const call = "calls:\n  - "
	for _, c := range []struct{ text, values, warning string }{
		{call + "outcomes: {busy: 10%}", "calls.0.outcomes.answered=90|calls.0.outcomes.busy=10", "outcomes: the percentages add up to 10%, and the rest is left to answered; this is read as {answered: 90%, busy: 10%}"},
		{call + "outcomes: {answered: 70%, busy: 10%}", "calls.0.outcomes.answered=90", "add up to 80%"},
		{call + "outcomes: {answered: 100%, busy: 25%}", "calls.0.outcomes.busy=25", "{answered: 80%, busy: 20%}"},
		{call + "outcomes: {busy: 0.1}", "calls.0.outcomes.answered=0.9", "{answered: 90%, busy: 10%}"},
		{call + "outcomes: {busy: 10}", "calls.0.outcomes.answered=0", "{busy: 100%}"},
		{call + "outcomes: {answered: 3, abandoned: 1, busy: 20%}", "calls.0.outcomes.answered=60|calls.0.outcomes.abandoned=20", "beside plain weights"},
		{call + "hang_up: {caller: 60%}", "calls.0.hang_up.called=40", "{caller: 60%, called: 40%}"},
		{call + "hang_up: {called: 30%}", "calls.0.hang_up.caller=70", "{caller: 70%, called: 30%}"},
		{call + "{name: a, weight: 70%}\n  - {name: b}\n  - {name: c, weight: 2}", "calls.0.weight=70|calls.1.weight=10|calls.2.weight=20", "a: 70%, b: 10%, c: 20%"},
		{call + "{name: a, weight: 60%}\n  - {name: b, weight: 20%}", "calls.0.weight=60", "a: 75%, b: 25%"},
		{call + "called: 999800100-999800199", "calls.0.called.first=999800100|calls.0.called.count=100", `write {first: "999800100", count: 100}`},
		{call + "called: 0800100-0800199", "calls.0.called.first=0800100|calls.0.called.count=100", `write {first: "0800100", count: 100}`},
		{call + "called: [999800100 – 999800199, 9998]", "calls.0.called.list.1=9998", "one number of 18 digits"},
		{call + "called: 999800100-199", "calls.0.called.list.0=999800100199", "a range is written"},
		{call + "called: 9998001 9998002", "calls.0.called.list.0=99980019998002", "as a list"},
		{call + "expect: {connected_to: 9998001-9998009}", "calls.0.expect.connected_to=99980019998009", "one number"},
		{call + "called: #31#0800123", "calls.0.kind=originating", `called: #31#0800123 is read as a comment, so the default is used; quote it: "#31#0800123"`},
		{call + "digits: #1", "calls.0.kind=originating", `quote it: "#1"`},
		{call + "digits: 1234 #", "calls.0.digits.0=1234", `write "1234#"`},
		{call + "ussd: #100#\n    kind: ussd", "calls.0.ussd.dial=*100#", `quote it: "#100#"`},
		{"seed: 1 # caf\xe9\nname: caf\xe9", "seed=1", "save the file as UTF-8"},
		{"load:\n  bhca: 500.000", "load.cps=0.1388888888888889", "bhca: 500.000 is read as 500; write that, or 500000"},
		{"load:\n  cps: 2.125", "load.cps=2.1250", "or 2125"},
		{"load:\n  cps: 1,800k bhca", "load.cps=500", "or 1.800k"},
		{"load:\n  cps: 10 20", "load.cps=1020", "is read as 1020"},
		{"load:\n  calls: 10.000", "load.calls=10", "or 10000"},
		{"seed: 1\nssfs: 5.000", "ssfs.count=5", "or 5000"},
		{"load:\n  duration: 1.30h", "load.duration=1h18m", "or 1h30m"},
		{call + "hold: uniform(1ms, 1.500ms)", "calls.0.hold=uniform(1ms, 1.5ms)", "or 1500ms"},
		{call + "hold: exponential(2.30min)", "calls.0.hold=exponential(2.3min)", "or 2m30s"},
		{call + "hold: table(10s=70%, 1m=1)", "calls.0.hold=table(10s=70, 1m=1)", "weights out of 71"},
		{call + "{kind: gprs, data_rate: 2.000kbit}", "calls.0.data_rate=2kbit", "or 2000kbit"},
		{call + "{kind: sms, network_fails: 1}", "calls.0.network_fails=100%", "write 100% or 1%"},
		{"seed: 1\nthresholds: [initial_dp.p99<1.000ms]", "thresholds.0=initial_dp.p99<1ms", "or 1000ms"},
		{call + "called: 07700900001", "calls.0.initial_dp.calledPartyBCDNumber.nature=international", "called: 07700900001 starts with 0, but is sent as an international number"},
		{call + "{kind: terminating, calling: {first: 0044770, count: 5}}", "calls.0.calling.first=0044770", "{callingPartyNumber.nature: unknown}"},
		{call + "initial_dp: {callingPartyNumber: 07700900001}", "calls.0.initial_dp.callingPartyNumber=07700900001", "starts with 0"},
		{"subscribers:\n  msisdn: 07700900001", "subscribers.msisdn=07700900001", "msisdn: 07700900001 starts with 0"},
		{"network:\n  scp_gt: 0770090", "network.scp_gt=0770090", "give network.gt_nature"},
		{call + "{kind: gprs, called: 9998}", "calls.0.kind=gprs", "called is not used by the kind gprs"},
	} {
		t.Run(c.text, func(t *testing.T) {
			d := sim.Read(t, c.text)
			testkit.Contains(t, warningsOf(t, d), "test.yaml:2: ", c.warning)
			has(t, d, c.values)
			readsBackQuietly(t, d)
		})
	}
}

func TestAPlainValueGetsNoWarning(t *testing.T) {
	for text, values := range map[string]string{
		"calls: [{outcomes: {answered: 33.3%, busy: 33.3%, no_answer: 33.3%}}]":      "calls.0.outcomes.busy=33.3",
		"calls: [{outcomes: {busy: 3, abandoned: 1}, hang_up: called}]":              "calls.0.outcomes.answered=0",
		"calls: [{called: [\"#31#0800123\", +44 7700-900123, 555-1234, 9998 1234]}]": "calls.0.called.list.0=#31#0800123|calls.0.called.list.1=447700900123",
		"calls: [{called: 0800123, initial_dp: {calledPartyBCDNumber.nature: 2}}]":   "calls.0.called.list.0=0800123",
		"calls:\n  - digits: 1234# # a PIN\n    called: # 9998\n    hold: 5s #6s":    "calls.0.digits.0=1234#",
		"load: {cps: \"1,500\", calls: 1 000 000, max_open: 1.500M, warm_up: 1.5s}":  "load.cps=1500|load.calls=1000000|load.max_open=1500000",
		"load: {duration: 5 mins, drain: 1 hour 30 secs, cps: 0.125}":                "load.duration=5m|load.drain=1h0m30s",
		"calls: [{hold: \"table(1s=100,200ms=25)\", ring: 1m 30s}]":                  "calls.0.ring=1m30s",
		"thresholds: [initial_dp.p99.900<50ms, failed<1.000%]":                       "thresholds.1=failed<1.000%",
	} {
		d := sim.Read(t, text)
		testkit.Equal(t, text, warningsOf(t, d), "")
		has(t, d, values)
		readsBackQuietly(t, d)
	}
}

func TestAValueThatACommaSplitsIsToBeQuoted(t *testing.T) {
	for text, whole := range map[string]string{
		"calls: [{hold: lognormal(90s, 120s), cap: 3}]": `"lognormal(90s, 120s)"`,
		"calls: [{hold: table(1s=1, 2s=1, 3s=1)}]":      `"table(1s=1, 2s=1, 3s=1)"`,
		"load: {cps: 1,500}":                            `"1,500"`,
	} {
		said := mistakes(text)
		testkit.Contains(t, said, "my.yaml:1: ", "quote it: "+whole)
		testkit.Equal(t, "more lines", strings.Count(said, "\n"), 0)
	}
	testkit.Contains(t, mistakes("load:\n  cps: 0,5"), "a point, not a comma")
}

func TestSetReadsAValueAsAFileWould(t *testing.T) {
	for overrides, values := range map[string]string{
		`calls.*.kind=ussd|calls.*.ussd={dial: "*101#", replies: [2]}`:          "calls.0.ussd.dial=*101#|calls.0.ussd.replies.0=2",
		`calls.*.kind=ussd|calls.*.ussd.dial="*102#"`:                           "calls.0.ussd.dial=*102#",
		`calls.*.kind=ussd|calls.*.ussd=dial: "*104#"`:                          "calls.0.ussd.dial=*104#",
		`calls.*.kind=ussd|calls.*.ussd=#103#`:                                  "calls.0.ussd.dial=#103#",
		`calls.0.called=[9998, "9997"]`:                                         "calls.0.called.list.1=9997",
		`calls.0.called={first: 9991, count: 2}|calls.0.called.list=9998`:       "calls.0.called.list.0=9998",
		`calls.0.called={first: 999800000000, count: 2}|calls.0.called.count=7`: "calls.0.called.first=999800000000|calls.0.called.count=7",
		`calls.*.hold={uniform: [1s, 2s]}`:                                      "calls.0.hold=uniform(1s, 2s)",
		`calls.*.outcomes={busy: 10%}|calls.*.outcomes=busy`:                    "calls.0.outcomes.answered=0|calls.0.outcomes.busy=1",
		`load.cps=1.000|load={bhca: 36k}`:                                       "load.cps=10",
		`load.stages.0.ramp.to=9|load.stages.0.ramp.duration=2s`:                "load.stages.0.ramp.to=9",
		`calls.1.kind=sms|calls.2={kind: gprs, weight: 2}`:                      "calls.1.cap=3|calls.2.weight=2",
		`calls.*.hold=soon|calls.0.Hold=3s|load.rate=x|load.cps=3`:              "calls.0.hold=3s|load.cps=3",
		`network.local=[::1]:2905`:                                              "network.local=[::1]:2905",
		`subscribers.msisdn=999700000|name=a “b”`:                               "subscribers.count=300000|name=a “b”",
	} {
		d := sim.Read(t, "load: {cps: 100}\ncalls: [{cap: 2}]\nsubscribers: {count: 100M}", strings.Split(overrides, "|")...)
		testkit.Equal(t, overrides, warningsOf(t, d), "")
		has(t, d, values)
		readsBackQuietly(t, d)
	}
	testkit.Contains(t, mistakes("seed: 1", "calls.3.kind sms"), "calls.1 adds one")
	testkit.Contains(t, mistakes("seed: 1", "load.stages.0.ramp.to 5"), "needs duration")
	testkit.Contains(t, mistakes("seed: 1", "calls.0.ussd {dial: *101#"), "--calls.0.ussd")
	testkit.Contains(t, mistakes("calls: [{name: a}, {name: b}]", "calls.*.hold soon", "calls.0.hold 1s"), `"soon"`)
	testkit.Contains(t, warningsOf(t, sim.Read(t, "seed: 1", "calls.*.outcomes.busy=10%")), "--set: ", "{answered: 90%, busy: 10%}")
}

func TestTheSettingsOfANumberMayComeOneAtATime(t *testing.T) {
	text := firstMessage(t, "initial_dp: {calledPartyBCDNumber: 0800}", "calls.0.initial_dp.calledPartyBCDNumber.nature=unknown")
	testkit.Contains(t, text, "calledPartyBCDNumber 0800 (unknown)")
}

func TestANumberFromAFileThatStartsWithZeroIsNamed(t *testing.T) {
	d := sim.Read(t, "load: {calls: 1}", "subscribers.file="+testkit.File(t, "people.csv", "msisdn,called\n447700900001,\n07700900002,0800\n"))
	testkit.Contains(t, warningsOf(t, d), "people.csv:3: msisdn: 07700900002 starts with 0", "people.csv:3: called: 0800 starts with 0")
	readsBackQuietly(t, d)
}

func TestEveryBuiltInTakesEveryKindWithoutAWord(t *testing.T) {
	sim.Long(t)
	for _, name := range profile.BuiltIns() {
		for _, kind := range []string{"originating", "terminating", "forwarded", "sms", "sms-terminating", "gprs", "gprs-attach", "ussd"} {
			t.Run(name+" "+kind, func(t *testing.T) {
				d := testkit.Must(profile.Open(name))
				d.Set("--kind", "calls.*.kind", kind)
				d.Set("--calls", "load.calls", "20")
				d.Set("--warm-up", "load.warm_up", "0")
				if kind == "forwarded" { // the reference SCP's home-zone service turns away callers whom the HLR does not know
					d.Set("--expect", "calls.*.expect", "anything")
				}
				checked := sim.Check(t, d, engine.Whole)
				testkit.Equal(t, "warnings", fmt.Sprint(checked.Warnings), "[]")
				s := sim.Of(checked).Go()
				testkit.Equal(t, fmt.Sprint("verdict ", s.Reasons, s.Failures), s.Verdict, "pass")
			})
		}
	}
}

func TestAKindRaisesTheFilesVersionButNotTheFlags(t *testing.T) {
	testkit.Contains(t, warningsOf(t, sim.Read(t, "calls: [{cap: 2}]", "calls.*.kind=sms")), "test.yaml:1: cap: sms needs CAP v3 or later, so v3 is used")
	testkit.Equal(t, "with both", warningsOf(t, sim.Read(t, "calls: [{cap: 2}]", "calls.*.kind=sms", "calls.*.cap=4")), "")
	testkit.Contains(t, mistakes("seed: 1", "calls.*.cap 2", "calls.*.kind sms"), "--calls.*.cap: sms needs CAP v3")
}

func TestAFileThatHasABuiltInsNameIsNeverTakenInSilence(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.Equal(t, "writing", os.WriteFile("prepaid", []byte("name: stray"), 0o666), nil)
	for name, want := range map[string]string{"builtin:prepaid": "prepaid", "./prepaid": "stray", "prepaid": "stray"} {
		d := testkit.Must(profile.Open(name))
		testkit.Equal(t, name, d.Name, want)
		testkit.Equal(t, name+" warns", warningsOf(t, d) != "", name == "prepaid")
	}
}

func TestAnEndlessDailyCurveStartsAtOnce(t *testing.T) {
	for _, duration := range []string{"forever", "60d"} {
		s := sim.Check(t, sim.Read(t, "soak", "load.duration="+duration), engine.Whole).Plan.Schedule
		testkit.Between(t, duration+": calls in the first second", s.Expected(time.Second), 179, 181)
	}
}

func FuzzSet(f *testing.F) {
	for _, seed := range []string{
		`calls.*.ussd={dial: "*101#"}`, "calls.1.weight=70%", "calls.0.called=0800100-0800199", "load.bhca=500.000", "calls.0.outcomes.busy=0.1",
		"load.stages.0={ramp: {to: 5, duration: 1.30m}}", "calls.0.hold=table(1s=5%, 1.500ms=1)", "calls.0.initial_dp.callingPartyNumber=0770", "calls.*.kind=gprs",
	} {
		f.Add(seed, "calls.0.kind=forwarded")
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		d := sim.Read(t, "ssfs: 1\nload: {calls: 1}", first, second)
		if d.Subscribers.File != "" || d.SSFs.Count > 10_000 {
			return
		}
		if _, err := d.Check(engine.Whole); err != nil {
			return
		}
		d.Name = cmp.Or(d.Name, "test")
		again := sim.Read(t, d.Resolved())
		testkit.Equal(t, "resolved again", again.Resolved(), d.Resolved())
		if w := warningsOf(t, again); strings.Contains(w, "test.yaml") {
			t.Errorf("the resolved profile warns: %s", w)
		}
	})
}
