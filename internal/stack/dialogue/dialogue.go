// Package dialogue is the TCAP transaction state that every emulated node
// keeps (Q.774), and a writer for the next message of a dialogue.
package dialogue

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/tcap"
)

// State is a transaction's state (Q.774 3.3.3.2).
type State uint8

// The states.
const (
	Idle     State = iota // nothing sent yet
	Sent                  // our Begin is unanswered
	Received              // the peer's Begin is unanswered
	Active
	Closed
)

// Dialogue is one side of a transaction.
type Dialogue struct {
	Local     uint32 // our transaction id, always four octets
	remote    uint32
	remoteLen uint8
	State     State
	invokeID  tcap.InvokeID // the last one used; it wraps
}

// Accept records the peer's transaction id, from its Begin or its first Continue.
func (d *Dialogue) Accept(m *tcap.Message) {
	d.remote, d.remoteLen, d.State = m.OTID.Value, m.OTID.Len, Active
	if m.Type == tcap.Begin {
		d.State = Received
	}
}

// Remote returns the peer's transaction id.
func (d *Dialogue) Remote() tcap.TID { return tcap.TID{Value: d.remote, Len: d.remoteLen} }

// Writer collects components and wraps them in a message. One serves any number
// of dialogues in turn. A message that it returns is valid until the next.
type Writer struct {
	// UserInformation goes into the next dialogue request or response.
	UserInformation []byte

	components, parameter, message []byte
}

// Pending is the length of the components collected.
func (w *Writer) Pending() int { return len(w.components) }

// Discard drops the components collected.
func (w *Writer) Discard() { w.components, w.UserInformation = w.components[:0], nil }

// Invoke adds an operation. Its argument may be nil.
func (w *Writer) Invoke(d *Dialogue, v camel.Version, op camel.Op, argument camel.Value) tcap.InvokeID {
	d.invokeID++
	b, mark := tcap.OpenInvoke(w.components, d.invokeID, int8(op.Code(v)))
	if argument != nil {
		b = argument.Append(b, v)
	}
	if !ber.CloseShort(b, mark) {
		b = ber.Close(b, mark)
	}
	w.components = b
	return d.invokeID
}

// InvokeLinked adds an operation that is linked to the peer's invoke.
func (w *Writer) InvokeLinked(d *Dialogue, v camel.Version, to tcap.InvokeID, op camel.Op, argument camel.Value) {
	d.invokeID++
	w.add(tcap.Component{Kind: tcap.Invoke, ID: ber.Some(d.invokeID), Linked: ber.Some(to), Code: op.Code(v)}, v, argument)
}

// Result answers the peer's invoke. The result may be nil.
func (w *Writer) Result(v camel.Version, to tcap.InvokeID, op camel.Op, result camel.Value) {
	w.add(tcap.Component{Kind: tcap.ReturnResult, ID: ber.Some(to), Code: op.Code(v)}, v, result)
}

// Error fails the peer's invoke. The parameter may be nil.
func (w *Writer) Error(v camel.Version, to tcap.InvokeID, code camel.ErrorCode, parameter camel.Value) {
	w.add(tcap.Component{Kind: tcap.ReturnError, ID: ber.Some(to), Code: code.Code()}, v, parameter)
}

// Reject refuses a component.
func (w *Writer) Reject(id ber.Opt[tcap.InvokeID], problem tcap.Problem) {
	w.add(tcap.Component{Kind: tcap.Reject, ID: id, Problem: problem}, 0, nil)
}

func (w *Writer) add(c tcap.Component, v camel.Version, parameter camel.Value) {
	if parameter != nil {
		w.parameter = parameter.Append(w.parameter[:0], v)
		c.Parameter = w.parameter
	}
	w.components = c.Append(w.components)
}

// Send returns the Begin or Continue that carries the collected components.
// The context goes into each side's first message.
func (w *Writer) Send(d *Dialogue, context ber.OID) []byte {
	var m tcap.Message
	m.Type, m.OTID, m.DTID = tcap.Continue, tcap.FullTID(d.Local), d.Remote()
	switch d.State {
	case Idle:
		m.Type, m.DTID, m.Dialogue.Kind, d.State = tcap.Begin, tcap.TID{}, tcap.DialogueRequest, Sent
	case Received:
		m.Dialogue.Kind, d.State = tcap.DialogueResponse, Active
	}
	return w.finish(&m, context)
}

// End closes the dialogue and returns the End that carries the collected
// components, or nil if the peer's transaction id is not known.
func (w *Writer) End(d *Dialogue, context ber.OID) []byte {
	m := tcap.Message{Type: tcap.End}
	if d.State == Received {
		m.Dialogue.Kind = tcap.DialogueResponse
	}
	return w.close(d, &m, context)
}

// Abort closes the dialogue and returns a user abort. Before the peer's first
// message an abort is local only, and the result is nil (GSM 09.78 10.2).
func (w *Writer) Abort(d *Dialogue, reason camel.AbortReason) []byte {
	w.Discard()
	w.parameter = reason.AppendUserInformation(w.parameter[:0])
	w.UserInformation = w.parameter
	return w.close(d, &tcap.Message{Type: tcap.Abort, Dialogue: tcap.Dialogue{Kind: tcap.DialogueAbort}}, nil)
}

func (w *Writer) close(d *Dialogue, m *tcap.Message, context ber.OID) []byte {
	known := d.State == Received || d.State == Active
	m.DTID, d.State = d.Remote(), Closed
	if !known {
		w.Discard()
		return nil
	}
	return w.finish(m, context)
}

// Refuse returns the abort for a Begin whose application context is not served.
func (w *Writer) Refuse(begin *tcap.Message) []byte {
	w.Discard()
	m := tcap.Message{Type: tcap.Abort, DTID: begin.OTID}
	if n := len(begin.Dialogue.Context); n > 0 && n <= tcap.MaxContextLen {
		m.Dialogue = tcap.Dialogue{Kind: tcap.DialogueResponse, Refused: true, Diagnostic: tcap.ContextNotSupported}
	}
	return w.finish(&m, begin.Dialogue.Context)
}

// ProviderAbort returns a P-Abort of the peer's transaction.
func (w *Writer) ProviderAbort(to tcap.TID, cause tcap.PAbortCause) []byte {
	w.Discard()
	return w.finish(&tcap.Message{Type: tcap.Abort, DTID: to, PAbort: ber.Some(cause)}, nil)
}

func (w *Writer) finish(m *tcap.Message, context ber.OID) []byte {
	m.Components, m.Dialogue.Context, m.Dialogue.UserInformation = w.components, context, w.UserInformation
	w.message = m.Append(w.message[:0])
	w.Discard()
	return w.message
}
