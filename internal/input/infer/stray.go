package infer

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/camel"
)

// With only the switch's direction, a report in an End cannot be tied to its
// call if no Continue came first. Leaving those out would skew the outcomes,
// since they are of particular kinds: abandons, and messages that were submitted.

// strayClass is as much of a call's kind as a report shows.
type strayClass uint8

const (
	originatingCall strayClass = iota
	terminatingCall
	originatingSMS
	terminatingSMS
	strayClasses
)

var classOfKind = map[node.Kind]strayClass{
	node.Originating: originatingCall, node.Forwarded: originatingCall, node.Terminating: terminatingCall,
	node.SMS: originatingSMS, node.TerminatingSMS: terminatingSMS,
}

func classOfReport(report camel.Value) (strayClass, bool) {
	switch arg := report.(type) {
	case *camel.EventReportBCSMArg:
		if arg.Type >= camel.TermAttemptAuthorized {
			return terminatingCall, true
		}
		return originatingCall, true
	case *camel.EventReportSMSArg:
		if arg.Type >= camel.SMSDeliveryRequested {
			return terminatingSMS, true
		}
		return originatingSMS, true
	}
	return 0, false
}

// stray counts the outcome in an End of no known call.
func (o *observer) stray(m *trace.Message) {
	for _, part := range m.Components {
		if class, isReport := classOfReport(part.Value); isReport {
			c := call{typ: &o.strays[class], began: m.At}
			c.report(m.At, part.Value)
			return
		}
	}
}

// shareStrays gives them to the types in proportion to their silent calls, and returns how many it gave.
func (o *observer) shareStrays(types []*observedType) (given int) {
	var silent, reported [strayClasses]int
	for _, t := range types {
		if class, ok := classOfKind[t.kind]; ok && t.replied == 0 {
			silent[class] += t.silent
		}
	}
	for class := range strayClasses {
		for _, n := range o.strays[class].outcomes {
			reported[class] += n
		}
	}
	for _, t := range types {
		class, ok := classOfKind[t.kind]
		if !ok || t.replied > 0 || t.silent == 0 {
			continue
		}
		for outcome, n := range o.strays[class].outcomes {
			share := n * t.silent / max(silent[class], reported[class])
			t.outcomes[outcome], t.routed, given = t.outcomes[outcome]+share, t.routed+share, given+share
		}
	}
	return given
}
