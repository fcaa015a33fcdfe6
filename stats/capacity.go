package stats

// Capacity is the result of a search.
type Capacity struct {
	CPS        float64  `json:"cps"` // the highest rate that held the thresholds; 0 if none did
	Limit      Limit    `json:"limit"`
	Confirmed  bool     `json:"confirmed"`  // by a longer step
	Result     string   `json:"result"`     // in a sentence
	Thresholds []string `json:"thresholds"` // that each step had to hold
	Steps      []Step   `json:"steps"`
}

// Limit is what ended a capacity search.
type Limit string

// The limits.
const (
	LimitSCP         Limit = "scp"
	LimitTo          Limit = "to"   // the highest rate allowed still passed
	LimitFrom        Limit = "from" // the lowest failed
	LimitGenerator   Limit = "generator"
	LimitSubscribers Limit = "subscribers"
	LimitInterrupted Limit = "interrupted"
)

// Step is one rate of a capacity search, judged on its own calls.
type Step struct {
	CPS             float64            `json:"cps"`
	Verdict         Verdict            `json:"verdict"`
	Reason          string             `json:"reason,omitempty"`
	Confirmation    bool               `json:"confirmation"`
	FromSeconds     float64            `json:"from_seconds"`
	DurationSeconds float64            `json:"duration_seconds"`
	Calls           Calls              `json:"calls"`
	Latency         map[string]Latency `json:"latency"`
}
