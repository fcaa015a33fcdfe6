package profile

import (
	"embed"
	"strings"
)

//go:embed builtin/*.yaml
var builtInFiles embed.FS

// Default is the profile that is run when none is named.
const Default = "prepaid"

// BuiltInPrefix before a name asks for the built-in, even if a file has that name.
const BuiltInPrefix = "builtin:"

// BuiltIns lists the profiles that come with capload.
func BuiltIns() (names []string) {
	entries, _ := builtInFiles.ReadDir("builtin") // embedded: cannot fail
	for _, e := range entries {
		names = append(names, strings.TrimSuffix(e.Name(), ".yaml"))
	}
	return names
}

// BuiltIn returns the text of one, with its comments.
func BuiltIn(name string) (string, bool) {
	text, err := builtInFiles.ReadFile("builtin/" + strings.TrimPrefix(name, BuiltInPrefix) + ".yaml")
	return string(text), err == nil
}

// Handle is a Document behind a type with nothing exported, which the public
// profiles package can use as its own.
type Handle struct{ document *Document }

// NewHandle wraps a document.
func NewHandle(d *Document) *Handle { return &Handle{d} }

// Document unwraps it. A zero Handle holds the profile in which nothing is given.
func (h *Handle) Document() *Document {
	if h.document == nil {
		h.document = New("profile")
	}
	return h.document
}
