package profile

import (
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

// remark is a warning about how a setting was written. It goes when the setting is replaced.
type remark struct {
	at         textfile.Place
	path, text string
}

func (r remark) String() string {
	return human.Text(r.at.String() + ": " + label(r.at, r.path) + r.text)
}

func (d *Document) remark(at textfile.Place, path, format string, args ...any) {
	d.remarks = append(d.remarks, remark{at, path, fmt.Sprintf(format, args...)})
}

// warningsWith lists the remarks and then the others, each once: a flag or an
// anchor may reach many call types.
func (d *Document) warningsWith(others []string) (warnings []string) {
	_, onShares := d.settledCalls()
	var all []string
	for _, r := range slices.Concat(d.remarks, onShares) {
		all = append(all, r.String())
	}
	seen := map[string]bool{}
	for _, w := range append(all, others...) {
		if !seen[w] {
			seen[w], warnings = true, append(warnings, w)
		}
	}
	if more := len(warnings) - textfile.MaxProblems; more > 0 {
		warnings = append(warnings[:textfile.MaxProblems], "and "+human.Count(more)+" more")
	}
	return warnings
}

var (
	keysForValue   = regexp.MustCompile(`^#([\d*+]\S*|#+[\d*]\S*)`)
	keysAfterValue = regexp.MustCompile(`^#([\d*#]*\d[*#][\d*#]*)?$`)
	keysOfAPrompt  = regexp.MustCompile(`^#[\d*#]*$`)
)

// doubtComment points out a # that was meant as a key of the telephone, and that starts a comment.
func (d *Document) doubtComment(n *yamlNode, t reflect.Type, path string) {
	if n.comment == "" || n.kind == emptyNode && isScalar(t) { // which is a mistake
		return
	}
	if t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	isKeys, isUSSD := t == reflect.TypeFor[Keys](), strings.Contains(path, ".ussd")
	if !isKeys && !isUSSD && t != reflect.TypeFor[Digits]() && t != reflect.TypeFor[Numbers]() {
		return
	}
	lost := cmp.Or(keysForValue.FindString(n.comment), keysOfAPrompt.FindString(n.comment))
	switch {
	case n.kind == emptyNode && (keysForValue.MatchString(n.comment) || isKeys && lost != ""):
		d.remark(n.at, path, "%s is read as a comment, so the default is used; quote it: %q", lost, lost)
	case n.kind == scalarNode && (isKeys || isUSSD) && keysOfAPrompt.MatchString(n.comment),
		n.kind == scalarNode && n.comment != "#" && keysAfterValue.MatchString(n.comment):
		d.remark(n.at, path, "a # after a space starts a comment, so this is read as %s; to keep it, write %q", human.Excerpt(n.text), n.text+lost)
	}
}

// withoutSplitValues returns the entries of a map, less those that a comma
// inside braces has cut in pieces, which are mistakes.
func (d *Document) withoutSplitValues(n *yamlNode, group reflect.Type, path string) (entries []*yamlNode) {
	isPiece := func(i int) bool {
		if i == len(n.children) || n.children[i].kind != emptyNode {
			return false
		}
		_, known := findSetting(group, n.children[i].key)
		return !known
	}
	for i := 0; i < len(n.children); i++ {
		entry := n.children[i]
		if !n.inBraces || entry.kind != scalarNode || !isPiece(i+1) {
			entries = append(entries, entry)
			continue
		}
		whole := entry.text
		for ; isPiece(i + 1); i++ {
			if piece := n.children[i+1].key; !strings.Contains(whole, "(") && strings.IndexAny(piece, "0123456789") == 0 { // 1,500
				whole += "," + piece
			} else {
				whole += ", " + piece
			}
		}
		if f, known := findSetting(group, entry.key); known {
			d.places[join(path, settingName(f))] = entry.at
		}
		d.faults.Add(entry.at, "%s: inside braces a comma ends the value, after %s; quote it: %s", entry.key[:min(len(entry.key), 60)], human.Excerpt(entry.text), human.Excerpt(whole))
	}
	return entries
}

// doubtEncoding names the first line, other than a comment, that a legacy code page has made unreadable.
func (d *Document) doubtEncoding(text string) {
	for i, line := range strings.Split(text, "\n") {
		if value, _, _ := strings.Cut(" "+line, " #"); !utf8.ValidString(value) {
			d.remark(textfile.Place{Source: d.source, Line: i + 1}, "", "this line is not UTF-8, so some of its letters are lost; save the file as UTF-8")
			return
		}
	}
}
