package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/stats"
)

// Evidence is what was seen on the links during a single call, so that advice
// can rest on all of it. Message and Lost are safe for concurrent use; the rest
// is for when the links are closed.
type Evidence struct {
	RouteBy     string       // the call type's setting
	SS7         m3ua.Variant // the network's setting
	CanProbe    bool         // --probe is worth suggesting
	Interrupted bool         // by the user

	mu              sync.Mutex
	sent            ber.Opt[m3ua.Label] // of the first message
	called, calling sccp.Address
	answered        bool
	returned        ber.Opt[sccp.ReturnCause]
	undecoded       bool         // something came that is not SCCP
	withdrawal      m3ua.Message // a DUNA or DUPU for our destination
	refusal         m3ua.Message // an ERR after the first message
	congestion      m3ua.Message
	prohibited      ber.Opt[sccp.Management]
	foreign         ber.Opt[m3ua.Variant] // something came that reads better in this one
	lost            string
}

// Lost notes why an association stopped carrying traffic.
func (e *Evidence) Lost(why string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.lost = why
}

// Message notes one.
func (e *Evidence) Message(received bool, m m3ua.Message) {
	e.mu.Lock()
	defer e.mu.Unlock()
	service, _ := m.UnavailableUser()
	switch kind, ours := m.Kind(), m.Affects(e.sent.V.DPC); {
	case kind == m3ua.DATA:
		e.data(received, m)
	case !received || !e.sent.Set:
	case ours && (kind == m3ua.DUNA || kind == m3ua.DUPU && service == m3ua.ServiceSCCP):
		e.withdrawal = bytes.Clone(m)
	case ours && kind == m3ua.SCON:
		e.congestion = bytes.Clone(m)
	case kind == m3ua.ERR:
		e.refusal = bytes.Clone(m)
	}
}

func (e *Evidence) data(received bool, m m3ua.Message) {
	var s sccp.Message
	label, payload, err := m.Data()
	if err == nil {
		err = s.Parse(payload)
	}
	if err == nil && received {
		e.noteVariant(s.Fits(label))
	}
	switch {
	case err != nil:
		e.undecoded = true
	case sccp.SubsystemOf(e.SS7, s.Called) == sccp.ManagementSSN:
		news, _ := sccp.ParseManagement(e.SS7, s.Data)
		if received && news.Type == sccp.SubsystemProhibited && news.PointCode == e.sent.V.DPC && news.SSN == e.called.SSN {
			e.prohibited = ber.Some(news)
		}
	case !received && !e.sent.Set:
		e.sent = ber.Some(label)
		_, _ = e.called.ParseAs(e.SS7, s.Called), e.calling.ParseAs(e.SS7, s.Calling) // they are our own
	case received && s.Type.IsReturn():
		e.returned = ber.Some(s.Cause)
	case received:
		e.answered = true
	}
}

func (e *Evidence) noteVariant(fits [3]sccp.Fit) {
	if best := slices.Max(fits[:]); best.Outweighs(fits[e.SS7]) {
		e.foreign = ber.Some(m3ua.Variant(slices.Index(fits[:], best)))
	}
}

// withdrawn leaves out a DUNA that the link found to be for another routing context or network.
func (e *Evidence) withdrawn() bool {
	return e.withdrawal != nil && (e.withdrawal.Kind() == m3ua.DUPU || strings.Contains(e.lost, m3ua.DUNA.String()))
}

// Answered reports whether anything came from the SCP.
func (e *Evidence) Answered() bool { return e.answered }

// Unreached reports whether the first message may have been lost for the form of its addresses.
func (e *Evidence) Unreached() bool {
	return e.sent.Set && !e.answered && !e.Interrupted && !e.withdrawn() && e.refusal == nil && !e.prohibited.Set
}

// Result says in a few words what became of a first message that had no answer.
func (e *Evidence) Result() string {
	switch {
	case e.returned.Set:
		return "returned: " + e.returned.V.String()
	case e.withdrawn():
		return e.withdrawal.Describe(e.SS7)
	case e.refusal != nil:
		return e.refusal.String()
	case e.lost != "":
		return e.lost
	}
	return "silence"
}

// Advice is the package's Advice, put right by what was seen.
func (e *Evidence) Advice(f stats.Failure) string {
	switch cause := measure.Cause(f.Cause); {
	case e.foreign.Set && (cause == measure.SCCPReturn || cause == measure.TssfTimeout):
		return fmt.Sprintf("SCCP: the peer's messages are in the %s format, and capload's were in the %s format; try --ss7 %s", e.foreign.V, e.SS7, e.foreign.V.Name())
	case cause == measure.SCCPReturn && e.returned.V <= sccp.NoTranslationForAddress:
		return e.untranslated(f.Detail)
	case cause != measure.LinkDown && cause != measure.TssfTimeout:
	case e.withdrawn():
		return fmt.Sprintf("M3UA: the STP sent %s, so it cannot deliver to point code %s; check --dpc, the STP's routes, and that the SCP is connected to it",
			e.withdrawal.Describe(e.SS7), e.SS7.Format(e.sent.V.DPC))
	case e.prohibited.Set:
		return fmt.Sprintf("SCCP: the network sent SSP, so subsystem %d at point code %s is out of service; check --scp-ssn, and that the SCP is running",
			e.prohibited.V.SSN, e.SS7.Format(e.prohibited.V.PointCode))
	case e.refusal != nil && !e.answered:
		return fmt.Sprintf("M3UA: the peer refused the first message with %s; check --rc, --na and --exchange", e.refusal)
	case e.lost != "" && cause == measure.LinkDown:
		return "M3UA: the link stopped carrying traffic: " + strings.TrimPrefix(e.lost, "M3UA: ") + "; the peer's log should say why"
	case cause == measure.LinkDown || !e.sent.Set:
	case e.answered: // so the routing is right
		return "CAP: the SCP was reached, but fell silent: " + f.Detail + "; look at its log, or allow more time with --tssf"
	case e.undecoded:
		return "SCCP: an answer came, but not as connectionless SCCP; look at it with --pcap"
	case e.congestion != nil:
		return fmt.Sprintf("M3UA: the STP sent %s and no answer came, so it may have discarded the message; try again when it is not congested", e.congestion)
	default:
		return e.silence()
	}
	return Advice(f)
}

// titleSetting is what gave the called title.
func (e *Evidence) titleSetting() string {
	if e.RouteBy == "msisdn" || e.RouteBy == "imsi" {
		return "--" + e.RouteBy
	}
	return "--scp-gt"
}

func (e *Evidence) untranslated(detail string) string {
	advice := fmt.Sprintf("SCCP: the network returned the message to %s: %s; ", e.called, detail)
	switch {
	case e.called.RouteOnSSN:
		advice += "check --dpc and --scp-ssn, or try --route-on gt"
	case e.returned.V == sccp.NoTranslationForNature && e.SS7 == m3ua.ANSI: // whose titles have no nature of address
		advice += "check --ss7, --gt-form, --translation-type and --gt-plan, or try --route-on ssn"
	case e.returned.V == sccp.NoTranslationForNature:
		advice += "check --gt-form, --translation-type, --gt-nature, --gt-plan and --ss7, or try --route-on ssn"
	default:
		advice += "check " + e.titleSetting() + ", or try --route-on ssn"
	}
	return advice + e.probeHint()
}

// silence names only what was sent.
func (e *Evidence) silence() string {
	l := e.sent.V
	other, there, back := "If the peer is the SCP itself, try --route-on ssn", "--ss7 (it is "+e.SS7.Name()+"), --dpc, --ni, --rc, --scp-ssn", "--opc"
	if e.called.RouteOnSSN {
		other = "If the peer expects global titles, try --route-on gt"
	} else {
		there += ", " + e.titleSetting()
	}
	if !e.calling.RouteOnSSN {
		back += " and --ssf-gt"
	}
	return fmt.Sprintf("SCCP: nothing came back, so the first message or its answer was lost in routing.\n"+
		"It went from %s to %s, with OPC %s, DPC %s and NI %d.\n%s.\nOtherwise check %s, and that the network routes %s back to capload%s",
		e.calling, e.called, e.SS7.Format(l.OPC), e.SS7.Format(l.DPC), l.NI, other, there, back, e.probeHint())
}

func (e *Evidence) probeHint() string {
	if !e.CanProbe {
		return "."
	}
	return ".\nAdd --probe to try the usual address forms, one call each."
}
