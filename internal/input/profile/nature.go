package profile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/number"
)

// No country code starts with 0 (E.164 6.2), and yet a number goes out as
// international unless the profile says otherwise.

// zeroLed is a number that starts with 0, and is sent as international by default.
type zeroLed struct {
	at              textfile.Place
	setting, digits string
	parameter       string // of the InitialDP
}

// zeroLedNumbers finds them in a call type that has its version.
func (d *Document) zeroLedNumbers(i int, call *Call) (found []zeroLed) {
	kind := node.KindNamed(call.Kind)
	if kind == node.USSD {
		return nil
	}
	t := node.NewType(kind, max(call.version(), kind.Since()))
	said := call.InitialDP.apply(&t.InitialDP, t.Version, new(textfile.Problems))
	add := func(z zeroLed, parameters ...node.Varying) {
		for _, p := range parameters {
			z.parameter = t.InitialDP.Path(p)
			s := cmp.Or(said[z.parameter], new(numberSettings))
			if z.digits != "" && t.InitialDP.Fills[p].On && s.Nature == nil && optional(s.Strip).V == 0 {
				found = append(found, z)
			}
		}
	}
	called, calling := []node.Varying{node.CalledBCD, node.CalledParty}, []node.Varying{node.CallingParty}
	served := calling
	switch {
	case kind.Terminates():
		served = called
	case kind == node.Forwarded:
		served = []node.Varying{node.OriginalCalled, node.Redirecting}
	}
	add(d.inFile("msisdn", d.fileZeros.MSISDN), served...)
	add(d.inSetting("subscribers.msisdn", d.Subscribers.MSISDN), served...)
	add(d.inSetting("ssfs.msc_address", optional(d.SSFs.MSCAddress).V), node.MSCAddress)
	if call.dials() {
		add(d.inFile("called", d.fileZeros.Called), called...)
		add(d.inNumbers(callPath(i)+".called", &call.Called), called...)
	}
	if call.hasOutsideCaller() {
		add(d.inFile("calling", d.fileZeros.Calling), calling...)
		add(d.inNumbers(callPath(i)+".calling", &call.Calling), calling...)
	}
	for _, parameter := range slices.Sorted(maps.Keys(said)) {
		if s := said[parameter]; s.Digits != nil && s.Nature == nil && startsWithZero(*s.Digits) {
			found = append(found, zeroLed{s.at, parameter, string(*s.Digits), parameter})
		}
	}
	return found
}

func startsWithZero(digits Digits) bool { return strings.HasPrefix(string(digits), "0") }

func (d *Document) inSetting(path string, digits Digits) zeroLed {
	if !startsWithZero(digits) {
		return zeroLed{}
	}
	return zeroLed{at: d.place(path), setting: path, digits: string(digits)}
}

func (d *Document) inNumbers(path string, n *Numbers) zeroLed {
	if i := slices.IndexFunc(n.List, startsWithZero); i >= 0 {
		z := d.inSetting(path+".list."+strconv.Itoa(i), n.List[i])
		z.setting = path
		return z
	}
	z := d.inSetting(path+".first", optional(n.First).V)
	z.setting = path
	return z
}

func (d *Document) inFile(column string, first subscriber.Zero) zeroLed {
	if d.Subscribers.File == "" {
		return zeroLed{}
	}
	return zeroLed{at: textfile.Place{Source: d.Subscribers.File, Line: first.Line}, setting: column, digits: first.Digits}
}

func (c *checker) warnOfNatures() {
	warn := func(z zeroLed, remedy string) {
		if z.digits != "" {
			text := fmt.Sprintf("%s starts with 0, but is sent as an international number; start it with its country code, or %s", z.digits, remedy)
			c.warnings = append(c.warnings, remark{z.at, z.setting, text}.String())
		}
	}
	calls := c.namedCalls()
	for i := range calls {
		for _, z := range c.zeroLedNumbers(i, &calls[i]) {
			warn(z, fmt.Sprintf("say what it is under the call type: initial_dp: {%s.nature: unknown}", z.parameter))
		}
	}
	if c.Network.RouteOn != "gt" || c.given("network.gt_nature") || c.Network.GTNature != Nature(number.International) {
		return
	}
	const remedy = "give network.gt_nature"
	warn(c.inSetting("ssfs.gt", c.SSFs.GT), remedy)
	warn(c.inSetting("network.scp_gt", c.Network.SCPGT), remedy)
	for i := range calls {
		warn(c.inSetting(callPath(i)+".scp_gt", optional(calls[i].SCPGT).V), remedy)
	}
}

// spellOutNatures has a call type say that those numbers are international, as they were sent.
func (d *Document) spellOutNatures(i int, call *Call) {
	for _, z := range d.zeroLedNumbers(i, call) {
		call.InitialDP.Set(z.parameter+".nature", Nature(number.International).String())
	}
}
