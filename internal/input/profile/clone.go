package profile

import (
	"maps"
	"reflect"
	"slices"
)

// Clone returns a copy that shares nothing that Set changes.
func (d *Document) Clone() *Document {
	c := deepCopy(reflect.ValueOf(d)).Interface().(*Document)
	c.places, c.percentages = maps.Clone(d.places), maps.Clone(d.percentages)
	c.refused, c.remarks = slices.Clone(d.refused), slices.Clone(d.remarks)
	return c
}

// deepCopy follows pointers, slices and exported fields.
func deepCopy(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		c.Set(deepCopy(v.Elem()).Addr())
	case v.Kind() == reflect.Slice && !v.IsNil():
		c.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		for i := range v.Len() {
			c.Index(i).Set(deepCopy(v.Index(i)))
		}
	case v.Kind() == reflect.Struct:
		for f, field := range c.Fields() {
			if f.IsExported() {
				field.Set(deepCopy(field))
			}
		}
	}
	return c
}
