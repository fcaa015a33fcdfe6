package node

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/camel"
)

// Waiting is the state "waiting for instructions", for an entity that has one
// request outstanding at a time.
type Waiting struct {
	Asked  Request
	Tssf   clock.Time // when it expires; 0 unless suspended
	Length time.Duration
	Op     measure.Operation
}

// Suspended reports whether an instruction is awaited.
func (w *Waiting) Suspended() bool { return w.Tssf != 0 }

// Await makes the message in hand a request, and starts Tssf.
func (t Turn) Await(w *Waiting, op measure.Operation) {
	*w = Waiting{t.Books.Ask(), t.after(t.cfg.Tssf), t.cfg.Tssf, op}
}

// Prolong restarts Tssf, as any operation from the SCP does.
func (t Turn) Prolong(w *Waiting) {
	if w.Suspended() && t.c.flags&closing == 0 {
		w.Tssf = t.after(w.Length)
	}
}

// ProceedFrom takes the message in hand as the instruction.
func (t Turn) ProceedFrom(w *Waiting) {
	t.Books.Resolve(w.Op, &w.Asked, ByAnswer)
	w.Tssf = 0
}

// ResetTssf is ResetTimer. The timer restarts at Prolong.
func (t Turn) ResetTssf(w *Waiting, seconds int32) {
	switch {
	case !w.Suspended():
		t.TC.Refuse(camel.UnexpectedComponentSequence)
	case seconds < 0:
		t.TC.Refuse(camel.ParameterOutOfRange)
	default:
		w.Length = time.Duration(seconds) * time.Second
	}
}

var silences = [measure.Operations]string{
	measure.AssistRequest: "no instruction after assistRequestInstructions", measure.UserInteraction: "no end of user interaction",
	measure.InitialDPSMS: "no instruction after initialDPSMS", measure.EventReportSMS: "no instruction after eventReportSMS",
	measure.InitialDPGPRS: "no instruction after initialDPGPRS", measure.EventReportGPRS: "no instruction after eventReportGPRS",
	measure.USSD: "no answer to processUnstructuredSS-Request", measure.USSDReply: "no answer to a USSD reply",
}

// GiveUp handles the expiry of Tssf.
func (t Turn) GiveUp(w *Waiting) {
	t.Books.TimeOut(silences[w.Op])
	t.Books.Resolve(w.Op, &w.Asked, ByTimeOut)
	t.abort(camel.ApplicationTimerExpired)
}
