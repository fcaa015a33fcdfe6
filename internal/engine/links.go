package engine

import (
	"fmt"
	"sync"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/stats"
)

func (e *Engine) linkStatus() (all []stats.Link) {
	if e.links == nil {
		return nil
	}
	for i, s := range e.links.Status() {
		all = append(all, stats.Link{
			Name: linkName(i, s.Name), State: s.State.String(), Problem: s.Problem, Losses: s.Losses,
			Received: s.Received, BacklogBytes: s.Backlog, BlockedSeconds: s.Blocked.Round(time.Millisecond).Seconds(),
		})
	}
	return all
}

func linkName(index int, peer string) string { return fmt.Sprintf("#%d %s", index+1, peer) }

// Events that one report holds: so many notes, and so many changes of link state.
const (
	maxNotes       = 20
	maxLinkChanges = 4 * link.MaxAssociations
)

// eventLog collects events between reports. A peer that floods it is summed up.
type eventLog struct {
	mu      sync.Mutex
	events  []measure.Event // timed by the clock, not yet from the start of the run
	notes   int
	omitted int
}

func (l *eventLog) addLink(e link.Event) {
	kinds := [...]measure.EventKind{link.Info: measure.Info, link.Warning: measure.Warning, link.Lost: measure.LinkLost, link.Restored: measure.LinkRestored}
	l.add(e.At, kinds[e.Kind], linkName(e.Association, e.Name), e.Text)
}

func (l *eventLog) add(at clock.Time, kind measure.EventKind, source, text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	note := kind == measure.Info || kind == measure.Warning
	if note && l.notes >= maxNotes || len(l.events) >= maxLinkChanges {
		l.omitted++
		return
	}
	if note {
		l.notes++
	}
	l.events = append(l.events, measure.Event{At: time.Duration(at), Kind: kind, Source: source, Text: text})
}

func (l *eventLog) take(origin clock.Time) []measure.Event {
	l.mu.Lock()
	defer l.mu.Unlock()
	events := l.events
	if l.omitted > 0 {
		events = append(events, measure.Event{At: events[len(events)-1].At, Kind: measure.Info, Text: fmt.Sprintf("%d more events were left out", l.omitted)})
	}
	for i := range events {
		events[i].At = max(0, clock.Time(events[i].At).Sub(origin))
	}
	l.events, l.notes, l.omitted = nil, 0, 0
	return events
}
