package main

import (
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/peer"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// onBegin is a peer that does something when the first message comes.
func onBegin(t *testing.T, react func(*peer.Peer, m3ua.Message)) (target string) {
	return " --target " + peer.Listen(t, func(p *peer.Peer, m m3ua.Message) {
		if m.Kind() == m3ua.DATA {
			react(p, m)
		}
	}).URL
}

func TestAdviceRestsOnAllThatWasSeen(t *testing.T) {
	t.Parallel()
	says := func(m m3ua.Message) func(*peer.Peer, m3ua.Message) {
		return func(p *peer.Peer, _ m3ua.Message) { p.Send(m) }
	}
	silent := func(*peer.Peer, m3ua.Message) {}
	for name, c := range map[string]struct {
		react          func(*peer.Peer, m3ua.Message)
		flags          string
		said, withheld []string
	}{
		"DUNA":         {says(peer.About(m3ua.DUNA, 2)), "", []string{"the STP sent DUNA (point code 2), so it cannot deliver"}, []string{"dropped", "--probe"}},
		"not our DUNA": {says(peer.About(m3ua.DUNA, 2).WithUint(m3ua.TagRoutingContext, 9)), "--rc 1", []string{"nothing came back"}, []string{"cannot deliver"}},
		"SSP":          {says(peer.Management("02 92 0200 00")), "", []string{"subsystem 146 at point code 2 is out of service"}, []string{"--probe"}},
		"ERR":          {says(m3ua.New(m3ua.ERR).WithUint(m3ua.TagErrorCode, 0x19)), "", []string{"refused the first message with ERR (Invalid Routing Context)"}, nil},
		"closed":       {func(p *peer.Peer, _ m3ua.Message) { p.Drop() }, "", []string{"X== lost tcp://", "stopped carrying traffic: the peer closed the connection"}, nil},
		"titles":       {silent, "--kind sms --cap 3", []string{"try --route-on ssn", "to GT 99900000001 SSN 146", "--scp-gt", "--ssf-gt", "--probe"}, nil},
		"no GT":        {silent, "--route-on ssn", []string{"try --route-on gt", "to PC 2 SSN 146"}, []string{"--scp-gt", "--ssf-gt"}},
		"by IMSI":      {silent, "--set calls.*.route_by=imsi", []string{"--imsi"}, []string{"--scp-gt"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text := capload(t, "call --tssf 2s "+c.flags+onBegin(t, c.react)).Exits(1, c.said...).Text()
			for _, part := range c.withheld {
				testkit.Equal(t, "it says "+part, strings.Contains(text, part), false)
			}
		})
	}
}

func TestAProbePrintsTheFlagsThatReachTheSCP(t *testing.T) {
	t.Parallel()
	target := onBegin(t, func(p *peer.Peer, m m3ua.Message) {
		var begin tcap.Message
		label, s := peer.Unitdata(m)
		if begin.Parse(s.Data) == nil && sccp.RoutesOnTitle(s.Called) && !sccp.RoutesOnTitle(s.Calling) {
			end := tcap.Message{Type: tcap.End, DTID: begin.OTID, Components: testkit.Hex("a106 020101 02011f")}
			p.Send(peer.Data(label.Reversed(), sccp.Message{Type: sccp.UDT, Called: s.Calling, Calling: s.Called, Data: end.Append(nil)}))
		}
	})
	const call = "call --tssf 2s --expect anything --probe"
	flags := capload(t, call+target).Exits(1, "--route-on ssn: silence").Await(`answers if you add: (.*)\n`)
	testkit.Equal(t, "flags", flags, "--calling-route-on ssn")
	testkit.Equal(t, "it probes again", strings.Contains(capload(t, call+target+" "+flags).Exits(0).Text(), "Trying"), false)
}

func TestCallsGoThroughWithRegistrationAndWithADoubleExchange(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "--rc 40")
	capload(t, "call --register --sctp-streams 5 --called-tt 3 --calling-parts gt+pc+ssn"+short+target).Exits(0, "REG RSP (Successfully Registered, routing context 40)", "DEREG RSP")
	_, target = startSCP(t, "--exchange double --rc 2 --peer-rc 1")
	capload(t, "call --exchange double --rc 1 --peer-rc 2"+short+target).Exits(0, "ASP Active Ack (routing context 1)", "ASP Active Ack (routing context 2)")

	p := capload(t, "call --listen tcp://:0 --connect-timeout 1m"+short)
	capload(t, "scp --register --connect "+p.Await(`for a peer at (\S+)\n`))
	p.Exits(0, "REG REQ (point code 2)")
}

func TestMistakenNetworkSettingsAreNamed(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "")
	for flags, why := range map[string]string{
		"--peer-rc 1":                           "--exchange double",
		"--called-parts pc+ssn":                 "routes on gt must hold it",
		"--calling-parts title":                 "gt, pc and ssn",
		"--sctp-rto-min 2s --sctp-rto-max 1s":   "less than rto_min",
		"--called-parts gt+pc --dpc 70000":      "does not fit",
		"--listen tcp://:0,rc=1":                "only a target",
		"--sctp-sack-delay 1s --sctp-streams 1": "2 to 1024",
	} {
		capload(t, "call "+flags+target).Exits(2, why)
	}
}
