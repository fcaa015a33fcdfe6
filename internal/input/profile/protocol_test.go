package profile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/wire/camel"
)

func TestAFlagForOneProtocolTakesThePlaceOfTheOther(t *testing.T) {
	for _, c := range []struct{ profile, override, want string }{
		{"prepaid", "calls.*.inap=CS-1", "INAP CS-1"},
		{"freephone", "calls.*.cap=3", "CAP v3"},
		{"calls: [{cap: 4}, {kind: sms}]", "calls.*.inap=cs2", "INAP CS-2, CAP v3"},
	} {
		d := sim.Read(t, c.profile, c.override)
		for _, read := range []string{d.Resolved(), d.Brief()} {
			var got []string
			for _, typ := range sim.Check(t, sim.Read(t, read), engine.Whole).Plan.SSF.Types[:len(d.Calls)] {
				got = append(got, camel.VersionName(typ.Version))
			}
			testkit.Equal(t, c.override, strings.Join(got, ", "), c.want)
		}
	}
}

func TestMistakesInAProtocolAreNamed(t *testing.T) {
	for call, want := range map[string]string{
		"cap: 2, inap: cs1":                          "give cap or inap, but not both",
		"inap: cs3":                                  "use cs1 or cs2",
		"kind: sms, inap: cs1":                       "INAP has calls only",
		"inap: cs1, context: 0.4.x":                  "is not an object identifier",
		"inap: cs1, charging: {renewed: true}":       "needs a period",
		"inap: cs1, charging: {report: 0x8}":         "is not whole octets",
		"inap: cs1, initial_dp: {iMSI: '001010000'}": "is not part of INAP CS-1",
	} {
		_, err := sim.Read(t, "calls: [{"+call+"}]").Check(engine.Whole)
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

func TestAThresholdFlagKeepsTheProfilesLimitOnFailures(t *testing.T) {
	const text = "thresholds: [initial_dp.p99<9ms, failed<2%]\ncalls: [{name: a, thresholds: [failed<5%]}, {name: b}]"
	for _, c := range []struct{ flag, thresholds, replaced string }{
		{"gapped<1%", "gapped<1% failed<2% a:failed<5%", "initial_dp.p99<9ms"},
		{"a:failed<1%", "a:failed<1% failed<2%", "initial_dp.p99<9ms, a:failed<5%"},
		{"failed<1%", "failed<1%", "initial_dp.p99<9ms, failed<2%, a:failed<5%"},
	} {
		d := sim.Read(t, text, "thresholds="+c.flag)
		testkit.Contains(t, strings.Join(sim.Check(t, d, engine.Whole).Warnings, "\n")+"\n", "replaces the profile's "+c.replaced+"\n")
		var got []string
		for _, threshold := range sim.Read(t, d.Resolved()).Thresholds {
			got = append(got, threshold.Expr)
		}
		testkit.Equal(t, c.flag, strings.Join(got, " "), c.thresholds)
	}
}
