package profile

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/ussd"
)

// namedCalls returns the call types, with a name and a version for each.
func (d *Document) namedCalls() []Call {
	calls, _ := d.settledCalls()
	for i := range calls {
		call := &calls[i]
		d.nameProtocol(call)
		call.Name = human.Text(call.Name)
		if call.Name != "" {
			continue
		}
		call.Name = call.Kind
		if slices.ContainsFunc(d.Calls[:i], func(c Call) bool { return c.Kind == call.Kind && c.Name == "" }) {
			call.Name += "-" + strconv.Itoa(i+1)
		}
	}
	return calls
}

func callPath(i int) string { return "calls." + strconv.Itoa(i) }

func (c *checker) mix(p *engine.Plan) {
	calls := c.namedCalls()
	var weights []Weight
	for i := range calls {
		path := callPath(i)
		if slices.ContainsFunc(calls[:i], func(other Call) bool { return other.Name == calls[i].Name }) {
			c.complain(path+".name", "two call types are named %s", human.Excerpt(calls[i].Name))
		}
		p.SSF.Types, weights = append(p.SSF.Types, c.callType(path, &calls[i])), append(weights, calls[i].Weight)
	}
	c.warnOfUnused()
	p.Mix = c.weights("calls.0.weight", weights...)
	p.SSF.Types = append(p.SSF.Types, node.UnsolicitedTypes(p.SSF.Types)...)
}

func (c *checker) weights(path string, weights ...Weight) chance.Weights {
	if slices.Max(weights) == 0 {
		c.complain(path, "at least one share must be above zero")
		weights[0] = 1
	}
	plain := make([]float64, len(weights))
	for i, w := range weights {
		plain[i] = float64(w)
	}
	return chance.NewWeights(plain...)
}

func (c *checker) callType(path string, call *Call) node.Type {
	t := c.newType(path, call)
	t.Name, t.ServiceKey, t.Destination = call.Name, camel.ServiceKey(call.ServiceKey), c.destination(path, call)
	t.Called, t.Calling = c.numbers(path+".called", &call.Called, defaultCalled), c.numbers(path+".calling", &call.Calling, defaultCalling)
	o := &call.Outcomes
	t.Fates = c.weights(path+".outcomes", o.Answered, o.Busy, o.NoAnswer, o.Abandoned, o.Unroutable)
	t.CallerHangsUp = c.weights(path+".hang_up", call.HangUp.Caller, call.HangUp.Called).Share(0)
	t.Ring, t.Hold, t.NoAnswer, t.Announcement = call.Ring, call.Hold, call.NoAnswer, call.Announcement
	t.Patience = call.Patience
	t.PressKeysEvery, t.MoveEvery, t.ChangeServiceEvery = call.MidCall.KeysEvery, call.MidCall.MoveEvery, call.MidCall.ServiceChangeEvery
	for _, keys := range call.Digits {
		digits, _ := number.ISUP.Parse(string(keys)) // checked when it was read
		t.Keys = append(t.Keys, digits)
	}
	t.Expect = c.expectation(path+".expect", call.Expect)
	t.Assist = map[string]node.Assist{"ssf": node.AssistingSSF, "srf": node.AssistingSRF, "none": node.NoAssist}[call.Assist]
	t.NetworkFails, t.DataRate = float64(call.NetworkFails), call.DataRate
	if t.Kind == node.USSD {
		c.ussd(path+".ussd", &call.USSD, &t)
	} else {
		call.InitialDP.apply(&t.InitialDP, t.Version, &c.problems)
	}
	call.fallBack(&t)
	return t
}

func (c *checker) ussd(path string, u *USSD, t *node.Type) {
	encode := func(path, text string) ussd.Text {
		encoded, err := ussd.Encode(text, map[string]ussd.Scheme{"gsm7": ussd.GSM7, "ucs2": ussd.UCS2}[u.Alphabet])
		if err != nil {
			c.complain(path, "%s: %v", human.Excerpt(text), err)
		}
		return encoded
	}
	t.Dialled = encode(path+".dial", u.Dial)
	for i, reply := range u.Replies {
		t.Replies = append(t.Replies, encode(path+".replies."+strconv.Itoa(i), reply))
	}
}

func (c *checker) numbers(path string, n *Numbers, usual Digits) (out subscriber.Numbers) {
	if len(n.List) > 0 && (n.First != nil || n.Count != nil) {
		c.complain(path, "give a list, or first and count, but not both")
	}
	for _, digits := range n.List {
		out.List = append(out.List, number.Must(string(digits)))
	}
	out.Count = optional(n.Count).Or(defaultPool)
	if n.First != nil && n.Count == nil {
		c.complain(path, "first needs a count")
		out.Count = 1
	}
	out.Range = c.numberRange(path+".first", *cmp.Or(n.First, &usual), out.Count)
	return out
}

// OpeningOperations lists the operations that open the mix's dialogues.
func (d *Document) OpeningOperations() (ops []measure.Operation) {
	for _, call := range d.Calls {
		if op := node.KindNamed(call.Kind).Opening(); call.Weight > 0 && !slices.Contains(ops, op) {
			ops = append(ops, op)
		}
	}
	return ops
}
