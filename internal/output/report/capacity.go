package report

import (
	"fmt"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// StepTable lists the steps of a capacity search.
func StepTable(c *stats.Capacity) *Table {
	t := &Table{Title: "Steps", Head: []string{"step", "calls/s", "length", "p50", "p99", "failed", "gapped", "result"}, Left: 1, Remark: true}
	for i, step := range c.Steps {
		l := Opening(step.Latency)
		t.add(fmt.Sprint(i+1), human.Number(step.CPS), clock(step.DurationSeconds), MsOrDash(l.Count, l.P50Ms), MsOrDash(l.Count, l.P99Ms),
			human.Percent(step.Calls.Failed, step.Calls.Started), human.Percent(step.Calls.Gapped, step.Calls.Offered), StepResult(&step))
	}
	return t
}

func clock(seconds float64) string { return human.Clock(human.Seconds(seconds)) }

// StepResult is a step's verdict, with what lay behind it.
func StepResult(step *stats.Step) string {
	switch {
	case step.Cause == stats.CauseSaturation || step.Cause == stats.CauseHiccup:
		return string(step.Cause) + ": " + step.Reason
	case step.Reason != "":
		return string(step.Verdict) + ": " + step.Reason
	case step.Confirmation:
		return string(step.Verdict) + ", at full length"
	}
	return string(step.Verdict)
}

func capacityFacts(c *stats.Capacity) []Fact {
	facts := []Fact{{"thresholds", strings.Join(c.Thresholds, ", ")}}
	if c.WarmUp != nil {
		facts = append(facts, Fact{"warm-up", WarmUp(c.WarmUp)})
	}
	if c.Holds != nil {
		text := bound(c.Holds)
		if !c.Confirmed {
			text += "; not yet reliable"
		}
		facts = append(facts, Fact{"holds", text})
	}
	if f := c.Fails; f != nil {
		causes := map[stats.Cause]string{stats.CauseSaturation: "; saturation", stats.CausePauses: "; pauses, not saturation", stats.CauseBreach: "; no sign of saturation"}
		facts = append(facts, Fact{"fails", bound(f) + causes[f.Cause]})
	}
	if c.Traffic != nil {
		facts = append(facts, Fact{"traffic", Traffic(c.Traffic, true)})
	}
	if c.Beyond != nil && c.Beyond.Recovery != nil {
		facts = append(facts, Fact{"recovery", Recovery(c.Beyond.Recovery)})
	}
	return facts
}

func bound(b *stats.Bound) string {
	steps := "step"
	if len(b.Steps) > 1 {
		steps += "s"
	}
	numbers := strings.ReplaceAll(strings.Trim(fmt.Sprint(b.Steps), "[]"), " ", ", ")
	return fmt.Sprintf("%s calls/s: %d passed and %d failed (%s %s)", human.Number(b.CPS), b.Passed, b.Failed, steps, numbers)
}

// WarmUp says how a search's went.
func WarmUp(w *stats.WarmUp) string {
	text := "latency settled after " + clock(w.Seconds)
	if !w.Settled {
		text = "not settled within the thresholds after " + clock(w.Seconds)
	}
	return fmt.Sprintf("%s; the median went from %s to %s", text, human.Ms(w.FirstP50Ms), human.Ms(w.LastP50Ms))
}

// Recovery says how the SCP came back from overload.
func Recovery(r *stats.Recovery) string {
	rate := human.Number(r.CPS)
	switch {
	case !r.Recovered:
		return fmt.Sprintf("back at %s calls/s, the SCP had not recovered after %s", rate, clock(r.Seconds))
	case r.Seconds == 0:
		return fmt.Sprintf("back at %s calls/s, the SCP served well at once", rate)
	default:
		return fmt.Sprintf("back at %s calls/s, the SCP served well after %s s", rate, human.Number(r.Seconds))
	}
}

// Traffic gives a rate in the other units of network planning.
func Traffic(t *stats.Traffic, withOpen bool) string {
	parts := []string{
		fmt.Sprintf("%s TCAP messages/s out, %s in", human.Number(t.MessagesSentPerSecond), human.Number(t.MessagesReceivedPerSecond)),
		fmt.Sprintf("%s Mbit/s out, %s in", human.Number(t.MbitSentPerSecond), human.Number(t.MbitReceivedPerSecond)),
	}
	if withOpen {
		parts = append(parts, human.Plural(t.OpenDialogues, "open dialogue"))
	}
	if t.Erlangs > 0 {
		parts = append(parts, human.Number(t.Erlangs)+" Erlangs")
	}
	return strings.Join(parts, "; ")
}

// OverloadTable says what became of the calls past the capacity.
func OverloadTable(b *stats.Beyond) *Table {
	t := &Table{Title: "Beyond the capacity", Head: []string{"load", "offered/s", "served/s", "slow", "gapped", "released", "timed out", "other"}, Left: 1}
	for _, s := range b.Stages {
		share := func(n uint64) string { return human.Percent(n, s.Offered) }
		t.add(human.Number(s.Percent)+"%", human.Number(s.CPS), human.Number(s.ServedCPS), share(s.Slow), share(s.Gapped), share(s.Released), share(s.TimedOut), share(s.Failed+s.Dropped))
	}
	return t
}

// Load is a rate that was offered, and how much of it was served well.
type Load struct{ Offered, Served float64 }

// ServedByOffered is a search's curve from no load to its greatest overload.
func ServedByOffered(c *stats.Capacity) []Load {
	curve := []Load{{}, {c.CPS, c.CPS}}
	for _, step := range c.Steps {
		if calls := step.Calls; step.CPS == c.CPS && step.Verdict == stats.Pass && calls.Offered > 0 {
			curve[1].Served = c.CPS * float64(calls.Started-min(calls.Started, calls.Failed)) / float64(calls.Offered)
		}
	}
	for _, s := range c.Beyond.Stages {
		curve = append(curve, Load{s.CPS, s.ServedCPS})
	}
	return curve
}
