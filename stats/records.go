package stats

// Records says what became of a run's call records.
type Records struct {
	Files   []string `json:"files"` // on the hosts that made the calls
	Written uint64   `json:"written"`
	Lost    uint64   `json:"lost"`            // rows that a slow or full disk did not take
	Error   string   `json:"error,omitempty"` // why
}
