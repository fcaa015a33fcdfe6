package main

import (
	"bytes"
	"os"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
)

// maxLadderBacklog bounds the messages that wait to be drawn.
const maxLadderBacklog = 1024

// liveLadder draws messages as they pass, on a goroutine of its own.
type liveLadder struct {
	trace.Ladder
	start clock.Time
	lost  bool // belongs to the goroutine that draws
	draws chan func() []trace.Line
	done  chan struct{}
}

func newLiveLadder(v m3ua.Variant) *liveLadder {
	l := &liveLadder{
		Ladder: trace.Ladder{Width: terminalWidth(), ASCII: asciiOnly(), SS7: v}, start: clock.Now(),
		draws: make(chan func() []trace.Line, maxLadderBacklog), done: make(chan struct{}),
	}
	l.draws <- func() []trace.Line { return []trace.Line{l.Heading()} }
	go func() {
		defer close(l.done)
		for draw := range l.draws {
			report.Ladder(os.Stdout, draw(), textStyle())
		}
	}()
	return l
}

func (l *liveLadder) note(text string) {
	l.draws <- func() []trace.Line { return []trace.Line{l.Note(time.Duration(0), text)} }
}

func (l *liveLadder) tap(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
	m = bytes.Clone(m)
	l.draw(func() []trace.Line { return l.Add(at.Sub(l.start), d == link.Received, m) })
}

// event draws the loss of an association, and its return.
func (l *liveLadder) event(e link.Event) {
	l.draw(func() []trace.Line {
		switch {
		case e.Kind == link.Lost:
			l.lost = true
			return l.Break(e.At.Sub(l.start), "lost "+e.Name, e.Text)
		case e.Kind == link.Restored && l.lost:
			return []trace.Line{l.Note(e.At.Sub(l.start), e.Name+" is "+e.Text)}
		}
		return nil
	})
}

// draw never waits.
func (l *liveLadder) draw(lines func() []trace.Line) {
	select {
	case l.draws <- lines:
	default:
	}
}

func (l *liveLadder) close() {
	close(l.draws)
	<-l.done
}
