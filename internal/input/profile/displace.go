package profile

import (
	"slices"
	"strings"

	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
)

// displace clears what an override makes void.
func (d *Document) displace(path string) {
	l := &d.Load
	switch path {
	case "load.cps", "load.bhca":
		if len(l.Stages) > 0 && l.Duration == nil && l.Calls == 0 {
			l.Duration = new(Span(d.stagesLength()))
		}
		l.CPS, l.BHCA, l.Stages = nil, nil, nil
		d.forget("load.cps")
		d.forget("load.bhca")
		d.forget("load.stages")
	case "load.calls":
		if l.Duration != nil && (d.fromFile("load.duration") || !d.given("load.duration")) {
			l.Duration = nil
		}
	case "load.duration":
		if d.fromFile("load.calls") {
			l.Calls = 0
		}
	case "network.targets", "network.listen":
		if d.fromFile("network.targets") || d.fromFile("network.listen") {
			d.Network.Targets, d.Network.Listen = nil, nil
			delete(d.places, "network.targets")
			delete(d.places, "network.listen")
		}
	case "network.scp_ssn":
		for i := range d.Calls {
			if d.fromFile(callPath(i) + ".scp_ssn") {
				d.Calls[i].SCPSSN = nil
			}
		}
	case "network.ssf_ssn":
		for i := range d.Calls {
			if d.fromFile(callPath(i) + ".ssf_ssn") {
				d.Calls[i].SSFSSN = nil
			}
		}
	case "network.scp_gt", "network.dpc":
		for i := range d.Calls {
			if path == "network.dpc" {
				d.Calls[i].DPC = nil
			} else {
				d.Calls[i].SCPGT = nil
			}
		}
	case "load.stages":
		l.CPS, l.BHCA = nil, nil
		d.forget("load.cps")
		d.forget("load.bhca")
	case "subscribers.file":
		if d.fromFile("subscribers.count") {
			d.Subscribers.Count = nil
		}
	case "thresholds":
		for i := range d.Calls {
			d.Calls[i].Thresholds = nil
		}
	}
}

// fitToKind adapts a call type whose kind Set has changed. A built-in's own
// settings give way without a word, since the user never wrote them.
func (d *Document) fitToKind(i int, before node.Kind) {
	call, path := &d.Calls[i], callPath(i)
	kind := node.KindNamed(call.Kind)
	if call.CAP != nil && camel.Version(*call.CAP) < kind.Since() && d.fromFile(path+".cap") {
		if !d.builtIn {
			d.remark(d.place(path+".cap"), path+".cap", "%s needs CAP v%d or later, so v%[2]d is used", kind, kind.Since())
		}
		call.CAP = nil
	}
	if !d.builtIn {
		return
	}
	if !kind.IsCall() && d.fromFile(path+".inap") {
		call.INAP = nil
	}
	drop := func(name string) {
		if d.isWhollyFromFile(join(path, name)) {
			call.reset(name)
			d.forget(join(path, name))
		}
	}
	if d.fromFile(path + ".initial_dp") { // it belongs to the old kind, and gives the form of its numbers
		drop("initial_dp")
		drop("called")
	}
	if kind.Purpose() != before.Purpose() {
		drop("expect")
		drop("service_key")
	}
	for _, name := range call.unused() {
		drop(name)
	}
	d.followOpening(before.Opening(), kind.Opening())
}

// followOpening moves a built-in's thresholds off an operation that is no longer sent.
func (d *Document) followOpening(from, to measure.Operation) {
	if !d.isWhollyFromFile("thresholds") || slices.Contains(d.OpeningOperations(), from) {
		return
	}
	for i, t := range d.Thresholds {
		if rest, ok := strings.CutPrefix(t.Expr, from.String()+"."); ok {
			d.Thresholds[i], _ = measure.ParseThreshold(to.String() + "." + rest) // made of parts that have been parsed
		}
	}
}

// isWhollyFromFile reports whether the file gives a setting, and Set has changed no part of it.
func (d *Document) isWhollyFromFile(path string) bool {
	for other := range d.places {
		if isWithin(other, path) && !d.fromFile(other) {
			return false
		}
	}
	return d.given(path)
}
