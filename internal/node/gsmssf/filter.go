package gsmssf

import (
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// MaxFilters bounds the service filters that a worker's switches have at once.
const MaxFilters = 64

type filterState uint8

const (
	unused filterState = iota
	filtering
	responded // and filtering
	stopped
)

// filterKey is the criteria, which tell one filter from another.
type filterKey struct {
	at                        ber.Opt[node.SwitchID] // all, if it is not set
	serviceKey                camel.ServiceKey
	called, calling, location number.Digits
	byAddress                 bool
}

// filter is one ActivateServiceFiltering (EN 301 140-1 18.1).
type filter struct {
	filterKey
	from, until clock.Time
	nextCall    clock.Time    // with an interval, when one is next let through
	interval    time.Duration // negative lets none through
	every       ber.Opt[int32]
	counted     int32 // since the last response
	counters    [camel.MaxCounters]int32
	numbers     int32 // how many counters are in use

	criteria  [128]byte // as they came, to be sent back
	length    uint8
	alarm     node.Alarm
	reference node.Reference
	state     filterState
	due       bool // a response
}

func (m *ssme) activateFiltering() {
	arg, f := &m.activate, m.f
	if !m.tc.Parse(arg) {
		return
	}
	var next filter
	code, ok := m.readFilter(&next, arg)
	switch {
	case !ok:
		m.tc.Refuse(code)
		return
	case f.state != unused:
		m.tc.Refuse(camel.UnexpectedComponentSequence)
		return
	}
	replaced := false
	for _, old := range m.filters {
		if old.filterKey == next.filterKey && old.until > m.turn.Now() { // it reports what it has counted
			old.until, replaced = m.turn.Now(), true
			m.turn.Wake(old.alarm)
		}
	}
	switch {
	case next.until <= m.turn.Now():
	case len(m.filters) >= MaxFilters && !replaced || len(m.filters) >= 2*MaxFilters:
		m.tc.Decline(camel.TaskRefused, &camel.ErrorReason{Reason: ber.Some[camel.Enum](camel.Congested)})
		return
	default:
		*f = next
		f.state, f.alarm, f.reference = filtering, m.turn.Alarm(), m.tc.NewReference()
		m.filters = append(m.filters, f)
		m.turn.NoteGap(f.until)
	}
	m.tc.Succeed(nil)
}

func (m *ssme) readFilter(f *filter, arg *camel.ActivateServiceFilteringArg) (camel.ErrorCode, bool) {
	const maxInterval, maxDuration, endless = 32000, 86400, -1
	now, criteria := m.turn.Now(), &arg.Criteria.AddressAndService
	f.at, f.serviceKey, f.byAddress = m.turn.Addressed(), arg.Criteria.ServiceKey.Or(criteria.V.ServiceKey), criteria.Set
	f.called, f.calling, f.location = criteria.V.Called.Party().Digits(), criteria.V.Calling.Party().Digits(), criteria.V.LocationNumber.Digits()
	f.numbers, f.every, f.from = arg.Treatment.Counters.Or(1), arg.Characteristics.NumberOfCalls, now
	interval, duration := arg.Characteristics.Interval.V, arg.TimeOut.Duration.V
	legal := f.numbers >= 1 && f.numbers <= camel.MaxCounters && (f.numbers == 1 || f.byAddress) && f.every.V >= 0 &&
		interval >= -1 && interval <= maxInterval && duration >= camel.GapNetworkDuration && duration <= maxDuration
	if arg.StartTime != nil {
		wait, ok := m.turn.Until(arg.StartTime)
		f.from, legal = now.Add(max(0, wait)), legal && ok
	}
	switch {
	case arg.TimeOut.StopTime != nil:
		wait, ok := m.turn.Until(arg.TimeOut.StopTime)
		f.until, legal = now.Add(max(0, wait)), legal && ok
	case duration == endless:
		f.until = clock.Never
	case duration == camel.GapNetworkDuration:
		f.until = f.from.Add(networkGapDuration)
	case duration > 0:
		f.until = f.from.Add(time.Duration(duration) * time.Second)
	}
	f.interval = time.Duration(interval) * time.Second
	f.nextCall = f.from.Add(f.interval)
	m.args.encoded = arg.Criteria.Append(m.args.encoded[:0], m.turn.Type().Version)
	f.length = uint8(copy(f.criteria[:], m.args.encoded))
	return camel.ParameterOutOfRange, legal && len(m.args.encoded) <= len(f.criteria)
}

// counter returns the one that a call belongs to, or -1.
func (f *filter) counter(a *node.Arrival, p *node.Parties, msc number.Digits) int {
	offset := p.Called.Value() - f.called.Value()
	switch {
	case a.Due < f.from || a.Due >= f.until || f.at.Or(a.Switch) != a.Switch || f.serviceKey != p.ServiceKey:
	case !f.byAddress:
		return 0
	case p.Called.Len() == f.called.Len() && offset < uint64(f.numbers) && p.Calling.HasPrefix(f.calling) && msc.HasPrefix(f.location):
		return int(offset)
	}
	return -1
}

// filterCall counts a call. It returns the filter that lets it through, if one
// does so, and whether it may go on. The most exact criteria apply.
func (m *ssme) filterCall(a *node.Arrival, p *node.Parties) (through *filter, passes bool) {
	var f *filter
	var counter int
	for _, one := range m.filters {
		i := one.counter(a, p, m.turn.Switches().MSC(a.Switch))
		if i >= 0 && (f == nil || one.exactness() > f.exactness()) {
			f, counter = one, i
		}
	}
	if f == nil || !f.every.Set && f.interval == 0 {
		return nil, true
	}
	f.counters[counter]++
	f.counted++
	if f.every.Set {
		return f, f.every.V > 0 && f.counted >= f.every.V
	}
	return f, f.interval > 0 && a.Due >= f.nextCall
}

func (k *filterKey) exactness() int { return k.called.Len() + k.calling.Len() + k.location.Len() }

// passed is for a call that has got through a filter and any gap. A response goes with it.
func (m *ssme) passed(f *filter, at clock.Time) {
	f.due, f.counted, f.nextCall = true, 0, at.Add(f.interval)
	m.turn.Wake(f.alarm)
}

// respond sends the counts in a transaction of their own, and resets them (18.94).
func (m *ssme) respond(condition camel.ResponseCondition) {
	arg, f := &m.response, m.f
	arg.Reset()
	_ = arg.Criteria.Parse(f.criteria[:f.length], m.turn.Type().Version) // our own encoding
	arg.Condition = ber.Some(condition)
	for id, value := range f.counters[:f.numbers] {
		*ber.Grow(&arg.Counters) = camel.CounterAndValue{ID: int32(id), Value: value}
	}
	f.due, f.counters = false, [camel.MaxCounters]int32{}
	m.tc.Renew(f.reference)
	m.tc.UseContext(camel.ForFilteringResponse)
	m.tc.Invoke(camel.ServiceFilteringResponse, arg)
}
