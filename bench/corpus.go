package bench

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
)

// sample is a message to work on.
type sample struct {
	m3ua    m3ua.Message
	decoded *trace.Message
}

func (s *sample) version() camel.Version {
	if c := s.decoded.Context; c != nil && c.Version != 0 {
		return c.Version
	}
	return camel.V4
}

// variants is how many different calls a case goes through, so that neither
// the digits nor the branches are the same each time.
const variants = 256

// maxSamples bounds what is taken from a capture.
const maxSamples = 1 << 14

func checkedProfile(text string) (*profile.Checked, error) {
	d, err := profile.Read("benchmark", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return d.Check(engine.Whole)
}

// record runs a profile against the reference SCP in memory, and returns its messages.
func record(text string) (samples []sample, err error) {
	checked, err := checkedProfile(text)
	if err != nil {
		return nil, err
	}
	var decoder trace.Decoder
	s := engine.Simulate(checked.Plan, engine.Options{Tap: func(_ int, _ link.Direction, _ clock.Time, m m3ua.Message) {
		if decoded := decoder.M3UA(m); decoded != nil && !decoded.SCCP.Segment.Set {
			samples = append(samples, sample{bytes.Clone(m), decoded})
		}
	}})
	s.Peer = scp.NewNode(scp.Defaults(), s.Deliver, s.Now)
	s.Start(s.Now)
	s.RunUntil(clock.Never)
	return samples, nil
}

var prepaidCalls = fmt.Sprintf("load: {calls: %d}\nsubscribers: {order: random}\n", variants)

// referenceCalls has the 176-byte Begin that other stacks have been timed on:
// the same parameters, of the same lengths.
var referenceCalls = prepaidCalls + `ssfs: {gt: "999100000001"}
calls:
  - initial_dp:
      iPSSPCapabilities: omit
      highLayerCompatibility: "0x9181"
      callReferenceNumber: "0x0000000001"
      locationNumber: {strip: 2}
`

// everyService makes calls that between them use every operation.
func everyService() string {
	kinds := map[camel.Op]string{camel.InitialDP: "originating", camel.InitialDPSMS: "sms", camel.InitialDPGPRS: "gprs", camel.ProcessUSSDRequest: "ussd"}
	text := "load: {calls: 1024, drain: 1m}\ncalls:\n"
	for _, s := range scp.Services {
		const call = "  - {name: %s, kind: %s, service_key: %d, %s, expect: anything}\n"
		if versions := s.Versions(camel.V3); len(versions) > 0 {
			text += fmt.Sprintf(call, s.Name, kinds[s.Opener], s.Key, fmt.Sprint("cap: ", versions[0]))
		}
		if s.In.Has(camel.CS2) {
			text += fmt.Sprintf(call, s.Name+"-inap", kinds[s.Opener], s.Key, "inap: cs2")
		}
	}
	return text + `  - {name: busy, service_key: 204, outcomes: busy, expect: anything}
  - {name: barred, kind: sms, service_key: 301, called: "99990", expect: anything}
  - {name: menu, kind: ussd, ussd: "*101#"}
`
}
