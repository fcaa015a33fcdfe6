// Package option reads the settings that are no part of a profile, as flags have them.
package option

import (
	"errors"
	"slices"

	"github.com/spf13/pflag"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/wire/camel"
)

// parsed is a flag with a parser of its own.
type parsed[T any] struct {
	target      *T
	parse       func(string) (T, error)
	name, shown string
}

func (p *parsed[T]) String() string { return p.shown }
func (p *parsed[T]) Type() string   { return p.name }

func (p *parsed[T]) Set(text string) (err error) {
	*p.target, err = p.parse(text)
	return err
}

// Var adds such a flag. Shown is its default, for the help.
func Var[T any](flags *pflag.FlagSet, target *T, parse func(string) (T, error), name, value, shown, help string) {
	flags.Var(&parsed[T]{target, parse, value, shown}, name, help)
}

// Rate reads calls a second.
func Rate(text string) (float64, error) {
	rate, err := profile.ParseRate(text)
	return float64(rate), err
}

// Share reads a percentage, or a fraction.
func Share(text string) (float64, error) {
	share, err := profile.ParseShare(text)
	return float64(share), err
}

// CAP reads a version.
func CAP(text string) (camel.Version, error) {
	v, err := profile.ParseCAPVersion(text)
	return camel.Version(v), err
}

// OneOf reads a name, and gives its index.
func OneOf(names []string) func(string) (int, error) {
	return func(text string) (int, error) {
		if i := slices.Index(names, text); i >= 0 {
			return i, nil
		}
		return 0, errors.New(human.Suggest(text, names))
	}
}
