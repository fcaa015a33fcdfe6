package infer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// addressing is the network settings that one Begin shows, without any digits.
// Of a message's copies it is the first's, which is nearest to the switch.
type addressing struct {
	label m3ua.Label
	capture.Scope
	message         sccp.Type
	class           sccp.Class
	sua             bool
	called, calling addressForm
}

type networkVotes struct {
	addressing votes[addressing]
	switches   votes[number.Digits]
	unfilled   bool                 // a switch's title shows that a last 0 is no filler
	scps       votes[number.Digits] // titles in addresses that are not routed on them
}

func (v *networkVotes) add(m *trace.Message, first *opening) {
	l := m.Label.V
	a := addressing{
		m3ua.Label{OPC: l.OPC, DPC: l.DPC, NI: l.NI, SI: l.SI, Variant: m.SS7}, m.Scope, m.SCCP.Type, m.SCCP.Class, m.SUA,
		formOf(&m.Called, m.SS7, l.DPC), formOf(&m.Calling, m.SS7, l.OPC),
	}
	if !m.Label.Set { // the addresses' point codes stand in
		a.label.OPC, a.label.DPC = m.Calling.PointCode.V, m.Called.PointCode.V
		a.called.pointCode, a.calling.pointCode = ber.Opt[m3ua.PointCode]{}, ber.Opt[m3ua.PointCode]{}
	}
	a.called.asOfNode(m.SS7, first.routeOf(m.Called.GT))
	v.addressing.add(a, 1)
	if own := m.Calling.GT; isDecimal(own.Digits) && own.Digits.Len() <= number.MaxDecimalWidth && first.routeOf(own) == byNode {
		v.switches.add(own.Digits, 1)
		v.unfilled = v.unfilled || own.Unfilled() == own.Digits
	}
	if scp := m.Called.GT; m.Called.RouteOnSSN && isDecimal(scp.Digits) && first.routeOf(scp) == byNode {
		v.scps.add(scp.Digits, 1)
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
	setSSN(&w.Network.SCPSSN, ofCAP.addressing.best().called.ssn)
	setSSN(&w.Network.SSFSSN, ofCAP.addressing.best().calling.ssn)
	setSSN(&w.HLR.SCPSSN, ofUSSD.addressing.best().called.ssn)
	setSSN(&w.HLR.SSN, ofUSSD.addressing.best().calling.ssn)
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
		if !usual.unfilled { // so that it is the last digit that counts up
			w.SSFs.GT = w.SSFs.GT[:first.Len()-1]
		}
	}
	if len(usual.scps.order) > 0 {
		w.Network.SCPGT = profile.Digits(usual.scps.best().String())
	}
	if a.calling.pointCode.Set {
		w.warn("The calling address has a point code other than the label's. It is kept in network.calling_address.point_code, and answers may go there: change it with opc.")
	}
	if a.called.foreign || a.calling.foreign {
		w.warn("An address is coded to the international standard, and in an ANSI network capload sends only the national coding.")
	}
	if a.sua {
		w.warn("The capture is of SUA, and capload speaks M3UA: set network.opc, dpc and ni for an M3UA link.")
	}
	differs := func(other addressing) bool {
		return other.called != a.called || other.label.Variant != a.label.Variant || other.NetworkAppearance != a.NetworkAppearance
	}
	if slices.ContainsFunc(usual.addressing.order, differs) {
		w.warn("The calls differ in subsystem, form of title, routing, SS7 variant or network appearance. A profile has one of each, so all are given the commonest.")
	}
}

func (a addressing) fill(n *profile.Network) {
	v := a.label.Variant
	n.SS7 = v.Name()
	if a.label.SI != 0 || a.label.OPC != 0 {
		n.OPC = v.Write(a.label.OPC & m3ua.MaxPointCode)
	}
	if a.label.SI != 0 || a.label.DPC != 0 {
		n.DPC = v.Write(a.label.DPC & m3ua.MaxPointCode)
	}
	if a.label.SI != 0 {
		n.NI = int(a.label.NI & 3)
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
	n.RouteOn = a.called.routeOn
	if a.called.title.Form == sccp.NoGT {
		a.calling.setTitles(n)
	}
	a.called.setTitles(n)
	n.CalledAddress, n.CallingAddress = a.called.differences(n), a.calling.differences(n)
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
	if len(t.dpcs.order) > 0 && t.dpcs.counts[n.PointCode(n.DPC)] == 0 {
		c.DPC = new(n.Variant().Write(t.dpcs.best() & m3ua.MaxPointCode))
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
