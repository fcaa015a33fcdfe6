package profile

import (
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/wire/camel"
)

// Defaults that depend on what else is given. The identities are in test
// ranges: country code 999 and MCC 001.
const (
	defaultCPS      = 100
	defaultDuration = time.Minute
	defaultPool     = 100_000_000
	defaultCalled   = "999800000000"
	defaultCalling  = "999500000000"
)

// defaulter is a part of a document that does not start out as zero.
type defaulter interface{ setDefaults() }

// New returns a profile in which nothing has been given.
func New(source string) *Document {
	d := &Document{source: source, places: map[string]textfile.Place{}, percentages: map[string]bool{}}
	d.setDefaults()
	return d
}

func (d *Document) setDefaults() {
	d.Version, d.Seed, d.Calls = Version, 1, []Call{NewCall()}
	d.Load = Load{Arrivals: "even", Drain: 10 * time.Second, MaxOpen: 5_000_000}
	d.Subscribers = Subscribers{MSISDN: "999700000000", IMSI: "001010000000000"}
	d.SSFs = SSFs{
		Count: 1000, GT: "99910000001", PLMN: "001-01", Timezone: "local",
		Tssf: 10 * time.Second, TssfUI: 5 * time.Minute, Tccd: 10 * time.Second, End: "prearranged",
	}
	d.HLR = HLR{Delay: chance.Fixed(5 * time.Millisecond), SSN: camel.HLRSSN, SCPSSN: camel.MAPSSN}
	d.Network = defaultNetwork()
}

// NewCall returns a call type in which nothing has been given.
func NewCall() (c Call) {
	c.setDefaults()
	return c
}

func (c *Call) setDefaults() {
	*c = Call{
		Weight: 1, Kind: "originating", ServiceKey: 100, Outcomes: Outcomes{Answered: 1}, HangUp: HangUp{Caller: 1},
		Ring: chance.Fixed(2 * time.Second), Hold: chance.Fixed(5 * time.Second),
		NoAnswer: 30 * time.Second, Announcement: chance.Fixed(time.Second),
		Patience: 30 * time.Second, RouteBy: "scp_gt", Assist: "ssf", USSD: USSD{Dial: "*100#", Alphabet: "gsm7"},
	}
	c.DataRate, _ = chance.ParseDataRate("1Mbit") // a constant
}

var defaultHot = Hot{Subscribers: 0.1, Calls: 0.5}

func (h *Hot) setDefaults() { *h = defaultHot }

func (d *Daily) setDefaults() {
	d.Day = 24 * time.Hour
	// An illustration, not a measurement: a quiet night, and peaks before noon and in the early evening.
	d.Hours = []Share{
		.18, .11, .07, .05, .05, .08, .18, .40, .66, .85, .94, .95,
		.90, .86, .85, .88, .94, 1, .98, .88, .74, .58, .42, .28,
	}
}
