package network_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/peer"
	"github.com/capload/capload/internal/wire/m3ua"
)

type node struct{ network.Receiver }

func newNode() *node {
	return &node{network.Receiver{Warn: func(string) {}, Own: m3ua.Label{OPC: 1, SI: m3ua.ServiceSCCP, NI: 2}}}
}

func (n *node) hear(octets string) {
	n.Unwrap(new(network.Indication), 0, new(port), peer.Management(octets))
}

// tests returns what it sends at a time.
func (n *node) tests(at time.Duration) (text string) {
	var p port
	n.Audit(clock.Time(at), &p, func(pc m3ua.PointCode) bool { return pc == 9 })
	for m := range m3ua.All(p.sent) {
		label, s := peer.Unitdata(m)
		text += fmt.Sprintf("%d>%d %x %x", label.OPC, label.DPC, s.Called, s.Data)
	}
	return text
}

// Q.714 5.3.2.2, 5.3.4.2, 5.3.3; the octets are from Q.713 5.3.
func TestAProhibitedSubsystemIsTestedUntilItIsAllowed(t *testing.T) {
	n := newNode()
	n.hear("02 92 0200 00")
	n.hear("02 92 0900 00") // at a point code with no route
	n.hear("02 01 0300 00") // not allowed for management itself
	p := n.Prohibited()
	testkit.Equal(t, "refusals", [3]string{p.Refusal(2, 146), p.Refusal(2, 147), p.Refusal(3, 146)}, [3]string{"subsystem 146 at point code 2 is prohibited"})
	const sst = "1>2 43020001 0392020000"
	testkit.Equal(t, "tests", [4]string{n.tests(4 * time.Second), n.tests(5 * time.Second), n.tests(6 * time.Second), n.tests(10 * time.Second)}, [4]string{"", sst, "", sst})
	n.hear("01 93 0200 00")
	testkit.Equal(t, "after another's SSA", len(n.Prohibited()), 2)
	n.hear("01 92 0200 00")
	testkit.Equal(t, "after its own", n.Prohibited().Refusal(2, 146)+n.tests(time.Minute), "")
	n.Indicate(0, peer.About(m3ua.DAVA, 9))
	testkit.Equal(t, "after MTP-RESUME", len(n.Prohibited()), 0)
}

// Q.714 5.2.2, 5.3.4.2 b.
func TestAnUnavailableSCCPIsBackWhenItsTestBringsNoDUPU(t *testing.T) {
	n, dupu := newNode(), func(user uint32) m3ua.Message {
		return peer.About(m3ua.DUPU, 2).WithUint(m3ua.TagUserCause, 2<<16|user)
	}
	n.Indicate(0, dupu(5))
	testkit.Equal(t, "for ISUP", len(n.Prohibited()), 0)
	n.Indicate(0, dupu(3))
	testkit.Equal(t, "test", n.tests(5*time.Second), "1>2 43020001 0301020000")
	n.Indicate(clock.Time(6*time.Second), dupu(3))
	n.tests(10 * time.Second)
	testkit.Equal(t, "refusal", n.Prohibited().Refusal(2, 146), "SCCP at point code 2 is unavailable")
	n.tests(15 * time.Second)
	testkit.Equal(t, "in the end", len(n.Prohibited()), 0)
}
