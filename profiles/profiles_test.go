package profiles_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/capload/capload/profiles"
)

func ExampleNew() {
	p := profiles.New()
	p.Set("load.cps", "500")
	p.Set("calls.0", "{name: voice, weight: 3, hold: exponential(90s)}")
	p.Set("calls.1.kind", "sms")
	p.Set("thresholds", "initial_dp.p99<50ms", "failed<0.1%")
	fmt.Println(p.Check(), p.Warnings())

	p.Set("calls.1.weight", "heavy")
	fmt.Println(p.Check())
	p.Set("calls.1.weight", "25%")
	fmt.Println(p.Check(), len(p.Warnings()))
	// Output:
	// <nil> []
	// Set calls.1.weight: weight: "heavy" is not a number such as 2000, 0.5 or 1.5M
	// <nil> 1
}

func TestTheZeroProfileIsTheOneInWhichNothingIsGiven(t *testing.T) {
	var p profiles.Profile
	if err := p.Check(); err != nil || p.String() != profiles.New().String() {
		t.Fatalf("%v in\n%s", err, &p)
	}
	p.Set("seed", "7")
	if !strings.Contains(p.String(), "seed: 7\n") {
		t.Errorf("Set was lost:\n%s", &p)
	}
}
