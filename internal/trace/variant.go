package trace

import (
	"slices"

	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// maxRelations bounds the pairs of point codes whose variant is remembered.
const maxRelations = 4096

// relation is two signalling points, the lower first.
type relation [2]m3ua.PointCode

// variantOf tells which variant a message is of. One that reads equally well in
// several follows the last between the same two points that left no doubt.
func (d *Decoder) variantOf(l m3ua.Label, m *sccp.Message) m3ua.Variant {
	if d.SS7.Set {
		return d.SS7.V
	}
	const japanMax = 1<<16 - 1
	fits, between := m.Fits(l), relation{min(l.OPC, l.DPC), max(l.OPC, l.DPC)}
	preferred := []m3ua.Variant{m3ua.ITU, m3ua.ANSI, m3ua.China}
	if l.Variant != m3ua.ITU || between[1] > japanMax {
		preferred = []m3ua.Variant{m3ua.China, m3ua.ANSI, m3ua.ITU}
	}
	best := slices.Max(fits[:])
	preferred = slices.DeleteFunc(preferred, func(v m3ua.Variant) bool { return fits[v] < best })
	earlier, known := d.variants[between]
	switch {
	case known && fits[earlier] == best:
		return earlier
	case len(preferred) == 1 && between != relation{} && (known || len(d.variants) < maxRelations):
		if d.variants == nil {
			d.variants = map[relation]m3ua.Variant{}
		}
		d.variants[between] = preferred[0]
	}
	return preferred[0]
}

// addresses settles the message's variant, and reads its addresses.
func (d *Decoder) addresses(m *Message, u *capture.Unit) (called, calling error) {
	if u.SUA {
		called, calling = m.Called.ParseAs(capture.SUACoding, m.SCCP.Called), m.Calling.ParseAs(capture.SUACoding, m.SCCP.Calling)
		m.SS7 = d.SS7.Or(variantOfSUA(&m.Called, &m.Calling))
		m.Called.Variant, m.Calling.Variant = m.SS7, m.SS7
		return called, calling
	}
	m.SS7 = d.variantOf(u.Label, &m.SCCP)
	if u.Label.Variant != m3ua.ITU && m.SS7 == m3ua.China { // the rest of MTP3's octet is spare
		m.Label.V.SLS &= 1<<m.SS7.SLSBits() - 1
	}
	m.Label.V.Variant = m.SS7
	return m.Called.ParseAs(m.SS7, m.SCCP.Called), m.Calling.ParseAs(m.SS7, m.SCCP.Calling)
}

// variantOfSUA has little to go on, since SUA writes every variant's addresses alike.
func variantOfSUA(called, calling *sccp.Address) m3ua.Variant {
	switch {
	case max(called.PointCode.V, calling.PointCode.V) <= sccp.MaxPointCode:
		return m3ua.ITU
	case called.GT.Form == sccp.GTFull || calling.GT.Form == sccp.GTFull:
		return m3ua.China
	}
	return m3ua.ANSI
}
