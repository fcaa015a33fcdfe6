package trace

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/tcap"
)

func itoa(n int32) string { return strconv.Itoa(int(n)) }

// Title is the message in one line: its type and what it carries.
func (m *Message) Title() string {
	var parts []string
	for i := range m.Components {
		parts = append(parts, m.Components[i].title())
	}
	title := m.TCAP.Type.String()
	switch {
	case m.Link != nil:
		return m.Link.Describe(m.SS7)
	case m.Management.Set:
		return fmt.Sprintf("%s (subsystem %d)", m.Management.V.Type, m.Management.V.SSN)
	case m.SCCP.Type.IsReturn():
		return fmt.Sprintf("%s: %s", m.carrier(), m.SCCP.Cause)
	case m.Err != nil && m.TCAP.Type == 0:
		return "undecodable"
	case m.TCAP.Type == 0 && len(parts) > 0:
		return strings.Join(parts, ", ")
	case m.TCAP.Type == tcap.Abort:
		parts = append(parts, m.abortReason())
	case len(parts) == 0:
		return title
	}
	return title + ": " + strings.Join(parts, ", ")
}

func (c *Component) title() string {
	switch {
	case c.Kind == tcap.Invoke && c.Name != "":
		return c.Name
	case c.Name == "":
		return c.Kind.String()
	}
	return c.Kind.String() + " " + c.Name
}

func (m *Message) abortReason() string {
	d := &m.TCAP.Dialogue
	reason, hasReason := camel.ParseAbortReason(d.UserInformation)
	switch {
	case m.TCAP.PAbort.Set:
		return "provider, " + m.TCAP.PAbort.V.String()
	case d.Refused:
		return d.Refusal()
	case d.FromProvider:
		return "provider"
	case hasReason:
		return "user, " + reason.String()
	}
	return "user"
}

// carrier names the SCCP or SUA message.
func (m *Message) carrier() string {
	switch {
	case !m.SUA:
		return m.SCCP.Type.String()
	case m.SCCP.Type.IsReturn():
		return "CLDR"
	}
	return "CLDT"
}

// Addressing says who sent the message to whom.
func (m *Message) Addressing() string {
	var parts []string
	switch {
	case m.SS7 != m3ua.ITU:
		parts = append(parts, fmt.Sprintf("%s from %s to %s (%s)", m.carrier(), m.Calling, m.Called, m.SS7))
	case m.SCCP.Type != 0:
		parts = append(parts, fmt.Sprintf("%s from %s to %s", m.carrier(), m.Calling, m.Called))
	}
	l := m.Label.V
	if m.Label.Set {
		line := fmt.Sprintf("OPC %s DPC %s NI %d SLS %d", m.SS7.Format(l.OPC), m.SS7.Format(l.DPC), l.NI, l.SLS)
		if m.NetworkAppearance.Set {
			line += fmt.Sprint(" NA ", m.NetworkAppearance.V)
		}
		parts = append(parts, line)
	}
	return strings.Join(parts, "\n")
}

// Details lists the transaction and the decoded parameters, folded to a width
// where that can be done.
func (m *Message) Details(width int) (lines []string) {
	if m.Management.Set {
		lines = append(lines, "affected point code "+m.SS7.Format(m.Management.V.PointCode))
	}
	var ids []string
	if t := m.TCAP.OTID; t.Len > 0 {
		ids = append(ids, "otid "+t.String())
	}
	if t := m.TCAP.DTID; t.Len > 0 {
		ids = append(ids, "dtid "+t.String())
	}
	if oid := m.TCAP.Dialogue.Context; oid != nil && m.Context != nil {
		ids = append(ids, fmt.Sprintf("%s (%s)", m.Context.Name, oid))
	}
	if len(ids) > 0 {
		lines = append(lines, strings.Join(ids, ", "))
	}
	if r := m.GPRSReference(); r != (camel.GPRSReference{}) {
		lines = append(lines, inline(ber.Describe(reflect.ValueOf(r)), false))
	}
	if m.Err != nil {
		lines = append(lines, "cannot decode: "+strings.ReplaceAll(m.Err.Error(), "\n", "; "))
	}
	for i := range m.Components {
		c := &m.Components[i]
		tree, _ := c.Tree()
		tree.Name = c.title()
		if c.ID.Set {
			tree.Name += " #" + itoa(int32(c.ID.V))
		}
		if c.Linked.Set {
			tree.Name += " linked to #" + itoa(int32(c.Linked.V))
		}
		lines = appendTree(lines, tree, "", width)
		if c.Err != nil {
			lines = append(lines, "  cannot decode: "+c.Err.Error())
		}
	}
	return lines
}

// appendTree puts a node on one line if it fits, and else opens it up.
func appendTree(lines []string, n ber.Node, indent string, width int) []string {
	name := n.Name
	if name == "" {
		name = "-"
	}
	line := strings.TrimRight(indent+name+" "+inline(n, false), " ")
	if len(line) <= width || len(n.Children) == 0 {
		return append(lines, line)
	}
	lines = append(lines, indent+name)
	for _, child := range n.Children {
		lines = appendTree(lines, child, indent+"  ", width)
	}
	return lines
}

// terse names say nothing that their values do not.
var terse = map[string]bool{"eventTypeBCSM": true, "monitorMode": true, "sendingSideID": true, "receivingSideID": true, "messageType": true}

func inline(n ber.Node, nested bool) string {
	if len(n.Children) == 0 {
		return n.Value
	}
	var parts []string
	for _, child := range n.Children {
		if terse[child.Name] {
			child.Name = ""
		}
		parts = append(parts, strings.TrimSpace(child.Name+" "+inline(child, true)))
	}
	text := strings.Join(parts, ", ")
	if !nested || len(parts) == 1 {
		return text
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// Text is the message in full.
func (m *Message) Text(width int) string {
	var b strings.Builder
	if m.Frame > 0 {
		fmt.Fprintf(&b, "frame %d  %s  ", m.Frame, m.At.UTC().Format("2006-01-02 15:04:05.000000"))
	}
	b.WriteString(m.Title())
	if m.Copy && m.Frame > 0 {
		b.WriteString("  (a copy)")
	}
	b.WriteString("\n")
	for _, line := range append(strings.FieldsFunc(m.Addressing(), func(r rune) bool { return r == '\n' }), m.Details(width-2)...) {
		b.WriteString("  " + line + "\n")
	}
	return b.String()
}
