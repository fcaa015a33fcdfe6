package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/reconcile"
)

var faultNames = map[reconcile.Fault]string{
	reconcile.Missing: "missing", reconcile.Doubled: "doubled", reconcile.TooLong: "too long", reconcile.TooShort: "too short",
	reconcile.Unanswered: "never answered", reconcile.NoCall: "no such call",
}

var methodNames = map[reconcile.Method]string{
	reconcile.ByReference: "by call reference", reconcile.ByTime: "by subscriber and time", reconcile.ByTotals: "by each subscriber's totals",
}

// Reconciled prints how an SCP's CDRs compare with the call records.
func Reconciled(w io.Writer, r *reconcile.Result, style Style) {
	verdict, colour := "AGREE", green
	if !r.Agree {
		verdict, colour = "DISAGREE", red
	}
	headline := human.Plural(r.Checked.Calls, "call") + " checked, and none charged wrongly"
	if r.Wrong > 0 {
		headline = fmt.Sprintf("%s of %s charged wrongly (%s)", human.Count(r.Wrong), human.Plural(r.Checked.Calls, "call"), human.Percent(float64(r.Wrong), float64(r.Checked.Calls)))
	}
	if r.Wrong > 0 && r.Agree {
		headline += ", which is within what is allowed"
	}
	fmt.Fprintf(w, "\n%s  %s\n\n", style.paint(colour, verdict), style.paint(bold, headline))
	for _, f := range reconciledFacts(r) {
		fmt.Fprintf(w, "  %s %s\n", style.paint(dim, fmt.Sprintf("%-10s", f.Label)), style.hang(13, human.Text(f.Text)))
	}
	for _, t := range []*Table{faultTable(r), exampleTable(r), timelineTable(r), apartTable(r)} {
		if len(t.Rows) > 0 {
			t.Write(w, style)
		}
	}
	notes := append(onset(r.Timeline), r.Notes...)
	if len(notes) > 0 {
		fmt.Fprintln(w)
	}
	for _, note := range notes {
		fmt.Fprintf(w, "  %s %s\n", style.paint(yellow, "!"), style.hang(4, human.Text(note)))
	}
}

// tenths writes seconds with one decimal.
func tenths(seconds float64) string {
	text := fmt.Sprintf("%.1f", seconds)
	sign := map[bool]string{true: "-"}[seconds <= -0.05]
	return sign + human.Count(int64(max(seconds, -seconds)+0.05)) + text[len(text)-2:] + " s"
}

func reconciledFacts(r *reconcile.Result) []Fact {
	var columns, methods []string
	for _, c := range r.Columns {
		columns = append(columns, human.Excerpt(c.Heading)+" as "+c.As)
	}
	for _, m := range slices.Sorted(maps.Keys(r.Matched)) {
		methods = append(methods, human.Plural(r.Matched[m], "call")+" "+methodNames[m])
	}
	facts := []Fact{
		{"read", human.Plural(r.Records, "call record") + " and " + human.Plural(r.CDRs, "CDR")},
		{"columns", strings.Join(columns, ", ")},
		{"matched", cmp.Or(strings.Join(methods, ", "), "none")},
	}
	if c := r.Clock; c != nil {
		stands := "agrees with"
		switch offset := human.Seconds(c.OffsetSeconds).Round(100 * time.Millisecond); {
		case offset > 0:
			stands = fmt.Sprintf("is %v ahead of", offset)
		case offset < 0:
			stands = fmt.Sprintf("is %v behind", -offset)
		}
		facts = append(facts, Fact{"clock", fmt.Sprintf("the export gives each call's %s, by a clock that %s ours", c.Moment, stands)})
	}
	allowed := fmt.Sprintf("%v a call", human.Seconds(r.ToleranceSeconds))
	if r.Rounding != "none" {
		allowed += ", with rounding " + r.Rounding
	}
	if r.MaxWrong > 0 {
		allowed += "; " + human.Percent(r.MaxWrong, 1) + " of calls may be wrong"
	}
	facts = append(facts, Fact{"tolerance", allowed}, Fact{"time", tenths(r.Checked.UsedSeconds) + " used, " + tenths(r.Checked.ChargedSeconds) + " charged"})
	if c := r.Checked; c.ChargedOctets != 0 {
		facts = append(facts, Fact{"volume", human.Count(c.UsedOctets) + " octets used, " + human.Count(c.ChargedOctets) + " charged"})
	}
	return facts
}

func faultTable(r *reconcile.Result) *Table {
	t := &Table{Head: []string{"fault", "calls", "used", "charged", "difference", "most of type"}, Left: 1, Remark: true}
	for _, fault := range reconcile.Faults {
		f := r.Faults[fault]
		if f.Calls == 0 {
			continue
		}
		commonest := ""
		for _, name := range slices.Sorted(maps.Keys(f.Types)) {
			if f.Types[name] > f.Types[commonest] {
				commonest = name
			}
		}
		t.add(faultNames[fault], human.Count(f.Calls), tenths(f.UsedSeconds), tenths(f.ChargedSeconds), map[bool]string{true: "+"}[f.Seconds >= 0.05]+tenths(f.Seconds), commonest)
	}
	return t
}

func exampleTable(r *reconcile.Result) *Table {
	t := &Table{Head: []string{"for example", "subscriber", "started (UTC)", "reference", "type", "used", "charged", "CDRs"}, Left: 5}
	for _, fault := range reconcile.Faults {
		for _, x := range r.Faults[fault].Examples {
			started, used, charged := "", tenths(x.UsedSeconds), tenths(x.ChargedSeconds)
			if !x.Started.IsZero() {
				started = x.Started.Format("01-02 15:04:05")
			}
			if apart := x.UsedSeconds - x.ChargedSeconds; x.ChargedOctets != 0 && max(apart, -apart) <= r.ToleranceSeconds {
				used, charged = human.Count(x.UsedOctets)+" B", human.Count(x.ChargedOctets)+" B"
			}
			t.add(faultNames[fault], x.Subscriber, started, x.Reference, x.Type, used, charged, human.Count(x.CDRs))
		}
	}
	return t
}

func timelineTable(r *reconcile.Result) *Table {
	t := &Table{Head: []string{"into the run", "UTC", "calls/s", "checked", "wrong", "share", "faults"}, Left: 2, Remark: true}
	if r.Wrong == 0 {
		return t
	}
	for _, p := range r.Timeline {
		var faults []string
		for _, fault := range reconcile.Faults {
			if n := p.Faults[fault]; n > 0 {
				faults = append(faults, human.Count(n)+" "+faultNames[fault])
			}
		}
		t.add(human.Clock(human.Seconds(p.FromSeconds)), p.From.Format(time.TimeOnly), human.Number(p.CPS), human.Count(p.Checked), human.Count(p.Wrong),
			human.Percent(float64(p.Wrong), float64(p.Checked)), strings.Join(faults, ", "))
	}
	return t
}

// onset names the rate at which faults begin, if the slower periods had calls enough to show some.
func onset(timeline []reconcile.Period) []string {
	const expectedFaults = 10
	var lowest, wrong, checked float64
	for _, p := range timeline[:max(0, len(timeline)-1)] { // the last is only a part, so its rate is unsure
		if p.Wrong > 0 && (lowest == 0 || p.CPS < lowest) {
			lowest = p.CPS
		}
		if p.Wrong > 0 {
			wrong, checked = wrong+float64(p.Wrong), checked+float64(p.Checked)
		}
	}
	var highest, clean float64
	for _, p := range timeline {
		switch {
		case p.Wrong == 0 && p.CPS < 0.95*lowest:
			highest, clean = max(highest, p.CPS), clean+float64(p.Checked)
		case p.Wrong == 0 && p.CPS > 1.05*lowest && float64(p.Checked)*wrong >= expectedFaults*checked:
			return nil // it is not the rate, then
		}
	}
	if wrong == 0 || clean*wrong < expectedFaults*checked {
		return nil
	}
	return []string{fmt.Sprintf("the faults begin at %s calls/s; there were none up to %s", human.Number(lowest), human.Number(highest))}
}

func apartTable(r *reconcile.Result) *Table {
	t := &Table{Head: []string{"not judged", "calls", "used", "CDRs", "charged"}, Left: 1}
	for _, row := range []struct {
		name string
		reconcile.Amount
	}{
		{"calls that failed", r.Failed}, {"let through with no grant", r.NotGranted}, {"nothing to charge", r.NoCharge},
		{"types not in the export", r.NotCovered}, {"other subscribers", r.OtherUsers}, {"before or after the records", r.OutsideRun},
	} {
		if row.Calls+row.CDRs > 0 {
			t.add(row.name, human.Count(row.Calls), tenths(row.UsedSeconds), human.Count(row.CDRs), tenths(row.ChargedSeconds))
		}
	}
	return t
}
