package profile

import (
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
)

// schema is the part of JSON Schema that a profile needs.
type schema struct {
	Schema      string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Minimum     *float64           `json:"minimum,omitempty"`
	Maximum     *float64           `json:"maximum,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Additional  *bool              `json:"additionalProperties,omitempty"`
	Required    []string           `json:"required,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
}

// Schema returns the JSON Schema of a profile, for editors.
func Schema() []byte {
	s := schemaOf(reflect.TypeFor[Document](), "")
	s.Schema, s.Title = "http://json-schema.org/draft-07/schema#", "capload profile"
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	_ = encoder.Encode(s) // plain data, to memory: cannot fail
	return []byte(out.String())
}

func schemaOf(t reflect.Type, tag reflect.StructTag) *schema {
	switch t = indirect(t); {
	case t == reflect.TypeFor[Overrides]():
		return &schema{Type: []string{"object"}}
	case isDistribution(t):
		return &schema{Type: []string{"string", "number", "object"}}
	case isScalar(t):
		return scalarSchema(t, tag)
	case t.Kind() == reflect.Slice:
		item := schemaOf(t.Elem(), "")
		if !isScalar(t.Elem()) {
			return &schema{Type: []string{"array"}, Items: item}
		}
		return &schema{AnyOf: []*schema{{Type: []string{"array"}, Items: item}, item}}
	}
	group := &schema{Type: []string{"object"}, Properties: map[string]*schema{}, Additional: new(false)}
	fields, names := settings(t)
	for _, f := range fields {
		property := schemaOf(f.Type, f.Tag)
		property.Description, group.Properties[settingName(f)] = f.Tag.Get("help"), property
		if _, needed := f.Tag.Lookup("need"); needed {
			group.Required = append(group.Required, settingName(f))
		}
	}
	switch short := tag.Get("short"); short {
	case "":
		return group
	case "*":
		return &schema{AnyOf: []*schema{group, {Enum: names}}}
	default:
		return &schema{AnyOf: []*schema{group, group.Properties[short]}}
	}
}

func scalarSchema(t reflect.Type, tag reflect.StructTag) *schema {
	switch {
	case tag.Get("enum") != "":
		return &schema{Enum: strings.Fields(tag.Get("enum"))}
	case t.Kind() == reflect.Bool:
		return &schema{Type: []string{"boolean"}}
	case t == reflect.TypeFor[MessageID]():
		return &schema{Type: []string{"string", "integer", "boolean"}}
	case parsers[t] != nil || t.Kind() == reflect.String:
		return &schema{Type: []string{"string", "number"}}
	}
	s := &schema{Type: []string{"integer", "string"}, Minimum: new(0.0)} // a string, such as 100M
	low, high, _ := strings.Cut(tag.Get("range"), "..")
	if v, err := strconv.ParseFloat(low, 64); err == nil {
		s.Minimum = &v
	}
	if v, err := strconv.ParseFloat(high, 64); err == nil {
		s.Maximum = &v
	}
	return s
}
