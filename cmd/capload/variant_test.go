package main

import (
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/peer"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

func TestACallIsDrawnInItsVariant(t *testing.T) {
	t.Parallel()
	for name, shown := range map[string]string{"ansi": "(ANSI)", "china": "(China)"} {
		_, target := startSCP(t, "--ss7 "+name)
		capload(t, "call --opc 1-2-3 --dpc 245-16-200 --route-on ssn --register --ss7 "+name+short+target).Exits(0,
			"REG REQ (point code 1-2-3)", "from PC 1-2-3 SSN 146 to PC 245-16-200 SSN 146 "+shown, "OPC 245-16-200 DPC 1-2-3")
	}
	capload(t, "scp --duration 1s --listen tcp://:0 --ss7 japan").Exits(2, "--ss7", "china")
}

func TestAdviceNamesThePeersVariant(t *testing.T) {
	t.Parallel()
	prohibits := func(p *peer.Peer, m m3ua.Message) {
		label, _ := peer.Unitdata(m)
		p.Send(peer.Data(label.Reversed(), sccp.Message{Type: sccp.UDT, Called: testkit.Hex("c301 030201"), Calling: testkit.Hex("c301 040201"), Data: testkit.Hex("0292 040201 00")}))
	}
	const call = "call --tssf 2s --opc 66051 --dpc 66052"
	capload(t, call+onBegin(t, prohibits)).Exits(1, "try --ss7 ansi")
	capload(t, call+" --ss7 ansi"+onBegin(t, prohibits)).Exits(1, "subsystem 146 at point code 1-2-4 is out of service")
}

func TestAProbeFindsTheVariant(t *testing.T) {
	t.Parallel()
	target := onBegin(t, func(p *peer.Peer, m m3ua.Message) {
		var begin tcap.Message
		label, s := peer.Unitdata(m)
		reply := sccp.Message{Type: sccp.UDTS, Called: s.Calling, Calling: s.Called, Data: s.Data}
		if begin.Parse(s.Data) == nil && s.Called[0] == 0x89 && label.DPC == 0x010204 {
			end := tcap.Message{Type: tcap.End, DTID: begin.OTID, Components: testkit.Hex("a106 020101 02011f")}
			reply.Type, reply.Data = sccp.UDT, end.Append(nil)
		}
		p.Send(peer.Data(label.Reversed(), reply))
	})
	capload(t, "call --dpc 1-2-4 --expect anything --probe"+target).Exits(1, "answers if you add: --ss7 ansi\n")
}
