package paste

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A dump is what Wireshark, tcpdump -X, xxd, hexdump -C and od -t x1 print: an
// offset, octets, and perhaps the same octets as characters.

// dumpStart is a line at offset zero or, in Wireshark's form, at any.
const dumpStart = `^[ \t>]*(?:(?:0x)?0{4,8}[:h]*[ \t]+[[:xdigit:]]{2}(?:[ \t]|$)|(?:0x)?0{4,8}:[ \t]+[[:xdigit:]]{4}|[[:xdigit:]]{3}0:?[ \t]{2,}(?:[[:xdigit:]]{2} ){7})`

var (
	firstOfDump = regexp.MustCompile(dumpStart)
	anyDump     = regexp.MustCompile(`(?m)` + dumpStart)
	dumpLine    = regexp.MustCompile(`^[ \t>]*(?:0x)?([[:xdigit:]]{4,8})[:h]*([ \t].*)?$`)
	dumpGroup   = regexp.MustCompile(`^([ \t]+(?:- )?|-)([[:xdigit:]]+)`)
)

type dump struct {
	line   int
	origin string // the first offset
	digits []byte
	before int // the digits that came before the last line
	width  int // the digits of a full line, once that is known
}

func (p *reader) endDump() {
	if len(p.dump.digits) > 0 {
		p.visit(Piece{p.dump.line, string(p.dump.digits)})
	}
	p.dump = dump{}
}

// takeDump reads a line that starts or continues a dump, and ends the dump at any other.
func (p *reader) takeDump(line string) (bool, error) {
	if !p.hasDump || strings.TrimSpace(line) == "" {
		p.afterHex = false
		return p.hasDump, nil
	}
	d, parts := &p.dump, dumpLine.FindStringSubmatch(line)
	switch inDump := d.line > 0; {
	case inDump && strings.TrimSpace(line) == "*":
		return true, fmt.Errorf("line %d stands for repeated lines; make the dump again with -v", p.line)
	case inDump && parts != nil && d.continuesAt(parts[1]):
	case inDump && parts != nil && strings.Trim(parts[1], "0") != "" && len(parts[1]) == len(d.origin):
		return true, fmt.Errorf("line %d has offset %s, after %d octets: a line of the dump is missing or cut short", p.line, parts[1], len(d.digits)/2)
	case parts != nil && firstOfDump.MatchString(line):
		p.endDump()
		d.line, d.origin = p.line, parts[1]
	default:
		p.endDump()
		return false, nil
	}
	d.before = len(d.digits)
	d.digits = append(d.digits, d.octets(parts[2])...)
	if len(d.digits) > maxBlock {
		return true, fmt.Errorf("line %d: the dump is too long to be one message", p.line)
	}
	return true, nil
}

// continuesAt reports whether an offset follows from the line before. It then
// knows that line's length, and drops any characters that were taken for octets.
func (d *dump) continuesAt(offset string) bool {
	const widthInOd = 7
	bases := []int{16, 10}
	if len(offset) == widthInOd {
		bases = append(bases, 8)
	}
	for _, exact := range []bool{true, false} {
		for _, base := range bases {
			origin, _ := strconv.ParseInt(d.origin, base, 32)
			at, err := strconv.ParseInt(offset, base, 32)
			end := 2 * int(at-origin)
			if err == nil && (end == len(d.digits) || !exact && base == 16 && end > d.before && end < len(d.digits)) {
				d.digits, d.width = d.digits[:end], max(d.width, end-d.before)
				return true
			}
		}
	}
	return false
}

// octets reads groups of digits up to the column of characters, which may look like more of them.
func (d *dump) octets(text string) (digits string) {
	const half = 16 // the digits after which some tools leave a wider gap
	var size int
	for {
		group := dumpGroup.FindStringSubmatch(text)
		if group == nil {
			return digits
		}
		gap, next := group[1], group[2]
		text = text[len(group[0]):]
		if digits == "" {
			size = len(next)
		}
		wide := len(gap) > 1 && (size != 2 || len(digits)%half != 0 || len(gap) > 2 && gap != " - ")
		inWord := text != "" && !strings.ContainsRune(" \t-", rune(text[0]))
		full := d.width > 0 && len(digits) >= d.width || len(digits) == 2*half && len(gap) > 1
		if digits != "" && wide || inWord || full || len(next) > size || len(next)%2 == 1 {
			return digits
		}
		digits += next
	}
}
