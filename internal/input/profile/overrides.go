package profile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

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
}

func (o Overrides) apply(t *node.Template, v camel.Version, problems *textfile.Problems) {
	if o.root == nil {
		return
	}
	(&overrider{t, v, problems}).group(o.root, reflect.ValueOf(t.Fixed()).Elem(), "")
	if size := len(t.Fixed().Append(nil, v)) + len(t.Raw); size > maxInitialDP {
		problems.Add(o.root.at, "initial_dp: these parameters take %d octets, and the limit is %d", size, maxInitialDP)
	}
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
		return fmt.Errorf("is not part of CAP v%d; change cap, or send it with raw", o.version)
	}
	return errors.New(human.Suggest(n.key, o.names(parent.Type())))
}

func (n *yamlNode) omits() bool { return n.kind == scalarNode && strings.EqualFold(n.text, "omit") }

// fix stops the parameters at or below a path from varying.
func (o *overrider) fix(path string) {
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
		if n.kind == scalarNode && v.NumField() == 1 {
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
}

// number sets a number's format and, if they are given, its digits. Without
// them it goes on varying from call to call.
func (o *overrider) number(n *yamlNode, v reflect.Value, path string) error {
	var s numberSettings
	scratch := New("")
	scratch.decodeGroup(n, reflect.ValueOf(&s).Elem(), `short:"digits"`, "")
	if o.problems.Include(&scratch.faults); scratch.faults.Len() > 0 {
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
	switch fill.Strip, fill.On = optional(s.Strip).Or(fill.Strip), s.Digits == nil; {
	case isAddress && !fill.Format.FitsAddress(), !isAddress && fill.Format.Plan > 7:
		return errors.New("this parameter has no code for that nature of address or numbering plan")
	case s.Digits == nil && !varies:
		return errors.New("needs digits")
	case s.Digits == nil:
	case isAddress:
		v.SetBytes(number.AppendAddress(nil, number.Must(string(*s.Digits)), fill.Format))
	default:
		digits, err := number.ISUP.Parse(string(*s.Digits))
		if v.SetBytes(number.AppendParty(nil, digits, fill.Format, fill.Indicators)); v.Type() == reflect.TypeFor[number.Generic]() {
			const additionalCallingParty = 6
			v.SetBytes(append([]byte{additionalCallingParty}, v.Bytes()...))
		}
		return err
	}
	return nil
}

func cutHex(text string) (string, bool) {
	if rest, ok := strings.CutPrefix(text, "0x"); ok {
		return rest, true
	}
	return strings.CutPrefix(text, "hex:")
}

func parseHex(text string) ([]byte, error) {
	digits, _ := cutHex(text)
	b, err := hex.DecodeString(strings.NewReplacer(" ", "", ":", "", "\n", "").Replace(digits))
	if err != nil {
		return nil, fmt.Errorf("%s is not whole octets in hex, such as 0x8090a3", human.Excerpt(text))
	}
	return b, nil
}

func parseElements(text string) ([]byte, error) {
	b, err := parseHex(text)
	for rest := b; err == nil && len(rest) > 0; {
		var tag ber.Tag
		if tag, _, rest = ber.Next(rest); tag == 0 {
			err = fmt.Errorf("%s is not whole BER elements, each with its tag and length", human.Excerpt(text))
		}
	}
	if err == nil && len(b) == 0 {
		err = errors.New("needs BER elements in hex")
	}
	return b, err
}

func setParameter(v reflect.Value, text string) (err error) {
	var b []byte
	_, isHex := cutHex(text)
	switch v.Interface().(type) {
	case ber.Null:
		present, err := parseBool(text)
		v.SetBool(present)
		return err
	case ber.Raw:
		b, err = parseElements(text)
	default:
		if v.Kind() != reflect.Slice {
			return setNumeric(v, text)
		}
		if b, err = parseHex(text); !isHex {
			b, err = parseOctets(v, text)
		}
	}
	v.SetBytes(b)
	return err
}

// parseOctets reads a string that is not in hex.
func parseOctets(v reflect.Value, text string) ([]byte, error) {
	switch v.Interface().(type) {
	case number.Identity:
		digits, err := parseDigits(text)
		return number.AppendIdentity(nil, number.Must(string(digits))), err
	case number.APN:
		return number.ParseAPN(text)
	case number.Timestamp:
		t, err := time.Parse(time.RFC3339, text)
		if err != nil {
			return nil, fmt.Errorf("%s is not a time such as 2026-01-31T12:00:00+01:00", human.Excerpt(text))
		}
		return number.AppendTimeAndTimezone(nil, t), nil
	case number.Cause:
		if cause, err := strconv.ParseUint(text, 10, 7); err == nil {
			return number.AppendCause(nil, number.CauseValue(cause)), nil
		}
	default:
		if octet, err := strconv.ParseUint(text, 10, 8); err == nil && strconv.Itoa(int(octet)) == text {
			return []byte{byte(octet)}, nil
		}
	}
	return nil, fmt.Errorf("%s: write octets in hex, as in 0x8090a3, or a single one in decimal", human.Excerpt(text))
}

// setNumeric takes a number, or an enumerated value's name.
func setNumeric(v reflect.Value, text string) error {
	var names []string
	for i := range math.MaxInt8 {
		candidate := reflect.ValueOf(i).Convert(v.Type())
		if name := fmt.Sprint(candidate.Interface()); name != strconv.Itoa(i) {
			if names = append(names, name); textfile.Key(name) == textfile.Key(text) {
				v.Set(candidate)
				return nil
			}
		}
	}
	err := setScalar(v, "", text)
	if err != nil && len(names) > 0 {
		return fmt.Errorf("%s: %s", human.Excerpt(text), human.Suggest(text, names))
	}
	return err
}
