//go:build interop

package interop_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

func TestTsharkNamesEveryM3UAMessageAsWeDo(t *testing.T) {
	var r recording
	cases := []struct {
		m     m3ua.Message
		lines []string
	}{
		{m3ua.New(m3ua.ERR).WithUint(m3ua.TagErrorCode, uint32(m3ua.InvalidRoutingContext)), []string{"(ERR)", "Invalid routing context"}},
		{m3ua.New(m3ua.NTFY).WithUint(m3ua.TagStatus, uint32(m3ua.AlternateASPActive)), []string{"(NTFY)", "Alternate ASP active"}},
		{m3ua.New(m3ua.DUNA).WithUint(m3ua.TagAffectedPointCode, 4905), []string{"(DUNA)", "4905"}},
		{m3ua.New(m3ua.DAVA).WithUint(m3ua.TagAffectedPointCode, 4905), []string{"(DAVA)"}},
		{m3ua.New(m3ua.DAUD).WithUint(m3ua.TagAffectedPointCode, 4905), []string{"(DAUD)"}},
		{m3ua.New(m3ua.SCON), []string{"(SCON)"}}, {m3ua.New(m3ua.DUPU), []string{"(DUPU)"}}, {m3ua.New(m3ua.DRST), []string{"(DRST)"}},
		{m3ua.New(m3ua.BEAT).With(m3ua.TagHeartbeatData, []byte{1, 2, 3}), []string{"(BEAT)", "010203"}}, {m3ua.New(m3ua.BEATAck), []string{"(BEAT_ACK)"}},
		{m3ua.New(m3ua.ASPInactive), []string{"(ASPIA)"}}, {m3ua.New(m3ua.ASPInactiveAck), []string{"(ASPIA_ACK)"}},
		{m3ua.New(m3ua.DUPU).WithUint(m3ua.TagUserCause, 1<<16|m3ua.ServiceSCCP), []string{"Unequipped", "SCCP (3)"}},
		{m3ua.New(m3ua.RegReq).WithGroup(m3ua.TagRoutingKey, m3ua.NewGroup().WithUint(m3ua.TagKeyIdentifier, 77).WithUint(m3ua.TagDestinationPointCode, 4905)),
			[]string{"(REG_REQ)", "Routing key", "Local routing key identifier", "77", "Destination point code", "4905"}},
		{m3ua.New(m3ua.RegRsp).WithGroup(m3ua.TagRegistrationResult, m3ua.NewGroup().WithUint(m3ua.TagRegistrationStatus, uint32(m3ua.InsufficientResources))),
			[]string{"(REG_RSP)", "Registration result", "nsufficient"}},
		{m3ua.New(m3ua.DeregReq).WithUints(m3ua.TagRoutingContext, 5, 7), []string{"(DEREG_REQ)", "Routing context: 5", "Routing context: 7"}},
		{m3ua.New(m3ua.DeregRsp).WithGroup(m3ua.TagDeregistrationResult, m3ua.NewGroup().WithUint(m3ua.TagDeregistrationStatus, uint32(m3ua.NotRegistered))),
			[]string{"(DEREG_RSP)", "egistration result", "Error - Not Registered"}},
	}
	for _, c := range cases {
		r.add(false, c.m)
	}
	for i, packet := range r.check(t) {
		testkit.Contains(t, packet.text(), cases[i].lines...)
	}
}

// Scope and Send make a recording the port of a network.Receiver.
func (*recording) Scope() m3ua.Scope { return nil }

func (r *recording) Send(m []byte) bool {
	r.add(false, m)
	return true
}

func (r *recording) unitdata(m sccp.Message) m3ua.Message {
	b, mark := m3ua.OpenData(nil, nil, m3ua.Label{OPC: 2, DPC: 1, SI: m3ua.ServiceSCCP})
	b = m3ua.CloseData(m.Append(b), mark)
	r.add(true, b)
	return b
}

func TestTsharkReadsASubsystemTestAndOurAnswer(t *testing.T) {
	var r recording
	manager := (&sccp.Address{RouteOnSSN: true, SSN: sccp.ManagementSSN}).Append(nil)
	test := sccp.Management{Type: sccp.SubsystemTest, SSN: camel.SSN, PointCode: 1}
	receiver := network.Receiver{SSNs: []sccp.SSN{camel.SSN}}
	receiver.Unwrap(new(network.Indication), 1, &r, r.unitdata(sccp.Message{Type: sccp.UDT, Called: manager, Calling: manager, Data: test.Append(nil, m3ua.ITU)}))
	packets := r.check(t)
	testkit.Contains(t, packets[0].text(), "Subsystem Status Test")
	testkit.Contains(t, packets[1].text(), "SubSystem Allowed", "Affected SubSystem Number: 146", "Affected Point Code: 1")
}

func TestTsharkReadsOurTestOfAProhibitedSubsystem(t *testing.T) {
	var r recording
	manager := (&sccp.Address{RouteOnSSN: true, SSN: sccp.ManagementSSN}).Append(nil)
	news := sccp.Management{Type: sccp.SubsystemProhibited, SSN: camel.SSN, PointCode: 2}
	receiver := network.Receiver{Warn: func(string) {}, Own: m3ua.Label{OPC: 1, SI: m3ua.ServiceSCCP}}
	receiver.Unwrap(new(network.Indication), 1, &r, r.unitdata(sccp.Message{Type: sccp.UDT, Called: manager, Calling: manager, Data: news.Append(nil, m3ua.ITU)}))
	receiver.Audit(clock.Time(time.Minute), &r, link.PointCodes{}.Has)
	packets := r.check(t)
	testkit.Contains(t, packets[0].text(), "SubSystem Prohibited")
	testkit.Contains(t, packets[1].text(), "Subsystem Status Test", "Affected SubSystem Number: 146", "Affected Point Code: 2")
}

func TestTsharkReadsEachKindOfReturnedMessage(t *testing.T) {
	var r recording
	begin := tcap.Message{Type: tcap.Begin, OTID: tcap.FullTID(7)}
	for _, kind := range []sccp.Type{sccp.UDTS, sccp.XUDTS, sccp.LUDTS} {
		r.unitdata(sccp.Message{Type: kind, Cause: 1, Called: address("99901", camel.SSN), Calling: address("99902", camel.SSN), Data: begin.Append(nil)})
	}
	for i, packet := range r.check(t) {
		testkit.Contains(t, packet.text(), "Unitdata Service", "No translation for this specific address")
		testkit.Contains(t, r.ours[i].SCCP.Cause.String(), "no translation for this")
	}
}
