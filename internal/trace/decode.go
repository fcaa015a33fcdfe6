// Package trace decodes messages for people: as text, as JSON and as a ladder.
package trace

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// Message is a TCAP message with the layers below it, as far as they are known.
type Message struct {
	Frame           int          // in a capture
	Line            int          // in a text
	Link            m3ua.Message // set if it is M3UA management, and nothing else
	RoutingContext  ber.Opt[uint32]
	At              time.Time
	Label           ber.Opt[m3ua.Label]
	SCCP            sccp.Message // its Type is 0 if there was none
	Called, Calling sccp.Address
	Management      ber.Opt[sccp.Management] // instead of TCAP
	TCAP            tcap.Message
	Encoded         []byte         // the TCAP message
	Context         *camel.Context // nil if the dialogue's start was not seen
	Components      []Component
	Err             error
}

// Component is one of a message's components.
type Component struct {
	tcap.Component
	Name  string      // of the operation, error or problem
	Value camel.Value // nil if there is none, or it is not understood
	Err   error
}

// Tree is the component's parameter.
func (c *Component) Tree() (n ber.Node, ok bool) {
	switch {
	case c.Value != nil:
		return ber.Describe(reflect.ValueOf(c.Value)), true
	case len(c.Parameter) > 0:
		return ber.Node{Kind: ber.Record, Children: []ber.Node{{Name: "undecoded", Value: hex.EncodeToString(c.Parameter)}}}, true
	}
	return n, false
}

// Problem returns the first reason why part of the message could not be decoded, if any.
func (m *Message) Problem() error {
	err := m.Err
	for i := range m.Components {
		if c := &m.Components[i]; err == nil && c.Err != nil {
			err = ber.In(c.title(), c.Err)
		}
	}
	switch {
	case err != nil && m.Frame > 0:
		return fmt.Errorf("frame %d: %w", m.Frame, err)
	case err != nil && m.Line > 1:
		return fmt.Errorf("line %d: %w", m.Line, err)
	}
	return err
}

// maxDialogues bounds how many transactions a Decoder remembers: between this
// and twice as many of the latest.
const maxDialogues = 1 << 19

// end is one end of a transaction.
type end struct {
	id        tcap.TID
	pointCode m3ua.PointCode
}

// Decoder decodes messages in order. It joins segments, and remembers each
// dialogue's application context. The zero value is ready for use.
type Decoder struct {
	// Version is assumed where the context is unknown. With none, the latest
	// that fits is taken.
	Version camel.Version

	segments        sccp.Reassembler
	recent, earlier map[end]*camel.Context
}

// M3UA decodes a DATA message. Like Unit, it returns nil for a segment that is not the last.
func (d *Decoder) M3UA(m m3ua.Message) *Message {
	label, payload, err := m.Data()
	if err == nil && label.SI != m3ua.ServiceSCCP {
		err = errors.New("the payload is not SCCP")
	}
	if err != nil {
		return &Message{Err: err}
	}
	return d.Unit(&capture.Unit{Label: label, M3UA: m, SCCP: payload})
}

// Unit decodes an SCCP message. The result does not alias it.
func (d *Decoder) Unit(u *capture.Unit) *Message {
	m := &Message{Frame: u.Frame, At: u.At, Label: ber.Opt[m3ua.Label]{V: u.Label, Set: u.Label != m3ua.Label{}}}
	if u.M3UA != nil {
		m.RoutingContext.V, m.RoutingContext.Set = u.M3UA.Uint(m3ua.TagRoutingContext)
	}
	if m.Err = m.SCCP.Parse(bytes.Clone(u.SCCP)); m.Err != nil {
		m.SCCP = sccp.Message{}
		return m
	}
	m.Err = errors.Join(m.Called.Parse(m.SCCP.Called), m.Calling.Parse(m.SCCP.Calling))
	data := m.SCCP.Data
	if m.SCCP.Segment.Set && !m.SCCP.Type.IsReturn() {
		var whole bool
		if data, whole = d.segments.Add(time.Duration(u.At.UnixNano()), uint32(u.Label.OPC), &m.SCCP); !whole {
			return nil
		}
	}
	if m.Called.SSN == sccp.ManagementSSN {
		m.Management.V, m.Management.Set = sccp.ParseManagement(data)
		return m
	}
	d.tcap(m, data)
	return m
}

// TCAP decodes a message that has no layers below it.
func (d *Decoder) TCAP(data []byte) *Message {
	m := new(Message)
	d.tcap(m, data)
	return m
}

func (d *Decoder) tcap(m *Message, data []byte) {
	m.Encoded = data
	if err := m.TCAP.Parse(data); err != nil {
		if !m.SCCP.Type.IsReturn() { // a returned message may be cut short
			m.Err = ber.In("TCAP", err)
		}
		return
	}
	d.findContext(m)
	for rest := m.TCAP.Components; len(rest) > 0; {
		var c Component
		if rest, c.Err = c.Parse(rest); c.Err == nil {
			d.component(m, &c)
		}
		m.Components = append(m.Components, c)
	}
}

func (d *Decoder) findContext(m *Message) {
	from, to := end{m.TCAP.OTID, m.Label.V.OPC}, end{m.TCAP.DTID, m.Label.V.DPC}
	if oid := m.TCAP.Dialogue.Context; oid != nil {
		if m.Context = camel.FindContext(oid); m.Context == nil {
			m.Context = &camel.Context{OID: bytes.Clone(oid), Name: "unknown context"}
		}
	}
	for _, e := range [...]end{to, from} {
		if m.Context == nil && m.TCAP.Type != tcap.Begin {
			if m.Context = d.recent[e]; m.Context == nil {
				m.Context = d.earlier[e]
			}
		}
	}
	if m.Context != nil && from.id.Len > 0 {
		if d.recent == nil || len(d.recent) == maxDialogues {
			d.recent, d.earlier = map[end]*camel.Context{}, d.recent
		}
		d.recent[from] = m.Context
	}
}

func (d *Decoder) component(m *Message, c *Component) {
	if c.Kind == tcap.Reject {
		c.Name = c.Problem.String()
		return
	}
	var newValue func() camel.Value
	if c.Name, newValue = describe(m, c); newValue == nil || len(c.Parameter) == 0 {
		return
	}
	versions := []camel.Version{camel.V4, camel.V3, camel.V2}
	if m.Context != nil {
		versions = []camel.Version{m.Context.Version}
	} else if d.Version != 0 {
		versions = []camel.Version{d.Version}
	}
	for _, v := range versions {
		if value := newValue(); value != nil {
			if c.Err = value.Parse(c.Parameter, v); c.Err == nil {
				c.Value = value
				return
			}
		}
	}
}

// describe names a component's operation or error, and says how to decode its parameter.
func describe(m *Message, c *Component) (string, func() camel.Value) {
	purpose := camel.ForCall
	if m.Context != nil {
		purpose = m.Context.Purpose
	} else if m.Called.SSN == camel.HLRSSN || m.Calling.SSN == camel.HLRSSN {
		purpose = camel.ForUSSD // or any other of MAP's
	}
	op := purpose.Op(c.Code)
	operation, known := op.Lookup()
	switch foreign := m.Context != nil && m.Context.Version == 0; {
	case c.Kind != tcap.Invoke && c.Kind != tcap.ReturnError && len(c.Parameter) == 0:
		return "", nil
	case c.Kind == tcap.ReturnError && foreign:
		return "error " + itoa(c.Code), nil
	case c.Kind == tcap.ReturnError:
		return purpose.ErrorName(c.Code), purpose.ErrorCode(c.Code).NewParameter
	case foreign || !known:
		return "operation " + itoa(c.Code), nil
	case c.Kind == tcap.Invoke:
		return op.String(), operation.NewArgument
	}
	return op.String(), operation.NewResult
}
