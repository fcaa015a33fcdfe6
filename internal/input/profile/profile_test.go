package profile_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/tcap"
)

// mistakes returns what is said of a profile, one to a line.
func mistakes(text string, overrides ...string) string {
	d, err := profile.Read("my.yaml", strings.NewReader(text))
	if err == nil {
		for _, o := range overrides {
			flag, value, _ := strings.Cut(o, " ")
			d.Set("--"+flag, flag, value)
		}
		_, err = d.Check(engine.Whole)
	}
	return fmt.Sprint(err)
}

func TestAllMistakesAreReportedAtOnceWithTheirLines(t *testing.T) {
	testkit.Contains(t, mistakes(`version: 1
cps: 10
load: {duration: 90}
calls:
  - hold_tme: 5s
    kind: origin
    cap: 5
    initial_dp: {iMS: omit, cause: 16, serviceKey: omit}
    expect: {connected_to: "12y"}
  - {kind: sms, cap: 2}
  - {kind: ussd, ussd: "Да"}
subscribers: {imsi: 1.01E+12}
thresholds: [initial_dp.p99<50, "other:failed<1%"]
`, "network.opc 9-9-9"),
		"my.yaml:2: cps: belongs under load", `my.yaml:3: duration: "90" needs a unit`, "my.yaml:5: hold_tme: did you mean hold?",
		`my.yaml:6: kind: "origin": did you mean originating?`, "my.yaml:7: cap:", "my.yaml:8: iMS: did you mean iMSI?", "cause: is not part of CAP v2",
		"serviceKey: is mandatory", "my.yaml:9: connected_to:", "my.yaml:10: cap: sms needs CAP v3", "my.yaml:11:", "use ucs2",
		`my.yaml:12: imsi: "1.01E+12" was rounded by a spreadsheet`, "my.yaml:13:", `no call type is named "other"`, `--network.opc: "9-9-9" is not a point code`)
}

func TestWhatCannotBeAProfileIsRefusedQuickly(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 20; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	for why, text := range map[string]string{
		"the file is empty": "# nothing\n", "too large": strings.Repeat("# padding\n", 30_000), "aliases expand": bomb,
		"levels deep": "a: " + strings.Repeat("[", 10_000), "indented with a tab": "load:\n\tcps: 1", "second YAML document": "seed: 1\n---\nseed: 2",
		"is given twice": "seed: 1\nseed: 2", "reads format 1": "version: 2\nnew: 1", "is too small: at 1,000 calls/s": "load: {cps: 1000}\nsubscribers: {count: 100}",
	} {
		testkit.Contains(t, mistakes(text), why)
	}
}

func TestNumbersKeepTheirZerosAndLoseTheirDecoration(t *testing.T) {
	d := sim.Read(t, "subscribers: {imsi: 001010000000007, msisdn: +44 7700-900123}\ncalls: [{called: [0044123, 010]}]")
	testkit.Equal(t, "numbers", fmt.Sprintln(d.Subscribers.IMSI, d.Subscribers.MSISDN, d.Calls[0].Called.List), "001010000000007 447700900123 [0044123 010]\n")
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	text, _ := profile.BuiltIn("busy-hour")
	want := sim.Read(t, text).Resolved()
	for name, saved := range testkit.Savings(text) {
		testkit.Equal(t, name, sim.Read(t, saved).Resolved() == want, true)
	}
}

func TestStagesOfferTheCallsUnderTheirCurves(t *testing.T) {
	for load, want := range map[string]uint64{
		"cps: 10, duration: 5s": 50, "bhca: 36k, duration: 5s": 50, "calls: 77": 77,
		"stages: [{ramp: {from: 0, to: 100, duration: 10s}}, {ramp: {to: 0, duration: 2s}}]": 600,
		"stages: [{steps: {from: 10, to: 30, by: 10, each: 2s}}]":                            120,
		"stages: [{spike: {base: 10, peak: 100, peak_for: 1s, duration: 5s}}]":               140,
		"stages: [{daily: {peak: 100, day: 24s}}]":                                           1383,
	} {
		r := sim.New(t, "load: {"+load+"}")
		testkit.Between(t, load+": estimate", r.Config.Profile.Estimate.Calls, float64(want), float64(want+1))
		testkit.Between(t, load, r.Go().Calls.Offered, want, want+1)
	}
}

func TestPoissonArrivalsAreAsUnevenAsTheirMean(t *testing.T) {
	r := sim.New(t, "load: {cps: 1000, calls: 20000, arrivals: poisson}")
	var last time.Duration
	var squares float64
	r.Listen(func(_ link.Direction, at time.Duration, m *trace.Message) {
		if m.TCAP.Type == tcap.Begin {
			squares, last = squares+math.Pow((at-last).Seconds()*1000-1, 2), at
		}
	})
	testkit.Between(t, "rate", r.Go().Rate.OfferedCPS, 970, 1030)
	testkit.Between(t, "deviation of the gaps, in ms", math.Sqrt(squares/20000), 0.95, 1.05)
}

func TestTheMixAndTheOutcomesFollowTheirShares(t *testing.T) {
	s := sim.New(t, "load: {cps: 1000, calls: 10000, drain: 1m}\ncalls: [{name: a, weight: 3, outcomes: {answered: 1, busy: 1}}, {name: b, kind: terminating, outcomes: no_answer}]").Go()
	testkit.Between(t, "a", s.Types["a"].Calls.Offered, 7350, 7650)
	testkit.Between(t, "busy", s.Outcomes["busy"], 3600, 3900)
	testkit.Equal(t, "no answer", s.Outcomes["no_answer"], s.Types["b"].Calls.Offered)
}

func firstMessage(t *testing.T, call string, overrides ...string) (text string) {
	r := sim.New(t, "load: {calls: 1}\ncalls: [{"+call+"}]", overrides...)
	r.Listen(func(_ link.Direction, _ time.Duration, m *trace.Message) {
		text = cmp.Or(text, fmt.Sprintf("%s%x", m.Text(2000), m.Encoded))
	})
	r.Go()
	return text
}

func TestAnyInitialDPParameterCanBeSetOrLeftOut(t *testing.T) {
	text := firstMessage(t, `cap: 3, initial_dp: {iMSI: omit, callingPartyNumber: {nature: national, strip: 3}, calledPartyBCDNumber: {digits: "0800", nature: unknown},
  callingPartysCategory: 13, bearerCapability: "0x9090a3", eventTypeBCSM: analyzedInformation, subscriberState: camelBusy, callForwardingSS-Pending: true,
  locationInformation.vlr-number: "4477", raw: "9f 7f 01 2a"}`)
	testkit.Contains(t, text, "callingPartyNumber 700000000 (national)", "calledPartyBCDNumber 0800 (unknown)", "callingPartysCategory 0d", "bearerCap 9090a3",
		"analyzedInformation", "camelBusy", "callForwardingSS-Pending true", "vlr-number 4477", "9f7f012a")
	testkit.Equal(t, "iMSI", strings.Contains(text, "iMSI"), false)
	testkit.Contains(t, firstMessage(t, `kind: sms, initial_dp: {sMSCAddress: "4477", callingPartyNumber: {nature: national, strip: 3}}`), "sMSCAddress 4477", "callingPartyNumber 700000000 (national)")
	testkit.Contains(t, firstMessage(t, `kind: gprs, initial_dp: {gPRSEventType: pdp-ContextEstablishmentAcknowledgement}`), "chargingID", "negotiated-QoS", "gGSNAddress")
}

func TestAddressingFollowsTheNetworkSection(t *testing.T) {
	testkit.Contains(t, firstMessage(t, "", "network.route_on=ssn", "network.opc=2-100-1", "network.dpc=7", "network.sccp=xudt", "network.ni=0"),
		"XUDT from PC 4897 SSN 146 to PC 7 SSN 146", "OPC 4897 DPC 7 NI 0")
	testkit.Contains(t, firstMessage(t, `scp_gt: "4412", dpc: 9`, "ssfs.gt=0555", "ssfs.count=3"), "from GT 0555 SSN 146 to GT 4412", "DPC 9")
}

var example = regexp.MustCompile("(?s)```yaml\n(.*?)```")

// examples is the built-ins, and every profile in the manual.
func examples() map[string]string {
	all := map[string]string{}
	for _, name := range profile.BuiltIns() {
		all[name], _ = profile.BuiltIn(name)
	}
	for _, page := range append(testkit.Must(filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))), filepath.Join(testkit.Root(), "README.md")) {
		for i, m := range example.FindAllStringSubmatch(testkit.Text(page), -1) {
			all[fmt.Sprint(filepath.Base(page), " example ", i+1)] = m[1]
		}
	}
	return all
}

func TestEveryExampleIsValidByTheLoaderAndByTheSchema(t *testing.T) {
	t.Chdir(filepath.Dir(testkit.File(t, "subscribers.csv", "msisdn\n999700000001\n")))
	compiler := jsonschema.NewCompiler()
	testkit.Equal(t, "schema", compiler.AddResource("profile.json", testkit.Must(jsonschema.UnmarshalJSON(bytes.NewReader(profile.Schema())))), nil)
	schema := compiler.MustCompile("profile.json")
	validate := func(text string) error {
		return schema.Validate(testkit.Must(jsonschema.UnmarshalJSON(bytes.NewReader(testkit.Must(yaml.YAMLToJSON([]byte(text)))))))
	}
	for name, text := range examples() {
		d := sim.Read(t, text)
		checked, err := d.Check(engine.Whole)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		testkit.Equal(t, name+": warnings", len(checked.Warnings), 0)
		testkit.Equal(t, name+": schema", errors.Join(validate(text), validate(d.Resolved())), nil)
		testkit.Equal(t, name+": resolved again", sim.Read(t, d.Resolved()).Resolved(), d.Resolved())
		testkit.Equal(t, name+": from its brief form", sim.Read(t, d.Brief()).Resolved(), d.Resolved())
	}
	for _, bad := range []string{"calls: [{hold_tme: 5s}]", "load: {arrivals: bursty}", "network: {ni: 4}", "load: {stages: [{ramp: {to: 1}}]}"} {
		testkit.Equal(t, bad+" is refused by both", validate(bad) != nil && mistakes(bad) != "<nil>", true)
	}
}

func TestTheShippedSchemaAndTheManualAreCurrent(t *testing.T) {
	if testkit.Text(testkit.Root(), "docs", "profile.schema.json") != string(profile.Schema()) {
		t.Error("run: go run ./cmd/capload profile schema > docs/profile.schema.json")
	}
	var manual string
	for _, page := range testkit.Must(filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))) {
		manual += testkit.Text(page)
	}
	for _, m := range regexp.MustCompile(`"([a-z_]+)": \{\s+"description"`).FindAllStringSubmatch(string(profile.Schema()), -1) {
		if !regexp.MustCompile(`\b` + m[1] + `\b`).MatchString(manual) {
			t.Errorf("the manual does not mention %s", m[1])
		}
	}
}

func FuzzProfile(f *testing.F) {
	for _, text := range examples() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, err := profile.Read("my.yaml", strings.NewReader(text))
		if err != nil || d.Subscribers.File != "" || d.SSFs.Count > 10_000 {
			return
		}
		if _, err := d.Check(engine.Whole); err == nil {
			testkit.Equal(t, "its resolved form", mistakes(d.Resolved()), "<nil>")
		}
	})
}
