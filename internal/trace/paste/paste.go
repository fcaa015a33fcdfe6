// Package paste reads octets in the forms that people paste: plain hex, dumps
// with offsets, arrays and strings from source code, and ASN.1's 'hstring'H.
//
// It knows nothing of protocols, and so not where a wrapped message ends.
package paste

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/capload/capload/internal/input/textfile"
)

// Bounds on a paste.
const (
	maxLine  = 512 << 10 // the longest M3UA message, with separators
	maxBlock = 1 << 20   // characters of one dump or array
	lookout  = 1 << 20   // how far in a dump is looked for
)

// Piece is a line of hex, a dump or an array.
type Piece struct {
	Line int    // where it starts
	Hex  string // digits only; an odd number, if a line was wrapped within an octet
}

// ErrBinary means that the input is not text.
var ErrBinary = errors.New("it is not text")

type reader struct {
	visit func(Piece)
	line  int

	hasDump  bool // so prose is expected, as Wireshark and tcpdump print it around theirs
	afterHex bool
	prose    int
	dump     dump

	inComment bool
	depth     int // of brackets
	block     strings.Builder
	blockLine int
	decimal   bool // the line before was
}

// Read calls visit for each piece. It returns how many lines of prose it passed over around dumps.
func Read(r io.Reader, visit func(Piece)) (prose int, err error) {
	in := bufio.NewReaderSize(textfile.Decode(r), lookout)
	head, _ := in.Peek(lookout)
	if strings.Contains(string(head[:min(len(head), 4096)]), "\x00") {
		return 0, ErrBinary
	}
	p := reader{visit: visit, hasDump: anyDump.Match(head)}
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, maxLine)
	for lines.Scan() {
		p.line++
		if err := p.take(spaces.Replace(lines.Text())); err != nil {
			p.endDump()
			return p.prose, err
		}
	}
	p.endDump()
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return p.prose, fmt.Errorf("line %d is too long to be one message", p.line+1)
	}
	return p.prose, errors.Join(p.endBlock(), lines.Err())
}

// spaces undoes what mail and word processors do to text.
var spaces = strings.NewReplacer("\u00a0", " ", "\u200b", "", "\u2018", "'", "\u2019", "'", "\u201c", `"`, "\u201d", `"`, "\u2212", "-")

var (
	// direction is a note such as C>S before the hex, or the mark of quoted mail.
	direction = regexp.MustCompile(`^\s*[^\s'"]*[<>][^\s'"]*\s`)
	// declaration is what source code or a log puts before the octets.
	declaration = regexp.MustCompile(`^[^'"]*(\{|=)|^[^'"]*[g-wyzG-WYZ][^'"]*:\s|(new\s+)?\w*\[\d*\]\w*|^\s*(bytes|bytearray|bytes\.fromhex)\(`)
	fence       = regexp.MustCompile("^\\s*```\\w*\\s*$")
)

func (p *reader) take(line string) error {
	if isDump, err := p.takeDump(line); isDump || err != nil {
		return err
	}
	if fence.MatchString(line) {
		return nil
	}
	text := direction.ReplaceAllString(p.uncomment(line), "")
	if p.hasDump && p.isProse(text) {
		return nil
	}
	if !quotedBytes.MatchString(text) {
		p.depth = max(0, p.depth+strings.Count(text, "{")+strings.Count(text, "[")-strings.Count(text, "}")-strings.Count(text, "]"))
	}
	text = strings.TrimSpace(declaration.ReplaceAllString(text, " "))
	if p.block.Len() == 0 {
		p.blockLine = p.line
	}
	p.block.WriteString(text + "\n")
	if (p.depth > 0 || strings.HasSuffix(text, ",")) && p.block.Len() < maxBlock {
		return nil
	}
	return p.endBlock()
}

// isProse passes over, and counts, a line that does not look like a message of its own.
func (p *reader) isProse(text string) bool {
	const shortest = 16
	digits, err := hexDigits(text)
	p.afterHex = err == nil && (len(digits) >= shortest || p.afterHex && digits != "")
	if !p.afterHex && strings.TrimSpace(text) != "" {
		p.prose++
	}
	return !p.afterHex
}

// uncomment removes the comments of shells, C and Java.
func (p *reader) uncomment(line string) string {
	if !p.inComment && quotedBytes.MatchString(line) {
		return line
	}
	var kept strings.Builder
	for ; line != ""; line = line[1:] {
		switch {
		case p.inComment && strings.HasPrefix(line, "*/"), !p.inComment && strings.HasPrefix(line, "/*"):
			p.inComment, line = !p.inComment, line[1:]
		case p.inComment:
		case line[0] == '#' || strings.HasPrefix(line, "//"):
			return kept.String()
		default:
			kept.WriteByte(line[0])
		}
	}
	return kept.String()
}

func (p *reader) endBlock() error {
	text := p.block.String()
	p.block.Reset()
	digits, isDecimal, err := decimalList(text, p.decimal)
	p.decimal = isDecimal
	if err != nil {
		return fmt.Errorf("line %d: %w", p.blockLine, err)
	}
	if !isDecimal {
		var all strings.Builder
		for i, line := range strings.Split(text, "\n") {
			part, err := hexDigits(line)
			if err != nil {
				return fmt.Errorf("line %d is not hex: %w", p.blockLine+i, err)
			}
			all.WriteString(part)
		}
		digits = all.String()
	}
	if digits != "" {
		p.visit(Piece{p.blockLine, digits})
	}
	return nil
}
