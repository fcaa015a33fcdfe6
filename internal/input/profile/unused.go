package profile

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/camel"
)

// unused lists the settings that were changed, but mean nothing for the kind.
func (c *Call) unused() (names []string) {
	kind, usual := node.KindNamed(c.Kind), NewCall()
	isGPRS := kind.Purpose() == camel.ForGPRS
	for _, s := range []struct {
		name          string
		changed, used bool
	}{
		{"called", len(c.Called.List) > 0 || c.Called.First != nil, c.dials()},
		{"calling", len(c.Calling.List) > 0 || c.Calling.First != nil, c.hasOutsideCaller()},
		{"outcomes", c.Outcomes != usual.Outcomes, kind.IsCall()},
		{"network_fails", c.NetworkFails != 0, !kind.IsCall() && kind != node.USSD},
		{"data_rate", c.DataRate.String() != usual.DataRate.String(), isGPRS},
		{"ussd", c.USSD.Dial != usual.USSD.Dial || len(c.USSD.Replies) > 0, kind == node.USSD},
		{"charging", c.Charging != usual.Charging, c.INAP != nil},
		{"fall_back_to", c.FallBackTo != nil, c.canFallBack()},
		{"initial_dp", c.InitialDP.root != nil, kind != node.USSD},
	} {
		if s.changed && !s.used {
			names = append(names, s.name)
		}
	}
	return names
}

// dials reports whether the called number comes from the setting called.
func (c *Call) dials() bool {
	kind := node.KindNamed(c.Kind)
	return !kind.Terminates() && kind.Purpose() != camel.ForGPRS && kind != node.USSD
}

// hasOutsideCaller reports whether the calling number comes from the setting calling.
func (c *Call) hasOutsideCaller() bool {
	kind := node.KindNamed(c.Kind)
	return kind.Terminates() || kind == node.Forwarded
}

// reset puts a setting back to its default.
func (c *Call) reset(name string) {
	f, _ := findSetting(reflect.TypeFor[Call](), name)
	reflect.ValueOf(c).Elem().FieldByIndex(f.Index).Set(reflect.ValueOf(NewCall()).FieldByIndex(f.Index))
}

// warnOfUnused passes over a flag that reaches several call types,
// as long as one of them has a use for it.
func (c *checker) warnOfUnused() {
	for i := range c.Calls {
		for _, name := range c.Calls[i].unused() {
			path := join(callPath(i), name)
			at, used := c.placeWithin(path), false
			for j := range c.Calls {
				other := join(callPath(j), name)
				used = used || c.placeWithin(other) == at && c.isSet(other) && !slices.Contains(c.Calls[j].unused(), name)
			}
			if !used {
				by := "the kind " + c.Calls[i].Kind
				switch {
				case name == "charging":
					by = "CAP, where ApplyCharging gives the period"
				case name == "fall_back_to" && c.Calls[i].INAP != nil:
					by = "INAP"
				}
				c.warnings = append(c.warnings, fmt.Sprintf("%s: %s is not used by %s", at, name, by))
			}
		}
	}
}

// isSet reports whether Set has given a setting, or a part of it.
func (d *Document) isSet(path string) bool { return d.placeWithin(path).Source != d.source }

// placeWithin is place, but prefers that of a part that Set has changed.
func (d *Document) placeWithin(path string) textfile.Place {
	var changed []string
	for part := range d.places {
		if isWithin(part, path) && !d.fromFile(part) {
			changed = append(changed, part)
		}
	}
	if len(changed) > 0 {
		return d.places[slices.Min(changed)]
	}
	return d.place(path)
}
