//go:build interop

package interop_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/proc"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

// capload starts the binary that CAPLOAD names.
func capload(t *testing.T, line string) *proc.Process {
	t.Helper()
	if os.Getenv("CAPLOAD") == "" {
		t.Fatal("set CAPLOAD to the path of a capload binary, as `make interop` does")
	}
	return proc.Start(t, nil, os.Getenv("CAPLOAD"), strings.Fields(line)...)
}

func needSCTP(t *testing.T) {
	if !link.HaveSCTP() {
		t.Fatal("this needs SCTP; run it through interop/with-sctp")
	}
}

// balanced waits for a run with `--out run`. A guest kernel is too slow for its
// verdict to mean anything: it may rightly find that it was late.
func balanced(t *testing.T, p *proc.Process) *stats.Summary {
	t.Helper()
	p.Wait()
	s, err := stats.ReadSummary(filepath.Join(p.Dir, "run"))
	if err != nil {
		t.Fatal(err)
	}
	sim.Balanced(t, s)
	return s
}

const calls = " --cps 50 --ring 50ms --hold 200ms --out run "

func TestSCTPIsWhatTheDemoUses(t *testing.T) {
	needSCTP(t)
	p := capload(t, "demo operator --calls 100 --drain 1s"+calls)
	testkit.Equal(t, "completed", balanced(t, p).Calls.Completed, 100)
	testkit.Contains(t, p.Text(), "over SCTP")
}

func TestSCTPCarriesARunWithTheSCPsOwnCounts(t *testing.T) {
	needSCTP(t)
	server := capload(t, "scp --listen sctp://:0 --abort 5% --error 5%")
	s := balanced(t, capload(t, "run --calls 300 --associations 3 --target "+server.Address()+calls))
	c := server.Counts()
	testkit.Equal(t, "started, aborted, refused, open", [4]uint64{s.Calls.Started, sim.Failed(s, "user_abort"), sim.Failed(s, "return_error"), 0}, [4]uint64{300, c.Aborted, c.Errors, c.Open})
	testkit.Equal(t, "completed", s.Calls.Completed, c.Dialogues-c.Aborted-c.Errors)
}

func TestSCTPLetsTheSCPConnectToUs(t *testing.T) {
	needSCTP(t)
	p := capload(t, "run --calls 20 --listen sctp://127.0.0.1:0 --connect-timeout 1m"+calls)
	capload(t, "scp --connect "+p.Await(`for a peer at (\S+)\n`))
	testkit.Equal(t, "completed", balanced(t, p).Calls.Completed, 20)
}

// stp is osmo-stp between capload, at point code 1, and the SCP, at 2.
type stp struct {
	config   string
	process  *proc.Process
	ssf, scp string // their flags

	ssfTarget, scpTarget string // with their own local address and routing context
}

// newSTP starts one. The port of its console is fixed, so the first routing context also picks the console's address.
func newSTP(t *testing.T, ssfContext, scpContext int) *stp {
	needSCTP(t)
	port, ssfPort, scpPort := testkit.FreePort(t), testkit.FreePort(t), testkit.FreePort(t)
	const target = "sctp://127.0.0.1:%d,local=127.0.0.1:%d,rc=%d"
	s := &stp{
		ssf:       fmt.Sprintf(" --target sctp://127.0.0.1:%d --local 127.0.0.1:%d --rc %d --traffic-mode loadshare --connect-timeout 1m ", port, ssfPort, ssfContext),
		scp:       fmt.Sprintf("scp --connect sctp://127.0.0.1:%d --local 127.0.0.1:%d --rc %d --traffic-mode override", port, scpPort, scpContext),
		ssfTarget: fmt.Sprintf(target, port, ssfPort, ssfContext), scpTarget: fmt.Sprintf(target, port, scpPort, scpContext),
		config: testkit.File(t, "osmo-stp.cfg", fmt.Sprintf(`log stderr
 logging level set-all notice
line vty
 bind 127.0.0.%d
cs7 instance 0
 point-code 0.0.7
 asp ssf %d %d m3ua
  remote-ip 127.0.0.1
 asp scp %d %[3]d m3ua
  remote-ip 127.0.0.1
 as ssf m3ua
  asp ssf
  traffic-mode loadshare
  routing-key %[1]d 0.0.1
 as scp m3ua
  asp scp
  traffic-mode override
  routing-key %[5]d 0.0.2
 route-table system
  update route 0.0.1 7.255.7 linkset ssf
  update route 0.0.2 7.255.7 linkset scp
 listen m3ua %[3]d
  local-ip 127.0.0.1
`, ssfContext, ssfPort, port, scpPort, scpContext)),
	}
	s.start(t)
	return s
}

func (s *stp) start(t *testing.T) {
	s.process = proc.Start(t, nil, testkit.Tool(t, "osmo-stp"), "-c", s.config)
}

func TestSCTPThroughOsmoSTPCarriesEveryKindOfDialogue(t *testing.T) {
	s := newSTP(t, 101, 102)
	server := capload(t, s.scp)
	server.Await(" active\n")
	capload(t, "call --hold 100ms --ring 10ms --route-on ssn"+s.ssf).Exits(0, "ASP Active Ack", "applyChargingReport")
	testkit.Equal(t, "completed", balanced(t, capload(t, "run operator --calls 200 --drain 2s"+calls+s.ssf)).Calls.Completed, 200)
	testkit.Equal(t, "open at the SCP", server.Counts().Open, 0)
	capload(t, "call --connect-timeout 5s --rc 55"+strings.NewReplacer("--rc 101", "", "1m", "5s").Replace(s.ssf)).Exits(3, "--rc")
}

func TestSCTPCallsSurviveARestartOfOsmoSTP(t *testing.T) {
	s := newSTP(t, 101, 102)
	server := capload(t, s.scp)
	server.Await(" active\n")
	p := capload(t, "run --duration 4m --tssf 3s"+calls+s.ssf)
	const healthy = `achieved [45]\d\S*/s  open \d+  p50 \d`
	p.Await(healthy)
	s.process.Kill()
	p.Await(`achieved 0/s`)
	s.start(t)
	server.Await(`(?s) active\n.* active\n`)
	p.Await(`(?s)achieved 0/s.*` + healthy + `.*` + healthy + `.*` + healthy)
	p.Signal(os.Interrupt)
	summary := balanced(t, p)
	testkit.Equal(t, "losses", summary.Links[0].Losses, 1)
	testkit.Between(t, "link_down", sim.Failed(summary, "link_down"), 50, summary.Calls.Failed)
	testkit.Between(t, "completed", summary.Calls.Completed, 150, server.Counts().Dialogues)
	testkit.Equal(t, "the outage is a finding", slices.ContainsFunc(summary.Findings, func(f stats.Finding) bool { return f.Kind == "link_outage" }), true)
}
