package stats

import "time"

// State is how far a run has got.
type State string

// The states, in order.
const (
	Waiting   State = "waiting" // for the start time
	Offering  State = "running"
	Draining  State = "draining"
	HangingUp State = "hanging up"
	Done      State = "done"
)

// Snapshot is a run as it stood at one moment. It never changes.
type Snapshot struct {
	// Summary is the result so far. Its cut calls are the open ones.
	Summary *Summary
	State   State
	Elapsed time.Duration // negative before the start
	Stage   string        // of the profile's load, or of a search
	CPS     float64       // the rate that is being offered
	Paused  bool
	Open    uint64 // dialogues

	// Recent is the latency of the last five seconds, by operation as in Summary.
	Recent map[string]Latency
	// Warning tells of trouble on capload's own side, while it lasts.
	Warning string
}
