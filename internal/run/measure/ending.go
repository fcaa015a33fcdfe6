package measure

import (
	"strconv"
	"time"

	"github.com/capload/capload/stats"
)

// Ending is what ended a call.
type Ending uint8

// The endings.
const (
	BySubscriber Ending = iota // or by its natural course, whether or not the SCP stayed for that
	ByExpiry                   // of a last grant
	BySCP
	ByDrain
	ByFault
	Endings // how many there are
)

func (e Ending) String() string {
	return [...]string{"subscriber", "expiry", "scp", "drain", "fault"}[e]
}

// CutEnding stands beside the endings for the calls that were still open at a forced quit.
const CutEnding = "cut"

// ReleaseCause is the cause with which the SCP ended a call: that of
// ReleaseCall, ReleaseSMS or ReleaseGPRS, or NoCause.
type ReleaseCause int16

// NoCause is that of a call which the SCP ended by ending its dialogue.
const NoCause ReleaseCause = -1

func (c ReleaseCause) String() string {
	if c == NoCause {
		return "none"
	}
	return strconv.Itoa(int(c))
}

// Result is how a call finished.
type Result struct {
	Outcome  Outcome
	Failure  Failure // zero if it completed
	Ending   Ending
	Cause    ReleaseCause // if the ending is BySCP
	Delayed  bool         // capload sent one of its messages over DelayedAfter late
	FellBack bool         // to a lower version
}

// DelayedAfter is how late a message must be for its call's failure to be put
// down to capload. A late message goes out in a burst, which an SCP may shed.
const DelayedAfter = 20 * time.Millisecond

// Failed reports whether the call did.
func (r *Result) Failed() bool { return r.Failure.Cause != "" }

// Finish counts a call.
func (t *Tally) Finish(r *Result) {
	t.Endings[r.Ending]++
	if r.FellBack {
		t.FellBack++
	}
	if r.Ending == BySCP {
		t.countRelease(r.Cause, 1)
	}
	if !r.Failed() {
		t.Completed++
		t.Outcomes[r.Outcome]++
		return
	}
	t.Fail(r.Failure, 1)
	if r.Delayed && r.Failure.Cause.followsFromLoad() {
		t.Excused++
	}
}

func (t *Tally) countRelease(cause ReleaseCause, n uint64) {
	if t.Releases == nil {
		t.Releases = map[ReleaseCause]uint64{}
	}
	t.Releases[cause] += n
}

// followsFromLoad reports whether an SCP that is healthy at the profile's rate
// might fail a call so in a burst.
func (c Cause) followsFromLoad() bool {
	return c == TssfTimeout || c == UserAbort || c == ProviderAbort || c == Unexpected
}

func (t *Tally) summarizeEndings(g *stats.Group) {
	g.Endings = map[string]uint64{}
	for e := range Endings {
		g.Endings[e.String()] = t.Endings[e]
	}
	if g.Calls.Cut > 0 {
		g.Endings[CutEnding] = g.Calls.Cut
	}
	if len(t.Releases) > 0 {
		g.EndedBySCP = map[string]uint64{}
	}
	for cause, n := range t.Releases {
		g.EndedBySCP[cause.String()] = n
	}
}
