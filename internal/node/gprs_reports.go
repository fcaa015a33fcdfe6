package node

import (
	"slices"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/dialogue"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// maxReports is the most that can await their results: each gauge's at the end
// of a grant and again at a release, and the events that go with those.
const maxReports = 2*gauges + 2

// packetReport is an operation of the gprsSSF. All are of class 1, so each has a result.
type packetReport struct {
	asked  request // none if it is timed until its instruction, and not its result
	sent   clock.Time
	invoke tcap.InvokeID
	op     measure.Operation
}

// tell sends an operation, in a new TCAP dialogue if there is none. The result
// is timed unless an instruction is awaited as well.
func (x *gprsSSF) tell(op camel.Op, argument camel.Value, timed bool) {
	s := x.s
	if x.c.State == dialogue.Idle && x.writer.Pending() == 0 {
		x.reopen(false)
		x.writer.UserInformation = x.reference(s.scfReference)
	}
	if int(s.owed) == len(s.reports) {
		x.fail(fault{cause: measure.ProtocolError, what: "too many GPRS reports without a result"})
		x.resolveReports(asMoot)
	}
	r := packetReport{sent: x.actual, invoke: x.invoke(op, argument), op: measure.EventReportGPRS}
	if op == camel.ApplyChargingReportGPRS {
		r.op = measure.ApplyChargingReportGPRS
	}
	if timed {
		r.asked = x.ask()
	}
	s.reports[s.owed] = r
	s.owed, s.resultBy = s.owed+1, x.after(x.cfg.Tssf)
}

func (x *gprsSSF) returned() bool {
	s := x.s
	owed := s.reports[:s.owed]
	i := slices.IndexFunc(owed, func(r packetReport) bool { return r.invoke == x.component.ID.V })
	if i < 0 {
		return false
	}
	x.shownNews(owed[i].sent)
	x.resolve(owed[i].op, &owed[i].asked, byAnswer)
	s.owed = uint8(len(slices.Delete(owed, i, i+1)))
	if s.owed == 0 {
		s.resultBy = 0
	}
	return true
}

func (x *gprsSSF) resolveReports(how resolution) {
	s := x.s
	for i := range s.owed {
		x.resolve(s.reports[i].op, &s.reports[i].asked, how)
	}
	s.owed, s.resultBy = 0, 0
}

func (x *gprsSSF) resolveAll() {
	x.resolve(x.s.op, &x.s.asked, asMoot)
	x.resolveReports(asMoot)
}
