package network_test

import (
	"bytes"
	"encoding/hex"
	"testing"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

type port struct{ sent []byte }

func (*port) Scope() m3ua.Scope { return nil }

func (p *port) Send(b []byte) bool {
	p.sent = append(p.sent, b...)
	return true
}

var envelope = network.Envelope{Label: m3ua.Label{OPC: 1, DPC: 2, SI: m3ua.ServiceSCCP}, Called: testkit.Hex("1292 001104 990900000001"), Calling: testkit.Hex("43010092")}

func TestDataOfAnyLengthArrivesWhole(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		data := rapid.SliceOfN(rapid.Byte(), 1, 50).Draw(r, "data")
		data = bytes.Repeat(data, rapid.IntRange(1, sccp.MaxData/len(data)).Draw(r, "times"))
		framer := network.Framer{Type: rapid.SampledFrom([]sccp.Type{sccp.UDT, sccp.XUDT, sccp.LUDT}).Draw(r, "type")}
		receiver, arrived := network.Receiver{Warn: func(text string) { r.Fatal(text) }}, 0
		for m := range m3ua.All(framer.Append(nil, nil, &envelope, data)) {
			var in network.Indication
			if receiver.Unwrap(&in, 1, nil, m) && bytes.Equal(in.Data, data) {
				arrived++
			}
		}
		if arrived != 1 {
			r.Fatalf("it arrived %d times", arrived)
		}
	})
}

func TestASubsystemTestIsAnsweredOnlyForOurOwn(t *testing.T) {
	receiver, framer, e := network.Receiver{SSNs: []sccp.SSN{146}}, network.Framer{Type: sccp.UDT}, envelope
	e.Called, e.Calling = testkit.Hex("4201"), testkit.Hex("4201")
	for ssn, want := range map[sccp.SSN]string{146: "SSA (subsystem 146)", 8: ""} {
		var p port
		var answer string
		receiver.Unwrap(new(network.Indication), 1, &p, framer.Append(nil, nil, &e, sccp.Management{Type: sccp.SubsystemTest, SSN: ssn, PointCode: 2}.Append(nil, m3ua.ITU)))
		for m := range m3ua.All(p.sent) {
			answer += new(trace.Decoder).M3UA(m).Title()
		}
		testkit.Equal(t, "answer", answer, want)
	}
}

func TestAShortUDTIsFramedLikeAnyOther(t *testing.T) {
	framer := network.Framer{Type: sccp.UDT, Class: sccp.InSequence | sccp.ReturnOnError}
	for _, scope := range []m3ua.Scope{nil, m3ua.NewScope([]byte{0, 0, 0, 7}, []byte{0, 0, 0, 101})} {
		for size := range 230 {
			m := sccp.Message{Type: sccp.UDT, Class: framer.Class, Called: envelope.Called, Calling: envelope.Calling, Data: bytes.Repeat([]byte{0xaa}, size)}
			want, mark := m3ua.OpenData([]byte{0xff}, scope, envelope.Label)
			used := bytes.Repeat([]byte{0xff}, 400)
			testkit.Equal(t, "message", hex.EncodeToString(framer.Append(used[:1], scope, &envelope, m.Data)), hex.EncodeToString(m3ua.CloseData(m.Append(want), mark)))
		}
	}
}
