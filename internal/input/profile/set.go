package profile

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
)

func (d *Document) fromFile(path string) bool { return d.places[path].Source == d.source }

// overridden reports whether Set has been given any of the paths.
func (d *Document) overridden(paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool { return d.given(path) && !d.fromFile(path) })
}

// refusal is what was wrong with one call of Set.
type refusal struct {
	path   []string
	faults textfile.Problems
}

// Set overrides the setting at a path such as load.cps or calls.0.hold. In
// calls.*.hold the star is every call type, and the index after the last adds
// one. A list takes several values. A value is written as in a file, but needs
// no quotes. Any mistake is kept for Check, which names source as its place,
// until the same setting is set again.
func (d *Document) Set(source, path string, values ...string) {
	n := &yamlNode{kind: listNode, at: textfile.Place{Source: source}}
	for _, text := range values {
		n.children = append(n.children, &yamlNode{kind: scalarNode, at: n.at, text: textfile.Trim(text)})
	}
	if len(values) == 1 {
		n = n.children[0]
	}
	names := canonical(path)
	d.refused = slices.DeleteFunc(d.refused, func(r refusal) bool { return d.covers(names, r.path) })
	before, earlier := slices.Clone(d.Calls), d.faults
	d.faults = textfile.Problems{}
	var replaced []measure.Threshold
	if slices.Equal(names, []string{"thresholds"}) {
		replaced = d.thresholdsOfFile()
	}
	d.displace(strings.Join(names, "."))
	d.set(n, reflect.ValueOf(d).Elem(), "", "", names)
	if d.faults.Len() > 0 {
		d.refused = append(d.refused, refusal{names, d.faults})
	}
	d.faults = earlier
	d.keepFailureLimits(n.at, replaced)
	for i := range min(len(before), len(d.Calls)) {
		if d.Calls[i].Kind != before[i].Kind {
			d.fitToKind(i, node.KindNamed(before[i].Kind))
		}
		if last := names[len(names)-1]; last == "cap" || last == "inap" {
			d.fitToProtocol(i, &before[i], slices.Contains(names, "*"))
		}
	}
}

// canonical splits a path, and spells each setting in it as the format does.
func canonical(path string) []string {
	names, t := strings.Split(textfile.Trim(path), "."), reflect.TypeFor[Document]()
	for i, name := range names {
		if isScalar(t) {
			break
		}
		if t.Kind() == reflect.Slice {
			t = t.Elem()
			continue
		}
		f, ok := findSetting(t, name)
		if !ok {
			break
		}
		names[i], t = settingName(f), indirect(f.Type)
	}
	return names
}

// covers reports whether setting one path sets all of another.
func (d *Document) covers(path, other []string) bool {
	return len(path) <= len(other) && slices.EqualFunc(path, other[:len(path)], func(a, b string) bool {
		return a == b || a == "*" || b == "*" && a == "0" && len(d.Calls) == 1
	})
}

func (d *Document) set(n *yamlNode, v reflect.Value, tag reflect.StructTag, path string, rest []string) {
	if len(rest) == 0 {
		d.setValue(n, v, tag, path)
		return
	}
	if v.Kind() == reflect.Pointer && !isScalar(v.Type().Elem()) {
		if v.IsNil() {
			v.Set(newValue(v.Type().Elem()).Addr())
			d.places[path] = n.at
		}
		v = v.Elem()
	}
	switch {
	case isScalar(v.Type()):
		d.faults.Add(n.at, "%s has no part %s", path, rest[0])
	case v.Kind() == reflect.Slice:
		d.setInList(n, v, tag, path, rest)
	case v.Type() == reflect.TypeFor[Overrides]():
		if value := d.asWritten(n, v.Type()); value != nil {
			v.Addr().Interface().(*Overrides).add(strings.Join(rest, "."), value)
			d.places[join(path, strings.Join(rest, "."))] = n.at
		}
	default:
		f, ok := findSetting(v.Type(), rest[0])
		if !ok {
			d.faults.Add(n.at, "%s: %s", rest[0], suggestSetting(v.Type(), rest[0]))
			return
		}
		if numbers, ok := v.Addr().Interface().(*Numbers); ok && (rest[0] == "list") == (numbers.List == nil) {
			*numbers = Numbers{} // a list takes the place of a range, and a range that of a list
		}
		d.set(n, v.FieldByIndex(f.Index), f.Tag, join(path, settingName(f)), rest[1:])
	}
}

func (d *Document) setValue(n *yamlNode, v reflect.Value, tag reflect.StructTag, path string) {
	n = d.asWritten(n, indirect(v.Type()))
	if n == nil {
		return
	}
	for _, entry := range n.children {
		if n.kind == mapNode {
			d.displace(strings.Join(canonical(join(path, entry.key)), "."))
		}
	}
	d.decode(n, v, tag, path)
}

func (d *Document) setInList(n *yamlNode, list reflect.Value, tag reflect.StructTag, path string, rest []string) {
	if rest[0] == "*" && list.Len() > 0 {
		for i := 0; i < list.Len() && d.faults.Len() == 0; i++ {
			d.set(n, list.Index(i), "", join(path, strconv.Itoa(i)), rest[1:])
		}
		return
	}
	index, err := strconv.Atoi(rest[0])
	switch {
	case err != nil || index < 0 || index > list.Len():
		d.faults.Add(n.at, "%s has no part %s; its entries are numbered from 0, and %[1]s.%[3]d adds one", path, rest[0], list.Len())
	case index < list.Len():
		d.set(n, list.Index(index), "", join(path, strconv.Itoa(index)), rest[1:])
	default:
		if err := checkRange(reflect.ValueOf(index+1), tag.Get("range")); err != nil {
			d.faults.Add(n.at, "the number of entries in %s, %d, %v", path, index+1, err)
			return
		}
		if path == "load.stages" {
			d.displace(path)
		}
		entry := newValue(list.Type().Elem())
		d.set(n, entry, "", join(path, strconv.Itoa(index)), rest[1:])
		if d.faults.Len() == 0 {
			list.Set(reflect.Append(list, entry))
		}
	}
}

var startsWithSetting = regexp.MustCompile(`^[a-z_]+: `)

// asWritten reads the quotes, braces or brackets of a value given to Set, as a
// file would have them. It returns nil after a mistake.
func (d *Document) asWritten(n *yamlNode, t reflect.Type) *yamlNode {
	if n.kind == listNode {
		list := &yamlNode{kind: listNode, at: n.at}
		for _, child := range n.children {
			item := d.asWritten(child, t)
			if item == nil {
				return nil
			}
			list.children = append(list.children, item)
		}
		return list
	}
	isGroup := (!isScalar(t) || isDistribution(t)) && strings.IndexAny(n.text, "{[") == 0
	isGroup = isGroup || t.Kind() == reflect.Struct && !isScalar(t) && startsWithSetting.MatchString(n.text)
	isQuoted := len(n.text) >= 2 && strings.IndexAny(n.text, `"'`) == 0 && n.text[len(n.text)-1] == n.text[0]
	if !isGroup && !isQuoted {
		return n
	}
	value, err := parseYAML(n.at.Source, n.text)
	if err != nil {
		d.faults.Add(n.at, "%v", err)
		return nil
	}
	value.placeAt(n.at)
	return value
}

func (n *yamlNode) placeAt(at textfile.Place) {
	n.at = at
	for _, child := range n.children {
		child.placeAt(at)
	}
}

// isReplacedWhole is false for a group that keeps the settings that are not given.
func isReplacedWhole(t reflect.Type, tag reflect.StructTag) bool {
	return isScalar(t) || t.Kind() == reflect.Slice || tag.Get("short") == "*" || t == reflect.TypeFor[Numbers]() || t == reflect.TypeFor[Overrides]()
}

func isWithin(path, group string) bool {
	rest, ok := strings.CutPrefix(path, group)
	return ok && (rest == "" || rest[0] == '.')
}

// forget drops what is known of how a setting and its parts were written.
func (d *Document) forget(path string) {
	maps.DeleteFunc(d.places, func(p string, _ textfile.Place) bool { return isWithin(p, path) })
	maps.DeleteFunc(d.percentages, func(p string, _ bool) bool { return isWithin(p, path) })
	d.remarks = slices.DeleteFunc(d.remarks, func(r remark) bool { return isWithin(r.path, path) })
}

// incomplete finds the groups that Set has begun, one setting at a time, and not finished.
func (c *checker) incomplete(v reflect.Value, path string) {
	if v.Kind() == reflect.Pointer && !v.IsNil() && !isScalar(v.Type().Elem()) {
		v = v.Elem()
		if c.overridden(path) && len(c.refused) == 0 {
			for _, f := range c.lacking(v.Type(), path) {
				c.complain(path, "needs %s (%s)", settingName(f), f.Tag.Get("help"))
			}
		}
	}
	switch {
	case isScalar(v.Type()):
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			c.incomplete(v.Index(i), join(path, strconv.Itoa(i)))
		}
	default:
		fields, _ := settings(v.Type())
		for _, f := range fields {
			c.incomplete(v.FieldByIndex(f.Index), join(path, settingName(f)))
		}
	}
}
