package stats

import "time"

// Run says what was run.
type Run struct {
	ID              string    `json:"id"` // the same for all shards of one run
	Profile         string    `json:"profile"`
	Seed            uint64    `json:"seed"`
	Targets         []string  `json:"targets"`
	SSFs            int       `json:"ssfs"`
	Workers         int       `json:"workers"`
	Started         time.Time `json:"started"`
	DurationSeconds float64   `json:"duration_seconds"`
	Version         string    `json:"capload_version"`
	Shards          []Shard   `json:"shards,omitempty"`
	Command         string    `json:"command,omitempty"` // that repeats it, if it has a folder
}

// Shard is one of the parts that a result is made of.
type Shard struct {
	Index         int     `json:"index"` // from 1
	Of            int     `json:"of"`
	Agent         string  `json:"agent,omitempty"`
	ClockOffsetMs float64 `json:"clock_offset_ms,omitempty"` // the agent's clock minus the controller's
	Lost          bool    `json:"lost,omitempty"`
}
