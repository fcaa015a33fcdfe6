package reconcile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/capload/capload/internal/human"
)

// Result is the comparison, as JSON has it.
type Result struct {
	Agree   bool `json:"agree"`
	Records int  `json:"records"`
	CDRs    int  `json:"cdrs"`

	Method   Method         `json:"method"`  // that matched the most calls
	Matched  map[Method]int `json:"matched"` // calls
	Columns  []ColumnUse    `json:"columns"`
	Clock    *Clock         `json:"clock,omitempty"`
	Rounding string         `json:"rounding"`

	ToleranceSeconds float64 `json:"tolerance_seconds"`
	MaxWrong         float64 `json:"max_wrong"`

	Checked Amount            `json:"checked"` // the calls that needed a CDR, or had one
	Right   int               `json:"right"`
	Wrong   int               `json:"wrong"`
	Faults  map[Fault]Finding `json:"faults"`

	// What is not judged.
	Failed     Amount `json:"failed"`
	NotGranted Amount `json:"not_granted"` // answered, and let go by the SCP with no grant
	NoCharge   Amount `json:"no_charge"`   // nothing was used, and there is no CDR
	NotCovered Amount `json:"not_covered"` // by the export
	OtherUsers Amount `json:"other_subscribers"`
	OutsideRun Amount `json:"outside_run"`

	PeriodSeconds float64  `json:"period_seconds"`
	Timeline      []Period `json:"timeline"`
	Notes         []string `json:"notes"`
}

// ColumnUse says how a column of the export was read.
type ColumnUse struct {
	Heading string `json:"heading"`
	As      string `json:"as"`
}

// Clock is how the export's times stand to ours.
type Clock struct {
	Moment        Moment  `json:"moment"`
	OffsetSeconds float64 `json:"offset_seconds"` // ahead of ours
}

// Amount is some calls and their CDRs.
type Amount struct {
	Calls          int     `json:"calls"`
	CDRs           int     `json:"cdrs"`
	UsedSeconds    float64 `json:"used_seconds"`
	ChargedSeconds float64 `json:"charged_seconds"`
	UsedOctets     int64   `json:"used_octets"`
	ChargedOctets  int64   `json:"charged_octets"`
}

// Finding is the calls with one fault.
type Finding struct {
	Amount
	Seconds  float64        `json:"seconds"` // charged, less what was due after rounding
	Types    map[string]int `json:"types"`
	Examples []Example      `json:"examples"` // the earliest
}

// Example is one of them.
type Example struct {
	Subscriber string    `json:"subscriber"`
	Reference  string    `json:"call_reference,omitempty"`
	Type       string    `json:"type,omitempty"`
	Started    time.Time `json:"started,omitzero"`
	Amount
}

// Period is the calls that started in one stretch of the run.
type Period struct {
	From        time.Time     `json:"from"`
	FromSeconds float64       `json:"from_seconds"` // since the first call
	Calls       int           `json:"calls"`
	CPS         float64       `json:"cps"`
	Checked     int           `json:"checked"`
	Wrong       int           `json:"wrong"`
	Faults      map[Fault]int `json:"faults"`
}

func (s sum) amount() Amount {
	return Amount{s.calls, s.cdrs, s.used.seconds(), s.charged.seconds(), s.usedOctets, s.chargedOctets}
}

func (j *job) result() *Result {
	l := j.ledger
	uncovered := l.closeMessages()
	r := &Result{
		Records: j.records.rows, CDRs: j.export.rows, Method: j.mainMethod(), Matched: l.matched, Columns: j.export.columns,
		Rounding: j.Rounding.String(), ToleranceSeconds: j.Tolerance.Seconds(), MaxWrong: j.MaxWrong,
		Right: l.agreed.calls, Faults: map[Fault]Finding{},
		Failed: l.failed.amount(), NotGranted: l.ungranted.amount(), NoCharge: l.free.amount(), NotCovered: l.excluded.amount(),
		OtherUsers: l.others.amount(), OutsideRun: l.outside.amount(), PeriodSeconds: l.period.seconds(), Timeline: l.timeline(),
	}
	checked := l.agreed
	for fault, f := range l.findings {
		r.Faults[fault] = l.finding(fault, f)
		r.Wrong += f.calls
		checked.merge(f.sum)
	}
	r.Checked = checked.amount()
	r.Agree = float64(r.Wrong) <= j.MaxWrong*float64(checked.calls)
	if j.skew.known && j.export.times > 0 {
		r.Clock = &Clock{j.skew.moment, j.skew.offset.seconds()}
	}
	r.Notes = append([]string{}, slices.Concat(j.records.notes, j.export.notes, j.advice(r, uncovered))...)
	return r
}

func (j *job) mainMethod() Method {
	best := ByTotals
	switch {
	case j.Method != Best:
		return j.Method
	case len(j.ledger.matched) > 0:
		best = slices.MaxFunc(slices.Sorted(maps.Keys(j.ledger.matched)), func(a, b Method) int { return j.ledger.matched[a] - j.ledger.matched[b] })
	case j.export.times > 0:
		best = ByTime
	}
	return best
}

func (l *ledger) finding(fault Fault, f *finding) Finding {
	out := Finding{Amount: f.amount(), Seconds: (f.charged - f.due).seconds(), Types: map[string]int{}, Examples: []Example{}}
	l.trimExamples(f)
	for _, x := range f.examples {
		example := Example{Subscriber: l.spellSubscriber(x.subscriber), Reference: spellReference(&x.entry), Amount: x.amount()}
		if x.at != 0 {
			example.Started = x.at.time()
		}
		if fault != NoCall {
			example.Type = l.records.types[x.typ]
		}
		out.Examples = append(out.Examples, example)
	}
	for i, name := range l.records.types {
		if f.byType[i] > 0 && fault != NoCall {
			out.Types[name] = f.byType[i]
		}
	}
	return out
}

func (l *ledger) timeline() (periods []Period) {
	starts := l.records.starts
	for i := range l.periodOf(starts.last) + 1 {
		from := starts.first.add(millis(i) * l.period)
		length := max(second, min(l.period, starts.last.since(from)))
		p := Period{
			From: from.time(), FromSeconds: from.since(starts.first).seconds(), Calls: l.started[i], CPS: float64(l.started[i]) / length.seconds(),
			Checked: l.due[i] + l.findings[NoCall].byPeriod[i], Faults: map[Fault]int{},
		}
		for fault, f := range l.findings {
			p.Faults[fault] = f.byPeriod[i]
			p.Wrong += f.byPeriod[i]
		}
		periods = append(periods, p)
	}
	return periods
}

// advice says what limits the comparison, and what a flag might mend.
func (j *job) advice(r *Result, uncovered []string) (notes []string) {
	say := func(so bool, format string, args ...any) {
		if so {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	l, x := j.ledger, &j.export
	say(j.records.stopShort(), "the records stop with calls still coming, as if capload was killed, so CDRs near the end that have no call are not judged")
	say(x.rows == 0, "the export has no CDRs")
	say(x.references > 0 && l.matched[ByReference] == 0, "no call reference in the export is one of ours, so they were not used")
	say(len(uncovered) > 0, "the export does not cover messages or USSD of type %s, so they were not checked; --all-answered or --type insists", human.Or(uncovered))
	say(r.Method == ByTotals, "by totals, a subscriber's faults can cancel out, and several may count as one")
	say(l.empty.cdrs > 0, "left out, as of no call and for no time or volume: %s", human.Plural(l.empty.cdrs, "CDR"))

	long, short := l.findings[TooLong].sum, l.findings[TooShort].sum
	miscounted := cmp.Or(long, short)
	if short.calls > long.calls {
		miscounted = short
	}
	if 2*miscounted.calls > r.Checked.Calls-r.Faults[Missing].Calls && miscounted.used > 0 {
		ratio := float64(miscounted.charged) / float64(miscounted.used)
		byMinute := x.lengthStep == minute && j.Rounding.Step < time.Minute && miscounted.charged > 0
		say(byMinute, "every duration in the export is a whole minute; if that is the tariff, give --rounding minute")
		say(!byMinute && (ratio > 8 || ratio < 0.125), "the durations are %s times what was used; if they are in another unit, give --unit", human.Number(ratio))
	}
	for name, n := range r.Faults[Missing].Types {
		say(len(j.records.types) > 1 && n >= 10 && l.typeCharged[slices.Index(j.records.types, name)] == 0,
			"no call of type %s has a CDR; if they are in another export, add it with --cdrs, or choose types with --type", human.Excerpt(name))
	}
	slices.Sort(notes)
	return notes
}
