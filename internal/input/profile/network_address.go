package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// AddressForm is how the called or the calling SCCP address is written (Q.713 3.4).
type AddressForm struct {
	RouteOn         *string       `yaml:"route_on" enum:"gt ssn" help:"the routing indicator of this address"`
	Parts           *AddressParts `yaml:"parts" help:"what this address holds, as in gt+pc+ssn (default: gt+ssn, or pc+ssn if it routes on ssn)"`
	PointCode       *PointCode    `yaml:"point_code" help:"the point code in this address, if it is not that of the routing label"`
	GTForm          *int          `yaml:"gt_form" range:"1..4" help:"the global title indicator of this address"`
	TranslationType *int          `yaml:"translation_type" range:"0..255" help:"the translation type of this address"`
	GTNature        *Nature       `yaml:"gt_nature" help:"the nature of address of its title"`
	GTPlan          *Plan         `yaml:"gt_plan" help:"the numbering plan of its title"`
}

// AddressParts is a set of the elements of an SCCP address.
type AddressParts uint8

// The elements.
const (
	PartGT AddressParts = 1 << iota
	PartPC
	PartSSN
)

var partNames = []string{"gt", "pc", "ssn"}

func init() { register(parseAddressParts) }

func parseAddressParts(text string) (parts AddressParts, err error) {
	for name := range strings.FieldsFuncSeq(strings.ToLower(text), func(r rune) bool { return strings.ContainsRune("+, ", r) }) {
		i := slices.Index(partNames, name)
		if i < 0 {
			parts = 0
			break
		}
		parts |= 1 << i
	}
	if parts == 0 {
		return 0, fmt.Errorf("%s is not a list of gt, pc and ssn, such as gt+ssn", human.Excerpt(text))
	}
	return parts, nil
}

func (p AddressParts) String() string {
	var names []string
	for i, name := range partNames {
		if p&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, "+")
}

// UsualParts is what an address holds by default, given what it routes on.
func UsualParts(routeOn string) AddressParts {
	if routeOn == "ssn" {
		return PartPC | PartSSN
	}
	return PartGT | PartSSN
}

// AddressForms returns the two forms, with all but the point code filled in.
func (n *Network) AddressForms() (called, calling AddressForm) {
	return n.complete(n.CalledAddress), n.complete(n.CallingAddress)
}

func (n *Network) complete(f AddressForm) AddressForm {
	form, translationType := n.Title()
	f.RouteOn, f.GTForm, f.TranslationType = cmp.Or(f.RouteOn, &n.RouteOn), cmp.Or(f.GTForm, &form), cmp.Or(f.TranslationType, &translationType)
	f.GTNature, f.GTPlan = cmp.Or(f.GTNature, &n.GTNature), cmp.Or(f.GTPlan, &n.GTPlan)
	usual := UsualParts(*f.RouteOn)
	if f.PointCode != nil {
		usual |= PartPC
	}
	f.Parts = cmp.Or(f.Parts, &usual)
	return f
}

func (c *checker) addressForm(path string, f *AddressForm) {
	if needed := map[string]AddressParts{"gt": PartGT, "ssn": PartSSN}[*f.RouteOn]; *f.Parts&needed == 0 {
		c.complain(path+".parts", "an address that routes on %s must hold it, and %s does not", needed, f.Parts)
	}
	if f.PointCode != nil && *f.Parts&PartPC == 0 {
		c.complain(path+".point_code", "is not sent, since the address holds only %s", f.Parts)
	}
	if f.PointCode != nil {
		c.fitsAddress(path+".point_code", c.Network.PointCode(*f.PointCode))
	}
}

// titleForms checks that the variant has the forms of title that are sent.
func (c *checker) titleForms(called, calling *AddressForm) {
	n, blamed := &c.Network, ""
	check := func(path string, given *int, form int) {
		if given == nil {
			path = "network"
		}
		if _, known := sccp.FormOf(n.Variant(), form); !known && path != blamed {
			blamed = path
			c.complain(path+".gt_form", "ANSI has no global title indicator %d: use 2 (translation type alone) or 1 (with numbering plan)", form)
		}
	}
	bySubscriber := slices.ContainsFunc(c.Calls, func(call Call) bool { return routesBy[call.RouteBy] != node.BySCP })
	if *called.Parts&PartGT != 0 || bySubscriber {
		check("network.called_address", n.CalledAddress.GTForm, *called.GTForm)
	}
	if *calling.Parts&PartGT != 0 {
		check("network.calling_address", n.CallingAddress.GTForm, *calling.GTForm)
	}
}

func (c *checker) fitsAddress(path string, pc m3ua.PointCode) {
	if pc > sccp.MaxPointCode && c.Network.Variant() == m3ua.ITU {
		c.complain(path, "%d does not fit in an ITU SCCP address, where the most is %d; give --ss7 ansi or china, route on gt instead, or leave pc out of the address's parts", pc, sccp.MaxPointCode)
	}
}

// address makes one in a complete form, with no digits yet. The path is that of the point code.
func (c *checker) address(f *AddressForm, path string, pc m3ua.PointCode, ssn int) sccp.Address {
	a := sccp.Address{Variant: c.Network.Variant(), RouteOnSSN: *f.RouteOn == "ssn"}
	if *f.Parts&PartSSN != 0 {
		a.SSN = sccp.SSN(ssn)
	}
	if *f.Parts&PartGT != 0 {
		form, _ := sccp.FormOf(a.Variant, *f.GTForm) // see titleForms
		a.GT = sccp.GlobalTitle{
			Form: form, TranslationType: uint8(*f.TranslationType),
			Format: number.Format{Nature: number.Nature(*f.GTNature), Plan: number.Plan(*f.GTPlan)},
		}
	}
	if *f.Parts&PartPC != 0 {
		if f.PointCode == nil {
			c.fitsAddress(path, pc)
		} else {
			pc = c.Network.PointCode(*f.PointCode)
		}
		a.PointCode = ber.Some(pc)
	}
	return a
}

var routesBy = map[string]node.RouteBy{"msisdn": node.ByMSISDN, "imsi": node.ByIMSI}

// subscriberPlans are E.164 and E.212, as Q.713 3.4.2.3.3 numbers them.
var subscriberPlans = map[node.RouteBy]Plan{node.ByMSISDN: Plan(number.E164), node.ByIMSI: 6}

func (c *checker) destination(path string, call *Call) node.Destination {
	n := &c.Network
	d := node.Destination{PointCode: n.PointCode(*cmp.Or(call.DPC, &n.DPC)), Pinned: call.DPC != nil, By: routesBy[call.RouteBy]}
	given, ssn := n.CalledAddress, n.SCPSSN
	if node.KindNamed(call.Kind) == node.USSD {
		ssn = c.HLR.SCPSSN
	}
	ssn = optional(call.SCPSSN).Or(ssn)
	if d.By != node.BySCP { // a subscriber's number is there to be translated
		given.RouteOn, given.GTPlan = new("gt"), cmp.Or(given.GTPlan, new(subscriberPlans[d.By]))
		if _, general := n.Title(); n.Variant() == m3ua.ANSI && general == NodeTranslationType {
			given.TranslationType = cmp.Or(given.TranslationType, new(SubscriberTranslationTypes[d.By]))
		}
		if given.Parts != nil {
			given.Parts = new(*given.Parts | PartGT)
		}
	}
	form := n.complete(given)
	if !d.Pinned {
		path = "network"
		for i, target := range n.targets() {
			if *form.Parts&PartPC != 0 && form.PointCode == nil {
				c.fitsAddress("network.targets."+strconv.Itoa(i), target.Own.DPC.V)
			}
		}
	}
	a := c.address(&form, path+".dpc", d.PointCode, ssn)
	if d.By == node.BySCP {
		a.GT.Digits = number.Must(string(*cmp.Or(call.SCPGT, &n.SCPGT)))
	}
	d.Address = string(a.Append(nil))
	return d
}
