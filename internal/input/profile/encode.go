package profile

import (
	"crypto/sha256"
	"encoding/hex"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
)

// Resolved writes the profile with every setting spelled out, so that it
// repeats the run whatever the defaults become.
func (d *Document) Resolved() string {
	full := *d
	if full.Subscribers.File != "" {
		full.Subscribers.File, _ = filepath.Abs(full.Subscribers.File)
	}
	full.Calls, full.Subscribers.Count = d.namedCalls(), d.poolCount()
	full.Network = d.Network.spelledOut()
	for i := range full.Calls {
		call := &full.Calls[i]
		call.DPC = d.Network.respelledIfGiven(call.DPC)
		for _, name := range call.unused() {
			call.reset(name)
		}
		d.spellOutNatures(i, call)
	}
	if l := &full.Load; len(l.Stages) == 0 {
		l.CPS, l.BHCA = new(Rate(l.rate())), nil
		if l.Duration == nil && l.Calls == 0 {
			l.Duration = new(Span(defaultDuration))
		}
	}
	root := toNode(reflect.ValueOf(full), reflect.Value{})
	if d.agents != nil {
		return d.agents.render(root)
	}
	return render(root, "")
}

// Brief writes only what differs from the defaults.
func (d *Document) Brief() string {
	defaults := New("")
	defaults.Version = 0
	brief := *d
	brief.Calls, _ = d.settledCalls()
	for i := range brief.Calls {
		for _, group := range brief.Calls[i].shareGroups() {
			group.simplify()
		}
	}
	return render(toNode(reflect.ValueOf(brief), reflect.ValueOf(*defaults)), "")
}

// Fingerprint is the same for profiles that offer the same calls and judge them
// alike. It leaves out what belongs to a site: links, addresses, workers and file paths.
func (d *Document) Fingerprint(salt string) string {
	shared := *d
	shared.Network, shared.Load.Workers, shared.Subscribers.File = Network{}, 0, ""
	shared.SSFs.GT, shared.SSFs.MSCAddress, shared.agents = "", nil, nil
	sum := sha256.Sum256([]byte(shared.Resolved() + salt))
	return hex.EncodeToString(sum[:6])
}

// Settings lists every value of the resolved profile, as path and text.
func (d *Document) Settings() (list [][2]string) {
	var walk func(n *yamlNode, path string)
	walk = func(n *yamlNode, path string) {
		if n.kind == scalarNode {
			list = append(list, [2]string{path, n.text})
		}
		for i, child := range n.children {
			name := child.key
			if n.kind == listNode {
				name = strconv.Itoa(i)
			}
			walk(child, join(path, name))
		}
	}
	if root, err := parseYAML("", d.Resolved()); err == nil {
		walk(root, "")
	}
	return list
}

// toNode returns nil for a value that is absent, or the same as a valid base.
func toNode(v, base reflect.Value) *yamlNode {
	if base.IsValid() && reflect.DeepEqual(v.Interface(), base.Interface()) {
		return nil
	}
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return nil
		}
		v = v.Elem()
		if base.IsValid() && !isScalar(v.Type()) {
			return toNode(v, newValue(v.Type()))
		}
		base = reflect.Value{}
	}
	switch overrides, isOverrides := v.Interface().(Overrides); {
	case isOverrides:
		return overrides.root
	case isScalar(v.Type()):
		return &yamlNode{kind: scalarNode, text: formatScalar(v)}
	case v.Kind() == reflect.Slice:
		return listToNode(v, base.IsValid())
	}
	n := &yamlNode{kind: mapNode}
	fields, _ := settings(v.Type())
	for _, f := range fields {
		value, fieldBase := v.FieldByIndex(f.Index), reflect.Value{}
		if base.IsValid() {
			fieldBase = base.FieldByIndex(f.Index)
			if f.Tag.Get("short") == "*" && !reflect.DeepEqual(value.Interface(), fieldBase.Interface()) {
				fieldBase = reflect.Zero(f.Type) // giving one of these clears the others
			}
		}
		if child := toNode(value, fieldBase); child != nil && (child.kind != scalarNode || child.text != "") {
			named := *child
			named.key, n.children = settingName(f), append(n.children, &named)
		}
	}
	if len(n.children) == 0 {
		return nil
	}
	return n
}

func listToNode(v reflect.Value, brief bool) *yamlNode {
	if v.Len() == 0 {
		return nil
	}
	n, base := &yamlNode{kind: listNode}, reflect.Value{}
	if brief && !isScalar(v.Type().Elem()) {
		base = newValue(v.Type().Elem())
	}
	for i := range v.Len() {
		child := toNode(v.Index(i), base)
		if child == nil {
			child = &yamlNode{kind: mapNode}
		}
		n.children = append(n.children, child)
	}
	return n
}

var plain = regexp.MustCompile(`^([1-9]\d{0,9}|0|\d+\.\d+|\d[\d.hmsun]*[hms]|\d{1,3}-\d{1,3}-\d{1,3}|[A-Za-z][\w./<=%-]*(://[\w./:-]+)?)$`)

func quote(text string) string {
	if plain.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strings.NewReplacer("“", `\u201c`, "”", `\u201d`).Replace(strconv.Quote(text)) // parseYAML takes these for plain quotes
}

// render writes the children of a map or a list, as block YAML.
func render(n *yamlNode, indent string) string {
	var b strings.Builder
	for _, child := range n.children {
		lead := indent + "-"
		if n.kind == mapNode {
			lead = indent + quote(child.key) + ":"
		}
		switch {
		case child.kind == scalarNode:
			b.WriteString(lead + " " + quote(child.text) + "\n")
		case child.kind == emptyNode:
			b.WriteString(lead + "\n")
		case child.kind == listNode && len(child.children) == 0:
			b.WriteString(lead + " []\n")
		case len(child.children) == 0:
			b.WriteString(lead + " {}\n")
		case n.kind == listNode:
			b.WriteString(lead + render(child, indent+"  ")[len(lead):])
		default:
			b.WriteString(lead + "\n" + render(child, indent+"  "))
		}
	}
	return b.String()
}
