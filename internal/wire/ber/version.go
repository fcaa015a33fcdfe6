package ber

import (
	"reflect"
	"strings"
)

// Version is the protocol version whose encoding generated code follows. Those
// of CAP count up from 1. The capability sets of INAP, which CAP was derived
// from, come before them and are negative. Zero is none.
type Version int8

// The first and the last.
const (
	FirstVersion Version = -2
	LastVersion  Version = 4
)

// Versions is a set of them.
type Versions uint8

// AllVersions has every one.
const AllVersions Versions = 0b1111011

// Set is the set that has only v.
func (v Version) Set() Versions { return 1 << uint8(v-FirstVersion) }

// Has reports whether v is among them.
func (s Versions) Has(v Version) bool { return s&v.Set() != 0 }

// Between is the versions from first to last.
func Between(first, last Version) Versions { return (last.Set()<<1 - first.Set()) & AllVersions }

// ParseVersions reads an option of a struct tag, such as cs1, inap, cap, v2 or v3-4.
// The set is empty if the option is not of that kind.
func ParseVersions(option string) Versions {
	switch {
	case option == "inap":
		return Between(FirstVersion, -1)
	case option == "cap":
		return Between(1, LastVersion)
	case option == "cs1" || option == "cs2":
		return (FirstVersion + Version(option[2]-'1')).Set()
	case len(option) > 1 && option[0] == 'v':
		return Between(Version(option[1]-'0'), Version(option[len(option)-1]-'0'))
	}
	return 0
}

// InVersion reports whether a struct field is sent in version v.
func InVersion(f reflect.StructField, v Version) bool {
	var named Versions
	for _, option := range strings.Split(f.Tag.Get("ber"), ",")[2:] {
		if option == "read" {
			return false
		}
		named |= ParseVersions(option)
	}
	return named == 0 || named.Has(v)
}
