package profile

import (
	"reflect"
	"strings"
)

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
	help = f.Tag.Get("help")
	if f.Tag.Get("enum") != "" {
		help += ": " + strings.ReplaceAll(f.Tag.Get("enum"), " ", ", ")
	}
	if v.Kind() != reflect.Pointer && isScalar(v.Type()) && !v.IsZero() {
		initial = formatScalar(v)
	}
	return help, initial
}
