package node

import (
	"fmt"
	"strings"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/tcap"
)

// fault is a failure in parts. It is spelled out only the first time it is
// seen, so that a flood of failures allocates nothing.
type fault struct {
	cause  measure.Cause
	op     string // the operation that was at fault, if any
	what   string
	digits number.Digits
	code   ber.Opt[int32]
	tenths camel.Tenths
	why    string
}

func (f fault) failure() measure.Failure {
	var detail strings.Builder
	if f.op != "" {
		detail.WriteString(f.op + ": ")
	}
	detail.WriteString(f.what)
	if f.digits.Len() > 0 {
		detail.WriteString(" " + number.ISUP.Format(f.digits))
	}
	if f.code.Set {
		fmt.Fprint(&detail, " ", f.code.V)
	}
	if f.tenths > 0 {
		fmt.Fprint(&detail, " ", f.tenths)
	}
	if f.why != "" {
		detail.WriteString(" " + f.why)
	}
	return measure.Failure{Cause: f.cause, Detail: detail.String()}
}

// faultID is an index into a faultTable, plus one.
type faultID uint8

// maxFaults bounds the details that a worker tells apart. It leaves room for
// one catch-all for each cause.
const maxFaults = 200

type faultTable struct {
	index    map[fault]faultID
	failures []measure.Failure
}

func (t *faultTable) intern(f fault) faultID {
	id, known := t.index[f]
	if !known && len(t.failures) >= maxFaults {
		f = fault{cause: f.cause, what: measure.OtherDetail}
		id, known = t.index[f]
	}
	if !known {
		if t.index == nil {
			t.index = map[fault]faultID{}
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
func (m *Machine) fail(f fault) {
	if m.c.fault == 0 {
		m.c.fault = m.faults.intern(f)
		m.host.Failing(m.c, m.faults.failure(m.c.fault))
	}
}

// op is the operation of the component in hand.
func (m *Machine) op() camel.Op { return m.context.Purpose.Op(m.component.Code) }

// reject refuses the component in hand (GSM 09.78 10.8.2).
func (m *Machine) reject(problem tcap.Problem, f fault) {
	m.fail(f)
	m.refused = true
	m.writer.Reject(m.component.ID, problem)
}

// parse decodes the argument of the component in hand, or rejects it.
func (m *Machine) parse(argument camel.Value) bool {
	err := argument.Parse(m.component.Parameter, m.typ.Version)
	if err != nil {
		m.reject(tcap.MistypedParameter, fault{cause: measure.DecodeError, op: m.op().String(), what: err.Error()})
	}
	return err == nil
}

// generic is the parameter of taskRefused and systemFailure that says nothing more.
var generic = camel.ErrorReason{Reason: ber.Some(camel.Enum(0))}

// refuse answers the operation in hand with an error. One that says that
// something is gone is no fault of the SCP's, if its message crossed our news of that.
func (m *Machine) refuse(code camel.ErrorCode) {
	m.refuseBecause(code, code == camel.UnexpectedComponentSequence || code == camel.UnknownLegID || code == camel.UnknownCSID || code == camel.UnknownPDPID)
}

func (m *Machine) refuseBecause(code camel.ErrorCode, gone bool) {
	var parameter camel.Value
	if code == camel.TaskRefused || code == camel.SystemFailure {
		parameter = &generic
	}
	if !gone || !m.crossing() {
		m.fail(fault{cause: measure.ProtocolError, op: m.op().String(), what: code.String()})
	}
	m.decline(code, parameter)
}

// decline answers the operation in hand with an error, and blames nobody.
func (m *Machine) decline(code camel.ErrorCode, parameter camel.Value) {
	m.refused = true
	m.writer.Error(m.typ.Version, m.component.ID.V, code, parameter)
}

// succeed answers the operation in hand with a result, which may be nil.
func (m *Machine) succeed(result camel.Value) {
	m.writer.Result(m.typ.Version, m.component.ID.V, m.op(), result)
}
