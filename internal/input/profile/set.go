package profile

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

// Set overrides the setting at a path such as load.cps or calls.0.hold. In
// calls.*.hold the star is every call type. A list takes several values. Any
// mistake is kept for Check, which names source as its place.
func (d *Document) Set(source, path string, values ...string) {
	n := &yamlNode{kind: listNode, at: textfile.Place{Source: source}}
	for _, text := range values {
		n.children = append(n.children, &yamlNode{kind: scalarNode, at: n.at, text: textfile.Trim(text)})
	}
	if len(values) == 1 {
		n = n.children[0]
	}
	d.displace(path)
	d.set(n, reflect.ValueOf(d).Elem(), "", "", strings.Split(path, "."))
}

func (d *Document) set(n *yamlNode, v reflect.Value, tag reflect.StructTag, path string, rest []string) {
	if len(rest) == 0 {
		d.decode(n, v, tag, path)
		return
	}
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			v.Set(newValue(v.Type().Elem()).Addr())
		}
		v = v.Elem()
	}
	switch index, err := strconv.Atoi(rest[0]); {
	case v.Kind() == reflect.Slice && rest[0] == "*":
		for i, before := 0, d.faults.Len(); i < v.Len() && d.faults.Len() == before; i++ {
			d.set(n, v.Index(i), "", join(path, strconv.Itoa(i)), rest[1:])
		}
	case v.Kind() == reflect.Slice && err == nil && index >= 0 && index < v.Len():
		d.set(n, v.Index(index), "", join(path, rest[0]), rest[1:])
	case v.Type() == reflect.TypeFor[Overrides]():
		v.Addr().Interface().(*Overrides).add(strings.Join(rest, "."), n)
	case v.Kind() == reflect.Slice || isScalar(v.Type()):
		d.faults.Add(n.at, "%s has no part %s", path, rest[0])
	default:
		if f, ok := findSetting(v.Type(), rest[0]); ok {
			d.set(n, v.FieldByIndex(f.Index), f.Tag, join(path, settingName(f)), rest[1:])
		} else {
			d.faults.Add(n.at, "%s: %s", rest[0], suggestSetting(v.Type(), rest[0]))
		}
	}
}

func (d *Document) fromFile(path string) bool { return d.places[path].Source == d.source }

// overridden reports whether Set has been given any of the paths.
func (d *Document) overridden(paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool { return d.given(path) && !d.fromFile(path) })
}

// displace clears what an override makes void.
func (d *Document) displace(path string) {
	l := &d.Load
	switch path {
	case "load.cps", "load.bhca":
		if len(l.Stages) > 0 && l.Duration == nil && l.Calls == 0 {
			l.Duration = new(Span(d.stagesLength()))
		}
		l.CPS, l.BHCA, l.Stages = nil, nil, nil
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
	case "network.scp_gt", "network.dpc":
		for i := range d.Calls {
			if path == "network.dpc" {
				d.Calls[i].DPC = nil
			} else {
				d.Calls[i].SCPGT = nil
			}
		}
	case "calls.*.called":
		for i := range d.Calls {
			d.Calls[i].Called = Numbers{}
		}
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

// Help returns what a setting is for, and its default if it has a plain one.
func Help(path string) (help, initial string) {
	v := reflect.ValueOf(New("")).Elem()
	var f reflect.StructField
	for name := range strings.SplitSeq(path, ".") {
		if name == "*" {
			v = v.Index(0)
			continue
		}
		f, _ = findSetting(v.Type(), name)
		v = v.FieldByIndex(f.Index)
	}
	if help = f.Tag.Get("help"); f.Tag.Get("enum") != "" {
		help += ": " + strings.ReplaceAll(f.Tag.Get("enum"), " ", ", ")
	}
	if v.Kind() != reflect.Pointer && isScalar(v.Type()) && !v.IsZero() {
		initial = formatScalar(v)
	}
	return help, initial
}

// Shorten fits the load into the given time, keeping its shape.
func (d *Document) Shorten(length time.Duration) {
	l := &d.Load
	total := d.stagesLength()
	if len(l.Stages) == 0 {
		if total = defaultDuration; l.Duration != nil && *l.Duration > 0 {
			total = time.Duration(*l.Duration)
		}
	}
	var scale func(v reflect.Value)
	scale = func(v reflect.Value) {
		switch v = reflect.Indirect(v); {
		case !v.IsValid():
		case v.Type() == reflect.TypeFor[time.Duration]():
			v.SetInt(int64(time.Duration(float64(v.Int()) * float64(length) / float64(total)).Round(time.Millisecond)))
		case v.Kind() == reflect.Struct:
			for _, field := range v.Fields() {
				scale(field)
			}
		}
	}
	for i := range l.Stages {
		scale(reflect.ValueOf(&l.Stages[i]))
	}
	scale(reflect.ValueOf(&l.WarmUp))
	l.Duration = new(Span(length))
	delete(d.places, "load.duration")
}

// KeepOneCall makes the profile a single call, of the named type or else the first.
func (d *Document) KeepOneCall(typeName string) error {
	var names []string
	for _, call := range d.namedCalls() {
		names = append(names, call.Name)
	}
	chosen := slices.Index(names, cmp.Or(typeName, names[0]))
	if chosen < 0 {
		return fmt.Errorf("--type: no call type is named %s; %s", human.Excerpt(typeName), human.Suggest(typeName, names))
	}
	for i := range d.Calls {
		d.Calls[i].Weight, d.Calls[i].Thresholds = 0, nil
	}
	d.Calls[chosen].Weight, d.Thresholds = 1, nil
	d.Load = Load{Calls: 1, Arrivals: "even", Drain: d.Load.Drain, MaxOpen: d.Load.MaxOpen}
	return nil
}
