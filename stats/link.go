package stats

// Link is an association as last seen.
type Link struct {
	Name           string  `json:"name"`
	State          string  `json:"state"`
	Problem        string  `json:"problem,omitempty"`
	Losses         uint32  `json:"losses"`
	Received       uint64  `json:"received"`
	BacklogBytes   int     `json:"backlog_bytes"`
	BlockedSeconds float64 `json:"blocked_seconds"`
}
