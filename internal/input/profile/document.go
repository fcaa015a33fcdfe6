// Package profile reads, checks and writes profiles, and turns one into a plan.
//
// Document and the structs under it are the format. Their tags give each setting's name,
// its limits and its help, from which come the loader's checks, the flags' help
// and the JSON Schema. A pointer is a setting that may be absent.
package profile

import (
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/run/measure"
)

// Version is the format version.
const Version = 1

// Document is a profile.
type Document struct {
	Version     int                 `yaml:"version" help:"the format version: 1"`
	Name        string              `yaml:"name" help:"shown in the dashboard and reports; by default the file's name"`
	Description string              `yaml:"description" help:"one line on what the profile is for"`
	Seed        uint64              `yaml:"seed" help:"the same seed offers the same calls"`
	Load        Load                `yaml:"load" help:"how many calls, and when"`
	Calls       []Call              `yaml:"calls" range:"1..64" help:"the mix of call types"`
	Subscribers Subscribers         `yaml:"subscribers" help:"who makes the calls"`
	SSFs        SSFs                `yaml:"ssfs" short:"count" help:"the emulated switches"`
	HLR         HLR                 `yaml:"hlr" help:"the emulated HLR"`
	Network     Network             `yaml:"network" help:"how to reach the SCP"`
	Thresholds  []measure.Threshold `yaml:"thresholds" range:"0..100" help:"conditions for a pass, such as initial_dp.p99<50ms or failed<0.1%"`
	StopEarly   bool                `yaml:"stop_early" help:"drain as soon as a threshold has been broken for five seconds"`

	source  string                    // the file or built-in
	places  map[string]textfile.Place // of the settings that were given, by path
	faults  textfile.Problems         // found while reading
	builtIn bool

	refused     []refusal       // mistakes made with Set
	remarks     []remark        // on values that may not mean what was meant
	percentages map[string]bool // by path, the weights that were written with %
	fileZeros   subscriber.Zeros
	agents      *agentSites // of a run on agents
}

// Load is how many calls, and when.
type Load struct {
	CPS      *Rate         `yaml:"cps" help:"calls per second, or a figure such as '1.8M bhca'"`
	BHCA     *Amount       `yaml:"bhca" help:"the rate as busy-hour call attempts, instead of cps"`
	Stages   []Stage       `yaml:"stages" range:"0..1000" help:"a rate that changes, instead of cps"`
	Duration *Span         `yaml:"duration" help:"how long to offer calls; 0 or 'forever' runs until stopped"`
	Calls    uint64        `yaml:"calls" help:"offer exactly this many calls; 0 leaves it to the duration"`
	Arrivals string        `yaml:"arrivals" enum:"even poisson" help:"how calls are spaced"`
	WarmUp   time.Duration `yaml:"warm_up" help:"the first part of the run, which is left out of the verdict and the latencies"`
	Drain    time.Duration `yaml:"drain" help:"how long open calls get to finish at the end, before they are hung up"`
	MaxOpen  int           `yaml:"max_open" range:"1..100000000" help:"a ceiling on open dialogues; calls beyond it are dropped"`
	Workers  int           `yaml:"workers" range:"0..64" help:"event loops; 0 takes one for each 200,000 calls/s, up to the cores"`
}

// Stage has one of its fields.
type Stage struct {
	Constant *Constant `yaml:"constant" help:"a steady rate"`
	Ramp     *Ramp     `yaml:"ramp" help:"a rate that rises or falls evenly"`
	Steps    *Steps    `yaml:"steps" help:"a staircase"`
	Spike    *Spike    `yaml:"spike" help:"a base rate with a burst in the middle"`
	Daily    *Daily    `yaml:"daily" help:"a day's curve, repeated"`
}

// Constant is a steady rate.
type Constant struct {
	CPS      Rate          `yaml:"cps" need:"" help:"the rate"`
	Duration time.Duration `yaml:"duration" need:"" range:"1ms.." help:"its length"`
}

// Ramp is a rate that changes evenly.
type Ramp struct {
	From     *Rate         `yaml:"from" help:"the first rate; by default, where the stage before ended"`
	To       Rate          `yaml:"to" need:"" help:"the last rate"`
	Duration time.Duration `yaml:"duration" need:"" range:"1ms.." help:"its length"`
}

// Steps is a staircase.
type Steps struct {
	From Rate          `yaml:"from" need:"" help:"the first rate"`
	To   Rate          `yaml:"to" need:"" help:"the last rate"`
	By   Rate          `yaml:"by" need:"" help:"the size of a step"`
	Each time.Duration `yaml:"each" need:"" range:"1ms.." help:"the length of a step"`
}

// Spike is a burst.
type Spike struct {
	Base     Rate          `yaml:"base" need:"" help:"the rate before and after"`
	Peak     Rate          `yaml:"peak" need:"" help:"the rate of the burst"`
	PeakFor  time.Duration `yaml:"peak_for" need:"" range:"1ms.." help:"the length of the burst"`
	Duration time.Duration `yaml:"duration" need:"" range:"1ms.." help:"the length of the whole stage"`
}

// Daily is a day's curve.
type Daily struct {
	Peak      Rate          `yaml:"peak" need:"" help:"the rate at 100%"`
	Duration  time.Duration `yaml:"duration" help:"its length; by default one day, or the rest of the run if it is the last stage"`
	Day       time.Duration `yaml:"day" range:"1s.." help:"the length of a day, to compress one"`
	StartHour int           `yaml:"start_hour" range:"0..23" help:"the hour of the curve to start at"`
	Hours     []Share       `yaml:"hours" range:"24..24" help:"the share of the peak at each hour from midnight"`
}

// Call is one call type.
type Call struct {
	Name       string         `yaml:"name" help:"for statistics and thresholds"`
	Weight     Weight         `yaml:"weight" help:"its share of the mix, relative to the others"`
	Kind       string         `yaml:"kind" enum:"originating terminating forwarded sms sms-terminating gprs gprs-attach ussd" help:"what it is"`
	CAP        *CAPVersion    `yaml:"cap" help:"the CAP version, from 1 to 4; by default 2, or the first that has the kind"`
	INAP       *CapabilitySet `yaml:"inap" help:"Core INAP instead of CAP: cs1 or cs2"`
	FallBackTo *CAPVersion    `yaml:"fall_back_to" help:"the lowest CAP version to try again in, if the SCP refuses the context"`
	Context    *Context       `yaml:"context" help:"the application context, if it is a vendor's own"`
	ServiceKey int            `yaml:"service_key" range:"0..2147483647" help:"the service to ask for"`
	SCPGT      *Digits        `yaml:"scp_gt" help:"this type's SCP, if not the network's"`
	DPC        *PointCode     `yaml:"dpc" help:"this type's destination point code, if not the network's"`
	SCPSSN     *int           `yaml:"scp_ssn" range:"2..255" help:"this type's subsystem at the SCP; by default the network's, or 241 for INAP"`
	SSFSSN     *int           `yaml:"ssf_ssn" range:"2..255" help:"this type's subsystem at our end, likewise"`
	RouteBy    string         `yaml:"route_by" enum:"scp_gt msisdn imsi" help:"the global title that the first message is sent to: the SCP's, or the subscriber's own"`
	Called     Numbers        `yaml:"called" short:"list" help:"the numbers dialled, or forwarded to"`
	Calling    Numbers        `yaml:"calling" short:"list" help:"the callers of terminating and forwarded calls"`

	Outcomes     Outcomes            `yaml:"outcomes" short:"*" help:"how calls go, as relative shares"`
	HangUp       HangUp              `yaml:"hang_up" short:"*" help:"who ends an answered call, as relative shares"`
	Ring         chance.Distribution `yaml:"ring" help:"time until answer or abandon; for other kinds, the time that each step takes"`
	Hold         chance.Distribution `yaml:"hold" help:"time from answer until hang-up, or the life of a PDP context"`
	NoAnswer     time.Duration       `yaml:"no_answer_after" help:"how long the network lets a phone ring"`
	Announcement chance.Distribution `yaml:"announcement" help:"how long an announcement plays"`
	Patience     time.Duration       `yaml:"patience" range:"100ms.." help:"how long a caller listens to an announcement that does not end"`
	Digits       []Keys              `yaml:"digits" range:"0..32" help:"what is keyed at each prompt in turn, or 'none'; by default, whatever fits"`
	MidCall      MidCall             `yaml:"mid_call" help:"what the subscriber does during a CAP v4 call"`
	Assist       string              `yaml:"assist" enum:"ssf srf none" help:"the node that answers a temporary connection"`
	Charging     Charging            `yaml:"charging" help:"when and what an INAP call reports after ApplyCharging"`

	NetworkFails Share           `yaml:"network_fails" help:"the share of short messages, or of PDP contexts, that the network fails"`
	DataRate     chance.DataRate `yaml:"data_rate" help:"drawn for each PDP context: 384kbit, lognormal(2Mbit, 1Mbit), ..."`
	USSD         USSD            `yaml:"ussd" short:"dial" help:"what the subscriber keys in a USSD session"`

	InitialDP  Overrides           `yaml:"initial_dp" help:"parameters to set or omit, by their names in the standard"`
	Expect     *Expect             `yaml:"expect" short:"*" help:"what the SCP should do; by default, route the call"`
	Thresholds []measure.Threshold `yaml:"thresholds" range:"0..100" help:"conditions on this type alone"`
}

// Numbers is a list, or else a range.
type Numbers struct {
	List  []Digits `yaml:"list" range:"0..10000" help:"numbers to pick from"`
	First *Digits  `yaml:"first" help:"the start of a range to pick from"`
	Count *uint64  `yaml:"count" range:"1.." help:"the size of the range"`
}

// Outcomes is how calls go.
type Outcomes struct {
	Answered   Weight `yaml:"answered" help:"the called party answers after the ring time"`
	Busy       Weight `yaml:"busy" help:"the called party is busy"`
	NoAnswer   Weight `yaml:"no_answer" help:"nobody answers"`
	Abandoned  Weight `yaml:"abandoned" help:"the caller gives up after the ring time"`
	Unroutable Weight `yaml:"unroutable" help:"there is no route"`
}

// HangUp is who ends a call.
type HangUp struct {
	Caller Weight `yaml:"caller" help:"the calling party"`
	Called Weight `yaml:"called" help:"the called party"`
}

// MidCall is what happens during a call. Zero is never.
type MidCall struct {
	KeysEvery          time.Duration `yaml:"keys_every" range:"0,100ms.." help:"how often keys are pressed"`
	MoveEvery          time.Duration `yaml:"move_every" range:"0,100ms.." help:"how often the subscriber enters another cell"`
	ServiceChangeEvery time.Duration `yaml:"service_change_every" range:"0,100ms.." help:"how often the call changes between speech and video"`
}

// USSD is what a subscriber keys.
type USSD struct {
	Dial     string   `yaml:"dial" help:"the string that opens the session"`
	Replies  []string `yaml:"replies" range:"0..32" help:"the reply to each menu in turn; by default, 1"`
	Alphabet string   `yaml:"alphabet" enum:"gsm7 ucs2" help:"how they are encoded"`
}

// HLR is the emulated HLR.
type HLR struct {
	Delay  chance.Distribution `yaml:"delay" help:"how long it takes to answer the SCP"`
	SSN    int                 `yaml:"ssn" range:"2..255" help:"its subsystem number"`
	SCPSSN int                 `yaml:"scp_ssn" range:"2..255" help:"the SCP's subsystem number for USSD"`
}

// SSFs is the emulated switches.
type SSFs struct {
	Count      int           `yaml:"count" range:"1..1000000" help:"how many gsmSSFs to emulate"`
	GT         Digits        `yaml:"gt" help:"the first gsmSSF's global title; the others count up"`
	MSCAddress *Digits       `yaml:"msc_address" help:"the first one's MSC and VLR number, if not its global title"`
	PLMN       PLMN          `yaml:"plmn" help:"the MCC and MNC of the cells"`
	Timezone   Timezone      `yaml:"timezone" help:"'local', or an offset such as +02:00"`
	Tssf       time.Duration `yaml:"tssf" range:"1ms..30m" help:"how long to wait for instructions"`
	TssfUI     time.Duration `yaml:"tssf_ui" range:"1ms..30m" help:"the same, during user interaction"`
	Tccd       time.Duration `yaml:"tccd" range:"1ms..30m" help:"how long to wait for the next ApplyCharging"`
	End        string        `yaml:"end" enum:"prearranged basic" help:"how the gsmSSF ends a dialogue"`
}
