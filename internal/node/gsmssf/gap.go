package gsmssf

import (
	"slices"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// MaxGaps bounds the gaps of one switch. A further one replaces the gap that
// would end soonest.
const MaxGaps = 32

// networkGapDuration is the life of a gap that leaves its duration to the network.
const networkGapDuration = time.Minute

// gapKind is a kind of criteria, in rising priority (TS 29.078 11.5.2.1).
type gapKind uint8

const (
	onAll gapKind = iota
	onService
	onCallingAndService
	onCalled
	onCalledAndService
)

// gapKey is what tells one gap from another.
type gapKey struct {
	digits     number.Digits
	serviceKey camel.ServiceKey
	scp        ber.Opt[node.Destination] // set if the criteria name a gsmSCF
	kind       gapKind
	manual     bool
}

type gap struct {
	gapKey
	until, nextCall clock.Time
	interval        time.Duration // negative lets no call through
}

// gapTables is the gaps of each switch and, last, those of all. It is made when the first CallGap comes.
type gapTables [][]gap

// callGap sets, renews or removes a gap at one switch, or at all (TS 29.078 11.5).
func (g *gsmSSF) callGap(at ber.Opt[node.SwitchID]) {
	arg := &g.args.callGap
	if !g.tc.Parse(arg) {
		return
	}
	const maxDuration, maxInterval = 86400, 60000
	duration, interval := arg.GapIndicators.Duration, arg.GapIndicators.GapInterval
	if duration < camel.GapNetworkDuration || duration == -1 || duration > maxDuration || interval < camel.GapAllCalls || interval > maxInterval {
		g.outOfPlace(camel.CallGap) // class 4: no error to send
		return
	}
	entry := gap{interval: time.Duration(interval) * time.Millisecond, until: g.turn.Now().Add(time.Duration(duration) * time.Second)}
	if duration == camel.GapNetworkDuration {
		entry.until = g.turn.Now().Add(networkGapDuration)
	}
	criteria := &arg.GapCriteria.BasicGapCriteria
	if compound := &arg.GapCriteria.Compound; compound.Set {
		// The encoding of scfID is each operator's own; it is taken to mean the SCP that sent it.
		criteria, entry.scp = &compound.V.Basic, ber.Opt[node.Destination]{Set: compound.V.SCFID != nil}
		if entry.scp.Set {
			entry.scp.V = g.turn.Type().Destination
		}
	}
	if !arg.GapCriteria.AllTraffic {
		entry.setCriteria(criteria)
	}
	entry.manual = arg.ControlType.V == camel.ManuallyInitiated
	if g.gaps == nil {
		g.gaps = make(gapTables, g.turn.Switches().Len()+1)
	}
	g.gaps.put(g.turn.Now(), at.Or(node.SwitchID(len(g.gaps)-1)), entry)
	g.turn.NoteGap(entry.until)
}

func (k *gapKey) setCriteria(c *camel.BasicGapCriteria) {
	switch called, calling := &c.CalledAddressAndService, &c.CallingAddressAndService; {
	case c.GapOnService.Set:
		k.kind, k.serviceKey = onService, c.GapOnService.V.ServiceKey
	case called.Set:
		k.kind, k.serviceKey, k.digits = onCalledAndService, called.V.ServiceKey, called.V.CalledAddressValue.Party().Digits()
	case calling.Set:
		k.kind, k.serviceKey, k.digits = onCallingAndService, calling.V.ServiceKey, calling.V.CallingAddressValue.Party().Digits()
	default:
		k.kind, k.digits = onCalled, c.CalledAddressValue.Party().Digits()
	}
}

func (t gapTables) put(now clock.Time, at node.SwitchID, entry gap) {
	gaps := slices.DeleteFunc(t[at], func(old gap) bool {
		if old.gapKey == entry.gapKey && old.until > now {
			entry.nextCall = old.nextCall // a renewal does not let an extra call through
		}
		return old.until <= now || old.gapKey == entry.gapKey
	})
	switch {
	case entry.until <= now:
	case len(gaps) < MaxGaps:
		gaps = append(gaps, entry)
	default:
		soonest := slices.MinFunc(gaps, func(a, b gap) int { return int(a.until - b.until) })
		gaps[slices.Index(gaps, soonest)] = entry
	}
	t[at] = gaps
}

// Admit decides whether a call may go to the SCP, and says which control it passed.
func (g *gsmSSF) Admit(a *node.Arrival, typ *node.Type, p *node.Parties) (camel.CGEncountered, bool) {
	if len(g.management.filters) == 0 || !camel.IsINAP(typ.Version) {
		return g.passGaps(a, typ, p)
	}
	through, passes := g.management.filterCall(a, p)
	if !passes {
		return camel.NoCGEncountered, false
	}
	passed, passes := g.passGaps(a, typ, p)
	if passes && through != nil {
		g.management.passed(through, a.Due)
	}
	return passed, passes
}

func (g *gsmSSF) passGaps(a *node.Arrival, typ *node.Type, p *node.Parties) (camel.CGEncountered, bool) {
	if g.gaps == nil || !camel.CallGap.In(typ.Version) {
		return camel.NoCGEncountered, true
	}
	now := a.Due
	calling := p.Calling
	if typ.Kind == node.Forwarded {
		calling = p.Served.MSISDN
	}
	var best *gap
	for _, gaps := range [...][]gap{g.gaps[a.Switch], g.gaps[len(g.gaps)-1]} {
		for i := range gaps {
			if one := &gaps[i]; one.until > now && one.matches(&typ.Destination, p, calling) && (best == nil || one.rank() > best.rank()) {
				best = one
			}
		}
	}
	switch {
	case best == nil:
		return camel.NoCGEncountered, true
	case best.interval < 0 || best.interval > 0 && now < best.nextCall:
		return camel.NoCGEncountered, false
	}
	best.nextCall = now.Add(best.interval)
	if best.manual {
		return camel.ManualCGEncountered, true
	}
	return camel.OverloadEncountered, true
}

func (k *gapKey) matches(scp *node.Destination, p *node.Parties, calling number.Digits) bool {
	digits := p.Called
	if k.kind == onCallingAndService {
		digits = calling
	}
	return (!k.scp.Set || k.scp.V == *scp) && (k.kind == onCalled || k.kind == onAll || k.serviceKey == p.ServiceKey) && digits.HasPrefix(k.digits)
}

// rank orders matching gaps: one for this gsmSCF first, then called before
// calling before service, then the longer number, then with a service key,
// then manual before automatic.
func (k *gapKey) rank() (rank int) {
	bit := func(set bool) int {
		if set {
			return 1
		}
		return 0
	}
	for _, part := range [...]int{bit(k.scp.Set), int(min(k.kind, onCalled)), k.digits.Len(), bit(k.kind == onCalledAndService), bit(k.manual)} {
		rank = rank<<5 | part
	}
	return rank
}
