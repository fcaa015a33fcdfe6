// Package trace decodes messages for people: as text, as JSON and as a ladder.
package trace

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"reflect"
	"time"

	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/trace/follow"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// Message is a TCAP message with the layers below it, as far as they are known.
type Message struct {
	Frame int          // in a capture
	Line  int          // in a text
	Link  m3ua.Message // set if it is M3UA management, and nothing else
	capture.Scope
	SUA             bool // it was SUA's; SCCP is its equal
	SS7             m3ua.Variant
	At              time.Time
	Label           ber.Opt[m3ua.Label]
	SCCP            sccp.Message // its Type is 0 if there was none
	Called, Calling sccp.Address
	Management      ber.Opt[sccp.Management] // instead of TCAP
	TCAP            tcap.Message
	Encoded         []byte           // the TCAP message
	Context         *camel.Context   // nil if the dialogue's start was not seen
	Dialogue        *follow.Dialogue // nil if it belongs to none
	Copy            bool             // it has been seen on another hop
	Components      []Component
	Err             error
}

// Component is one of a message's components.
type Component struct {
	tcap.Component
	Name    string      // of the operation, error or problem
	Value   camel.Value // nil if there is none, or it is not understood
	Unknown bool        // capload has no codec for the operation
	Err     error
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

// Decoder decodes messages in order. It joins segments, and follows each
// dialogue. The zero value is ready for use.
type Decoder struct {
	// Version is assumed where the context is unknown. With none, the latest
	// that fits is taken. One of INAP also applies to a context that is not known.
	Version camel.Version
	// Operation, if set, says that text holds bare arguments of it.
	Operation ber.Opt[camel.Op]
	// SS7, if set, is the variant of every message. Otherwise each is told by its look.
	SS7 ber.Opt[m3ua.Variant]
	// ByTime has Read give a capture's messages in order of time, and not of frames.
	ByTime bool

	Dialogues follow.Tracker

	segments sccp.Reassembler
	variants map[relation]m3ua.Variant
	counts   counts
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
	return d.Unit(&capture.Unit{Label: label, Scope: capture.ScopeOf(m), SCCP: payload})
}

// Unit decodes an SCCP message. The result does not alias it.
func (d *Decoder) Unit(u *capture.Unit) *Message {
	m := &Message{Frame: u.Frame, At: u.At, Scope: u.Scope, SUA: u.SUA, Label: ber.Opt[m3ua.Label]{V: u.Label, Set: u.Label != m3ua.Label{}}}
	if m.Err = m.SCCP.Parse(bytes.Clone(u.SCCP)); m.Err != nil {
		m.SCCP = sccp.Message{}
		return m
	}
	m.Err = errors.Join(d.addresses(m, u))
	data, hop := m.SCCP.Data, hopOf(u, &m.SCCP)
	if m.SCCP.Segment.Set && !m.SCCP.Type.IsReturn() {
		var whole bool
		data, whole = d.segments.Add(time.Duration(u.At.UnixNano()), hop, &m.SCCP)
		d.counts.segment(m.SCCP.Segment.V, whole)
		if !whole {
			return nil
		}
	}
	switch {
	case m.Called.SSN == sccp.ManagementSSN:
		m.Management.V, m.Management.Set = sccp.ParseManagement(m.SS7, data)
	case len(data) > 0 || !m.SCCP.Type.IsReturn():
		d.tcap(m, data, hop)
	}
	return m
}

// hopOf sums up what an STP may change when it relays a message.
func hopOf(u *capture.Unit, m *sccp.Message) uint32 {
	b := make([]byte, 0, 64)
	for _, v := range [...]uint32{uint32(u.Path), uint32(u.Label.OPC), uint32(u.Label.DPC)} {
		b = binary.BigEndian.AppendUint32(b, v)
	}
	return crc32.ChecksumIEEE(append(append(b, m.Called...), m.Calling...))
}

// TCAP decodes a message that has no layers below it.
func (d *Decoder) TCAP(data []byte) *Message {
	m := new(Message)
	d.tcap(m, data, 0)
	return m
}

var errANSITCAP = errors.New("it is ANSI TCAP (T1.114), which CAP does not use and capload does not read")

func isANSITCAP(b []byte) bool {
	const unidirectional, lastConversation, abort = 0xe1, 0xe6, 0xf6
	return len(b) > 0 && (b[0] >= unidirectional && b[0] <= lastConversation || b[0] == abort)
}

func (d *Decoder) tcap(m *Message, data []byte, hop uint32) {
	m.Encoded = data
	if isANSITCAP(data) {
		m.Err = errANSITCAP
		return
	}
	if err := m.TCAP.Parse(data); err != nil {
		if !m.SCCP.Type.IsReturn() { // a returned message may be cut short
			m.Err = ber.In("TCAP", err)
		}
		return
	}
	if m.TCAP.Type != tcap.Unidirectional && !m.SCCP.Type.IsReturn() {
		from, to := follow.NodeOf(&m.Calling, m.Label.V.OPC), follow.NodeOf(&m.Called, m.Label.V.DPC)
		m.Dialogue, m.Copy = d.Dialogues.Add(&follow.Sighting{At: m.At, Hop: hop, From: from, To: to, TCAP: &m.TCAP, Encoded: data})
	}
	d.findContext(m)
	if _, err := camel.FindGPRSReference(m.TCAP.Dialogue.UserInformation); err != nil {
		m.Err = errors.Join(m.Err, ber.In("GPRS reference number", err))
	}
	d.components(m, m.TCAP.Components)
	for i := range m.Components {
		if c := &m.Components[i]; m.Dialogue != nil && !m.Copy && c.Kind == tcap.Invoke && !c.Unknown {
			d.Dialogues.Invoked(m.Dialogue, m.Op(c), c.Value)
		}
	}
}

// Op returns the operation of one of the message's components.
func (m *Message) Op(c *Component) camel.Op { return m.purpose().Op(c.Code) }

// GPRSReference is the one that the message carries. It is empty if there is none, or if Err tells of it.
func (m *Message) GPRSReference() camel.GPRSReference {
	reference, _ := camel.FindGPRSReference(m.TCAP.Dialogue.UserInformation)
	return reference
}

func (d *Decoder) findContext(m *Message) {
	switch {
	case m.TCAP.Dialogue.Context != nil:
		m.Context = d.contextNamed(m)
	case m.Dialogue != nil && m.Dialogue.Context != nil:
		m.Context = m.Dialogue.Context
	default:
		m.Context = d.guessContext(m)
	}
	if m.Dialogue != nil {
		m.Dialogue.Context = m.Context
	}
}

func (d *Decoder) components(m *Message, encoded []byte) {
	for len(encoded) > 0 {
		var c Component
		encoded, c.Err = c.Parse(encoded)
		switch {
		case c.Err != nil:
		case c.Kind == tcap.Reject:
			c.Name = c.Problem.String()
		default:
			d.parameter(m, &c, describe(m, &c))
		}
		m.Components = append(m.Components, c)
	}
}

func (d *Decoder) parameter(m *Message, c *Component, newValue func() camel.Value) {
	if newValue == nil || len(c.Parameter) == 0 {
		return
	}
	versions := []camel.Version{camel.V4, camel.V3, camel.V2, camel.CS2}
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
