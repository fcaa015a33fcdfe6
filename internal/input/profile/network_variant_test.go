package profile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

func TestPointCodesFollowTheVariantWhereverItIsGiven(t *testing.T) {
	const codes = "version: 1\ncalls: [{dpc: 1-2-5}]\nnetwork:\n  opc: 1-2-3\n  targets: tcp://127.0.0.1:1,dpc=1-2-4\n"
	const narrow, wide = "2067 2068 2069", "66051 66052 66053"
	for _, c := range []struct{ last, flags, want string }{
		{"", "", narrow},
		{"  ss7: ansi\n", "", wide},
		{"  ss7: ansi\n", "network.ss7=itu", narrow},
		{"", "network.ss7=china", wide},
		{"", "network.opc=245-0-9 network.ss7=ANSI", "16056329 66052 66053"},
	} {
		d := sim.Read(t, codes+c.last, strings.Fields(c.flags)...)
		for _, p := range []*engine.Plan{sim.Check(t, d, engine.Whole).Plan, sim.Check(t, sim.Read(t, d.Resolved()), engine.Whole).Plan} {
			testkit.Equal(t, c.last+c.flags, fmt.Sprint(p.SSF.Switches.Label.OPC, p.Links.Targets[0].Own.DPC.V, p.SSF.Types[0].Destination.PointCode), c.want)
		}
	}
	testkit.Contains(t, sim.Read(t, codes).Resolved(), "opc: 2067\n", "dpc=2068", "dpc: 2069\n", "gt_form: 4\n", "translation_type: 0\n")
	testkit.Contains(t, sim.Read(t, codes, "network.ss7=ansi").Resolved(), "opc: 1-2-3\n", "dpc: 0-0-2\n", "gt_form: 2\n", "translation_type: 10\n")
}

func TestWhatAVariantLacksIsNamed(t *testing.T) {
	for flags, want := range map[string]string{
		"network.opc=245-1-1":                               "for 8-8-8, give --ss7 ansi",
		"calls.0.dpc=1-1-8":                                 `"1-1-8" is not a point code in 3-8-3 form`,
		"network.targets=tcp://127.0.0.1:1,dpc=8-0-0":       `"8-0-0" is not`,
		"network.calling_address.point_code=9-9-9":          `"9-9-9" is not`,
		"network.ss7=ansi network.gt_form=4":                "ANSI has no global title indicator 4",
		"network.ss7=ansi network.called_address.gt_form=3": "ANSI has no global title indicator 3",
		"network.route_on=ssn network.dpc=70000":            "give --ss7 ansi or china",
	} {
		_, err := sim.Read(t, "prepaid", strings.Fields(flags)...).Check(engine.Whole)
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}
