package trace

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// maxLine bounds a line of hex: the longest M3UA message, with separators.
const maxLine = 8 * m3ua.MaxLen

var captureMagic = regexp.MustCompile(`^(d4c3b2a1|a1b2c3d4|4d3cb2a1|a1b23c4d|0a0d0d0a|1f8b)`)

// Read decodes a capture, or text with a message in hex on each line.
func (d *Decoder) Read(r io.Reader, visit func(*Message)) (warnings []string, err error) {
	in := bufio.NewReader(r)
	if head, _ := in.Peek(4); !captureMagic.MatchString(hex.EncodeToString(head)) {
		return nil, d.readText(in, visit)
	}
	report, err := capture.Read(in, func(u *capture.Unit) {
		if m := d.Unit(u); m != nil {
			visit(m)
		}
	})
	if report.Skipped > 0 {
		warnings = append(warnings, fmt.Sprintf("skipped %d of %s: cut short, fragmented by IP, or of an unknown link type", report.Skipped, human.Plural(report.Frames, "frame")))
	}
	return warnings, err
}

// direction is a note such as C>S before the hex.
var direction = regexp.MustCompile(`^\s*\S*[<>]\S*\s`)

func (d *Decoder) readText(r io.Reader, visit func(*Message)) error {
	lines := bufio.NewScanner(textfile.Decode(r))
	lines.Buffer(nil, maxLine)
	for n := 1; lines.Scan(); n++ {
		text, _, _ := strings.Cut(lines.Text(), "#")
		b, err := ParseHex(direction.ReplaceAllString(text, ""))
		if err != nil {
			return fmt.Errorf("not a pcap or pcapng file, and line %d is not hex: %w", n, err)
		}
		for len(b) > 0 {
			var m *Message
			if m, b = d.sniff(b); m != nil {
				m.Line = n
				visit(m)
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return errors.New("not a pcap or pcapng file, and a line is too long to be one message")
	}
	return lines.Err()
}

// sniff tells the layer by the first octet, which they do not share.
func (d *Decoder) sniff(b []byte) (m *Message, rest []byte) {
	switch first := b[0]; {
	case first == 1:
		message, _ := m3ua.Split(b)
		switch {
		case message == nil:
			return &Message{Err: errors.New("M3UA: the length in the header does not fit the message")}, nil
		case message.Kind() != m3ua.DATA:
			return &Message{Link: message}, b[len(message):]
		}
		return d.M3UA(message), b[len(message):]
	case first >= byte(sccp.UDT) && first <= byte(sccp.LUDTS):
		return d.Unit(&capture.Unit{SCCP: b}), nil
	case first >= byte(tcap.Unidirectional) && first <= byte(tcap.Abort):
		return d.TCAP(b), nil
	default:
		return &Message{Err: fmt.Errorf("it starts with %02x, but M3UA starts with 01, SCCP with 09 to 14, and TCAP with 61 to 67", first)}, nil
	}
}

// ParseHex reads hex as tools print it: with or without spaces, colons and 0x.
func ParseHex(text string) ([]byte, error) {
	digits := strings.NewReplacer("0x", "", "0X", "", `\x`, "", ":", "", ",", "", "-", "").Replace(strings.Join(strings.Fields(text), ""))
	b, err := hex.DecodeString(digits)
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		return nil, fmt.Errorf("%q is not a hex digit, in octet %d", rune(bad), len(b)+1)
	} else if err != nil {
		return nil, fmt.Errorf("it has an odd number of digits, %d", len(digits))
	}
	return b, nil
}
