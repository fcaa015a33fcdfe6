// Package profiles loads what to run. The format is described in docs/profiles.md.
package profiles

import (
	"io"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/input/profile"
)

// Profile describes a network, its people and a load. Get one from New, Load
// or Read. The zero Profile is the one in which nothing is given.
type Profile profile.Handle

// New returns the profile in which nothing is given, to build on with Set. It
// has one call type, calls.0.
func New() *Profile { return (*Profile)(profile.NewHandle(profile.New("profile"))) }

func wrap(d *profile.Document, err error) (*Profile, error) {
	if err == nil {
		err = d.Faults()
	}
	if err != nil {
		return nil, err
	}
	return (*Profile)(profile.NewHandle(d)), nil
}

func (p *Profile) document() *profile.Document { return (*profile.Handle)(p).Document() }

// Load reads the profile in a file or, if there is no such file, the built-in
// of that name. An error lists every mistake, each with its line.
func Load(name string) (*Profile, error) { return wrap(profile.Open(name)) }

// Read is Load for a stream. The name is used in errors.
func Read(name string, r io.Reader) (*Profile, error) { return wrap(profile.Read(name, r)) }

// BuiltIns lists the names of the profiles that come with capload.
func BuiltIns() []string { return profile.BuiltIns() }

// Set overrides a setting, written as it would be in a file. In a path such as
// "calls.*.hold" the star is every call type, and the index after the last, as
// in "calls.1.kind", adds one. A list takes several values, and a group takes
// its settings in braces. A mistake is reported by Check, and by traffic.Run,
// until the same path is set again.
func (p *Profile) Set(path string, values ...string) { p.document().Set("Set "+path, path, values...) }

// Check reports every mistake in the profile and in its subscriber file.
func (p *Profile) Check() error {
	_, err := p.document().Check(engine.Whole)
	return err
}

// Warnings lists what may not mean what was meant, each with its place and the
// way to write it. They do not stop a run.
func (p *Profile) Warnings() []string {
	checked, _ := p.document().Check(engine.Whole) // mistakes are for Check to report
	return checked.Warnings
}

// String gives the profile as YAML, with every default spelled out.
func (p *Profile) String() string { return p.document().Resolved() }
