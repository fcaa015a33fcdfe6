package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/wire/ber"
)

type kind int

const (
	integer kind = iota
	enumerated
	octet
	boolean
	null
	octets
	raw
	sequence
	choice
	list
)

var directives = map[string]kind{"sequence": sequence, "choice": choice, "enumerated": enumerated, "octet": octet}

// shape is a Go type as BER sees it.
type shape struct {
	kind   kind
	goType string
	elem   *shape
}

type field struct {
	shape
	goName, name string
	tag          ber.Tag
	opt          bool // held in a ber.Opt
	required     bool
	readOnly     bool
	max          int
	mayBeEmpty   bool
	versions     ber.Versions
}

type structType struct {
	name   string
	choice bool
	pdu    bool
	fields []field
}

type enumType struct {
	name   string
	values []enumValue
}

type enumValue struct{ goName, name string }

type schema struct {
	pkg     *types.Package
	kinds   map[string]kind
	structs []structType
	enums   []*enumType
}

func loadSchema(dir, skip string) (*schema, error) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		return nil, err
	}
	fset := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		if filepath.Base(path) == skip || strings.HasSuffix(path, "_test.go") {
			continue
		}
		f, err := parser.ParseFile(fset, path, nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	// The package does not compile without the methods about to be written,
	// but its types resolve, so errors are ignored.
	config := types.Config{Importer: importer.ForCompiler(fset, "source", nil), Error: func(error) {}}
	s := &schema{kinds: map[string]kind{}}
	s.pkg, _ = config.Check(dir, fset, files, nil)
	for _, f := range files {
		for _, decl := range f.Decls {
			if d, ok := decl.(*ast.GenDecl); ok {
				s.declare(d)
			}
		}
	}
	for i := range s.structs {
		t := &s.structs[i]
		if err := s.addFields(t, s.pkg.Scope().Lookup(t.name).Type()); err != nil {
			return nil, fmt.Errorf("%s: %w", t.name, err)
		}
	}
	return s, nil
}

func (s *schema) declare(d *ast.GenDecl) {
	if d.Tok == token.CONST {
		s.declareConstants(d)
	}
	if d.Tok != token.TYPE || d.Doc == nil {
		return
	}
	directive, ok := strings.CutPrefix(d.Doc.List[len(d.Doc.List)-1].Text, "//ber:")
	if !ok {
		return
	}
	word, option, _ := strings.Cut(directive, " ")
	name, k := d.Specs[0].(*ast.TypeSpec).Name.Name, directives[word]
	s.kinds[name] = k
	switch k {
	case sequence, choice:
		s.structs = append(s.structs, structType{name: name, choice: k == choice, pdu: option == "pdu"})
	case enumerated:
		s.enums = append(s.enums, &enumType{name: name})
	}
}

// declareConstants gives the constants in d to the enumeration declared last.
func (s *schema) declareConstants(d *ast.GenDecl) {
	for _, spec := range d.Specs {
		v := spec.(*ast.ValueSpec)
		typ, ok := v.Type.(*ast.Ident)
		if !ok || len(s.enums) == 0 || s.enums[len(s.enums)-1].name != typ.Name {
			continue
		}
		goName := v.Names[0].Name
		name := strings.ToLower(goName[:1]) + goName[1:]
		if v.Comment != nil {
			name = strings.TrimSpace(v.Comment.Text())
		}
		e := s.enums[len(s.enums)-1]
		e.values = append(e.values, enumValue{goName, name})
	}
}

func (s *schema) addFields(t *structType, typ types.Type) error {
	st := typ.Underlying().(*types.Struct)
	for i := range st.NumFields() {
		v := st.Field(i)
		if v.Embedded() {
			if err := s.addFields(t, v.Type()); err != nil {
				return err
			}
			continue
		}
		f, err := s.field(v, reflect.StructTag(st.Tag(i)).Get("ber"))
		if err != nil {
			return fmt.Errorf("field %s: %w", v.Name(), err)
		}
		if t.choice && f.required {
			return fmt.Errorf("field %s: an alternative must be optional", v.Name())
		}
		t.fields = append(t.fields, f)
	}
	return nil
}

func (s *schema) field(v *types.Var, structTag string) (f field, err error) {
	words := strings.Split(structTag, ",")
	if len(words) < 2 {
		return f, fmt.Errorf(`want ber:"name,tag", have %q`, structTag)
	}
	f = field{goName: v.Name(), name: words[0]}
	typ := v.Type()
	if n, ok := typ.(*types.Named); ok && n.Obj().Name() == "Opt" {
		f.opt, typ = true, n.TypeArgs().At(0)
	}
	if f.shape, err = s.shape(typ); err != nil {
		return f, err
	}
	f.required = !f.opt && f.kind != null && f.kind != octets && f.kind != raw && f.kind != list
	f.tag = f.universalTag()
	for _, option := range words[2:] {
		switch {
		case option == "req":
			f.required = true
		case option == "read":
			f.readOnly = true
		case option == "wrapped":
			f.tag = ber.TagOctetString
		case strings.HasPrefix(option, "max="):
			f.max, _ = strconv.Atoi(option[len("max="):])
		case option == "empty":
			f.mayBeEmpty = true
		case ber.ParseVersions(option) != 0:
			f.versions |= ber.ParseVersions(option)
		default:
			return f, fmt.Errorf("unknown option %q", option)
		}
	}
	f.versions = cmp.Or(f.versions, ber.AllVersions)
	if f.kind == list && f.max <= 0 {
		return f, fmt.Errorf("a list needs max=N")
	}
	if words[1] == "u" {
		return f, nil
	}
	number, err := strconv.ParseUint(words[1], 10, 7)
	if number > 30 {
		number = number<<8 | 0x1f
	}
	f.tag = 0x80 | f.tag&ber.Constructed | ber.Tag(number)
	return f, err
}

func (s *schema) shape(typ types.Type) (shape, error) {
	sh := shape{goType: types.TypeString(typ, func(p *types.Package) string {
		if p == s.pkg {
			return ""
		}
		return p.Name()
	})}
	k, declared := s.kinds[sh.goType]
	slice, isSlice := typ.Underlying().(*types.Slice)
	switch {
	case declared:
		sh.kind = k
	case sh.goType == "ber.Null":
		sh.kind = null
	case sh.goType == "ber.Raw":
		sh.kind = raw
	case sh.goType == "bool":
		sh.kind = boolean
	case isSlice && slice.Elem().String() == "byte":
		sh.kind = octets
	case isSlice:
		elem, err := s.shape(slice.Elem())
		sh.kind, sh.elem = list, &elem
		return sh, err
	case strings.HasPrefix(typ.Underlying().String(), "int"):
		sh.kind = integer
	default:
		return sh, fmt.Errorf("type %s has no BER form", sh.goType)
	}
	return sh, nil
}

func (s shape) universalTag() ber.Tag {
	switch s.kind {
	case integer:
		return ber.TagInteger
	case enumerated:
		return ber.TagEnumerated
	case boolean:
		return ber.TagBoolean
	case null:
		return ber.TagNull
	case octet, octets:
		return ber.TagOctetString
	default:
		return ber.TagSequence
	}
}

func (s shape) isStruct() bool { return s.kind == sequence || s.kind == choice }

// value is the Go expression for the field's value.
func (f field) value() string {
	if f.opt {
		return "x." + f.goName + ".V"
	}
	return "x." + f.goName
}

// present is the Go condition for the field being there, or "" if it always is.
func (f field) present() string {
	switch {
	case f.opt:
		return "x." + f.goName + ".Set"
	case f.kind == null:
		return "bool(x." + f.goName + ")"
	case f.required:
		return ""
	case f.kind == list:
		return "len(x." + f.goName + ") > 0"
	}
	return "x." + f.goName + " != nil"
}

// inVersions is the Go condition for version v being in the set, or "" if all are.
func inVersions(set ber.Versions) string {
	if set == ber.AllVersions {
		return ""
	}
	for v := ber.FirstVersion; v <= ber.LastVersion; v++ {
		switch {
		case v == 0:
		case set == v.Set():
			return fmt.Sprintf("v == %d", v)
		case set == ber.Between(v, ber.LastVersion):
			return fmt.Sprintf("v >= %d", v)
		case set == ber.Between(ber.FirstVersion, v):
			return fmt.Sprintf("v <= %d", v)
		}
	}
	return fmt.Sprintf("ber.Versions(%#b).Has(v)", set)
}
