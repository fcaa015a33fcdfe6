package trace

import (
	"fmt"
	"maps"
	"slices"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/trace/follow"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// Books says what became of all that was read.
type Books struct {
	Notes    []string
	Warnings []string // of what may have been wanted, and was not taken
}

// maxProtocols bounds the protocols that are counted by name.
const maxProtocols = 16

type counts struct {
	capture.Report
	isCapture                          bool
	messages, copies                   int
	firstSegments, lastSegments, whole int
	variants                           [m3ua.China + 1]int
	unknown                            map[string]int // messages with operations that were not decoded, by protocol
}

func (c *counts) segment(s sccp.Segment, whole bool) {
	if s.First {
		c.firstSegments++
	}
	if s.Remaining == 0 {
		c.lastSegments++
	}
	if whole {
		c.whole++
	}
}

func (c *counts) message(m *Message) {
	c.messages++
	if m.Copy && c.isCapture {
		c.copies++
	}
	c.variants[m.SS7]++
	if m.Understood() || len(m.Components) == 0 {
		return
	}
	if c.unknown == nil {
		c.unknown = map[string]int{}
	}
	name := m.Protocol()
	if len(c.unknown) >= maxProtocols && c.unknown[name] == 0 {
		name = "other contexts"
	}
	c.unknown[name]++
}

// Books accounts for what Read has read.
func (d *Decoder) Books() (b Books) {
	c, dialogues := &d.counts, &d.Dialogues
	found := human.Plural(c.messages, "message")
	if n := dialogues.Begun + dialogues.Unbegun; n > 0 {
		found += " in " + human.Plural(n, "dialogue")
	}
	if c.isCapture {
		found = human.Plural(c.Frames, "frame") + ": " + found
	}
	b.Notes = append(b.Notes, "read "+found)
	if c.copies > 0 {
		b.Notes = append(b.Notes, fmt.Sprintf("%s of the messages had been seen already, as on the way into an STP and out", human.Count(c.copies)))
	}
	if c.Late > 0 {
		b.Notes = append(b.Notes, "put "+human.Plural(c.Late, "message")+" back in order of time")
	}
	var skipped capture.Tally
	skipped.Include(c.Skipped)
	skipped.Add(capture.Reason{Noun: "segmented message", Why: "whose segments were not all captured in order", Loss: true}, max(c.firstSegments, c.lastSegments)-c.whole)
	harmless, losses := skipped.Lines()
	b.Notes, b.Warnings = append(b.Notes, harmless...), losses
	for _, name := range slices.Sorted(maps.Keys(c.unknown)) {
		b.Notes = append(b.Notes, fmt.Sprintf("%s: %s with operations that capload does not decode", name, human.Plural(c.unknown[name], "message")))
	}
	for v, name := range []string{m3ua.ANSI: "ANSI", m3ua.China: "China's: ITU's with 24-bit point codes"} {
		if name != "" && c.variants[v] > 0 && !d.SS7.Set {
			b.Notes = append(b.Notes, "read the addresses of "+human.Plural(c.variants[v], "message")+" as "+name)
		}
	}
	if dialogues.Evicted > 0 {
		b.Warnings = append(b.Warnings, fmt.Sprintf("stopped following %s, since more than %s were open", human.Plural(dialogues.Evicted, "dialogue"), human.Count(follow.MaxOpen)))
	}
	return b
}
