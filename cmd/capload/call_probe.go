package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// probeWait is how long each form is given to bring an answer, unless --tssf says.
const probeWait = 2 * time.Second

// addressing is the form of both SCCP addresses.
type addressing struct {
	called, calling           string // what each routes on
	calledParts, callingParts profile.AddressParts
	title                     sccp.GTForm // if it is to change
}

const (
	withTitle     = profile.PartGT | profile.PartSSN
	withPointCode = profile.PartPC | profile.PartSSN
	withBoth      = withTitle | withPointCode
)

// usualAddressing is the forms that a probe tries, the likeliest first.
var usualAddressing = []addressing{
	{"ssn", "ssn", withPointCode, withPointCode, sccp.NoGT},
	{"gt", "gt", withTitle, withTitle, sccp.NoGT},
	{"gt", "ssn", withTitle, withPointCode, sccp.NoGT},
	{"ssn", "gt", withPointCode, withTitle, sccp.NoGT},
	{"gt", "gt", withBoth, withBoth, sccp.NoGT},
	{"ssn", "ssn", withBoth, withBoth, sccp.NoGT},
	{"ssn", "ssn", profile.PartSSN, profile.PartSSN, sccp.NoGT},
	{"gt", "gt", withTitle, withTitle, sccp.GTFull},
	{"gt", "gt", withTitle, withTitle, sccp.GTType},
}

// probeFlags returns the flags of each try: the usual forms in the network's
// variant, and then the two likeliest in each of the others.
func probeFlags(n *profile.Network) (tries [][][2]string) {
	for _, form := range usualAddressing {
		tries = append(tries, form.flags(n))
	}
	for _, name := range m3ua.VariantNames {
		if name == n.SS7 {
			continue
		}
		other := *n
		other.SS7 = name
		for _, form := range []addressing{usualAddressing[1], usualAddressing[0]} {
			flags := form.flags(&other)
			if usual, _ := profile.UsualTitle(other.Variant()); form.called == "gt" && n.GTForm != nil && *n.GTForm != usual {
				flags = append(flags, [2]string{"gt-form", fmt.Sprint(usual)})
			}
			tries = append(tries, append([][2]string{{ss7Setting.flag, name}}, flags...))
		}
	}
	return tries
}

// flags returns the fewest flags that give this form when added to those that gave n.
func (a addressing) flags(n *profile.Network) (flags [][2]string) {
	general := n.RouteOn
	if a.called == a.calling && a.called != general {
		general, flags = a.called, append(flags, [2]string{"route-on", a.called})
	}
	side := func(name string, given *profile.AddressForm, routeOn string, parts profile.AddressParts) {
		if given.RouteOn == nil && routeOn != general || given.RouteOn != nil && *given.RouteOn != routeOn {
			flags = append(flags, [2]string{name + "-route-on", routeOn})
		}
		if given.Parts == nil && parts != profile.UsualParts(routeOn) || given.Parts != nil && *given.Parts != parts {
			flags = append(flags, [2]string{name + "-parts", parts.String()})
		}
	}
	side("called", &n.CalledAddress, a.called, a.calledParts)
	side("calling", &n.CallingAddress, a.calling, a.callingParts)
	if present, _ := n.Title(); a.title != sccp.NoGT && a.title.Indicator(n.Variant()) != present {
		flags = append(flags, [2]string{"gt-form", fmt.Sprint(a.title.Indicator(n.Variant()))})
	}
	return flags
}

// prober looks for an address form that reaches the SCP.
type prober struct {
	open    func() (*profile.Document, error) // gives the user's call afresh
	signals <-chan os.Signal
	patient bool // the user has said how long to wait
}

// run stops at the first form that is answered, whatever the answer is.
func (p *prober) run(failed *profile.Document) {
	fmt.Println("\nTrying other address forms, one call each:")
	tried := []string{""}
	for _, flags := range probeFlags(&failed.Network) {
		var words []string
		for _, flag := range flags {
			words = append(words, "--"+flag[0], flag[1])
		}
		line := strings.Join(words, " ")
		checked, err := p.prepare(flags)
		if err != nil || slices.Contains(tried, line) { // such as a point code that is too long for an address
			continue
		}
		tried = append(tried, line)
		c, seen := caller{}, new(report.Evidence)
		c.Profile = checked
		_, _, err = c.place(p.signals, seen, engine.Options{})
		switch {
		case err != nil:
			fmt.Printf("  %s: %s\n", line, human.Text(err.Error()))
			return
		case seen.Interrupted:
			return
		case seen.Answered():
			fmt.Printf("  %s: answered\n\nThe SCP answers if you add: %[1]s\n", line)
			return
		}
		fmt.Printf("  %s: %s\n", line, human.Text(seen.Result()))
	}
	fmt.Println("\nNone was answered. Ask the SCP's owner for --ss7, --dpc, --opc, --ni, --rc, --scp-ssn, --scp-gt and --translation-type.")
}

// prepare makes a call that hangs up as soon as it has its answer.
func (p *prober) prepare(flags [][2]string) (*profile.Checked, error) {
	d, err := p.open()
	if err != nil {
		return nil, err
	}
	settings := refined(routeSettings)
	for _, flag := range flags {
		i := slices.IndexFunc(settings, func(s setting) bool { return s.flag == flag[0] })
		d.Set("--"+flag[0], settings[i].path, flag[1])
	}
	d.Load.Drain = 0
	if !p.patient {
		d.SSFs.Tssf = min(d.SSFs.Tssf, probeWait)
	}
	return d.Check(engine.Whole)
}
