package reconcile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// matchReferences settles the calls whose reference is in the export, and passes the rest on by subscriber.
func (j *job) matchReferences() error {
	var crowded error
	var own []entry
	numbering := j.numbering()
	err := join(&j.records.entries, &j.export.entries, func(g *group) bool {
		if g.crowded {
			crowded = fmt.Errorf("over %d rows have the call reference %x; give --reference-column none", maxGroup, g.key)
			return false
		}
		crowded = repeatedCall(g.calls)
		own = own[:0]
		call := soleReferenced(g.calls)
		for i := range g.cdrs {
			cdr := &g.cdrs[i]
			cdr.subscriber = numbering.apply(cdr.subscriber)
			if call != nil && cdr.is(hasReference) && (!cdr.hasShortReference() || cdr.subscriber == 0 || cdr.subscriber == call.subscriber) {
				own = append(own, *cdr)
				continue
			}
			cdr.mark(stray, len(g.calls) == 0 && cdr.is(hasReference) && !cdr.hasShortReference())
			j.cdrs.add(cdr.subscriber, cdr)
		}
		for i := range g.calls {
			if e := &g.calls[i]; e == call && len(own) > 0 {
				j.settleByReference(call, own)
			} else {
				j.calls.add(e.subscriber, e)
			}
		}
		return crowded == nil
	})
	j.export.entries.close()
	if err = cmp.Or(err, crowded); err != nil {
		return err
	}
	matched := j.ledger.matched[ByReference] > 0
	switch {
	case !matched && j.export.rows > 0 && (j.Method == ByReference || j.export.subscribers.last == 0):
		return errors.New("no call reference in the export is one of the records': is it of the same run, and is that column the callReferenceNumber of the InitialDP?")
	case matched && j.cdrs.count > 0:
		j.markSubscribers()
	}
	err = j.records.entries.failure()
	j.records.entries.close()
	return err
}

func (j *job) settleByReference(call *entry, cdrs []entry) {
	j.ourReferences = j.ourReferences || !call.hasShortReference()
	j.skew.vote(call, &cdrs[0])
	j.ledger.settle(call, cdrs, ByReference)
}

// soleReferenced returns the one call that has the group's key as its reference.
// The charging ids of two runs are the same, and settle nothing.
func soleReferenced(calls []entry) (sole *entry) {
	for i := range calls {
		switch {
		case !calls[i].is(hasReference):
		case sole != nil:
			return nil
		default:
			sole = &calls[i]
		}
	}
	return sole
}

// repeatedCall refuses records that overlap, as a file and its compressed copy do.
func repeatedCall(calls []entry) error {
	for i := 1; i < len(calls); i++ {
		if e := &calls[i]; e.is(hasReference) && slices.Contains(calls[i-1:i], *e) {
			return fmt.Errorf("the records have the call with reference %s twice; is one file a copy of another?", spellReference(e))
		}
	}
	return nil
}

// markSubscribers lets a CDR that is left over be told from those of other people.
func (j *job) markSubscribers() {
	for c := j.records.entries.cursor(); c.peek() != nil; c.advance() {
		j.calls.add(c.peek().subscriber, &entry{traits: presence})
	}
}

func spellReference(e *entry) string {
	switch {
	case !e.is(hasReference):
		return ""
	case e.hasShortReference():
		return fmt.Sprintf("%08x", e.reference)
	}
	return fmt.Sprintf("%016x", e.reference)
}
