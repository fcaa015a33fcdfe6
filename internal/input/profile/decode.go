package profile

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

// Faults returns the mistakes in what has been read and set so far. Check finds these and more.
func (d *Document) Faults() error {
	var all textfile.Problems
	d.listFaults(&all)
	return all.Err()
}

func (d *Document) listFaults(into *textfile.Problems) {
	into.Include(&d.faults)
	d.pointCodeFaults(into)
	for i := range d.refused {
		into.Include(&d.refused[i].faults)
	}
}

// IsBuiltIn reports whether the profile is one that comes with capload.
func (d *Document) IsBuiltIn() bool { return d.builtIn }

func (d *Document) given(path string) bool {
	_, ok := d.places[path]
	return ok
}

// place is where a setting was given or, if it was not, the nearest thing around it.
func (d *Document) place(path string) textfile.Place {
	for ; path != ""; path = path[:max(0, strings.LastIndexByte(path, '.'))] {
		if at, ok := d.places[path]; ok {
			return at
		}
	}
	return textfile.Place{Source: d.source}
}

// complain notes a mistake, under the last name in path unless a flag is to blame.
func complain(p *textfile.Problems, at textfile.Place, path, format string, args ...any) {
	p.Add(at, "%s%s", label(at, path), fmt.Sprintf(format, args...))
}

func label(at textfile.Place, path string) string {
	names := slices.DeleteFunc(strings.Split(path, "."), func(s string) bool { _, err := strconv.Atoi(s); return err == nil })
	if strings.HasPrefix(at.Source, "--") || path == "" {
		return ""
	}
	return names[len(names)-1] + ": "
}

func join(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }

func (d *Document) decode(n *yamlNode, v reflect.Value, tag reflect.StructTag, path string) {
	if n.kind == emptyNode {
		d.doubtComment(n, indirect(v.Type()), path)
		if t := indirect(v.Type()); isScalar(t) {
			complain(&d.faults, n.at, path, "has no value (one that starts with # needs quotes)")
		}
		return
	}
	if n.at.Source != d.source && isReplacedWhole(v.Type(), tag) {
		d.forget(path)
	}
	d.places[path] = n.at
	if v.Kind() == reflect.Pointer {
		fresh, before := newValue(v.Type().Elem()), d.faults.Len()
		d.decode(n, fresh, tag, path)
		if d.faults.Len() == before || !isScalar(fresh.Type()) {
			v.Set(fresh.Addr())
		}
		return
	}
	switch t := v.Type(); {
	case t == reflect.TypeFor[Overrides]():
		v.Set(reflect.ValueOf(Overrides{n}))
	case isDistribution(t) && n.kind == mapNode:
		d.decode(&yamlNode{kind: scalarNode, at: n.at, text: distributionText(n)}, v, tag, path)
	case isScalar(t) && n.kind != scalarNode:
		complain(&d.faults, n.at, path, "takes a single value, not %s", n.describe())
	case isScalar(t):
		d.decodeScalar(n, v, tag, path)
	case t == reflect.TypeFor[Numbers]():
		v.SetZero()
		d.decodeGroup(d.rangeOrList(n, path), v, tag, path)
	case t.Kind() == reflect.Slice:
		d.decodeList(n, v, tag, path)
	default:
		d.decodeGroup(n, v, tag, path)
	}
}

func (d *Document) decodeScalar(n *yamlNode, v reflect.Value, tag reflect.StructTag, path string) {
	if err := setScalar(v, tag, n.text); err != nil {
		complain(&d.faults, n.at, path, "%v%s", err, hintForValue(v.Type(), n.text))
		return
	}
	if v.Type() == reflect.TypeFor[Weight]() {
		d.percentages[path] = strings.HasSuffix(n.text, "%")
	}
	d.doubtComment(n, v.Type(), path)
	if plain, why := doubt(v.Type(), n.text, path); why != "" {
		d.remark(n.at, path, "%s", why)
		_ = setScalar(v, tag, plain) // the same value, which has just been taken
	}
}

func indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func newValue(t reflect.Type) reflect.Value {
	v := reflect.New(t)
	if part, ok := v.Interface().(defaulter); ok {
		part.setDefaults()
	}
	return v.Elem()
}

func isDistribution(t reflect.Type) bool {
	return t == reflect.TypeFor[chance.Distribution]() || t == reflect.TypeFor[chance.DataRate]()
}

// distributionText turns {uniform: [2s, 8s]} and the like into uniform(2s, 8s).
func distributionText(n *yamlNode) string {
	var calls []string
	for _, shape := range n.children {
		args := []string{shape.text}
		if shape.kind != scalarNode {
			args = nil
		}
		for _, arg := range shape.children {
			if shape.kind == mapNode {
				args = append(args, arg.key+"="+arg.text)
			} else {
				args = append(args, arg.text)
			}
		}
		calls = append(calls, shape.key+"("+strings.Join(args, ", ")+")")
	}
	return strings.Join(calls, " ")
}

// decodeList also takes a single item.
func (d *Document) decodeList(n *yamlNode, v reflect.Value, tag reflect.StructTag, path string) {
	items := n.children
	if n.kind != listNode {
		items = []*yamlNode{n}
	}
	if err := checkRange(reflect.ValueOf(len(items)), tag.Get("range")); err != nil {
		complain(&d.faults, n.at, path, "the number of entries, %d, %v", len(items), err)
		return
	}
	list := reflect.MakeSlice(v.Type(), 0, len(items))
	for i, item := range items {
		element, before := newValue(v.Type().Elem()), d.faults.Len()
		d.decode(item, element, "", join(path, strconv.Itoa(i)))
		if d.faults.Len() == before || !isScalar(element.Type()) {
			list = reflect.Append(list, element)
		}
	}
	v.Set(list)
}

func settingName(f reflect.StructField) string { return f.Tag.Get("yaml") }

func settings(t reflect.Type) (fields []reflect.StructField, names []string) {
	for f := range t.Fields() {
		if f.IsExported() {
			fields, names = append(fields, f), append(names, settingName(f))
		}
	}
	return fields, names
}

// synonyms are names that people will try, and what they mean by them.
var synonyms = map[string]string{"unanswered": "no_answer", "target": "targets", "rate": "cps", "threshold": "thresholds"}

func findSetting(t reflect.Type, name string) (reflect.StructField, bool) {
	fields, _ := settings(t)
	key := textfile.Key(name)
	i := slices.IndexFunc(fields, func(f reflect.StructField) bool {
		return textfile.Key(settingName(f)) == key || settingName(f) == synonyms[key]
	})
	if i < 0 {
		return reflect.StructField{}, false
	}
	return fields[i], true
}

// decodeGroup fills a struct. With the tag short:"name", anything but a map is
// the value of that setting. With short:"*", a word names the one setting that
// applies, and nothing is left at its default.
func (d *Document) decodeGroup(n *yamlNode, v reflect.Value, tag reflect.StructTag, path string) {
	var entries []*yamlNode
	short := tag.Get("short")
	switch {
	case n.kind == mapNode:
		entries = d.withoutSplitValues(n, v.Type(), path)
	case short == "*" && n.kind == scalarNode:
		entries = []*yamlNode{{kind: scalarNode, at: n.at, key: n.text, text: "1"}}
		if f, ok := findSetting(v.Type(), n.text); ok && indirect(f.Type) != reflect.TypeFor[Weight]() {
			entries[0].text = "true"
		}
	case short != "" && short != "*":
		entry := *n
		entry.key, entries = short, []*yamlNode{&entry}
	default:
		_, names := settings(v.Type())
		complain(&d.faults, n.at, path, "takes settings such as %s, not %s", human.Or(names[:min(3, len(names))]), n.describe())
		return
	}
	if short == "*" {
		v.SetZero()
	}
	seen := map[string]int{}
	for _, entry := range entries {
		f, ok := findSetting(v.Type(), entry.key)
		name := settingName(f)
		switch line, twice := seen[name]; {
		case !ok:
			d.faults.Add(entry.at, "%s: %s", entry.key[:min(len(entry.key), 60)], suggestSetting(v.Type(), entry.key))
		case twice:
			d.faults.Add(entry.at, "%s: is given twice; the first is on line %d", entry.key, line)
		default:
			seen[name] = entry.at.Line
			d.decode(entry, v.FieldByIndex(f.Index), f.Tag, join(path, name))
		}
	}
	for _, f := range d.lacking(v.Type(), path) {
		complain(&d.faults, n.at, path, "needs %s (%s)", settingName(f), f.Tag.Get("help"))
	}
}

// lacking lists the settings that a group needs and has not been given.
func (d *Document) lacking(group reflect.Type, path string) (fields []reflect.StructField) {
	for f := range group.Fields() {
		if _, needed := f.Tag.Lookup("need"); needed && !d.given(join(path, settingName(f))) {
			fields = append(fields, f)
		}
	}
	return fields
}

// suggestSetting also recognises a setting that is in the wrong section.
func suggestSetting(t reflect.Type, name string) string {
	_, names := settings(t)
	sections, _ := settings(reflect.TypeFor[Document]())
	for _, section := range sections {
		inner := section.Type
		if inner.Kind() == reflect.Slice {
			inner = inner.Elem()
		}
		if !isScalar(inner) {
			if _, ok := findSetting(inner, name); ok {
				return "belongs under " + settingName(section)
			}
		}
	}
	if _, ok := findSetting(reflect.TypeFor[Document](), name); ok {
		return "belongs at the top level, not indented"
	}
	return human.Suggest(name, names)
}
