package infer

import (
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// addressForm is what an SCCP address shows of its settings, without any digits.
type addressForm struct {
	routeOn   string
	parts     profile.AddressParts
	pointCode ber.Opt[m3ua.PointCode] // if it is not the label's
	title     sccp.GlobalTitle
	ssn       sccp.SSN

	foreign   bool // it is in ITU's coding, in an ANSI network
	fixedType bool // route_by would give it another translation type
}

func formOf(a *sccp.Address, v m3ua.Variant, label m3ua.PointCode) addressForm {
	f := addressForm{routeOn: "gt", ssn: a.SSN, foreign: a.Variant != v}
	if a.RouteOnSSN || a.GT.Digits.Len() == 0 {
		f.routeOn, f.parts = "ssn", profile.PartSSN
	}
	if a.SSN != 0 {
		f.parts |= profile.PartSSN
	}
	if a.GT.Digits.Len() > 0 {
		f.parts, f.title = f.parts|profile.PartGT, a.GT
		f.title.Digits = number.Digits{}
	}
	if a.PointCode.Set {
		f.parts |= profile.PartPC
	}
	if a.PointCode.Set && a.PointCode.V != label {
		f.pointCode = a.PointCode
	}
	return f
}

// asOfNode undoes what route_by does to a title, since the settings are for the SCP's own.
func (f *addressForm) asOfNode(v m3ua.Variant, r route) {
	if r == byIMSI && f.title.Form >= sccp.GTTypePlan {
		f.title.Format.Plan = number.E164
	}
	by, ofSubscriber := map[route]node.RouteBy{byMSISDN: node.ByMSISDN, byIMSI: node.ByIMSI}[r]
	if v != m3ua.ANSI || !ofSubscriber {
		return
	}
	f.fixedType = f.title.TranslationType == profile.NodeTranslationType
	if int(f.title.TranslationType) == profile.SubscriberTranslationTypes[by] {
		f.title.TranslationType = profile.NodeTranslationType
	}
}

func (f *addressForm) hasNature() bool {
	return f.title.Form == sccp.GTNature || f.title.Form == sccp.GTFull
}

// setTitles makes the form of its title that of both addresses.
func (f *addressForm) setTitles(n *profile.Network) {
	if f.title.Form == sccp.NoGT {
		return
	}
	form, translationType := profile.UsualTitle(n.Variant())
	n.GTForm, n.TranslationType = unless(form, f.title.Form.Indicator(n.Variant())), unless(translationType, int(f.title.TranslationType))
	if f.hasNature() {
		n.GTNature = profile.Nature(f.title.Format.Nature)
	}
	if f.title.Form >= sccp.GTTypePlan {
		n.GTPlan = profile.Plan(f.title.Format.Plan)
	}
}

// differences returns the settings in which it is not as n has both addresses.
func (f *addressForm) differences(n *profile.Network) profile.AddressForm {
	own := profile.AddressForm{RouteOn: unless(n.RouteOn, f.routeOn), Parts: unless(profile.UsualParts(f.routeOn), f.parts)}
	if f.pointCode.Set {
		own.PointCode = new(n.Variant().Write(f.pointCode.V))
	}
	if f.title.Form == sccp.NoGT {
		return own
	}
	form, translationType := n.Title()
	own.GTForm = unless(form, f.title.Form.Indicator(n.Variant()))
	if observed := int(f.title.TranslationType); f.fixedType || observed != translationType && f.title.Form != sccp.GTNature {
		own.TranslationType = &observed
	}
	if f.hasNature() {
		own.GTNature = unless(n.GTNature, profile.Nature(f.title.Format.Nature))
	}
	if f.title.Form >= sccp.GTTypePlan {
		own.GTPlan = unless(n.GTPlan, profile.Plan(f.title.Format.Plan))
	}
	return own
}

// unless returns a setting, or nil if it is as usual.
func unless[T comparable](usual, observed T) *T {
	if observed == usual {
		return nil
	}
	return &observed
}
