package profile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Overrides changes the InitialDP, of whatever kind. The names and types come from the same
// tagged structs as the codec, so every parameter can be reached.
type Overrides struct{ root *yamlNode }

// maxInitialDP leaves room for TCAP and the varying parameters in what SCCP carries.
const maxInitialDP = 3000

func (o *Overrides) add(path string, value *yamlNode) {
	entry := *value
	entry.key = path
	next := &yamlNode{kind: mapNode, at: value.at}
	if o.root != nil {
		next.children = slices.DeleteFunc(slices.Clone(o.root.children), func(n *yamlNode) bool { return n.key == path })
	}
	next.children, o.root = append(next.children, &entry), next
}

// Set adds an override, with a value as it would be written in a file.
func (o *Overrides) Set(path, value string) { o.add(path, &yamlNode{kind: scalarNode, text: value}) }

// SetGroup is Set for a group of names and values.
func (o *Overrides) SetGroup(path string, namesAndValues ...string) {
	group := &yamlNode{kind: mapNode}
	for pair := range slices.Chunk(namesAndValues, 2) {
		group.children = append(group.children, &yamlNode{kind: scalarNode, key: pair[0], text: pair[1]})
	}
	o.add(path, group)
}

type overrider struct {
	template *node.Template
	version  camel.Version
	problems *textfile.Problems
	numbers  map[string]*numberSettings // by parameter
}

// apply returns what has been said of each parameter that is a number.
func (o Overrides) apply(t *node.Template, v camel.Version, problems *textfile.Problems) map[string]*numberSettings {
	if o.root == nil {
		return nil
	}
	numbers := map[string]*numberSettings{}
	(&overrider{t, v, problems, numbers}).group(o.root, reflect.ValueOf(t.Fixed()).Elem(), "")
	if size := len(t.Fixed().Append(nil, v)) + len(t.Raw); size > maxInitialDP {
		problems.Add(o.root.at, "initial_dp: these parameters take %d octets, and the limit is %d", size, maxInitialDP)
	}
	return numbers
}

// group applies a map to a SEQUENCE or CHOICE. A dotted key reaches inside.
func (o *overrider) group(n *yamlNode, v reflect.Value, path string) {
	if n.kind != mapNode {
		o.problems.Add(n.at, "%s: takes parameters such as %s, not %s", n.key, o.names(v.Type())[0], n.describe())
		return
	}
	for _, entry := range n.children {
		name, rest, dotted := strings.Cut(entry.key, ".")
		if dotted {
			inner := *entry
			inner.key, entry = rest, &yamlNode{kind: mapNode, at: entry.at, key: name, children: []*yamlNode{&inner}}
		}
		if err := o.parameter(entry, v, path); err != nil {
			o.problems.Add(entry.at, "%s: %v", name, err)
		}
	}
}

func (o *overrider) names(t reflect.Type) (names []string) {
	for f := range t.Fields() {
		if ber.InVersion(f, o.version) {
			names = append(names, ber.FieldName(f))
		}
	}
	return names
}

func (o *overrider) parameter(n *yamlNode, parent reflect.Value, path string) error {
	if path == "" && n.key == "raw" {
		raw, err := parseElements(n.text)
		o.template.Raw = append(o.template.Raw, raw...)
		return err
	}
	var otherVersion bool
	for f, v := range parent.Fields() {
		switch name := ber.FieldName(f); {
		case textfile.Key(name) != textfile.Key(n.key):
		case n.omits() && ber.IsMandatory(f):
			return errors.New("is mandatory")
		case ber.InVersion(f, o.version):
			return o.value(n, v, join(path, name))
		default:
			otherVersion = true
		}
	}
	if otherVersion {
		return fmt.Errorf("is not part of %s; change cap or inap, or send it with raw", camel.VersionName(o.version))
	}
	return errors.New(human.Suggest(n.key, o.names(parent.Type())))
}

func (n *yamlNode) omits() bool { return n.kind == scalarNode && strings.EqualFold(n.text, "omit") }

// fix stops the parameters at or below a path from varying.
func (o *overrider) fix(path string) {
	maps.DeleteFunc(o.numbers, func(p string, _ *numberSettings) bool { return isWithin(p, path) })
	for v := range node.Varyings {
		if strings.HasPrefix(o.template.Path(v)+".", path+".") {
			o.template.Fills[v].On = false
		}
	}
}

func (o *overrider) value(n *yamlNode, v reflect.Value, path string) error {
	switch {
	case n.kind == emptyNode:
		return errors.New("has no value; to leave it out, write omit")
	case n.omits():
		v.SetZero()
		o.fix(path)
		return nil
	case ber.IsOpt(v.Type()):
		v.Field(1).SetBool(true)
		v = v.Field(0)
	}
	if _, isChoice := v.Addr().Interface().(ber.Choice); isChoice {
		v.SetZero()
		o.fix(path)
		if n.kind == scalarNode && (v.NumField() == 1 || v.Type() == reflect.TypeFor[camel.BearerCapability]()) {
			return o.value(n, v.Field(0), path)
		} else if n.kind == scalarNode { // the name of an alternative with no value
			n = &yamlNode{kind: mapNode, at: n.at, children: []*yamlNode{{kind: scalarNode, at: n.at, key: n.text, text: "true"}}}
		}
		if len(n.children) != 1 {
			return fmt.Errorf("takes one of %s", human.Or(o.names(v.Type())))
		}
	}
	switch v.Interface().(type) {
	case number.Party, number.Address, number.Generic:
		if _, isHex := cutHex(n.text); !isHex {
			return o.number(n, v, path)
		}
	}
	switch {
	case v.Kind() == reflect.Struct:
		o.group(n, v, path)
		return nil
	case n.kind != scalarNode:
		return fmt.Errorf("takes a single value, not %s", n.describe())
	}
	o.fix(path)
	return setParameter(v, n.text)
}

// numberSettings is the long way to write a number.
type numberSettings struct {
	Digits     *Digits `yaml:"digits"`
	Nature     *Nature `yaml:"nature"`
	Plan       *Plan   `yaml:"plan"`
	Indicators *uint8  `yaml:"indicators"`
	Strip      *int    `yaml:"strip" range:"0..15"`

	at textfile.Place
}

// number sets a number's format and, if they are given, its digits. Without
// them it goes on varying from call to call. Its settings may come one at a time.
func (o *overrider) number(n *yamlNode, v reflect.Value, path string) error {
	s := cmp.Or(o.numbers[path], &numberSettings{at: n.at})
	o.numbers[path] = s
	scratch := New("")
	scratch.decodeGroup(n, reflect.ValueOf(s).Elem(), `short:"digits"`, "")
	o.problems.Include(&scratch.faults)
	if scratch.faults.Len() > 0 {
		return nil
	}
	fill := &node.Fill{Format: number.InternationalE164, Indicators: number.NetworkProvided}
	varies := false
	for p := range node.Varyings {
		if o.template.Path(p) == path {
			fill, varies = &o.template.Fills[p], true
		}
	}
	fill.Format.Nature = number.Nature(optional(s.Nature).Or(Nature(fill.Format.Nature)))
	fill.Format.Plan = number.Plan(optional(s.Plan).Or(Plan(fill.Format.Plan)))
	fill.Indicators = number.Indicators(optional(s.Indicators).Or(uint8(fill.Indicators)) & 0x8f)
	_, isAddress := v.Interface().(number.Address)
	fill.Strip, fill.On = optional(s.Strip).Or(fill.Strip), s.Digits == nil
	switch {
	case isAddress && !fill.Format.FitsAddress(), !isAddress && fill.Format.Plan > 7:
		return errors.New("this parameter has no code for that nature of address or numbering plan")
	case s.Digits == nil && !varies:
		return errors.New("needs digits")
	case s.Digits == nil:
	case isAddress:
		v.SetBytes(number.AppendAddress(nil, number.Must(string(*s.Digits)), fill.Format))
	default:
		digits, err := number.ISUP.Parse(string(*s.Digits))
		v.SetBytes(number.AppendParty(nil, digits, fill.Format, fill.Indicators))
		if v.Type() == reflect.TypeFor[number.Generic]() {
			const additionalCallingParty = 6
			v.SetBytes(append([]byte{additionalCallingParty}, v.Bytes()...))
		}
		return err
	}
	return nil
}
