package node

import (
	"fmt"
	"strings"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Fault is a failure in parts. It is spelled out only the first time it is
// seen, so that a flood of failures allocates nothing.
type Fault struct {
	Cause     measure.Cause
	Op        string // the operation that was at fault, if any
	What, Why string

	digits number.Digits
	code   ber.Opt[int32]
	tenths camel.Tenths
}

func (f Fault) failure() measure.Failure {
	var detail strings.Builder
	if f.Op != "" {
		detail.WriteString(f.Op + ": ")
	}
	detail.WriteString(f.What)
	if f.digits.Len() > 0 {
		detail.WriteString(" " + number.ISUP.Format(f.digits))
	}
	if f.code.Set {
		fmt.Fprint(&detail, " ", f.code.V)
	}
	if f.tenths > 0 {
		fmt.Fprint(&detail, " ", f.tenths)
	}
	if f.Why != "" {
		detail.WriteString(" " + f.Why)
	}
	return measure.Failure{Cause: f.Cause, Detail: detail.String()}
}

// faultID is an index into a faultTable, plus one.
type faultID uint8

// maxFaults bounds the details that a worker tells apart. It leaves room for
// one catch-all for each cause.
const maxFaults = 200

type faultTable struct {
	index    map[Fault]faultID
	failures []measure.Failure
}

func (t *faultTable) intern(f Fault) faultID {
	id, known := t.index[f]
	if !known && len(t.failures) >= maxFaults {
		f = Fault{Cause: f.Cause, What: measure.OtherDetail}
		id, known = t.index[f]
	}
	if !known {
		if t.index == nil {
			t.index = map[Fault]faultID{}
		}
		t.failures = append(t.failures, f.failure())
		id = faultID(len(t.failures))
		t.index[f] = id
	}
	return id
}

func (t *faultTable) failure(id faultID) measure.Failure {
	if id == 0 {
		return measure.Failure{}
	}
	return t.failures[id-1]
}

// fail marks the call failed. The first fault is the one that counts.
func (m *core) fail(f Fault) {
	if m.c.fault == 0 {
		m.c.fault = m.faults.intern(f)
		m.host.Failing(m.c, m.faults.failure(m.c.fault))
	}
}

// Fail marks the call failed. The first fault is the one that counts.
func (b Books) Fail(f Fault) { b.fail(f) }

// Failed reports whether it has.
func (b Books) Failed() bool { return b.c.fault != 0 }

// TimeOut fails the call for want of an answer. If its route went down in the
// meantime, the SCP is not to blame.
func (b Books) TimeOut(waitingFor string) {
	b.address(b.c, b.c.peer)
	if why := b.host.RouteLost(b.c, &b.envelope); why != "" {
		b.fail(Fault{Cause: measure.LinkDown, What: why})
	} else {
		b.fail(Fault{Cause: measure.TssfTimeout, What: waitingFor})
	}
}

// EndedTooSoon fails a call whose dialogue the SCP has ended without instructing it.
func (b Books) EndedTooSoon() {
	b.fail(Fault{Cause: measure.ProtocolError, What: "dialogue ended with the call still waiting for instructions"})
}
