package version

import (
	"runtime/debug"
	"testing"
)

func TestABuildIsNamedByItsTagOrElseItsCommit(t *testing.T) {
	clone := []debug.BuildSetting{{Key: "vcs.revision", Value: "914614e0123456789abcdef"}, {Key: "vcs.modified", Value: "true"}}
	for want, info := range map[string]debug.BuildInfo{
		"914614e-dirty": {Main: debug.Module{Version: "v0.0.0-20260101000000-914614e01234+dirty"}, Settings: clone},
		"914614e":       {Main: debug.Module{Version: "(devel)"}, Settings: clone[:1]},
		"v1.2.0":        {Main: debug.Module{Version: "v1.2.0"}, Settings: clone[:1]},
		"devel":         {Main: debug.Module{Version: "(devel)"}},
	} {
		if got := of(&info); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
