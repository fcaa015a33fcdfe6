package infer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// addressing is the network settings that one Begin shows, without any digits.
// Of a message's copies it is the first's, which is nearest to the switch.
type addressing struct {
	label m3ua.Label
	capture.Scope
	message               sccp.Type
	class                 sccp.Class
	onSSN, sua, ansi      bool
	title                 sccp.GlobalTitle
	calledSSN, callingSSN sccp.SSN
}

type networkVotes struct {
	addressing votes[addressing]
	switches   votes[number.Digits]
}

func (v *networkVotes) add(m *trace.Message, first *opening) {
	l, title := m.Label.V, m.Called.GT
	onSSN := m.Called.RouteOnSSN || title.Digits.Len() == 0
	if first.routeOf(title) == byIMSI { // route_by gives that title its plan; the setting is for the others
		title.Format.Plan = number.E164
	}
	title.Digits = number.Digits{}
	v.addressing.add(addressing{
		m3ua.Label{OPC: l.OPC, DPC: l.DPC, NI: l.NI, SI: l.SI}, m.Scope, m.SCCP.Type, m.SCCP.Class, onSSN, m.SUA, m.ANSI, title, m.Called.SSN, m.Calling.SSN,
	}, 1)
	if own := m.Calling.GT; isDecimal(own.Digits) && own.Digits.Len() <= number.MaxDecimalWidth && first.routeOf(own) == byNode {
		v.switches.add(own.Digits, 1)
	}
}

func isDecimal(d number.Digits) bool {
	return d.Len() > 0 && strings.Trim(d.String(), "0123456789") == ""
}

func setSSN(setting *int, ssn sccp.SSN) {
	if ssn > sccp.ManagementSSN {
		*setting = int(ssn)
	}
}

func (w *writer) network(o *observer) {
	ofCAP, ofUSSD := &o.network[0], &o.network[1]
	setSSN(&w.Network.SCPSSN, ofCAP.addressing.best().calledSSN)
	setSSN(&w.Network.SSFSSN, ofCAP.addressing.best().callingSSN)
	setSSN(&w.HLR.SCPSSN, ofUSSD.addressing.best().calledSSN)
	setSSN(&w.HLR.SSN, ofUSSD.addressing.best().callingSSN)
	usual := ofCAP
	if len(ofCAP.addressing.order) == 0 {
		usual = ofUSSD
	}
	a := usual.addressing.best()
	a.fill(&w.Network)
	w.SSFs.Count = max(1, len(usual.switches.order))
	if titles := usual.switches.order; len(titles) > 0 {
		first := slices.MinFunc(titles, func(a, b number.Digits) int { return cmp.Compare(a.String(), b.String()) })
		w.SSFs.GT = profile.Digits(first.String())
	}
	if a.ansi {
		w.warn("The addresses are ANSI's, and capload sends only ITU's: an ANSI network will not route this profile's calls.")
	}
	if a.sua {
		w.warn("The capture is of SUA, and capload speaks M3UA: set network.opc, dpc and ni for an M3UA link.")
	}
	differs := func(other addressing) bool {
		return other.onSSN != a.onSSN || other.title != a.title || other.calledSSN != a.calledSSN || other.NetworkAppearance != a.NetworkAppearance
	}
	if slices.ContainsFunc(usual.addressing.order, differs) {
		w.warn("The calls differ in subsystem, form of title, routing or network appearance. A profile has one of each, so all are given the commonest.")
	}
}

func (a addressing) fill(n *profile.Network) {
	if a.label != (m3ua.Label{}) {
		n.OPC, n.DPC, n.NI = a.label.OPC&m3ua.MaxPointCode, a.label.DPC&m3ua.MaxPointCode, int(a.label.NI&3)
	}
	if a.RoutingContext.Set {
		n.RC = &a.RoutingContext.V
	}
	if a.NetworkAppearance.Set {
		n.NA = &a.NetworkAppearance.V
	}
	if a.message == 0 { // bare TCAP
		return
	}
	n.ProtocolClass = int(a.class & sccp.InSequence)
	if !a.sua {
		n.SCCP = strings.ToLower(a.message.String())
	}
	if a.onSSN {
		n.RouteOn = "ssn"
		return
	}
	n.GTForm, n.TranslationType = int(a.title.Form), int(a.title.TranslationType)
	if a.title.Form == sccp.GTNature || a.title.Form == sccp.GTFull {
		n.GTNature = profile.Nature(a.title.Format.Nature)
	}
	if a.title.Form >= sccp.GTTypePlan {
		n.GTPlan = profile.Plan(a.title.Format.Plan)
	}
}

// title returns the SCP's own, or nothing.
func (t *observedType) title() number.Digits {
	if t.route != byNode {
		return t.repliers.best()
	}
	if isDecimal(t.scp) {
		return t.scp
	}
	return number.Digits{}
}

// destination says where a type's calls go, if that is not where the network's do.
func (w *writer) destination(t *observedType, c *profile.Call) {
	n, title := &w.Network, t.title()
	if len(t.dpcs.order) > 0 && t.dpcs.counts[n.DPC] == 0 {
		c.DPC = new(t.dpcs.best() & m3ua.MaxPointCode)
	}
	switch {
	case t.route == byMSISDN:
		c.RouteBy = "msisdn"
		return
	case t.route == byIMSI:
		c.RouteBy = "imsi"
		return
	case t.route == byOther && title.Len() > 0:
		w.warn("%s: its calls went to global titles that may be people's numbers. The title of the SCP that replied stands in for them.", c.Name)
	case t.route == byOther || t.scp.Len() > 0 && title.Len() == 0:
		w.warn("%s: its calls went to global titles that cannot be copied, and no SCP gave its own: set scp_gt or route_by.", c.Name)
	}
	if n.RouteOn == "gt" && title.Len() > 0 && title.String() != string(n.SCPGT) {
		c.SCPGT = new(profile.Digits(title.String()))
	}
}
