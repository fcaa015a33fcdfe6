package gprsssf

import (
	"slices"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// maxReports is the most that can await their results: each gauge's at the end
// of a grant and again at a release, and the events that go with those.
const maxReports = 2*gauges + 2

// packetReport is an operation of the gprsSSF. All are of class 1, so each has a result.
type packetReport struct {
	asked  node.Request // none if it is timed until its instruction, and not its result
	sent   clock.Time
	invoke tcap.InvokeID
	op     measure.Operation
}

// tell sends an operation, in a new TCAP dialogue if there is none. The result
// is timed unless an instruction is awaited as well.
func (x *gprsSSF) tell(op camel.Op, argument camel.Value, timed bool) {
	s := x.s
	if x.tc.Idle() && !x.tc.Pending() {
		x.reopen(false)
		x.tc.SetUserInformation(x.references(s.scfReference))
	}
	if int(s.owed) == len(s.reports) {
		x.books.Fail(node.Fault{Cause: measure.ProtocolError, What: "too many GPRS reports without a result"})
		x.resolveReports(node.AsMoot)
	}
	r := packetReport{sent: x.books.Sent(), invoke: x.tc.Invoke(op, argument), op: measure.EventReportGPRS}
	if op == camel.ApplyChargingReportGPRS {
		r.op = measure.ApplyChargingReportGPRS
	}
	if timed {
		r.asked = x.books.Ask()
	}
	s.reports[s.owed] = r
	s.owed, s.resultBy = s.owed+1, x.turn.After(x.turn.Timers().Tssf)
}

func (x *gprsSSF) Returned() bool {
	s := x.s
	owed := s.reports[:s.owed]
	i := slices.IndexFunc(owed, func(r packetReport) bool { return r.invoke == x.tc.InvokeID() })
	if i < 0 {
		return false
	}
	x.books.ShownNews(owed[i].sent)
	x.books.Resolve(owed[i].op, &owed[i].asked, node.ByAnswer)
	s.owed = uint8(len(slices.Delete(owed, i, i+1)))
	if s.owed == 0 {
		s.resultBy = 0
	}
	return true
}

func (x *gprsSSF) resolveReports(how node.Resolution) {
	s := x.s
	for i := range s.owed {
		x.books.Resolve(s.reports[i].op, &s.reports[i].asked, how)
	}
	s.owed, s.resultBy = 0, 0
}

func (x *gprsSSF) ResolveAll() {
	x.books.Resolve(x.s.Op, &x.s.Asked, node.AsMoot)
	x.resolveReports(node.AsMoot)
}
