package infer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
)

// Bounds on types.
const (
	maxTypes    = 1 << 12 // with an SCP's title, and as many again without
	maxOpenings = 64      // kept of each, evenly spread
	maxReplies  = 8       // to USSD menus
)

// A title is a node's, and not someone's, if it serves this many subscribers.
// Titles that serve fewer are believed only while a service has few of them.
const (
	enoughSubscribers = 2
	maxLoneTitles     = 8
)

// typeKey is what makes a call type.
type typeKey struct {
	service
	route route
	scp   number.Digits  // if it is routed on the SCP's title
	dpc   m3ua.PointCode // if it is routed on a point code; with a title, that is any STP's
}

// observedType is what its calls did.
type observedType struct {
	typeKey
	openings        []opening
	stride          int // of the calls whose openings are kept
	subscribers     int // as far as enoughSubscribers
	repliedAsCalled bool
	repliers        votes[number.Digits]
	dpcs            votes[m3ua.PointCode]

	calls, replied, routed, aborted int
	silent                          int        // with no reply and no report
	releases                        votes[int] // before routing, by cause
	outcomes                        [measure.Outcomes]int
	hangUps                         [2]int // by the caller, by the called party
	ring, hold, noAnswer            times
	unacknowledged                  times   // the lives of PDP contexts that were never reported as active
	octets, seconds                 float64 // of those whose volume was reported
	replies                         [maxReplies]votes[string]
}

func (o *observer) typeFor(m *trace.Message, first *opening) *observedType {
	key := typeKey{service: first.service}
	if m.Called.RouteOnSSN || m.Called.GT.Digits.Len() == 0 {
		key.dpc = m.Called.PointCode.Or(m.Label.V.DPC)
	} else {
		key.route = first.routeOf(m.Called.GT)
		if key.route == byNode {
			key.scp = m.Called.GT.Digits
		}
	}
	if o.types[key] == nil && len(o.types) >= maxTypes && key.scp.Len() > 0 {
		key.route, key.scp = byOther, number.Digits{}
	}
	if o.types[key] == nil && len(o.types) < 2*maxTypes {
		o.types[key] = &observedType{typeKey: key, stride: 1}
	}
	return o.types[key]
}

func (t *observedType) add(m *trace.Message, first *opening) {
	if t.calls%t.stride == 0 {
		t.openings = append(t.openings, *first)
	}
	if len(t.openings) == maxOpenings {
		for i := range maxOpenings / 2 {
			t.openings[i] = t.openings[2*i]
		}
		t.openings, t.stride = t.openings[:maxOpenings/2], 2*t.stride
	}
	t.calls++
	if earliest := &t.openings[0]; first.msisdn != earliest.msisdn || first.imsi != earliest.imsi {
		t.subscribers = enoughSubscribers
	}
	if m.Label.Set {
		t.dpcs.add(m.Label.V.DPC, 1)
	}
}

func (t *observedType) merge(other *observedType) {
	t.openings = append(t.openings, other.openings[:min(len(other.openings), max(0, maxOpenings-len(t.openings)))]...)
	t.calls, t.replied, t.routed, t.aborted = t.calls+other.calls, t.replied+other.replied, t.routed+other.routed, t.aborted+other.aborted
	t.hangUps = [2]int{t.hangUps[0] + other.hangUps[0], t.hangUps[1] + other.hangUps[1]}
	t.silent += other.silent
	t.octets, t.seconds = t.octets+other.octets, t.seconds+other.seconds
	t.repliers.merge(&other.repliers)
	t.dpcs.merge(&other.dpcs)
	t.releases.merge(&other.releases)
	t.ring.merge(&other.ring)
	t.hold.merge(&other.hold)
	t.noAnswer.merge(&other.noAnswer)
	t.unacknowledged.merge(&other.unacknowledged)
	for i, n := range other.outcomes {
		t.outcomes[i] += n
	}
	for i := range other.replies {
		t.replies[i].merge(&other.replies[i])
	}
}

// settledTypes returns the types, the commonest first. Those whose title may be
// someone's number, in a form that was not recognised, lose it and become one.
func (o *observer) settledTypes() []*observedType {
	shared, lone := map[number.Digits]bool{}, map[service]int{}
	for _, t := range o.types {
		shared[t.scp] = shared[t.scp] || t.subscribers >= enoughSubscribers || t.scp.Len() == 0
	}
	for _, t := range o.types {
		if !shared[t.scp] {
			lone[t.service]++
		}
	}
	for _, t := range o.sortedTypes() {
		compared := t.openings[0].msisdn.Len() > 0
		if shared[t.scp] || compared && lone[t.service] <= maxLoneTitles || t.repliedAsCalled && lone[t.service] == 1 {
			continue
		}
		key := typeKey{service: t.service, route: byOther}
		if o.types[key] == nil {
			o.types[key] = &observedType{typeKey: key}
		}
		o.types[key].merge(t)
		delete(o.types, t.typeKey)
	}
	return o.sortedTypes()
}

func (o *observer) sortedTypes() []*observedType {
	names := map[*observedType]string{}
	for key, t := range o.types {
		names[t] = fmt.Sprint(key)
	}
	return slices.SortedFunc(maps.Values(o.types), func(a, b *observedType) int { return cmp.Or(b.calls-a.calls, cmp.Compare(names[a], names[b])) })
}
