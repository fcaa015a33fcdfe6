package scp

import (
	"errors"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/output/spool"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// This file is the SCP's billing. It knows only what the messages tell it.

// CDRConfig says where the CDRs go, and the shares of them that go wrong.
type CDRConfig struct {
	File                   string
	Lose, Double, Miscount float64
}

func (c *CDRConfig) check() error {
	switch shares := c.Lose + c.Double + c.Miscount; {
	case shares > 1+1e-9:
		return errors.New("the shares of CDRs to lose, double and miscount add up to more than 100%")
	case shares > 0 && c.File == "":
		return errors.New("CDRs can be lost, doubled or miscounted only if there is a file for them")
	}
	return nil
}

// CDRCounts is the calls that were charged, and those of them whose CDR was spoiled on purpose.
type CDRCounts struct {
	Charged    uint64 `json:"charged"`
	Lost       uint64 `json:"lost"`
	Doubled    uint64 `json:"doubled"`
	Miscounted uint64 `json:"miscounted"`
	TooLong    uint64 `json:"too_long"` // of those miscounted
	TooShort   uint64 `json:"too_short"`
	Unwritten  uint64 `json:"unwritten"` // rows that the disk did not take
}

// cdr is the charge for a call, a short message, or packet data.
type cdr struct {
	msisdn, imsi, called number.Digits
	reference            uint64
	start, end           clock.Time
	duration             time.Duration
	octets               int64
	referenceLen         uint8
	service              uint8
}

// bill is the CDR of a dialogue that is open.
type bill struct {
	cdr
	settled      time.Duration // by the connections that have ended
	beforeSwitch time.Duration // of the present one: the periods before its tariff switches
	delivered    bool          // a message, or some octets
	attached     bool          // a GPRS session, which is charged however short
}

// billing exists only if CDRs are written, so that a session is no larger for them.
type billing struct {
	bills slab.Array[bill] // beside the sessions
	file  *cdrFile
	queue *spool.Queue[cdr]
}

// bill is that of the dialogue in hand.
func (n *Node) bill() *bill { return n.billing.bills.Reach(n.slot) }

// charge adds what an operation says to the bill.
func (n *Node) charge(e event) {
	if n.billing == nil || e.kind != invoked {
		return
	}
	b := n.bill()
	switch e.op {
	case camel.InitialDP:
		b.openCall(&n.args.initialDP, n.dialled())
	case camel.InitialDPSMS:
		b.openMessage(&n.args.initialDPSMS)
	case camel.InitialDPGPRS:
		arg := &n.args.initialDPGPRS
		b.msisdn, b.imsi = arg.MSISDN.Digits(), arg.IMSI.Digits()
		b.attached = arg.EventType == camel.Attach
		b.setReference(arg.ChargingID)
	case camel.ApplyChargingReport:
		b.addTime(&n.args.chargingReport)
	case camel.EventReportSMS:
		b.delivered = n.args.smsReport.Type == camel.OSMSSubmission || n.args.smsReport.Type == camel.TSMSDelivery
	case camel.EventReportGPRS:
		if info := &n.args.gprsReport.Info; info.Set && info.V.Acknowledgement.Set {
			b.setReference(info.V.Acknowledgement.V.ChargingID)
		}
	case camel.ApplyChargingReportGPRS:
		b.addUsage(&n.args.usage)
	}
}

func (b *bill) openCall(arg *camel.InitialDPArg, dialled number.Digits) {
	b.msisdn, b.imsi, b.called = arg.CallingPartyNumber.Digits(), arg.IMSI.Digits(), dialled
	switch {
	case arg.EventTypeBCSM.V == camel.TermAttemptAuthorized:
		b.msisdn = dialled
	case arg.RedirectingPartyID != nil:
		b.msisdn = arg.RedirectingPartyID.Digits()
	}
	b.setReference(arg.CallReferenceNumber)
}

func (b *bill) openMessage(arg *camel.InitialDPSMSArg) {
	b.msisdn, b.imsi, b.called = arg.CallingPartyNumber.Digits(), arg.IMSI.Digits(), arg.DestinationSubscriberNumber.Digits()
	if arg.EventTypeSMS.V == camel.SMSDeliveryRequested {
		b.msisdn, b.called = arg.CalledPartyNumber.Digits(), arg.CalledPartyNumber.Digits()
	}
	b.setReference(arg.SMSReferenceNumber)
}

func (b *bill) setReference(octets []byte) {
	b.reference, b.referenceLen = 0, uint8(min(len(octets), 8))
	for _, o := range octets[:b.referenceLen] {
		b.reference = b.reference<<8 | uint64(o)
	}
}

// addTime takes a report, which counts from the answer or from the last tariff switch (TS 29.078 11.3.1.1).
func (b *bill) addTime(arg *camel.ApplyChargingReportArg) {
	r := arg.Result()
	split := &r.TimeInformation.TimeIfTariffSwitch.V
	b.beforeSwitch += split.TariffSwitchInterval.V.Duration()
	b.duration = b.settled + b.beforeSwitch + (r.TimeInformation.TimeIfNoTariffSwitch.V + split.TimeSinceTariffSwitch).Duration()
	if !r.LegActive.Or(true) {
		b.settled, b.beforeSwitch = b.duration, 0
	}
}

// addUsage is addTime for packet data. No service here orders a tariff switch for it.
func (b *bill) addUsage(arg *camel.ApplyChargingReportGPRSArg) {
	rolled := &arg.RollOver.V
	if volume := &arg.Result.Volume; volume.Set {
		b.octets = int64(volume.V.Whole.V + rolled.Volume.V.Whole.V*(camel.MaxVolume+1))
	} else {
		b.duration = time.Duration(arg.Result.Time.V.Whole.V+rolled.Time.V.Whole.V*camel.MaxElapsed) * time.Second
	}
	b.delivered = b.delivered || b.octets > 0
}

func (n *Node) openBill() {
	if n.billing != nil {
		*n.bill() = bill{cdr: cdr{start: n.now}}
	}
}

// The range of a miscount, which is well beyond any rounding.
const (
	leastMiscount = 3 * time.Second
	mostMiscount  = 30 * time.Second
)

// closeBill writes the CDR of the dialogue in hand. Which go wrong follows from the seed and their order.
func (n *Node) closeBill() {
	if n.billing == nil {
		return
	}
	b, counts := n.bill(), &n.counts.CDRs
	isMessage := n.s.purpose == camel.ForSMS
	if b.duration <= 0 && !b.delivered && !b.attached {
		return
	}
	b.end, b.service = n.now, n.s.service
	counts.Charged++
	const forCDRs = 1 << 62 // apart from the draws for other faults
	dice := chance.Dice(n.Seed).For(forCDRs + counts.Charged)
	switch u, c := dice.Unit(), &n.CDR; {
	case b.duration <= 0 && !b.delivered: // an error in it could not be seen
	case u < c.Lose:
		counts.Lost++
		return
	case u < c.Lose+c.Double:
		counts.Doubled++
		n.billing.queue.Put(&b.cdr)
	case u < c.Lose+c.Double+c.Miscount && !isMessage:
		counts.miscount(&b.cdr, dice)
	}
	n.billing.queue.Put(&b.cdr)
}

func (counts *CDRCounts) miscount(c *cdr, dice chance.Dice) {
	counts.Miscounted++
	by := leastMiscount + time.Duration(dice.For(0).Below(uint64((mostMiscount-leastMiscount)/time.Second)))*time.Second
	if dice.For(1).Unit() < 0.5 && c.duration > leastMiscount {
		counts.TooShort++
		c.duration -= min(by, max(leastMiscount, c.duration/2/camel.Tenth*camel.Tenth))
	} else {
		counts.TooLong++
		c.duration += by
	}
}
