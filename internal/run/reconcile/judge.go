package reconcile

import "slices"

// This file says whether the CDRs of a call are right.

// due is what may be charged, in milliseconds or in octets.
type due struct {
	least, exact, most int64
	reported           int64 // the exact figure as the switch rounds it down
}

func (d due) allows(v int64) bool { return v >= d.least && v <= d.most }

func (d due) plus(other due) due {
	return due{d.least + other.least, d.exact + other.exact, d.most + other.most, d.reported + other.reported}
}

// timeDue allows for the tolerance, and for the switch's own rounding down: it
// reports a call in tenths, and packet data in seconds.
func (j *job) timeDue(call *entry, tolerance millis) due {
	unit := tenth
	if call.is(data) {
		unit = second
	}
	reported, r := call.length/unit*unit, j.Rounding
	exact := r.up(call.length)
	return due{
		least:    int64(min(r.up(reported), r.up(call.length-tolerance), exact-tolerance)),
		exact:    int64(exact),
		reported: int64(r.up(reported)),
		most:     int64(max(r.up(call.length+tolerance), exact+tolerance)),
	}
}

// volumeDue allows for the rounding of each CDR to the export's unit.
func (j *job) volumeDue(call *entry, cdrs int) due {
	slack := int64(cdrs) * j.export.octetUnit
	return due{call.octets - slack, call.octets, call.octets + slack, call.octets}
}

// isDue reports whether a call must have a CDR. A message must, if the export has messages at all.
func (j *job) isDue(call *entry) bool {
	if !call.is(answered) || call.is(failed|excluded) {
		return false
	}
	return call.is(message) || (call.is(granted) || j.AllAnswered) && (call.length >= tenth || call.octets > 0)
}

// fits reports whether one CDR is right for the whole of a call.
func (j *job) fits(call, cdr *entry) bool {
	if call.is(message) || !call.is(answered) {
		return !cdr.charges()
	}
	return j.timeDue(call, toMillis(j.Tolerance)).allows(int64(cdr.length)) &&
		(!cdr.is(metered) || call.is(data) == (cdr.octets > 0) || call.octets == 0)
}

func lengthOf(e *entry) int64 { return int64(e.length) }
func octetsOf(e *entry) int64 { return e.octets }

func total(entries []entry, of func(*entry) int64) (sum int64) {
	for i := range entries {
		sum += of(&entries[i])
	}
	return sum
}

// judge compares a call that did not fail with its CDRs, of which there may be none.
func (j *job) judge(call *entry, cdrs []entry) Fault {
	switch {
	case len(cdrs) == 0 && j.isDue(call):
		return Missing
	case len(cdrs) == 0:
		return right
	case !call.is(answered) && slices.ContainsFunc(cdrs, func(e entry) bool { return e.charges() }):
		return Unanswered
	case call.is(message) && call.is(answered) && len(cdrs) > 1:
		return Doubled
	case call.is(message) || !call.is(answered):
		return right
	}
	// Each partial CDR may have been rounded by itself.
	tolerance := toMillis(j.Tolerance) + millis(len(cdrs)-1)*min(j.export.lengthStep, second)
	fault := j.compare(j.timeDue(call, tolerance), cdrs, lengthOf)
	if call.is(data) && cdrs[0].is(metered) {
		volume := j.compare(j.volumeDue(call, len(cdrs)), cdrs, octetsOf)
		if fault == right || volume == Doubled || total(cdrs, lengthOf) == 0 { // the SCP may charge by volume alone
			return volume
		}
	}
	return fault
}

func (j *job) compare(d due, cdrs []entry, of func(*entry) int64) Fault {
	charged := total(cdrs, of)
	switch {
	case len(cdrs) > 1 && charged > d.reported && j.isDoubled(d, cdrs, of):
		return Doubled
	case charged > d.most:
		return TooLong
	case charged < d.least:
		return TooShort
	}
	return right
}

// isDoubled reports whether an excess is explained by CDRs that repeat others.
// Equal parts of a call that add up are not that.
func (j *job) isDoubled(d due, cdrs []entry, of func(*entry) int64) bool {
	charged := total(cdrs, of)
	explains := func(rest int64, exactCopy bool) bool {
		return d.allows(rest) && (!d.allows(charged) || exactCopy && abs(rest-d.reported) < abs(charged-d.reported))
	}
	const mostCompared = 64
	var copies int64
	for i := range min(len(cdrs), mostCompared) {
		v := of(&cdrs[i])
		exactCopy := slices.ContainsFunc(cdrs[:i], func(e entry) bool { return of(&e) == v && e.at == cdrs[i].at })
		if exactCopy {
			copies += v
		}
		if v > 0 && (exactCopy && explains(charged-v, true) || explains(v, false) && d.allows(charged-v)) {
			return true
		}
	}
	if copies > 0 && explains(charged-copies, true) {
		return true
	}
	for times := int64(2); times <= min(int64(len(cdrs)), mostCompared); times++ {
		if explains(charged/times, false) && len(cdrs)%int(times) == 0 && copies > 0 {
			return true
		}
	}
	return false
}
