package infer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// Profile reads a capture, and writes a profile that imitates its calls.
func Profile(w io.Writer, capture io.Reader) (warnings []string, err error) {
	o := observer{types: map[typeKey]*observedType{}, open: map[dialogueKey]*followed{}}
	warnings, err = new(trace.Decoder).Read(capture, o.message)
	switch {
	case o.calls == 0 && err != nil:
		return warnings, err
	case o.calls == 0:
		return warnings, errors.New("it holds no InitialDP of CAP v2, v3 or v4; `capload decode` shows what it does hold")
	case err != nil:
		warnings = append(warnings, err.Error()+"; what came before it is used")
	}
	d, notes := o.document()
	header := fmt.Sprintf("Made from a capture of %s over %s.\n", human.Plural(o.calls, "call"), human.Clock(o.last.Sub(o.first))) +
		"Subscribers, their numbers and their locations are replaced by test values.\n" +
		"The point codes and global titles are the real nodes' own: before you run it,\n" +
		"give capload addresses that the network routes back to it (opc and ssfs.gt).\n"
	for _, line := range append(strings.Split(strings.TrimSpace(header), "\n"), notes...) {
		if _, err := fmt.Fprintln(w, "# "+line); err != nil {
			return warnings, err
		}
	}
	_, err = io.WriteString(w, d.Brief())
	return warnings, err
}

// addressing is the network settings that one Begin shows.
type addressing struct {
	opc, dpc   m3ua.PointCode
	ni         uint8
	rc         ber.Opt[uint32]
	message    sccp.Type
	class      sccp.Class
	called     sccp.Address
	callingSSN sccp.SSN
}

func addressingOf(m *trace.Message) addressing {
	l := m.Label.V
	return addressing{l.OPC, l.DPC, l.NI, m.RoutingContext, m.SCCP.Type, m.SCCP.Class, m.Called, m.Calling.SSN}
}

func (a addressing) fill(n *profile.Network) {
	n.OPC, n.DPC, n.NI = a.opc&m3ua.MaxPointCode, a.dpc&m3ua.MaxPointCode, int(a.ni&3)
	n.SCCP, n.ProtocolClass = strings.ToLower(a.message.String()), int(a.class&sccp.InSequence)
	if a.rc.Set {
		n.RC = &a.rc.V
	}
	if a.called.SSN > sccp.ManagementSSN {
		n.SCPSSN = int(a.called.SSN)
	}
	if a.callingSSN > sccp.ManagementSSN {
		n.SSFSSN = int(a.callingSSN)
	}
	gt := a.called.GT
	if a.called.RouteOnSSN || !isDecimal(gt.Digits.String()) {
		n.RouteOn = "ssn"
		return
	}
	n.SCPGT, n.GTForm, n.TranslationType = profile.Digits(gt.Digits.String()), int(gt.Form), int(gt.TranslationType)
	if gt.Form == sccp.GTNature || gt.Form == sccp.GTFull {
		n.GTNature = profile.Nature(gt.Format.Nature)
	}
	if gt.Form >= sccp.GTTypePlan {
		n.GTPlan = profile.Plan(gt.Format.Plan)
	}
}

func isDecimal(digits string) bool { return digits != "" && strings.Trim(digits, "0123456789") == "" }

func (o *observer) document() (d *profile.Document, notes []string) {
	d = profile.New("capture")
	d.Name, d.Calls, d.Load.Arrivals = "from-capture", nil, "poisson"
	o.addressing.best.fill(&d.Network)
	if first := slices.Min(slices.Collect(maps.Keys(o.titles.counts))); isDecimal(first) && len(first) <= number.MaxDecimalWidth {
		d.SSFs.GT, d.SSFs.Count = profile.Digits(first), len(o.titles.counts)
	} else {
		d.SSFs.Count = 1
	}
	if span := o.last.Sub(o.first).Seconds(); o.calls > 1 && span > 0 {
		d.Load.CPS = new(profile.Rate(min(significant(float64(o.calls-1)/span), 1e6)))
	}
	types := slices.SortedFunc(maps.Values(o.types), func(a, b *observedType) int {
		return cmp.Or(b.calls-a.calls, cmp.Compare(fmt.Sprint(a.typeKey), fmt.Sprint(b.typeKey)))
	})
	if len(types) > node.MaxTypes {
		types, notes = types[:node.MaxTypes], append(notes, fmt.Sprintf("The %d rarest call types are left out.", len(types)-node.MaxTypes))
	}
	left := map[string]bool{}
	for _, t := range types {
		call := t.call(&d.Network)
		if slices.ContainsFunc(d.Calls, func(c profile.Call) bool { return c.Name == call.Name }) {
			call.Name += fmt.Sprint("-", len(d.Calls)+1)
		}
		shape(t, &call, left)
		d.Calls = append(d.Calls, call)
	}
	identities(types[0], &d.Subscribers)
	if len(left) > 0 {
		notes = append(notes, "Left out, because they may identify someone: "+strings.Join(slices.Sorted(maps.Keys(left)), ", ")+".")
	}
	if o.others > 0 {
		notes = append(notes, fmt.Sprintf("Not imitated: %s that did not start with InitialDP.", human.Plural(o.others, "dialogue")))
	}
	return d, append(notes, "Calls that outlast the capture are missing from the hold times, so a short one understates them.")
}

func significant(v float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(v))-2)
	if unit >= 1 {
		return math.Round(v/unit) * unit
	}
	return math.Round(v/unit) / math.Round(1/unit)
}

func (t *observedType) call(n *profile.Network) profile.Call {
	c := profile.NewCall()
	c.Kind, c.CAP, c.ServiceKey, c.Weight = t.kind.String(), new(profile.CAPVersion(t.version)), int(max(0, t.serviceKey)), profile.Weight(t.calls)
	c.Name = fmt.Sprintf("%s-v%d-key%d", c.Kind, t.version, c.ServiceKey)
	if n.RouteOn == "gt" && t.scp != string(n.SCPGT) && isDecimal(t.scp) {
		c.SCPGT = new(profile.Digits(t.scp))
	}
	if t.dpc != n.DPC {
		c.DPC = new(t.dpc & m3ua.MaxPointCode)
	}
	if o := t.outcomes; o != [measure.Outcomes]int{} {
		share := func(o measure.Outcome) profile.Weight { return profile.Weight(t.outcomes[o]) }
		c.Outcomes = profile.Outcomes{
			Answered: share(measure.Answered), Busy: share(measure.Busy), NoAnswer: share(measure.NoAnswer),
			Abandoned: share(measure.Abandoned), Unroutable: share(measure.Unroutable),
		}
	}
	if t.hangUps != [2]int{} {
		c.HangUp = profile.HangUp{Caller: profile.Weight(t.hangUps[0]), Called: profile.Weight(t.hangUps[1])}
	}
	t.ring.describe(&c.Ring)
	t.hold.describe(&c.Hold)
	if len(t.noAnswer.kept) > 0 {
		slices.Sort(t.noAnswer.kept)
		c.NoAnswer = tidy(t.noAnswer.kept[len(t.noAnswer.kept)/2])
	}
	if t.released*100 > t.routed { // the real SCP turned many away, so that is no failure
		c.Expect = &profile.Expect{Anything: true}
	}
	return c
}

func tidy(d time.Duration) time.Duration {
	if d = min(d, chance.Longest); d < time.Second {
		return d.Round(10 * time.Millisecond)
	}
	return d.Round(100 * time.Millisecond)
}

// describe makes a table of the mean of each tenth, which keeps the mean of the whole.
func (t *times) describe(into *chance.Distribution) {
	if len(t.kept) == 0 {
		return
	}
	slices.Sort(t.kept)
	counts := map[time.Duration]int{}
	for part := range slices.Chunk(t.kept, (len(t.kept)+9)/10) {
		var sum float64
		for _, d := range part {
			sum += float64(d)
		}
		counts[tidy(time.Duration(sum/float64(len(part))))] += len(part)
	}
	var rows []string
	for _, d := range slices.Sorted(maps.Keys(counts)) {
		*into, rows = chance.Fixed(d), append(rows, fmt.Sprintf("%s=%d", chance.FormatDuration(d), counts[d]))
	}
	if len(rows) > 1 {
		*into, _ = chance.Parse("table(" + strings.Join(rows, ", ") + ")") // just written
	}
}
