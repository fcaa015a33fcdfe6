package bench

import (
	"reflect"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// cacheLine covers the pairs of lines that processors fetch together. What one
// core writes is kept this far from everything else, or the cores would spend
// their time taking the line from each other.
const cacheLine = 128

type padding [cacheLine]byte

// coder is the state of one core.
type coder struct {
	_                      padding
	values                 []camel.Value
	sccp                   sccp.Message
	called, calling        sccp.Address
	tcap                   tcap.Message
	component              tcap.Component
	components, inner, out []byte
	_                      padding
}

func newCoder(values []camel.Value) *coder {
	buffer := func() []byte { return make([]byte, cacheLine, 8<<10)[cacheLine:] } // longer than any SCCP message
	return &coder{values: values, components: buffer(), inner: buffer(), out: buffer()}
}

// newValue returns a value of the given pointer type, with cache lines of its own.
func newValue(t reflect.Type) camel.Value {
	pad := reflect.TypeFor[padding]()
	padded := reflect.StructOf([]reflect.StructField{{Name: "Before", Type: pad}, {Name: "Value", Type: t.Elem()}, {Name: "After", Type: pad}})
	return reflect.New(padded).Elem().Field(1).Addr().Interface().(camel.Value)
}

// decode reads a TCAP message and, if there are values, every parameter in it.
func (c *coder) decode(m *message, data []byte) bool {
	err := c.tcap.Parse(data)
	for i, rest := 0, c.tcap.Components; err == nil && len(rest) > 0; i++ {
		if rest, err = c.component.Parse(rest); err == nil && c.values != nil && m.parts[i].slot >= 0 {
			err = c.values[m.parts[i].slot].Parse(c.component.Parameter, m.version)
		}
	}
	return err == nil
}

// encode appends a TCAP message, with its parameters encoded from their values if there are values.
func (c *coder) encode(b []byte, m *message) []byte {
	c.components = c.components[:0]
	for i := range m.parts {
		switch p := &m.parts[i]; {
		case c.values == nil || p.slot < 0:
			c.components = p.Append(c.components)
		case p.Kind == tcap.Invoke && !p.Linked.Set:
			out, mark := tcap.OpenInvoke(c.components, p.ID.V, int8(p.Code))
			c.components = ber.Close(p.value.Append(out, m.version), mark)
		default:
			c.inner = p.value.Append(c.inner[:0], m.version)
			c.component, c.component.Parameter = p.Component, c.inner
			c.components = c.component.Append(c.components)
		}
	}
	c.tcap = m.decoded.TCAP
	c.tcap.Components = c.components
	return c.tcap.Append(b)
}

func (c *coder) decodeSCCP(payload []byte) bool {
	return c.sccp.Parse(payload) == nil && (len(c.sccp.Called) == 0 || c.called.Parse(c.sccp.Called) == nil && c.calling.Parse(c.sccp.Calling) == nil)
}
