// Package testkit is what the tests of several packages share.
package testkit

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Root is the project's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Must returns v, and panics on an error. It is for what a test takes for granted.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Equal fails the test unless got is want.
func Equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Between fails the test unless got is in the closed range.
func Between[T ~int | ~int64 | ~uint64 | ~float64](t testing.TB, what string, got, low, high T) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s: got %v, want %v to %v", what, got, low, high)
	}
}

// Contains fails the test unless text has all the parts.
func Contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

// Hex decodes octets that may have spaces between them.
func Hex(text string) []byte { return Must(hex.DecodeString(strings.Join(strings.Fields(text), ""))) }

// File writes a temporary file, and returns its path.
func File[T string | []byte](t testing.TB, name string, content T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Text reads a file.
func Text(path ...string) string { return string(Must(os.ReadFile(filepath.Join(path...)))) }

// Lacking skips the test for want of something, or fails it where
// CAPLOAD_NEED_TOOLS says that all should be there.
func Lacking(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CAPLOAD_NEED_TOOLS") != "" {
		t.Fatalf("%s is not installed", what)
	}
	t.Skipf("%s is not installed", what)
}

// Tool finds the first of some programs on the PATH.
func Tool(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Lacking(t, names[0])
	return ""
}

// Vectors returns the path of a file of other stacks' messages. They are not
// part of the project, so the test is skipped if they are absent.
func Vectors(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", "vectors", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("no ../shared/vectors/%s", name)
	}
	return path
}

// Argument is a row of arguments.jsonl.
type Argument struct {
	ID, Op, Kind, Hex string
	Opcode            int32
	Phase             uint8
}

// Arguments reads them all.
func Arguments(t testing.TB) (rows []Argument) {
	t.Helper()
	for lines := bufio.NewScanner(strings.NewReader(Text(Vectors(t, "arguments.jsonl")))); lines.Scan(); {
		var row Argument
		if err := json.Unmarshal(lines.Bytes(), &row); err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
	return rows
}
