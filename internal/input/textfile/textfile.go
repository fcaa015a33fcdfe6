// Package textfile reads text as people save it, and reports their mistakes.
package textfile

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/capload/capload/internal/human"
)

// Decode returns r as UTF-8 with LF line ends and no byte-order mark. UTF-16
// is known by its mark or by its zero bytes. Anything else passes unchanged, so
// a legacy code page harms only the text that is not ASCII.
func Decode(r io.Reader) io.Reader {
	in := bufio.NewReaderSize(r, 64<<10)
	peeked, _ := in.Peek(4)
	head := string(peeked)
	r = in
	switch {
	case head == "\xff\xfe\x00\x00" || head == "\x00\x00\xfe\xff":
		r = transform.NewReader(in, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder())
	case strings.HasPrefix(head, "\xef\xbb\xbf"):
		_, _ = in.Discard(3) // just peeked
	case strings.HasPrefix(head, "\xff\xfe") || len(head) == 4 && head[0] != 0 && head[1] == 0:
		r = transform.NewReader(in, xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM).NewDecoder())
	case strings.HasPrefix(head, "\xfe\xff") || len(head) == 4 && head[0] == 0 && head[1] != 0:
		r = transform.NewReader(in, xunicode.UTF16(xunicode.BigEndian, xunicode.UseBOM).NewDecoder())
	}
	return &lineEnds{r: r}
}

// lineEnds turns CR and CRLF into LF, and drops the Ctrl-Z of DOS.
type lineEnds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineEnds) Read(b []byte) (kept int, err error) {
	for kept == 0 && err == nil && len(b) > 0 {
		var n int
		n, err = l.r.Read(b)
		for _, c := range b[:n] {
			skip := c == '\n' && l.afterCR || c == 0x1a
			l.afterCR = c == '\r'
			if l.afterCR {
				c = '\n'
			}
			if !skip {
				b[kept] = c
				kept++
			}
		}
	}
	return kept, err
}

// Place is where something was written: a line of a file, or a flag.
type Place struct {
	Source string
	Line   int
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.Source
	}
	return fmt.Sprintf("%s:%d", p.Source, p.Line)
}

// MaxProblems bounds how many mistakes are listed.
const MaxProblems = 50

// Problems is a list of mistakes. As an error it gives one to a line.
type Problems struct {
	lines []string
	total int
}

// Add notes a mistake.
func (p *Problems) Add(at Place, format string, args ...any) {
	p.total++
	if len(p.lines) < MaxProblems {
		p.lines = append(p.lines, human.Text(at.String()+": "+fmt.Sprintf(format, args...)))
	}
}

// Include adds the mistakes of another list.
func (p *Problems) Include(other *Problems) {
	p.total += other.total
	p.lines = append(p.lines, other.lines[:min(len(other.lines), MaxProblems-len(p.lines))]...)
}

// Len is the number of mistakes.
func (p *Problems) Len() int { return p.total }

// Err returns p, or nil if it is empty.
func (p *Problems) Err() error {
	if p.total == 0 {
		return nil
	}
	return p
}

func (p *Problems) Error() string {
	text := strings.Join(slices.Compact(slices.Clone(p.lines)), "\n") // a mistake under a YAML anchor comes once for each use
	if more := p.total - len(p.lines); more > 0 {
		text += "\nand " + human.Count(more) + " more"
	}
	return text
}

var scientific = regexp.MustCompile(`^[+-]?\d+([.,]\d+)?[eE][+-]?\d+$`)

// CleanNumber takes the decoration off a telephone number or an IMSI: a plus,
// spaces, dashes, brackets, and the quotes that make a spreadsheet keep zeros.
// It refuses a number that a spreadsheet has rounded.
func CleanNumber(text string) (string, error) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' }) {
		return text, nil
	}
	text = strings.Trim(strings.TrimPrefix(Trim(text), "="), `'"`)
	if scientific.MatchString(text) {
		return "", fmt.Errorf("%q was rounded by a spreadsheet, and its digits are lost; format the column as text and enter or import it again", text)
	}
	if strings.Contains(text, "(0)") {
		return "", fmt.Errorf("%s is ambiguous: leave out the (0), or the country code", human.Excerpt(text))
	}
	return strings.Map(func(r rune) rune {
		if isBlank(r) || unicode.Is(unicode.Pd, r) || r == '(' || r == ')' {
			return -1
		}
		return r
	}, strings.TrimLeft(text, "+(")), nil
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// Trim removes the spaces, visible or not, around text.
func Trim(text string) string { return strings.TrimFunc(text, isBlank) }

// Key reduces a name to its letters and digits in lower case, so that
// "Service Key", "service-key" and "serviceKey" are one.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
