// Package testkit is what the tests of several packages share.
package testkit

import (
	"bufio"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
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
	if within := got >= low && got <= high; !within { // as NaN is not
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

// Eventually waits for something that another goroutine or process brings about.
// The limit is only there to end a test that has failed.
func Eventually(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for end := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting for: %s", what)
		}
	}
}

// FreePort returns a loopback port that nothing has just now.
func FreePort(t testing.TB) int {
	l := Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	defer l.Close()
	return l.Addr().(*net.TCPAddr).Port
}

// Get fetches a page.
func Get(t testing.TB, url string) string {
	t.Helper()
	response, err := http.DefaultClient.Do(Must(http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return string(Must(io.ReadAll(response.Body)))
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

// Savings returns a text as various editors would save it.
func Savings(text string) map[string]string {
	wide := func(order binary.AppendByteOrder, text string) string {
		var b []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			b = order.AppendUint16(b, unit)
		}
		return string(b)
	}
	dos := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string]string{
		"BOM": "\ufeff" + text, "CRLF": dos, "CR": strings.ReplaceAll(text, "\n", "\r"), "no last line end": strings.TrimSpace(text),
		"UTF-16 LE": wide(binary.LittleEndian, "\ufeff"+dos), "UTF-16 BE": wide(binary.BigEndian, "\ufeff"+text), "UTF-16 with no mark": wide(binary.LittleEndian, text),
	}
}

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
