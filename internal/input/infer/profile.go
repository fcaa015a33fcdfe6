package infer

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
)

// Assumed is what the user has said of a capture, as trace.Decoder takes it. It may be empty.
type Assumed struct {
	Version camel.Version
	SS7     ber.Opt[m3ua.Variant]
}

// Profile reads a capture, and writes a profile that imitates its calls. The
// books are also in the profile, as comments.
func Profile(out io.Writer, file io.Reader, assumed Assumed) (trace.Books, error) {
	o, decoder := newObserver(), trace.Decoder{ByTime: true, Version: assumed.Version, SS7: assumed.SS7}
	decoder.Dialogues.Forgotten = o.forgotten
	_, err := decoder.Read(file, o.message)
	o.endSessions(func(*session) bool { return true })
	books := o.books(decoder.Books())
	switch {
	case err != nil && (o.calls == 0 || errors.Is(err, capture.ErrSorting)):
		return trace.Books{}, err
	case o.calls == 0:
		return books, errors.New("it holds no InitialDP of CAP v2, v3 or v4, and no USSD request to an SCP; `capload decode` shows what it does hold")
	case err != nil:
		books.Warnings = append(books.Warnings, err.Error()+"; what came before it is used")
	}
	w := write(o)
	books.Warnings = append(books.Warnings, w.warnings...)
	lines := []string{
		fmt.Sprintf("Made from a capture of %s over %s.", human.Plural(o.calls, "call"), human.Clock(o.last.Sub(o.first))),
		"Subscribers, their numbers and their locations are replaced by test values.",
		"The point codes and global titles are the real nodes' own: before you run it, give capload addresses that the network routes back to it (opc and ssfs.gt).",
	}
	lines = slices.Concat(lines, w.notes, []string{""}, books.Notes)
	for _, warning := range books.Warnings {
		lines = append(lines, "warning: "+warning)
	}
	_, err = io.WriteString(out, comment(lines)+w.Brief())
	return books, err
}

func comment(lines []string) string {
	const width = 110
	var b strings.Builder
	for _, line := range lines {
		b.WriteString(strings.TrimSpace("# "+strings.Join(human.Fold(human.Text(line), width), "\n#   ")) + "\n")
	}
	return b.String()
}

func (o *observer) books(b trace.Books) trace.Books {
	used := "used " + human.Plural(o.calls+o.resumed, "dialogue")
	if o.resumed > 0 {
		used += fmt.Sprintf(", of which %s continue a GPRS session", human.Count(o.resumed))
	}
	harmless, losses := o.skipped.Lines()
	return trace.Books{Notes: append(append(b.Notes, harmless...), used), Warnings: append(b.Warnings, losses...)}
}

// writer is a profile, with what must be said about it.
type writer struct {
	*profile.Document
	notes, warnings []string
	left            map[string]bool // parameters that were not copied
}

func (w *writer) note(format string, args ...any) {
	w.notes = append(w.notes, fmt.Sprintf(format, args...))
}

func (w *writer) warn(format string, args ...any) {
	w.warnings = append(w.warnings, fmt.Sprintf(format, args...))
}

func write(o *observer) *writer {
	w := &writer{Document: profile.New("capture"), left: map[string]bool{}}
	w.Name, w.Calls, w.Load.Arrivals = "from-capture", nil, "poisson"
	w.network(o)
	if span := o.last.Sub(o.first).Seconds(); o.calls > 1 && span > 0 {
		w.Load.CPS = new(profile.Rate(min(significant(float64(o.calls-1)/span), 1e6)))
	} else {
		w.note("It shows no rate, so the default is kept.")
	}
	types := o.settledTypes()
	if n := o.shareStrays(types); n > 0 {
		w.note("%s came in an End that names only the SCP's id, which was not seen. They are shared among the calls that had no other.", human.Plural(n, "outcome"))
	}
	if len(types) > node.MaxTypes {
		w.warn("The %d rarest call types are left out, since a profile has at most %d.", len(types)-node.MaxTypes, node.MaxTypes)
		types = types[:node.MaxTypes]
	}
	if i := slices.IndexFunc(types, func(t *observedType) bool { return t.title().Len() > 0 }); i >= 0 && w.Network.RouteOn == "gt" {
		w.Network.SCPGT = profile.Digits(types[i].title().String())
	}
	for _, t := range types {
		w.Calls = append(w.Calls, w.call(t))
	}
	identities(types[0], &w.Subscribers)
	w.conclude(types)
	return w
}

func (w *writer) conclude(types []*observedType) {
	if len(w.left) > 0 {
		w.note("Left out, because they may identify someone: %s.", strings.Join(slices.Sorted(maps.Keys(w.left)), ", "))
	}
	w.note("Calls that outlast the capture are missing from the hold times, so a short one understates them.")
	if slices.ContainsFunc(w.Calls, func(c profile.Call) bool { return c.RouteBy != profile.NewCall().RouteBy }) {
		w.note("With route_by, the STP routes on the subscriber's number: give subscribers that it sends to the SCP under test.")
	}
	var calls, replied int
	for _, t := range types {
		calls, replied = calls+t.calls, replied+t.replied
	}
	switch unanswered := calls - replied; {
	case replied == 0:
		w.warn("No reply from the SCP was seen, so the capture probably has only one direction. Outcomes and times come from the switch's reports, and every call is expected to be routed.")
	case unanswered*100 > calls && unanswered > 1:
		w.warn("No reply from the SCP was seen to %s of %s. A link may be missing from the capture.", human.Count(unanswered), human.Plural(calls, "call"))
	case unanswered > 0:
		w.note("No reply from the SCP was seen to %s.", human.Plural(unanswered, "call"))
	}
	again, err := profile.Read("the profile", strings.NewReader(w.Brief()))
	if err == nil {
		_, err = again.Check(engine.Whole)
	}
	if err != nil {
		w.warn("It needs mending before it will run; `capload profile check` gives the places: %v", err)
	}
}
