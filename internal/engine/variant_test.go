package engine_test

import (
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
)

func TestEveryKindOfDialogueKeepsToItsVariant(t *testing.T) {
	for v, selectors := range map[m3ua.Variant]int{m3ua.ITU: 16, m3ua.ANSI: 256, m3ua.China: 16} {
		for _, name := range []string{"hlr", "assist"} {
			settings := "network.route_on=ssn network.opc=1-2-3 network.dpc=4-5-6 load.calls=600 load.warm_up=0s network.ss7=" + v.Name()
			run, used := sim.New(t, name, strings.Fields(settings)...), map[uint8]bool{}
			run.Listen(func(d link.Direction, _ time.Duration, m *trace.Message) {
				l := m.Label.V
				if m.SS7 != v || m.Called.PointCode.V != l.DPC || m.Calling.PointCode.V != l.OPC || m.Called.SSN < 6 || m.Calling.SSN < 6 {
					t.Fatalf("%s in %s:\n%s", name, v, m.Text(100))
				}
				if d != link.Received {
					used[l.SLS] = true
				}
			})
			testkit.Equal(t, name+" completed", run.Go().Calls.Completed, 600)
			testkit.Equal(t, v.Name()+" link selectors", len(used), selectors)
		}
	}
}

func TestAnANSICallAllocatesNothing(t *testing.T) {
	withSCP, _ := allocations(t, "prepaid", "network.ss7=ansi", "calls.*.route_by=msisdn")
	testkit.Equal(t, "allocations", withSCP, 0)
}
