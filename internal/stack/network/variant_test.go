package network_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

func TestManagementHasEachVariantsPointCodes(t *testing.T) {
	for v, manager := range map[m3ua.Variant]string{m3ua.ANSI: "c301040201", m3ua.China: "4304020101"} {
		n, framer := newNode(), network.Framer{Type: sccp.UDT}
		n.Own.Variant = v
		e := network.Envelope{Label: envelope.Label, Called: testkit.Hex(manager), Calling: testkit.Hex(manager)}
		n.Unwrap(new(network.Indication), 0, new(port), framer.Append(nil, nil, &e, testkit.Hex("02 92 040201 00")))
		testkit.Equal(t, "refusal", n.Prohibited().Refusal(0x010204, 146), "subsystem 146 at point code 1-2-4 is prohibited")
		testkit.Equal(t, "test", n.tests(5*time.Second), "1>66052 "+manager+" 039204020100")
	}
}

func TestEverySegmentFitsASignalUnitWithItsLabel(t *testing.T) {
	for v, want := range map[m3ua.Variant]int{m3ua.ITU: 268, m3ua.ANSI: 265, m3ua.China: 265} {
		e, framer, longest := envelope, network.Framer{Type: sccp.UDT}, 0
		e.Label.Variant = v
		for size := 200; size < 600; size++ {
			for m := range m3ua.All(framer.Append(nil, nil, &e, make([]byte, size))) {
				_, payload, _ := m.Data()
				longest = max(longest, len(payload))
			}
		}
		testkit.Equal(t, v.Name(), longest, want)
	}
}
