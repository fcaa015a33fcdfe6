package profile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

// Open reads the profile in a file or, if there is no such file, the built-in
// of that name. It fails only if there is nothing to go on; other mistakes are
// kept for Check, so that they are all reported at once.
func Open(name string) (*Document, error) {
	info, err := os.Stat(name)
	text, isBuiltIn := BuiltIn(name)
	switch {
	case isBuiltIn && (err != nil || info.IsDir() || strings.HasPrefix(name, BuiltInPrefix)):
		d, err := Read(BuiltInPrefix+strings.TrimPrefix(name, BuiltInPrefix), strings.NewReader(text))
		if err == nil {
			d.builtIn = true
		}
		return d, err
	case errors.Is(err, os.ErrNotExist):
		return nil, fmt.Errorf("%s is neither a file nor a built-in profile; %s", human.Excerpt(name), human.Suggest(strings.TrimPrefix(name, BuiltInPrefix), BuiltIns()))
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("%s is a folder; to repeat a run, name the profile.yaml in it", name)
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	d, err := Read(name, f)
	if err != nil {
		return nil, err
	}
	if d.Subscribers.File != "" && !filepath.IsAbs(d.Subscribers.File) {
		d.Subscribers.File = filepath.Join(filepath.Dir(name), d.Subscribers.File)
	}
	if isBuiltIn {
		d.remark(textfile.Place{Source: name}, "", "the file of this name is used, and not the built-in profile; write ./%s or %s%[1]s to say which", name, BuiltInPrefix)
	}
	return d, nil
}

// Read is Open for a stream. The source names it in messages.
func Read(source string, r io.Reader) (*Document, error) {
	d := New(source)
	text, err := io.ReadAll(io.LimitReader(textfile.Decode(io.LimitReader(r, 8*MaxBytes)), MaxBytes+1))
	if err == nil && len(text) > MaxBytes {
		err = fmt.Errorf("too large: a profile is at most %s; put subscribers in a CSV file", human.Bytes(MaxBytes))
	}
	var root *yamlNode
	if err == nil {
		root, err = parseYAML(source, strings.ToValidUTF8(string(text), "\ufffd"))
	}
	if err == nil && root.kind != mapNode {
		err = &placedError{root.at.Line, "a profile is a group of settings such as 'version: 1', but this is " + root.describe()}
	}
	if err != nil {
		at := textfile.Place{Source: source}
		if placed, ok := errors.AsType[*placedError](err); ok {
			at.Line = placed.line
		}
		d.faults.Add(at, "%v", err)
		return nil, &d.faults
	}
	d.doubtEncoding(string(text))
	d.Name = strings.TrimSuffix(filepath.Base(source), filepath.Ext(source))
	d.decode(root, reflect.ValueOf(d).Elem(), "", "")
	if d.Version != Version { // the other mistakes would only mislead
		var p textfile.Problems
		p.Add(d.place("version"), "version: this profile has format %d, and this capload reads format %d", d.Version, Version)
		return nil, &p
	}
	return d, nil
}
