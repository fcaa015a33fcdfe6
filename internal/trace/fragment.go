package trace

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/gopacket/gopacket/layers"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/trace/paste"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/tcap"
)

// Bounds on joining wrapped lines.
const (
	maxWrapped = 1024     // lines
	maxJoined  = 16 << 10 // digits
)

// fragments decodes the pieces of a paste, each from whatever layer it starts at.
type fragments struct {
	*Decoder
	visit   func(*Message)
	lower   *capture.Unwrapper
	line    int // of the message in hand
	waiting []paste.Piece
}

func (d *Decoder) readText(r io.Reader, visit func(*Message)) error {
	f := &fragments{Decoder: d, visit: visit}
	f.lower = capture.NewUnwrapper(func(u *capture.Unit) { f.emit(d.Unit(u)) })
	prose, err := paste.Read(r, func(p paste.Piece) {
		f.waiting = append(f.waiting, p)
		if len(f.waiting) == 2*maxWrapped {
			f.decodeUntil(maxWrapped)
		}
	})
	f.decodeUntil(0)
	d.counts.Skipped.Include(f.lower.Close().Skipped)
	d.counts.Skipped.Add(capture.Reason{Noun: "line", Why: "of text around the dumps"}, prose)
	return err
}

func (f *fragments) emit(m *Message) {
	if m != nil {
		m.Line = f.line
		f.visit(m)
	}
}

func (f *fragments) fail(format string, args ...any) {
	f.emit(&Message{Err: fmt.Errorf(format, args...)})
}

// decodeUntil takes messages off the waiting pieces until so many are left.
// Pieces that make no whole message are one fault, up to the next that do.
func (f *fragments) decodeUntil(left int) {
	for len(f.waiting) > left {
		n := f.whole(f.waiting)
		if n == 0 {
			n = 1
			for n < min(maxWrapped, len(f.waiting)) && !f.startsAfresh(f.waiting[n:]) {
				n++
			}
		}
		var digits strings.Builder
		for _, p := range f.waiting[:n] {
			digits.WriteString(p.Hex)
		}
		f.line, f.waiting = f.waiting[0].Line, f.waiting[n:]
		if b, err := hex.DecodeString(digits.String()); err != nil {
			f.fail("it has an odd number of hex digits, %d", digits.Len())
		} else {
			f.decode(b)
		}
	}
}

// whole returns the fewest pieces that make whole messages, or 0.
func (f *fragments) whole(pieces []paste.Piece) int {
	var b []byte
	var odd string
	for i, p := range pieces[:min(maxWrapped, len(pieces))] {
		digits := odd + p.Hex
		b, _ = hex.AppendDecode(b, []byte(digits[:len(digits)&^1])) // they are all digits
		odd = digits[len(digits)&^1:]
		if odd == "" && f.isWhole(b) {
			return i + 1
		}
		if 2*len(b) > maxJoined || len(b) > 64 && f.layerOf(b) == noLayer {
			break
		}
	}
	return 0
}

// startsAfresh reports whether pieces start with a message, or are a line so
// much longer than the one before that they cannot have been wrapped from it.
func (f *fragments) startsAfresh(pieces []paste.Piece) bool {
	return len(pieces[0].Hex) > len(f.waiting[0].Hex)+2 || f.whole(pieces) > 0
}

func (f *fragments) decode(b []byte) {
	switch f.layerOf(b) {
	case frameLayer:
		start, end, _ := findIP(b)
		if end > len(b) {
			f.fail("IP: the packet has %d octets, and its header says %d", len(b)-start, end-start)
			return
		}
		f.lower.Frame(layers.LinkTypeRaw, b[start:])
	case chunkLayer:
		f.sigtran(b[chunkHeader:])
	case sigtranLayer:
		f.sigtran(b)
	case mtp3Layer:
		f.lower.MTP3(b)
	case sccpLayer:
		f.emit(f.Unit(&capture.Unit{SCCP: b}))
	case tcapLayer:
		f.transactions(b)
	case portionLayer:
		f.portion(b)
	case componentLayer:
		f.loneComponents(b)
	case argumentLayer:
		f.argument(b)
	case noLayer:
		if tag, _, rest := ber.Next(b); tag != 0 && len(rest) == 0 {
			f.fail("it is one BER element, and no message; if it is an argument, name its operation, as in --operation initialDP")
			return
		}
		f.fail("it starts with %02x, but M3UA, M2UA, M2PA and SUA start with 01, MTP3 with 03 or 83, SCCP with 09 to 14, TCAP with 61 to 67, and a component with a1 to a7", b[0])
	}
}

func (f *fragments) sigtran(b []byte) {
	const firstOfM2UA m3ua.Kind = 0x0600 // the classes before it are M3UA's too
	for m := range m3ua.All(b) {
		switch {
		case m.Kind() == m3ua.DATA:
			f.emit(f.M3UA(m))
		case m.Kind() < firstOfM2UA || !capture.CarriesData(m.Kind()):
			f.emit(&Message{Link: m, SS7: f.SS7.V})
		default:
			f.lower.Adaptation(m)
		}
		b = b[len(m):]
	}
	if !isPadding(b) {
		f.fail("M3UA: the length in the header does not fit the message")
	}
}

func (f *fragments) transactions(b []byte) {
	for !isPadding(b) {
		if !isTCAP(b) && !isANSITCAP(b) {
			f.fail("the message is followed by %s", human.Plural(len(b), "stray octet"))
			return
		}
		tag, _, rest := ber.Next(b)
		if tag == 0 {
			rest = nil
		}
		f.emit(f.TCAP(b[:len(b)-len(rest)]))
		b = rest
	}
}

func (f *fragments) portion(b []byte) {
	tag, content, rest := ber.Next(b)
	if tag == 0 || len(content) == 0 || !isPadding(rest) {
		f.fail("the component portion's length does not fit")
		return
	}
	f.loneComponents(content)
}

// loneComponents takes them for CAP's, unless they decode only as MAP's.
func (f *fragments) loneComponents(b []byte) {
	asCAP, asMAP := new(Message), &Message{Context: anyMAP}
	f.components(asCAP, b)
	f.components(asMAP, b)
	decodes := func(m *Message) bool { return m.Problem() == nil && m.Understood() }
	if !decodes(asCAP) && decodes(asMAP) {
		f.emit(asMAP)
	} else {
		f.emit(asCAP)
	}
}

func (f *fragments) argument(b []byte) {
	op := f.Operation.V
	operation, _ := op.Lookup()
	m, c := new(Message), Component{Component: tcap.Component{Kind: tcap.Invoke, Code: op.Code(f.Version), Parameter: b}, Name: op.String()}
	f.parameter(m, &c, operation.NewArgument)
	if tag, _, rest := ber.Next(b); tag != 0 && len(rest) > 0 {
		c.Value, c.Err = nil, errors.New("it is several elements; an argument is one, with its own tag and length")
	}
	m.Components = []Component{c}
	f.emit(m)
}

// ParseOperation finds an operation that has an argument, by its name or by CAP's code.
func ParseOperation(text string) (ber.Opt[camel.Op], error) {
	var names []string
	for _, op := range camel.Ops(camel.V4) {
		operation, _ := op.Lookup()
		matches := textfile.Key(text) == textfile.Key(op.String()) || text == itoa(int32(op))
		switch {
		case matches && operation.NewArgument == nil:
			return ber.Opt[camel.Op]{}, fmt.Errorf("%s has no argument", op)
		case matches:
			return ber.Some(op), nil
		}
		names = append(names, op.String())
	}
	return ber.Opt[camel.Op]{}, errors.New(human.Suggest(text, names))
}
