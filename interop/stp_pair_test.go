//go:build interop

package interop_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/proc"
	"github.com/capload/capload/internal/testkit/sim"
)

// startOpenSTP starts an osmo-stp that knows no ASP until it registers.
func startOpenSTP(t *testing.T) (url string) {
	needSCTP(t)
	port := testkit.FreePort(t)
	config := testkit.File(t, "osmo-stp.cfg", fmt.Sprintf(`log stderr
 logging level set-all notice
line vty
 bind 127.0.0.100
cs7 instance 0
 point-code 0.0.7
 xua rkm routing-key-allocation dynamic-permitted
 listen m3ua %d
  accept-asp-connections dynamic-permitted
  local-ip 127.0.0.1
`, port))
	proc.Start(t, nil, testkit.Tool(t, "osmo-stp"), "-c", config)
	return fmt.Sprint("sctp://127.0.0.1:", port)
}

func TestSCTPBothEndsRegisterWithOsmoSTP(t *testing.T) {
	url := startOpenSTP(t)
	server := capload(t, "scp --register --opc 2 --traffic-mode override --connect "+url)
	server.Await(" active\n")
	ssf := " --register --traffic-mode loadshare --connect-timeout 1m --target " + url
	capload(t, "call --hold 100ms --ring 10ms --route-on ssn"+ssf).Exits(0, "REG RSP (Successfully Registered", "applyChargingReport", "DEREG RSP (Successfully Deregistered")
	testkit.Equal(t, "completed", balanced(t, capload(t, "run --calls 100"+calls+ssf)).Calls.Completed, 100)
}

func TestSCTPOsmoSTPRefusesARegistrationThatItDoesNotAllow(t *testing.T) {
	s := newSTP(t, 101, 102)
	capload(t, s.scp).Await(" active\n")
	capload(t, "call --target "+s.ssfTarget+" --register --opc 5 --connect-timeout 5s").Exits(3, "refused the routing key")
}

func TestSCTPCallsFailOverBetweenTwoOsmoSTP(t *testing.T) {
	one, two := newSTP(t, 101, 102), newSTP(t, 201, 202)
	server := capload(t, fmt.Sprintf("scp --traffic-mode override --connect %s --connect %s", one.scpTarget, two.scpTarget))
	server.Await(`(?s) active\n.* active\n`)
	p := capload(t, fmt.Sprintf("run --duration 4m --cps 20 --ring 1s --hold 3s --tssf 5s --out run --traffic-mode loadshare --connect-timeout 1m --target %s --target %s",
		one.ssfTarget, two.ssfTarget))
	const busy = `open [6-9]\d `
	p.Await(busy)
	one.process.Kill()
	lost := p.Text()
	testkit.Eventually(t, "the calls of the moment are over", func() bool { return strings.Count(p.Text()[len(lost):], "achieved") >= 2 })
	p.Signal(os.Interrupt)
	summary := balanced(t, p)
	testkit.Equal(t, "losses", [2]uint32{summary.Links[0].Losses, summary.Links[1].Losses}, [2]uint32{1, 0})
	// Some forty calls were open on the first. Only one with a message inside that STP may fail.
	testkit.Between(t, "failed", summary.Calls.Failed, 0, 5)
	testkit.Equal(t, "as link_down", sim.Failed(summary, "link_down"), summary.Calls.Failed)
	testkit.Between(t, "completed", summary.Calls.Completed, 80, server.Counts().Dialogues)
}
