package infer

import (
	"fmt"
	"slices"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/ussd"
)

// call writes one type down.
func (w *writer) call(t *observedType) profile.Call {
	c := profile.NewCall()
	c.Kind, c.Name, c.Weight = t.kind.String(), t.kind.String(), profile.Weight(t.calls)
	if t.kind != node.USSD {
		c.SetVersion(t.version)
		c.ServiceKey = int(max(0, t.serviceKey))
		c.Name = fmt.Sprintf("%s-v%d-key%d", c.Kind, t.version, c.ServiceKey)
		if c.INAP != nil {
			t.describeINAP(&c)
		}
	}
	if slices.ContainsFunc(w.Calls, func(other profile.Call) bool { return other.Name == c.Name }) {
		c.Name += fmt.Sprint("-", len(w.Calls)+1)
	}
	w.destination(t, &c)
	t.ring.describe(&c.Ring)
	t.hold.describe(&c.Hold)
	switch t.kind.Purpose() {
	case camel.ForSMS:
		c.NetworkFails = share(t.outcomes[measure.Undelivered], t.outcomes[measure.Submitted])
	case camel.ForGPRS:
		t.describeGPRS(&c)
	case camel.ForUSSD:
		t.describeUSSD(&c)
	default:
		w.outcomes(t, &c)
	}
	if t.kind != node.USSD {
		w.shape(t, &c)
	}
	w.expectation(t, &c)
	return c
}

func share(part, rest int) profile.Share {
	if part == 0 {
		return 0
	}
	return profile.Share(significant(float64(part) / float64(part+rest)))
}

func (w *writer) outcomes(t *observedType, c *profile.Call) {
	var known int
	for _, n := range t.outcomes {
		known += n
	}
	if known > 0 {
		of := func(o measure.Outcome) profile.Weight { return profile.Weight(t.outcomes[o]) }
		c.Outcomes = profile.Outcomes{
			Answered: of(measure.Answered), Busy: of(measure.Busy), NoAnswer: of(measure.NoAnswer),
			Abandoned: of(measure.Abandoned), Unroutable: of(measure.Unroutable),
		}
	}
	switch {
	case known == 0 && t.routed > 0:
		w.note("%s: no outcome was reported, so its outcomes and times are the defaults.", c.Name)
	case known < t.routed:
		w.note("%s: its outcomes are those of %s of %s; the others' were not reported in the capture.", c.Name, human.Count(known), human.Plural(t.routed, "routed call"))
	}
	if t.outcomes[measure.Answered] > 0 && t.hold.count == 0 {
		w.note("%s: no hold time was seen, so it is the default.", c.Name)
	}
	if t.hangUps != [2]int{} {
		c.HangUp = profile.HangUp{Caller: profile.Weight(t.hangUps[0]), Called: profile.Weight(t.hangUps[1])}
	}
	if t.noAnswer.count > 0 {
		c.NoAnswer = t.noAnswer.median()
	}
}

func (t *observedType) describeGPRS(c *profile.Call) {
	if established := t.outcomes[measure.Established]; established > 0 {
		c.NetworkFails = share(t.unacknowledged.count, established)
	} else { // the SCP does not ask for the acknowledgement
		t.unacknowledged.describe(&c.Hold)
	}
	if t.seconds > 0 {
		if rate, err := chance.ParseDataRate(fmt.Sprintf("%.0fkbit", max(1, significant(8*t.octets/t.seconds/1000)))); err == nil {
			c.DataRate = rate
		}
	}
}

func (t *observedType) describeUSSD(c *profile.Call) {
	c.USSD.Dial = t.dialled
	if t.alphabet == ussd.UCS2 {
		c.USSD.Alphabet = "ucs2"
	}
	for i := 0; i < maxReplies && len(t.replies[i].order) > 0; i++ {
		c.USSD.Replies = append(c.USSD.Replies, t.replies[i].best())
	}
}

// expectation keeps the default, that every call is routed, unless the SCP
// refused every one. Anything weaker would pass an SCP that sheds load by releasing.
func (w *writer) expectation(t *observedType, c *profile.Call) {
	var released int
	for _, n := range t.releases.counts {
		released += n
	}
	cause, with := t.releases.best(), ""
	if cause != noCause {
		with = fmt.Sprintf(" (cause %d)", cause)
	}
	if len(t.releases.order) > 1 {
		with = " (with several causes)"
	}
	switch {
	case released > 0 && t.routed == 0 && t.kind != node.USSD:
		c.Expect = &profile.Expect{Routed: new(false)}
		if len(t.releases.order) == 1 && cause != noCause {
			c.Expect.ReleasedWith = &cause
		}
		w.warn("%s: the SCP released %s%s and routed none, so that is what it expects. If the SCP should route them, remove its expect.", c.Name, human.Plural(released, "call"), with)
	case released > 0:
		w.warn("%s: the SCP refused %s of %s%s. The profile still expects each to be routed; to imitate refusals, "+
			"add a type with subscribers or numbers that the SCP refuses, and expect.released_with.", c.Name, human.Count(released), human.Plural(t.calls, "call"), with)
	}
	if t.aborted > 0 {
		w.note("%s: %s ended in an Abort before routing, which is not imitated.", c.Name, human.Plural(t.aborted, "call"))
	}
}
