package stats

// Capacity is the result of a search.
type Capacity struct {
	CPS        float64  `json:"cps"` // the highest rate that held the thresholds; 0 if none did
	Limit      Limit    `json:"limit"`
	Confirmed  bool     `json:"confirmed"`  // CPS holds reliably: in several steps of full length
	Result     string   `json:"result"`     // in a sentence
	Thresholds []string `json:"thresholds"` // that each step had to hold
	Steps      []Step   `json:"steps"`

	Holds   *Bound   `json:"holds,omitempty"`   // CPS, with the steps behind it
	Fails   *Bound   `json:"fails,omitempty"`   // the lowest rate that reliably fails
	Traffic *Traffic `json:"traffic,omitempty"` // at CPS
	WarmUp  *WarmUp  `json:"warm_up,omitempty"` // once it is over
	Outage  *Outage  `json:"outage,omitempty"`
	Beyond  *Beyond  `json:"beyond,omitempty"`

	// ExpectedSeconds is how long the whole search should take, while it runs.
	ExpectedSeconds float64 `json:"expected_seconds,omitempty"`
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
	LimitOutage      Limit = "outage"    // the SCP stopped serving calls
	LimitUndecided   Limit = "undecided" // a threshold had no traffic to judge, or the steps ran out
)

// Step is one trial of a rate, judged on its own calls.
type Step struct {
	CPS             float64            `json:"cps"`
	Verdict         Verdict            `json:"verdict"`
	Reason          string             `json:"reason,omitempty"`
	Confirmation    bool               `json:"confirmation"` // it was of full length
	FromSeconds     float64            `json:"from_seconds"`
	DurationSeconds float64            `json:"duration_seconds"`
	Calls           Calls              `json:"calls"`
	Latency         map[string]Latency `json:"latency"`

	Cause   Cause    `json:"cause,omitempty"` // if it failed
	Stalls  []Stall  `json:"stalls,omitempty"`
	Traffic *Traffic `json:"traffic,omitempty"` // once the load had built up
}

// Cause is what lay behind a failure at some rate.
type Cause string

// The causes.
const (
	CauseSaturation Cause = "saturation" // a growing queue, or lasting failures
	CauseHiccup     Cause = "hiccup"     // a stall, in one step
	CausePauses     Cause = "pauses"     // stalls that keep coming
	CauseBreach     Cause = "breach"     // a threshold was broken, with none of these behind it
)

// Bound is a rate at one end of a search's uncertainty.
type Bound struct {
	CPS    float64 `json:"cps"`
	Steps  []int   `json:"steps"` // at this rate, numbered from 1
	Passed int     `json:"passed"`
	Failed int     `json:"failed"`
	Cause  Cause   `json:"cause,omitempty"` // if it fails
}

// WarmUp is the unjudged start of a search.
type WarmUp struct {
	Seconds    float64 `json:"seconds"`
	Settled    bool    `json:"settled"`
	FirstP50Ms float64 `json:"first_p50_ms"`
	LastP50Ms  float64 `json:"last_p50_ms"`
}

// Outage is when the SCP stopped serving calls for good.
type Outage struct {
	AtSeconds float64 `json:"at_seconds"`
	CPS       float64 `json:"cps"` // the rate that was last tried
	Text      string  `json:"text"`
}

// Beyond is what the SCP did past its capacity, and afterwards.
type Beyond struct {
	Stages   []Overload `json:"stages"`
	Recovery *Recovery  `json:"recovery,omitempty"`
}

// Overload is one rate past the capacity. The counts after Offered add up to it, once its calls are answered.
type Overload struct {
	Percent         float64 `json:"percent"` // of the capacity
	CPS             float64 `json:"cps"`
	ServedCPS       float64 `json:"served_cps"`
	FromSeconds     float64 `json:"from_seconds"`
	DurationSeconds float64 `json:"duration_seconds"`

	Offered  uint64 `json:"offered"`
	Served   uint64 `json:"served"` // within the latency limit, and without a failure
	Slow     uint64 `json:"slow"`   // served, but beyond that limit
	Gapped   uint64 `json:"gapped"`
	Released uint64 `json:"released"`
	TimedOut uint64 `json:"timed_out"`
	Failed   uint64 `json:"failed"`  // in any other way
	Dropped  uint64 `json:"dropped"` // by capload
}

// Recovery is the return to a rate below the capacity.
type Recovery struct {
	CPS       float64 `json:"cps"`
	Recovered bool    `json:"recovered"`
	Seconds   float64 `json:"seconds"` // until it served that rate well; or else how long it was given
}
