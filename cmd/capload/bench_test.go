package main

import (
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
)

func TestTheCodecTableIsShortUnlessAllIsAskedFor(t *testing.T) {
	table := capload(t, "bench --time 1us")
	table.Exits(0, "begin/decode", "stack/encode", "--all")
	testkit.Between(t, "lines", strings.Count(table.Stdout.String(), "\n"), 9, 20)
	capload(t, "bench --time 1us --all").Exits(0, "begin/decode", "m3ua/encode", "op/connect/decode")
	capload(t, "bench --time 1us --json").Exits(0, "op/connect/decode")
}
