package tcap

import "github.com/capload/capload/internal/wire/ber"

// Kind is a component type, valued as its tag (Q.773 table 19).
type Kind uint8

// The component types.
const (
	Invoke              Kind = 0xa1
	ReturnResult        Kind = 0xa2
	ReturnError         Kind = 0xa3
	Reject              Kind = 0xa4
	ReturnResultNotLast Kind = 0xa7
)

func (k Kind) String() string {
	if k == ReturnResultNotLast {
		return "returnResultNotLast"
	}
	return name(uint8(k-Invoke), "invoke", "returnResult", "returnError", "reject")
}

// InvokeID ties an answer to its invoke.
type InvokeID int8

// Problem says why a component was rejected: the problem type in the high
// byte, and its code in the low one (Q.773 tables 25 to 29).
type Problem uint16

// The problems that capload reports.
const (
	UnrecognizedComponent    Problem = 0x000
	MistypedComponent        Problem = 0x001
	BadlyStructuredComponent Problem = 0x002
	DuplicateInvokeID        Problem = 0x100
	UnrecognizedOperation    Problem = 0x101
	MistypedParameter        Problem = 0x102
	ReturnResultUnexpected   Problem = 0x201
	MistypedResult           Problem = 0x202
)

func (p Problem) String() string {
	code := uint8(p)
	switch p >> 8 {
	case 0:
		return name(code, "unrecognizedComponent", "mistypedComponent", "badlyStructuredComponent")
	case 1:
		return name(code, "duplicateInvokeID", "unrecognizedOperation", "mistypedParameter", "resourceLimitation",
			"initiatingRelease", "unrecognizedLinkedID", "linkedResponseUnexpected", "unexpectedLinkedOperation")
	case 2:
		return name(code, "result: unrecognizedInvokeID", "returnResultUnexpected", "result: mistypedParameter")
	default:
		return name(code, "error: unrecognizedInvokeID", "returnErrorUnexpected", "unrecognizedError",
			"unexpectedError", "error: mistypedParameter")
	}
}

// Error lets a Problem be what Parse returns, ready for the Reject.
func (p Problem) Error() string { return p.String() }

// GlobalCode stands for an operation or error code given as an object
// identifier. Neither CAP nor MAP has any.
const GlobalCode = -1

// Component is one operation, result, error or reject.
type Component struct {
	Kind      Kind
	ID        ber.Opt[InvokeID] // absent only from a Reject, where it was not derivable
	Linked    ber.Opt[InvokeID] // Invoke
	Problem   Problem           // Reject
	Code      int32             // the operation or error; a result without a parameter has none
	Parameter []byte            // one whole element, or empty
}

const (
	tagLinkedID = 0x80
	tagProblem  = 0x80 // plus the problem type
)

// Parse replaces c with the first component in b and returns the others. An
// error is a Problem; c.ID is then set if it could be read.
func (c *Component) Parse(b []byte) (rest []byte, err error) {
	*c = Component{}
	tag, b, rest := ber.Next(b)
	if tag == 0 {
		return nil, BadlyStructuredComponent
	}
	c.Kind = Kind(tag)
	if (tag < ber.Tag(Invoke) || tag > ber.Tag(Reject)) && tag != ber.Tag(ReturnResultNotLast) {
		return rest, UnrecognizedComponent
	}
	// Nearly all are an Invoke whose id and operation take one octet each.
	if c.Kind == Invoke && len(b) >= 6 && string(b[:2]) == "\x02\x01" && string(b[3:5]) == "\x02\x01" {
		c.ID, c.Code, c.Parameter = ber.Some(InvokeID(b[2])), int32(int8(b[5])), b[6:]
		return rest, nil
	}
	tag, content, b := ber.Next(b)
	if tag == ber.TagInteger {
		c.ID.V, c.ID.Set = parseInvokeID(content)
	}
	if !c.ID.Set && (c.Kind != Reject || tag != ber.TagNull) || !c.parseBody(b) {
		return rest, MistypedComponent
	}
	return rest, nil
}

// parseInvokeID also accepts 128 to 255, from stacks that count in an unsigned octet.
func parseInvokeID(content []byte) (InvokeID, bool) {
	id, ok := ber.Int[int32](content)
	return InvokeID(id), ok && id >= -128 && id <= 255
}

func (c *Component) parseBody(b []byte) (ok bool) {
	tag, content, rest := ber.Next(b)
	switch c.Kind {
	case Reject:
		code, ok := ber.Int[uint8](content)
		c.Problem = Problem(tag&3)<<8 | Problem(code)
		return ok && tag&^3 == tagProblem
	case ReturnResult, ReturnResultNotLast:
		if len(b) == 0 {
			return true
		}
		if tag != ber.TagSequence {
			return false
		}
		tag, content, rest = ber.Next(content)
	case Invoke:
		if tag == tagLinkedID {
			c.Linked.V, c.Linked.Set = parseInvokeID(content)
			tag, content, rest = ber.Next(rest)
		}
	}
	c.Parameter = rest
	if tag == ber.TagOID {
		c.Code = GlobalCode
		return true
	}
	c.Code, ok = ber.Int[int32](content)
	return ok && tag == ber.TagInteger
}

// OpenInvoke appends the start of an Invoke. The caller appends the argument,
// if any, and calls ber.Close with mark; this spares a copy of the argument. Every
// operation code of CAP and MAP fits in one octet.
func OpenInvoke(b []byte, id InvokeID, code int8) (out []byte, mark int) {
	return append(b, byte(Invoke), 0, byte(ber.TagInteger), 1, byte(id), byte(ber.TagInteger), 1, byte(code)), len(b) + 2
}

// Append appends the encoding of c.
func (c *Component) Append(b []byte) []byte {
	b = append(b, byte(c.Kind), 0)
	mark := len(b)
	if c.ID.Set {
		b = append(b, byte(ber.TagInteger), 1, byte(c.ID.V))
	} else {
		b = append(b, byte(ber.TagNull), 0)
	}
	if c.Linked.Set {
		b = append(b, tagLinkedID, 1, byte(c.Linked.V))
	}
	switch {
	case c.Kind == Reject:
		b = ber.AppendInt(append(b, tagProblem+byte(c.Problem>>8)), int64(uint8(c.Problem)))
	case c.Kind == Invoke || c.Kind == ReturnError:
		b = c.appendCodeAndParameter(b)
	case len(c.Parameter) > 0:
		b = append(b, byte(ber.TagSequence), 0)
		result := len(b)
		b = ber.Close(c.appendCodeAndParameter(b), result)
	}
	return ber.Close(b, mark)
}

func (c *Component) appendCodeAndParameter(b []byte) []byte {
	return append(ber.AppendInt(append(b, byte(ber.TagInteger)), int64(c.Code)), c.Parameter...)
}
