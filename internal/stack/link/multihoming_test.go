package link_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
)

// ip changes the network of the guest kernel that interop/with-sctp boots, and of no other.
func ip(t *testing.T, line string) {
	t.Helper()
	if os.Getenv("CAPLOAD_IN_GUEST") == "" {
		t.Skip("this changes routes, so it runs only in a guest kernel")
	}
	if out, err := exec.CommandContext(t.Context(), "ip", strings.Fields(line)...).CombinedOutput(); err != nil {
		t.Fatalf("ip %s: %v: %s", line, err, out)
	}
}

func sctpAt(hosts ...string) *link.Address { return &link.Address{Transport: link.SCTP, Hosts: hosts} }

func reachesTheSecondAddress(t *testing.T, first, second, trouble string) {
	both, log := start(t, link.Config{Listen: sctpAt(second)}, ignore).Listening(), new(eventLog)
	both.Hosts = []string{first, second}
	// With this time-out, the kernel would not try the second by itself.
	connect(t, link.Config{SCTP: link.SCTPConfig{RTOInitial: time.Minute}, Log: log.add}, both, ignore)
	log.await(t, trouble)
}

func TestAMultiHomedPeerIsReachedThoughItsFirstAddressRefuses(t *testing.T) {
	if !link.HaveSCTP() {
		t.Skip("this host has no SCTP")
	}
	reachesTheSecondAddress(t, "127.0.0.2", "127.0.0.1", "refused")
}

func TestAMultiHomedPeerIsReachedThoughItsFirstAddressIsSilent(t *testing.T) {
	ip(t, "address replace 10.9.0.2/32 dev lo")
	ip(t, "route replace 10.9.0.1 dev lo")
	reachesTheSecondAddress(t, "10.9.0.1", "10.9.0.2", "no answer")
}

func TestAPathThatFailsAndComesBackIsLogged(t *testing.T) {
	for _, host := range []string{"10.9.1.1", "10.9.1.2", "10.9.1.3"} {
		ip(t, "address replace "+host+"/32 dev lo")
	}
	server, log := start(t, link.Config{Listen: sctpAt("10.9.1.1", "10.9.1.2")}, ignore), new(eventLog)
	quick := link.SCTPConfig{RTOMax: 200 * time.Millisecond, Heartbeat: 100 * time.Millisecond, PathMaxRetrans: 2, MaxRetrans: 1000}
	a := connect(t, link.Config{SCTP: quick, Log: log.add, Local: sctpAt("10.9.1.3")}, server.Listening(), ignore).Associations()[0]
	ip(t, "route replace table local blackhole 10.9.1.2")
	log.await(t, "the path to 10.9.1.2 is unreachable")
	ip(t, "route replace table local local 10.9.1.2 dev lo")
	log.await(t, "the path to 10.9.1.2 is available")
	testkit.Equal(t, "losses", a.Losses(), 0)
}
