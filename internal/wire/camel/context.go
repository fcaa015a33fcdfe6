package camel

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/capload/capload/internal/wire/ber"
)

// Purpose is what a dialogue is for, whatever its version.
type Purpose uint8

// The purposes. From ForInterrogation on, they are MAP's.
const (
	ForCall    Purpose = iota
	ForSCFCall         // a call that the gsmSCF initiates
	ForAssist
	ForSRF
	ForSMS
	ForGPRS
	ForSCFGPRS           // a TCAP dialogue that the gsmSCF opens within a GPRS dialogue
	ForTrafficManagement // CallGap outside any call, in INAP
	ForServiceManagement
	ForFilteringResponse
	ForInterrogation
	ForModification
	ForUSSD
)

// Context is an application context.
type Context struct {
	OID     ber.OID
	Purpose Purpose
	Version Version // for MAP, that of the CAP whose shared types it has
	Name    string
}

func context(p Purpose, v Version, name string, a, b, c byte) *Context {
	return &Context{ber.OID{0x04, 0x00, 0x00, 0x01, a, b, c}, p, v, name}
}

// ofINAP makes the contexts of both capability sets, from the last arcs of their names.
func ofINAP(p Purpose, name string, cs1, cs2 byte) []*Context {
	return []*Context{
		{ber.OID{0x04, 0x00, 0x01, 0x01, 1, cs1, 0}, p, CS1, VersionName(CS1) + " " + name},
		{ber.OID{0x04, 0x00, 0x01, 0x01, 20, 3, cs2}, p, CS2, VersionName(CS2) + " " + name},
	}
}

// contexts has the commonest first.
var contexts = slices.Concat(capContexts,
	ofINAP(ForCall, "call", 0, 4), ofINAP(ForAssist, "assist", 1, 6),
	ofINAP(ForTrafficManagement, "traffic management", 4, 10), ofINAP(ForServiceManagement, "service management", 5, 11),
	ofINAP(ForFilteringResponse, "service management, from the SSF", 6, 7),
	[]*Context{
		context(ForCall, V1, "CAP v1 call", 0, 50, 0),
		{ber.OID{0x04, 0x00, 0x01, 0x01, 1, 2, 0}, ForSRF, CS1, "INAP CS-1 intelligent peripheral"},
		{ber.OID{0x00, 0x11, 0x89, 0x4c, 2, 3, 14}, ForSRF, CS2, "INAP CS-2 intelligent peripheral"}, // ETSI keeps ITU-T's
	})

var capContexts = []*Context{
	context(ForCall, V2, "CAP v2 call", 0, 50, 1), context(ForCall, V3, "CAP v3 call", 21, 3, 4), context(ForCall, V4, "CAP v4 call", 23, 3, 4),
	context(ForSCFCall, V4, "CAP v4 gsmSCF-initiated call", 23, 3, 8),
	context(ForAssist, V2, "CAP v2 assist", 0, 51, 1), context(ForAssist, V3, "CAP v3 assist", 21, 3, 6), context(ForAssist, V4, "CAP v4 assist", 23, 3, 6),
	context(ForSRF, V2, "CAP v2 gsmSRF", 0, 52, 1), context(ForSRF, V3, "CAP v3 gsmSRF", 20, 3, 14), context(ForSRF, V4, "CAP v4 gsmSRF", 22, 3, 14),
	context(ForSMS, V3, "CAP v3 SMS", 21, 3, 61), context(ForSMS, V4, "CAP v4 SMS", 23, 3, 61),
	context(ForGPRS, V3, "CAP GPRS", 21, 3, 50), context(ForSCFGPRS, V3, "CAP GPRS, from the gsmSCF", 21, 3, 51),
	context(ForInterrogation, V4, "MAP any time interrogation", 0, 29, 3), context(ForModification, V4, "MAP any time modification", 0, 43, 3),
	context(ForUSSD, V4, "MAP USSD", 0, 19, 2),
}

var contextsByPurpose = func() (table [ForUSSD + 1][V4 - CS1 + 1]*Context) {
	for _, c := range slices.SortedStableFunc(slices.Values(contexts), func(a, b *Context) int { return int(a.Version - b.Version) }) {
		for i, earlier := range table[c.Purpose] {
			if CS1+Version(i) >= c.Version || earlier == nil {
				table[c.Purpose][i] = c
			}
		}
	}
	return table
}()

// Context returns the context that version v uses for the purpose, or the first
// that there is.
func (p Purpose) Context(v Version) *Context { return contextsByPurpose[p][v-CS1] }

// Renamed returns the context under a vendor's own name.
func (c *Context) Renamed(oid ber.OID) *Context {
	return &Context{oid, c.Purpose, c.Version, c.Name}
}

// OpName names an operation that was received in the context, or gives its code.
func (c *Context) OpName(code int32) string {
	if op := c.Purpose.Op(code); IsINAP(c.Version) && (!op.In(CS2) || op.Code(CS2) != code) {
		return cmp.Or(otherINAPOperations[code], strconv.Itoa(int(code)))
	}
	return c.Purpose.OpName(code)
}

// FindContext returns the context named by oid, or nil.
func FindContext(oid ber.OID) *Context {
	for _, c := range contexts {
		if string(c.OID) == string(oid) {
			return c
		}
	}
	return nil
}

// IsMAP reports whether a dialogue carries MAP, and not CAP.
func (p Purpose) IsMAP() bool { return p >= ForInterrogation }

// mapCode sets MAP's operations and errors apart from CAP's of the same code.
const mapCode = 0x100

func (p Purpose) qualify(code int32) int32 {
	switch {
	case code < 0 || code >= mapCode:
		return -1
	case p.IsMAP():
		return code | mapCode
	}
	return code
}

// Op returns the operation that a received code stands for. Both codes of
// ContinueWithArgument are accepted in any version.
func (p Purpose) Op(code int32) Op {
	if op := Op(p.qualify(code)); op != continueWithArgumentV3 {
		return op
	}
	return ContinueWithArgument
}

// ErrorCode returns the error that a received code stands for.
func (p Purpose) ErrorCode(code int32) ErrorCode { return ErrorCode(p.qualify(code)) }

// OpName names a received operation, or gives its code.
func (p Purpose) OpName(code int32) string { return nameOrCode(p.Op(code).String(), code) }

// ErrorName names a received error, or gives its code.
func (p Purpose) ErrorName(code int32) string { return nameOrCode(p.ErrorCode(code).String(), code) }

func nameOrCode(name string, code int32) string {
	if name[0] <= '9' {
		return strconv.Itoa(int(code))
	}
	return name
}
