package node_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

func gap(criteria camel.BasicGapCriteria, seconds, intervalMs int32, control camel.ControlType) part {
	return op(camel.CallGap, &camel.CallGapArg{
		GapCriteria: camel.GapCriteria{BasicGapCriteria: criteria}, GapIndicators: camel.GapIndicators{Duration: seconds, GapInterval: intervalMs}, ControlType: ber.Some(control),
	})
}

func prefix(digits string) number.Generic {
	return number.AppendGeneric(nil, number.Must(digits), number.InternationalE164)
}

var onService = camel.BasicGapCriteria{GapOnService: ber.Some(camel.GapOnService{ServiceKey: 100})}

// admitted offers a call every 100 ms, and counts those that get through.
func (r *rig) admitted(calls int) (n int) {
	for range calls {
		if r.offer(0) == node.Started {
			n++
			r.accept("Begin: initialDP").finish(goOn)
		}
		r.wait(100 * time.Millisecond)
	}
	return n
}

func TestEachCriterionSelectsItsCalls(t *testing.T) {
	for name, c := range map[string]struct {
		criteria camel.BasicGapCriteria
		through  int
	}{
		"service":                   {onService, 0},
		"other service":             {camel.BasicGapCriteria{GapOnService: ber.Some(camel.GapOnService{ServiceKey: 1})}, 3},
		"called":                    {camel.BasicGapCriteria{CalledAddressValue: prefix("9998")}, 0},
		"other called":              {camel.BasicGapCriteria{CalledAddressValue: prefix("9997")}, 3},
		"called and service":        {camel.BasicGapCriteria{CalledAddressAndService: ber.Some(camel.CalledAddressAndService{CalledAddressValue: prefix("9998"), ServiceKey: 100})}, 0},
		"calling and service":       {camel.BasicGapCriteria{CallingAddressAndService: ber.Some(camel.CallingAddressAndService{CallingAddressValue: prefix("9997"), ServiceKey: 100})}, 0},
		"calling and other service": {camel.BasicGapCriteria{CallingAddressAndService: ber.Some(camel.CallingAddressAndService{CallingAddressValue: prefix("9997"), ServiceKey: 1})}, 3},
	} {
		r := newRig(t, "cap: 3")
		r.call().finish(gap(c.criteria, 10, camel.GapAllCalls, camel.SCPOverloaded), goOn)
		testkit.Equal(t, name, r.admitted(3), c.through)
	}
}

func TestAGapThinsCallsForItsDuration(t *testing.T) {
	r := newRig(t, "cap: 3")
	r.call().finish(gap(onService, 5, 1000, camel.SCPOverloaded), goOn)
	testkit.Equal(t, "during it", r.admitted(50), 5)
	testkit.Contains(t, r.last.Text(2000), "cGEncountered scpOverload")
	testkit.Equal(t, "after it", r.admitted(10), 10)
}

func TestAManualGapOutranksAnAutomaticOneUntilItIsRemoved(t *testing.T) {
	r := newRig(t, "cap: 3")
	first, second := r.call(), r.call()
	first.finish(gap(onService, camel.GapNetworkDuration, camel.GapAllCalls, camel.SCPOverloaded), gap(onService, 100, 0, camel.ManuallyInitiated), goOn)
	testkit.Equal(t, "with both", r.admitted(3), 3)
	testkit.Contains(t, r.last.Text(2000), "manualCGencountered")
	second.finish(gap(onService, camel.GapRemove, 0, camel.ManuallyInitiated), goOn)
	testkit.Equal(t, "with the automatic one", r.admitted(3), 0)
	r.wait(time.Minute)
	testkit.Equal(t, "after the network's own duration", r.admitted(3), 3)
}
