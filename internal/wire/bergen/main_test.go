package main

import (
	"testing"

	"github.com/capload/capload/internal/testkit"
)

func TestTheGeneratedCodeIsCurrent(t *testing.T) {
	if string(testkit.Must(generate("../camel", "ber_gen.go"))) != testkit.Text("../camel/ber_gen.go") {
		t.Error("ber_gen.go is out of date: run go generate ./...")
	}
}
