package profile

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// This file is the settings that say which protocol a call type speaks.

// CAPVersion is from 1 to 4.
type CAPVersion int

// CapabilitySet is a version of INAP.
type CapabilitySet camel.Version

// Context is the name of an application context, in dotted form.
type Context string

// Octets is written in hex.
type Octets string

// Charging stands in for the contents of INAP's charging operations, which are the operator's own.
type Charging struct {
	Period     time.Duration `yaml:"period" range:"0,100ms..24h" help:"time between reports; with 0 there is one, when the connection ends"`
	Renewed    bool          `yaml:"renewed" help:"the SCP must answer each report but the last with ApplyCharging, within Tccd"`
	Report     *Octets       `yaml:"report" help:"the callResult, in hex; by default that of CAP v2, with the time used"`
	LastReport *Octets       `yaml:"last_report" help:"the last callResult, if it differs"`
}

func init() {
	register(ParseCAPVersion)
	register(ParseCapabilitySet)
	register(ParseContext)
	register(parseHexOctets)
}

// ParseCAPVersion reads 3 or v3.
func ParseCAPVersion(text string) (CAPVersion, error) {
	if v, _ := strconv.Atoi(strings.TrimLeft(text, "vV")); v >= int(camel.V1) && v <= int(camel.V4) {
		return CAPVersion(v), nil
	}
	return 0, fmt.Errorf("%s is not a CAP version: use 1, 2, 3 or 4", human.Excerpt(text))
}

// ParseCapabilitySet reads cs1, CS-1 or 1.
func ParseCapabilitySet(text string) (CapabilitySet, error) {
	switch strings.TrimLeft(strings.TrimPrefix(strings.ToLower(text), "cs"), "-_ ") {
	case "1":
		return CapabilitySet(camel.CS1), nil
	case "2":
		return CapabilitySet(camel.CS2), nil
	}
	return 0, fmt.Errorf("%s is not a capability set of INAP: use cs1 or cs2", human.Excerpt(text))
}

func (s CapabilitySet) String() string { return "cs" + strconv.Itoa(int(s)-int(camel.CS1)+1) }

// ParseContext reads an object identifier, with dots or spaces.
func ParseContext(text string) (Context, error) {
	oid, ok := ber.ParseOID(strings.Join(strings.Fields(strings.Trim(text, "{}")), "."))
	if !ok || len(oid) > tcap.MaxContextLen {
		return "", fmt.Errorf("%s is not an object identifier of up to %d octets, such as 0.4.0.1.1.1.0.0", human.Excerpt(text), tcap.MaxContextLen)
	}
	return Context(oid.String()), nil
}

// OID encodes it.
func (c Context) OID() ber.OID {
	oid, _ := ber.ParseOID(string(c)) // checked when it was read
	return oid
}

func parseHexOctets(text string) (Octets, error) {
	const longest = 255
	b, err := parseHex(text)
	if err == nil && (len(b) == 0 || len(b) > longest) {
		err = fmt.Errorf("needs from 1 to %d octets", longest)
	}
	return Octets(fmt.Sprintf("0x%x", b)), err
}

func (o *Octets) bytes() []byte {
	if o == nil {
		return nil
	}
	b, _ := parseHex(string(*o)) // checked when it was read
	return b
}

// SetVersion gives it cap or inap.
func (c *Call) SetVersion(v camel.Version) {
	c.CAP, c.INAP = new(CAPVersion(v)), nil
	if camel.IsINAP(v) {
		c.CAP, c.INAP = nil, new(CapabilitySet(v))
	}
}

// version is what cap or inap says, or else the kind's usual one.
func (c *Call) version() camel.Version {
	switch {
	case c.INAP != nil:
		return camel.Version(*c.INAP)
	case c.CAP != nil:
		return camel.Version(*c.CAP)
	}
	return node.KindNamed(c.Kind).Usual()
}

// nameProtocol writes down the defaults that depend on the protocol.
func (d *Document) nameProtocol(c *Call) {
	if c.INAP == nil {
		c.SetVersion(c.version())
		return
	}
	if !d.given("network.scp_ssn") {
		c.SCPSSN = cmp.Or(c.SCPSSN, new(camel.INAPSSN))
	}
	if !d.given("network.ssf_ssn") {
		c.SSFSSN = cmp.Or(c.SSFSSN, new(camel.INAPSSN))
	}
}

// fitToProtocol follows a Set of cap or inap. The one that was set takes the
// place of the other. In a mix, inap is for the calls, and leaves the rest alone.
func (d *Document) fitToProtocol(i int, before *Call, everyType bool) {
	call, path := &d.Calls[i], callPath(i)
	hasCalls := false
	for j := range d.Calls {
		hasCalls = hasCalls || node.KindNamed(d.Calls[j].Kind).IsCall()
	}
	switch {
	case call.INAP != before.INAP && call.CAP != before.CAP:
	case call.INAP != before.INAP && everyType && hasCalls && !node.KindNamed(call.Kind).IsCall():
		call.INAP = before.INAP
	case call.INAP != before.INAP && (d.fromFile(path+".cap") || !d.given(path+".cap")):
		call.CAP = nil
	case call.CAP != before.CAP && d.fromFile(path+".inap"):
		call.INAP = nil
	}
	if d.builtIn && camel.IsINAP(call.version()) != camel.IsINAP(before.version()) && d.isWhollyFromFile(path+".initial_dp") {
		call.reset("initial_dp")
		call.reset("called")
	}
}

// newType makes a call type in the version that it asks for.
func (c *checker) newType(path string, call *Call) node.Type {
	kind, version := node.KindNamed(call.Kind), call.version()
	switch {
	case call.INAP != nil && call.CAP != nil:
		c.complain(path+".inap", "give cap or inap, but not both")
	case version >= kind.Since():
	case call.INAP != nil:
		c.complain(path+".inap", "INAP has calls only, and no %s", kind)
	default:
		c.complain(path+".cap", "%s needs CAP v%d or later", kind, kind.Since())
	}
	t := node.NewType(kind, max(version, kind.Since()))
	if call.Context != nil {
		t.SetContext(call.Context.OID())
	}
	own := &call.Charging
	t.Charging = node.OwnCharging{Period: own.Period, Renewed: own.Renewed, Report: own.Report.bytes(), LastReport: own.LastReport.bytes()}
	if own.Renewed && own.Period == 0 {
		c.complain(path+".charging.renewed", "needs a period")
	}
	t.SSN = sccp.SSN(optional(call.SSFSSN).V)
	return t
}

// fallBack adds the lower versions. A parameter that one lacks is left out of it.
func (c *Call) fallBack(t *node.Type) {
	if c.FallBackTo == nil || !c.canFallBack() {
		return
	}
	for v := t.Version - 1; v >= max(camel.Version(*c.FallBackTo), t.Kind.Since()); v-- {
		lower := node.NewType(t.Kind, v).InitialDP
		c.InitialDP.apply(&lower, v, new(textfile.Problems))
		t.FallBackTo(v, lower)
	}
}

// canFallBack is true of CAP calls and short messages, which have a context for each version.
func (c *Call) canFallBack() bool {
	purpose := node.KindNamed(c.Kind).Purpose()
	return c.INAP == nil && (purpose == camel.ForCall || purpose == camel.ForSMS)
}
