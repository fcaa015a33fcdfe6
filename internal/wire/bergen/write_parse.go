package main

import (
	"fmt"
	"slices"

	"github.com/capload/capload/internal/wire/ber"
)

func (w *writer) parseContent(t structType) {
	w.line("\nfunc (x *%s) parseContent(b []byte, v ber.Version) error {", t.name)
	required := requiredElements(t.fields)
	for _, f := range required {
		w.line("var has%s bool", f.goName)
	}
	if !t.choice {
		w.line("for len(b) > 0 {")
	}
	w.line("var tag ber.Tag\nvar c []byte")
	w.next("b")
	w.line("_ = c")
	w.line("switch tag &^ ber.Constructed {\ncase 0:\nreturn ber.ErrMalformed")
	for _, group := range groupByTag(t.fields) {
		w.line("case 0x%02x:", group[0].tag&^ber.Constructed)
		for _, f := range required {
			if group[0].tag|ber.Constructed == f.tag|ber.Constructed {
				w.line("has%s = true", f.goName)
			}
		}
		w.parseGroup(group)
	}
	if t.choice {
		w.line("default:\nreturn ber.ErrType\n}")
	} else {
		w.line("}\n}")
	}
	for _, f := range required {
		missing := "!has" + f.goName
		if f.versions != ber.AllVersions {
			missing += " && " + inVersions(f.versions)
		}
		w.line("if %s {\nreturn ber.In(%q, ber.ErrMissing)\n}", missing, f.name)
	}
	w.line("return nil\n}")
}

// requiredElements has one field for each tag that must be present, with every version that asks for it.
func requiredElements(fields []field) (required []field) {
	for _, group := range groupByTag(slices.DeleteFunc(slices.Clone(fields), func(f field) bool { return !f.required })) {
		for _, other := range group[1:] {
			group[0].versions |= other.versions
		}
		required = append(required, group[0])
	}
	return required
}

// next takes the element (tag, c) off a slice.
func (w *writer) next(from string) {
	w.line("if end := ber.Short(%[1]s); end > 0 {\ntag, c, %[1]s = ber.Tag(%[1]s[0]), %[1]s[2:end], %[1]s[end:]\n} else {\ntag, c, %[1]s = ber.Next(%[1]s)\n}", from)
}

func groupByTag(fields []field) (groups [][]field) {
	for _, f := range fields {
		i := slices.IndexFunc(groups, func(g []field) bool { return g[0].tag|ber.Constructed == f.tag|ber.Constructed })
		if i < 0 {
			groups, i = append(groups, nil), len(groups)
		}
		groups[i] = append(groups[i], f)
	}
	return groups
}

// parseGroup reads one of the fields that share a tag number.
func (w *writer) parseGroup(group []field) {
	f := group[0]
	if len(group) == 1 {
		w.parseField(f)
		return
	}
	if f.tag != group[1].tag {
		w.line("if tag == 0x%02x {", f.tag)
	} else {
		w.line("if %s {", inVersions(f.versions))
	}
	w.parseField(f)
	w.line("} else {")
	w.parseGroup(group[1:])
	w.line("}")
}

func (w *writer) parseField(f field) {
	if f.opt {
		w.line("x.%s.Set = true", f.goName)
	}
	w.parseElement(f, f.shape, f.tag, f.value())
}

// parseElement reads the element (tag, c) into target.
func (w *writer) parseElement(f field, s shape, want ber.Tag, target string) {
	fail := func(err string) string { return fmt.Sprintf("return ber.In(%q, %s)", f.name, err) }
	if s.kind == octets || (s.kind == choice && want&ber.Constructed == 0) {
		w.line("if tag != 0x%02x {\nif c = ber.Join(c); c == nil {\n%s\n}\n}", want, fail("ber.ErrType"))
	} else {
		w.line("if tag != 0x%02x {\n%s\n}", want, fail("ber.ErrType"))
	}
	switch s.kind {
	case integer, enumerated:
		w.line("n, ok := ber.Int[%s](c)\nif !ok {\n%s\n}\n%s = n", s.goType, fail("ber.ErrRange"), target)
	case boolean:
		w.line("if len(c) != 1 {\n%s\n}\n%s = c[0] != 0", fail("ber.ErrRange"), target)
	case octet:
		w.line("if len(c) == 0 {\n%s\n}\n%s = %s(c[0])", fail("ber.ErrRange"), target, s.goType)
	case null:
		w.line("%s = true", target)
	case octets, raw:
		w.line("%s = c", target)
	case sequence, choice:
		w.line("if err := %s.parseContent(c, v); err != nil {\n%s\n}", target, fail("err"))
	case list:
		w.parseList(f, target, fail)
	}
}

func (w *writer) parseList(f field, target string, fail func(string) string) {
	if !f.mayBeEmpty {
		w.line("if len(c) == 0 {\n%s\n}", fail("ber.ErrMissing"))
	}
	w.line("for list := c; len(list) > 0; {")
	w.line("if len(%s) == %d {\n%s\n}", target, f.max, fail("ber.ErrRange"))
	w.line("e := ber.Grow(&%s)", target)
	if f.elem.isStruct() {
		w.line("e.Reset()")
	}
	if f.elem.kind == choice {
		w.line("if err := e.parseContent(list, v); err != nil {\n%s\n}\n_, _, list = ber.Next(list)\n}", fail("err"))
		return
	}
	w.next("list")
	if f.elem.kind == octets {
		w.line("if tag&^ber.Constructed != ber.TagOctetString {\n%s\n}", fail("ber.ErrType"))
	}
	w.parseElement(f, *f.elem, f.elem.universalTag(), "(*e)")
	w.line("}")
}
