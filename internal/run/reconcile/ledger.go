package reconcile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/capload/capload/internal/human"
)

// Fault is a way in which a call was charged wrongly.
type Fault string

// The faults.
const (
	Missing    Fault = "missing"
	Doubled    Fault = "doubled"
	TooLong    Fault = "too_long"
	TooShort   Fault = "too_short"
	Unanswered Fault = "unanswered"
	NoCall     Fault = "no_call" // a charge to one of the run's subscribers, during the run

	right Fault = ""
)

// Faults lists them in the order in which they are shown.
var Faults = []Fault{Missing, Doubled, TooLong, TooShort, Unanswered, NoCall}

// sum adds up calls and their CDRs.
type sum struct {
	calls, cdrs               int
	used, due, charged        millis
	usedOctets, chargedOctets int64
}

func (s *sum) add(cdr *entry) {
	s.cdrs, s.charged, s.chargedOctets = s.cdrs+1, s.charged+cdr.length, s.chargedOctets+cdr.octets
}

func (s *sum) merge(o sum) {
	*s = sum{s.calls + o.calls, s.cdrs + o.cdrs, s.used + o.used, s.due + o.due, s.charged + o.charged, s.usedOctets + o.usedOctets, s.chargedOctets + o.chargedOctets}
}

// instance is a call at fault, and what it was charged.
type instance struct {
	entry
	sum
}

// finding is the calls with one fault.
type finding struct {
	sum
	examples []instance // the earliest
	byPeriod [maxPeriods]int
	byType   [maxTypes]int
}

// maxPeriods bounds the rows of the timeline.
const maxPeriods = 30

// ledger is the account that the matching fills in.
type ledger struct {
	*job
	period  millis
	started [maxPeriods]int
	due     [maxPeriods]int

	findings    map[Fault]*finding
	matched     map[Method]int // calls
	typeCharged [maxTypes]int  // likewise

	agreed, failed, ungranted, free, excluded sum // calls
	others, outside, empty                    sum // CDRs

	// Messages that have no CDR are missing only if the export has their type.
	messagesWithout [maxTypes]*finding
}

func newLedger(j *job) *ledger {
	l := &ledger{job: j, findings: map[Fault]*finding{}, matched: map[Method]int{}}
	for _, f := range Faults {
		l.findings[f] = new(finding)
	}
	length := j.records.starts.last.since(j.records.starts.first)
	for _, seconds := range []millis{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600} {
		l.period = seconds * second
		if length/l.period < maxPeriods {
			break
		}
	}
	for length/l.period >= maxPeriods {
		l.period *= 2
	}
	return l
}

func (l *ledger) periodOf(t instant) int {
	return int(min(max(0, t.since(l.records.starts.first))/l.period, l.records.starts.last.since(l.records.starts.first)/l.period))
}

func (l *ledger) sumOf(call *entry, cdrs []entry) sum {
	s := sum{calls: 1, usedOctets: call.octets}
	if !call.is(message) {
		s.used, s.due = call.length, l.Rounding.up(call.length)
	}
	for i := range cdrs {
		s.add(&cdrs[i])
	}
	return s
}

// settle books a call and its CDRs.
func (l *ledger) settle(call *entry, cdrs []entry, by Method) {
	s := l.sumOf(call, cdrs)
	l.started[l.periodOf(call.at)]++
	if len(cdrs) > 0 {
		l.matched[by]++
		l.typeCharged[call.typ]++
	}
	if apart := l.apart(call, len(cdrs) > 0); apart != nil {
		apart.merge(s)
		return
	}
	fault := l.judge(call, cdrs)
	if call.is(message) && fault == Missing {
		if l.messagesWithout[call.typ] == nil {
			l.messagesWithout[call.typ] = new(finding)
		}
		l.note(l.messagesWithout[call.typ], call, s)
		return
	}
	l.due[l.periodOf(call.at)]++
	if fault == right {
		l.agreed.merge(s)
	} else {
		l.note(l.findings[fault], call, s)
	}
}

// apart returns where a call goes that is not judged, or nil.
func (l *ledger) apart(call *entry, hasCDR bool) *sum {
	switch {
	case call.is(excluded):
		return &l.excluded
	case call.is(failed):
		return &l.failed
	case hasCDR || l.isDue(call):
		return nil
	case call.is(answered) && !call.is(granted):
		return &l.ungranted
	}
	return &l.free
}

// settleTogether books calls whose CDRs cannot be told apart. A fault counts once, against the first that needs a CDR.
func (l *ledger) settleTogether(calls, cdrs []entry, fault Fault) {
	var all sum
	var first *entry
	for i := range calls {
		call := &calls[i]
		l.started[l.periodOf(call.at)]++
		if apart := l.apart(call, false); apart != nil {
			apart.merge(l.sumOf(call, nil))
			continue
		}
		l.due[l.periodOf(call.at)]++
		l.matched[ByTotals]++
		l.typeCharged[call.typ]++
		all.merge(l.sumOf(call, nil))
		first = cmp.Or(first, call)
	}
	for i := range cdrs {
		all.add(&cdrs[i])
	}
	switch {
	case first == nil:
		l.empty.merge(all)
	case fault == right:
		l.agreed.merge(all)
	default:
		l.agreed.calls += all.calls - 1
		all.calls = 1
		l.note(l.findings[fault], first, all)
	}
}

// unknown books a charge for which there was no call.
func (l *ledger) unknown(cdr *entry) {
	s, e := sum{calls: 1}, *cdr
	s.add(cdr)
	if e.at != 0 {
		e.at = e.at.add(-l.skew.offset)
	}
	l.note(l.findings[NoCall], &e, s)
}

func (l *ledger) note(f *finding, e *entry, s sum) {
	f.merge(s)
	f.byType[e.typ]++
	if e.at != 0 {
		f.byPeriod[l.periodOf(e.at)]++
	}
	l.keepExample(f, instance{*e, s})
}

func compareInstances(a, b instance) int {
	return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.subscriber, b.subscriber))
}

// keepExample lets the list grow to twice its length before it is cut, so that a long one stays cheap.
func (l *ledger) keepExample(f *finding, x instance) {
	f.examples = append(f.examples, x)
	if len(f.examples) > 2*l.Examples+64 {
		l.trimExamples(f)
	}
}

func (l *ledger) trimExamples(f *finding) {
	slices.SortFunc(f.examples, compareInstances)
	f.examples = f.examples[:min(len(f.examples), l.Examples)]
}

// closeMessages returns the types of message that the export does not cover. A few CDRs that fell to one by chance do not show that it does.
func (l *ledger) closeMessages() (uncovered []string) {
	missing := l.findings[Missing]
	for typ, without := range l.messagesWithout {
		switch {
		case without == nil:
		case !l.AllAnswered && len(l.Types) == 0 && 20*l.typeCharged[typ] < without.calls:
			l.excluded.merge(without.sum)
			uncovered = append(uncovered, human.Excerpt(l.records.types[typ]))
		default:
			missing.merge(without.sum)
			missing.examples = append(missing.examples, without.examples...)
			missing.byType[typ] += without.calls
			for i, n := range without.byPeriod {
				missing.byPeriod[i] += n
				l.due[i] += n
			}
		}
	}
	return uncovered
}

func (l *ledger) spellSubscriber(number uint64) string {
	switch {
	case number == 0:
		return ""
	case l.export.byIMSI && number < 1e13: // the test network's country code is 001
		return fmt.Sprintf("%015d", number)
	}
	return fmt.Sprint(number)
}
