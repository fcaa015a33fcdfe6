package link

import (
	"fmt"
	"slices"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/m3ua"
)

// manage runs change on the ASP, then sends and publishes what it led to, for
// this association and for any that it overrode or notified.
func (a *Association) manage(change func(*asp)) {
	g := a.group
	g.mu.Lock()
	defer g.mu.Unlock()
	change(&a.asp)
	a.publish()
	for _, other := range g.Associations() {
		if len(other.asp.out) > 0 {
			other.publish()
		}
	}
}

// everywhere is the news that all point codes are available.
var everywhere = m3ua.New(m3ua.DAVA).WithUint(m3ua.TagAffectedPointCode, 24<<24)

func (a *Association) publish() {
	s, g := &a.asp, a.group
	before, after := a.State(), s.standing()
	if before < Unreachable && after.state >= Unreachable && !slices.ContainsFunc(g.Associations(), (*Association).carries) {
		s.news = slices.Insert(s.news, 0, everywhere) // RFC 4666 4.5.2.1
	}
	if indicate := g.config.Indicate; indicate != nil {
		for _, m := range s.news {
			indicate(clock.Now(), m)
		}
	}
	// An acknowledgement goes before any DATA that it allows, but after any that it forbids.
	if after.state < before {
		a.state.Store(uint32(after.state))
	}
	for _, m := range s.out {
		a.Send(m)
	}
	s.out, s.news = s.out[:0], nil
	if after.state >= Unreachable {
		a.scope.Store(new(m3ua.NewScope(param(s.NetworkAppearance), param(s.sendingContext()))))
	}
	a.routes.Store(new(s.routes.unavailable))
	a.state.Store(uint32(after.state))
	if before != after.state {
		g.changed.Raise()
	}
	if !s.leaving {
		a.logChange(before, after)
		a.logDestinations(after.state)
	}
}

func (a *Association) carries() bool { return a.State() >= Unreachable }

func (a *Association) logChange(before State, after half) {
	switch {
	case before == after.state:
	case after.state == Active:
		a.log(Restored, "active")
	case before == Active:
		a.losses.Add(1)
		a.log(Lost, after.problem)
	case before == Unreachable:
		a.log(Warning, after.problem)
	case after.state == Connected && before == Down:
		a.log(Info, "connected")
	}
}

// logDestinations logs the outage of one destination among several as that of a link of its own.
func (a *Association) logDestinations(state State) {
	if state != Active {
		return
	}
	now := a.asp.cutOff()
	for _, pc := range a.asp.destinations() {
		switch was, is := slices.Contains(a.cutOff, pc), slices.Contains(now, pc); {
		case is && !was:
			a.logAs(fmt.Sprintf("%s to point code %s", a.name, a.asp.Variant.Format(pc)), Lost, a.asp.routes.problem)
		case was && !is:
			a.logAs(fmt.Sprintf("%s to point code %s", a.name, a.asp.Variant.Format(pc)), Restored, "available")
		}
	}
	a.cutOff = now
}

// log is called with the Group's mutex held.
func (a *Association) log(kind EventKind, text string) { a.logAs(a.name, kind, text) }

func (a *Association) logAs(name string, kind EventKind, text string) {
	if log := a.group.config.Log; log != nil {
		log(Event{clock.Now(), a.Index, name, kind, text})
	}
}

// note logs the management messages that tell of the network's health.
func (a *Association) note(m m3ua.Message) {
	switch m.Kind() {
	case m3ua.ERR:
		code, _ := m.Uint(m3ua.TagErrorCode)
		a.log(Warning, m.Describe(a.asp.Variant)+a.asp.advice(m3ua.ErrorCode(code)))
	case m3ua.DUNA, m3ua.SCON, m3ua.DUPU, m3ua.DRST:
		a.log(Warning, m.Describe(a.asp.Variant))
	case m3ua.NTFY, m3ua.DAVA, m3ua.RegReq, m3ua.RegRsp:
		a.log(Info, m.Describe(a.asp.Variant))
	}
}

// acceptedASPs is called with the mutex held.
func (g *Group) acceptedASPs() (all []*asp) {
	for _, a := range g.Associations() {
		if !a.asp.client {
			all = append(all, &a.asp)
		}
	}
	return all
}

// Alternate returns an active association that can take the traffic of one that
// is not, or else that one itself. Any that was dialled will do for another. One
// that was accepted may lead anywhere, unless it is in the same application
// server by its routing context, or by overriding.
func (g *Group) Alternate(a *Association) *Association {
	g.mu.Lock()
	defer g.mu.Unlock()
	fellows := a.asp.fellows(a.asp.remote.contexts)
	for _, other := range g.Associations() {
		r := &other.asp.remote
		related := slices.Contains(fellows, &other.asp) && (len(r.contexts) > 0 || r.mode == m3ua.Override)
		if other.State() == Active && (related || a.asp.client && other.asp.client) {
			return other
		}
	}
	return a
}
