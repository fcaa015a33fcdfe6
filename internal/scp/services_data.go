package scp

import (
	"time"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// noResources is a cause of TS 29.060 7.7.1.
const noResources camel.GPRSCause = 199

var (
	contextWatches = camel.RequestReportGPRSEventArg{Events: []camel.GPRSEvent{
		{Type: camel.ContextAcknowledgement, Mode: ask}, {Type: camel.ContextChangeOfPosition, Mode: tell}, {Type: camel.Disconnect, Mode: tell},
	}}
	sessionWatches = camel.RequestReportGPRSEventArg{Events: append([]camel.GPRSEvent{
		{Type: camel.ContextEstablishment, Mode: ask}, {Type: camel.Detached, Mode: tell},
	}, contextWatches.Events...)}
	noContext camel.PDPContextArg
)

// dataCharging is superviseDataSessionReq (TR 29.998 13.2.5). Time is granted
// from the trigger, for the session or the context, and volume from the
// context's acknowledgement.
func dataCharging(n *Node, e event) {
	switch report, usage := &n.args.gprsReport, &n.args.usage; {
	case e.is(camel.InitialDPGPRS):
		trigger := n.args.initialDPGPRS.EventType
		if trigger == camel.Attach {
			n.invoke(camel.RequestReportGPRSEvent, &sessionWatches)
		} else {
			n.invoke(camel.RequestReportGPRSEvent, &contextWatches)
		}
		n.grantTime()
		if trigger == camel.ContextAcknowledgement {
			n.grantVolume(noContext.PDPID)
		}
		n.invoke(camel.ContinueGPRS, &noContext)
	case !n.confirm(e):
	case e.is(camel.EventReportGPRS) && report.MiscGPRSInfo.V.MessageType == camel.Request:
		if report.Type == camel.ContextAcknowledgement {
			n.grantVolume(report.PDPID)
		}
		n.invoke(camel.ContinueGPRS, &camel.PDPContextArg{PDPID: report.PDPID})
	case !e.is(camel.ApplyChargingReportGPRS) || !usage.Active.Or(true) || n.s.step == over:
	case usage.Result.Volume.Set:
		n.grantVolume(usage.PDPID)
	case n.Credit > 0 && n.s.granted >= camel.ToTenths(n.Credit):
		n.s.step = over
		n.invoke(camel.ReleaseGPRS, &camel.GPRSReleaseArg{Cause: noResources})
	default:
		n.grantTime()
	}
}

// confirm answers a gprsSSF's operation with its result, and notes the end of
// what the GPRS dialogue is about.
func (n *Node) confirm(e event) bool {
	if e.kind != invoked {
		return false
	}
	n.writer.Result(n.s.version, n.component.ID.V, e.op, nil)
	report := &n.args.gprsReport
	if e.is(camel.EntityReleasedGPRS) && !n.args.gprsReleased.PDPID.Set ||
		e.is(camel.EventReportGPRS) && (report.Type == camel.Detached || report.Type == camel.Disconnect && !report.PDPID.Set) {
		n.s.step = over
	}
	return true
}

func (n *Node) grantTime() {
	period := n.Grant
	if n.Credit > 0 {
		period = min(period, n.Credit-n.s.granted.Duration())
	}
	seconds := max(1, period/time.Second)
	n.s.granted += camel.ToTenths(seconds * time.Second)
	n.args.gprsGrant = camel.ApplyChargingGPRSArg{Characteristics: camel.GPRSGrant{MaxElapsedTime: ber.Some(camel.Usage(seconds))}}
	n.invoke(camel.ApplyChargingGPRS, &n.args.gprsGrant)
}

func (n *Node) grantVolume(id ber.Opt[camel.PDPID]) {
	n.args.gprsGrant = camel.ApplyChargingGPRSArg{Characteristics: camel.GPRSGrant{MaxTransferredVolume: ber.Some(n.Volume)}, PDPID: id}
	n.invoke(camel.ApplyChargingGPRS, &n.args.gprsGrant)
}

const policyDelay = time.Second

var (
	endWatch       = camel.RequestReportGPRSEventArg{Events: []camel.GPRSEvent{{Type: camel.Disconnect, Mode: tell}}}
	policyPoint, _ = number.ParseAPN("portal.example")
)

// dataPolicy is connectReq, setAdviceOfCharge and setDataSessionChargePlan (TR
// 29.998 13.2), and then opens a TCAP dialogue to cancel what it armed.
func dataPolicy(n *Node, e event) {
	switch {
	case e.is(camel.InitialDPGPRS):
		var record camel.FurnishChargingInformationGPRSArg
		var advice camel.SendChargingInformationGPRSArg
		record.Characteristics.Put().Value.Put().Sequence1.FreeFormatData = []byte("capload")
		advice.Characteristics.Value.Put().Advice.AOCInitial = tariff
		n.invoke(camel.ResetTimerGPRS, &longerTssf)
		n.invoke(camel.RequestReportGPRSEvent, &endWatch)
		n.invoke(camel.FurnishChargingInformationGPRS, &record)
		n.invoke(camel.SendChargingInformationGPRS, &advice)
		n.wakeAfter(policyDelay)
		if n.args.initialDPGPRS.EventType == camel.ContextEstablishment {
			n.invoke(camel.ConnectGPRS, &camel.ConnectGPRSArg{AccessPointName: policyPoint})
		} else {
			n.invoke(camel.ContinueGPRS, &noContext)
		}
	case e.kind == woken && n.s.resting():
		n.s.step = lettingGo
		n.reopen()
		n.invoke(camel.CancelGPRS, &noContext)
	case e.kind == woken:
		n.wakeAfter(policyDelay)
	default:
		n.confirm(e)
	}
}
