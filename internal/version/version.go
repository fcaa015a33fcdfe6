// Package version says which capload this is.
package version

import (
	"runtime/debug"
	"strings"
)

// release is set by the Makefile.
var release string

// String is the release, or else what the Go toolchain recorded.
func String() string {
	if release != "" {
		return release
	}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return unknown
	}
	return of(info)
}

const unknown = "devel"

// of names a build by its module's version or, in a clone with no tag, by its commit.
func of(info *debug.BuildInfo) string {
	const short = 7
	var commit, dirty string
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			commit = s.Value[:min(short, len(s.Value))]
		case s.Key == "vcs.modified" && s.Value == "true":
			dirty = "-dirty"
		}
	}
	switch v := info.Main.Version; {
	case commit != "" && (v == "" || v == "(devel)" || strings.Contains(v, commit)):
		return commit + dirty
	case v == "" || v == "(devel)":
		return unknown
	default:
		return v
	}
}
