package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/proc"
	"github.com/capload/capload/stats"
)

// serveNATS is a real nats-server, in a process of its own.
func serveNATS(token string) {
	s := testkit.Must(server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, Authorization: token}))
	if s.Start(); s.ReadyForConnections(time.Minute) {
		fmt.Println(s.Addr())
		s.WaitForShutdown()
	}
}

// site is an SCP, a NATS server and three agents.
type site struct {
	scp    *proc.Process
	agents []*proc.Process
	nats   string // the flag
}

func newSite(t *testing.T, scpFlags string) *site {
	nats := proc.Start(t, []string{asNATS + "=secret"}, testkit.Must(os.Executable()))
	s := &site{nats: " --nats nats://secret@" + nats.Await(`(\S+)\n`) + " "}
	var target string
	s.scp, target = startSCP(t, scpFlags)
	for i := range 3 {
		s.agents = append(s.agents, capload(t, fmt.Sprint("agent --workers 1 --opc ", 100+i, " --name site", i, s.nats, target)))
	}
	for _, a := range s.agents {
		a.Await("waiting for work")
	}
	return s
}

func TestAgentsTogetherCountWhatTheSCPCounted(t *testing.T) {
	s := newSite(t, "--abort 5%")
	elsewhere, target := startSCP(t, "")
	summary := judged(t, capload(t, "run --agents 3 --calls 600 --cps 300 --out run"+short+s.nats+target), stats.Fail)
	testkit.Equal(t, "shards", len(summary.Run.Shards), 3)
	testkit.Equal(t, "latencies", summary.Latency["initial_dp"].Count, summary.Calls.Completed)

	search := judged(t, capload(t, "capacity --agents 3 --from 30 --to 30 --step-duration 1s --threshold failed<50% --out run"+short+s.nats), stats.Pass)
	testkit.Between(t, "first step", search.Capacity.Steps[0].Calls.Offered, 15, 30)

	c := s.scp.Counts()
	testkit.Equal(t, "dialogues", c.Dialogues, 600+search.Calls.Started)
	testkit.Equal(t, "aborted", c.Aborted, summary.Calls.Failed+search.Calls.Failed)
	testkit.Equal(t, "calls where the controller aimed", elsewhere.Counts().Dialogues, 0)
}

const longCalls = " --cps 60 --duration 4m --ring 10ms --hold 10m --drain 100ms --out run "

func TestALostAgentKeepsItsFiguresAndMakesTheRunInvalid(t *testing.T) {
	s := newSite(t, "")
	p := capload(t, "run --agents 3"+longCalls+s.nats)
	p.Await(`open [1-9]\d\d`)
	s.agents[1].Kill()
	p.Await(`agent site1/2 was lost`)
	p.Signal(os.Interrupt)
	summary := judged(t, p, stats.Invalid)
	testkit.Equal(t, "lost", summary.Run.Shards[1].Lost, true)
	testkit.Between(t, "its open calls are cut", summary.Calls.Cut, 30, s.scp.Counts().Open)
}

func TestAgentsDrainAndStopWhenTheControllerIsKilled(t *testing.T) {
	s := newSite(t, "")
	p := capload(t, "run --agents 3"+longCalls+s.nats)
	p.Await(`open [1-9]`)
	p.Kill()
	for _, a := range s.agents {
		a.Exits(4, "lost the controller")
	}
	c := s.scp.Counts()
	testkit.Equal(t, "calls were made", c.Dialogues > 0, true)
	testkit.Equal(t, "open at the SCP", c.Open, 0)
}

func TestTheEmbeddedServerRefusesWrongCredentials(t *testing.T) {
	_, target := startSCP(t, "")
	where := fmt.Sprint("127.0.0.1:", testkit.FreePort(t))
	p := capload(t, "run --agents 1 --calls 20 --out run --nats-embed --nats nats://lab:right@"+where+short)
	p.Await("NATS server at")
	refused := capload(t, "agent --nats nats://lab:wrong@"+where+target).Exits(3, "refused the credentials")
	testkit.Equal(t, "the password is shown", strings.Contains(refused.Text(), "wrong"), false)
	capload(t, "agent --nats nats://lab:right@"+where+target)
	testkit.Equal(t, "completed", judged(t, p, stats.Pass).Calls.Completed, 20)
}

func TestTheEmbeddedServerNeedsCredentialsBeyondLoopback(t *testing.T) {
	capload(t, "run --agents 1 --nats-embed --nats nats://192.0.2.1:4222").Exits(2, "needs credentials")
}
