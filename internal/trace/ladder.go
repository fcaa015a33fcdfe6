package trace

import (
	"fmt"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// LineKind says what a line of a ladder is, so that it can be coloured.
type LineKind uint8

// The kinds of line.
const (
	Heading LineKind = iota
	Outgoing
	Incoming
	Detail
)

// Line is one line of a ladder.
type Line struct {
	Kind LineKind
	Text string
}

// Ladder draws messages between capload, on the left, and its peer.
type Ladder struct {
	Width int
	ASCII bool
	SS7   m3ua.Variant // the network's

	decoder Decoder
	asked   time.Duration // when the last message went out, if it is unanswered
	waiting bool
	seen    [2]string // the addressing last shown each way
}

const timeWidth = 10

func (l *Ladder) glyphs() (rail, line, left, right string) {
	if l.ASCII {
		return "|", "-", "<", ">"
	}
	return "│", "─", "◀", "▶"
}

// inner is the space between the rails.
func (l *Ladder) inner() int { return min(max(l.Width, 40), 120) - timeWidth - 3 }

// Heading names the two sides.
func (l *Ladder) Heading() Line {
	return Line{Heading, fmt.Sprintf("%*s capload%*s", timeWidth, "ms", l.inner()-5, "SCP")}
}

func (l *Ladder) between(text string) Line {
	rail, _, _, _ := l.glyphs()
	inner := l.inner()
	if len(text) > inner {
		return Line{Detail, fmt.Sprintf("%*s %s%s", timeWidth, "", rail, text)}
	}
	return Line{Detail, fmt.Sprintf("%*s %s%-*s%s", timeWidth, "", rail, inner, text, rail)}
}

func (l *Ladder) arrow(at time.Duration, received bool, title string) Line {
	rail, line, left, right := l.glyphs()
	room := l.inner() - 6
	if len(title) > room {
		title = title[:room-3] + "..."
	}
	fill := strings.Repeat(line, room-len(title)+1)
	stamp := fmt.Sprintf("%*.1f ", timeWidth, float64(at)/float64(time.Millisecond))
	if received {
		return Line{Incoming, stamp + rail + left + fill + " " + title + " " + line + line + rail}
	}
	return Line{Outgoing, stamp + rail + line + line + " " + title + " " + fill + right + rail}
}

// Note draws an event that is not a message.
func (l *Ladder) Note(at time.Duration, text string) Line {
	line := l.between("   " + human.Text(text))
	return Line{Heading, fmt.Sprintf("%*.1f", timeWidth, float64(at)/float64(time.Millisecond)) + line.Text[timeWidth:]}
}

// Break draws the loss of an association as a cut across the rails, and then its cause.
func (l *Ladder) Break(at time.Duration, title, cause string) []Line {
	title = " " + human.Text(title) + " "
	fill := strings.Repeat("=", max(2, l.inner()-2-len(title)))
	cut := Line{Heading, fmt.Sprintf("%*.1f X==%s%sX", timeWidth, float64(at)/float64(time.Millisecond), title, fill)}
	return []Line{cut, l.between("   " + human.Text(cause))}
}

// Add draws a message.
func (l *Ladder) Add(at time.Duration, received bool, m m3ua.Message) []Line {
	if m.Kind() != m3ua.DATA {
		return []Line{l.arrow(at, received, m.Describe(l.SS7))}
	}
	l.decoder.SS7 = ber.Some(l.SS7)
	decoded := l.decoder.M3UA(m)
	if decoded == nil {
		return []Line{l.arrow(at, received, "XUDT segment")}
	}
	var details []string
	side := 0
	if received {
		side = 1
		if l.waiting {
			details = append(details, "after "+human.Ms(float64(at-l.asked)/float64(time.Millisecond)))
		}
	}
	l.asked, l.waiting = at, !received
	if addressing := decoded.Addressing(); addressing != l.seen[side] {
		l.seen[side], details = addressing, append(details, strings.Split(addressing, "\n")...)
	}
	lines := []Line{l.arrow(at, received, decoded.Title())}
	for _, text := range append(details, decoded.Details(l.inner()-4)...) {
		lines = append(lines, l.between("   "+text))
	}
	return lines
}

// Sample draws a failed dialogue, timed from its first message.
func Sample(s *measure.Sample, width int, ascii bool) []Line {
	l := Ladder{Width: width, ASCII: ascii, SS7: s.SS7}
	lines := []Line{l.Heading()}
	var start time.Duration
	for i, m := range s.Messages {
		if i == 0 {
			start = m.At
		}
		if whole, _ := m3ua.Split(m.M3UA); whole != nil {
			lines = append(lines, l.Add(m.At-start, m.Received, whole)...)
		}
		if i == 0 && !s.Whole {
			lines = append(lines, l.between("   (messages in between were not recorded)"))
		}
	}
	return append(lines, l.Note(s.At-start, "failed: "+s.Failure.String()))
}
