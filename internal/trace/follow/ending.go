package follow

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/wire/camel"
)

// Most CAP dialogues have a pre-arranged end, with no message for it (GSM 09.78
// clause 10). It is told from the operations, so that memory follows the calls
// that are really open.

// stage says how long a silent dialogue is remembered.
type stage uint8

const (
	open      stage = iota
	rerouting       // the SCP, which is not in the capture, may have tried another number
	ending          // only copies and last words can come
	stages
)

var patience = [stages]time.Duration{open: 6 * time.Hour, rerouting: 3 * time.Minute, ending: 2 * Skew}

type callState struct {
	stage      stage
	armed      bool // the SCP asked for some report
	lasting    bool // for one that comes after answer
	multiparty bool // the end of one leg need not be the call's
}

// Invoked tells the tracker of an operation in a dialogue.
func (t *Tracker) Invoked(d *Dialogue, op camel.Op, argument camel.Value) {
	c := &d.call
	switch op {
	case camel.RequestReportBCSMEvent:
		c.armed, c.lasting, c.stage = true, c.lasting || armsDisconnect(argument), open
	case camel.ApplyCharging, camel.CallInformationRequest, camel.RequestReportSMSEvent:
		c.armed, c.lasting, c.stage = true, true, open
	case camel.InitiateCallAttempt, camel.SplitLeg, camel.MoveLeg:
		c.multiparty, c.stage = true, open
	case camel.ConnectToResource, camel.EstablishTemporaryConnection, camel.PlayAnnouncement, camel.PromptAndCollectUserInformation, camel.ResetTimer:
		c.stage = open
	case camel.Connect, camel.ConnectSMS, camel.Continue, camel.ContinueWithArgument, camel.ContinueSMS:
		if !c.armed && d.HasBegin {
			c.stage = ending
		} else if op == camel.Connect {
			c.stage = open
		}
	case camel.ReleaseCall, camel.ReleaseSMS, camel.EventReportSMS:
		c.stage = ending
	case camel.ApplyChargingReport:
		if report, ok := argument.(*camel.ApplyChargingReportArg); ok && !report.Used().LegActive.Or(true) && !c.multiparty {
			c.stage = ending
		}
	case camel.EventReportBCSM:
		if report, ok := argument.(*camel.EventReportBCSMArg); ok && !c.multiparty {
			d.reported(report.Type)
		}
	}
	t.file(d)
}

func armsDisconnect(argument camel.Value) bool {
	request, ok := argument.(*camel.RequestReportBCSMEventArg)
	return !ok || slices.ContainsFunc(request.Events, func(e camel.BCSMEvent) bool { return e.Type == camel.ODisconnect || e.Type == camel.TDisconnect })
}

func (d *Dialogue) reported(event camel.EventType) {
	c := &d.call
	switch event {
	case camel.OAnswer, camel.TAnswer:
		c.stage = open
		if d.HasBegin && c.armed && !c.lasting {
			c.stage = ending
		}
	case camel.ODisconnect, camel.TDisconnect, camel.OAbandon, camel.TAbandon:
		c.stage = ending
	case camel.OCalledPartyBusy, camel.TBusy, camel.ONoAnswer, camel.TNoAnswer, camel.RouteSelectFailure:
		c.stage = ending
		if !d.Replied {
			c.stage = rerouting
		}
	}
}

// file puts a dialogue last in the list of its stage.
func (t *Tracker) file(d *Dialogue) {
	next := d.call.stage
	if d.Ended {
		next = ending
	}
	if d.element != nil && d.stage == next {
		t.byStage[next].MoveToBack(d.element)
		return
	}
	if d.element != nil {
		t.byStage[d.stage].Remove(d.element)
	}
	d.stage, d.element = next, t.byStage[next].PushBack(d)
}

func (t *Tracker) expire(now time.Time) {
	limits := [stages]int{open: MaxOpen, rerouting: maxEnding, ending: maxEnding}
	for s := range stages {
		for queue := &t.byStage[s]; queue.Len() > 0; {
			d, full := queue.Front().Value.(*Dialogue), queue.Len() >= limits[s]
			if !full && now.Sub(d.last) <= patience[s] {
				break
			}
			if full && s == open {
				t.Evicted++
			}
			t.forget(d)
		}
	}
}

// Close forgets every dialogue.
func (t *Tracker) Close() {
	for s := range stages {
		for t.byStage[s].Len() > 0 {
			t.forget(t.byStage[s].Front().Value.(*Dialogue))
		}
	}
}

func (t *Tracker) forget(d *Dialogue) {
	t.byStage[d.stage].Remove(d.element)
	for side, e := range d.ends {
		others := slices.DeleteFunc(t.byID[side][e.id], func(other *Dialogue) bool { return other == d })
		if len(others) == 0 {
			delete(t.byID[side], e.id)
		} else {
			t.byID[side][e.id] = others
		}
	}
	if t.Forgotten != nil {
		t.Forgotten(d)
	}
}
