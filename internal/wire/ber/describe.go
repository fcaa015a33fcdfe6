package ber

import (
	"encoding/hex"
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// NodeKind says what a Node holds.
type NodeKind uint8

// The kinds of Node.
const (
	Text    NodeKind = iota // Value is free text
	Literal                 // Value is a number, true or false
	Record                  // Children have names
	List                    // Children have none
)

// Node is a decoded element, ready for printing.
type Node struct {
	Name     string
	Kind     NodeKind
	Value    string
	Children []Node
}

// FieldName returns the name that a struct field has in the standard.
func FieldName(f reflect.StructField) string {
	name, _, _ := strings.Cut(f.Tag.Get("ber"), ",")
	return name
}

// IsOpt reports whether t is an Opt.
func IsOpt(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && strings.HasPrefix(t.Name(), "Opt[")
}

// IsMandatory reports whether a struct field must be present.
func IsMandatory(f reflect.StructField) bool {
	if f.Type.Kind() == reflect.Slice {
		return strings.Contains(f.Tag.Get("ber"), ",req")
	}
	return !IsOpt(f.Type) && f.Type != reflect.TypeFor[Null]()
}

// Describe lists the elements present in a tagged struct. It uses reflection,
// so it is for people to read and not for the path of a call.
func Describe(value reflect.Value) Node {
	v := reflect.Indirect(value)
	if s, ok := v.Interface().(fmt.Stringer); ok {
		if _, err := strconv.Atoi(s.String()); err == nil && v.Kind() != reflect.Slice {
			return Node{Kind: Literal, Value: s.String()}
		}
		return Node{Value: s.String()}
	}
	switch {
	case v.Kind() == reflect.Struct:
		return Node{Kind: Record, Children: describeFields(v)}
	case v.Kind() != reflect.Slice:
		return Node{Kind: Literal, Value: fmt.Sprint(v.Interface())}
	case v.Type().Elem() == reflect.TypeFor[byte]():
		return Node{Value: hex.EncodeToString(v.Bytes())}
	}
	list := Node{Kind: List}
	for i := range v.Len() {
		list.Children = append(list.Children, Describe(v.Index(i)))
	}
	return list
}

func describeFields(v reflect.Value) (nodes []Node) {
	for i := range v.NumField() {
		f, value := v.Type().Field(i), v.Field(i)
		switch {
		case f.Anonymous:
			nodes = append(nodes, describeFields(value)...)
			continue
		case IsOpt(f.Type):
			if !value.Field(1).Bool() {
				continue
			}
			value = value.Field(0)
		case f.Type == reflect.TypeFor[Null]() || value.Kind() == reflect.Slice:
			if value.IsZero() {
				continue
			}
		}
		node := Describe(value)
		node.Name = FieldName(f)
		isChoice := reflect.PointerTo(f.Type).Implements(reflect.TypeFor[Choice]())
		if len(node.Children) > 0 || node.Kind != List && (node.Kind != Record || !isChoice) { // an empty CHOICE is another version's
			nodes = append(nodes, node)
		}
	}
	return nodes
}
