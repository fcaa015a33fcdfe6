package trace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// A context of version 0 is one whose operations capload does not decode.

// The contexts of dialogues that name none.
var (
	anyMAP  = &camel.Context{Purpose: camel.ForUSSD, Version: camel.V4, Name: "MAP"} // with the few operations that capload knows
	anyINAP = &camel.Context{Version: camel.CS2, Name: "INAP"}                       // CS-2 has all of CS-1
)

// mapContexts names those that share links with CAP (TS 29.002 17.3.3).
var mapContexts = map[byte]string{
	1: "location update", 2: "location cancellation", 3: "roaming number enquiry", 5: "location retrieval", 13: "equipment management",
	14: "authentication", 16: "subscriber data management", 18: "supplementary services", 19: "USSD", 20: "short message gateway",
	21: "short message MO relay", 23: "short message alert", 25: "short message MT relay", 27: "purging", 28: "subscriber information enquiry",
	29: "any time interrogation", 32: "GPRS location update",
}

const unknownContext = "unknown context"

// contextNamed knows other protocols by the start of their object identifiers.
func (d *Decoder) contextNamed(m *Message) *camel.Context {
	oid := m.TCAP.Dialogue.Context
	if known := camel.FindContext(oid); known != nil {
		return known
	}
	const firstCAP, lastCAP = 50, 52
	c := &camel.Context{OID: bytes.Clone(oid), Name: unknownContext}
	switch name := oid.String(); {
	case strings.HasPrefix(name, "0.4.0.0.1.0.") && len(oid) == 7 && (oid[5] < firstCAP || oid[5] > lastCAP):
		c.Name, c.Purpose = strings.TrimSpace(fmt.Sprintf("MAP v%d %s", oid[6], mapContexts[oid[5]])), camel.ForUSSD
	case strings.HasPrefix(name, "0.4.0.1.1.1."), strings.HasPrefix(name, "0.0.17.1218."):
		c.Name, c.Version = "INAP CS-1", camel.CS1
	case strings.HasPrefix(name, "0.4.0.1.1.20."), strings.HasPrefix(name, "0.0.17.1228."):
		c.Name, c.Version = "INAP CS-2", camel.CS2
	case strings.HasPrefix(name, "0.4.0.1.1."), strings.HasPrefix(name, "0.0.17.1238."), strings.HasPrefix(name, "0.0.17.1248."):
		c.Name, c.Version = "INAP", camel.CS2
	case m.Dialogue != nil && m.Dialogue.Context != nil && bytes.Equal(m.Dialogue.Context.OID, oid):
		return m.Dialogue.Context
	case camel.IsINAP(d.Version):
		c.Name, c.Version = "taken as "+camel.VersionName(d.Version), d.Version
	default:
		if v, ok := looksLikeINAP(m); ok {
			c.Name, c.Version = "looks like "+camel.VersionName(v), v
		}
	}
	return c
}

// looksLikeINAP goes by an InitialDP that decodes, or else by the subsystem.
// It returns the first capability set that has all of the InitialDP.
func looksLikeINAP(m *Message) (camel.Version, bool) {
	var first tcap.Component
	var arg camel.InitialDPArg
	_, err := first.Parse(m.TCAP.Components)
	if err != nil || m.TCAP.Type != tcap.Begin || first.Kind != tcap.Invoke || first.Code != int32(camel.InitialDP) || arg.Parse(first.Parameter, camel.CS2) != nil {
		return camel.CS2, slices.Contains(inapSubsystems, m.Called.SSN)
	}
	if len(arg.Append(nil, camel.CS1)) == len(arg.Append(nil, camel.CS2)) {
		return camel.CS1, true
	}
	return camel.CS2, true
}

// The subsystems of MAP (TS 23.003 clause 8), and those that INAP is usually given.
var (
	mapSubsystems  = []sccp.SSN{5, 6, 7, 8, 9, 10, 145, 147, 148, 149, 150}
	inapSubsystems = []sccp.SSN{12, 241}
)

// capOpeners is the operations that a CAP Begin can start with, GPRS's apart.
var capOpeners = []camel.Op{camel.InitialDP, camel.AssistRequestInstructions, camel.InitiateCallAttempt, camel.InitialDPSMS}

// guessContext is for a dialogue that names none: MAP v1, much INAP, or one
// whose start is missing. It returns nil for what may be CAP.
func (d *Decoder) guessContext(m *Message) *camel.Context {
	called, calling, begins := m.Called.SSN, m.Calling.SSN, m.TCAP.Type == tcap.Begin
	var first tcap.Component
	_, err := first.Parse(m.TCAP.Components)
	op := camel.ForCall.Op(first.Code)
	switch operation, _ := op.Lookup(); {
	case camel.IsINAP(d.Version):
		return &camel.Context{Version: d.Version, Name: camel.VersionName(d.Version)}
	case called == camel.SSN || calling == camel.SSN:
		return nil
	case called == camel.HLRSSN || calling == camel.HLRSSN:
		return anyMAP
	case d.Version != 0 && !begins:
		return nil
	case slices.Contains(inapSubsystems, called):
		return anyINAP
	case begins && err == nil && op == camel.InitialDP: // MAP has no operation 0
		return nil
	case slices.Contains(mapSubsystems, called) && (calling == 0 || slices.Contains(mapSubsystems, calling)):
		return anyMAP
	case begins && err == nil && !slices.Contains(capOpeners, op) && operation.Purpose != camel.ForGPRS:
		return anyMAP
	}
	return nil
}

// Protocol names what the message carries, such as MAP or INAP.
func (m *Message) Protocol() string {
	switch c := m.Context; {
	case c != nil && camel.IsINAP(c.Version):
		return "INAP"
	case c == nil || c.Version != 0 && !c.Purpose.IsMAP():
		return "CAP"
	case c.Purpose.IsMAP():
		return "MAP"
	case c.Name == unknownContext:
		return "context " + c.OID.String()
	default:
		return c.Name
	}
}

// Understood reports whether every operation in the message is one that capload decodes.
func (m *Message) Understood() bool {
	return (m.Context == nil || m.Context.Version != 0) && !slices.ContainsFunc(m.Components, func(c Component) bool { return c.Unknown })
}

func (m *Message) purpose() camel.Purpose {
	if m.Context == nil {
		return camel.ForCall
	}
	return m.Context.Purpose
}

// describe names a component's operation or error, and says how to decode its parameter.
func describe(m *Message, c *Component) (newValue func() camel.Value) {
	purpose, foreign := m.purpose(), m.Context != nil && m.Context.Version == 0
	op := purpose.Op(c.Code)
	operation, known := op.Lookup()
	var protocol string
	if purpose.IsMAP() || foreign && m.Context.Name != unknownContext {
		protocol = m.Protocol() + " "
	}
	switch {
	case c.Kind != tcap.Invoke && c.Kind != tcap.ReturnError && len(c.Parameter) == 0:
	case c.Kind == tcap.ReturnError && foreign:
		c.Name, c.Unknown = protocol+"error "+itoa(c.Code), true
	case c.Kind == tcap.ReturnError:
		c.Name, newValue = purpose.ErrorName(c.Code), purpose.ErrorCode(c.Code).NewParameter
	case m.Protocol() == "INAP" && (!op.In(camel.CS2) || op.Code(camel.CS2) != c.Code):
		c.Name, c.Unknown = m.Context.OpName(c.Code), true
		if c.Name == itoa(c.Code) {
			c.Name = "INAP operation " + c.Name
		}
	case foreign || !known:
		c.Name, c.Unknown = protocol+"operation "+itoa(c.Code), true
	case c.Kind == tcap.Invoke:
		c.Name, newValue = op.String(), operation.NewArgument
	default:
		c.Name, newValue = op.String(), operation.NewResult
	}
	return newValue
}
