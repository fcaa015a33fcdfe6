package link_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// onEach runs a test with and without a Poller, over TCP, and over SCTP if the host has it.
// `make interop`
// runs these in a kernel that has.
func onEach(t *testing.T, test func(t *testing.T, anyPort link.Address)) {
	for _, transport := range []link.Transport{link.TCP, link.SCTP} {
		for _, reading := range []string{"", "/polled"} {
			t.Run(string(transport)+reading, func(t *testing.T) {
				if transport == link.SCTP && !link.HaveSCTP() {
					t.Skip("this host has no SCTP")
				}
				test(t, link.Address{Transport: transport, Hosts: []string{"127.0.0.1"}})
			})
		}
	}
}

// poll runs a Poller that nothing but input wakes, until the test's groups are closed.
func poll(t *testing.T) *link.Poller {
	alarm := testkit.Must(clock.NewAlarm())
	t.Cleanup(alarm.Close)
	poller := testkit.Must(link.NewPoller(alarm))
	if poller == nil {
		t.Skip("this system has no Poller")
	}
	var over atomic.Bool
	var running sync.WaitGroup
	running.Go(func() {
		alarm.Run(func() bool {
			poller.Mute()
			poller.Read()
			poller.Listen()
			return !over.Load()
		})
	})
	t.Cleanup(func() {
		over.Store(true)
		alarm.Raise()
		running.Wait()
		poller.Close()
	})
	return poller
}

func start(t *testing.T, c link.Config, receive func(*link.Association, []m3ua.Message)) *link.Group {
	if strings.Contains(t.Name(), "/polled") {
		c.Poller = poll(t)
	}
	return startAsConfigured(t, c, receive)
}

func startAsConfigured(t *testing.T, c link.Config, receive func(*link.Association, []m3ua.Message)) *link.Group {
	c.PerTarget = max(1, c.PerTarget)
	c.NewReceiver = func(a *link.Association) link.Receiver {
		var messages []m3ua.Message
		return func(_ clock.Time, batch []link.Delivery) {
			messages = messages[:0]
			for _, d := range batch {
				messages = append(messages, d.Message)
			}
			receive(a, messages)
		}
	}
	g := testkit.Must(link.NewGroup(c))
	g.Start()
	t.Cleanup(g.Close)
	return g
}

func ignore(*link.Association, []m3ua.Message) {}

func connect(t *testing.T, c link.Config, to link.Address, receive func(*link.Association, []m3ua.Message)) *link.Group {
	c.Targets = []link.Address{to}
	g := start(t, c, receive)
	testkit.Eventually(t, "all are active", func() bool {
		return !slices.ContainsFunc(g.Associations(), func(a *link.Association) bool { return a.State() != link.Active })
	})
	return g
}

func data(b []byte, selector uint8, payload []byte) []byte {
	b, mark := m3ua.OpenData(b, nil, m3ua.Label{SLS: selector})
	return m3ua.CloseData(append(b, payload...), mark)
}

func TestMessagesOfAnySizeArriveInOrderWithinASelector(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		const count = 2000
		var next [16]int
		var arrived atomic.Int64
		server := start(t, link.Config{Listen: &anyPort}, func(_ *link.Association, batch []m3ua.Message) {
			for _, m := range batch {
				label, payload, _ := m.Data()
				testkit.Equal(t, "length", len(payload), 2*(next[label.SLS]+int(label.SLS)))
				next[label.SLS] += len(next)
				arrived.Add(1)
			}
		})
		a := connect(t, link.Config{}, server.Listening(), ignore).Associations()[0]
		for i := range count {
			a.Send(data(nil, uint8(i%len(next)), make([]byte, 2*i)))
		}
		testkit.Eventually(t, "all have arrived", func() bool { return arrived.Load() == count })
	})
}

func TestEveryOneOfManyAssociationsIsRead(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		const count = 40
		server := start(t, link.Config{Listen: &anyPort}, func(a *link.Association, batch []m3ua.Message) { a.Send(slices.Concat(batch...)) })
		var echoes [count]atomic.Int64
		client := connect(t, link.Config{PerTarget: count}, server.Listening(), func(a *link.Association, batch []m3ua.Message) {
			echoes[a.Index].Add(int64(len(batch)))
		})
		for _, a := range client.Associations() {
			a.Send(bytes.Repeat(data(nil, 0, make([]byte, 100)), 70))
		}
		for i := range echoes {
			testkit.Eventually(t, "all have come back", func() bool { return echoes[i].Load() == 70 })
		}
	})
}

func TestAQueueDrainsWhenThePeerReadsAgain(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		wake := make(chan struct{})
		var sent, arrived atomic.Int64
		server := start(t, link.Config{Listen: &anyPort}, func(_ *link.Association, batch []m3ua.Message) {
			<-wake
			arrived.Add(int64(len(batch)))
		})
		a, message := connect(t, link.Config{}, server.Listening(), ignore).Associations()[0], data(nil, 0, make([]byte, 4000))
		for a.Backlog() < 1<<20 && a.Send(message) {
			sent.Add(1)
		}
		close(wake)
		testkit.Eventually(t, "all have arrived", func() bool { return arrived.Load() == sent.Load() })
	})
}

func TestABatchTakesFewSystemCallsAndNoAllocation(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		const perBatch, batches = 64, 200
		var batch, echo []byte
		for i := range perBatch {
			batch = data(batch, uint8(i), make([]byte, 180))
		}
		server := start(t, link.Config{Listen: &anyPort}, func(a *link.Association, batch []m3ua.Message) {
			for _, m := range batch {
				echo = append(echo, m...)
			}
			if len(echo) >= perBatch*len(batch[0]) {
				a.Send(echo)
				echo = echo[:0]
			}
		})
		back, received := make(chan struct{}), 0
		client := connect(t, link.Config{}, server.Listening(), func(_ *link.Association, batch []m3ua.Message) {
			received += len(batch)
			if received%perBatch == 0 {
				back <- struct{}{}
			}
		})
		allocations := testing.AllocsPerRun(batches, func() {
			client.Associations()[0].Send(batch)
			<-back
		})
		reads, writes := client.SystemCalls()
		t.Logf("for each message: %.3f writes, %.3f reads, %.0f allocations", float64(writes)/perBatch/batches, float64(reads)/perBatch/batches, allocations)
		testkit.Equal(t, "allocations", allocations, 0)
		testkit.Between(t, "writes", writes, batches, 3*batches)
	})
}

func TestItReconnectsFromItsFixedPort(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		first, local := start(t, link.Config{Listen: &anyPort}, ignore), link.Address{Hosts: []string{"127.0.0.1"}, Port: testkit.FreePort(t)}
		where := first.Listening()
		a := connect(t, link.Config{Local: &local}, where, ignore).Associations()[0]
		testkit.Contains(t, first.Status()[0].Name, fmt.Sprint(":", local.Port))
		first.Close()
		testkit.Eventually(t, "it is lost", func() bool { return a.Losses() == 1 })
		start(t, link.Config{Listen: &where}, ignore)
		testkit.Eventually(t, "it is back", func() bool { return a.State() == link.Active })
	})
}

func TestAPeerThatStopsReadingFillsABoundedQueue(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		wake := make(chan struct{})
		server := start(t, link.Config{Listen: &anyPort}, func(*link.Association, []m3ua.Message) { <-wake })
		client := connect(t, link.Config{}, server.Listening(), ignore)
		defer close(wake)
		a, message := client.Associations()[0], data(nil, 0, make([]byte, 4000))
		for sent := 0; a.Send(message); sent += len(message) {
			if sent > 8*link.MaxBacklog {
				t.Fatal("it takes messages without end")
			}
		}
		testkit.Between(t, "backlog", a.Backlog(), link.MaxBacklog/2, link.MaxBacklog+len(message))
		testkit.Equal(t, "the time is counted", client.Status()[0].Blocked > 0, true)
	})
}

func TestAFailureToComeUpSaysWhatToCheck(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		server := start(t, link.Config{Listen: &anyPort, ASP: link.ASPConfig{RoutingContext: ber.Some[uint32](1)}}, ignore)
		nobody := anyPort
		nobody.Port = testkit.FreePort(t)
		for why, to := range map[string]link.Address{"check --rc": server.Listening(), "refused": nobody} {
			client := start(t, link.Config{Targets: []link.Address{to}, ASP: link.ASPConfig{RoutingContext: ber.Some[uint32](2)}}, ignore)
			testkit.Eventually(t, why, func() bool { return strings.Contains(client.Status()[0].Problem, why) })
		}
	})
}

func TestSCTPIsMultiHomedOrSaysHowToGetIt(t *testing.T) {
	both := testkit.Must(link.ParseAddress("sctp://127.0.0.1/127.0.0.2:0"))
	if !link.HaveSCTP() {
		_, err := link.NewGroup(link.Config{Targets: []link.Address{both}})
		testkit.Contains(t, fmt.Sprint(err), "modprobe sctp")
		return
	}
	server := start(t, link.Config{Listen: &both}, ignore)
	connect(t, link.Config{Local: &link.Address{Hosts: []string{"127.0.0.3", "127.0.0.4"}}}, server.Listening(), ignore)
	testkit.Contains(t, server.Status()[0].Name, "127.0.0.3", "127.0.0.4")
}
