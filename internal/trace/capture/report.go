package capture

import (
	"cmp"
	"maps"
	"slices"

	"github.com/capload/capload/internal/human"
)

// Reason says why something was skipped.
type Reason struct {
	Noun string // what is counted
	Why  string // follows the count and the noun
	Loss bool   // it may have been signalling that was wanted
}

// The reasons that the layers below SCCP give.
var (
	noSignalling   = Reason{"frame", "with no SS7 message (acknowledgements, other protocols)", false}
	otherProtocol  = Reason{"SCTP message", "of other protocols", false}
	linkManagement = Reason{"message", "of link management", false}
	otherUserPart  = Reason{"message", "for ISUP or another user of MTP", false}
	retransmission = Reason{"retransmission", "by SCTP or TCP", false}
	cutShort       = Reason{"frame", "cut short; capture whole packets, as with tcpdump -s 0", true}
	malformed      = Reason{"message", "with a damaged SIGTRAN or MTP3 header", true}
	encrypted      = Reason{"frame", "encrypted by IPsec; capture inside the tunnel", true}
	tooDeep        = Reason{"frame", "in too many tunnels", true}
	ipIncomplete   = Reason{"IP fragment", "of packets that were not captured whole", true}
	sctpIncomplete = Reason{"SCTP fragment", "of messages that were not captured whole", true}
	tcpIncomplete  = Reason{"gap", "in a TCP stream, where messages were not captured whole", true}
)

// Tally counts what was skipped, by reason. The zero value is ready for use.
type Tally struct{ counts map[Reason]int }

// maxReasons bounds a Tally, since a reason may name something from the input.
const maxReasons = 64

// Add counts n more.
func (t *Tally) Add(r Reason, n int) {
	if n <= 0 {
		return
	}
	if t.counts == nil {
		t.counts = map[Reason]int{}
	}
	if len(t.counts) >= maxReasons && t.counts[r] == 0 {
		r.Why = "for other reasons"
	}
	t.counts[r] += n
}

// Include adds the counts of another.
func (t *Tally) Include(other Tally) {
	for _, r := range other.reasons() {
		t.Add(r, other.counts[r])
	}
}

func (t Tally) reasons() []Reason {
	return slices.SortedFunc(maps.Keys(t.counts), func(a, b Reason) int {
		return cmp.Or(t.counts[b]-t.counts[a], cmp.Compare(a.Noun+a.Why, b.Noun+b.Why))
	})
}

// Lines describes each count, the largest first, with the losses apart.
func (t Tally) Lines() (harmless, losses []string) {
	for _, r := range t.reasons() {
		line := "skipped " + human.Plural(t.counts[r], r.Noun) + " " + r.Why
		if r.Loss {
			losses = append(losses, line)
		} else {
			harmless = append(harmless, line)
		}
	}
	return harmless, losses
}

// Report says how a file's frames were taken.
type Report struct {
	Frames  int
	Skipped Tally
	Late    int // messages that ReadInOrder moved to their place in time
}
