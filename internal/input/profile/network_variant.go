package profile

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// This file is what depends on network.ss7. That may come before or after the
// settings that it bears on, so they are kept as written until they are used.

// PointCode is one as it was written.
type PointCode = m3ua.WrittenPointCode

// Variant is the value of ss7.
func (n *Network) Variant() m3ua.Variant { return m3ua.VariantNamed(n.SS7) }

// PointCode returns what a written one stands for, or 0 if it is a mistake.
func (n *Network) PointCode(written PointCode) m3ua.PointCode {
	pc, _ := written.In(n.Variant())
	return pc
}

// NodeTranslationType is the one for a network element's title in an ANSI network (TS 29.078 14.2.2.1.2).
const NodeTranslationType = 10

// SubscriberTranslationTypes are those for a subscriber's numbers there.
var SubscriberTranslationTypes = map[node.RouteBy]int{node.ByMSISDN: 14, node.ByIMSI: 9}

// UsualTitle returns the defaults of gt_form and translation_type, which are
// those of TS 29.078 14.2.2.1.2.
func UsualTitle(v m3ua.Variant) (form, translationType int) {
	if v == m3ua.ANSI {
		return sccp.GTType.Indicator(v), NodeTranslationType
	}
	return sccp.GTFull.Indicator(v), 0
}

// Title returns the values of gt_form and translation_type.
func (n *Network) Title() (form, translationType int) {
	form, translationType = UsualTitle(n.Variant())
	return optional(n.GTForm).Or(form), optional(n.TranslationType).Or(translationType)
}

// targets returns them with their own point codes read in the network's variant.
func (n *Network) targets() []link.Address {
	targets := slices.Clone(n.Targets)
	for i := range targets {
		if own := &targets[i].Own; own.DPC.Set {
			own.WrittenDPC, own.DPC.V = n.respelled(own.WrittenDPC), n.PointCode(own.WrittenDPC)
		}
	}
	return targets
}

// respelled writes a point code in the variant's usual way. A mistake is left as it is.
func (n *Network) respelled(written PointCode) PointCode {
	if pc, fits := written.In(n.Variant()); fits {
		return n.Variant().Write(pc)
	}
	return written
}

func (n *Network) respelledIfGiven(written *PointCode) *PointCode {
	if written == nil {
		return nil
	}
	return new(n.respelled(*written))
}

// spelledOut returns the settings in one spelling, however they were given.
func (n Network) spelledOut() Network {
	if n.SS7 == "" { // they have been left out
		return n
	}
	form, translationType := n.Title()
	n.GTForm, n.TranslationType, n.Targets = &form, &translationType, n.targets()
	n.OPC, n.DPC = n.respelled(n.OPC), n.respelled(n.DPC)
	n.CalledAddress.PointCode, n.CallingAddress.PointCode = n.respelledIfGiven(n.CalledAddress.PointCode), n.respelledIfGiven(n.CallingAddress.PointCode)
	return n
}

// pointCodeFaults finds those that were written in 8-8-8 for an ITU network.
func (d *Document) pointCodeFaults(into *textfile.Problems) {
	n := &d.Network
	check := func(path string, written *PointCode) {
		if _, fits := cmp.Or(written, new(PointCode)).In(n.Variant()); !fits {
			complain(into, d.place(path), path, "%q is not a point code in 3-8-3 form, which goes up to 7-255-7; for 8-8-8, give --ss7 ansi or --ss7 china", written)
		}
	}
	check("network.opc", &n.OPC)
	check("network.dpc", &n.DPC)
	check("network.called_address.point_code", n.CalledAddress.PointCode)
	check("network.calling_address.point_code", n.CallingAddress.PointCode)
	for i := range n.Targets {
		check("network.targets."+strconv.Itoa(i), &n.Targets[i].Own.WrittenDPC)
	}
	for i := range d.Calls {
		check(callPath(i)+".dpc", d.Calls[i].DPC)
	}
}
