package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/subscriber"
)

// Bounds on what a queryLog remembers. Older queries give way.
const (
	queriedSubscribers   = 4096
	queriesPerSubscriber = 4
)

// queryLog is when our HLR was lately busy with each subscriber. An SCP that
// asks it before instructing a call is not to be charged with the HLR's delay.
type queryLog [queriedSubscribers]struct {
	subscriber subscriber.Index
	queries    [queriesPerSubscriber]struct{ from, to clock.Time } // the latest last
}

// NoteQuery records that the HLR has had the dialogue in hand until now.
func (b Books) NoteQuery(about subscriber.Index) {
	if b.queries == nil {
		b.queries = new(queryLog)
	}
	entry := &b.queries[about%queriedSubscribers]
	if entry.subscriber != about {
		entry.subscriber = about
		clear(entry.queries[:])
	}
	copy(entry.queries[:], entry.queries[1:])
	latest := &entry.queries[queriesPerSubscriber-1]
	latest.from, latest.to = b.c.Due, max(b.c.Due, b.actual)
}

// spent is for how long, between two times, the HLR had a query about the subscriber.
func (l *queryLog) spent(about subscriber.Index, from, to clock.Time) (total time.Duration) {
	entry := &l[about%queriedSubscribers]
	if entry.subscriber != about {
		return 0
	}
	counted := from
	for _, q := range entry.queries {
		if q.from >= from && q.to <= to && q.to > counted {
			total, counted = total+q.to.Sub(max(q.from, counted)), q.to
		}
	}
	return total
}
