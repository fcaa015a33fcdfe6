package node

import (
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// This file is what an entity asks of TCAP's component sublayer.

// op is the operation of the component in hand.
func (m *core) op() camel.Op { return m.context.Purpose.Op(m.component.Code) }

// reject refuses the component in hand (GSM 09.78 10.8.2).
func (m *core) reject(problem tcap.Problem, f Fault) {
	m.fail(f)
	m.refused = true
	m.writer.Reject(m.component.ID, problem)
}

// Parse decodes the argument of the component in hand, or rejects it.
func (tc TC) Parse(argument camel.Value) bool { return tc.parse(argument, tc.component.Parameter) }

func (tc TC) parse(argument camel.Value, encoded []byte) bool {
	err := argument.Parse(encoded, tc.typ.Version)
	if err != nil {
		tc.reject(tcap.MistypedParameter, Fault{Cause: measure.DecodeError, Op: tc.op().String(), What: err.Error()})
	}
	return err == nil
}

// generic is the parameter of taskRefused and systemFailure that says nothing more.
var generic = camel.ErrorReason{Reason: ber.Some(camel.Enum(0))}

// Refuse answers the operation in hand with an error. One that says that
// something is gone is no fault of the SCP's, if its message crossed our news of that.
func (tc TC) Refuse(code camel.ErrorCode) {
	tc.RefuseBecause(code, code == camel.UnexpectedComponentSequence || code == camel.UnknownLegID || code == camel.UnknownCSID || code == camel.UnknownPDPID)
}

// RefuseBecause is Refuse where the code alone does not say whether something is gone.
func (tc TC) RefuseBecause(code camel.ErrorCode, gone bool) {
	var parameter camel.Value
	if code == camel.TaskRefused || code == camel.SystemFailure {
		parameter = &generic
	}
	if !gone || !tc.turn.Books.Crossing() {
		tc.fail(Fault{Cause: measure.ProtocolError, Op: tc.op().String(), What: code.String()})
	}
	tc.Decline(code, parameter)
}

// Decline answers the operation in hand with an error, and blames nobody.
func (tc TC) Decline(code camel.ErrorCode, parameter camel.Value) {
	tc.refused = true
	tc.writer.Error(tc.typ.Version, tc.component.ID.V, code, parameter)
}

// Succeed answers the operation in hand with a result, which may be nil.
func (tc TC) Succeed(result camel.Value) {
	tc.writer.Result(tc.typ.Version, tc.component.ID.V, tc.op(), result)
}

// Allowed refuses the operation in hand unless the state is right for it.
func (tc TC) Allowed(right bool) bool {
	if !right {
		tc.Refuse(camel.UnexpectedComponentSequence)
	}
	return right
}

// Reject refuses the component in hand, and fails the call.
func (tc TC) Reject(problem tcap.Problem, f Fault) { tc.reject(problem, f) }

// Unrecognized rejects an operation that the entity does not have.
func (tc TC) Unrecognized() { tc.unrecognized() }

// InvokeID is that of the component in hand.
func (tc TC) InvokeID() tcap.InvokeID { return tc.component.ID.V }

// Parameter is its argument or result, still encoded. It may be empty.
func (tc TC) Parameter() []byte { return tc.component.Parameter }

// UserInformation is that of the message being received.
func (tc TC) UserInformation() []byte { return tc.userInformation }

// Receiving reports whether it is a message from the SCP, and not a timer, that is being acted on.
func (tc TC) Receiving() bool { return tc.receiving }

// Refused reports whether one of that message's operations has failed.
func (tc TC) Refused() bool { return tc.refused }

// OperationsAhead yields those that follow the one in hand, in its message.
func (tc TC) OperationsAhead(yield func(camel.Op) bool) {
	var c tcap.Component
	for rest := tc.ahead; len(rest) > 0; {
		var err error
		rest, err = c.Parse(rest)
		if err != nil || c.Kind == tcap.Invoke && !yield(tc.context.Purpose.Op(c.Code)) {
			return
		}
	}
}

// Invoke adds an operation to the next message.
func (tc TC) Invoke(op camel.Op, argument camel.Value) tcap.InvokeID {
	return tc.writer.Invoke(&tc.c.Dialogue, tc.typ.Version, op, argument)
}

// InvokeLinked adds one that is linked to the SCP's.
func (tc TC) InvokeLinked(to tcap.InvokeID, op camel.Op, argument camel.Value) {
	tc.writer.InvokeLinked(&tc.c.Dialogue, tc.typ.Version, to, op, argument)
}

// Result answers an earlier operation.
func (tc TC) Result(to tcap.InvokeID, op camel.Op, result camel.Value) {
	tc.writer.Result(tc.typ.Version, to, op, result)
}

// Error fails an earlier operation. The parameter may be nil.
func (tc TC) Error(to tcap.InvokeID, code camel.ErrorCode, parameter camel.Value) {
	tc.writer.Error(tc.typ.Version, to, code, parameter)
}

// Pending reports whether the next message has any components yet.
func (tc TC) Pending() bool { return tc.writer.Pending() > 0 }

// Discard drops them.
func (tc TC) Discard() { tc.writer.Discard() }
