package trace

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

type jsonMessage struct {
	Frame      int             `json:"frame,omitempty"`
	Time       time.Time       `json:"time,omitzero"`
	MTP3       *jsonLabel      `json:"mtp3,omitempty"`
	SCCP       *jsonSCCP       `json:"sccp,omitempty"`
	Type       string          `json:"type,omitempty"`
	OTID       string          `json:"otid,omitempty"`
	DTID       string          `json:"dtid,omitempty"`
	Context    string          `json:"context,omitempty"`
	Protocol   string          `json:"protocol,omitempty"`
	Copy       bool            `json:"copy,omitempty"`
	CAP        int             `json:"cap,omitempty"`
	INAP       string          `json:"inap,omitempty"`
	Abort      string          `json:"abort,omitempty"`
	Components []jsonComponent `json:"components"`
	Error      string          `json:"error,omitempty"`
}

type jsonLabel struct {
	OPC uint32  `json:"opc"`
	DPC uint32  `json:"dpc"`
	NI  uint8   `json:"ni"`
	SLS uint8   `json:"sls"`
	NA  *uint32 `json:"na,omitempty"`
}

type jsonSCCP struct {
	Type        string       `json:"type"`
	Called      jsonAddress  `json:"called"`
	Calling     jsonAddress  `json:"calling"`
	SS7         m3ua.Variant `json:"ss7,omitempty"`
	ANSI        bool         `json:"ansi,omitempty"`
	ReturnCause string       `json:"return_cause,omitempty"`
}

type jsonAddress struct {
	RouteOn string `json:"route_on"`
	GT      string `json:"gt,omitempty"`
	PC      uint32 `json:"pc,omitempty"`
	SSN     uint8  `json:"ssn,omitempty"`
}

type jsonComponent struct {
	Type      string    `json:"type"`
	InvokeID  *int8     `json:"invoke_id,omitempty"`
	LinkedID  *int8     `json:"linked_id,omitempty"`
	Name      string    `json:"name,omitempty"`
	Code      *int32    `json:"code,omitempty"`
	Parameter *jsonNode `json:"parameter,omitempty"`
	Error     string    `json:"error,omitempty"`
}

// jsonNode keeps a record's members in the order of the standard.
type jsonNode ber.Node

func (n jsonNode) MarshalJSON() ([]byte, error) {
	switch n.Kind {
	case ber.Text:
		return json.Marshal(n.Value)
	case ber.Literal:
		return []byte(n.Value), nil
	}
	parts := make([]string, len(n.Children))
	for i, child := range n.Children {
		value, err := jsonNode(child).MarshalJSON()
		if err != nil {
			return nil, err
		}
		parts[i] = string(value)
		if n.Kind == ber.Record {
			parts[i] = `"` + child.Name + `":` + parts[i] // names are the standard's, and plain
		}
	}
	if n.Kind == ber.Record {
		return []byte("{" + strings.Join(parts, ",") + "}"), nil
	}
	return []byte("[" + strings.Join(parts, ",") + "]"), nil
}

func addressJSON(a sccp.Address) jsonAddress {
	return jsonAddress{map[bool]string{true: "ssn", false: "gt"}[a.RouteOnSSN], a.GT.Digits.String(), uint32(a.PointCode.V), uint8(a.SSN)}
}

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

// MarshalJSON writes the message on one line.
func (m *Message) MarshalJSON() ([]byte, error) {
	t := &m.TCAP
	out := jsonMessage{Frame: m.Frame, Copy: m.Copy && m.Frame > 0, OTID: t.OTID.String(), DTID: t.DTID.String(), Components: []jsonComponent{}, Error: errorText(m.Err)}
	if year := m.At.Year(); year >= 0 && year <= 9999 {
		out.Time = m.At.UTC()
	}
	l := m.Label.V
	if m.Label.Set {
		out.MTP3 = &jsonLabel{uint32(l.OPC), uint32(l.DPC), l.NI, l.SLS, nil}
		if m.NetworkAppearance.Set {
			out.MTP3.NA = &m.NetworkAppearance.V
		}
	}
	if m.SCCP.Type != 0 {
		out.SCCP = &jsonSCCP{Type: m.carrier(), SS7: m.SS7, ANSI: m.SS7 == m3ua.ANSI, Called: addressJSON(m.Called), Calling: addressJSON(m.Calling)}
		if m.SCCP.Type.IsReturn() {
			out.SCCP.ReturnCause = m.SCCP.Cause.String()
		}
	}
	if t.Type != 0 {
		out.Type = strings.ToLower(t.Type.String())
	}
	if t.Type == tcap.Abort {
		out.Abort = m.abortReason()
	}
	if m.Context != nil {
		out.Context, out.Protocol = m.Context.OID.String(), m.Protocol()
		switch v := m.Context.Version; {
		case camel.IsINAP(v):
			out.INAP = "cs" + itoa(int32(v-camel.CS1+1))
		case !m.Context.Purpose.IsMAP():
			out.CAP = int(v)
		}
	}
	for i := range m.Components {
		out.Components = append(out.Components, m.Components[i].json())
	}
	return json.Marshal(out)
}

func (c *Component) json() jsonComponent {
	out := jsonComponent{Type: c.Kind.String(), Name: c.Name, Error: errorText(c.Err)}
	if c.ID.Set {
		out.InvokeID = new(int8(c.ID.V))
	}
	if c.Linked.Set {
		out.LinkedID = new(int8(c.Linked.V))
	}
	if c.Name != "" && c.Kind != tcap.Reject {
		out.Code = &c.Code
	}
	if tree, ok := c.Tree(); ok {
		out.Parameter = new(jsonNode(tree))
	}
	return out
}
