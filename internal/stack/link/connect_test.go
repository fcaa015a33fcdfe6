package link_test

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/m3ua"
)

// eventLog is a Config.Log.
type eventLog struct {
	sync.Mutex
	text string
}

func (l *eventLog) add(e link.Event) {
	l.Lock()
	defer l.Unlock()
	l.text += e.Text + "\n"
}

func (l *eventLog) await(t *testing.T, part string) {
	t.Helper()
	testkit.Eventually(t, part, func() bool {
		l.Lock()
		defer l.Unlock()
		return strings.Contains(l.text, part)
	})
}

func TestItReconnectsFromItsFixedPortAfterThePeerHangs(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		wake := make(chan struct{})
		server := startAsConfigured(t, link.Config{Listen: &anyPort}, func(*link.Association, []m3ua.Message) { <-wake })
		defer close(wake)
		local := link.Address{Hosts: []string{"127.0.0.1"}, Port: testkit.FreePort(t)}
		a := connect(t, link.Config{Local: &local, ASP: link.ASPConfig{Beat: 300 * time.Millisecond}}, server.Listening(), ignore).Associations()[0]
		message := data(nil, 0, make([]byte, 4000))
		for a.Backlog() < 1<<20 && a.Losses() == 0 { // what the peer never reads would keep the old socket
			a.Send(message)
		}
		testkit.Eventually(t, "it is back", func() bool { return a.Losses() > 0 && a.State() == link.Active })
	})
}

func TestALocalPortThatIsTakenIsLoggedAsSuch(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		taken, log := start(t, link.Config{Listen: &anyPort}, ignore).Listening(), new(eventLog)
		target := start(t, link.Config{Listen: &anyPort}, ignore).Listening()
		start(t, link.Config{Targets: []link.Address{target}, Local: &taken, Log: log.add}, ignore)
		log.await(t, "(--local) is this host's, and free")
	})
}

func TestTheLatestASPOverridesAndTheOtherTakesOverWhenItGoes(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		server, override := start(t, link.Config{Listen: &anyPort}, ignore), link.Config{ASP: link.ASPConfig{TrafficMode: m3ua.Override}}
		first := connect(t, override, server.Listening(), ignore).Associations()[0]
		second := connect(t, override, server.Listening(), ignore)
		testkit.Eventually(t, "the first stands by", func() bool { return first.State() == link.Standby })
		accepted := server.Associations()
		testkit.Equal(t, "the listener's view", accepted[0].State(), link.Standby)
		testkit.Equal(t, "its answers go to", server.Alternate(accepted[0]), accepted[1])
		second.Abandon()
		second.Close()
		testkit.Eventually(t, "the first is back", func() bool { return first.State() == link.Active })
	})
}

func TestATargetsOwnSettingsAreReadAndWrittenBack(t *testing.T) {
	const want = "sctp://127.0.0.1/127.0.0.2:2905?local=127.0.0.3/127.0.0.4:3000&rc=101&peer_rc=5&dpc=2-100-7"
	for _, url := range []string{want, "sctp://127.0.0.1/127.0.0.2,dpc=2-100-7,peer-rc=5,rc=101,local=127.0.0.3/127.0.0.4:3000"} {
		testkit.Equal(t, url, testkit.Must(link.ParseAddress(url)).String(), want)
	}
	for url, why := range map[string]string{"tcp://:1?rc=x": "whole number", "tcp://:1,opc=1": "local=, rc=", "tcp://:1,tcp://:2": "further targets", "tcp://:1?dpc=9-9-999": "point code"} {
		_, err := link.ParseAddress(url)
		testkit.Contains(t, fmt.Sprint(err), why)
	}
	c := link.Config{
		Targets: []link.Address{testkit.Must(link.ParseAddress("tcp://:1")), testkit.Must(link.ParseAddress("tcp://:2,local=:3000"))},
		Local:   &link.Address{Hosts: []string{"127.0.0.1"}, Port: 2000},
	}
	testkit.Equal(t, "ports", [4]int{c.LocalOf(0).Port, c.LocalOf(1).Port, c.LocalOf(2).Port, c.LocalOf(3).Port}, [4]int{2000, 3000, 2002, 3001})
}

// The bounds are taken around each send, so a busy host only widens them.
func TestMessagesAreDatedByTheirArrivalWhenTheReaderIsLate(t *testing.T) {
	onEach(t, func(t *testing.T, anyPort link.Address) {
		const count, pause = 3, 100 * time.Millisecond
		held, release, arrivals := make(chan struct{}), make(chan struct{}), make(chan link.Arrival, count)
		server := testkit.Must(link.NewGroup(link.Config{Listen: &anyPort, NewReceiver: func(*link.Association) link.Receiver {
			return func(_ clock.Time, batch []link.Delivery) {
				for _, d := range batch {
					if label, _, _ := d.Message.Data(); label.SLS == 0 {
						close(held)
						<-release
					} else {
						arrivals <- d.Arrival
					}
				}
			}
		}}))
		server.Start()
		t.Cleanup(server.Close)
		a := connect(t, link.Config{}, server.Listening(), ignore).Associations()[0]
		time.Sleep(pause) // the kernel turns its timestamps on in the background
		a.Send(data(nil, 0, nil))
		<-held
		var from, to [count]clock.Time
		for i := range count {
			time.Sleep(pause)
			from[i] = clock.Now()
			a.Send(data(nil, 1, nil))
			to[i] = clock.Now().Add(pause / 2)
		}
		time.Sleep(2 * pause)
		close(release)
		const slack = time.Millisecond // between the wall clock and the steady one
		for i := range count {
			got := <-arrivals
			if got.Earliest > to[i] || got.Latest < from[i].Add(-slack) {
				t.Errorf("message %d came between %v and %v, not %v", i, from[i], to[i], got)
			}
			if exact := anyPort.Transport == link.SCTP || i == count-1; exact && runtime.GOOS == "linux" {
				testkit.Equal(t, "one time", got.Earliest, got.Latest)
			}
		}
	})
}
