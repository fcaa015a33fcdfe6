package engine

import (
	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/network"
)

// This file makes a worker the node.Host of its machine.

func (w *worker) tally(c *node.Call) *measure.Group {
	return w.statistics.Group(c.Phase, uint8(c.Type))
}

func (w *worker) Send(c *node.Call, e *network.Envelope, message []byte) (refusal string) {
	first := c.Unsent()
	if first {
		refusal = w.outbox.assign(c, e)
	} else {
		refusal = w.outbox.keep(c, e)
	}
	if refusal != "" {
		if first {
			w.tally(c).Unsent++
		}
		return refusal
	}
	if first {
		w.unsent = append(w.unsent, firstMessage{c.Due, c.Phase, c.Type})
	}
	c.LinkLosses = w.outbox.outlets[c.Link].losses
	w.statistics.Sent++
	framed := w.outbox.put(c.Link, e, message)
	w.statistics.SentOctets += uint64(len(framed))
	if c.Trace != 0 {
		w.callTraces.record(c, w.now, false, framed)
	}
	return ""
}

func (w *worker) Reply(l node.Link, e *network.Envelope, message []byte) {
	if w.outlet(l).takes(backlogForOpenCalls) {
		w.statistics.Sent++
		framed := w.outbox.put(l, e, message)
		w.statistics.SentOctets += uint64(len(framed))
	}
}

// outlet allows for an association that was accepted since the step began.
func (w *worker) outlet(l node.Link) *outlet {
	if int(l) >= len(w.outbox.outlets) {
		w.outbox.refresh()
	}
	return &w.outbox.outlets[l]
}

func (w *worker) RouteLost(c *node.Call, e *network.Envelope) string {
	out := w.outlet(c.Link)
	if out.losses != c.LinkLosses {
		return "link lost while waiting for the SCP"
	}
	return w.outbox.routing.obstacle(out, c, e)
}

func (w *worker) Engaged(i subscriber.Index) bool { return w.busy.Has(i) }

func (w *worker) Opened(c *node.Call) {
	if c.Unsolicited() {
		c.Phase, c.LinkLosses = max(measure.Measured, w.arrivals.next.Phase), w.outlet(c.Link).losses
	} else {
		w.open++
		w.awaiting++
		w.switchCounts(c.Switch).Started++
	}
	w.tally(c).Started++
	w.callTraces.offer(c, w.now)
}

func (w *worker) Heard(c *node.Call) {
	w.inbound = w.incoming
	if c.Trace != 0 {
		w.callTraces.record(c, w.inbound.at, true, w.inboundQueue.part(w.inbound.message))
	}
}

func (w *worker) Stray() { w.statistics.Stray++ }

func (w *worker) Waited(c *node.Call, r *node.Wait) {
	arrived, answered := r.Until, w.inbound != nil && r.Until == w.inbound.at
	if answered {
		arrived = w.delays.arrived(w.inbound.arrival, w.inbound.at)
	}
	total := max(0, r.Until.Sub(r.Due)-r.Elsewhere)
	response := min(total, w.delays.response(r.Op, r.Sent, arrived.Add(-r.Elsewhere)))
	w.tally(c).Latency[r.Op].Record(measure.Wait{Total: total, Response: response, TimedOut: r.TimedOut})
	w.statistics.Share.Record(total - response)
	if c.Phase != measure.WarmUp && !c.Unsolicited() {
		w.statistics.Batches[r.Op].Record(w.now.Sub(w.origin), total)
	}
	if answered {
		w.noteAnswer(arrived, response)
	}
	if r.Op.Opens() && !c.Unsolicited() {
		w.awaiting--
		s := w.switchCounts(c.Switch)
		s.Answers, s.LatencySum, s.LatencyMax = s.Answers+1, s.LatencySum+total, max(s.LatencyMax, total)
	}
}

// Failing starts a trace for a call that has none. Most calls fail at the first
// reply, or for want of one, and then nothing is missing: the Begin can be
// made again, and the reply is still at hand.
func (w *worker) Failing(c *node.Call, f measure.Failure) {
	if c.Trace != 0 || !w.callTraces.wants(f) || !w.callTraces.attach(c) {
		return
	}
	e, begin, whole := w.machine.Opening()
	w.callTraces.of(c).whole = whole
	if begin != nil {
		framer, unsent := w.plan.Framer, node.Call{Arrival: c.Arrival}
		w.outbox.routing.redirect(w.outlet(c.Link), &unsent, e)
		w.callTraces.record(c, c.Due, false, framer.Append(nil, w.outlet(c.Link).scope, e, begin))
	}
	if w.inbound != nil {
		w.callTraces.record(c, w.inbound.at, true, w.inboundQueue.part(w.inbound.message))
	}
}

func (w *worker) Over(c *node.Call) {
	if c.Unsolicited() {
		return
	}
	w.peakOpen = max(w.peakOpen, w.open)
	w.open--
	if w.busy != nil {
		w.busy.Release(c.Subscriber)
	}
}

func (w *worker) Finished(c *node.Call, r *measure.Result) {
	w.tally(c).Finish(r)
	if c.Trace != 0 {
		if r.Failed() && w.callTraces.wants(r.Failure) {
			sample := measure.Sample{At: w.now.Sub(w.origin), Type: w.plan.SSF.Types[c.Type].Name, Failure: r.Failure, SS7: w.plan.SSF.Switches.Label.Variant}
			sample.MSISDN, sample.IMSI = w.machine.Describe(c)
			w.callTraces.keep(c, w.origin, sample)
		}
		w.callTraces.release(c)
	}
	if c.Unsolicited() {
		return
	}
	s := w.switchCounts(c.Switch)
	s.Finished++
	if r.Failed() {
		s.Failed++
	}
}
