package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/proc"
	"github.com/capload/capload/stats"
)

// serveNATS is a real nats-server, in a process of its own.
func serveNATS(token string) {
	s := testkit.Must(server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, Authorization: token}))
	s.Start()
	if s.ReadyForConnections(time.Minute) {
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

// startNATS returns the server's URL.
func startNATS(t *testing.T) string {
	return "nats://secret@" + proc.Start(t, []string{asNATS + "=secret"}, testkit.Must(os.Executable())).Await(`(\S+)\n`)
}

func newSite(t *testing.T, scpFlags string) *site {
	s := &site{nats: " --nats " + startNATS(t) + " "}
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
	testkit.Equal(t, "latencies", summary.Latency["initial_dp"].Count, summary.Calls.Started)

	search := judged(t, capload(t, "capacity --agents 3 --from 30 --to 30 --step-duration 1s --threshold failed<50% --out run"+short+s.nats), stats.Pass)
	testkit.Between(t, "first step", search.Capacity.Steps[0].Calls.Offered, 15, 30)

	c := s.scp.Counts()
	testkit.Equal(t, "dialogues", c.Dialogues, 600+search.Calls.Started)
	testkit.Equal(t, "aborted", c.Aborted, summary.Calls.Failed+search.Calls.Failed)
	testkit.Equal(t, "calls where the controller aimed", elsewhere.Counts().Dialogues, 0)
}

// overheard returns, in order, the InitialDP latencies in the agents' reports.
func overheard(t *testing.T, replies *nats.Subscription) (pooled []time.Duration) {
	seen := map[string]bool{} // a report that is asked for again comes again
	for waiting, _, _ := replies.Pending(); waiting > 0; waiting-- {
		data := testkit.Must(replies.NextMsg(time.Minute)).Data
		if len(data) == 0 || seen[string(data)] {
			continue
		}
		seen[string(data)] = true
		var reply struct{ Interval measure.Interval }
		testkit.Equal(t, "reply", json.NewDecoder(testkit.Must(gzip.NewReader(bytes.NewReader(data)))).Decode(&reply), nil)
		for _, g := range reply.Interval.Groups {
			for top, n := range g.Latency[measure.InitialDP].Times.All() {
				pooled = append(pooled, slices.Repeat([]time.Duration{top}, int(n))...)
			}
		}
	}
	slices.Sort(pooled)
	return pooled
}

func TestMergedPercentilesAreThoseOfTheAgentsPooledSamples(t *testing.T) {
	const calls = 1000
	url := startNATS(t)
	for _, delay := range []string{"uniform(1ms,10ms)", "uniform(20ms,60ms)", "uniform(300ms,900ms)"} { // so that an average would be far out
		_, target := startSCP(t, "--delay "+delay)
		capload(t, "agent --workers 1 --nats "+url+target).Await("waiting for work")
	}
	listener := testkit.Must(nats.Connect(url, nats.Timeout(time.Minute)))
	defer listener.Close()
	replies := testkit.Must(listener.SubscribeSync(nats.InboxPrefix + ">"))
	testkit.Equal(t, "subscribing", listener.Flush(), nil)
	merged := judged(t, capload(t, fmt.Sprint("run --agents 3 --cps 300 --out run --calls ", calls, " --nats ", url, short)), stats.Pass).Latency["initial_dp"]
	testkit.Equal(t, "catching up", listener.Flush(), nil)

	pooled := overheard(t, replies)
	if len(pooled) != calls {
		t.Fatalf("overheard %d latencies, want %d", len(pooled), calls)
	}
	ms := func(rank int) float64 { return float64(pooled[rank-1].Microseconds()) / 1000 }
	testkit.Equal(t, "percentiles", merged, stats.Latency{Count: calls, P50Ms: ms(500), P90Ms: ms(900), P99Ms: ms(990), P999Ms: ms(999), MaxMs: ms(1000), SCP: merged.SCP})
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

func TestARunRecordsWhatItsAgentsReallySent(t *testing.T) {
	s := newSite(t, "")
	p := capload(t, "run --agents 3 --calls 30 --dpc 77 --ni 2 --out run"+short+s.nats)
	judged(t, p, stats.Pass)
	testkit.Contains(t, p.Stderr.String(), "--dpc: 77 is ignored: each agent uses its own, here 2")
	testkit.Equal(t, "warnings", strings.Count(p.Stderr.String(), "warning:"), 1)
	testkit.Contains(t, testkit.Text(p.Dir, "run", "profile.yaml"), "\n  dpc: 2\n", "# agent site1/2 sent with ", "network.opc 101", "differ: network.opc")
	testkit.Contains(t, testkit.Text(p.Dir, "run", "summary.json"), "agent site2/3 sent with ", "network.opc 102")
	check := capload(t, "profile check "+filepath.Join(p.Dir, "run", "profile.yaml")).Exits(0)
	testkit.Equal(t, "warnings from the record", check.Stderr.String(), "")
}

func TestAnAgentWithOtherSubscribersIsRefused(t *testing.T) {
	scp, target := startSCP(t, "")
	url := " --nats " + startNATS(t)
	file := func(text string) string { return " --subscribers " + testkit.File(t, "people.csv", text) }
	capload(t, "agent --name far"+file("msisdn\n999701\n999702\n")+url+target).Await("waiting for work")
	run := "run --agents 1 --calls 1 --out run" + short + url
	capload(t, run+file("msisdn\n999701\n999703\n")).Exits(2, "agent far/1", "subscriber file differs")
	testkit.Equal(t, "dialogues", scp.Counts().Dialogues, 0)
}

func TestAnAgentOfAnotherVersionIsRefusedByName(t *testing.T) {
	url := startNATS(t)
	conn := testkit.Must(nats.Connect(url, nats.Timeout(time.Minute)))
	defer conn.Close()
	var hello bytes.Buffer
	zipped := gzip.NewWriter(&hello)
	fmt.Fprint(zipped, `{"protocol":1,"id":"A","name":"far"}`)
	testkit.Equal(t, "zipping", zipped.Close(), nil)
	testkit.Must(conn.Subscribe("capload.hello", func(m *nats.Msg) { _ = m.Respond(hello.Bytes()) })) // it is asked again
	capload(t, "run --agents 1 --agents-timeout 1h --nats "+url).Exits(2, "agent far runs an older capload", "cannot work together")
}
